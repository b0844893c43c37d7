import { isUtf8 } from 'node:buffer';
import { type Expression, placeholder, withoutOuterParentheses } from '../../../src/sql/expression.js';
import { withApostrophes } from '../sql/expressions.js';
import { unquote } from '../sql/mentions.js';
import { tokensOf } from '../sql/script.js';
import { stringValue } from '../sql/strings.js';
import type { MysqlVariant } from '../variant.js';

/** A name in backticks, or a string with the character set that the server prints before it. */
const quoted = /`(?:[^`]|``)*`|(_\w+)?'((?:[^'\\]|\\.)*)'/gs;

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

/**
 * An expression as a proto would have it. The server quotes every column, so a bare word is none. The character set
 * that MySQL prints before a string is left out where it is the one that hope-db's sessions have.
 */
export function declaredExpression(sql: string): Expression {
  const tokens = tokensOf(sql);
  const expression = tokens.reduceRight((rest, token, at) => {
    const next = tokens[at + 1];
    let text = token.text;
    if (text.startsWith('`') && next?.key !== '(' && next?.key !== '.' && tokens[at - 1]?.key !== '.')
      text = placeholder(unquote(token));
    else if (text.startsWith("'")) text = text.replace(/\\./gs, (pair) => (pair === "\\'" ? "''" : pair));
    else if (token.key === '_UTF8MB4' && next?.text.startsWith("'")) text = '';
    return rest.slice(0, token.start) + text + rest.slice(token.end);
  }, sql);
  return withoutOuterParentheses(withApostrophes(expression));
}
