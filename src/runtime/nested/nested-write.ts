import type { Stored } from '../../../dialects/api/runtime.js';
import {
  atomically,
  type ClientContext,
  type EntityContext,
  includingDeleted,
  onlyLive,
  outlastingDeadlocks,
} from '../context.js';
import type { Row } from '../decode.js';
import { invalid } from '../errors.js';
import type { MappedEntity } from '../mapping.js';
import type { WrittenRow } from '../relations/written.js';
import { readSelection } from '../repository/options.js';
import { type Condition, selectKeys, selectRows, withKeys } from '../repository/select.js';
import { readChanges } from '../repository/write/increments.js';
import { computeDefaults, readBack } from '../repository/write/read-back.js';
import { updateRows } from '../repository/write/update.js';
import { isRecord } from '../values/guards.js';
import { newRows, type Values } from '../wires/rows.js';
import { editRelations, fillRelations, insertRows, neededBy } from './apply.js';
import { InputPath } from './input-path.js';
import { selectValues } from './lookup.js';
import { type Parent, planRelations } from './plan.js';
import { ownValues, writtenRelations } from './request.js';

export function hasNestedWrites(entity: MappedEntity, values: unknown): boolean {
  return writtenRelations(entity, values).length > 0;
}

/** Creates a row and what its values write to its relations. The result is read in the same transaction. */
export function createNested(
  context: EntityContext,
  values: unknown,
  keepStamps: boolean,
  result: WrittenRow,
): Promise<Row> {
  const { entity, scope } = context;
  return outlastingDeadlocks(context, () => {
    const root = rootOf(entity, values, (own) => newRows(entity, scope, [own], { keepStamps })[0] ?? []);
    const plans = planRelations({ ...context, keepStamps }, entity, [root], 'create');
    return atomically(context, async (inner) => {
      if (entity.key.length === 0) await computeDefaults(inner, entity.fields, [root.row]);
      await insertRows(inner, [root], [...entity.key, ...neededBy(plans)]);
      await fillRelations(onlyLive(inner), plans, hasOldSnapshot(context));
      return result.of(inner, await readBack(includingDeleted(inner), root.row));
    });
  });
}

/** Like `createNested`, for the row with this key. Gives nothing if it does not meet `where`. */
export function updateNested(
  context: EntityContext,
  { key, where, values }: { readonly key: Stored[]; readonly where: Condition; readonly values: unknown },
  result: WrittenRow,
): Promise<Row | undefined> {
  const { entity, dialect } = context;
  const lock = hasOldSnapshot(context);
  // Writes from the two ends of a link lock them in opposite orders.
  return outlastingDeadlocks(context, () => {
    const root = rootOf(entity, values, () => []);
    const edit = readChanges(entity, ownValues(entity, root.input));
    const plans = planRelations(context, entity, [root], 'update');
    return atomically(context, async (inner) => {
      // The snapshot must begin after any other write to this row's relations has ended.
      if (dialect.repeatsReads && !lock) await selectKeys(inner, where, true);
      // This locks the row and raises its version, even if only its relations change.
      if ((await updateRows(inner, { action: 'update', where, ...edit })) === 0) return undefined;
      if (plans.length > 0) {
        const [row = []] = await selectValues(inner, neededBy(plans), withKeys(entity, [key]), lock);
        Object.assign(root.row, row);
        await editRelations(onlyLive(inner), plans, lock);
      }
      const [whole] = await selectRows(inner, readSelection(entity), { where: withKeys(entity, [key]), lock });
      return whole && result.of(inner, whole);
    });
  });
}

function rootOf(entity: MappedEntity, input: unknown, rowOf: (own: unknown) => Values): Parent {
  if (!isRecord(input)) throw invalid(entity, 'a row', 'must be an object');
  return { path: new InputPath(entity), input, row: rowOf(ownValues(entity, input)) };
}

/**
 * In the app's own transaction, only a locking read may see what others have committed since it began. Such reads are
 * kept to that case, because on MySQL they lock gaps, and writes to different rows then deadlock.
 */
function hasOldSnapshot({ dialect, channel }: ClientContext): boolean {
  return dialect.repeatsReads === true && channel.isTransaction;
}
