import { tokensOf, unquote } from './lexicon.js';

/** Any other must be registered on each connection, which better-sqlite3 cannot do. */
export const collations = ['BINARY', 'NOCASE', 'RTRIM'];

/** The collation that SQL names, if SQLite has it. */
export function collationNamed(sql: string): string | undefined {
  const [name, ...rest] = tokensOf(sql).map((token) => unquote(token).toUpperCase());
  return rest.length === 0 ? collations.find((collation) => collation === name) : undefined;
}
