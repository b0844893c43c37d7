import type { Stored } from '../../../dialects/api/runtime.js';
import type { EntityContext } from '../context.js';
import { invalid } from '../errors.js';
import { Comparison } from '../values/comparison.js';
import { microsecondsOf } from '../values/temporal.js';
import { all } from './logic.js';
import { columnList, keyParts, readKey } from './options.js';
import { type Condition, keyIn, select, withKeys } from './select.js';

/**
 * For a key that matched no row as hope-db would store it: the key of the row that is read as having it. That row has
 * microseconds that the app's Date lacks, or something else stored its key in another form.
 */
export async function otherStoredKey(context: EntityContext, key: unknown): Promise<Stored[] | undefined> {
  const { entity, dialect } = context;
  if (entity.key.every((field) => field.comparesAsStored)) return undefined;
  const parts = keyParts(entity, key);
  const where: Condition = (parameters) =>
    all(
      entity.key.map((field, index) => {
        const part = parts[index];
        const isExact = part instanceof Date && !isCopiedDate(part);
        return parameters.fill(new Comparison(field, dialect).among([part], false, isExact), field.sql);
      }),
    );
  const { rows } = await select(context, columnList(entity.key), { where, limit: 2 });
  if (rows.length < 2) return rows[0] && keyIn(entity, rows[0]);
  // A write may have missed the row with the very key for another reason, such as its version.
  const exact = withKeys(entity, [readKey(entity, key)]);
  if (!parts.some(isCopiedDate) && (await select(context, '1', { where: exact })).rows.length > 0) return undefined;
  const names = entity.key.flatMap((field) => (field.comparesAsStored ? [] : field.name));
  throw invalid(entity, names.join(' and '), 'is read alike in several rows, so this key does not tell them apart');
}

/** Whether a key has a Date that stands for a whole millisecond, so that an exact match may be the wrong row. */
export function isInexactKey({ entity }: EntityContext, key: unknown): boolean {
  return entity.key.some((field) => field.family === 'timestamp') && keyParts(entity, key).some(isCopiedDate);
}

function isCopiedDate(part: unknown): boolean {
  return part instanceof Date && microsecondsOf(part) === undefined;
}
