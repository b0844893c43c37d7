import type { Result, Stored } from '../../../dialects/api/runtime.js';
import { atomically, type Context, write } from '../context.js';
import type { Row } from '../decode.js';
import { chunksOf, keysPerStatement, Parameters } from '../parameters.js';
import type { MappedField, MappedTable, Relation } from '../relation.js';
import { referenceChecks, verifyReferences } from '../wires/references.js';
import type { Values } from '../wires/rows.js';
import { nextVersion, raisedVersion, stampsFor, type WriteAction } from '../wires/stamps.js';
import { columnList, readSelection } from './options.js';
import { type Condition, keyIn, select, whereSql, withKeys } from './select.js';

/** A write to rows that exist. */
interface RowEdit {
  readonly action: Exclude<WriteAction, 'create'>;
  readonly where: Condition;
  readonly changes: Values;
}

type Assignments = ReadonlyMap<MappedField, unknown>;

/** Gives the number of rows that matched. */
export async function updateRows(context: Context, entity: Relation, edit: RowEdit): Promise<number> {
  const assignments = await prepare(context, entity, edit);
  if (entity.secondaryTables.length === 0)
    return (await updatePrimary(context, entity, edit.where, assignments)).affected;
  return forLockedKeys(context, entity, edit.where, async (inner, keys) => {
    await updatePrimary(inner, entity, withKeys(entity, keys), assignments);
    for (const table of entity.secondaryTables) await updateSecondary(inner, entity, table, keys, assignments);
  });
}

/** Gives the row as the edit left it, or nothing if the edit matched none. */
export async function updateRow(
  context: Context,
  entity: Relation,
  key: readonly Stored[],
  edit: RowEdit,
): Promise<Row | undefined> {
  const { sql: columns, decode } = readSelection(entity);
  if (entity.secondaryTables.length === 0 && context.dialect.returning.includes('update')) {
    const assignments = await prepare(context, entity, edit);
    const { rows } = await updatePrimary(context, entity, edit.where, assignments, ` returning ${columns}`);
    return rows[0] && decode(rows[0]);
  }
  return atomically(context, async (inner) => {
    if ((await updateRows(inner, entity, edit)) === 0) return undefined;
    // FOR UPDATE: if the UPDATE changed no value, a plain SELECT on MySQL would give the snapshot's older row.
    const { rows } = await select(inner, entity, { columns, where: withKeys(entity, [key]), lock: true });
    return rows[0] && decode(rows[0]);
  });
}

/** Rows of secondary tables are deleted by ON DELETE CASCADE. */
export async function removeRows(context: Context, entity: Relation, where: Condition): Promise<number> {
  const remove = async (inner: Context, condition: Condition): Promise<number> => {
    const parameters = new Parameters(inner.dialect);
    const sql = `delete from ${entity.table.sql}${whereSql(entity, inner.scope, condition, parameters)}`;
    return (await write(inner, entity, parameters.statement(sql))).affected;
  };
  if (entity.secondaryTables.length === 0) return remove(context, where);
  return forLockedKeys(context, entity, where, (inner, keys) => remove(inner, withKeys(entity, keys)));
}

async function prepare(context: Context, entity: Relation, { action, where, changes }: RowEdit): Promise<Assignments> {
  const rows = await rowsToCheck(context, entity, where, changes);
  await verifyReferences(context, referenceChecks(entity, context.scope, rows));
  const assignments = new Map<MappedField, unknown>(stampsFor(action, entity, context.scope));
  for (const field of entity.fields)
    if (changes[field.index] !== undefined) assignments.set(field, changes[field.index]);
  return assignments;
}

/** For an unscoped client, a new reference is checked once for each tenant that has a matching row. */
async function rowsToCheck(context: Context, entity: Relation, where: Condition, changes: Values): Promise<Values[]> {
  const tenant = entity.roles.tenant_id;
  const isSet = ({ index }: MappedField): boolean => (changes[index] ?? null) !== null;
  if (!context.scope.unscoped || !tenant || !entity.tenantReferences.some(({ fields }) => fields.some(isSet)))
    return [changes];
  const { rows } = await select(context, entity, { columns: `distinct ${tenant.sql}`, where });
  return rows.map(([raw]) => changes.with(tenant.index, tenant.toParameter(raw)));
}

/** A condition may read secondary tables, which are written one by one, so the matching keys are locked first. */
function forLockedKeys(
  context: Context,
  entity: Relation,
  where: Condition,
  work: (context: Context, keys: Stored[][]) => Promise<unknown>,
): Promise<number> {
  return atomically(context, async (inner) => {
    const { rows } = await select(inner, entity, { columns: columnList(entity.key), where, lock: true });
    const keys = rows.map((raw) => keyIn(entity, raw));
    for (const chunk of chunksOf(keys, keysPerStatement)) await work(inner, chunk);
    return rows.length;
  });
}

function updatePrimary(
  context: Context,
  entity: Relation,
  where: Condition,
  assignments: Assignments,
  end = '',
): Promise<Result> {
  const { table } = entity;
  const parameters = new Parameters(context.dialect);
  // With nothing to change, a column is set to itself, so that the UPDATE still counts the rows that match.
  const idle = (table.fields.find((field) => !entity.key.includes(field)) ?? table.fields[0])?.quoted;
  const set = setSql(table, assignments, parameters) || `${idle} = ${idle}`;
  const sql = `update ${table.sql} set ${set}${whereSql(entity, context.scope, where, parameters)}${end}`;
  return write(context, entity, parameters.statement(sql));
}

async function updateSecondary(
  context: Context,
  entity: Relation,
  table: MappedTable,
  keys: Stored[][],
  assignments: Assignments,
): Promise<void> {
  const columns = entity.key.map((field) => field.quoted);
  const parameters = new Parameters(context.dialect);
  const set = setSql(table, assignments, parameters);
  if (set === '') return;
  const update = parameters.statement(`update ${table.sql} set ${set} where ${parameters.among(columns, keys)}`);
  if ((await write(context, entity, update)).affected === keys.length) return;

  // A primary row that hand-written SQL inserted has no secondary row to take the change.
  await addSecondaryRows(context, entity, keys);
  await write(context, entity, update);
}

/** Gives primary rows the secondary rows that they lack. */
export async function addSecondaryRows(context: Context, entity: Relation, keys: readonly Stored[][]): Promise<void> {
  const columns = entity.key.map((field) => field.quoted);
  for (const chunk of chunksOf(keys, keysPerStatement)) {
    for (const table of entity.secondaryTables) {
      const parameters = new Parameters(context.dialect);
      const where = `${withKeys(entity, chunk)(parameters)} and ${table.qualifier}.${columns[0]} is null`;
      const missing = `select ${columnList(entity.key)} from ${entity.from} where ${where}`;
      await write(context, entity, parameters.statement(`insert into ${table.sql} (${columns.join(', ')}) ${missing}`));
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
