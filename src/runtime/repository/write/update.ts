import type { Stored } from '../../../../dialects/api/runtime.js';
import { atomically, type EntityContext, write } from '../../context.js';
import type { Row } from '../../decode.js';
import type { MappedField } from '../../mapping.js';
import { chunksOf, keysPerStatement, Parameters } from '../../parameters.js';
import { referenceChecks, verifyReferences } from '../../wires/references.js';
import type { Values } from '../../wires/rows.js';
import { stampsFor, type WriteAction } from '../../wires/stamps.js';
import { all } from '../logic.js';
import { readSelection } from '../options.js';
import { allOf, byTenant, type Condition, select, selectKeys, selectRows, whereSql, withKeys } from '../select.js';
import { type Assigned, type Assignments, assignByKeys, updatePrimary } from './assign.js';
import { type Increment, sumInSql } from './increments.js';
import { incrementedRows, updateEach } from './update-each.js';

/** A write to rows that exist. */
interface RowEdit {
  readonly action: Exclude<WriteAction, 'create'>;
  readonly where: Condition;
  readonly changes: Values;
  readonly increments?: readonly Increment[];
}

/** Gives the number of rows that matched. */
export function updateRows(context: EntityContext, edit: RowEdit): Promise<number> {
  return readingShardsInTurn(context, edit.where, (inner) => updateMatching(inner, edit));
}

async function updateMatching(context: EntityContext, edit: RowEdit): Promise<number> {
  const assignments = await prepare(context, edit);
  if (edit.increments?.length) return incrementRows(context, edit.where, edit.increments, assignments);
  if (!needsKeysFirst(context, edit.where)) return (await updatePrimary(context, edit.where, assignments)).affected;
  return forLockedKeys(context, edit.where, (inner, keys) => assignByKeys(inner, keys, assignments));
}

/** The sums are worked out here, under a lock, so that they are exact on every engine and validated like any value. */
function incrementRows(
  context: EntityContext,
  where: Condition,
  increments: readonly Increment[],
  assignments: Assignments,
): Promise<number> {
  return atomically(context, async (inner) => {
    const keys = await selectKeys(inner, where, 'toUpdate');
    for (const chunk of byTenant(context.entity, keys).flatMap((own) => [...chunksOf(own, keysPerStatement)]))
      await updateEach(inner, await incrementedRows(inner, chunk, increments), assignments);
    return keys.length;
  });
}

/** Gives the row as the edit left it, or nothing if the edit matched none. */
export async function updateRow(context: EntityContext, key: Stored[], edit: RowEdit): Promise<Row | undefined> {
  const { entity, dialect } = context;
  const whole = readSelection(entity);
  const { increments = [] } = edit;
  const sums = increments.flatMap((increment) => sumInSql(increment, !dialect.decimals) ?? []);
  if (
    entity.secondaryTables.length === 0 &&
    dialect.returning.includes('update') &&
    sums.length === increments.length
  ) {
    const assignments = await prepare(context, edit);
    for (const { field, sum } of sums) assignments.set(field, () => sum);
    const where = allOf([edit.where, () => all(sums.map(({ fits }) => fits))]);
    const { rows } = await updatePrimary(context, where, assignments, ` returning ${whole.sql}`);
    // If a sum may not have fitted, the longer way says why.
    if (rows[0] || sums.length === 0) return rows[0] && whole.decode(rows[0]);
  }
  return atomically(context, async (inner) => {
    if ((await updateRows(inner, edit)) === 0) return undefined;
    // FOR UPDATE: if the UPDATE changed no value, a plain SELECT on MySQL would give the snapshot's older row.
    return (await selectRows(inner, whole, { where: withKeys(entity, [key]), lock: true }))[0];
  });
}

/** Marks the rows as deleted, or removes them if the entity is not DELETABLE. */
export function deleteRows(context: EntityContext, where: Condition): Promise<number> {
  if (!context.entity.roles.deleted) return removeRows(context, where);
  return updateRows(context, { action: 'delete', where, changes: [] });
}

/** Rows of secondary tables are deleted by ON DELETE CASCADE. */
export async function removeRows(context: EntityContext, where: Condition): Promise<number> {
  const { entity } = context;
  const remove = async (inner: EntityContext, condition: Condition): Promise<number> => {
    const parameters = new Parameters(inner.dialect);
    const sql = `delete from ${entity.table.sql}${whereSql(inner, condition, parameters)}`;
    return (await write(inner, parameters.statement(sql))).affected;
  };
  return readingShardsInTurn(context, where, (outer) =>
    needsKeysFirst(outer, where)
      ? forLockedKeys(outer, where, (inner, keys) => remove(inner, withKeys(entity, keys)))
      : remove(outer, where),
  );
}

/** For a write to a shared table whose filter may read every tenant's rows. */
function readingShardsInTurn(
  context: EntityContext,
  where: Condition,
  work: (context: EntityContext) => Promise<number>,
): Promise<number> {
  const { entity, scope, mapping, dialect } = context;
  const sql = scope.unscoped && mapping.definition.distribute && !entity.distributedBy && dialect.visitShardsInTurn;
  if (!sql || !hasSubquery(context, where)) return work(context);
  return atomically(context, async (inner) => {
    await inner.channel.run({ sql });
    return work(inner);
  });
}

async function prepare(
  context: EntityContext,
  { action, where, changes }: RowEdit,
): Promise<Map<MappedField, Assigned>> {
  const { entity, scope } = context;
  await verifyReferences(context, referenceChecks(entity, scope, action, await rowsToCheck(context, where, changes)));
  const assignments = new Map<MappedField, Assigned>(stampsFor(action, entity, scope));
  for (const field of entity.fields)
    if (changes[field.index] !== undefined) assignments.set(field, changes[field.index]);
  return assignments;
}

/** For an unscoped client, a new reference is checked once for each tenant that has a matching row. */
async function rowsToCheck(context: EntityContext, where: Condition, changes: Values): Promise<Values[]> {
  const { entity, scope } = context;
  const tenant = entity.roles.tenant_id;
  const isSet = ({ index, definition: { role } }: MappedField): boolean =>
    (changes[index] ?? null) !== null || role === 'updated_by' || role === 'deleted_by';
  if (!scope.unscoped || !tenant || !entity.tenantReferences.some(({ fields }) => fields.some(isSet))) return [changes];
  const { rows } = await select(context, `distinct ${tenant.sql}`, { where });
  return rows.map(([raw]) => changes.with(tenant.index, tenant.toParameter(raw)));
}

/** Secondary tables are written one by one, and MySQL cannot be given a filter that may read what it is writing. */
function needsKeysFirst(context: EntityContext, where: Condition): boolean {
  const { entity, dialect } = context;
  if (entity.secondaryTables.length > 0) return true;
  return dialect.filtersWhileWriting === true && entity.key.length > 0 && hasSubquery(context, where);
}

function hasSubquery({ dialect }: EntityContext, where: Condition): boolean {
  const parameters = new Parameters(dialect);
  where(parameters);
  return parameters.hasSubquery;
}

/** Locks the rows that match before any is written, so that no change alters what the condition reads. */
function forLockedKeys(
  context: EntityContext,
  where: Condition,
  work: (context: EntityContext, keys: Stored[][]) => Promise<unknown>,
): Promise<number> {
  return atomically(context, async (inner) => {
    const keys = await selectKeys(inner, where, true);
    for (const chunk of chunksOf(keys, keysPerStatement)) await work(inner, chunk);
    return keys.length;
  });
}
