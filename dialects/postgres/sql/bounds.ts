// PostgreSQL has no unsigned integers and no bytes of a fixed length, so a CHECK of our own confines a wider type.
import { integerRange } from '../../../src/model/column-type.js';
import { shorten } from '../../../src/model/naming.js';
import { ownPrefix } from '../../../src/model/own-names.js';
import type { Check, Column, ColumnType, Table } from '../../../src/model/schema.js';
import { placeholder } from '../../../src/sql/expression.js';
import { fold } from './syntax.js';
import { typeSql } from './types.js';

export const boundsPrefix = `${ownPrefix}bounds_`;

export function boundsOf({ name, type, definition }: Column): Check | undefined {
  const sql = definition === undefined ? conditionOn(placeholder(name), type) : undefined;
  return sql === undefined ? undefined : { name: shorten(boundsPrefix + fold(name)), sql, columns: [name] };
}

/** The declared checks, and those that the types of the columns need. */
export function checksOf({ checks = [], columns }: Table): Check[] {
  return [...checks, ...columns.flatMap((column) => boundsOf(column) ?? [])];
}

function conditionOn(value: string, type: ColumnType): string | undefined {
  if (type.native !== undefined) return undefined;
  if (type.fixed && 'length' in type) return `octet_length(${value}) = ${type.length}`;
  if (type.arrayOf?.unsigned) return `0 <= ALL (${value}) AND ${integerRange(type.arrayOf)?.max} >= ALL (${value})`;
  return type.unsigned && `${value} BETWEEN 0 AND ${integerRange(type)?.max}`;
}

const unsignedTypes = (['TINYINT', 'SMALLINT', 'INTEGER', 'BIGINT'] as const).map(
  (name): ColumnType => ({ name, unsigned: true }),
);

/** The type that such a check, as the server prints it, makes of the `stored` one. */
export function boundedType(stored: ColumnType, check: string): ColumnType {
  if (stored.arrayOf) return { ...stored, arrayOf: boundedType(stored.arrayOf, check) };
  const numbers: string[] = check.replace(/"(?:[^"]|"")*"/g, '').match(/\b\d+\b/g) ?? [];
  if (stored.name === 'BLOB') return { name: 'BINARY', length: Number(numbers.at(-1)), fixed: true };
  const isIt = (type: ColumnType): boolean =>
    typeSql(type) === typeSql(stored) && numbers.includes(`${integerRange(type)?.max}`);
  return unsignedTypes.find(isIt) ?? stored;
}
