import type {
  Check,
  Column,
  Dbms,
  ForeignKey,
  HandWrittenSql,
  Index,
  ObjectName,
  PartKind,
  Script,
  SqlObject,
  Table,
} from '../model/schema.js';
import type { View } from '../model/view.js';
import type { Expression } from '../sql/expression.js';

/**
 * One edit to a Schema. Changes apply one after another, and each uses the names that the earlier ones leave.
 * Each also carries what it replaces, so that it can be inverted alone and refused by a schema in another state.
 */
export type Change = SchemaChange | SqlChange;

export type SchemaChange =
  /** The table's foreign keys may lead to tables that the same changeset creates later. Its `scripts` are empty. */
  | { readonly kind: 'createTable'; readonly table: Table }
  | { readonly kind: 'dropTable'; readonly table: Table }
  /** Also moves a table to another schema. Foreign keys follow. */
  | { readonly kind: 'renameTable'; readonly from: ObjectName; readonly to: ObjectName }
  | ({ readonly kind: 'modifyTable'; readonly table: ObjectName } & Patch<TableAttributes>)
  | { readonly kind: 'addColumn'; readonly table: ObjectName; readonly column: Column }
  | { readonly kind: 'dropColumn'; readonly table: ObjectName; readonly column: Column }
  /** The primary key, parts and computed columns follow. `guessed` says that only the field's number and type paired the two. */
  | {
      readonly kind: 'renameColumn';
      readonly table: ObjectName;
      readonly from: string;
      readonly to: string;
      readonly guessed?: true;
    }
  /** A new `enum` rewrites the stored values of those that were renamed or recoded. */
  | ({ readonly kind: 'modifyColumn'; readonly table: ObjectName; readonly column: string } & Patch<ColumnAttributes>)
  /** Takes a column and its values to another table of the same entity. */
  | { readonly kind: 'moveColumn'; readonly column: string; readonly from: ObjectName; readonly to: ObjectName }
  | {
      readonly kind: 'modifyPrimaryKey';
      readonly table: ObjectName;
      readonly from: readonly string[];
      readonly to: readonly string[];
    }
  | Fill
  | PartChanges[PartKind]
  | { readonly kind: 'createView'; readonly view: View }
  | { readonly kind: 'dropView'; readonly view: View }
  | ObjectChange
  | Adoption
  | ScriptRevision;

/** Gives a column a value in each row where it is NULL. It leaves the Schema as it is, and a rollback passes over it. */
export interface Fill {
  readonly kind: 'fillColumn';
  readonly table: ObjectName;
  readonly column: string;
  /** Its columns may also be those of the entity's other tables. */
  readonly sql: Expression;
}

/**
 * On these engines, `liquibase` entries have made `changes` already, and the changeset goes on to declare those things.
 * It leaves the Schema as it is. `adopt` starts a changeset, and `disown` ends its rollback.
 */
export interface Adoption {
  readonly kind: 'adopt' | 'disown';
  readonly dbms: readonly Dbms[];
  /** No entry made them, but the database that was pulled may have them. */
  readonly unsure?: true;
  /** A column whose `column_definition` goes stays as it is, if the options say what that made. */
  readonly definitions?: true;
  readonly changes: readonly MadeChange[];
}

export type MadeChange =
  PartChanges[PartKind] | Extract<SchemaChange, { readonly kind: 'modifyTable' | 'modifyColumn' | 'createObject' }>;

/** Removes, replaces or adds the record of a `liquibase` entry, and runs nothing. */
export interface ScriptRevision {
  readonly kind: 'reviseScript';
  readonly table: ObjectName;
  readonly from?: Script;
  readonly to?: Script;
}

export type Rename = Extract<SchemaChange, { readonly kind: 'renameTable' | 'renameColumn' }>;

/** An edit to a SQL file. Each engine's plan finds its own order for these, and its own way to replace an object. */
export type ObjectChange =
  | { readonly kind: 'createObject'; readonly object: SqlObject }
  | { readonly kind: 'dropObject'; readonly object: SqlObject }
  | { readonly kind: 'replaceObject'; readonly from: SqlObject; readonly to: SqlObject };

/** The changes that add and drop each kind of part. Dropping one and adding its like under another name renames it. */
export interface PartChanges {
  readonly indexes:
    | { readonly kind: 'createIndex'; readonly table: ObjectName; readonly index: Index }
    | { readonly kind: 'dropIndex'; readonly table: ObjectName; readonly index: Index };
  readonly foreignKeys:
    | { readonly kind: 'addForeignKey'; readonly table: ObjectName; readonly foreignKey: ForeignKey }
    | { readonly kind: 'dropForeignKey'; readonly table: ObjectName; readonly foreignKey: ForeignKey };
  readonly checks:
    | { readonly kind: 'addCheck'; readonly table: ObjectName; readonly check: Check }
    | { readonly kind: 'dropCheck'; readonly table: ObjectName; readonly check: Check };
}

export type SqlChange =
  /** SQL that someone added to a changelog file. It leaves the Schema as it is. */
  | { readonly kind: 'sql'; readonly sql: HandWrittenSql }
  /** Runs a `liquibase` entry and records it on its table. */
  | { readonly kind: 'runScript'; readonly table: ObjectName; readonly script: Script }
  /** Removes a `liquibase` entry from its table's `scripts`, and runs nothing. Only a rollback does this. */
  | { readonly kind: 'forgetScript'; readonly table: ObjectName; readonly script: Script };

/** What `modifyTable` sets: everything that has no change of its own. */
export type TableAttributes = Omit<Table, 'name' | 'columns' | 'primaryKey' | 'scripts' | PartKind>;
export type ColumnAttributes = Omit<Column, 'name'>;

/** Only the attributes that change. One that is missing on one side is unset there. */
export interface Patch<Attributes> {
  readonly from: Partial<Attributes>;
  readonly to: Partial<Attributes>;
}

export function isFill(change: Change): change is Fill {
  return change.kind === 'fillColumn';
}

export function isSqlChange(change: Change): change is SqlChange {
  return change.kind === 'sql' || change.kind === 'runScript' || change.kind === 'forgetScript';
}
