import { type Expression, expressionSql } from './expression.js';
import { lexiconFor, tokenize } from './tokens.js';

const cast = / : : (?:\w+ \. )?\w+(?: VARYING| PRECISION)?(?: \( [\d ,]+\))?(?: WITH(?:OUT)? TIME ZONE)?(?: \[ \])?/g;
const needlessParentheses = / \( (\w+|ARRAY \[[^[\]]*\]) \)/g;

/**
 * An expression without what changes when its columns are renamed, or its database is dumped and restored: PostgreSQL
 * then moves casts and their parentheses, and MySQL names another character set before each string. A column is given
 * as its position in `columns`.
 */
export function shapeOfExpression(expression: Expression, columns: readonly string[]): string {
  const lowered = columns.map((name) => name.toLowerCase());
  const sql = expressionSql(expression, (name) => ` COLUMN_${lowered.indexOf(name.toLowerCase()) + 1} `);
  const tokens = [...tokenize(sql, lexiconFor(sql))];
  const words = tokens
    .filter(({ key }, at) => !(key.startsWith('_') && tokens[at + 1]?.kind === 'quoted'))
    .map(({ key, text }) => key || `x${Buffer.from(text).toString('hex')}`);

  let shape = ` ${words.join(' ')}`.replace(cast, '');
  for (let previous = ''; shape !== previous; ) [previous, shape] = [shape, shape.replace(needlessParentheses, ' $1')];
  return shape;
}
