import { familyOf } from '../../../src/model/column-type.js';
import { parseLiteral } from '../../../src/model/literal.js';
import type { ColumnDefault, ColumnType } from '../../../src/model/schema.js';
import type { CatalogColumn } from '../../api/catalog.js';
import { sameSql, tokensOf, unquote } from '../sql/lexicon.js';
import { now } from '../sql/syntax.js';
import { type ColumnText, hasClause, type TableText } from '../sql/table-text.js';
import { readType } from '../sql/types.js';
import type { ColumnRow } from './queries.js';

/** A primary key that needs no index is the rowid, which numbers rows with or without AUTOINCREMENT. */
export function catalogColumns(rows: readonly ColumnRow[], table: TableText, keyHasIndex: boolean): CatalogColumn[] {
  return rows.map((row, at) => {
    const base = { name: row.name, nativeType: row.type, nullable: !row.required && row.pk === 0 };
    if (row.pk > 0 && !keyHasIndex) return { ...base, type: { name: 'BIGINT' }, generated: { strategy: 'identity' } };

    const { type, exact } = readType(row.type);
    const written = row.default === null || /^null$/i.test(row.default) ? undefined : row.default;
    const value = written === undefined ? undefined : readDefault(written, type);
    const text = table.columns[at];
    const isDeclarable =
      exact && (written === undefined || value !== undefined) && !(text && hasClause(text, 'computed'));
    return {
      ...base,
      type,
      ...(value && { default: value }),
      ...(text && !isDeclarable && { definition: definitionFrom(text) }),
    };
  });
}

function definitionFrom({ type, clauses }: ColumnText): string {
  const own = clauses.filter(({ kind }) => ['nullability', 'default', 'collate', 'computed'].includes(kind));
  // A column without a type stores values as a BLOB column does.
  return [type || 'BLOB', ...own.map(({ sql }) => sql)].join(' ');
}

function readDefault(sql: string, type: ColumnType): ColumnDefault | undefined {
  const family = familyOf(type);
  if (['date', 'time', 'zonedTime', 'timestamp'].includes(family)) {
    const forms = [now(type), ...(family === 'timestamp' ? ['CURRENT_TIMESTAMP', "(datetime('now'))"] : [])];
    if (forms.some((form) => sameSql(form, sql) || sameSql(form, `(${sql})`))) return { kind: 'now' };
  }
  if (family === 'bytes') {
    const hex = /^x'([0-9a-f]*)'$/i.exec(sql)?.[1];
    return hex === undefined ? undefined : { kind: 'literal', value: hex.toLowerCase() };
  }
  const number = /^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(sql) || (family === 'boolean' && /^(true|false)$/i.test(sql));
  const text = number ? sql.toLowerCase().replace('9e999', 'Infinity') : readString(sql);
  const value = text === undefined || family === 'text' ? text : parseLiteral(text, type);
  return value === undefined ? undefined : { kind: 'literal', value };
}

/** The inverse of `text`, which joins strings and `char(n)`. */
function readString(sql: string): string | undefined {
  const tokens = tokensOf(sql);
  const shape = tokens.map(({ text, key }) => (text.startsWith("'") ? "'" : key || '?')).join('');
  if (!/^'(\|\|CHAR\(\d{1,2}\)\|\|')*$/.test(shape)) return undefined;
  return tokens
    .map((token, at) => {
      if (token.kind === 'quoted') return unquote(token);
      return tokens[at - 1]?.key === '(' ? String.fromCharCode(Number(token.text)) : '';
    })
    .join('');
}
