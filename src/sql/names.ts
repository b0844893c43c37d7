const quoted = /'[^']*'|`((?:[^`]|``)+)`|"((?:[^"]|"")+)"/g;

/** The quoted names in SQL, in either style, outside its strings. */
export function quotedNamesIn(sql: string): string[] {
  return [...sql.matchAll(quoted)].flatMap(
    ([, backticked, plain]) => backticked?.replaceAll('``', '`') ?? plain?.replaceAll('""', '"') ?? [],
  );
}

export function wordsOf(text: string): string[] {
  return text.match(/[\p{L}\p{N}_$]+/gu) ?? [];
}

/** All that might be a name in SQL. */
export function namesIn(sql: string): string[] {
  return [...new Set([...wordsOf(sql), ...quotedNamesIn(sql)])];
}
