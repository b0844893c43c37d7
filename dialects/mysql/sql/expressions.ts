import { type Expression, expressionSql } from '../../../src/sql/expression.js';
import { tokensOf } from './script.js';
import { stringValue, text } from './strings.js';
import { quote } from './syntax.js';

/** Unlike a conversion from bytes, this takes the collation of what it is compared with, as a string does. */
const apostrophe = "left(quote(''),1)";
const spelledOut = /concat\(('[^']*'(?:,left\(quote\(''\),1\),'[^']*')+)\)/g;

/**
 * The SQL of a check, a computation or a key. MySQL stores an apostrophe in a string as `\'`, and then cannot open the
 * table for a session with NO_BACKSLASH_ESCAPES. So there it is spelled without one.
 */
export function storedExpression(expression: Expression, escapesExpressions: boolean): string {
  const sql = expressionSql(expression, quote);
  if (!escapesExpressions) return sql;
  const tokens = tokensOf(sql);
  return tokens.reduceRight((rest, { text: string, start, end }, at) => {
    const pieces = string.startsWith("'") ? stringValue(string.slice(1, -1)).split("'") : [];
    // Only a string may follow `->`, ESCAPE or the name of a character set.
    if (pieces.length < 2 || /(->>?|\bescape|\b_\w+|\bn)\s*$/i.test(sql.slice(tokens[at - 3]?.start, start)))
      return rest;
    return `${rest.slice(0, start)} concat(${pieces.map(text).join(`,${apostrophe},`)})${rest.slice(end)}`;
  }, sql);
}

/** The inverse, for an expression as the server prints it, once it has no character sets before its strings. */
export function withApostrophes(sql: string): string {
  return sql.replace(spelledOut, (_, pieces: string) => pieces.replaceAll(`',${apostrophe},'`, "''"));
}
