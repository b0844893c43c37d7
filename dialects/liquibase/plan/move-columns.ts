import type { ColumnPair, CreatedTable, MovedColumn, Transition } from '../../../src/diff/transition/transition.js';
import { linkToPrimary } from '../../../src/model/lookup.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Table } from '../../../src/model/schema.js';
import { futureRowsOf } from '../../shared/row-checks/future-rows.js';
import { newValue } from '../../shared/sql/new-value.js';
import { type Element, sqlElement } from '../element.js';
import type { GroupContext } from './columns.js';

/**
 * A column that moves to another table is first copied to a temporary column: in that table, or in its primary table if
 * it is new. The table that it leaves can then be altered or dropped as if the column were dropped.
 */
export class ColumnMoves {
  /** To run before any table changes. */
  readonly copying: Element[] = [];
  readonly #temporaries = new Map<Table, ColumnPair[]>();

  constructor(
    transition: Transition,
    private readonly context: GroupContext,
  ) {
    const { dialect, changes } = context;
    const rowsOf = futureRowsOf(transition, dialect);
    const targets: (readonly [Table, readonly MovedColumn[]])[] = [
      ...transition.altered.map(({ after, columns }) => [after, columns.movedIn] as const),
      ...transition.created.map(
        ({ table, movedIn }) => [table, movedIn.filter(({ after }) => !table.primaryKey.includes(after.name))] as const,
      ),
    ];

    let count = 0;
    for (const [table, moved] of targets) {
      const rows = rowsOf(table.name);
      if (!rows) continue;
      const host = dialect.sql.qualify(rows.source.name);
      const pairs = moved.map((pair): ColumnPair => {
        const temporary = { name: temporaryName('moved', ++count), type: pair.before.type, nullable: true };
        const copy = `UPDATE ${host} SET ${dialect.sql.quote(temporary.name)} = ${rows.oldValue(pair, host)}`;
        this.copying.push(changes.addColumn(rows.source.name, temporary), sqlElement(copy));
        return { before: { ...temporary, enum: pair.before.enum }, after: pair.after };
      });
      this.#temporaries.set(table, pairs);
    }
  }

  /** Each temporary column, with the column that it becomes. */
  temporariesFor(table: Table): readonly ColumnPair[] {
    return this.#temporaries.get(table) ?? [];
  }

  /** Gives a new secondary table its rows, once its primary table has its new shape. */
  fill({ table, filledFrom }: CreatedTable): Element[] {
    const link = filledFrom && linkToPrimary(table);
    if (!link) return [];
    const { dialect, changes } = this.context;
    const { quote, qualify } = dialect.sql;
    const temporaries = this.temporariesFor(table);
    const columns = [...link.columns, ...temporaries.map(({ after }) => after.name)].map(quote);
    const values = [
      ...link.targetColumns.map(quote),
      ...temporaries.map((pair) => newValue(pair, quote(pair.before.name), dialect)),
    ];
    return [
      sqlElement(
        `INSERT INTO ${qualify(table.name)} (${columns.join(', ')}) SELECT ${values.join(', ')} FROM ${qualify(link.target)}`,
      ),
      ...temporaries.map(({ before }) => changes.dropColumn(link.target, before.name)),
    ];
  }
}
