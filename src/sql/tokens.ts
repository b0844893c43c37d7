/** Where engines differ in how SQL text falls into tokens. */
export interface Lexicon {
  /** `name` in backticks. */
  readonly backticks?: true;
  /** [name] in square brackets. */
  readonly brackets?: true;
  /** A backslash escapes the next character in '…' and "…". */
  readonly backslashEscapes?: true;
  /** A backslash escapes the next character in E'…' only. */
  readonly escapeStrings?: true;
  /** $tag$…$tag$. */
  readonly dollarQuotes?: true;
  readonly nestedComments?: true;
  /** `#` starts a comment, `--` does only before a space, and a block comment that starts with `!` or `M!` is code. */
  readonly hashComments?: true;
}

export interface Token {
  /** A `word` is a keyword, a bare name or digits; `quoted` is a string or a quoted name. */
  readonly kind: 'word' | 'quoted' | 'symbol';
  readonly text: string;
  /** A word in upper case, or a symbol. Empty for what is quoted, which is never syntax. */
  readonly key: string;
  readonly start: number;
  readonly end: number;
}

const space = /\s+/y;
const word = /[\w\u0080-\uffff][\w$\u0080-\uffff]*/y;
const dollarTag = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const codeComment = /\/\*M?!/y;
const spacedDashes = /--(?:\s|$)/y;

/** The tokens of `sql` without spaces and comments. A quote or comment that is never closed runs to the end. */
export function* tokenize(sql: string, lexicon: Lexicon): Generator<Token> {
  for (let start = 0; start < sql.length; ) {
    const [kind, end] = scan(sql, start, lexicon);
    if (kind !== 'gap') {
      const text = sql.slice(start, end);
      yield { kind, text, key: kind === 'quoted' ? '' : text.toUpperCase(), start, end };
    }
    start = end;
  }
}

const withoutEscapes: Lexicon = { backticks: true, escapeStrings: true, dollarQuotes: true };
const withEscapes: Lexicon = { backticks: true, backslashEscapes: true };

/** For SQL whose engine is not known. A backslash escapes only if a string would otherwise be left open. */
export function lexiconFor(sql: string): Lexicon {
  if (!sql.includes('\\')) return withoutEscapes;
  const lastOfClosed = [...tokenize(`${sql}\n;`, withoutEscapes)].at(-1);
  return lastOfClosed?.key === ';' ? withoutEscapes : withEscapes;
}

function scan(sql: string, at: number, lexicon: Lexicon): [kind: Token['kind'] | 'gap', end: number] {
  const char = sql.charAt(at);
  switch (char) {
    case "'":
    case '"':
      return ['quoted', pastQuote(sql, at, lexicon.backslashEscapes ?? false)];
    case '`':
      if (lexicon.backticks) return ['quoted', pastQuote(sql, at, false)];
      break;
    case '[':
      if (lexicon.brackets) return ['quoted', past(']', sql, at)];
      break;
    case 'E':
    case 'e':
      if (lexicon.escapeStrings && sql[at + 1] === "'") return ['quoted', pastQuote(sql, at + 1, true)];
      break;
    case '$': {
      const end = lexicon.dollarQuotes && pastMatch(dollarTag, sql, at);
      if (end) return ['quoted', past(sql.slice(at, end), sql, end)];
      break;
    }
    case '#':
      if (lexicon.hashComments) return ['gap', past('\n', sql, at)];
      break;
    case '-':
      if (lexicon.hashComments ? pastMatch(spacedDashes, sql, at) : sql[at + 1] === '-')
        return ['gap', past('\n', sql, at)];
      break;
    case '/': {
      if (sql[at + 1] !== '*') break;
      const end = lexicon.nestedComments ? pastNestedComment(sql, at) : past('*/', sql, at + 2);
      return [lexicon.hashComments && pastMatch(codeComment, sql, at) ? 'quoted' : 'gap', end];
    }
  }
  const gapEnd = pastMatch(space, sql, at);
  if (gapEnd) return ['gap', gapEnd];
  const wordEnd = pastMatch(word, sql, at);
  return wordEnd ? ['word', wordEnd] : ['symbol', at + 1];
}

function pastMatch(pattern: RegExp, sql: string, at: number): number | undefined {
  pattern.lastIndex = at;
  return pattern.test(sql) ? pattern.lastIndex : undefined;
}

function past(closer: string, sql: string, from: number): number {
  const found = sql.indexOf(closer, from);
  return found < 0 ? sql.length : found + closer.length;
}

function pastQuote(sql: string, opening: number, backslashEscapes: boolean): number {
  const quote = sql[opening];
  for (let at = opening + 1; at < sql.length; at++) {
    if (backslashEscapes && sql[at] === '\\') at++;
    else if (sql[at] === quote && sql[++at] !== quote) return at;
  }
  return sql.length;
}

function pastNestedComment(sql: string, opening: number): number {
  let depth = 0;
  for (let at = opening; at < sql.length; at++) {
    if (!sql.startsWith('/*', at) && !sql.startsWith('*/', at)) continue;
    depth += sql[at++] === '/' ? 1 : -1;
    if (depth === 0) return at + 1;
  }
  return sql.length;
}
