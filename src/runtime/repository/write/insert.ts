import type { Statement, Stored } from '../../../../dialects/api/runtime.js';
import { atomically, type EntityContext, includingDeleted, write } from '../../context.js';
import type { Row } from '../../decode.js';
import type { MappedField, MappedTable } from '../../mapping.js';
import { Parameters } from '../../parameters.js';
import { prepareKeys } from '../../wires/keys.js';
import { referenceChecks, verifyReferences } from '../../wires/references.js';
import type { Values } from '../../wires/rows.js';
import { defaultOf } from '../../wires/stamps.js';
import { readSelection } from '../options.js';
import { keyIn } from '../select.js';
import { arraysFor, charactersPerStatement, parameterOf, rowsPerValues, sendAhead, weightOf } from './batches.js';
import { computeDefaults, readBack, unknownKey } from './read-back.js';

const rowsPerStatement = 2000;

/** Rows that give values for the same columns. */
interface InsertBatch {
  readonly fields: readonly MappedField[];
  readonly rows: Values[];
}

export async function insertOne(context: EntityContext, row: Values): Promise<Row> {
  const { entity } = context;
  await prepare(context, [row]);
  const whole = readSelection(entity);
  if (entity.secondaryTables.length === 0 && context.dialect.returning.includes('insert')) {
    const batch = { fields: entity.fields.filter((field) => row[field.index] !== undefined), rows: [row] };
    const { rows } = await write(context, insertStatement(context, entity.table, batch, whole.sql));
    return whole.decode(rows[0] ?? []);
  }
  return atomically(context, async (inner) => {
    if (entity.key.length === 0) await computeDefaults(inner, entity.fields, [row]);
    await insertAll(inner, [row], true);
    // An import may create a row that is deleted.
    return readBack(includingDeleted(inner), row);
  });
}

/** With `needsKeys`, the rows are given the keys that the database generates. */
export async function insertMany(context: EntityContext, rows: readonly Values[], needsKeys = false): Promise<void> {
  if (rows.length === 0) return;
  await prepare(context, rows);
  await atomically(context, (inner) => insertAll(inner, rows, needsKeys || context.entity.secondaryTables.length > 0));
}

/** The same without a savepoint of its own, for a caller that rolls back if it fails. */
export async function insertWithin(context: EntityContext, rows: readonly Values[]): Promise<void> {
  if (rows.length === 0) return;
  await prepare(context, rows);
  await insertAll(context, rows, context.entity.secondaryTables.length > 0);
}

/**
 * For an engine without RETURNING, which tells of one generated key for each statement. Here the rows go in by batches,
 * and `findKeys` then looks them up by other values. It must run in a transaction.
 */
export async function insertAndFind(
  context: EntityContext,
  rows: readonly Values[],
  findKeys: () => Promise<ReadonlyMap<Values, readonly Stored[]>>,
): Promise<void> {
  await prepare(context, rows);
  await insertPrimary(context, rows, false);
  const keys = await findKeys();
  for (const row of rows) {
    for (const [at, field] of context.entity.key.entries()) {
      row[field.index] = keys.get(row)?.[at];
      if (row[field.index] === undefined) throw unknownKey(field, context.dialect.title);
    }
  }
  await insertSecondary(context, rows);
}

async function prepare(context: EntityContext, rows: readonly Values[]): Promise<void> {
  await verifyReferences(context, referenceChecks(context.entity, context.scope, 'create', rows, true));
  await prepareKeys(context, rows);
}

async function insertAll(context: EntityContext, rows: readonly Values[], needsKeys: boolean): Promise<void> {
  await insertPrimary(context, rows, needsKeys);
  await insertSecondary(context, rows);
}

async function insertPrimary(context: EntityContext, rows: readonly Values[], needsKeys: boolean): Promise<void> {
  const { entity, dialect } = context;
  const canReturn = dialect.returning.includes('insert');
  if (needsKeys && !canReturn) await computeDefaults(context, entity.key, rows);
  // RETURNING promises no order, but generated keys rise with the rows, so sorting them pairs each with its row.
  const isCounted = canReturn && entity.declaredKey.length === 1 && entity.declaredKey[0]?.definition.generated;
  const isGiven = rows.every((row) => entity.key.every(({ index }) => row[index] !== undefined));
  if (!needsKeys || isGiven) return insertInto(context, entity.table, entity.table.fields, rows);
  for (const batch of batchesOf(context, entity.table.fields, rows, isCounted ? rowsPerStatement : 1)) {
    const unknown = entity.key.filter((field) => !batch.fields.includes(field));
    const returning = unknown.length > 0 && canReturn ? entity.key.map((field) => field.quoted).join(', ') : undefined;
    const result = await write(context, insertStatement(context, entity.table, batch, returning));
    const keys = result.rows
      .toSorted(([a], [b]) => Number(BigInt(String(a)) - BigInt(String(b))))
      .map((raw) => keyIn(entity, raw));
    batch.rows.forEach((row, index) => {
      for (const field of unknown) {
        row[field.index] = keys[index]?.[entity.key.indexOf(field)] ?? defaultOf(field) ?? result.insertId;
        if (row[field.index] === undefined) throw unknownKey(field, dialect.title);
      }
    });
  }
}

async function insertSecondary(context: EntityContext, rows: readonly Values[]): Promise<void> {
  const { entity } = context;
  for (const table of entity.secondaryTables) await insertInto(context, table, [...entity.key, ...table.fields], rows);
}

function insertInto(
  context: EntityContext,
  table: MappedTable,
  columns: readonly MappedField[],
  rows: readonly Values[],
): Promise<void> {
  function* statements(): Iterable<Statement> {
    for (const batch of batchesOf(context, columns, rows, rowsPerStatement))
      yield insertStatement(context, table, batch);
  }
  return sendAhead(statements(), (statement) => write(context, statement));
}

/** Keeps the rows in order, so that generated keys rise with them. */
function* batchesOf(
  context: EntityContext,
  columns: readonly MappedField[],
  rows: readonly Values[],
  most: number,
): Iterable<InsertBatch> {
  const used = columns.filter(({ index }) => rows.some((row) => row[index] !== undefined));
  const defaults = used.map((field) => ({ index: field.index, value: defaultOf(field) }));
  const size = rowsPerValues(context, most, used.length);
  let [batch, shape, weight]: [InsertBatch | undefined, string, number] = [undefined, '', 0];
  for (const row of rows) {
    let [missing, rowWeight] = ['', 0];
    for (const { index, value: byDefault } of defaults) {
      if (row[index] === undefined) row[index] = byDefault;
      const value = row[index];
      if (value === undefined) missing += `${index},`;
      rowWeight += weightOf(value);
    }
    const isFull =
      batch && (batch.rows.length >= size || batch.fields.length === 0 || weight + rowWeight > charactersPerStatement);
    if (!batch || isFull || missing !== shape) {
      if (batch) yield batch;
      batch = { fields: used.filter(({ index }) => row[index] !== undefined), rows: [] };
      [shape, weight] = [missing, 0];
    }
    batch.rows.push(row);
    weight += rowWeight;
  }
  if (batch) yield batch;
}

function insertStatement(
  context: EntityContext,
  table: MappedTable,
  { fields, rows }: InsertBatch,
  returning?: string,
): Statement {
  const { dialect } = context;
  const [start, end] = [`insert into ${table.sql}`, returning ? ` returning ${returning}` : ''];
  if (fields.length === 0) return { sql: `${start} ${dialect.emptyRow}${end}` };
  const head = `${start} (${fields.map((field) => field.quoted).join(', ')})`;
  // An array must be cast to its column's type, which for a `column_definition` is not known.
  const isBulk = rows.length > 1 && !fields.some((field) => field.definition.custom);
  const arrays = isBulk && arraysFor(context);
  if (arrays && fields.every(arrays.suits)) {
    const parameters = fields.map(({ index }) => arrays.parameter(rows.map((row) => row[index])));
    return { sql: `${head} select ${arrays.selectList(table.sql, fields)}${end}`, parameters };
  }
  const parameters = new Parameters(dialect);
  const columns = fields.map((field) => parameterOf(dialect, field));
  const values = rows.map((row) => parameters.list(columns.map((column) => column(row))));
  return parameters.statement(`${head} values ${values.join(', ')}${end}`);
}
