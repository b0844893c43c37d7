import type { CreateStatement } from './create-statement.js';
import { cutBefore, type FileDialect, nameOf } from './engine-text.js';
import { closingAt } from './expression.js';
import type { Token } from './tokens.js';

const afterColumns = new Set(['FROM', 'WHERE', 'GROUP', 'ORDER', 'LIMIT', 'UNION', 'INTERSECT', 'EXCEPT']);

/** The columns of an old text of a view that a new one surely lacks, in lower case. */
export function lostViewColumns(before: CreateStatement, after: CreateStatement, dialect: FileDialect): string[] {
  const namesIn = (tokens: readonly Token[]): string[] =>
    tokens.flatMap((token) => nameOf(token, dialect)?.toLowerCase() ?? []);
  const items = itemsOf(after);
  if (items.length === 0 || items.some((item) => item.at(-1)?.key === '*')) return [];
  // Without AS, an engine may name a column after any word in it.
  const kept = new Set(items.flatMap((item) => namesIn(item.at(-2)?.key === 'AS' ? item.slice(-1) : item)));
  return itemsOf(before)
    .flatMap((item) => namesIn(item.slice(-1)))
    .filter((name) => !kept.has(name));
}

/** The view's list of names, or else what its first SELECT selects. Empty if that is in parentheses. */
function itemsOf({ rest }: CreateStatement): Token[][] {
  const list = rest[0]?.key === '(' ? rest.slice(1, closingAt(rest, 0)) : selectList(rest);
  return list.length > 0 ? cutBefore(list, (at) => list[at]?.key === ',') : [];
}

function selectList(tokens: readonly Token[]): Token[] {
  const key = (at: number): string => tokens[at]?.key ?? '';
  // Not the FROM of IS DISTINCT FROM, nor a column such as t.order.
  const starts = (at: number): boolean =>
    key(at) === 'SELECT' || (afterColumns.has(key(at)) && !['DISTINCT', '.', 'AS', 'WITHIN'].includes(key(at - 1)));
  const [, first] = cutBefore(tokens, starts);
  return first?.[0]?.key === 'SELECT' ? first.slice(1) : [];
}
