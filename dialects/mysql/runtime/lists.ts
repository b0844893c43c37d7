import { familyOf } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import type { LongLists } from '../../api/runtime.js';

/**
 * A list is written as literals. Like parameters, and unlike the columns of a JSON_TABLE, they take the collation of what
 * they are compared with.
 */
export const longLists: LongLists = {
  values(values, type) {
    // An infinity has no literal, and no column holds one.
    const finite = values.filter((value) => typeof value !== 'number' || Number.isFinite(value));
    return finite.length > 0 ? [` in (${finite.map((value) => literalOf(value, type)).join(',')})`] : undefined;
  },
  rows(rows, columns) {
    const tuples = rows.map((row) => `(${columns.map(({ type }, index) => literalOf(row[index], type))})`);
    return [` in (${tuples.join(',')})`];
  },
};

function literalOf(value: unknown, type: ColumnType): string {
  if (value instanceof Uint8Array) return `_binary x'${Buffer.from(value).toString('hex')}'`;
  const family = familyOf(type);
  if (typeof value === 'number' && family === 'float') return value.toExponential();
  if (typeof value !== 'string') return String(value);
  // In quotes, a number would be compared as a double.
  if ((family === 'decimal' || family === 'integer') && /^-?\d+(\.\d+)?$/.test(value)) return value;
  // No SQL mode reads these characters, or hexadecimal, otherwise.
  return /^[\w .:+@/-]+$/.test(value) ? `'${value}'` : `_utf8mb4 x'${Buffer.from(value).toString('hex')}'`;
}
