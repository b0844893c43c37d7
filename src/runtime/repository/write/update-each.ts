import type { Stored } from '../../../../dialects/api/runtime.js';
import { HopeDbError } from '../../../errors.js';
import { groupBy } from '../../../group-by.js';
import type { EntityContext } from '../../context.js';
import type { MappedField } from '../../mapping.js';
import { Parameters } from '../../parameters.js';
import { keyText, type Values, valuesOf, varies } from '../../wires/rows.js';
import { keyIn, lockSql, withKeysInTable } from '../select.js';
import { type Assignments, assignByKeys } from './assign.js';
import { branchLength, charactersPerStatement, listedLength, parameterOf, rowsThatFit, runsOf } from './batches.js';
import { type Increment, incremented } from './increments.js';

/** Writes to each row its own values, and `shared` where it has none. A row has its key, and is already locked. */
export async function updateEach(context: EntityContext, rows: readonly Values[], shared: Assignments): Promise<void> {
  const { entity, dialect } = context;
  const changeable = entity.fields.filter((field) => !entity.key.includes(field));
  const givenIn = (row: Values = []): MappedField[] => changeable.filter(({ index }) => row[index] !== undefined);
  const columns = entity.key.map((field) => field.quoted);
  const keyOf = (row: Values): Values => valuesOf(entity.key, row);
  const keyParts = entity.key.map((field) => parameterOf(dialect, field));
  // A column that one row leaves alone is not assigned to itself: MySQL's CASE would convert its value.
  const shapes = groupBy(rows, (row) => String(givenIn(row).map(({ index }) => index)));
  for (const alike of shapes.values()) {
    const fields = givenIn(alike[0]);
    const parametersPerRow = (fields.length + 1) * (columns.length + 1);
    const room = Math.floor((dialect.maxParameters - entity.fields.length) / parametersPerRow);
    const cases = fields.filter((field) => varies(field, alike)).length;
    const sqlPerRow = cases * branchLength(entity.key) + listedLength(entity.key);
    const most = rowsThatFit(dialect, Math.min(room, rowsPerCase), sqlPerRow);
    for (const run of runsOf(alike, most, charactersPerStatement)) {
      const keys = run.map((row) => keyParts.map((part) => part(row)));
      const byKey = (field: MappedField) => (parameters: Parameters) => {
        const value = parameterOf(dialect, field);
        const branch = (row: Values, at: number): string =>
          `when ${parameters.among(columns, keys.slice(at, at + 1))} then ${parameters.add(value(row))}`;
        // ELSE is never reached. It tells PostgreSQL the type of the parameters.
        return `case ${run.map(branch).join(' ')}${dialect.hasRichTypes ? ` else ${field.quoted}` : ''} end`;
      };
      const assignments = new Map(shared);
      for (const field of fields) assignments.set(field, varies(field, run) ? byKey(field) : run[0]?.[field.index]);
      await assignByKeys(context, run.map(keyOf), assignments);
    }
  }
}

/** An engine tries the branches of a CASE in turn, so its cost grows with the square of this. */
export const rowsPerCase = 200;

/** The keys of locked rows, with what the increments make of their values. */
export async function incrementedRows(
  context: EntityContext,
  keys: readonly Stored[][],
  increments: readonly Increment[],
): Promise<Values[]> {
  const { entity, channel, dialect } = context;
  const rows = new Map(keys.map((key) => [keyText(key), withKey(context, [], key)]));
  const columns = entity.key.map((field) => field.quoted);
  // Table by table: after waiting for a lock, PostgreSQL would join the secondary row as it was before.
  for (const table of [entity.table, ...entity.secondaryTables]) {
    const own = increments.filter(({ field }) => table.fields.includes(field));
    if (own.length === 0) continue;
    const parameters = new Parameters(dialect);
    const selected = [...columns, ...own.map(({ field }) => field.quoted)].map((sql) => `${sql} as hope_db_column`);
    const sql = `select ${selected.join(', ')} from ${table.sql} where ${withKeysInTable(entity, keys)(parameters)}`;
    for (const raw of (await channel.run(parameters.statement(sql + lockSql(dialect, table, 'toUpdate')))).rows) {
      const row = rows.get(keyText(keyIn(entity, raw)));
      if (!row) throw new HopeDbError(`${table.name.name} spells a key of ${entity.name} in another way than its row`);
      for (const [at, one] of own.entries()) row[one.field.index] = incremented(one, raw[columns.length + at]);
    }
  }
  return [...rows.values()];
}

export function withKey({ entity }: EntityContext, values: Values, key: readonly Stored[]): Values {
  const row = values.slice();
  for (const [at, { index }] of entity.key.entries()) row[index] = key[at];
  return row;
}
