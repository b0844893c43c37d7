import type {
  Column,
  ColumnType,
  Dbms,
  ForeignKey,
  Index,
  ObjectName,
  SqlObject,
  Table,
} from '../../src/model/schema.js';
import type { CatalogColumn, CatalogTable } from './catalog.js';
import type { Connection } from './connection.js';

/** What `baseline` and `pull` must know of an engine, to deal with a database that hope-db did not build. */
export interface Adoption {
  /** The kinds of name whose letter case matters to the engine. */
  readonly caseSensitive: readonly ('table' | 'column')[];
  /** Whether a column that another tool defined stores and returns the same values as the declared one. */
  servesAs(actual: CatalogColumn, declared: Column): boolean;
  /** Warnings about how an adopted table behaves differently from one that hope-db built. */
  caveats(table: CatalogTable): string[];
  /** The type with which a `column_definition` starts, as introspection would report it, where that can be told. */
  definedType(definition: string): ColumnType | undefined;
  /** For an engine that lets a column hold values that are not of its type. `column` is quoted. */
  valueChecks?(column: string, type: ColumnType): ValueCheck[];
  /** For an engine that rewrites texts: whether the object that is there is what this one would be. Undefined if it cannot tell. */
  isMadeFrom?(connection: Connection, object: SqlObject, dryRun: boolean): Promise<boolean | undefined>;
  /** Reads the default schema, or with `everySchema` all of the database's, on an engine that has several. */
  pull(connection: Connection, everySchema: boolean): Promise<PulledDatabase>;
}

/** Finds the values of a column that hope-db would not have stored. */
export interface ValueCheck {
  readonly condition: string;
  /** Follows "its values are". */
  readonly problem: string;
  /** The same value as hope-db stores it. Unset where only the user can tell what was meant. */
  readonly rewrite?: string;
  /** Where such a value prevents adoption. Elsewhere the client copes with it. */
  readonly refuses: 'always' | 'inKey';
}

/** A whole database in the terms of a Schema, and the SQL for what a Schema cannot hold. */
export interface PulledDatabase {
  readonly tables: readonly PulledTable[];
  readonly objects: readonly PulledObject[];
  /** For what belongs to no table, and fits no SQL file. They run after those of every table. */
  readonly entries: readonly LiquibaseEntry[];
  /** Warnings for the objects that `pull` can write neither as options nor as SQL. */
  readonly omissions: readonly string[];
  /** Set if two tables may each have an index of one name. These are the engines that allow it. */
  readonly indexNamesByTable?: readonly Dbms[];
  /** The SQL that turns the table that the options build into the actual one. */
  entriesFor(table: PulledTable, gaps: Gaps): LiquibaseEntry[];
  /** Rewrites a statement's quoted upper-case names for a new database, in which PostgreSQL would have folded them. */
  readonly folded?: (sql: string) => string;
}

/** Its columns and parts are as options would declare them. Its `extras` are what neither options nor SQL files can. */
export interface PulledTable extends CatalogTable {
  readonly columns: readonly PulledColumn[];
}

/** Has a `definition` only if the other options would make a different column. */
export interface PulledColumn extends CatalogColumn {
  /** The column as a `column_definition`. */
  readonly sql: string;
}

/** The one CREATE statement of an SQL file. */
export interface PulledObject {
  readonly name: string;
  /** The table or view that it belongs to, as a trigger does. */
  readonly on?: ObjectName;
  readonly sql: string;
}

/** Where a table as the options build it falls short of the actual one. */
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

/** A `liquibase` entry that `pull` writes, before it has a version. */
export interface LiquibaseEntry {
  readonly comment: string;
  readonly sql: readonly string[];
  /** Tables whose own entries must have run. */
  readonly after?: readonly ObjectName[];
}
