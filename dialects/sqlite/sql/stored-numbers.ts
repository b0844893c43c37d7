import type { ColumnType } from '../../../src/model/schema.js';
import { isWideDecimal, storedType } from './types.js';

/**
 * The result of a column's expression, in the form in which the column stores it. A wide decimal is compared as text,
 * so 5 must become '5.00'. A result that is text already is left as it is, since a double would round it.
 */
export function asStored(sql: string, type: ColumnType): string {
  const stored = storedType(type);
  if (type.native !== undefined || !isWideDecimal(type) || !('scale' in stored)) return sql;
  const whole = stored.scale > 0 ? `(${sql}) || '.${'0'.repeat(stored.scale)}'` : `(${sql})`;
  const real = `printf('%.${stored.scale}f', (${sql}))`;
  return `CASE typeof((${sql})) WHEN 'integer' THEN ${whole} WHEN 'real' THEN ${real} ELSE (${sql}) END`;
}

/** The inverse of `asStored`. Any other SQL is given back. */
export function asDeclared(sql: string, type: ColumnType): string {
  const inner = /^CASE typeof\(\((.*?)\)\) WHEN 'integer' THEN /s.exec(sql)?.[1];
  return inner !== undefined && asStored(inner, type) === sql ? inner : sql;
}
