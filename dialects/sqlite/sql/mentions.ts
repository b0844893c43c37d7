import type { Token } from '../../../src/sql/tokens.js';
import { caseless, columnAt, identifierOf, tokensOf, unquote } from './lexicon.js';

// SQLite records no dependencies, so what a statement, view or trigger uses is read from its text.

const beforeTable = new Set(['FROM', 'JOIN', 'INTO', 'UPDATE', 'IN']);
const endOfFrom = new Set(['WHERE', 'GROUP', 'ORDER', 'LIMIT', 'WINDOW', 'SELECT', 'VALUES', 'RETURNING', 'SET', ';']);

/** The caseless names of the tables and views that `sql` reads or writes. */
export function tablesIn(sql: string): Set<string> {
  const tokens = tokensOf(sql);
  const local = new Set(
    tokens.flatMap((token, at) => (startsWithClause(tokens, at) ? (identifierOf(token) ?? []) : [])),
  );
  const names = new Set<string>();
  const inFrom = [false];
  let expectsTable = false;
  for (const [at, token] of tokens.entries()) {
    const key = token.key === 'FROM' && tokens[at - 1]?.key === 'DISTINCT' ? '' : token.key;
    const isName = token.kind === 'quoted' || key === 'OR' || (identifierOf(token) && key !== 'WITH' && key !== 'OF');
    if (expectsTable && isName && !local.has(caseless(unquote(token)))) names.add(caseless(tableAt(tokens, at)));

    if (key === '(') inFrom.push(expectsTable && tokens[at - 1]?.key !== 'IN' && inFrom.at(-1) === true);
    else if (key === ')') inFrom.pop();
    else if (key === 'FROM' || endOfFrom.has(key)) inFrom[inFrom.length - 1] = key === 'FROM';
    expectsTable = beforeTable.has(key) || ((key === ',' || key === '(') && inFrom.at(-1) === true);
  }
  return names;
}

/** Whether a token is the `name` in `WITH name [(columns)] AS (`. */
function startsWithClause(tokens: readonly Token[], at: number): boolean {
  if (!['WITH', 'RECURSIVE', ','].includes(tokens[at - 1]?.key ?? '')) return false;
  let next = at + 1;
  if (tokens[next]?.key === '(') while (next < tokens.length && tokens[next++]?.key !== ')');
  return tokens[next]?.key === 'AS' && ['(', 'MATERIALIZED', 'NOT'].includes(tokens[next + 1]?.key ?? '');
}

/** The name that starts at a token, past any `OR REPLACE`, `IF EXISTS` or `main.`. */
export function tableAt(tokens: readonly Token[], at: number): string {
  const token = tokens[at];
  if (!token) return '';
  const isPrefix = token.key === 'OR' || (token.key === 'IF' && tokens[at + 1]?.key === 'EXISTS');
  return isPrefix || tokens[at + 1]?.key === '.' ? tableAt(tokens, at + 2) : unquote(token);
}

/** The caseless names that a trigger may use as columns of `table`. `owner` is the table that it is on. */
export function columnsInTrigger(sql: string, owner: string, table: string): Set<string> {
  const tokens = tokensOf(sql);
  const isOwn = caseless(owner) === caseless(table);
  const readsTable = tablesIn(sql).has(caseless(table));
  const on = tokens.findIndex(({ key }) => key === 'ON');
  const of = tokens.slice(0, on).findIndex(({ key }) => key === 'OF');
  const belongs = (at: number): boolean => {
    if (at <= on + 1) return isOwn && of >= 0 && at > of && at < on;
    const qualifier = tokens[at - 1]?.key === '.' ? identifierOf(tokens[at - 2]) : undefined;
    return qualifier === 'new' || qualifier === 'old' ? isOwn : readsTable;
  };
  return new Set(tokens.flatMap((_, at) => (belongs(at) ? (columnAt(tokens, at) ?? []) : [])));
}
