import { type Lexicon, lexiconFor, tokenize } from './tokens.js';

/** The names in backticks or double quotes, also within a $$ body and a MySQL comment that is code. */
export function quotedNamesIn(sql: string, lexicon: Lexicon): string[] {
  const names: string[] = [];
  for (const { kind, text } of tokenize(sql, lexicon)) {
    if (kind !== 'quoted') continue;
    const mark = text.charAt(0);
    if (mark === '`' || mark === '"') {
      if (text.length > 2) names.push(text.slice(1, -1).replaceAll(mark + mark, mark));
    } else if (mark === '$' || mark === '/') {
      const opener = mark === '$' ? text.indexOf('$', 1) + 1 : 2;
      for (const name of quotedNamesIn(text.slice(opener, -opener), lexicon)) names.push(name);
    }
  }
  return names;
}

/** Every word, even within quotes: a name can be in a string that EXECUTE or PREPARE runs. */
export function wordsOf(text: string): string[] {
  return text.match(/[\p{L}\p{N}_$]+/gu) ?? [];
}

/** All that might be a name in SQL whose engine is not known. */
export function namesIn(sql: string): string[] {
  const lexicons: Lexicon[] = [lexiconFor(sql), { backticks: true, backslashEscapes: true, hashComments: true }];
  return [...new Set([...wordsOf(sql), ...lexicons.flatMap((lexicon) => quotedNamesIn(sql, lexicon))])];
}
