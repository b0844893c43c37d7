import type { Column } from '../../../src/model/schema.js';
import type { Plan, Step } from '../../api/plan.js';
import { newTables } from '../../shared/plan/context.js';
import { rowChecks } from '../../shared/row-checks/index.js';
import { widenedColumnChecks } from '../../shared/row-checks/widened-columns.js';
import { qualify } from '../sql/syntax.js';
import { effectiveType, followsSessionZone, nativeType } from '../sql/types.js';
import { alterTable, releaseParts } from './alter.js';
import { alterPlanOf } from './alter-plan.js';
import { characterSetChecks } from './character-sets.js';
import { releaseChecksOfDroppedTables } from './checks.js';
import { expressionChecks } from './computed/row-checks.js';
import type { Planning } from './context.js';
import { createDatabases, createTables } from './create.js';
import { releaseIndexesOfDroppedTables, tablesToUnlink } from './emptied-tables.js';
import { addForeignKeys, dropForeignKeys } from './keys/foreign-keys.js';
import { generatorSteps } from './keys/key-generators.js';
import { refuseKeylessTables } from './keys/primary-keys.js';
import { withAutoIncrement } from './keys/sequences.js';
import { moveColumns } from './move-columns.js';
import { renameTables } from './rename.js';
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
    // The values of a native enum have checks of their own, which know what is renamed.
    ...widenedColumnChecks(
      planning,
      (column) => (column.enum?.native === undefined ? effectiveType(column) : undefined),
      nativeType,
    ),
    ...characterSetChecks(planning),
    ...alterPlans.flatMap((alterPlan) => triggerChecks(alterPlan, planning)),
    ...expressionChecks(planning),
  ];
  const keyDrops = dropForeignKeys(alterPlans, planning);
  const releases = [
    ...releaseChecksOfDroppedTables(planning),
    ...releaseIndexesOfDroppedTables(planning),
    ...alterPlans.flatMap((alterPlan) => releaseParts(alterPlan, planning)),
  ];
  const dropsKeysFirst =
    tablesToUnlink(planning).length > 0 ||
    alterPlans.some(
      ({ edit, releasedIndexes, isRenamedByCopy }) =>
        releasedIndexes.length > 0 || edit.before.columns.some(({ name }) => isRenamedByCopy(name)),
    );
  const steps = [
    ...createDatabases(planning),
    ...dropViews(planning),
    // The keys go first only where they must, so that they guard the rows while columns move.
    ...(dropsKeysFirst ? keyDrops : []),
    ...releases,
    ...moves.steps,
    ...(dropsKeysFirst ? [] : keyDrops),
    ...transition.dropped.map(({ name }) => ({ sql: `DROP TABLE IF EXISTS ${qualify(name)}`, subject: name })),
    ...renameTables(planning, moves.renames),
    ...generators.first,
    ...alterPlans.flatMap((alterPlan) => alterTable(alterPlan, planning)),
    ...createTables(planning),
    ...addForeignKeys(alterPlans, planning),
    ...sequences.steps,
    ...generators.last,
    ...createViews(planning),
  ];
  refuseKeylessTables(steps, planning);
  return { checks, steps: withExplicitTimestamps(steps, planning) };
}

/** Under the other setting, a TIMESTAMP that is NOT NULL and has no default would get one, and update itself. */
function withExplicitTimestamps(steps: readonly Step[], { transition }: Planning): readonly Step[] {
  const isAtRisk = (column: Column): boolean => followsSessionZone(column.type) && !column.nullable && !column.default;
  if (steps.length === 0 || !newTables(transition).some(({ columns }) => columns.some(isAtRisk))) return steps;
  const set = (value: string): Step => ({ sql: `SET SESSION explicit_defaults_for_timestamp = ${value}` });
  return [set('1'), ...steps, set('DEFAULT')];
}
