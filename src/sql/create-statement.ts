import { textOf } from './clauses.js';
import { type FileDialect, nameOf, tokensIn } from './engine-text.js';
import type { Token } from './tokens.js';

const everywhere = ['view', 'trigger'] as const;
const routines = ['function', 'procedure'] as const;

/** What a SQL file can create on each engine. */
export const objectKinds = {
  postgres: [
    ...routines,
    ...everywhere,
    'aggregate',
    'materialized view',
    'extension',
    'sequence',
    'domain',
    'type',
    'index',
    'rule',
    'policy',
  ],
  mysql: [...routines, ...everywhere],
  mariadb: [...routines, ...everywhere, 'sequence'],
  sqlite: everywhere,
} as const;
export type ObjectKind = (typeof objectKinds)[FileDialect][number];

/** A name as the engine stores it. */
export interface StoredName {
  readonly schema?: string;
  readonly name: string;
}

/** What the head of a CREATE statement says. */
export interface CreateStatement {
  readonly kind: ObjectKind;
  readonly name: StoredName;
  /** The table or view of a trigger, index, rule or policy. */
  readonly on?: StoredName;
  /** `name` and `on` as they were written. */
  readonly nameSql: string;
  readonly onSql?: string;
  /** What stands between CREATE and the name, without OR REPLACE and IF NOT EXISTS. */
  readonly head: string;
  /** Where the text after the name starts, and its tokens. */
  readonly nameEnd: number;
  readonly rest: readonly Token[];
}

const modifiers = new Set(['RECURSIVE', 'CONSTRAINT', 'UNIQUE', 'UNLOGGED', 'MATERIALIZED']);
const beforeOwner: Partial<Record<ObjectKind, string>> = { trigger: 'ON', index: 'ON', policy: 'ON', rule: 'TO' };

/** Undefined unless the statement creates something of the dialect's `objectKinds`, with a name. */
export function readCreate(sql: string, dialect: FileDialect): CreateStatement | undefined {
  const tokens = tokensIn(sql, dialect);
  const keys = (from: number, count: number): string =>
    tokens
      .slice(from, from + count)
      .map(({ key }) => key)
      .join(' ');
  if (keys(0, 1) !== 'CREATE') return undefined;
  const start = keys(1, 2) === 'OR REPLACE' ? 3 : 1;
  const at = pastModifiers(tokens, start);
  const noun = (keys(at - 1, 1) === 'MATERIALIZED' ? keys(at - 1, 2) : keys(at, 1)).toLowerCase();
  const kind = objectKinds[dialect].find((known) => known === noun);

  let first = keys(at, 2) === 'INDEX CONCURRENTLY' ? at + 2 : at + 1;
  if (keys(first, 3) === 'IF NOT EXISTS') first += 3;
  const name = dottedName(tokens, first, dialect);
  if (!kind || !name || keys(first, 1) === 'ON') return undefined;
  const rest = tokens.slice(first + name.tokens.length);
  const head = textOf(sql, tokens.slice(start, at + 1));
  const statement = {
    kind,
    name: name.stored,
    nameSql: textOf(sql, name.tokens),
    head,
    nameEnd: name.tokens.at(-1)?.end ?? 0,
    rest,
  };
  if (!beforeOwner[kind]) return statement;

  const keyword = rest.findIndex(({ key }) => key === beforeOwner[kind]);
  const on = keyword >= 0 && dottedName(rest, keyword + (rest[keyword + 1]?.key === 'ONLY' ? 2 : 1), dialect);
  return on ? { ...statement, on: on.stored, onSql: textOf(sql, on.tokens) } : undefined;
}

function pastModifiers(tokens: readonly Token[], start: number): number {
  for (let at = start; ; ) {
    const [key = '', next] = [tokens[at]?.key, tokens[at + 1]?.key];
    if (modifiers.has(key) || (key === 'AGGREGATE' && next === 'FUNCTION')) at++;
    else if (key === 'ALGORITHM' || (key === 'SQL' && next === 'SECURITY')) at += 3;
    else if (key === 'DEFINER') at = pastAccount(tokens, at + 2);
    else return at;
  }
}

/** `app`, `'app'@'%'`, `app@10.0.0.1` or `CURRENT_USER()`. */
function pastAccount(tokens: readonly Token[], start: number): number {
  let at = start + 1;
  while (['@', '.', '-', '('].includes(tokens[at]?.key ?? '')) at += 2;
  return at;
}

/** The name of one or more parts that starts at a token. */
export function dottedName(
  tokens: readonly Token[],
  start: number,
  dialect: FileDialect,
): { stored: StoredName; tokens: Token[] } | undefined {
  let last = start;
  while (tokens[last + 1]?.key === '.') last += 2;
  const name = nameOf(tokens[last], dialect);
  const schema = last > start ? nameOf(tokens[last - 2], dialect) : undefined;
  if (name === undefined) return undefined;
  return { stored: schema === undefined ? { name } : { schema, name }, tokens: tokens.slice(start, last + 1) };
}
