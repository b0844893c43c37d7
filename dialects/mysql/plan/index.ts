import type { Plan } from '../../api/plan.js';
import { rowChecks } from '../../shared/row-checks/index.js';
import { widenedColumnChecks } from '../../shared/row-checks/widened-columns.js';
import { actualType } from '../sql/types.js';
import { alterTable } from './alter.js';
import { isRetyped } from './columns.js';
import type { Planning } from './context.js';
import { createDatabases, createTables, dropTables, renameTables } from './create.js';
import { addForeignKeys, dropForeignKeys } from './foreign-keys.js';
import { createGenerators, settleGenerators } from './key-generators.js';
import { moveColumns } from './move-columns.js';
import { refuseLosses } from './unmanaged-dependents.js';
import { createViews, dropViews } from './views.js';

/**
 * DDL commits as it goes, so a run may stop after any step. Each step therefore has a `doneIf` that only it makes
 * true, or is harmless to repeat, or changes rows only and commits with its ledger entry.
 */
export function plan(planning: Planning): Plan {
  const { transition, dialect } = planning;
  refuseLosses(planning);
  const moves = moveColumns(planning);
  return {
    checks: [...rowChecks(transition, dialect), ...widenedColumnChecks(planning, { actualType, isRetyped })],
    steps: [
      ...createDatabases(planning),
      ...dropViews(planning),
      ...moves.steps,
      ...dropForeignKeys(planning),
      ...dropTables(planning),
      ...renameTables(planning, moves.renames),
      ...createGenerators(planning),
      ...transition.altered.flatMap((edit) => alterTable(edit, planning)),
      ...createTables(planning),
      ...addForeignKeys(planning),
      ...settleGenerators(planning),
      ...createViews(planning),
    ],
  };
}
