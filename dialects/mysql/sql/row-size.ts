import type { Column, ColumnType, Table } from '../../../src/model/schema.js';
import type { ServerVariant } from '../server.js';
import { bytesPerCharacter } from './collations.js';
import { hasLiveColumn } from './keys.js';
import { labelsOf } from './native-types.js';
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

const nativeSizes = new Map(Object.entries({ year: 1, mediumint: 3, float: 4, inet4: 4, inet6: 16, uuid: 16 }));

const largeValuePointer = 12;

/** The most bytes that a value of a normalized type takes, without its length prefix. */
export function valueBytes(type: ColumnType, collation?: string): number {
  const native = type.native === undefined ? undefined : nativeBytes(type.native);
  if (native !== undefined) return native;
  if ('length' in type) return type.length * (type.name.endsWith('BINARY') ? 1 : bytesPerCharacter(collation));
  if (type.timePrecision !== undefined) return (type.name === 'TIME' ? 3 : 5) + Math.ceil(type.timePrecision / 2);
  if ('scale' in type) return digitBytes(type.precision - type.scale) + digitBytes(type.scale);
  return fixedSizes[type.name] ?? largeValuePointer;
}

/** For the native types that take less than the nearest of hope-db's. */
function nativeBytes(native: string): number | undefined {
  const [, name = '', size = 0] = /^(\w*)(?:\((\d+))?/.exec(native) ?? [];
  const labels = labelsOf(native)?.length;
  if (labels !== undefined) return name === 'enum' ? 1 + Number(labels > 255) : Math.ceil(labels / 8);
  if (name === 'bit') return Math.ceil(Number(size) / 8);
  if (name === 'timestamp') return 4 + Math.ceil(Number(size) / 2);
  return nativeSizes.get(name);
}

function digitBytes(digits: number): number {
  return Math.floor(digits / 9) * 4 + Math.ceil((digits % 9) / 2);
}

/** The size that the server holds against its limit of 65,535 bytes for a row. */
export function rowBytes(table: Table): number {
  const values = table.columns.map(sized);
  const live = hasLiveColumn(table) ? 1 : 0;
  // A row of fixed length also has a bit that marks it as deleted.
  const mark = values.some(({ type }) => isVarying(type) || isLarge(type)) ? 0 : 1;
  const flags = Math.ceil((nullables(table) + live + mark) / 8);
  return values.reduce(
    (sum, { type, bytes }) => sum + bytes + (isVarying(type) ? 1 + Number(bytes > 255) : 0),
    flags + live,
  );
}

/** As InnoDB counts what must stay in the page: all but the values that can be longer than 255 bytes. */
export function pageBytes(table: Table, variant: ServerVariant): number {
  const header = 18 + (table.primaryKey.length === 0 ? 6 : 0) + Math.ceil(nullables(table) / 8);
  const stored = table.columns.filter(({ computed }) => !computed?.virtual);
  return stored.map(sized).reduce((sum, { type, bytes }) => {
    if (isLarge(type) || bytes > 255) return sum + variant.offPageBytes;
    if (!('length' in type) || type.fixed || type.native) return sum + bytes;
    return sum + Math.min(bytes + 1, variant.countsShortValuesInFull ? Infinity : variant.offPageBytes);
  }, header);
}

function sized(column: Column): { type: ColumnType; bytes: number } {
  const type = effectiveType(column);
  return { type, bytes: valueBytes(type, column.collation) };
}

function isVarying({ name, native }: ColumnType): boolean {
  return native === undefined && (name === 'VARCHAR' || name === 'VARBINARY');
}

function nullables(table: Table): number {
  return table.columns.filter((column) => column.nullable).length;
}
