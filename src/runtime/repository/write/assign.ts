import type { Result } from '../../../../dialects/api/runtime.js';
import { type EntityContext, write } from '../../context.js';
import type { MappedField, MappedTable } from '../../mapping.js';
import { chunksOf, keysPerStatement, Parameters } from '../../parameters.js';
import type { Values } from '../../wires/rows.js';
import { nextVersion, raisedVersion } from '../../wires/stamps.js';
import { columnList } from '../options.js';
import { type Condition, whereSql, withKeys, withKeysInTable } from '../select.js';

/** What an UPDATE sets a field to: a value, the next version, or SQL. */
export type Assigned = Values[number] | typeof nextVersion | ((parameters: Parameters) => string);

export type Assignments = ReadonlyMap<MappedField, Assigned>;

/** Updates every table of rows that are locked. */
export async function assignByKeys(
  context: EntityContext,
  keys: readonly Values[],
  assignments: Assignments,
): Promise<void> {
  await updatePrimary(context, withKeys(context.entity, keys), assignments);
  await updateSecondary(context, keys, assignments);
}

export function updatePrimary(
  context: EntityContext,
  where: Condition,
  assignments: Assignments,
  end = '',
): Promise<Result> {
  const { table, key } = context.entity;
  const parameters = new Parameters(context.dialect);
  // With nothing to change, a column is set to itself, so that the UPDATE still counts the rows that match.
  const idle = (table.fields.find((field) => !key.includes(field) && !field.definition.computed) ?? table.fields[0])
    ?.quoted;
  const set = setSql(table, assignments, parameters) || `${idle} = ${idle}`;
  const sql = `update ${table.sql} set ${set}${whereSql(context, where, parameters)}${end}`;
  return write(context, parameters.statement(sql));
}

async function updateSecondary(
  context: EntityContext,
  keys: readonly Values[],
  assignments: Assignments,
): Promise<void> {
  const where = withKeysInTable(context.entity, keys);
  for (const table of context.entity.secondaryTables) {
    const parameters = new Parameters(context.dialect);
    const set = setSql(table, assignments, parameters);
    if (set === '') continue;
    const update = parameters.statement(`update ${table.sql} set ${set} where ${where(parameters)}`);
    if ((await write(context, update)).affected === keys.length) continue;

    // A primary row that hand-written SQL inserted has no secondary row to take the change.
    await addSecondaryRows(context, keys);
    await write(context, update);
  }
}

/** Gives primary rows the secondary rows that they lack. */
export async function addSecondaryRows(context: EntityContext, keys: readonly Values[]): Promise<void> {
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
    if (typeof value === 'function') return `${field.quoted} = ${value(parameters)}`;
    return `${field.quoted} = ${value === nextVersion ? raisedVersion(field.quoted) : parameters.add(value)}`;
  };
  return table.fields
    .filter((field) => assignments.has(field))
    .map(assign)
    .join(', ');
}
