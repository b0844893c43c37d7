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
  readonly indexes: readonly Index[];
  readonly foreignKeys: readonly ForeignKey[];
  /** The entity's `liquibase` entries, in version order. */
  readonly scripts: readonly Script[];
  /** Engines that can do so confine each session to one tenant's rows. */
  readonly rowLevelSecurity?: true;
}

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
  readonly comment?: string;
  /** `column_definition`: SQL that stands in for the type, default and nullability. */
  readonly definition?: string;
  readonly generated?: KeyGeneration;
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
export type ColumnDefault = { readonly kind: 'literal'; readonly value: string } | { readonly kind: 'now' };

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
}

export interface EnumValue {
  readonly name: string;
  readonly number: number;
  /** What is stored under CODE, where that is not `number`. */
  readonly code?: number;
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

export interface Index {
  readonly name: string;
  /** A `uniqueKey` is a constraint; a `uniqueIndex` comes from `indexes { unique: true }`. */
  readonly kind: 'index' | 'uniqueIndex' | 'uniqueKey';
  readonly columns: readonly string[];
  /** Rows that are soft-deleted do not count towards uniqueness. */
  readonly amongLive?: true;
}

export interface ForeignKey {
  readonly name: string;
  readonly columns: readonly string[];
  readonly target: ObjectName;
  readonly targetColumns: readonly string[];
  readonly cascade?: true;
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
}
