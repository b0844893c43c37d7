import { isUtf8 } from 'node:buffer';
import type { MysqlVariant } from '../variant.js';

/** A name in backticks, or a string with the character set that the server prints before it. */
const quoted = /`(?:[^`]|``)*`|(_\w+)?'((?:[^'\\]|\\.)*)'/gs;
const escaped: Readonly<Record<string, string>> = { 0: '\0', n: '\n', r: '\r', t: '\t', b: '\b', Z: '\x1a' };

/** The expression of a default, generated column, CHECK or index, as SQL that means the same in a utf8mb4 session. */
export function expressionSql(expression: string, variant: MysqlVariant): string {
  if (!variant.escapesExpressions) return expression;
  const sql = expression.replace(/\\(['\\])/g, '$1');
  if (/[\u0100-\uffff]/.test(sql)) return sql;

  // Each byte of the expression has come as one character.
  return sql.replace(quoted, (token: string, charset = '_utf8mb4', body = '') => {
    if (!/[\x80-\xff]/.test(token)) return token;
    if (!charset.startsWith('_utf8'))
      return `${charset} X'${Buffer.from(stringValue(body), 'latin1').toString('hex')}'`;
    const bytes = Buffer.from(token, 'latin1');
    return isUtf8(bytes) ? bytes.toString() : token;
  });
}

/** The value of what stands between the quotes of a string. */
export function stringValue(body: string): string {
  return body.replace(/''|\\(.)/gs, (_, character = "'") => escaped[character] ?? character);
}
