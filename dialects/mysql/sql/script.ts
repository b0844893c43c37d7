import { type Token, tokenize } from '../../../src/sql/tokens.js';
import { lexicon } from './lexicon.js';

/**
 * The same session whatever the server's defaults. Without NO_AUTO_VALUE_ON_ZERO, making a column auto-increment would
 * renumber the row whose key is 0. NO_ZERO_DATE is left out so that old rows with such dates do not stop a rebuild.
 */
export const sessionSettings: readonly string[] = [
  'SET NAMES utf8mb4',
  "SET SESSION sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION', " +
    "time_zone = '+00:00', foreign_key_checks = 1, unique_checks = 1, sql_safe_updates = 0, autocommit = 1",
];

export function tokensOf(sql: string): Token[] {
  return [...tokenize(sql, lexicon)];
}

const transactional = new Set(['INSERT', 'UPDATE', 'DELETE', 'REPLACE', 'SELECT', 'WITH', 'DO', '(']);

/** Any statement that does more than read or write rows may commit the open transaction implicitly. */
export function isStandalone(statement: string): boolean {
  const [first] = tokenize(statement, lexicon);
  return !transactional.has(first?.key ?? '');
}

export function script(statements: readonly string[]): string {
  return `${[...sessionSettings, ...statements].map(terminated).join('\n\n')}\n`;
}

function terminated(statement: string): string {
  // A terminator on the same line could fall into a comment.
  const endsInComment = /(--|#)[^\n]*$/.test(statement) && tokensOf(statement).at(-1)?.end !== statement.length;
  const gap = endsInComment ? '\n' : '';
  if (!statement.includes(';') || !tokensOf(statement).some(({ key }) => key === ';')) return `${statement}${gap};`;

  let delimiter = '$$';
  while (statement.includes(delimiter)) delimiter += '$';
  return `DELIMITER ${delimiter}\n${statement}\n${delimiter}\nDELIMITER ;`;
}
