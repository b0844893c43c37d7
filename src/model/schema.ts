import type { FileDialect } from '../sql/engine-text.js';
import type { Expression } from '../sql/expression.js';
import type { ColumnType } from './column-type.js';
import type { ObjectName } from './object-name.js';
import type { View } from './view.js';

export type { ColumnType, ObjectName };

/**
 * A relational schema as plain data, the same for every engine. Names are as the user declared them:
 * folding and quoting belong to the dialects. An optional property that does not apply is left out.
 */
export interface Schema {
  readonly tables: readonly Table[];
  /** Each view comes after the views that it reads. */
  readonly views: readonly View[];
  /** In the order of their files' names. */
  readonly objects?: readonly SqlObject[];
}

/** What a SQL file declares: a function, trigger, view or the like. See src/model/sql-object.ts for what its text says. */
export interface SqlObject {
  /** The NAME of `NAME.<dialect>.sql`, which need not be the name in the statement. */
  readonly name: string;
  readonly dialect: FileDialect;
  /** One CREATE statement, without its terminator and the comments around it. */
  readonly sql: string;
}

export const emptySchema: Schema = { tables: [], views: [] };

export interface Table {
  readonly name: ObjectName;
  /** The full name of the message behind the table, which identifies it across a rename. */
  readonly entity?: string;
  /**
   * Holds further columns of its entity, one row for each row of the primary table. Its key columns repeat the
   * primary table's (without `generated`), and a cascading foreign key on them leads there.
   */
  readonly secondary?: true;
  readonly comment?: string;
  readonly columns: readonly Column[];
  /** Column names; empty when the table has no key. */
  readonly primaryKey: readonly string[];
  /** Unset, the engine's dialect chooses one. */
  readonly primaryKeyName?: string;
  /** The default for columns that others add, on an engine whose tables have one. Each Column states its own. */
  readonly collation?: string;
  readonly indexes: readonly Index[];
  readonly foreignKeys: readonly ForeignKey[];
  readonly checks?: readonly Check[];
  /** The entity's `liquibase` entries, in version order. */
  readonly scripts: readonly Script[];
  /** Engines that can do so confine each session to one tenant's rows. */
  readonly rowLevelSecurity?: true;
  /** How Citus spreads the table. Unset, it stays on the coordinator. */
  readonly distribution?: Distribution;
}

/**
 * A `tenant` table is sharded by its tenant column, which is NOT NULL, and is in each of its unique keys and in each
 * foreign key to another such table. A `reference` table is copied to every node.
 */
export const distributions = ['tenant', 'reference'] as const;
export type Distribution = (typeof distributions)[number];

/**
 * A table's parts are its lists of named things other than columns. Any such list that is added to Table becomes
 * a PartKind, and src/diff/table-parts.ts is the first place to handle it.
 */
export type PartKind = {
  [Key in keyof Table]-?: Required<Table>[Key] extends readonly { readonly name: string }[] ? Key : never;
}[Exclude<keyof Table, 'columns'>];
export type Part<Kind extends PartKind> = Required<Table>[Kind][number];
export type TableParts = { readonly [Kind in PartKind]: readonly Part<Kind>[] };

export interface Column {
  readonly name: string;
  readonly type: ColumnType;
  readonly nullable: boolean;
  readonly default?: ColumnDefault;
  /** The database sets it to the current time whenever its row changes. */
  readonly onUpdateNow?: true;
  readonly computed?: Computation;
  /** Of a text column. Unset, it is the one that the dialect gives all text. */
  readonly collation?: string;
  readonly comment?: string;
  /** `column_definition`: SQL that stands in for the type, default and nullability. */
  readonly definition?: string;
  readonly generated?: KeyGeneration;
  /** Of an array, the enum of its items. */
  readonly enum?: ColumnEnum;
  /** What the column does for a wire, which also identifies it across a rename. */
  readonly role?: WireRole;
  /** The declared field behind the column. A column that only a wire made has none. */
  readonly field?: FieldIdentity;
}

/**
 * A literal is the stored value in its type's normalized form, so equal defaults are equal strings: `true`; `-12`;
 * decimals with exactly `scale` places; floats as JavaScript prints them; bytes as lower-case hex; compact JSON;
 * `2040-01-31`; `23:59:59[.ffffff][+08:00]`; `2040-01-31 23:59:59[.ffffff]` in UTC; an enum's name or code.
 */
export type ColumnDefault =
  | { readonly kind: 'literal'; readonly value: string }
  | { readonly kind: 'now' }
  /** `default_sql`, which names no column. */
  | { readonly kind: 'sql'; readonly sql: string };

/** The database works out a column's values from the others of its row, and stores them unless it is `virtual`. */
export interface Computation {
  readonly sql: Expression;
  readonly virtual?: true;
}

export type KeyGeneration =
  | { readonly strategy: 'identity' }
  /** `name` is a sequence in the table's schema. Tables may share one. */
  | { readonly strategy: 'sequence'; readonly name: string }
  /** `name` is a row of `hope_db_counters`. Tables may share one. */
  | { readonly strategy: 'table'; readonly name: string }
  | { readonly strategy: 'uuid' };

export interface ColumnEnum {
  readonly stores: 'name' | 'code';
  readonly values: readonly EnumValue[];
  /**
   * The engine itself lists the names, in the order of `values`. On PostgreSQL this is the name of the type, in the
   * table's schema, and columns may share one. The column's `type` is then what an engine without enums stores.
   */
  readonly native?: string;
}

export interface EnumValue {
  readonly name: string;
  readonly number: number;
  /** What is stored under CODE, where that is not `number`. */
  readonly code?: number;
  /** What is stored by name, where that is not `name`. */
  readonly label?: string;
}

/** Each role is also the name of its wire field. */
export const wireRoles = [
  'id',
  'version',
  'created_at',
  'created_by',
  'updated_at',
  'updated_by',
  'deleted',
  'deleted_at',
  'deleted_by',
  'tenant_id',
] as const;
export type WireRole = (typeof wireRoles)[number];

export interface FieldIdentity {
  readonly name: string;
  readonly number: number;
  /** The proto type, such as `string`, `repeated int32` or `shop.Status`. */
  readonly type: string;
}

/** A part that is made on these engines only, or on all if they are not given. */
export interface ForSomeEngines {
  readonly dbms?: readonly Dbms[];
}

export interface Index extends ForSomeEngines {
  readonly name: string;
  /** A `uniqueKey` is a constraint; a `uniqueIndex` comes from `indexes { unique: true }`. */
  readonly kind: 'index' | 'uniqueIndex' | 'uniqueKey';
  /** Its keys. With `keys`, they are every column that it uses in any way: see `keysOf` and `keyColumnsOf`. */
  readonly columns: readonly string[];
  /** As `formatIndexKey` writes them. Set if any is more than a column, or with `where`, `using` or `include`. */
  readonly keys?: readonly Expression[];
  readonly where?: Expression;
  /** The method, in lower case. */
  readonly using?: string;
  /** Columns that it holds beside its keys. */
  readonly include?: readonly string[];
  /** Rows that are soft-deleted do not count towards uniqueness. */
  readonly amongLive?: true;
}

/** NO ACTION is said by leaving the action out. */
export const referentialActions = ['RESTRICT', 'CASCADE', 'SET NULL'] as const;
export type ReferentialAction = (typeof referentialActions)[number];

export interface ForeignKey extends ForSomeEngines {
  readonly name: string;
  readonly columns: readonly string[];
  readonly target: ObjectName;
  readonly targetColumns: readonly string[];
  /** ON DELETE CASCADE. Stored plans know it by this name, so `onDelete` has the other actions: see `deleteActionOf`. */
  readonly cascade?: true;
  readonly onDelete?: Exclude<ReferentialAction, 'CASCADE'>;
  readonly onUpdate?: ReferentialAction;
  /** It is checked when the transaction commits. */
  readonly deferred?: true;
}

export interface Check extends ForSomeEngines {
  readonly name: string;
  /** A row is refused if this is false, and not if it is NULL. */
  readonly sql: Expression;
  /** Those that `sql` uses. */
  readonly columns: readonly string[];
}

/** Liquibase's names for engines, in the order of ApiHug's DBMS enum. */
export const dbmsNames = [
  'mysql',
  'postgresql',
  'oracle',
  'mssql',
  'db2',
  'h2',
  'hsqldb',
  'sqlite',
  'sybase',
  'informix',
  'derby',
  'mariadb',
] as const;
export type Dbms = (typeof dbmsNames)[number];

/** Statements that the user wrote, and the engines that they are for. */
export interface HandWrittenSql {
  readonly statements: readonly string[];
  /** Empty means every engine. */
  readonly dbms: readonly Dbms[];
  /** Runs on every engine but those in `dbms`. */
  readonly negative?: true;
  /** Each statement goes to the server whole, whatever semicolons it holds. */
  readonly unsplit?: true;
  readonly comment?: string;
}

export interface Script extends HandWrittenSql {
  readonly version: number;
  /** In the changelog only: its statements that declarations have taken over, and that may go at any time. */
  readonly adopted?: readonly string[];
}
