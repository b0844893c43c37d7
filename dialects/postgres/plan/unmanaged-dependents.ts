import { throwIfErrors } from '../../../src/errors.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { CatalogView, UnmanagedPart } from '../../api/catalog.js';
import type { Step } from '../../api/plan.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { unmanagedViewsOver } from '../../shared/plan/unmanaged-dependents.js';
import { qualify, qualifyStored, quoteStored } from '../sql/syntax.js';
import { type Fates, fatesOf, usesOf } from './change-impact.js';
import type { Planning, TableWork } from './context.js';
import { exclusive, stepsOn } from './cost.js';
import { extraProblems, hiddenRows, lostWithColumns, viewProblems } from './dependent-errors.js';
import { tablesReadInFull } from './policies.js';
import { restoreAccess } from './views.js';

/**
 * The server carries what users added through renames, and their indexes and constraints through a change of type.
 * Views, triggers and policies have to make way for one, and come back from their text if it still means the same.
 */
export function userDependents(planning: Planning): { drop: Step[]; restore: Step[] } {
  const { live } = planning;
  if (!live) return { drop: [], restore: [] };
  const fates = fatesOf(planning, live);
  const views = viewsInTheWay(planning, live, fates);
  const extras = planning.tables.flatMap((work) => extrasInTheWay(work, live, fates).map((extra) => ({ work, extra })));

  throwIfErrors([
    ...views.flatMap((view) => viewProblems(view, fates)),
    ...extras.flatMap(({ work, extra }) => extraProblems(extra, work, live, fates)),
    ...planning.tables.flatMap((work) => lostWithColumns(work, live)),
    ...tablesReadInFull(planning).flatMap((table) => hiddenRows(table, live)),
  ]);
  return {
    drop: [
      ...views.toReversed().flatMap(({ name }) => stepsOn(name, [`DROP VIEW ${qualifyStored(name)}`])),
      ...extras.flatMap(({ work, extra }) => dropExtra(work, extra)),
    ],
    restore: [
      ...views.flatMap(restoreView),
      ...extras.flatMap(({ work, extra }) => stepsOn(work.after.name, extra.create)),
    ],
  };
}

function viewsInTheWay({ transition }: Planning, live: CatalogLookup, fates: Fates): CatalogView[] {
  const { altered, dropped, droppedViews } = transition;
  const touched = [...altered.map((edit) => edit.before), ...dropped, ...droppedViews].map(({ name }) => name);
  const leaving = new Map<string, CatalogView>();
  for (const view of unmanagedViewsOver(touched, transition, live)) {
    const readsOneThatLeaves = view.reads.some((name) => leaving.has(keyOf(name)));
    if (readsOneThatLeaves || isDisturbed(view, fates)) leaving.set(keyOf(view.name), view);
  }
  return [...leaving.values()];
}

function isDisturbed(view: CatalogView, fates: Fates): boolean {
  return usesOf(view, fates).some(
    ({ fate, columns }) =>
      fate.replaced || columns.some((name) => fate.lostColumns.has(name) || fate.retypedColumns.has(name)),
  );
}

function extrasInTheWay({ before }: TableWork, live: CatalogLookup, fates: Fates): UnmanagedPart[] {
  const table = live.table(before.name);
  const retyped = table && fates.get(keyOf(table.name))?.retypedColumns;
  return (table?.extras ?? []).filter(
    ({ kind, columns }) => (kind === 'trigger' || kind === 'policy') && columns?.some((name) => retyped?.has(name)),
  );
}

function dropExtra({ before, after }: TableWork, { kind, name }: UnmanagedPart): Step[] {
  const sql = `DROP ${kind.toUpperCase()} ${quoteStored(name)} ON ${qualify(before.name)}`;
  return stepsOn(after.name, [sql], exclusive());
}

function restoreView(view: CatalogView): Step[] {
  const extras = view.extras.flatMap((extra) => extra.create);
  return stepsOn(view.name, [...view.create, ...extras, ...restoreAccess(qualifyStored(view.name), view)]);
}
