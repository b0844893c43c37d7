import { orderRenames, type Rename } from '../../../src/diff/rename-order.js';
import { type NameTranslation, translateComputation, translateParts } from '../../../src/diff/table-parts.js';
import type { TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import { keyOf } from '../../../src/model/lookup.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Column, ObjectName, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { oldTables } from '../../shared/plan/context.js';
import { withColumnsRenamedIn } from '../sql/definitions.js';
import { caseless } from '../sql/lexicon.js';
import { quote } from '../sql/syntax.js';

interface TableNames {
  readonly subject: ObjectName;
  readonly table: string;
  /** Working names by final names. A column that is not listed has its final name throughout. */
  readonly columns: ReadonlyMap<string, string>;
}

/**
 * A plan renames last, so that SQLite itself carries the new names into users' triggers, indexes, CHECKs and views.
 * Until then a table or column has a working name: its old one, or a temporary one if it is new and its name is taken.
 */
export class WorkingNames {
  /** The altered tables, and the new ones whose names are taken. */
  readonly #names = new Map<string, TableNames>();

  constructor(transition: Transition) {
    const old = oldTables(transition);
    const oldNames = [...old, ...transition.droppedViews].map(({ name }) => name.name);
    const oldIndexes = old.flatMap(({ indexes }) => indexes.map(({ name }) => name));
    const taken = new Set([...oldNames, ...oldIndexes].map(caseless));
    for (const { table } of transition.created) {
      const [subject, name] = [table.name, freeName(table.name.name, taken)];
      if (name !== subject.name) this.#names.set(keyOf(subject), { subject, table: name, columns: new Map() });
    }
    for (const edit of transition.altered) {
      const subject = edit.after.name;
      this.#names.set(keyOf(subject), { subject, table: edit.before.name.name, columns: columnNames(edit) });
    }
  }

  table(name: ObjectName): string {
    return this.#names.get(keyOf(name))?.table ?? name.name;
  }

  column(table: ObjectName, name: string): string {
    return this.#names.get(keyOf(table))?.columns.get(name) ?? name;
  }

  /** A table as it will be, under the working names of itself and its foreign keys' targets. Its indexes come later. */
  apply(table: Table): Table {
    const named = [table.name, ...table.foreignKeys.map(({ target }) => target)];
    if (!named.some((name) => this.#names.has(keyOf(name)))) return table;
    const own = (name: string): string => this.column(table.name, name);
    const translation: NameTranslation = {
      own: (columns) => columns.map(own),
      referenced: ({ target, targetColumns }) => ({
        target: { name: this.table(target) },
        targetColumns: targetColumns.map((name) => this.column(target, name)),
      }),
    };
    const renamed = new Map(
      table.columns.flatMap(({ name }) => (own(name) === name ? [] : [[caseless(name), own(name)]])),
    );
    const working = (column: Column): Column => ({
      ...translateComputation(column, translation),
      name: own(column.name),
      ...(column.definition && renamed.size > 0 && { definition: withColumnsRenamedIn(column.definition, renamed) }),
    });
    return {
      ...table,
      name: { name: this.table(table.name) },
      columns: table.columns.map(working),
      primaryKey: table.primaryKey.map(own),
      ...translateParts(table, translation),
    };
  }

  /** The steps that give everything its final name. */
  renames(): Step[] {
    const all = [...this.#names.values()];
    const ofColumns = all.flatMap(({ subject, table, columns }) =>
      ordered([...columns].map(([to, from]) => ({ from, to }))).map(({ from, to }) => ({
        sql: `ALTER TABLE ${quote(table)} RENAME COLUMN ${quote(from)} TO ${quote(to)}`,
        subject,
      })),
    );
    const subjects = new Map(all.map(({ subject }) => [subject.name, subject]));
    const tables = ordered(all.map(({ subject, table }) => ({ from: table, to: subject.name })));
    const ofTables = tables.map(({ from, to }) => ({
      sql: `ALTER TABLE ${quote(from)} RENAME TO ${quote(to)}`,
      subject: subjects.get(to),
    }));
    // Some builds of SQLite default to the legacy behaviour, under which foreign keys, views and triggers do not follow a table.
    return [...ofColumns, ...(ofTables.length > 0 ? [{ sql: 'PRAGMA legacy_alter_table = OFF' }, ...ofTables] : [])];
  }
}

function columnNames({ before, columns }: TableEdit): Map<string, string> {
  const taken = new Set(before.columns.map(({ name }) => caseless(name)));
  const added = [...columns.added, ...columns.movedIn.map(({ after }) => after)];
  return new Map([
    ...columns.kept.map((pair) => [pair.after.name, pair.before.name] as const),
    ...added.map(({ name }) => [name, freeName(name, taken)] as const),
  ]);
}

function freeName(name: string, taken: ReadonlySet<string>): string {
  return taken.has(caseless(name)) ? temporaryName('replacement', name) : name;
}

function ordered(renames: readonly Rename<string>[]): Rename<string>[] {
  const real = renames.filter(({ from, to }) => from !== to);
  return orderRenames(real, caseless, (_, count) => temporaryName('renaming', count));
}
