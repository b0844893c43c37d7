import type { Plan } from '../../api/plan.js';
import { rowChecks } from '../../shared/row-checks/index.js';
import { widenedColumnChecks } from '../../shared/row-checks/widened-columns.js';
import { qualify } from '../sql/syntax.js';
import { effectiveType, nativeType } from '../sql/types.js';
import { alterTable } from './alter.js';
import { alterPlanOf } from './alter-plan.js';
import type { Planning } from './context.js';
import { createDatabases, createTables } from './create.js';
import { addForeignKeys, dropForeignKeys } from './foreign-keys.js';
import { generatorSteps } from './key-generators.js';
import { moveColumns } from './move-columns.js';
import { refuseKeylessTables } from './primary-keys.js';
import { renameTables } from './rename.js';
import { withAutoIncrement } from './sequences.js';
import { triggerChecks } from './triggers.js';
import { refuseBrokenDependents } from './unmanaged-dependents.js';
import { createViews, dropViews } from './views.js';

/**
 * DDL commits as it goes, so a run may stop after any step. Each step therefore has a `doneIf` that only it makes
 * true, or is harmless to repeat, or changes rows only and commits with its ledger entry.
 */
export function plan(declared: Planning): Plan {
  const sequences = withAutoIncrement(declared);
  const planning = declared.of(sequences.transition);
  const { transition, dialect } = planning;
  const alterPlans = transition.altered.map((edit) => alterPlanOf(edit, planning));
  refuseBrokenDependents(alterPlans, planning);
  const moves = moveColumns(planning);
  const generators = generatorSteps(declared);
  const checks = [
    ...rowChecks(transition, dialect),
    ...widenedColumnChecks(planning, effectiveType, nativeType),
    ...alterPlans.flatMap((alterPlan) => triggerChecks(alterPlan, planning)),
  ];
  const steps = [
    ...createDatabases(planning),
    ...dropViews(planning),
    ...moves.steps,
    ...dropForeignKeys(planning),
    ...transition.dropped.map(({ name }) => ({ sql: `DROP TABLE IF EXISTS ${qualify(name)}`, subject: name })),
    ...renameTables(planning, moves.renames),
    ...generators.first,
    ...alterPlans.flatMap((alterPlan) => alterTable(alterPlan, planning)),
    ...createTables(planning),
    ...addForeignKeys(planning),
    ...sequences.steps,
    ...generators.last,
    ...createViews(planning),
  ];
  refuseKeylessTables(steps, planning);
  return { checks, steps };
}
