import { readFirst } from '../../src/diff/dependency-order.js';
import { displayName, keyOf } from '../../src/model/lookup.js';
import type { Join, Query, View } from '../../src/model/view.js';
import type { LimitProblem } from '../api/dialect.js';

const mostTables = 64;

/** A query after SQLite has flattened the views and subqueries in it. */
interface Flattened {
  readonly tables: number;
  readonly isSummary: boolean;
  readonly hasRightJoin: boolean;
}

/**
 * SQLite creates a view without planning it, and finds only at a read that it joins too many tables. In a chain of such
 * views, only the lowest is reported.
 */
export function unreadableViews(views: readonly View[]): LimitProblem[] {
  const known = new Map<string, Flattened>();
  const keepsRight = ({ type }: Pick<Join, 'type'>): boolean => type === 'right' || type === 'full';
  let widest = 0;

  function flatten({ from, joins, columns, distinct }: Query): Flattened {
    const parts = [{ type: 'inner', source: from } as const, ...joins];
    const lastRight = parts.findLastIndex(keepsRight);
    let [tables, hasRightJoin] = [0, lastRight >= 0];
    for (const [position, { type, source }] of parts.entries()) {
      const inner =
        source.kind === 'query' ? flatten(source.query) : source.kind === 'view' && known.get(keyOf(source.name));
      // SQLite reads a summary as one table, and likewise a join on the side that an outer join may leave empty.
      const isMerged =
        inner && !inner.isSummary && type === 'inner' && position > lastRight && !(inner.hasRightJoin && position > 0);
      tables += isMerged ? inner.tables : 1;
      if (isMerged) hasRightJoin ||= inner.hasRightJoin;
    }
    // More joins than that in one query are reported among the limits.
    if (parts.length <= mostTables) widest = Math.max(widest, tables);
    const isSummary = distinct ?? columns.some(({ value }) => value.kind === 'aggregate');
    // A view over one that is reported is then never too wide itself.
    return { tables: tables > mostTables ? -Infinity : tables, isSummary, hasRightJoin };
  }

  return readFirst(views).flatMap(({ name, query }) => {
    widest = 0;
    known.set(keyOf(name), flatten(query));
    if (widest <= mostTables) return [];
    const message = `${displayName(name)} joins ${widest} tables, with those of the views in it, and SQLite allows ${mostTables}`;
    return [{ subject: name, message, hint: 'join fewer views, or give the join to one of them `join_type: LEFT`' }];
  });
}
