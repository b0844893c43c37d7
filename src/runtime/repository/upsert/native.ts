import type { Statement } from '../../../../dialects/api/runtime.js';
import { atomically, type EntityContext } from '../../context.js';
import { ForeignKeyViolationError, ScopeError, ValidationError } from '../../errors.js';
import type { MappedEntity, MappedField } from '../../mapping.js';
import { Parameters } from '../../parameters.js';
import { prepareKeys } from '../../wires/keys.js';
import { referenceChecks, verifyReferences } from '../../wires/references.js';
import { addStamps, isOverwritten, type Values, valuesOf } from '../../wires/rows.js';
import { isLive } from '../../wires/scope.js';
import { raisedVersion, stampsFor } from '../../wires/stamps.js';
import {
  arraysFor,
  charactersPerStatement,
  refersToItself,
  rowsPerValues,
  runsOf,
  sendAhead,
} from '../write/batches.js';
import type { RowMatch } from './match.js';

// INSERT … ON CONFLICT, for the calls in which it does just what `upsert` would do row by row.

const rowsPerStatement = 10_000;
/** For rows that may refer to later ones. */
const mostCharacters = 16_000_000;
const held = 'hope_db_held';

/** A row met one that it must not update: a deleted one, or another tenant's. */
class Skipped extends Error {}

/** Gives false, having changed nothing, if the rows must be written the general way. That also finds their errors. */
export async function upsertNatively(
  context: EntityContext,
  match: RowMatch,
  rows: readonly Values[],
): Promise<boolean> {
  const { entity, dialect } = context;
  const { nativeUpsert } = dialect;
  if (!nativeUpsert || !suitsEntity(entity, match)) return false;
  const runs = runsOfOneShape(rows);
  if (!runs?.every((run) => suitsRows(context, match, run))) return false;
  try {
    await atomically(context, async (inner) => {
      if ((await inner.channel.run({ sql: nativeUpsert.obstacles(entity.table.name) })).rows.length > 0)
        throw new Skipped();
      if (entity.tenantReferences.length > 0) await verifyAsNew(inner, rows);
      for (const run of runs) {
        await prepareKeys(inner, run);
        await sendAhead(batchesOf(inner, match, run), async ({ statement, count }) => {
          if ((await inner.channel.run(statement)).affected < count) throw new Skipped();
        });
      }
    });
    return true;
  } catch (error) {
    // Each row was checked as a new one, with defaults that a row which exists does not get.
    const refusals = [Skipped, ForeignKeyViolationError, ScopeError, ValidationError];
    if (refusals.some((kind) => error instanceof kind) || nativeUpsert.isRefusal(error)) return false;
    throw error;
  }
}

function* batchesOf(
  context: EntityContext,
  match: RowMatch,
  rows: readonly Values[],
): Iterable<{ readonly statement: Statement; readonly count: number }> {
  const { entity } = context;
  const most = arraysFor(context) ? rowsPerStatement : rowsPerValues(context, rowsPerStatement, entity.fields.length);
  for (const batch of runsOf(rows, most, refersToItself(entity) ? mostCharacters : charactersPerStatement))
    yield { statement: statementFor(context, match, batch), count: batch.length };
}

function suitsEntity(entity: MappedEntity, match: RowMatch): boolean {
  // Values that differ here must differ to the engine, or two rows with one key could pass unnoticed.
  const isExact = ({ family, type, definition, comparesAsStored }: MappedField): boolean =>
    comparesAsStored && !definition.collation && !type.native && !['float', 'json'].includes(family);
  // The counter would be raised for every row. So is a sequence, which only one of 64 bits can afford.
  const hasKeysToSpare = ({ type, definition: { generated } }: MappedField): boolean =>
    !generated || generated.strategy === 'uuid' || (generated.strategy !== 'table' && type.name === 'BIGINT');
  return entity.secondaryTables.length === 0 && match.fields.every(isExact) && entity.fields.every(hasKeysToSpare);
}

/** Neighbours that give the same fields. Undefined if there would be so many runs that the general way is quicker. */
function runsOfOneShape(rows: readonly Values[]): Values[][] | undefined {
  const runs: Values[][] = [];
  let run: Values[] = [];
  for (const row of rows) {
    const [first] = run;
    if (!first || first.some((value, index) => (value === undefined) !== (row[index] === undefined))) {
      run = [];
      if (runs.push(run) > 4 + rows.length / 100) return undefined;
    }
    run.push(row);
  }
  return runs;
}

function suitsRows({ entity, dialect }: EntityContext, match: RowMatch, rows: readonly Values[]): boolean {
  const given = givenFields(entity, rows);
  const { deleted } = entity.roles;
  // An update of half a reference would keep the other half, which was not checked.
  const isWhole = (fields: readonly MappedField[]): boolean =>
    fields.every((field) => given.includes(field)) || !fields.some((field) => given.includes(field));
  return (
    given.length > 0 &&
    given.every((field) => !field.definition.custom && (dialect.columnArrays?.suits(field) ?? true)) &&
    entity.tenantReferences.every(({ fields }) => isWhole(fields)) &&
    // A deleted row conflicts with none in a key among live rows.
    !(deleted && given.includes(deleted) && rows.some((row) => row[deleted.index])) &&
    // A new row's generated key could meet one that was put there by hand.
    !match.isNew(rows[0] ?? [])
  );
}

function givenFields(entity: MappedEntity, [row = []]: readonly Values[]): MappedField[] {
  return entity.fields.filter(({ index }) => row[index] !== undefined);
}

function verifyAsNew(context: EntityContext, rows: readonly Values[]): Promise<void> {
  const { entity, scope } = context;
  const isStamp = ({ definition: { role } }: MappedField): boolean => role?.endsWith('_by') ?? false;
  const refersByStamp = entity.tenantReferences.some(({ fields }) => fields.some(isStamp));
  const checked = refersByStamp ? rows.map((row) => row.slice()) : rows;
  if (refersByStamp) addStamps('create', entity, scope, checked);
  return verifyReferences(context, referenceChecks(entity, scope, 'create', checked));
}

function statementFor(context: EntityContext, match: RowMatch, rows: readonly Values[]): Statement {
  const { entity, dialect, scope } = context;
  const { table, roles } = entity;
  const given = givenFields(entity, rows);
  const isLeftOut = (field: MappedField): boolean => !given.includes(field);
  const shared = new Map<MappedField, unknown>(stampsFor('create', entity, scope, isLeftOut));
  const listed = given.filter((field) => field !== roles.tenant_id || scope.unscoped || given.length === 1);
  for (const field of given) if (!listed.includes(field)) shared.set(field, rows[0]?.[field.index]);

  const parameters = new Parameters(dialect);
  const source = sourceOf(context, parameters, listed, rows, [...shared.values()]);

  const keyFields = match.key.fields;
  const amongLive = match.key.amongLive && roles.deleted ? ` where ${isLive(roles.deleted.quoted)}` : '';
  const taken = ({ quoted }: MappedField): string => `${quoted} = excluded.${quoted}`;
  const set = [
    ...given.filter((field) => isOverwritten(field, entity) && !match.fields.includes(field)).map(taken),
    ...[...stampsFor('update', entity, scope, isLeftOut).keys()].map((field) =>
      field === roles.version ? `${field.quoted} = ${raisedVersion(`${held}.${field.quoted}`)}` : taken(field),
    ),
  ];
  const tests = [
    ...match.fields.filter((field) => !keyFields.includes(field)).map((field) => `${held}.${taken(field)}`),
    ...(roles.deleted ? [isLive(`${held}.${roles.deleted.quoted}`)] : []),
  ];
  const names = (fields: readonly MappedField[]): string => fields.map(({ quoted }) => quoted).join(', ');
  return parameters.statement(
    `insert into ${table.sql} as ${held} (${names([...listed, ...shared.keys()])}) ${source}` +
      ` on conflict (${names(keyFields)})${amongLive}` +
      ` do update set ${(set.length > 0 ? set : keyFields.map(taken)).join(', ')}` +
      (tests.length > 0 ? ` where ${tests.join(' and ')}` : ''),
  );
}

/** The rows, each followed by the values that all share. */
function sourceOf(
  context: EntityContext,
  parameters: Parameters,
  fields: readonly MappedField[],
  rows: readonly Values[],
  shared: readonly unknown[],
): string {
  const arrays = arraysFor(context);
  if (!arrays) return `values ${rows.map((row) => parameters.list([...valuesOf(fields, row), ...shared])).join(', ')}`;
  for (const { index } of fields) parameters.add(arrays.parameter(rows.map((row) => row[index])));
  const after = shared.map((value) => parameters.add(value));
  return `select ${[arrays.selectList(context.entity.table.sql, fields), ...after].join(', ')}`;
}
