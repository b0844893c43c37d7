import { rowIdLength } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import { plainType } from '../../shared/sql/plain-type.js';

const typeNames: Readonly<Record<ColumnType['name'], string>> = {
  BIT: 'boolean',
  BOOLEAN: 'boolean',
  TINYINT: 'smallint',
  SMALLINT: 'smallint',
  INTEGER: 'integer',
  BIGINT: 'bigint',
  FLOAT: 'double precision',
  DOUBLE: 'double precision',
  DECIMAL: 'numeric',
  NUMERIC: 'numeric',
  CHAR: 'char',
  VARCHAR: 'varchar',
  ROWID: `varchar(${rowIdLength})`,
  LONGVARCHAR: 'text',
  CLOB: 'text',
  BINARY: 'bytea',
  VARBINARY: 'bytea',
  LONGVARBINARY: 'bytea',
  BLOB: 'bytea',
  DATE: 'date',
  TIME: 'time',
  TIME_WITH_TIMEZONE: 'timetz',
  TIMESTAMP: 'timestamp',
  TIMESTAMP_WITH_TIMEZONE: 'timestamptz',
  JSON: 'jsonb',
};

export function typeSql(type: ColumnType): string {
  const name = typeNames[type.name];
  if ('precision' in type) return `${name}(${type.precision},${type.scale})`;
  return 'length' in type && name !== 'bytea' ? `${name}(${type.length})` : name;
}

const nativeNames: readonly (readonly [ColumnType, ...string[]])[] = [
  [{ name: 'BOOLEAN' }, 'boolean', 'bool'],
  [{ name: 'SMALLINT' }, 'smallint', 'int2'],
  [{ name: 'INTEGER' }, 'integer', 'int', 'int4'],
  [{ name: 'BIGINT' }, 'bigint', 'int8'],
  [{ name: 'DOUBLE' }, 'double precision', 'float8', 'float'],
  [{ name: 'CLOB' }, 'text'],
  [{ name: 'BLOB' }, 'bytea'],
  [{ name: 'DATE' }, 'date'],
  [{ name: 'TIME' }, 'time', 'time without time zone'],
  [{ name: 'TIME_WITH_TIMEZONE' }, 'timetz', 'time with time zone'],
  [{ name: 'TIMESTAMP' }, 'timestamp', 'timestamp without time zone'],
  [{ name: 'TIMESTAMP_WITH_TIMEZONE' }, 'timestamptz', 'timestamp with time zone'],
  [{ name: 'JSON' }, 'jsonb'],
];
const unsizedTypes = new Map(nativeNames.flatMap(([type, ...names]) => names.map((name) => [name, type] as const)));

/** The type that hope-db stores as `native`, if there is one. */
export function exactType(native: string): ColumnType | undefined {
  // A time or timestamp has six decimal places by default.
  const lowered = native.toLowerCase().replace(/^(time\w*)\(6\)/, '$1');
  const [, name, size, scale] = /^([a-z ]+?) ?\( ?(\d+) ?(?:, ?(\d+) ?)?\)$/.exec(lowered) ?? [];
  if (name === 'varchar' || name === 'character varying') return { name: 'VARCHAR', length: Number(size) };
  if (name === 'char' || name === 'character') return { name: 'CHAR', length: Number(size) };
  if (name === 'numeric' || name === 'decimal') {
    return { name: 'DECIMAL', precision: Number(size), scale: Number(scale ?? 0) };
  }
  return unsizedTypes.get(lowered);
}

/** The type that best holds the values of any native type. */
export function nearestType(native: string): ColumnType {
  const exact = exactType(native) ?? exactType(native.replace(/\(\d+\)/, ''));
  if (exact) return exact;
  if (native === 'real') return { name: 'FLOAT' };
  if (native === 'json') return { name: 'JSON' };
  if (native === 'uuid') return { name: 'VARCHAR', length: 36 };
  if (/^numeric(\(.*\))?$/.test(native)) return { name: 'DECIMAL', precision: 38, scale: 10 };
  return { name: 'CLOB' };
}

/** The type that introspection reports for a column of this type. */
export function storedType(type: ColumnType): ColumnType {
  const plain = plainType(type);
  if (plain.name === 'TINYINT') return { name: 'SMALLINT' };
  return plain.name === 'VARBINARY' ? { name: 'BLOB' } : plain;
}

/** Whether the server can change one native type to the other without touching a row. */
export function widensInPlace(fromNative: string, toNative: string): boolean {
  const [from, to] = [exactType(fromNative), exactType(toNative)];
  if (from?.name === 'VARCHAR') return to?.name === 'CLOB' || (to?.name === 'VARCHAR' && to.length >= from.length);
  return (
    from?.name === 'DECIMAL' && to?.name === 'DECIMAL' && to.scale === from.scale && to.precision >= from.precision
  );
}
