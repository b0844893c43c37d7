import { familyOf } from '../../../src/model/column-type.js';
import type { Column, ColumnType } from '../../../src/model/schema.js';
import type { SqlSyntax } from '../../api/dialect.js';
import { lexicon } from './lexicon.js';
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
    case 'integer':
      return value;
    case 'float':
      return value.replace('Infinity', '9e999');
    case 'decimal':
      return isWideDecimal(type) ? text(value) : value;
    case 'bytes':
      return `X'${value}'`;
    case 'timestamp':
      return text(value.includes('.') ? value.replace(/000$/, '') : `${value}.000`);
    case 'text':
    case 'json':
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
  return `(strftime('${family === 'zonedTime' ? '%H:%M:%S+00:00' : '%Y-%m-%d %H:%M:%f'}', 'now'))`;
}

function defaultValue(column: Column): string | undefined {
  if (!column.default) return undefined;
  return column.default.kind === 'now' ? now(column.type) : literal(column.default.value, column.type);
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
