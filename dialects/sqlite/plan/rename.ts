import { orderRenames, type Rename } from '../../../src/diff/rename-order.js';
import type { TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { ObjectName, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { caseless } from '../sql/lexicon.js';
import { quote } from '../sql/syntax.js';

interface Names {
  readonly subject: ObjectName;
  readonly table: string;
  /** By the names that the columns end with. One that is missing has that name throughout. */
  readonly columns: ReadonlyMap<string, string>;
}

/**
 * A plan renames last, so that SQLite itself carries the new names into users' triggers, indexes, checks and views.
 * Until then things keep their old names, and a new thing whose name is not yet free has a temporary one.
 */
export class WorkingNames {
  readonly #names = new Map<string, Names>();

  constructor({ created, altered, dropped, droppedViews }: Transition) {
    const oldTables = [...dropped, ...altered.map(({ before }) => before)];
    const oldNames = [...oldTables, ...droppedViews].map(({ name }) => name.name);
    const oldIndexes = oldTables.flatMap(({ indexes }) => indexes.map(({ name }) => name));
    const taken = new Set([...oldNames, ...oldIndexes].map(caseless));
    for (const { table } of created) {
      this.#names.set(keyOf(table.name), {
        subject: table.name,
        table: free(table.name.name, taken),
        columns: new Map(),
      });
    }
    for (const edit of altered) {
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

  /** A table as it will be, under the names that it and its foreign keys' targets have meanwhile. Indexes come later. */
  spell(table: Table): Table {
    const own = (name: string): string => this.column(table.name, name);
    return {
      ...table,
      name: { name: this.table(table.name) },
      columns: table.columns.map((column) => ({ ...column, name: own(column.name) })),
      primaryKey: table.primaryKey.map(own),
      indexes: [],
      foreignKeys: table.foreignKeys.map((key) => ({
        ...key,
        columns: key.columns.map(own),
        target: { name: this.table(key.target) },
        targetColumns: key.targetColumns.map((name) => this.column(key.target, name)),
      })),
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
    const ofTables = ordered(all.map(({ subject, table }) => ({ from: table, to: subject.name }))).map(
      ({ from, to }) => ({
        sql: `ALTER TABLE ${quote(from)} RENAME TO ${quote(to)}`,
        subject: subjects.get(to),
      }),
    );
    // Some builds default to the legacy behaviour, under which foreign keys, views and triggers do not follow a table.
    return [...ofColumns, ...(ofTables.length > 0 ? [{ sql: 'PRAGMA legacy_alter_table = OFF' }, ...ofTables] : [])];
  }
}

function columnNames({ before, columns }: TableEdit): Map<string, string> {
  const taken = new Set(before.columns.map(({ name }) => caseless(name)));
  const arriving = [...columns.added, ...columns.movedIn.map(({ after }) => after)];
  return new Map([
    ...columns.kept.map((pair) => [pair.after.name, pair.before.name] as const),
    ...arriving.map(({ name }) => [name, free(name, taken)] as const),
  ]);
}

function free(name: string, taken: ReadonlySet<string>): string {
  return taken.has(caseless(name)) ? `hope_db_new_${name}` : name;
}

function ordered(renames: readonly Rename<string>[]): Rename<string>[] {
  const real = renames.filter(({ from, to }) => from !== to);
  return orderRenames(real, caseless, (_, count) => `hope_db_renaming_${count}`);
}
