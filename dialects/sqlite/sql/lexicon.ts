import { ownPrefix } from '../../../src/model/own-names.js';
import { lexicons } from '../../../src/sql/engine-text.js';
import { type Lexicon, type Token, tokenize } from '../../../src/sql/tokens.js';

export const lexicon: Lexicon = lexicons.sqlite;

export function tokensOf(sql: string): Token[] {
  return [...tokenize(sql, lexicon)];
}

/** A name's caseless form, equal for names that SQLite cannot tell apart. It ignores the case of ASCII letters only. */
export function caseless(name: string): string {
  return /^[ -~]*$/.test(name) ? name.toLowerCase() : name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

export function sameIdentifier(a: string, b: string): boolean {
  return a.length === b.length && caseless(a) === caseless(b);
}

export function includesIdentifier(names: readonly string[], name: string): boolean {
  return names.some((candidate) => sameIdentifier(candidate, name));
}

export function sameIdentifiers(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((name, at) => sameIdentifier(name, b[at] ?? ''));
}

export function hasKeyword(tokens: readonly Token[], ...keywords: string[]): boolean {
  return tokens.some(({ key }) => keywords.includes(key));
}

export function unquote({ kind, text }: Token): string {
  if (kind !== 'quoted') return text;
  const [mark, inner] = [text.charAt(0), text.slice(1, -1)];
  return mark === '[' ? inner : inner.replaceAll(mark + mark, mark);
}

/** The keywords that are names only in quotes. */
const reserved = new Set(
  `ADD ALL ALTER AND AS AUTOINCREMENT BETWEEN CASE CHECK COLLATE COMMIT CONSTRAINT CREATE DEFAULT DEFERRABLE DELETE
  DISTINCT DROP ELSE ESCAPE EXCEPT EXISTS FOREIGN FROM GROUP HAVING IN INDEX INSERT INTERSECT INTO IS ISNULL JOIN LIMIT
  NOT NOTHING NOTNULL NULL ON OR ORDER PRIMARY REFERENCES RETURNING SELECT SET TABLE THEN TO TRANSACTION UNION UNIQUE
  UPDATE USING VALUES WHEN WHERE`.split(/\s+/),
);

/** The token as a caseless name, unless it is a string, a symbol or a reserved word. */
export function identifierOf(token: Token | undefined): string | undefined {
  if (!token || token.kind === 'symbol' || token.text.startsWith("'") || reserved.has(token.key)) return undefined;
  return caseless(unquote(token));
}

/** The token as the caseless name of a column, unless its neighbours show it to be something else. */
export function columnAt(tokens: readonly Token[], at: number): string | undefined {
  const [previous, key, next] = [tokens[at - 1], tokens[at]?.key ?? '', tokens[at + 1]?.key];
  const followsValue =
    previous !== undefined &&
    (previous.key === ')' || previous.kind === 'quoted' || identifierOf(previous) !== undefined);
  const isKeyword = ['ASC', 'DESC', 'END'].includes(key) && (followsValue || previous?.key === ';');
  const isOtherName = next === '(' || next === '.' || ['AS', 'COLLATE', 'CONSTRAINT'].includes(previous?.key ?? '');
  return (isKeyword && !['OF', 'BY'].includes(previous?.key ?? '')) || isOtherName
    ? undefined
    : identifierOf(tokens[at]);
}

/** `columnAt`, but for the X of `X'00'`, which a stored Catalog counts among the columns that a part may use. */
export function certainColumnAt(tokens: readonly Token[], at: number): string | undefined {
  return tokens[at]?.key === 'X' && tokens[at + 1]?.text.startsWith("'") ? undefined : columnAt(tokens, at);
}

/** The caseless names that `sql` may use as columns. */
export function columnsIn(sql: string): Set<string> {
  return new Set(tokensOf(sql).flatMap((_, at, tokens) => columnAt(tokens, at) ?? []));
}

/** Whether two pieces of SQL differ only in spacing, comments, case and the quoting of names. */
export function sameSql(a: string, b: string): boolean {
  return a === b || wordsOf(a) === wordsOf(b);
}

/** Equal for SQL that is the same by `sameSql`. */
export function wordsOf(sql: string): string {
  return JSON.stringify(tokensOf(sql).map((token) => identifierOf(token) ?? (token.key || token.text)));
}

/** Replaces those tokens for which `replace` gives text, and leaves all else as it was written. */
export function replaceTokens(
  sql: string,
  replace: (tokens: readonly Token[], at: number) => string | undefined,
): string {
  const tokens = tokensOf(sql);
  return tokens
    .map((token, at) => sql.slice(tokens[at - 1]?.end, token.start) + (replace(tokens, at) ?? token.text))
    .join('');
}

const internalName = new RegExp(`^(${ownPrefix}|sqlite_)`, 'i');

/** Whether a table is hope-db's or SQLite's own. */
export function isInternal(name: string): boolean {
  return internalName.test(name);
}
