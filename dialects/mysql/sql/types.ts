import { formatType, parseType } from '../../../src/model/column-type.js';
import type { Column, ColumnType } from '../../../src/model/schema.js';
import { parseDefinition } from '../../../src/sql/column-definition.js';
import { type NativeNames, plainType } from '../../shared/sql/plain-type.js';
import { lexicon } from './lexicon.js';

const zonedTimeLength = '23:59:59.999999+08:00'.length;

/** Maps the types that MySQL stores alike to the one that introspection reports. */
export function normalizeType(type: ColumnType): ColumnType {
  if (type.name === 'TIME_WITH_TIMEZONE') return { name: 'VARCHAR', length: zonedTimeLength };
  return type.name === 'TIMESTAMP_WITH_TIMEZONE' ? { name: 'TIMESTAMP' } : plainType(type);
}

// DATETIME, because MySQL's TIMESTAMP ends in 2038, follows the session's time zone and may update itself.
const nativeNames: Partial<Record<ColumnType['name'], string>> = {
  BOOLEAN: 'TINYINT(1)',
  INTEGER: 'INT',
  CLOB: 'LONGTEXT',
  BLOB: 'LONGBLOB',
  TIME: 'TIME(6)',
  TIMESTAMP: 'DATETIME(6)',
} satisfies NativeNames<'JSON'>;

export function typeSql(type: ColumnType): string {
  const stored = normalizeType(type);
  return nativeNames[stored.name] ?? formatType(stored);
}

/** Kept outside the row, with no literal default and no place in a key. */
export function isLarge(type: ColumnType): boolean {
  return ['CLOB', 'BLOB', 'JSON'].includes(normalizeType(type).name);
}

export function hasCollation(type: ColumnType): boolean {
  return ['CHAR', 'VARCHAR', 'CLOB'].includes(normalizeType(type).name);
}

/** A type's name, its arguments, and UNSIGNED or the ZEROFILL that implies it. */
const typeParts =
  /^(\w+)(?:\s+(?:precision|varying))?(?:\s*\(((?:'(?:[^']|'')*'|[^')])*)\))?(\s*\b(?:unsigned|zerofill)\b)?/is;

/** The type that a column is created with, without attributes such as its collation. */
export function nativeType({ type, definition }: Column): string {
  if (definition === undefined) return typeSql(type);
  return typeParts.exec(parseDefinition(definition, lexicon).type)?.[0].trim() ?? definition;
}

export function definedType(definition: string): ColumnType | undefined {
  return nearestType(parseDefinition(definition, lexicon).type);
}

/** What a column really holds, which a `column_definition` decides. */
export function effectiveType({ type, definition }: Column): ColumnType {
  return (definition === undefined ? undefined : definedType(definition)) ?? normalizeType(type);
}

/** The smallest of hope-db's types that holds the values of one of MySQL's. */
export function nearestType(sql: string): ColumnType | undefined {
  const [, word = '', size, unsigned] = typeParts.exec(sql) ?? [];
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
