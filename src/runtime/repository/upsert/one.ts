import { atomically, type EntityContext, onlyLive } from '../../context.js';
import type { Row } from '../../decode.js';
import { UniqueViolationError } from '../../errors.js';
import { newRows, refusalToUpdate } from '../../wires/rows.js';
import { allOf, selectKeys, withKeys } from '../select.js';
import { insertOne } from '../write/insert.js';
import { updateRow } from '../write/update.js';
import { RowMatch } from './match.js';

const attempts = 3;

/**
 * Finds the row in scope and updates it, or else inserts. The engines' own upserts will not do: MySQL's fires on any
 * unique key, whoever's row has it, and none of them spans secondary tables.
 */
export async function upsertRow(context: EntityContext, values: unknown, on: unknown): Promise<Row> {
  const { entity } = context;
  const undeleted = onlyLive(context);
  const rowMatch = new RowMatch(entity, on);
  const [row = []] = newRows(entity, undeleted.scope, [values]);
  rowMatch.requireFields(row);
  if (rowMatch.isNew(row)) return insertOne(undeleted, row);

  const match = rowMatch.condition(row);
  const changes = entity.fields.map((field) => (refusalToUpdate(field, entity) ? undefined : row[field.index]));
  for (let attempt = 1; ; attempt++) {
    // Only FOR UPDATE sees a row committed after the snapshot. It takes gap locks on MySQL, so only retries use it.
    const [key] = await selectKeys(undeleted, match, attempt > 1);
    if (key) {
      const where = allOf([withKeys(entity, [key]), match]);
      const updated = await updateRow(undeleted, key, { action: 'update', where, changes });
      if (updated) return updated;
    }
    try {
      // In a savepoint, so that losing a race to another insert does not abort the caller's transaction.
      return await atomically(undeleted, (inner) => insertOne(inner, [...row]));
    } catch (error) {
      if (!(error instanceof UniqueViolationError) || attempt === attempts) throw error;
    }
  }
}
