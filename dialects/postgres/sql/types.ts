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
  UUID: 'uuid',
};

/** What holds every value of the unsigned type. A TINYINT's `smallint` does already. */
const unsignedNames: Partial<typeof typeNames> = { SMALLINT: 'integer', INTEGER: 'bigint', BIGINT: 'numeric(20,0)' };

export function typeSql(type: ColumnType): string {
  if (type.native !== undefined) return type.native;
  if (type.arrayOf) return `${typeSql(type.arrayOf)}[]`;
  const name = (type.unsigned && unsignedNames[type.name]) ?? typeNames[type.name];
  if (type.timePrecision !== undefined) return `${name}(${type.timePrecision})`;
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
  if (type.arrayOf) return { ...type, arrayOf: storedType({ ...type.arrayOf, fixed: undefined }) };
  const plain = plainType(type);
  if (plain.name === 'TINYINT' && !plain.unsigned) return { name: 'SMALLINT' };
  return plain.name === 'VARBINARY' ? { name: 'BLOB', ...(plain.native && { native: plain.native }) } : plain;
}
