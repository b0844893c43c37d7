import { atomically, type EntityContext } from '../context.js';
import type { Row } from '../decode.js';
import { invalid, UniqueViolationError, ValidationError } from '../errors.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import { Comparison } from '../values/comparison.js';
import { isList } from '../values/guards.js';
import { newRows, refusalToUpdate } from '../wires/rows.js';
import { insertOne } from './insert.js';
import { requireKey } from './options.js';
import { allOf, type Condition, selectKeys, withKeys, withValues } from './select.js';
import { updateRow } from './update.js';

const attempts = 3;

/**
 * Finds the row in scope and updates it, or else inserts. The engines' own upserts will not do: MySQL's fires on any
 * unique key, whoever's row has it, and none of them spans secondary tables.
 */
export async function upsertRow(context: EntityContext, values: unknown, on: unknown): Promise<Row> {
  const { entity } = context;
  requireKey(entity);
  const { withDeleted: _, ...scope } = context.scope;
  const undeleted = { ...context, scope };
  const [row = []] = newRows(entity, scope, [values]);
  const fields = matchedFields(entity, on);
  const absent = fields.filter((field) => (row[field.index] ?? null) === null);
  // A row without the key that the database would give it is simply new.
  if (on === undefined && absent.some(({ definition }) => definition.generated ?? definition.defaultSql))
    return insertOne(undeleted, row);
  const issues = absent.map(({ name }) => ({ field: name, reason: 'is needed to find the row' }));
  if (issues.length > 0) throw new ValidationError(entity.name, issues);

  const match = allOf(fields.map((field) => holding(field, row[field.index])));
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

/** The column holds this value, in whatever form. As in a unique key, timestamps differ by their microseconds. */
function holding(field: MappedField, stored: unknown): Condition {
  if (!field.normalizer && !field.type.arrayOf && !field.isTextUuid) return withValues([field], [[stored]]);
  return (parameters) =>
    parameters.fill(new Comparison(field, parameters.dialect).among([field.read(stored)], false, true), field.sql);
}

/** The fields that find the row. The tenant is always among them, whether or not the unique key has it. */
function matchedFields(entity: MappedEntity, on: unknown): MappedField[] {
  if (on !== undefined && !isList(on)) throw invalid(entity, 'on', 'must list the fields of a unique key');
  const tenant = entity.roles.tenant_id;
  const fields = new Set([...(on?.map((name) => entity.field(name)) ?? entity.key), ...(tenant ? [tenant] : [])]);
  if (entity.uniqueKeys.some((key) => key.fields.every((field) => fields.has(field)))) return [...fields];
  const index = entity.definition.uniqueIndexes?.find((one) =>
    one.fields.every((name) => fields.has(entity.field(name))),
  );
  const why = index ? `, and ${index.name} does not make them unique in every row and on every engine` : '';
  throw invalid(entity, 'on', `must list the fields of a unique key${why}`);
}
