import { formatType, parseType } from '../../../src/model/column-type.js';
import type { Column, ColumnType } from '../../../src/model/schema.js';
import { plainType } from '../../shared/sql/plain-type.js';

const zonedTimeLength = '23:59:59.999999+08:00'.length;

/** One of the types that the engine stores alike. */
export function storedType(type: ColumnType): ColumnType {
  if (type.name === 'TIME_WITH_TIMEZONE') return { name: 'VARCHAR', length: zonedTimeLength };
  return type.name === 'TIMESTAMP_WITH_TIMEZONE' ? { name: 'TIMESTAMP' } : plainType(type);
}

// The engine's TIMESTAMP ends in 2038, follows the session's zone and may update itself.
const spellings: Partial<Record<ColumnType['name'], string>> = {
  BOOLEAN: 'TINYINT(1)',
  INTEGER: 'INT',
  CLOB: 'LONGTEXT',
  BLOB: 'LONGBLOB',
  TIME: 'TIME(6)',
  TIMESTAMP: 'DATETIME(6)',
};

export function typeSql(type: ColumnType): string {
  const stored = storedType(type);
  return spellings[stored.name] ?? formatType(stored);
}

/** Kept outside the row, with no literal default and no place in a key. */
export function isLarge(type: ColumnType): boolean {
  return ['CLOB', 'BLOB', 'JSON'].includes(storedType(type).name);
}

export function hasCollation(type: ColumnType): boolean {
  return ['CHAR', 'VARCHAR', 'CLOB'].includes(storedType(type).name);
}

const leadingType = /^\s*(\w+)(?:\s+(?:precision|varying))?\s*(?:\(((?:'(?:[^']|'')*'|[^')])*)\))?(\s+unsigned\b)?/i;

/** The type with which a `column_definition` starts. */
export function typeIn(definition: string): string {
  return leadingType.exec(definition)?.[0].trim() ?? definition;
}

/** What a column really holds, which a `column_definition` decides. */
export function actualType(column: Column): ColumnType {
  return (column.definition === undefined ? undefined : nearestType(column.definition)) ?? storedType(column.type);
}

/** The smallest of our types that holds the values of one of the engine's. */
export function nearestType(nativeType: string): ColumnType | undefined {
  const [, word = '', size, unsigned] = leadingType.exec(nativeType) ?? [];
  const [first, second = 0] = size?.split(',').map(Number) ?? [];
  const name = word.toUpperCase();
  switch (name) {
    case 'BIT':
      return (first ?? 1) === 1 ? { name: 'BOOLEAN' } : { name: 'DECIMAL', precision: 20, scale: 0 };
    case 'TINYINT':
      return { name: first === 1 ? 'BOOLEAN' : unsigned ? 'SMALLINT' : 'TINYINT' };
    case 'SMALLINT':
    case 'YEAR':
      return { name: unsigned ? 'INTEGER' : 'SMALLINT' };
    case 'MEDIUMINT':
      return { name: 'INTEGER' };
    case 'INT':
    case 'INTEGER':
      return { name: unsigned ? 'BIGINT' : 'INTEGER' };
    case 'BIGINT':
      // As a DECIMAL it could not be auto-incremented, which is what most unsigned ones are for.
      return { name };
    case 'FLOAT':
    case 'REAL':
      return { name: 'DOUBLE' };
    case 'DECIMAL':
    case 'NUMERIC':
      return { name: 'DECIMAL', precision: first ?? 10, scale: second };
    case 'CHAR':
    case 'VARCHAR':
      return { name, length: first ?? 1 };
    case 'BINARY':
    case 'VARBINARY':
      return { name: 'VARBINARY', length: first ?? 1 };
    case 'ENUM':
      return { name: 'VARCHAR', length: 255 };
    case 'UUID':
      return { name: 'CHAR', length: 36 };
    case 'DATETIME':
    case 'TIMESTAMP':
      return { name: 'TIMESTAMP' };
    default:
      if (name.endsWith('TEXT') || name === 'SET') return { name: 'CLOB' };
      return name.endsWith('BLOB') ? { name: 'BLOB' } : parseType(name);
  }
}
