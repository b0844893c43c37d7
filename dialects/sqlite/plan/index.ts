import type { Transition } from '../../../src/diff/transition/transition.js';
import type { Dialect, PlanContext } from '../../api/dialect.js';
import type { Plan } from '../../api/plan.js';
import { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { futureRowsOf } from '../../shared/row-checks/future-rows.js';
import { rowChecks } from '../../shared/row-checks/index.js';
import { requireForeignKeysOff } from '../sql/raise.js';
import { quote } from '../sql/syntax.js';
import { alterSteps, finishSteps } from './alter.js';
import { needsRebuild, planAlter } from './alter-plan.js';
import { createSteps, indexSteps } from './create.js';
import { startCounters } from './key-generators.js';
import { copyTable, replaceTable } from './rebuild.js';
import { WorkingNames } from './rename.js';
import { UnmanagedDependents } from './unmanaged-dependents.js';
import { createViews, dropViews, verifyUnmanagedViews } from './views.js';

/** Everything that copies rows comes before anything that changes or drops them, and renames come after both. */
export function plan(transition: Transition, context: PlanContext, dialect: Dialect): Plan {
  const { created, altered, dropped } = transition;
  const catalog = context.live && new CatalogLookup(context.live, dialect.sql);
  const names = new WorkingNames(transition);
  const rowsOf = futureRowsOf(transition, dialect);

  const alterPlans = altered.map((edit) => planAlter(edit, names, catalog, dialect));
  const rebuilt = new Set(alterPlans.filter(needsRebuild));
  const inPlace = alterPlans.filter((table) => !rebuilt.has(table));
  const dependents = catalog && new UnmanagedDependents(transition, catalog);
  dependents?.refuseBreakage(alterPlans);

  const viewDrops = dropViews(transition, dependents);
  const creates = created.map(({ table }) => createSteps(table, rowsOf(table.name), names));
  const indexes = created.map(({ table }) => indexSteps(table));
  // When no name must be freed first, each CREATE TABLE is followed by its indexes, which is easier to read.
  const onlyCreates = altered.length + dropped.length + transition.droppedViews.length === 0;

  const steps = [
    ...(rebuilt.size + dropped.length > 0 ? [{ sql: requireForeignKeysOff }] : []),
    ...viewDrops.first,
    ...creates.flatMap((steps, at) => (onlyCreates ? [...steps, ...(indexes[at] ?? [])] : steps)),
    ...[...rebuilt].flatMap((table) => {
      const rows = rowsOf(table.edit.after.name);
      return rows ? copyTable(table, rows, names, transition.before) : [];
    }),
    ...dropped.map(({ name }) => ({ sql: `DROP TABLE ${quote(name.name)}`, subject: name })),
    ...[...rebuilt].flatMap(replaceTable),
    ...inPlace.flatMap((table) => alterSteps(table, dialect)),
    ...names.renames(),
    ...(onlyCreates ? [] : indexes.flat()),
    ...alterPlans.flatMap((table) => finishSteps(table, rebuilt.has(table))),
    ...startCounters(transition),
    ...viewDrops.last,
    ...createViews(transition, catalog, dialect),
    ...verifyUnmanagedViews(transition, catalog),
  ];
  return { checks: rowChecks(transition, dialect), steps };
}
