import { keysOf } from '../../../src/model/parts.js';
import type { Check, Index } from '../../../src/model/schema.js';
import { sameExpression } from '../../../src/sql/expression.js';
import { formatIndexKey } from '../../../src/sql/index-key.js';

export function checksAlike(check: Check, candidate: Check): boolean {
  return sameExpression(check.sql, candidate.sql);
}

/** Whether two indexes are the same but for their names, as far as their text shows. */
export function indexesAlike(index: Index, candidate: Index): boolean {
  const keys = (it: Index): string => [...keysOf(it).map(formatIndexKey), '|', ...(it.include ?? [])].join(', ');
  return (
    (index.kind === 'index') === (candidate.kind === 'index') &&
    index.amongLive === candidate.amongLive &&
    (index.using ?? 'btree') === (candidate.using ?? 'btree') &&
    sameExpression(keys(index), keys(candidate)) &&
    sameExpression(index.where, candidate.where)
  );
}
