import type { ColumnPair, CreatedTable, MovedColumn, Transition } from '../../../src/diff/transition/transition.js';
import { linkToPrimary } from '../../../src/model/lookup.js';
import type { Table } from '../../../src/model/schema.js';
import { futureRowsOf } from '../../shared/row-checks/future-rows.js';
import { newValue } from '../../shared/sql/new-value.js';
import { type Element, sqlElement } from '../element.js';
import type { Speaker } from './columns.js';

/**
 * Values on their way to another table wait in a column of their own: in that table, or in its primary table if it
 * is new. So the table that they leave can change or go as if they were dropped.
 */
export class Moves {
  /** To run before any table changes. */
  readonly parking: Element[] = [];
  readonly #parked = new Map<Table, ColumnPair[]>();
  readonly #speaker: Speaker;

  constructor(transition: Transition, speaker: Speaker) {
    this.#speaker = speaker;
    const { dialect, changes } = speaker;
    const rowsOf = futureRowsOf(transition, dialect);
    const arrivals: (readonly [Table, readonly MovedColumn[]])[] = [
      ...transition.altered.map(({ after, columns }) => [after, columns.movedIn] as const),
      ...transition.created.map(
        ({ table, movedIn }) => [table, movedIn.filter(({ after }) => !table.primaryKey.includes(after.name))] as const,
      ),
    ];

    let count = 0;
    for (const [table, moved] of arrivals) {
      const rows = rowsOf(table.name);
      if (!rows) continue;
      const host = dialect.sql.qualify(rows.source.name);
      const pairs = moved.map((pair): ColumnPair => {
        const holder = { name: `hope_db_moved_${++count}`, type: pair.before.type, nullable: true };
        const copy = `UPDATE ${host} SET ${dialect.sql.quote(holder.name)} = ${rows.oldValue(pair, host)}`;
        this.parking.push(changes.addColumn(rows.source.name, holder), sqlElement(copy));
        return { before: { ...holder, enum: pair.before.enum }, after: pair.after };
      });
      this.#parked.set(table, pairs);
    }
  }

  /** Each waiting column, with the column that it becomes. */
  parkedFor(table: Table): readonly ColumnPair[] {
    return this.#parked.get(table) ?? [];
  }

  /** Gives a new secondary table its rows, once its primary table has its new shape. */
  fill({ table, filledFrom }: CreatedTable): Element[] {
    const link = filledFrom && linkToPrimary(table);
    if (!link) return [];
    const { dialect, changes } = this.#speaker;
    const { quote, qualify } = dialect.sql;
    const parked = this.parkedFor(table);
    const columns = [...link.columns, ...parked.map(({ after }) => after.name)].map(quote);
    const values = [
      ...link.targetColumns.map(quote),
      ...parked.map((pair) => newValue(pair, quote(pair.before.name), dialect)),
    ];
    return [
      sqlElement(
        `INSERT INTO ${qualify(table.name)} (${columns.join(', ')}) SELECT ${values.join(', ')} FROM ${qualify(link.target)}`,
      ),
      ...parked.map(({ before }) => changes.dropColumn(link.target, before.name)),
    ];
  }
}
