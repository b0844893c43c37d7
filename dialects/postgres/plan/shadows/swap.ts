// The swap comes before the renames, and leaves each table as ALTER COLUMN TYPE would have.
import type { Step } from '../../../api/plan.js';
import { block } from '../../sql/syntax.js';
import type { AlterPlan } from '../alter-plan.js';
import type { Planning } from '../context.js';
import { exclusive, lockingTargets, stepsOn } from '../cost.js';
import { requireSameDependents } from './dependents.js';
import { lockQuietly, lockTogether } from './locks.js';
import { helperSql } from './names.js';
import { dropConverters, dropTrigger } from './prepare.js';
import { type Shadow, shadowedTables } from './shadow.js';
import { columnRows, swapColumn } from './swap-column.js';
import { swapTwins } from './twins.js';
import { constrainedTables, validateConstraints, withConstraintsAside } from './unmanaged-constraints.js';

export interface Swap {
  /** Before anything that would hold up a query. */
  readonly awaitVacuum: Step[];
  /** After the views are dropped, since a query locks a view before its tables. */
  readonly lock: Step[];
  readonly swap: Step[];
  /** After the commit. */
  readonly validate: Step[];
}

export function swapShadows(planning: Planning): Swap {
  const tables = shadowedTables(planning);
  const [first, ...others] = tables.map(({ alter }) => alter);
  if (!first) return { awaitVacuum: [], lock: [], swap: [], validate: [] };

  const locked = planning.tables.flatMap(({ before, foreignKeysToDrop }) => [
    before.name,
    ...foreignKeysToDrop.map(({ target }) => target),
  ]);
  const columns = columnRows(tables);
  const unvalidated = helperSql(first.before.name, 'unvalidated');
  const swaps = tables.flatMap(({ alter, shadows }) => swapTable(alter, shadows, planning));
  // One statement, since a foreign key may have a shadow at both ends.
  const swap = stepsOn(first.after.name, [block(withConstraintsAside(columns, unvalidated, swaps))], exclusive());
  return {
    awaitVacuum: [
      { sql: lockQuietly(locked, constrainedTables(columns)), activity: 'swapping in the new columns' },
      ...requireSameDependents(tables),
    ],
    lock: [{ sql: lockTogether(locked, constrainedTables(columns)) }],
    swap: lockingTargets(
      swap,
      others.map(({ after }) => after.name),
      'readsAndWrites',
    ),
    validate: [validateConstraints(unvalidated, first.after.name)],
  };
}

function swapTable(alter: AlterPlan, shadows: readonly Shadow[], planning: Planning): string[] {
  const twins = swapTwins(alter, shadows, planning);
  return [
    ...dropTrigger(alter),
    ...twins.drop,
    ...shadows.map((shadow) => swapColumn(alter.before.name, shadow)),
    ...dropConverters(alter, shadows),
    ...twins.rename,
  ];
}
