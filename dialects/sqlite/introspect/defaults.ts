import { familyOf } from '../../../src/model/column-type.js';
import { parseLiteral } from '../../../src/model/literal.js';
import type { ColumnDefault, ColumnType } from '../../../src/model/schema.js';
import { sameSql, tokensOf, unquote } from '../sql/lexicon.js';
import { now } from '../sql/syntax.js';

/** A literal or the current time, from a default without its outer parentheses. Undefined for any other. */
export function readDefault(sql: string, type: ColumnType): ColumnDefault | undefined {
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
