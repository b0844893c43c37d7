import type { EntityContext } from '../context.js';
import { type Options, readCount, revealedIn } from './options.js';
import { readOrderBy, totalOrder } from './order.js';
import { matching, type SelectClauses } from './select.js';

/** Reads the options that say which rows to give, and in what order. */
export function readSearch(context: EntityContext, options: Options): SelectClauses {
  const { entity } = context;
  const limit = readCount(entity, 'limit', options.limit);
  const offset = readCount(entity, 'offset', options.offset);
  const asked = readOrderBy(entity, options.orderBy, revealedIn(entity, options));
  const orders = entity.key.length > 0 || (limit ?? offset) !== undefined ? totalOrder(context, asked) : asked;
  return { where: matching(context, options), orders, limit, offset };
}
