import { groupBy } from '../../group-by.js';
import { keyOf } from '../../model/lookup.js';
import type { Schema, Table } from '../../model/schema.js';
import { type NameTranslation, noName } from '../table-parts.js';
import { type ColumnMatch, pairColumns } from './columns.js';
import { Hints, type RenameHints } from './hints.js';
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
    this.matches = tables.entities.flatMap((entity) => pairColumns(entity, tables, hints));
    hints.refuseUnused();

    this.#oldTables = new Map(before.tables.map((table) => [keyOf(table.name), table]));
    this.#successors = tables.successors;
    this.#matchesByTable = groupBy(this.matches, (match) => match.before.table);
    this.moves = this.matches.filter((match) => !this.#stays(match));
  }

  successorOf(table: Table): Table | undefined {
    return this.#successors.get(table);
  }

  matchesFrom(table: Table): readonly ColumnMatch[] {
    return this.#matchesByTable.get(table) ?? [];
  }

  /** From the old names that an old table's parts use to the new ones. */
  newNames(table: Table): NameTranslation {
    return {
      own: (columns) => this.#newColumnNames(table, columns),
      referenced: (key) => {
        const old = this.#oldTables.get(keyOf(key.target));
        // `withoutUnchangedTables` has left the target out, so its names stay as they are.
        if (!old) return key;
        const target = this.successorOf(old)?.name ?? { name: noName };
        return { target, targetColumns: this.#newColumnNames(old, key.targetColumns) };
      },
    };
  }

  #stays({ before, after }: ColumnMatch): boolean {
    return this.successorOf(before.table) === after.table;
  }

  #newColumnNames(table: Table, columns: readonly string[]): string[] {
    return columns.map((name) => {
      const match = this.matchesFrom(table).find(({ before }) => before.column.name === name);
      return match && this.#stays(match) ? match.after.column.name : noName;
    });
  }
}
