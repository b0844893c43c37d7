// Checks, special indexes and foreign keys with actions, as a Table would hold them. Each function gives undefined if
// no option can say all of the part.
import { defined } from '../../../src/model/exhaustive.js';
import { columnsUsedBy, withDeleteAction } from '../../../src/model/parts.js';
import type { Check, ForeignKey, Index, ReferentialAction } from '../../../src/model/schema.js';
import { splitList, textOf } from '../../../src/sql/clauses.js';
import { closingAt, columnsIn, expressionFrom, withoutOuterParentheses } from '../../../src/sql/expression.js';
import { formatIndexKey, parseIndexKey } from '../../../src/sql/index-key.js';
import { tokenize } from '../../../src/sql/tokens.js';
import { lexicon } from '../sql/lexicon.js';
import type { IndexRow } from './queries.js';

const expressionOf = (sql: string, columns: readonly string[]): string =>
  withoutOuterParentheses(expressionFrom(sql, columns, lexicon));

/** NOT VALID, NO INHERIT and NOT ENFORCED would follow the parenthesis. */
export function declaredCheck(name: string, printed: string, columns: readonly string[]): Check | undefined {
  const condition = /^CHECK (\(.*\))$/s.exec(printed)?.[1];
  const sql = condition && expressionOf(condition, columns);
  return sql ? { name, sql, columns: columnsIn(sql) } : undefined;
}

const names = '(?:"(?:[^"]|"")*"|[^"()])+';
const action = '(RESTRICT|CASCADE|SET NULL)';
const declarableKey = new RegExp(
  `^FOREIGN KEY \\(${names}\\) REFERENCES ${names}\\(${names}\\)` +
    `(?: ON UPDATE ${action})?(?: ON DELETE ${action})?( DEFERRABLE INITIALLY DEFERRED)?$`,
);

export function declaredForeignKey(key: ForeignKey, printed: string): ForeignKey | undefined {
  const [found, onUpdate, onDelete, deferred] = declarableKey.exec(printed) ?? [];
  if (found === undefined || printed.includes(', PERIOD ')) return undefined;
  return defined({
    ...key,
    ...withDeleteAction(onDelete as ReferentialAction | undefined),
    onUpdate: onUpdate as ReferentialAction | undefined,
    deferred: deferred ? true : undefined,
  });
}

/** Its storage parameters are left out, as are those of a plain index. */
export function declaredIndex(row: IndexRow, columns: readonly string[]): Index | undefined {
  if (!row.unusual || !row.valid || row.constraint) return undefined;
  const { sql } = row.unusual;
  const tokens = [...tokenize(sql, lexicon)];
  const listAt = (opening: number): string[] =>
    splitList(tokens.slice(opening + 1, closingAt(tokens, opening))).map((item) =>
      expressionFrom(textOf(sql, item), columns, lexicon),
    );
  const opening = tokens.findIndex(({ key }) => key === '(');
  let next = closingAt(tokens, opening) + 1;
  const include = tokens[next]?.key === 'INCLUDE' ? columnsIn(...listAt(next + 1)) : undefined;
  if (include) next = closingAt(tokens, next + 1) + 1;
  if (tokens[next]?.key === 'NULLS') return undefined;

  const keys = listAt(opening).map((key) => formatIndexKey(parseIndexKey(key)));
  const where = row.predicate === null ? undefined : expressionOf(row.predicate, columns);
  const method = tokens[opening - 1]?.text;
  return defined({
    name: row.name,
    kind: row.unique ? 'uniqueIndex' : 'index',
    columns: columnsUsedBy({ keys, include, where }),
    keys,
    where,
    using: method === 'btree' ? undefined : method,
    include,
  });
}
