import { createHash } from 'node:crypto';
import { defined } from '../../../src/model/exhaustive.js';
import { columnsUsedBy, withDeleteAction } from '../../../src/model/parts.js';
import { type Check, type ForeignKey, type Index, referentialActions } from '../../../src/model/schema.js';
import { textOf } from '../../../src/sql/clauses.js';
import { columnsIn, placeholder } from '../../../src/sql/expression.js';
import { formatIndexKey, parseIndexKey } from '../../../src/sql/index-key.js';
import type { Token } from '../../../src/sql/tokens.js';
import { collationNamed } from '../sql/collations.js';
import { expressionIn, withoutCasts } from '../sql/expressions.js';
import { caseless, sameIdentifier, sameIdentifiers, tokensOf, wordsOf } from '../sql/lexicon.js';
import { type ClauseText, expressionOf, firstList, isDeferred, unqualified } from '../sql/table-text.js';
import type { ReportedForeignKey } from './foreign-key-graph.js';
import type { IndexRow } from './queries.js';

/** The names by which a table's expressions call it and its columns. */
export interface TableNames {
  readonly table: string;
  readonly columns: readonly string[];
  /** Those that store numbers as text. */
  readonly wide: readonly string[];
}

/**
 * One Check for each clause. One that has no name of its own is called after its columns. Where that is not enough,
 * a digest of its text follows, and not a count, which would pass to another check when one is dropped.
 */
export function declareChecks(clauses: readonly ClauseText[], { table, columns, wide }: TableNames): Check[] {
  const checks = clauses.map((clause) => {
    const sql = withoutCasts(expressionIn(unqualified(expressionOf(clause), table), columns), wide);
    const used = columnsIn(sql);
    return { name: clause.name ?? ['CK', table, ...used].join('_'), sql, columns: used };
  });
  const taken = new Set<string>();
  return checks.map((check, at) => {
    const isOwn = clauses[at]?.name !== undefined;
    const isShared = checks.some((other) => other !== check && sameIdentifier(other.name, check.name));
    const digest = createHash('sha256').update(wordsOf(check.sql)).digest('hex').slice(0, 4).toUpperCase();
    let name = isShared && !isOwn ? `${check.name}_${digest}` : check.name;
    while (taken.has(caseless(name))) name += `_${digest}`;
    taken.add(caseless(name));
    return { ...check, name };
  });
}

/** `body` is the CREATE INDEX from its keys on. Undefined for an index with a collation that an app registers. */
export function declareIndex(row: IndexRow, body: string, { table, columns, wide }: TableNames): Index | undefined {
  const listed: (string | null)[] = JSON.parse(row.columns);
  const expression = (tokens: readonly Token[]): string =>
    expressionIn(unqualified(textOf(body, tokens), table), columns);
  const { items, rest } = firstList(tokensOf(body));
  const keys = items.map((tokens, at) => {
    // A column may be written as a string, so SQLite is asked which it is.
    const [column, [first, ...options]] = [listed[at], tokens];
    const isColumn = column && first?.kind === 'quoted';
    return parseIndexKey(isColumn ? `${placeholder(column)} ${textOf(body, options)}` : expression(tokens));
  });
  if (keys.some(({ collation }) => collation !== undefined && !collationNamed(collation))) return undefined;

  const parts = {
    // SQLite has no operator classes: what looks like one, as in `{A} ISNULL`, is the end of the expression.
    keys: keys.map(({ operatorClass, ...key }) =>
      formatIndexKey(
        operatorClass ? { ...key, column: undefined, expression: `${key.expression} ${operatorClass}` } : key,
      ),
    ),
    ...(rest.length > 0 && { where: withoutCasts(expression(rest.slice(1)), wide) }),
  };
  return { name: row.name, kind: row.unique ? 'uniqueKey' : 'index', columns: columnsUsedBy(parts), ...parts };
}

/** The actions and timing of a foreign key. Undefined for SET DEFAULT, which no option says. */
export function declareRules(
  { columns, parent, onDelete, onUpdate }: ReportedForeignKey,
  clauses: readonly ClauseText[],
): Pick<ForeignKey, 'cascade' | 'onDelete' | 'onUpdate' | 'deferred'> | undefined {
  if (onDelete === 'SET DEFAULT' || onUpdate === 'SET DEFAULT') return undefined;
  const action = (name: string) => referentialActions.find((candidate) => candidate === name);
  const isOwn = (clause: ClauseText): boolean =>
    sameIdentifier(clause.target?.table ?? '', parent) && sameIdentifiers(clause.columns, columns);
  return defined({
    ...withDeleteAction(action(onDelete)),
    onUpdate: action(onUpdate),
    deferred: clauses.filter(isOwn).some(isDeferred) || undefined,
  });
}
