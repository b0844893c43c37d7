import type { Column, ObjectName, Part, PartKind, SqlObject, Table } from '../../model/schema.js';
import type { View } from '../../model/view.js';

/**
 * The net effect of a run of schema changes. Dialects plan from this, not change by change, so that a table is
 * rewritten once however many changes touch it, and each engine can order the work in the way that it needs.
 */
export interface Transition {
  readonly before: SchemaIndex;
  readonly after: SchemaIndex;
  /** Each comes after the tables that it refers to, except around a cycle. */
  readonly created: readonly CreatedTable[];
  /** Each comes before the tables that it refers to, except around a cycle. */
  readonly dropped: readonly Table[];
  /** Includes tables that do not change themselves, but have a foreign key to a table or column that does. */
  readonly altered: readonly TableEdit[];
  /**
   * Views to drop before the tables change, readers first. Includes views that are the same afterwards, but read a
   * table that is renamed, a column that changes, or another dropped view.
   */
  readonly droppedViews: readonly View[];
  /** Views to create afterwards, in order. */
  readonly createdViews: readonly CreatedView[];
}

export interface SchemaIndex {
  table(name: ObjectName): Table | undefined;
  view(name: ObjectName): View | undefined;
  tables(): Iterable<Table>;
  views(): Iterable<View>;
  /** Those of every dialect. What an engine must do for them follows from comparing `before` with `after`. */
  objects(): readonly SqlObject[];
}

export interface CreatedTable {
  readonly table: Table;
  /** For a new secondary table: the primary table as it was before, each of whose rows needs a row here. */
  readonly filledFrom?: Table;
  readonly movedIn: readonly MovedColumn[];
}

/** `indexes`, `foreignKeys` and `checks`. */
type PartEdits = { readonly [Kind in PartKind]: Edits<Part<Kind>> };

export interface TableEdit extends PartEdits {
  readonly before: Table;
  readonly after: Table;
  readonly columns: {
    readonly added: readonly Column[];
    /** Columns whose values are discarded. */
    readonly dropped: readonly Column[];
    /** Every column that stays in this table, changed or not. */
    readonly kept: readonly ColumnPair[];
    readonly movedIn: readonly MovedColumn[];
    /** Columns to drop once their values are in another table. */
    readonly movedOut: readonly Column[];
  };
  /** The key is on other columns, not merely on renamed ones. */
  readonly primaryKeyChanged: boolean;
}

export interface Pair<Thing> {
  readonly before: Thing;
  readonly after: Thing;
}

export interface ColumnPair extends Pair<Column> {
  /** The pairing rests on the field's number and type alone. */
  readonly guessed?: true;
  /** It starts or stops being computed, or is computed otherwise. A rename of a column that it uses does not count. */
  readonly recomputed?: true;
  /** It is the tenant of a distributed table. A NULL in it stops the migration, where another would take the default. */
  readonly needsTenant?: true;
}

export interface MovedColumn extends Pair<Column>, Pick<ColumnPair, 'needsTenant'> {
  /** The table that held the column, as it was before. Rows of the two tables match by primary key. */
  readonly source: Table;
}

/** A kept pair has the same definition on the same columns, though it or they may have been renamed. */
export interface Edits<Thing> {
  readonly added: readonly Thing[];
  readonly dropped: readonly Thing[];
  readonly kept: readonly Pair<Thing>[];
}

export interface CreatedView {
  readonly view: View;
  /** The dropped view whose place and grants it takes. */
  readonly replaces?: View;
}
