import type { Plan } from '../../api/plan.js';
import { rowChecks } from '../../shared/row-checks/index.js';
import { requireForeignKeysOff } from '../sql/raise.js';
import { quote } from '../sql/syntax.js';
import { alterSteps, finishSteps } from './alter.js';
import { needsRebuild, planAlter } from './alter-plan.js';
import type { Planning } from './context.js';
import { createSteps, indexSteps } from './create.js';
import { startCounters } from './key-generators.js';
import { copyTable, replaceTable } from './rebuild.js';
import { refuseBrokenDependents, unmanagedDependents } from './unmanaged-dependents.js';
import { triggerChecks } from './update-rows.js';
import { createViews, dropViews, verifyUnmanagedViews } from './views.js';

/** Everything that copies rows comes before anything that changes or drops them, and renames come after both. */
export function plan(planning: Planning): Plan {
  const { transition, dialect } = planning;
  const { created, altered, dropped } = transition;
  const alterPlans = altered.map((edit) => planAlter(edit, planning));
  const rebuilt = new Set(alterPlans.filter(needsRebuild));
  const inPlace = alterPlans.filter((table) => !rebuilt.has(table));
  const dependentsOn = unmanagedDependents(planning);
  refuseBrokenDependents(alterPlans, dependentsOn, planning);

  const viewDrops = dropViews(transition, dependentsOn);
  // When no name must be freed first, each CREATE TABLE is followed by its indexes, which is easier to read.
  const onlyCreates = altered.length + dropped.length + transition.droppedViews.length === 0;

  const steps = [
    ...(rebuilt.size + dropped.length > 0 ? [{ sql: requireForeignKeysOff }] : []),
    ...viewDrops.first,
    ...created.flatMap(({ table }) => createSteps(table, planning).concat(onlyCreates ? indexSteps(table) : [])),
    ...[...rebuilt].flatMap((table) => copyTable(table, planning)),
    ...dropped.map(({ name }) => ({ sql: `DROP TABLE ${quote(name.name)}`, subject: name })),
    ...[...rebuilt].flatMap(replaceTable),
    ...inPlace.flatMap((table) => alterSteps(table, dialect)),
    ...planning.names.renames(),
    ...(onlyCreates ? [] : created.flatMap(({ table }) => indexSteps(table))),
    ...alterPlans.flatMap((table) => finishSteps(table, rebuilt.has(table))),
    ...startCounters(transition),
    ...viewDrops.last,
    ...createViews(planning),
    ...verifyUnmanagedViews(planning),
  ];
  const checks = [...rowChecks(transition, dialect), ...inPlace.flatMap((table) => triggerChecks(table, planning))];
  return { checks, steps };
}
