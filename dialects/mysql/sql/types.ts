import { storedValues } from '../../../src/diff/enums.js';
import { baseOf, formatType } from '../../../src/model/column-type.js';
import type { Column, ColumnType } from '../../../src/model/schema.js';
import { parseDefinition } from '../../../src/sql/column-definition.js';
import { type NativeNames, plainType } from '../../shared/sql/plain-type.js';
import { lexicon } from './lexicon.js';
import { declarableType, nearestType, typeKey, typeParts } from './native-types.js';
import { text } from './strings.js';

export const uuidLength = 36;
const zonedTimeLength = '23:59:59.999999+08:00'.length;

/** Maps the types that MySQL stores alike to the one that introspection reports. */
export function normalizeType(type: ColumnType): ColumnType {
  if (type.native !== undefined) return declarableType(typeKey(type.native));
  if (type.arrayOf) return { name: 'JSON' };
  // MariaDB's own UUID is missing before 10.7, and later refuses some values that other engines take.
  if (type.name === 'UUID') return { name: 'CHAR', length: uuidLength };
  if (type.name === 'TIME_WITH_TIMEZONE') return { name: 'VARCHAR', length: zonedTimeLength };
  return type.name === 'TIMESTAMP_WITH_TIMEZONE' ? { ...type, name: 'TIMESTAMP' } : plainType(type);
}

// DATETIME, because MySQL's TIMESTAMP ends in 2038, follows the session's time zone and may update itself.
const nativeNames: Partial<Record<ColumnType['name'], string>> = {
  BOOLEAN: 'TINYINT(1)',
  INTEGER: 'INT',
  CLOB: 'LONGTEXT',
  BLOB: 'LONGBLOB',
  TIME: 'TIME(6)',
  TIMESTAMP: 'DATETIME(6)',
} satisfies NativeNames<'JSON' | 'UUID'>;

export function typeSql(type: ColumnType): string {
  if (type.native !== undefined) return type.native;
  const stored = normalizeType(type);
  const sql = nativeNames[stored.name] ?? formatType(baseOf(stored));
  if (stored.timePrecision !== undefined) return sql.replace('(6)', placesSql(stored));
  return stored.unsigned ? `${sql} UNSIGNED` : sql;
}

/** The decimal places of a time, as they follow the name of its type or of a function: `(3)`, or nothing for none. */
export function placesSql(type: ColumnType): string {
  const { timePrecision = 6 } = type.native === undefined ? type : normalizeType(type);
  return timePrecision === 0 ? '' : `(${timePrecision})`;
}

/** A column's type, with a native enum as the native type that it is. */
export function storedType({ type, enum: values }: Pick<Column, 'type' | 'enum'>): ColumnType {
  if (values?.native === undefined) return type;
  const labels = [...new Set(storedValues(values))];
  return { name: 'VARCHAR', length: 255, native: `ENUM(${labels.map(text).join(', ')})` };
}

/** MySQL's own TIMESTAMP, which it converts from and to the session's time zone. */
export function followsSessionZone({ native = '' }: ColumnType): boolean {
  return /^\s*timestamp\b/i.test(native);
}

/** Kept outside the row, with no literal default and no place in a key. */
export function isLarge(type: ColumnType): boolean {
  return ['CLOB', 'BLOB', 'JSON'].includes(normalizeType(type).name);
}

export function hasCollation(type: ColumnType): boolean {
  const { name, native = '' } = normalizeType(type);
  return ['CHAR', 'VARCHAR', 'CLOB'].includes(name) && !native.startsWith('inet');
}

/** The type that a column is created with, without attributes such as its collation. */
export function nativeType(column: Column): string {
  const { definition } = column;
  if (definition === undefined) return typeSql(storedType(column));
  return typeParts.exec(parseDefinition(definition, lexicon).type)?.[0].trim() ?? definition;
}

export function definedType(definition: string): ColumnType | undefined {
  return nearestType(parseDefinition(definition, lexicon).type);
}

/** What a column really holds, which a `column_definition` decides. */
export function effectiveType(column: Column): ColumnType {
  const { definition } = column;
  return (definition === undefined ? undefined : definedType(definition)) ?? normalizeType(storedType(column));
}
