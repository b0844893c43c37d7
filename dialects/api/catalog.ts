import type { Check, Column, ForeignKey, Index, ObjectName, Table } from '../../src/model/schema.js';

/**
 * What a database holds, as plain data. It is a Schema as the engine reports it (folded names, no `schema` for
 * the default one, the nearest type), with what a Schema cannot express. hope-db's own objects are left out.
 *
 * A half-applied migration keeps a Catalog as JSON, and a digest of one, for a later release to resume from. So these
 * property names are a stored format, and so is their order, except under a table's `sql` and `options`, and under
 * any `declaration`.
 */
export interface Catalog {
  readonly tables: readonly CatalogTable[];
  readonly views: readonly CatalogView[];
  /** By the NAME of its SQL file: statements that give an object back its grants, once it has been made again. */
  readonly objectAccess?: Readonly<Record<string, readonly string[]>>;
  /** By the NAME of its SQL file: the engine's text of each object that a changeset adopts, if it is there. */
  readonly objectDefinitions?: Readonly<Record<string, string>>;
  /** The connection's, where a table gains or loses it as its `schema` and so stays where it is. */
  readonly defaultSchema?: string;
}

export interface CatalogTable extends Table {
  readonly columns: readonly CatalogColumn[];
  readonly primaryKeyName?: string;
  /**
   * Introspection lists only indexes on plain columns, and foreign keys whose one action is ON DELETE CASCADE. The rest,
   * and all checks, are among `extras` until `withDeclarations` finds that the Schema declares them.
   */
  readonly indexes: readonly Index[];
  readonly foreignKeys: readonly ForeignKey[];
  readonly extras: readonly UnmanagedPart[];
  /** The engine's own CREATE TABLE, where it keeps one. */
  readonly sql?: string;
  readonly options?: TableOptions;
  readonly quirks?: NonDefaultOptions;
  /** Citus: the column that a `tenant` table is sharded by, and the group of tables whose shards lie with its own. */
  readonly shards?: { readonly column: string; readonly colocation: number };
  /** Citus: its schema, as SQL names it, if that is distributed. */
  readonly distributedSchema?: string;
}

/** What only one engine reports of a table, and a change to the table must allow for. */
interface TableOptions {
  /** MySQL: the default of its text columns. */
  readonly collation?: string;
  /** MySQL: the invisible column that the server made the primary key, because the table was created without one. */
  readonly generatedKey?: string;
  /** MySQL: this user lacks the TRIGGER privilege, so the table may have triggers that are not among its `extras`. */
  readonly hidesTriggers?: true;
  /** MySQL: what other accounts hold on the table or its columns. The server keeps it by name, even through a rename. */
  readonly grants?: readonly Grant[];
  /** MySQL: this user may not give those grants. */
  readonly cannotGrant?: true;
  /** PostgreSQL: a policy other than hope-db's may hide rows from this session. */
  readonly hidesRows?: 'true';
  /** SQLite: each CREATE INDEX. The index of a UNIQUE constraint has none. */
  readonly indexStatements?: readonly { readonly name: string; readonly sql: string }[];
  /** SQLite: each of `foreignKeys`, with the RESTRICT and the timing that those leave out. */
  readonly foreignKeys?: readonly ForeignKey[];
  /** SQLite: what follows CONSTRAINT in its primary key. */
  readonly primaryKeyName?: string;
  /** SQLite: whether ANALYZE has run. */
  readonly analyzed?: boolean;
}

/** Options that `drift` reports: they affect how rows are stored, compared or guarded, and hope-db did not set them. */
export type NonDefaultOptions = Readonly<Record<string, string>>;

/** Has a `definition` only when its type, default or generation is none that hope-db would have made. */
export interface CatalogColumn extends Column {
  /** The type as the engine prints it. */
  readonly nativeType: string;
  readonly quirks?: NonDefaultOptions;
  readonly options?: Readonly<Record<string, string>>;
  /**
   * The column as `hope.db` options would declare it, where that differs from the above. It has a `definition` only
   * if even those cannot say all of it. A native enum has the engine's labels as its names, numbered from 0.
   */
  readonly declaration?: Column;
}

/** Something on a table that hope-db does not manage and must not lose. */
export interface UnmanagedPart {
  readonly kind: 'index' | 'foreignKey' | 'check' | 'trigger' | 'policy' | 'other';
  readonly name: string;
  /** The columns that it uses, where the engine says. */
  readonly columns?: readonly string[];
  /** Statements that make it again. Empty when none can. */
  readonly create: readonly string[];
  /** The part as a Table would hold it, with expressions as the engine prints them. Unset if no option can say all of it. */
  readonly declaration?: { readonly check?: Check; readonly index?: Index; readonly foreignKey?: ForeignKey };
}

export interface CatalogView {
  readonly name: ObjectName;
  readonly comment?: string;
  readonly columns: readonly string[];
  /** The definition as the engine prints it. Empty for a user who may not read it. */
  readonly sql: string;
  /** The tables and views that it reads. */
  readonly reads: readonly ObjectName[];
  /** Statements that make it again. Empty when none can. */
  readonly create: readonly string[];
  /** These and `extras` are lost when the view is dropped, so a plan that recreates it restores them. */
  readonly grants: readonly Grant[];
  readonly extras: readonly UnmanagedPart[];
  readonly options?: Readonly<Record<string, string>>;
  /** MySQL: it runs as an account that was dropped, so nobody can read it. `repair` frees it of that account. */
  readonly missingDefiner?: { readonly account: string; readonly repair?: string };
}

export interface Grant {
  readonly privilege: string;
  /** As SQL, ready to follow TO. */
  readonly grantee: string;
  readonly column?: string;
  readonly grantable?: true;
}

/** What a failed CREATE INDEX CONCURRENTLY left. No statement would make it again. */
export function isInvalidIndex({ kind, create }: UnmanagedPart): boolean {
  return kind === 'index' && create.length === 0;
}
