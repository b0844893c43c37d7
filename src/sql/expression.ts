import { type Lexicon, lexiconFor, type Token, tokenize } from './tokens.js';

/**
 * SQL in which `{NAME}` stands for a column of the same table, outside strings and comments. In a proto the name is a
 * field's, and in a Schema a column's. A character of the name that SQL might read is written as `%` and its hex code.
 */
export type Expression = string;

export interface Placeholder {
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

export function placeholder(name: string): Expression {
  const hex = (character: string): string => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `{${name.replace(/[^\w\u0080-\uffff]/g, hex)}}`;
}

const placeholderText = /\{((?:[\w\u0080-\uffff]|%[\da-f]{2})*)\}/y;

export function placeholdersIn(expression: Expression): Placeholder[] {
  if (!expression.includes('{')) return [];
  return [...tokenize(expression, lexiconFor(expression))].flatMap(({ key, start }) => {
    placeholderText.lastIndex = start;
    const encoded = key === '{' ? placeholderText.exec(expression)?.[1] : undefined;
    if (encoded === undefined) return [];
    const name = encoded.replace(/%(..)/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
    return { name, start, end: placeholderText.lastIndex };
  });
}

/** Each name once, in the order of first use. */
export function columnsIn(...expressions: readonly (Expression | undefined)[]): string[] {
  return [...new Set(expressions.flatMap((expression = '') => placeholdersIn(expression).map(({ name }) => name)))];
}

/** Puts SQL, such as the quoted name, in the place of each column. The result may be followed by more SQL on its line. */
export function expressionSql(expression: Expression, sqlOf: (column: string) => string): string {
  const sql = replaced(expression, sqlOf);
  return /(--|#)[^\n]*$/.test(sql) ? `${sql}\n` : sql;
}

export function withColumnsRenamed(expression: Expression, newName: (column: string) => string): Expression {
  return replaced(expression, (column) => placeholder(newName(column)));
}

function replaced(expression: Expression, replacement: (column: string) => string): string {
  return placeholdersIn(expression).reduceRight(
    (text, { name, start, end }) => text.slice(0, start) + replacement(name) + text.slice(end),
    expression,
  );
}

/** An expression as an engine prints it, with a placeholder for each name in it that is one of `columns`. */
export function expressionFrom(sql: string, columns: readonly string[], lexicon: Lexicon): Expression {
  const tokens = [...tokenize(sql, lexicon)];
  const columnAt = (token: Token, at: number): string | undefined => {
    const [previous, next] = [tokens[at - 1]?.key, tokens[at + 1]];
    // A function, a qualifier, a type or a collation may be called as a column is.
    if (next?.key === '(' || next?.key === '.' || [':', 'AS', 'COLLATE'].includes(previous ?? '')) return undefined;
    if (token.kind === 'word' && next?.text.startsWith("'")) return undefined;
    if (phrases.some((phrase) => isInPhrase(tokens, at, phrase))) return undefined;
    if (keywords.includes(token.key) || previous === 'NULLS') return undefined;
    if (token.key === 'END' && tokens.some(({ key }) => key === 'CASE')) return undefined;
    const name = token.kind === 'word' ? token.text : quotedName(token.text, lexicon);
    return columns.find((column) => column === name) ?? columns.find((it) => it.toLowerCase() === name?.toLowerCase());
  };
  return tokens.reduceRight((text, token, at) => {
    const column = columnAt(token, at);
    return column === undefined ? text : text.slice(0, token.start) + placeholder(column) + text.slice(token.end);
  }, sql);
}

/** A column of such a name is always in quotes. */
const keywords = 'AND OR NOT NULL IS IN CASE WHEN THEN ELSE FROM ASC DESC'.split(' ');

/** SQL's own words, any of which may also be the name of a column. `*` is any token. */
const phrases = [
  'WITH TIME ZONE',
  'WITHOUT TIME ZONE',
  'AT TIME ZONE',
  'CHARACTER VARYING',
  'DOUBLE PRECISION',
  'EXTRACT ( * FROM',
].map((phrase) => phrase.split(' '));

function isInPhrase(tokens: readonly Token[], at: number, phrase: readonly string[]): boolean {
  const startsAt = (start: number): boolean => phrase.every((key, n) => key === '*' || key === tokens[start + n]?.key);
  return phrase.some((_, offset) => startsAt(at - offset));
}

function quotedName(text: string, { backslashEscapes }: Lexicon): string | undefined {
  const quote = text.charAt(0);
  // On MySQL, double quotes make a string.
  if (!(backslashEscapes ? '`' : '"`[').includes(quote) || text.length < 2) return undefined;
  return quote === '[' ? text.slice(1, -1) : text.slice(1, -1).replaceAll(quote + quote, quote);
}

/** Whether two expressions differ at most in spaces, comments, outer parentheses and the letter case of words. */
export function sameExpression(a: Expression | undefined, b: Expression | undefined): boolean {
  if (a === undefined || b === undefined) return a === b;
  const [first, second] = [bareTokens(a), bareTokens(b)];
  const textOf = (token?: Token): string | undefined => token && (token.key || token.text);
  return first.length === second.length && first.every((token, at) => textOf(token) === textOf(second[at]));
}

/** `(a > 0)` gives `a > 0`, and `(a) + (b)` stays. */
export function withoutOuterParentheses(expression: Expression): Expression {
  const tokens = bareTokens(expression);
  return expression.slice(tokens[0]?.start, tokens.at(-1)?.end);
}

function bareTokens(expression: Expression): Token[] {
  let tokens = [...tokenize(expression, lexiconFor(expression))];
  while (tokens[0]?.key === '(' && closingAt(tokens, 0) === tokens.length - 1) tokens = tokens.slice(1, -1);
  return tokens;
}

/** The position of the parenthesis that closes the one at `opening`, or -1. */
export function closingAt(tokens: readonly Token[], opening: number): number {
  let depth = 0;
  return tokens.findIndex(({ key }, at) => {
    if (at >= opening) depth += Number(key === '(') - Number(key === ')');
    return at >= opening && depth === 0;
  });
}
