import type { ForeignKey } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { dropConstraint, foreignKeySql } from '../sql/ddl.js';
import { type AlterPlan, storedForeignKeys } from './alter-plan.js';
import type { Planning } from './context.js';
import { alterSteps, exclusive, lockingTargets } from './cost.js';

/** Online, a key is added NOT VALID: it holds for new rows at once, and `finishOnline` validates the old ones. */
export function addForeignKeys({ after, online, foreignKeysToAdd }: AlterPlan): Step[] {
  const actions = foreignKeysToAdd.map((key) => `ADD ${foreignKeySql(key)}${online ? ' NOT VALID' : ''}`);
  const steps = alterSteps(after.name, actions, { work: online ? 'instant' : 'scan', blocks: 'writes' });
  const targets = foreignKeysToAdd.map(({ target }) => target);
  return lockingTargets(steps, targets, 'writes');
}

export function dropForeignKeys({ before, after, foreignKeysToDrop }: AlterPlan, planning: Planning): Step[] {
  const names = new Set(foreignKeysToDrop.flatMap((key) => storedForeignKeys(before, key, planning.catalog)));
  const steps = alterSteps(after.name, [...names].map(dropConstraint), exclusive(), before.name);
  return blockingTargets(steps, foreignKeysToDrop, planning);
}

export function blockingTargets(steps: readonly Step[], keys: readonly ForeignKey[], planning: Planning): Step[] {
  const targets = keys.map(({ target }) => planning.nameAfter(target));
  return lockingTargets(steps, targets, 'readsAndWrites');
}
