import { type Diagnostic, throwIfErrors } from '../../../src/errors.js';
import { displayName, keyOf } from '../../../src/model/lookup.js';
import type { Table } from '../../../src/model/schema.js';
import type { CatalogView, UnmanagedPart } from '../../api/catalog.js';
import type { Step } from '../../api/plan.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { type Impact, impactOf, impactsOf, type NameRules } from '../../shared/plan/change-impact.js';
import { thenRewrite } from '../../shared/plan/rewrite-hint.js';
import { refusal, unmanagedViewsOver } from '../../shared/plan/unmanaged-dependents.js';
import { usesOf } from '../introspect/views.js';
import { fold, foldName, qualify, qualifyStored, quoteStored } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import { definedChecks } from './checks/defined.js';
import { retypedColumns } from './columns.js';
import type { Planning } from './context.js';
import { exclusive, stepsOn } from './cost.js';
import { partitionProblems } from './partitions.js';
import { tablesReadInFull } from './policies.js';
import { dependentProblems } from './preserve/column-dependents.js';
import { indexProblems } from './preserve/indexes.js';
import { replicationProblems } from './preserve/replication.js';
import { sequenceProblems } from './preserve/sequences.js';
import { restoreAccess } from './views.js';

type Impacts = ReadonlyMap<string, Impact>;

const nameRules: NameRules = { fold, columnKey: (stored) => stored, objectKey: (name) => keyOf(foldName(name)) };
const dropFirst = 'drop it before this change, and create it again afterwards';
const twoSteps = thenRewrite('make the rename in a migration of its own, which it will follow by itself');

/**
 * PostgreSQL carries what users added through renames, and their indexes and constraints through ALTER COLUMN TYPE.
 * Their views, triggers and policies block that, so they are dropped, and recreated if their SQL still means the same.
 */
export function unmanagedDependents(planning: Planning): { drop: Step[]; restore: Step[] } {
  const { transition, tables, catalog } = planning;
  const inTheWay = tables.flatMap((alter) => dependentProblems(alter, planning));
  if (!catalog) {
    throwIfErrors(inTheWay);
    return { drop: [], restore: [] };
  }
  const impacts = impactsOf(transition, catalog, nameRules);
  const views = blockingViews(planning, impacts);
  const parts = tables.flatMap((alter) => blockingParts(alter, catalog).map((part) => ({ alter, part })));

  throwIfErrors([
    ...inTheWay,
    ...tables.flatMap(partitionProblems),
    ...tables.flatMap((alter) => [...indexProblems(alter, planning), ...sequenceProblems(alter, planning)]),
    ...replicationProblems(planning),
    ...views.flatMap((view) => viewProblem(view, impacts) ?? []),
    ...parts.flatMap(({ alter, part }) => partProblem(part, alter) ?? []),
    ...tables.flatMap((alter) => lostWithColumns(alter, catalog)),
    ...tablesReadInFull(planning).flatMap((table) => hiddenRows(table, catalog) ?? []),
  ]);
  return {
    drop: [
      ...views.toReversed().flatMap(({ name }) => stepsOn(name, [`DROP VIEW ${qualifyStored(name)}`])),
      ...parts.flatMap(({ alter, part }) => dropPart(alter, part)),
    ],
    restore: [
      ...views.flatMap(restoreView),
      ...parts.flatMap(({ alter, part }) => stepsOn(alter.after.name, part.create)),
    ],
  };
}

function blockingViews(planning: Planning, impacts: Impacts): CatalogView[] {
  const { altered, dropped, droppedViews } = planning.transition;
  const touched = [...altered.map((edit) => edit.before), ...dropped, ...droppedViews].map(({ name }) => name);
  const retyped = new Map(planning.tables.map((alter) => [keyOf(alter.before.name), retypedColumns(alter)]));
  const blocks = (view: CatalogView): boolean =>
    usesOf(view).some(({ relation, columns }) => {
      const impact = impacts.get(keyOf(relation));
      if (!impact) return false;
      if (impact.object === 'dropped' || impact.object === 'recreated') return true;
      return columns.some((name) => impact.droppedColumns.has(name) || retyped.get(keyOf(impact.name))?.includes(name));
    });
  const leaving = new Map<string, CatalogView>();
  for (const view of unmanagedViewsOver(touched, planning)) {
    if (view.reads.some((name) => leaving.has(keyOf(name))) || blocks(view)) leaving.set(keyOf(view.name), view);
  }
  return [...leaving.values()];
}

function blockingParts(alter: AlterPlan, catalog: CatalogLookup): UnmanagedPart[] {
  const retyped = retypedColumns(alter);
  return (catalog.table(alter.before.name)?.extras ?? []).filter(
    ({ kind, columns }) => (kind === 'trigger' || kind === 'policy') && columns?.some((name) => retyped.includes(name)),
  );
}

function dropPart({ before, after }: AlterPlan, { kind, name }: UnmanagedPart): Step[] {
  const sql = `DROP ${kind.toUpperCase()} ${quoteStored(name)} ON ${qualify(before.name)}`;
  return stepsOn(after.name, [sql], exclusive());
}

export function restoreView(view: CatalogView): Step[] {
  const parts = view.extras.flatMap((part) => part.create);
  return stepsOn(view.name, [...view.create, ...parts, ...restoreAccess(qualifyStored(view.name), view)]);
}

/** Why a view that must be dropped could not be recreated. */
function viewProblem(view: CatalogView, impacts: Impacts): Diagnostic | undefined {
  const subject = `the view ${displayName(view.name)}, which hope-db does not manage,`;
  if (view.create.length === 0)
    return refusal(`${subject} is materialized and stands in the way of this change`, dropFirst);
  for (const { relation, columns } of usesOf(view)) {
    const impact = impacts.get(keyOf(relation));
    const label = (column?: string): string => [displayName(relation), column ?? []].flat().join('.');
    const lost = impact?.droppedColumns.firstAmong(columns);
    if (impact?.object === 'dropped' || lost !== undefined) {
      const missing = impact?.object === 'dropped' ? label() : label(lost);
      return refusal(`${subject} reads ${missing}, which would no longer be there`, dropFirst);
    }
    const renamed = impact?.renamedColumns.firstAmong(columns);
    if (impact?.object === 'renamed' || renamed !== undefined) {
      const message = `${subject} must be made again, but reads ${label(renamed)}, which is renamed`;
      return refusal(message, `${twoSteps}; or ${dropFirst}`);
    }
  }
  return undefined;
}

/** Why a trigger or policy that must be dropped could not be recreated. */
function partProblem(part: UnmanagedPart, alter: AlterPlan): Diagnostic | undefined {
  const impact = impactOf(alter, nameRules);
  if (impact.object !== 'renamed' && !impact.renamedColumns.firstAmong(part.columns ?? [])) return undefined;
  const subject = `the ${part.kind} ${part.name} on ${displayName(impact.name)}`;
  return refusal(`${subject} must be made again for a change of type, but names something that is renamed`, twoSteps);
}

/** DROP COLUMN silently drops every index and constraint that uses the column, even one that also uses others. */
function lostWithColumns({ before, columns, changes }: AlterPlan, catalog: CatalogLookup): Diagnostic[] {
  const table = catalog.table(before.name);
  const discarded = new Set(columns.dropped.map(({ name }) => fold(name)));
  const leaving = new Set([...discarded, ...columns.movedOut.map(({ name }) => fold(name))]);
  if (!table || leaving.size === 0) return [];

  const rechecked = changes.flatMap((change) =>
    `${change.from.checks}` === `${change.to.checks}` ? [] : change.before,
  );
  const losingChecks = [...columns.dropped, ...columns.movedOut, ...rechecked];
  const managed = new Set<object>([
    ...losingChecks.flatMap((column) => definedChecks(before, column, catalog) ?? []),
    ...before.indexes.flatMap((index) => catalog.indexes(before, index)),
    ...before.foreignKeys.flatMap((key) => catalog.foreignKeys(before, key)),
  ]);
  return [...table.indexes, ...table.foreignKeys, ...table.extras].flatMap((part) => {
    const used = part.columns ?? [];
    const column = used.find((name) => leaving.has(name));
    if (managed.has(part) || column === undefined || used.every((name) => discarded.has(name))) return [];
    const subject = `${part.name} on ${displayName(before.name)}, which hope-db does not manage,`;
    return refusal(`${subject} would be lost with the column ${column}`, dropFirst);
  });
}

/** Rows that a policy hides would escape the row checks and the copying, and be lost or rounded without an error. */
function hiddenRows({ name }: Table, catalog: CatalogLookup): Diagnostic | undefined {
  if (!catalog.table(name)?.options?.hidesRows) return undefined;
  const message = `this change must see every row of ${displayName(name)}, but a row-level security policy may hide some`;
  return refusal(message, 'migrate as a role that has BYPASSRLS');
}
