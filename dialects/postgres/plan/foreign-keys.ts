import type { ForeignKey } from '../../../src/model/schema.js';
import type { Cost, Step } from '../../api/plan.js';
import { dropConstraint, foreignKeySql } from '../sql/ddl.js';
import { qualifyStored } from '../sql/syntax.js';
import { type AlterPlan, storedForeignKeys } from './alter-plan.js';
import type { Planning } from './context.js';
import { alterSteps, exclusive, lockingTargets, stepsOn } from './cost.js';
import { partitionsOf, whileAttached } from './partitions.js';
import { restoreForeignKey } from './preserve/indexes.js';

/** Online, a key is added NOT VALID: it holds for new rows at once, and `finishOnline` validates the old ones. */
export function addForeignKeys(alter: AlterPlan, planning: Planning): Step[] {
  const { after, online, foreignKeysToAdd } = alter;
  if (foreignKeysToAdd.length === 0) return [];
  const actions = foreignKeysToAdd.map((key) => `ADD ${foreignKeySql(key)}${online ? ' NOT VALID' : ''}`);
  const cost: Cost = { work: online ? 'instant' : 'scan', blocks: 'writes' };
  const targets = foreignKeysToAdd.map(({ target }) => target);
  const onPartitions = (online ? partitionsOf(alter) : undefined)?.map((partition) =>
    whileAttached(partition, `ALTER TABLE ${qualifyStored(partition.name)} ${actions.join(', ')}`),
  );
  if (onPartitions) return lockingTargets(stepsOn(after.name, onPartitions, cost), targets, 'writes');
  return [
    ...lockingTargets(alterSteps(after.name, actions, cost), targets, 'writes'),
    ...foreignKeysToAdd.flatMap((key) => restoreForeignKey(alter, key, planning)),
  ];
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
