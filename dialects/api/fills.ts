import type { SchemaIndex } from '../../src/diff/transition/transition.js';
import type { Column, ColumnType, Table } from '../../src/model/schema.js';
import type { PlanContext, RowCheck, Step } from './plan.js';

/** Where engines differ in filling a column. */
export interface FillSql {
  /** The UPDATE, with `batches` where the engine gains by them. */
  update(update: ColumnUpdate, context: PlanContext): Step;
  /** A number as text, less the zeros that end its fraction. `text` is `value` cast to text. */
  numberText(text: string, value: string): string;
  /** Any value as a DOUBLE or a BLOB, or NULL if it is none. Undefined where the engine's cast does that, or fails. */
  read(value: string, type: ColumnType): string | undefined;
  /** `value`, made to depend on `column` of the row, where the engine might otherwise work it out once for all rows. */
  forEachRow?(value: string, column: string): string;
  /** For an engine that takes some expressions in a query, and not in an UPDATE. */
  checks?(table: Table, column: Column, expression: string): RowCheck[];
  /** A statement without which rows would be hidden from the transaction. */
  seeAllRows?(schema: SchemaIndex, context: PlanContext): string | undefined;
}

/** `value` and `where` are SQL. More conditions can follow `where` with AND. */
export interface ColumnUpdate {
  readonly table: Table;
  readonly column: Column;
  readonly value: string;
  readonly where: string;
}
