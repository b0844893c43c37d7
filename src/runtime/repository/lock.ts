import { HopeDbError } from '../../errors.js';
import type { EntityContext } from '../context.js';
import type { Row } from '../decode.js';
import { invalid } from '../errors.js';
import { selectShaped } from '../relations/load.js';
import type { Shape } from '../relations/shape.js';
import { columnList } from './options.js';
import { allOf, keyIn, type Lock, type SelectClauses, select, withKeys } from './select.js';

export function readLock({ entity, channel }: EntityContext, lock: unknown): Lock {
  if (lock === undefined || lock === false) return false;
  if (lock !== true && lock !== 'skipLocked' && lock !== 'noWait')
    throw invalid(entity, 'lock', "must be true, 'skipLocked' or 'noWait'");
  if (entity.isView) throw invalid(entity, 'lock', 'is not for a view');
  if (channel.isTransaction) return lock;
  throw new HopeDbError(`a lock on ${entity.name} would end with its statement, since no transaction is open`, {
    hint: 'read inside $transaction, with the client that its callback is given',
  });
}

export function selectLocking(shape: Shape, clauses: SelectClauses, lock: Lock): Promise<Row[]> {
  if (!lock) return selectShaped(shape, clauses);
  const { entity, dialect } = shape.context;
  const mayBeStale = entity.secondaryTables.length > 0 && dialect.rowLocks === 'throughDerivedTables';
  return (mayBeStale ? lockThenSelect : selectShaped)(shape, { ...clauses, lock });
}

/** After waiting for a lock, PostgreSQL gives the row as it is now, but its secondary rows as they were before. */
async function lockThenSelect(shape: Shape, clauses: SelectClauses): Promise<Row[]> {
  const { entity } = shape.context;
  const { rows } = await select(shape.context, columnList(entity.key), clauses);
  if (rows.length === 0) return [];
  const keys = rows.map((raw) => keyIn(entity, raw));
  const found = await selectShaped(shape, {
    where: allOf([withKeys(entity, keys), clauses.where]),
    orders: clauses.orders,
  });
  // A row that no longer matches may have taken the place of one that does.
  return found.length < rows.length && clauses.limit !== undefined ? lockThenSelect(shape, clauses) : found;
}
