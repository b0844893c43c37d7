import { formatType } from '../model/column-type.js';
import type { Column } from '../model/schema.js';
import { type Expression, expressionSql } from '../sql/expression.js';

/** The type by the name that its readers know: a native one, where there is one. */
export function typeLabel({ type, enum: enumeration }: Column): string {
  return enumeration?.native ?? type.native ?? formatType(type);
}

/** With plain column names, as the rest of the reference has them. */
export function readable(expression: Expression): string {
  return expressionSql(expression, (column) => column).trim();
}
