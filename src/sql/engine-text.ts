import { type Lexicon, type Token, tokenize } from './tokens.js';

/** The dialects that a SQL file can be written in. */
export const fileDialects = ['postgres', 'mysql', 'mariadb', 'sqlite'] as const;
export type FileDialect = (typeof fileDialects)[number];

const mysql: Lexicon = { backticks: true, backslashEscapes: true, hashComments: true };

/** `diff` reads the files of every dialect, and loads no engine to do so. */
export const lexicons: Readonly<Record<FileDialect, Lexicon>> = {
  postgres: { escapeStrings: true, dollarQuotes: true, nestedComments: true },
  mysql,
  mariadb: mysql,
  sqlite: { backticks: true, brackets: true },
};

export function tokensIn(sql: string, dialect: FileDialect): Token[] {
  return [...tokenize(sql, lexicons[dialect])];
}

const nameQuotes: Readonly<Record<FileDialect, string>> = { postgres: '"', mysql: '`', mariadb: '`', sqlite: '"`[' };

/** The name that a token spells, as the engine stores it. Undefined for a string or a symbol. */
export function nameOf(token: Token | undefined, dialect: FileDialect): string | undefined {
  if (token?.kind === 'word') {
    return dialect === 'postgres' ? token.text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : token.text;
  }
  return token?.kind === 'quoted' && nameQuotes[dialect].includes(token.text.charAt(0)) ? unquoted(token) : undefined;
}

/** What is between a token's quotes. */
export function unquoted({ text }: Token): string {
  const mark = text.charAt(0);
  if (mark === '$') {
    const tag = text.indexOf('$', 1) + 1;
    return text.slice(tag, -tag);
  }
  if (/^e'/i.test(text))
    return text.slice(2, -1).replace(/\\(.)|''/gs, (_, next = "'") => ('nrt'.includes(next) ? '\n' : next));
  return text.slice(1, -1).replaceAll(mark + mark, mark);
}

/** Equal for tokens that differ only in spacing, comments and the case of words. */
export function spellingOf(tokens: readonly Token[]): string {
  return tokens.map(({ key, text }) => key || text).join(' ');
}

/** Cuts tokens before each one outside parentheses and brackets that `starts` a piece. */
export function cutBefore(tokens: readonly Token[], starts: (at: number) => boolean): Token[][] {
  const pieces: Token[][] = [[]];
  let depth = 0;
  for (const [at, token] of tokens.entries()) {
    if (depth === 0 && starts(at)) pieces.push([]);
    if (token.key === '(' || token.key === '[') depth++;
    if (token.key === ')' || token.key === ']') depth--;
    pieces.at(-1)?.push(token);
  }
  return pieces;
}
