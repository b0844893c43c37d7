import { tokenize } from '../../../src/sql/tokens.js';
import { lexicon } from './lexicon.js';

/** Those of the stored column names that an expression uses. A function or type of the same name does not count. */
export function columnsNamedIn(expression: string, columns: readonly string[]): string[] {
  const tokens = [...tokenize(expression, lexicon)];
  const names = tokens.flatMap(({ kind, text }, at) => {
    if (tokens[at + 1]?.key === '(' || tokens[at - 1]?.key === ':') return [];
    if (kind === 'word') return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
    return text.startsWith('"') ? text.slice(1, -1).replaceAll('""', '"') : [];
  });
  return columns.filter((column) => names.includes(column));
}
