import { baseOf, familyOf, formatType, hasModifiers, parseType } from '../../../src/model/column-type.js';
import type { Column, ColumnType } from '../../../src/model/schema.js';
import { type NativeNames, plainType } from '../../shared/sql/plain-type.js';

/** A double gives back every decimal of up to this many digits. */
export const exactDigits = 15;

/** Half of its values are beyond SQLite's integers. A native type is stored as its own name says. */
export function isWideInteger({ name, unsigned, native }: ColumnType): boolean {
  return name === 'BIGINT' && unsigned === true && native === undefined;
}

/** The type in whose form values are stored. */
export function storedType(type: ColumnType): ColumnType {
  return isWideInteger(type) ? { name: 'DECIMAL', precision: 20, scale: 0 } : type;
}

/** Whether a type is a number that is stored as text, because a double would round it. */
export function isWideDecimal(type: ColumnType): boolean {
  const stored = storedType(type);
  return 'precision' in stored && stored.precision > exactDigits;
}

const nativeNames: Partial<Record<ColumnType['name'], string>> = {
  CLOB: 'TEXT',
  JSON: 'JSON_TEXT',
  UUID: 'UUID_TEXT',
} satisfies NativeNames<'BOOLEAN' | 'INTEGER' | 'BLOB' | 'TIME' | 'TIMESTAMP'>;

/** What is stored as text has TEXT in its type's name, or SQLite would store text that looks like a number as one. */
export function declaredType(type: ColumnType): string {
  if (type.native !== undefined) return type.native;
  if (isWideInteger(type)) return 'UNSIGNED_TEXT';
  if (type.fixed) return formatType(baseOf(type));
  const stored = plainType(type);
  if (isWideDecimal(stored)) return formatType(stored).replace('(', '_TEXT(');
  return nativeNames[stored.name] ?? formatType(stored);
}

/** The nearest of the few type names that a STRICT table allows. */
export function strictType(type: ColumnType): string {
  if (type.native && /^(INT|INTEGER|REAL|TEXT|BLOB|ANY)$/i.test(type.native)) return type.native;
  const family = familyOf(storedType(type));
  if (family === 'boolean' || family === 'integer') return 'INT';
  if (family === 'float' || (family === 'decimal' && !isWideDecimal(type))) return 'REAL';
  return family === 'bytes' ? 'BLOB' : 'TEXT';
}

const synonyms: ReadonlyMap<string, string> = new Map([
  ['TEXT', 'CLOB'],
  ['JSON_TEXT', 'JSON'],
  ['DECIMAL_TEXT', 'DECIMAL'],
  ['INT', 'INTEGER'],
  ['BOOL', 'BOOLEAN'],
  ['REAL', 'DOUBLE'],
  ['DOUBLE PRECISION', 'DOUBLE'],
  ['DATETIME', 'TIMESTAMP'],
  ['NVARCHAR', 'VARCHAR'],
  ['CHARACTER VARYING', 'VARCHAR'],
]);

/**
 * The nearest type to a declared one, among those that need no `hope.db` option. It is `exact` if the name that hope-db
 * gives that type would store values alike.
 */
export function readType(declared: string): { type: ColumnType; exact: boolean } {
  const [, name = '', size = ''] = /^([^(]*?)\s*(\(.*)?$/s.exec(declared.toUpperCase()) ?? [];
  const canonical = (synonyms.get(name) ?? name) + size.replace(/\s/g, '');
  const type = parseType(canonical) ?? parseType(canonical.replace(')', ',0)'));
  if (!type || hasModifiers(type) || type.name === 'UUID') return { type: byAffinity(name), exact: false };
  return { type: plainType(type), exact: isWideDecimal(type) === (name === 'DECIMAL_TEXT') };
}

function byAffinity(name: string): ColumnType {
  if (name.includes('INT')) return { name: 'BIGINT' };
  if (/CHAR|CLOB|TEXT/.test(name)) return { name: 'CLOB' };
  if (/BLOB|BINARY|^$/.test(name)) return { name: 'BLOB' };
  if (/TIMESTAMP|DATETIME/.test(name)) return { name: 'TIMESTAMP' };
  return /REAL|FLOA|DOUB|NUM|DEC/.test(name) ? { name: 'DOUBLE' } : { name: 'CLOB' };
}

/** What SQLite converts the values of a column to, where it can. */
export function affinityOf(declared: string): 'INTEGER' | 'TEXT' | 'BLOB' | 'REAL' | 'NUMERIC' {
  if (/INT/i.test(declared)) return 'INTEGER';
  if (/CHAR|CLOB|TEXT/i.test(declared)) return 'TEXT';
  if (/BLOB|^$/i.test(declared)) return 'BLOB';
  return /REAL|FLOA|DOUB/i.test(declared) ? 'REAL' : 'NUMERIC';
}

/** SQLite has no sequences, so both strategies auto-increment. */
export function autoIncrements({ generated }: Pick<Column, 'generated'>): boolean {
  return generated?.strategy === 'identity' || generated?.strategy === 'sequence';
}
