// Online, a check is added NOT VALID. It holds for new rows at once, and the old ones are validated without blocking.
import type { Check } from '../../../../src/model/schema.js';
import type { Step } from '../../../api/plan.js';
import { checkSql } from '../../sql/ddl.js';
import type { AlterPlan } from '../alter-plan.js';
import { alterSteps, exclusive } from '../cost.js';

/** One on values that are rewritten is added `last`, or it would refuse other writes to the rows not yet reached. */
export function addChecks(alter: AlterPlan, when: 'first' | 'last'): Step[] {
  const actions = checksAdded(alter, when).map((check) => `ADD ${checkSql(check)} NOT VALID`);
  return alterSteps(alter.after.name, actions, exclusive());
}

export function checksAdded(alter: AlterPlan, when: 'first' | 'last'): Check[] {
  return alter.checksToAdd.filter((check) => awaitsUpdate(alter, check) === (when === 'last'));
}

function awaitsUpdate({ after, changes }: AlterPlan, { columns }: Check): boolean {
  const readsComputed = after.columns.some(({ name, computed }) => computed && columns.includes(name));
  return changes.some(
    (change) => change.values === 'updated' && (readsComputed || columns.includes(change.after.name)),
  );
}
