import { keyOf } from '../../model/lookup.js';
import type { ObjectName, Schema, Table } from '../../model/schema.js';
import { type ColumnMatch, pairColumns } from './columns.js';
import { Hints, type RenameHints } from './hints.js';
import { groupBy } from './matcher.js';
import { pairTables } from './tables.js';

/** What becomes of each table and column of one schema in another. */
export class Pairing {
  readonly matches: readonly ColumnMatch[];
  /** The matches that take a column to another table. */
  readonly moves: readonly ColumnMatch[];
  readonly #oldTables: ReadonlyMap<string, Table>;
  readonly #successors: ReadonlyMap<Table, Table>;
  readonly #matchesByTable: ReadonlyMap<Table, readonly ColumnMatch[]>;

  constructor(before: Schema, after: Schema, renameHints: RenameHints) {
    const hints = new Hints(renameHints);
    const tables = pairTables(before, after, hints);
    this.matches = tables.families.flatMap((family) => pairColumns(family, tables, hints));
    hints.refuseUnused();

    this.#oldTables = new Map(before.tables.map((table) => [keyOf(table.name), table]));
    this.#successors = tables.successors;
    this.#matchesByTable = groupBy(this.matches, (match) => match.before.table);
    this.moves = this.matches.filter((match) => !this.stays(match));
  }

  oldTable(name: ObjectName): Table | undefined {
    return this.#oldTables.get(keyOf(name));
  }

  successorOf(table: Table): Table | undefined {
    return this.#successors.get(table);
  }

  matchesFrom(table: Table): readonly ColumnMatch[] {
    return this.#matchesByTable.get(table) ?? [];
  }

  stays({ before, after }: ColumnMatch): boolean {
    return this.successorOf(before.table) === after.table;
  }

  /** The new names of an old table's columns, or nothing unless all stay in it. */
  follow(table: Table, columns: readonly string[]): string[] | undefined {
    const names = columns.flatMap((name) => {
      const match = this.matchesFrom(table).find(({ before }) => before.column.name === name);
      return match && this.stays(match) ? match.after.column.name : [];
    });
    return names.length === columns.length ? names : undefined;
  }
}
