import { HopeDbError } from '../../errors.js';
import { displayName, findColumn, keyOf, linkToPrimary } from '../../model/lookup.js';
import type { Column, ObjectName, Table } from '../../model/schema.js';
import { same } from '../equality.js';
import { type NameTranslation, noName, translateComputation } from '../table-parts.js';
import type { Origin, Renames } from './renames.js';
import type { ColumnPair, CreatedTable, MovedColumn, SchemaIndex, TableEdit } from './transition.js';

/**
 * Works out where the values of each column come from. The key of a secondary table has no values of its own: they
 * are the primary table's, so adding such a column copies them, and dropping it discards nothing.
 */
export class ColumnOrigins {
  readonly #renames: Renames;
  readonly #after: SchemaIndex;
  #surviving: ReadonlySet<string> | undefined;

  constructor(renames: Renames, after: SchemaIndex) {
    this.#renames = renames;
    this.#after = after;
  }

  ofCreated(table: Table): CreatedTable {
    const { movedIn } = this.#arrivals(table);
    const link = linkToPrimary(table);
    const filledFrom = link && this.#renames.tableBefore(link.target);
    return { table, ...(filledFrom && { filledFrom }), movedIn };
  }

  ofAltered(before: Table, after: Table): TableEdit['columns'] {
    const arrivals = this.#arrivals(after);
    const staying = new Set(arrivals.kept.map((pair) => pair.before));
    const leaving = before.columns.filter((column) => !staying.has(column));
    const survives = (column: Column): boolean => this.#survivingValues().has(valuesOf(before, column));
    return { ...arrivals, movedOut: leaving.filter(survives), dropped: leaving.filter((column) => !survives(column)) };
  }

  /** From the names that a table's parts use now to those at the start. */
  oldNames(table: Table): NameTranslation {
    return {
      own: (columns) => this.#oldColumnNames(table.name, columns),
      referenced: ({ target, targetColumns }) => ({
        target: this.#renames.tableBefore(target)?.name ?? { name: noName },
        targetColumns: this.#oldColumnNames(target, targetColumns),
      }),
    };
  }

  #oldColumnNames(name: ObjectName, columns: readonly string[]): string[] {
    const [before, after] = [this.#renames.tableBefore(name), this.#after.table(name)];
    return columns.map((column) => {
      const origin = after && this.#originOf(after, column);
      return origin && origin.table === before ? origin.column.name : noName;
    });
  }

  #arrivals(table: Table): Pick<TableEdit['columns'], 'added' | 'kept' | 'movedIn'> {
    const before = this.#renames.tableBefore(table.name);
    const [added, kept, movedIn]: [Column[], ColumnPair[], MovedColumn[]] = [[], [], []];
    for (const after of table.columns) {
      const origin = this.#originOf(table, after.name);
      if (!origin) {
        this.#refuseUnknownKey(table, after);
        added.push(after);
        continue;
      }
      const pair: ColumnPair = {
        before: origin.column,
        after,
        ...(origin.guessed && { guessed: origin.guessed }),
        ...(table.distribution === 'tenant' && after.role === 'tenant_id' && { needsTenant: true }),
      };
      if (origin.table !== before) movedIn.push({ ...pair, source: origin.table });
      else kept.push(this.#isRecomputed(table, pair) ? { ...pair, recomputed: true } : pair);
    }
    return { added, kept, movedIn };
  }

  #isRecomputed(table: Table, { before, after }: ColumnPair): boolean {
    if (!before.computed && !after.computed) return false;
    return !same(before.computed, translateComputation(after, this.oldNames(table)).computed);
  }

  #originOf(table: Table, column: string): Origin | undefined {
    const key = primaryColumnOf(table, column);
    const origin = this.#renames.originOf(table.name, column) ?? (key && this.#renames.originOf(key.table, key.column));
    const before = this.#renames.tableBefore(table.name);
    // A computed column takes no values with it to another table.
    if (origin && origin.table !== before && findColumn(table, column)?.computed) return undefined;
    if (!origin || !before || origin.table === before) return origin;

    // A secondary table already has the key's values in its own key column, so no column is moved for them.
    const values = valuesOf(origin.table, origin.column);
    const copy = before.columns.find((candidate) => valuesOf(before, candidate) === values);
    return copy ? { table: before, column: copy } : origin;
  }

  #survivingValues(): ReadonlySet<string> {
    this.#surviving ??= new Set(this.#renames.touched().flatMap((name) => this.#valuesIn(name)));
    return this.#surviving;
  }

  #valuesIn(tableName: ObjectName): string[] {
    const table = this.#after.table(tableName);
    if (!table) return [];
    return table.columns.flatMap(({ name }) => {
      const origin = this.#originOf(table, name);
      return origin ? valuesOf(origin.table, origin.column) : [];
    });
  }

  #refuseUnknownKey(table: Table, column: Column): void {
    const key = primaryColumnOf(table, column.name);
    if (!key || !this.#renames.tableBefore(key.table)) return;
    // With a constant default, the new key column has the same value in both tables, so rows still match.
    if (column.default?.kind === 'literal') return;
    const [secondary, primary] = [displayName(table.name), displayName(key.table)];
    throw new HopeDbError(
      `the rows of ${secondary} cannot be matched to ${primary} by ${key.column}, a key column that has no values yet`,
      {
        hint:
          `take two steps: add ${key.column} as an ordinary column and fill it, then make it the key; ` +
          `or keep the columns of ${secondary} in ${primary} until the key has changed`,
      },
    );
  }
}

/** Equal for a key column and its copies in secondary tables, and for no other two columns. */
function valuesOf(table: Table, column: Column): string {
  const owner = primaryColumnOf(table, column.name) ?? { table: table.name, column: column.name };
  return `${keyOf(owner.table)}\0${owner.column}`;
}

/** The column of the primary table that a secondary table's key column repeats. */
function primaryColumnOf(table: Table, name: string): { table: ObjectName; column: string } | undefined {
  const link = linkToPrimary(table);
  const column = link?.targetColumns[link.columns.indexOf(name)];
  return link && column !== undefined ? { table: link.target, column } : undefined;
}
