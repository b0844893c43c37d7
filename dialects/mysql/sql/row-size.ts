import type { ColumnType, Table } from '../../../src/model/schema.js';
import type { ServerVariant } from '../server.js';
import { hasLiveColumn } from './keys.js';
import { effectiveType, isLarge } from './types.js';

const fixedSizes: Partial<Record<ColumnType['name'], number>> = {
  BOOLEAN: 1,
  TINYINT: 1,
  SMALLINT: 2,
  INTEGER: 4,
  BIGINT: 8,
  DOUBLE: 8,
  DATE: 3,
  TIME: 6,
  TIMESTAMP: 8,
};

const largeValuePointer = 12;

/** The most bytes that a value of a normalized type takes, without its length prefix. */
export function valueBytes(type: ColumnType): number {
  if ('length' in type) return type.name === 'VARBINARY' ? type.length : type.length * 4;
  if ('scale' in type) return digitBytes(type.precision - type.scale) + digitBytes(type.scale);
  return fixedSizes[type.name] ?? largeValuePointer;
}

function digitBytes(digits: number): number {
  return Math.floor(digits / 9) * 4 + Math.ceil((digits % 9) / 2);
}

/** The size that the server holds against its limit of 65,535 bytes for a row. */
export function rowBytes(table: Table): number {
  const types = table.columns.map(effectiveType);
  const lengthBytes = (type: ColumnType): number => (isVarying(type) ? (valueBytes(type) > 255 ? 2 : 1) : 0);
  const live = hasLiveColumn(table) ? 1 : 0;
  // A row of fixed length also has a bit that marks it as deleted.
  const mark = types.some((type) => isVarying(type) || isLarge(type)) ? 0 : 1;
  const flags = Math.ceil((nullables(table) + live + mark) / 8);
  return types.reduce((sum, type) => sum + valueBytes(type) + lengthBytes(type), flags + live);
}

/** As InnoDB counts what must stay in the page: all but the values that can be longer than 255 bytes. */
export function pageBytes(table: Table, variant: ServerVariant): number {
  const header = 18 + (table.primaryKey.length === 0 ? 6 : 0) + Math.ceil(nullables(table) / 8);
  return table.columns.map(effectiveType).reduce((sum, type) => {
    if (isLarge(type) || valueBytes(type) > 255) return sum + variant.offPageBytes;
    if (!('length' in type)) return sum + valueBytes(type);
    return sum + Math.min(valueBytes(type) + 1, variant.countsShortValuesInFull ? Infinity : variant.offPageBytes);
  }, header);
}

function isVarying({ name }: ColumnType): boolean {
  return name === 'VARCHAR' || name === 'VARBINARY';
}

function nullables(table: Table): number {
  return table.columns.filter((column) => column.nullable).length;
}
