import type { Dialect } from '../../../dialects/api/dialect.js';
import { keyOf } from '../../model/lookup.js';
import { type NamingRule, shorten } from '../../model/naming.js';
import type { Check, ForeignKey, Index, Table } from '../../model/schema.js';
import { quoted } from './message-model.js';
import type { Outline } from './outline.js';

/** Decides which of the database's names a proto must state. */
export class StoredNames {
  readonly #repeated = new Set<Index | Table>();
  /** The names of tables, indexes and primary keys. A derived name that is among them would get a digest. */
  readonly #taken: Set<string>;

  constructor(
    tables: readonly Table[],
    private readonly naming: NamingRule,
    private readonly sql: Dialect['sql'],
  ) {
    // In a Schema, tables, indexes and primary keys share one set of names.
    this.#taken = new Set(tables.map(({ name }) => keyOf(name).toLowerCase()));
    const claim = (table: Table, name: string, owner: Index | Table): void => {
      const key = keyOf({ ...table.name, name }).toLowerCase();
      if (this.#taken.has(key)) this.#repeated.add(owner);
      this.#taken.add(key);
    };
    for (const table of tables) for (const index of table.indexes) claim(table, index.name, index);
    for (const table of tables) if (table.primaryKeyName) claim(table, table.primaryKeyName, table);
  }

  /** The `name` option of a table, unless the naming rule gives it. */
  table({ message, table }: Outline): string | undefined {
    return this.#option(message, table.name.name);
  }

  /** The `name` option of a column, unless the naming rule gives it. */
  column(outline: Outline, column: string): string | undefined {
    return this.#option(identifierOf(outline, column), column);
  }

  /** Whether an index or key on these columns has this name when it is given none. */
  isDerived(outline: Outline, prefix: string, columns: readonly string[], stored: string): boolean {
    const table = this.#declared(outline.message, outline.table.name.name);
    const declared = columns.map((column) => this.#declared(identifierOf(outline, column), column));
    return this.sql.fold(shorten([prefix, table, ...declared].join('_'))) === stored;
  }

  /** Whether something else has the name of this index. */
  isTaken(index: Index): boolean {
    return this.#repeated.has(index);
  }

  primaryKey({ table }: Outline): string | undefined {
    return table.primaryKeyName && !this.#repeated.has(table) ? quoted(table.primaryKeyName) : undefined;
  }

  /** The name of a check or foreign key, unless it gets that one anyway. */
  constraint(outline: Outline, prefix: 'CK' | 'FK', { name, columns }: Check | ForeignKey): string | undefined {
    const isFree = !this.#taken.has(keyOf({ ...outline.table.name, name }).toLowerCase());
    return isFree && this.isDerived(outline, prefix, columns, name) ? undefined : quoted(name);
  }

  #option(identifier: string, stored: string): string | undefined {
    return this.sql.fold(this.naming(identifier)) === stored ? undefined : quoted(stored);
  }

  #declared(identifier: string, stored: string): string {
    return this.#option(identifier, stored) ? stored : this.naming(identifier);
  }
}

/** What the naming rule is given for a column. */
function identifierOf({ fieldNames, references }: Outline, column: string): string {
  return `${fieldNames.get(column)}${references.has(column) ? '_id' : ''}`;
}
