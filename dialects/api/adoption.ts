import type { Column, ColumnType, ForeignKey, Index, ObjectName, Table } from '../../src/model/schema.js';
import type { Catalog, CatalogColumn, CatalogTable, CatalogView } from './catalog.js';
import type { Connection } from './connection.js';

/** What `baseline` and `pull` must know of an engine, to deal with a database that hope-db did not build. */
export interface Adoption {
  /** The names that the engine would not find under another letter case. */
  readonly caseSensitive: readonly ('table' | 'column')[];
  /** Whether a column that hope-db would have defined otherwise takes and gives the values of the declared one. */
  servesAs(live: CatalogColumn, declared: Column): boolean;
  /** How a table that is close enough to adopt still behaves otherwise than one that hope-db built. */
  caveats(table: CatalogTable): string[];
  /** The type with which a `column_definition` starts, as introspection would report it, where that can be told. */
  definedType(definition: string): ColumnType | undefined;
  /** With `everySchema`, goes beyond the default schema, on an engine whose databases have several. */
  pull(connection: Connection, everySchema: boolean): Promise<PulledDatabase>;
}

/** A whole database, and the SQL for what the options cannot say of it. */
export interface PulledDatabase {
  readonly catalog: Catalog;
  /** Statements for what belongs to no table, such as types and functions. */
  readonly shared: readonly string[];
  /** What neither options nor SQL will bring back, in words. */
  readonly omissions: readonly string[];
  /** Whether a reference field would make this foreign key, but for its name. */
  isReference(table: CatalogTable, key: ForeignKey): boolean;
  /** `references` are the table's foreign keys that fields stand for. */
  spell(table: CatalogTable, column: CatalogColumn, references: readonly ForeignKey[]): PulledColumn;
  /** Turns the table that the options build into the live one. */
  finish(table: CatalogTable, gaps: Gaps): LiquibaseEntry[];
  createView(view: CatalogView): string[];
  /** Where hope-db would fold names that this database has unfolded: a statement as a new database needs it. */
  readonly folded?: (sql: string) => string;
}

export interface PulledColumn {
  /** The column as a `column_definition`. */
  readonly definition: string;
  /** Whether the other options would make a different column. */
  readonly isNeeded: boolean;
  /** The engine works out its values from other columns. */
  readonly isComputed: boolean;
  readonly note?: string;
}

/** Where a table as the options build it falls short of the live one. */
export interface Gaps {
  readonly built: Table;
  readonly indexes: readonly Gap<Index>[];
  readonly foreignKeys: readonly Gap<ForeignKey>[];
}

export interface Gap<Key> {
  readonly key: Key;
  /** The name under which the options make it, as stored. Unset, they do not make it at all. */
  readonly builtAs?: string;
}

/** The makings of a `liquibase` entry. */
export interface LiquibaseEntry {
  readonly comment: string;
  readonly sql: readonly string[];
  /** Tables and views whose own entries must have run. */
  readonly after?: readonly ObjectName[];
}
