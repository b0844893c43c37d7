import type { ColumnType } from '../../../src/model/schema.js';
import type { ColumnArrays, InsertedColumn } from '../../api/runtime.js';
import { typeSql } from '../sql/types.js';

export const columnArrays: ColumnArrays = {
  // There are no arrays of arrays, and a native type need not have an array, or one that is written with commas.
  suits: ({ type }) => !type.arrayOf && !type.native,
  // In a select list the arrays are read in step. In FROM, each would first be copied to a table of its own.
  selectList: (table, columns) =>
    columns.map((column, index) => `unnest(${arrayFor(`$${index + 1}`, table, column)})`).join(', '),
  parameter: arrayText,
};

const escaped = /["\\]/;

/** PostgreSQL's text of an array. Most need no escapes, and are joined without making a string for each item. */
export function arrayText(values: readonly unknown[]): string {
  const isPlainText = values.length > 0 && values.every((value) => typeof value === 'string' && !escaped.test(value));
  return isPlainText ? `{"${values.join('","')}"}` : `{${values.map(itemOf).join(',')}}`;
}

function itemOf(value: unknown): string {
  if (typeof value === 'string') return `"${escaped.test(value) ? value.replace(/["\\]/g, '\\$&') : value}"`;
  if (value instanceof Uint8Array) return `"\\\\x${Buffer.from(value).toString('hex')}"`;
  return String(value ?? 'NULL');
}

/** An enum's parameter takes its type from the column, whatever the type is called in this database. */
function arrayFor(parameter: string, table: string, { quoted, type, definition }: InsertedColumn): string {
  return definition.nativeEnum
    ? `coalesce(${parameter}, array(select ${quoted} from ${table} where false))`
    : `${parameter}::${unsized(type)}[]`;
}

/** A cast to a type with a size would cut or round a value that the column refuses. */
function unsized(type: ColumnType): string {
  return type.name === 'CHAR' ? 'text' : typeSql(type).replace(/\(.*\)/, '');
}
