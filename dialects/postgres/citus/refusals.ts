import { type Diagnostic, throwIfErrors } from '../../../src/errors.js';
import { familyOf } from '../../../src/model/column-type.js';
import { columnWithRole, displayName } from '../../../src/model/lookup.js';
import type { Column, Table } from '../../../src/model/schema.js';
import { unmarked } from '../../../src/model/stored-names.js';
import type { Step } from '../../api/plan.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { newTables } from '../../shared/plan/context.js';
import type { AlterPlan } from '../plan/alter-plan.js';
import { type ColumnChange, differsByRow } from '../plan/columns.js';
import { losesComputation } from '../plan/computed/computations.js';
import type { Planning } from '../plan/context.js';
import { shapeOf } from '../sql/column-shape.js';
import { text } from '../sql/syntax.js';
import { hasIdentity } from './dropped-identities.js';
import { type Arriving, obstaclesTo } from './obstacles.js';
import { ifCitus } from './session.js';

const inThreeSteps =
  'delete its changelog file, unless it is applied here, and write three new ones: one with "distribute" off and ' +
  'no other change, one with the change, and one with "distribute" on again; the coordinator holds all rows in between';

export function throwRefusals(planning: Planning): void {
  const { transition, catalog } = planning;
  stopAt([...refusalsOf(planning), ...inDistributedSchemas(planning), ...notYetDistributed(planning)]);
  const arriving = transition.altered.flatMap(({ before, after, columns }) =>
    after.distribution && after.distribution !== before.distribution
      ? { ...before, distribution: after.distribution, droppedColumns: columns.dropped }
      : [],
  );
  if (catalog && arriving.length > 0) throwObstacles(arriving, [...transition.before.tables()], catalog);
}

/** `tables` are about to be distributed, and `managed` are all that the Schema has. */
export function throwObstacles(tables: readonly Arriving[], managed: readonly Table[], catalog: CatalogLookup): void {
  stopAt(obstaclesTo(tables, managed, catalog));
}

/** Makes a script refuse on Citus what `migrate` would. */
export function guardsFor(planning: Planning): Step[] {
  return refusalsOf(planning).map(({ message, hint = '' }) => ({
    sql: ifCitus(`RAISE USING MESSAGE = ${text(unmarked(message))}, HINT = ${text(hint)}`),
  }));
}

type Refusal = Pick<Diagnostic, 'message' | 'hint'>;

function stopAt(refusals: readonly Refusal[]): void {
  throwIfErrors(refusals.map(({ message, hint }) => ({ severity: 'error', message: unmarked(message), hint })));
}

function refusalsOf(planning: Planning): Refusal[] {
  const { tables, catalog } = planning;
  const staying = tables.filter(({ before, after }) => {
    const actual = catalog?.table(before.name) ?? before;
    return before.distribution && before.distribution === after.distribution && actual.distribution;
  });
  return staying.flatMap(unalterable).map((what) => ({ message: `Citus cannot ${what}`, hint: inThreeSteps }));
}

/** Only the database knows which schemas are distributed, so a script has no guard for these. */
function inDistributedSchemas({ tables, catalog }: Planning): Refusal[] {
  return tables.flatMap((alter) => {
    const schema = catalog?.table(alter.before.name)?.distributedSchema;
    if (schema === undefined) return [];
    // citus_schema_undistribute is no way out: it refuses an identity, and leaves a sequence distributed.
    const hint =
      `stop all writes to the schema ${schema}, dump it with pg_dump, rename it, and restore the dump with ` +
      `citus.enable_schema_based_sharding off; then run this command again, and SELECT citus_schema_distribute(${text(schema)})`;
    return unalterable(alter).map((what) => ({ message: `Citus cannot ${what} in a distributed schema`, hint }));
  });
}

/** Each completes "Citus cannot …". */
function unalterable(alter: AlterPlan): string[] {
  const { before, after, changes, columns } = alter;
  const label = ({ name }: Column): string => `${displayName(after.name)}.${name}`;
  const tenant = before.distribution === 'tenant' && columnWithRole(before, 'tenant_id');
  const own = tenant && changes.find((change) => change.before.name === tenant.name);
  const keepsTenant = own && own.after.role === 'tenant_id' && !own.retyped && !own.values;

  const changing = (change: ColumnChange): string | [] => {
    const { from, to, retyped } = change;
    if (change === own && keepsTenant && from.default !== to.default) return 'change the default of the tenant column';
    if (from.identity !== to.identity) return `${to.identity ? 'add an identity to' : 'drop the identity of'}`;
    const isNumbered = from.serial || hasIdentity(change.before, before.name);
    if (retyped && isNumbered) return 'change the type of the generated key';
    if (tenant && isParsed(change)) return 'parse the values, to change the type of';
    return losesComputation(change, after) ? 'stop computing' : [];
  };
  const adding = (column: Column): string | [] => {
    const { identity, serial, default: value = '' } = shapeOf(column, after.name);
    // In a distributed schema, Citus lets a new column draw on a sequence while the table is empty.
    if (identity || serial || (before.distribution && /\bnextval\b/i.test(value))) return 'add the generated key';
    const isRandom = before.distribution === 'reference' && !column.computed && differsByRow(after, column);
    return isRandom ? 'give every node the same default in the new column' : [];
  };
  return [
    ...(tenant && !keepsTenant ? [`change the tenant column ${label(tenant)}`] : []),
    ...changes.flatMap((change) => [changing(change)].flat().map((what) => `${what} ${label(change.after)}`)),
    ...columns.added.flatMap((column) => [adding(column)].flat().map((what) => `${what} ${label(column)}`)),
  ];
}

/** The row checks of these changes are queries that Citus cannot send to shards. */
function isParsed({ before: { type: from }, after: { type: to } }: ColumnChange): boolean {
  if (from.arrayOf) return false;
  return to.arrayOf !== undefined || (familyOf(to) === 'json' && familyOf(from) === 'text');
}

/** A distributed table cannot refer to one that is still local, as all are in a database that got Citus late. */
function notYetDistributed({ transition, catalog }: Planning): Refusal[] {
  const isLocal = ({ name, distribution }: Table): boolean => {
    const actual = distribution && catalog?.table(name);
    return actual !== undefined && !actual.distribution;
  };
  const local = newTables(transition)
    .filter((table) => table.distribution && !isLocal(transition.before.table(table.name) ?? table))
    .flatMap(({ foreignKeys }) => foreignKeys.flatMap(({ target }) => transition.before.table(target) ?? []))
    .filter(isLocal);
  return [...new Set(local)].map(({ name }) => ({
    message: `this database has Citus, but ${displayName(name)} is not distributed yet`,
    hint: 'run "hope-db distribute" first',
  }));
}
