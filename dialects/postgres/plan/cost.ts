import { keyOf } from '../../../src/model/lookup.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { Cost, Step } from '../../api/plan.js';
import { alterTable } from '../sql/ddl.js';

export const onlineScan: Cost = { work: 'scan', blocks: 'nothing' };

export function exclusive(work: Cost['work'] = 'instant'): Cost {
  return { work, blocks: 'readsAndWrites' };
}

export function stepsOn(subject: ObjectName, statements: readonly string[], cost?: Cost): Step[] {
  return statements.map((sql) => (cost ? { sql, subject, cost } : { sql, subject }));
}

/** One ALTER TABLE, or nothing when there are no actions. `current` is the table's name at that step. */
export function alterSteps(subject: ObjectName, actions: readonly string[], cost: Cost, current = subject): Step[] {
  return actions.length === 0 ? [] : stepsOn(subject, [alterTable(current, actions)], cost);
}

/** Adding a foreign key blocks writes to its target, and dropping one blocks reads too. */
export function lockingTargets(steps: readonly Step[], targets: readonly ObjectName[], blocks: Cost['blocks']): Step[] {
  const alsoLocks = targets.map((table) => ({ table, blocks }));
  return steps.map((step) => (alsoLocks.length > 0 ? { ...step, alsoLocks } : step));
}

const strength: Record<Cost['blocks'], number> = { nothing: 0, writes: 1, readsAndWrites: 2 };

/** Locks last until the commit, so a step also blocks whatever those before it in its transaction did. */
export function withHeldLocks(steps: readonly Step[]): Step[] {
  const held = new Map<string, Cost['blocks']>();
  return steps.map((step) => {
    if (step.standalone) held.clear();
    if (step.standalone || !step.cost || !step.subject) return step;
    const blocks = held.get(keyOf(step.subject)) ?? 'nothing';
    if (strength[blocks] > strength[step.cost.blocks]) return { ...step, cost: { ...step.cost, blocks } };
    held.set(keyOf(step.subject), step.cost.blocks);
    return step;
  });
}
