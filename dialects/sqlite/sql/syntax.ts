import { familyOf } from '../../../src/model/column-type.js';
import type { Column, ColumnType } from '../../../src/model/schema.js';
import { withoutOuterParentheses } from '../../../src/sql/expression.js';
import type { SqlSyntax } from '../../api/dialect.js';
import { lexicon } from './lexicon.js';
import { asStored } from './stored-numbers.js';
import { declaredType, isWideDecimal } from './types.js';

export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteAll(names: readonly string[]): string {
  return names.map(quote).join(', ');
}

export function text(value: string): string {
  const quoted = `'${value.replaceAll("'", "''")}'`;
  // A NUL ends SQL text, and the sqlite3 client drops a carriage return at the end of a line.
  const escaped = quoted.replace(/[\0\r]/g, (char) => `' || char(${char.charCodeAt(0)}) || '`);
  return escaped === quoted ? quoted : `(${escaped})`;
}

function literal(value: string, type: ColumnType): string {
  switch (familyOf(type)) {
    case 'boolean':
      return value === 'true' ? '1' : '0';
    case 'float':
      return value.replace('Infinity', '9e999');
    case 'integer':
    case 'decimal':
      return isWideDecimal(type) ? text(value) : value;
    case 'bytes':
      return `X'${value}'`;
    case 'timestamp':
      return text(value.includes('.') ? value.replace(/000$/, '') : `${value}.000`);
    case 'text':
    case 'json':
    case 'uuid':
    case 'date':
    case 'time':
    case 'zonedTime':
      return text(value);
  }
}

export function now(type: ColumnType): string {
  const family = familyOf(type);
  if (family === 'date') return 'CURRENT_DATE';
  if (family === 'time') return 'CURRENT_TIME';
  if (family === 'zonedTime') return `(strftime('%H:%M:%S+00:00', 'now'))`;
  const moment = `strftime('%Y-%m-%d %H:%M:%f', 'now')`;
  const { timePrecision: places = 3 } = type;
  return places < 3 ? `(substr(${moment}, 1, ${20 + places}) || '${'0'.repeat(3 - places)}')` : `(${moment})`;
}

function defaultValue({ default: given, type }: Column): string | undefined {
  if (!given) return undefined;
  if (given.kind === 'sql') return `(${asStored(withoutOuterParentheses(given.sql), type)})`;
  return given.kind === 'now' ? now(type) : literal(given.value, type);
}

export const syntax: SqlSyntax = {
  lexicon,
  fold: (name) => name,
  foldName: ({ name }) => ({ name }),
  quote,
  qualify: ({ name }) => quote(name),
  text,
  literal,
  defaultValue,
  type: declaredType,
  parameter: () => '?',
  tableOptions: '',
};
