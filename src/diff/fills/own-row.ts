import { HopeDbError } from '../../errors.js';
import type { ObjectName } from '../../model/schema.js';
import { closingAt, type Expression, placeholdersIn } from '../../sql/expression.js';
import { lexiconFor, type Token, tokenize } from '../../sql/tokens.js';

/**
 * A placeholder is sent as `TABLE.COLUMN`. A subquery that reads the same table under its own name would take that for
 * one of its own rows, and give wrong values without an error.
 */
export function requireOwnRow(title: string, sql: Expression, { name }: ObjectName): void {
  const tokens = [...tokenize(sql, lexiconFor(sql))];
  const placeholders = placeholdersIn(sql);
  const hidesRow = tokens.some((opening, at) => {
    if (opening.key !== '(' || !['SELECT', 'WITH'].includes(tokens[at + 1]?.key ?? '')) return false;
    const end = closingAt(tokens, at);
    const isInside = placeholders.some(({ start }) => start > opening.start && start < (tokens[end]?.start ?? 0));
    return isInside && readsUnaliased(tokens.slice(at + 1, end), name);
  });
  if (!hidesRow) return;
  throw new HopeDbError(`the fill of ${title} has a subquery whose ${name} hides the row that is being filled`, {
    hint: `give the table an alias there, as in "FROM ${name} other", and use that for the subquery's own columns`,
  });
}

/** The words that may follow a table, and are no alias. */
const clauses =
  'WHERE ON USING JOIN INNER LEFT RIGHT FULL CROSS NATURAL GROUP HAVING WINDOW ORDER LIMIT OFFSET FETCH UNION INTERSECT EXCEPT';

function readsUnaliased(query: readonly Token[], table: string): boolean {
  let [depth, isInFrom] = [0, false];
  return query.some(({ key, text }, at) => {
    depth += Number(key === '(') - Number(key === ')');
    if (depth > 0) return false;
    if (['SELECT', 'FROM', 'WHERE', 'GROUP', 'ORDER'].includes(key)) isInFrom = key === 'FROM';
    const next = query[at + 1];
    return (
      isInFrom &&
      text.replace(/^["`]|["`]$/g, '').toLowerCase() === table.toLowerCase() &&
      ['FROM', 'JOIN', ',', '.'].includes(query[at - 1]?.key ?? '') &&
      (!next || next.key === ',' || clauses.split(' ').includes(next.key))
    );
  });
}
