import type { Result, Stored } from '../../../dialects/api/runtime.js';
import { atomically, type EntityContext, write } from '../context.js';
import type { Row } from '../decode.js';
import type { MappedField, MappedTable } from '../mapping.js';
import { chunksOf, keysPerStatement, Parameters } from '../parameters.js';
import { referenceChecks, verifyReferences } from '../wires/references.js';
import type { Values } from '../wires/rows.js';
import { nextVersion, raisedVersion, stampsFor, type WriteAction } from '../wires/stamps.js';
import { columnList, readSelection } from './options.js';
import { type Condition, select, selectKeys, selectRows, whereSql, withKeys } from './select.js';

/** A write to rows that exist. */
interface RowEdit {
  readonly action: Exclude<WriteAction, 'create'>;
  readonly where: Condition;
  readonly changes: Values;
}

type Assignments = ReadonlyMap<MappedField, unknown>;

/** Gives the number of rows that matched. */
export async function updateRows(context: EntityContext, edit: RowEdit): Promise<number> {
  const { entity } = context;
  const assignments = await prepare(context, edit);
  if (!needsKeysFirst(context, edit.where)) return (await updatePrimary(context, edit.where, assignments)).affected;
  return forLockedKeys(context, edit.where, async (inner, keys) => {
    await updatePrimary(inner, withKeys(entity, keys), assignments);
    await updateSecondary(inner, keys, assignments);
  });
}

/** Gives the row as the edit left it, or nothing if the edit matched none. */
export async function updateRow(context: EntityContext, key: Stored[], edit: RowEdit): Promise<Row | undefined> {
  const { entity } = context;
  const whole = readSelection(entity);
  if (entity.secondaryTables.length === 0 && context.dialect.returning.includes('update')) {
    const assignments = await prepare(context, edit);
    const { rows } = await updatePrimary(context, edit.where, assignments, ` returning ${whole.sql}`);
    return rows[0] && whole.decode(rows[0]);
  }
  return atomically(context, async (inner) => {
    if ((await updateRows(inner, edit)) === 0) return undefined;
    // FOR UPDATE: if the UPDATE changed no value, a plain SELECT on MySQL would give the snapshot's older row.
    return (await selectRows(inner, whole, { where: withKeys(entity, [key]), lock: true }))[0];
  });
}

/** Rows of secondary tables are deleted by ON DELETE CASCADE. */
export async function removeRows(context: EntityContext, where: Condition): Promise<number> {
  const { entity } = context;
  const remove = async (inner: EntityContext, condition: Condition): Promise<number> => {
    const parameters = new Parameters(inner.dialect);
    const sql = `delete from ${entity.table.sql}${whereSql(inner, condition, parameters)}`;
    return (await write(inner, parameters.statement(sql))).affected;
  };
  if (!needsKeysFirst(context, where)) return remove(context, where);
  return forLockedKeys(context, where, (inner, keys) => remove(inner, withKeys(entity, keys)));
}

async function prepare(context: EntityContext, { action, where, changes }: RowEdit): Promise<Assignments> {
  const { entity, scope } = context;
  await verifyReferences(context, referenceChecks(entity, scope, action, await rowsToCheck(context, where, changes)));
  const assignments = new Map<MappedField, unknown>(stampsFor(action, entity, scope));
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
function needsKeysFirst({ entity, dialect }: EntityContext, where: Condition): boolean {
  if (entity.secondaryTables.length > 0) return true;
  if (!dialect.filtersWhileWriting || entity.key.length === 0) return false;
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

function updatePrimary(context: EntityContext, where: Condition, assignments: Assignments, end = ''): Promise<Result> {
  const { table, key } = context.entity;
  const parameters = new Parameters(context.dialect);
  // With nothing to change, a column is set to itself, so that the UPDATE still counts the rows that match.
  const idle = (table.fields.find((field) => !key.includes(field) && !field.definition.computed) ?? table.fields[0])
    ?.quoted;
  const set = setSql(table, assignments, parameters) || `${idle} = ${idle}`;
  const sql = `update ${table.sql} set ${set}${whereSql(context, where, parameters)}${end}`;
  return write(context, parameters.statement(sql));
}

async function updateSecondary(context: EntityContext, keys: Stored[][], assignments: Assignments): Promise<void> {
  const columns = context.entity.key.map((field) => field.quoted);
  for (const table of context.entity.secondaryTables) {
    const parameters = new Parameters(context.dialect);
    const set = setSql(table, assignments, parameters);
    if (set === '') continue;
    const update = parameters.statement(`update ${table.sql} set ${set} where ${parameters.among(columns, keys)}`);
    if ((await write(context, update)).affected === keys.length) continue;

    // A primary row that hand-written SQL inserted has no secondary row to take the change.
    await addSecondaryRows(context, keys);
    await write(context, update);
  }
}

/** Gives primary rows the secondary rows that they lack. */
export async function addSecondaryRows(context: EntityContext, keys: readonly Stored[][]): Promise<void> {
  const { entity } = context;
  const columns = entity.key.map((field) => field.quoted);
  for (const chunk of chunksOf(keys, keysPerStatement)) {
    for (const table of entity.secondaryTables) {
      const parameters = new Parameters(context.dialect);
      const where = `${withKeys(entity, chunk)(parameters)} and ${table.qualifier}.${columns[0]} is null`;
      const missing = `select ${columnList(entity.key)} from ${entity.from} where ${where}`;
      await write(context, parameters.statement(`insert into ${table.sql} (${columns.join(', ')}) ${missing}`));
    }
  }
}

function setSql(table: MappedTable, assignments: Assignments, parameters: Parameters): string {
  const assign = (field: MappedField): string => {
    const value = assignments.get(field);
    return `${field.quoted} = ${value === nextVersion ? raisedVersion(field.quoted) : parameters.add(value)}`;
  };
  return table.fields
    .filter((field) => assignments.has(field))
    .map(assign)
    .join(', ');
}
