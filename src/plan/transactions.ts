import type { Dialect } from '../../dialects/api/dialect.js';
import type { Step } from '../../dialects/api/plan.js';
import { keyOf } from '../model/lookup.js';

/** What decides the transaction that a step is in. */
export type StepPlacement = Pick<Step, 'subject' | 'standalone'>;

/** Whether a step can be in one transaction with the steps around it. */
export function sharesTransaction({ standalone }: StepPlacement, { transactionalDdl }: Dialect): boolean {
  return transactionalDdl && !standalone;
}

/** Counts the tables and views that a transaction touches against the engine's `tablesPerTransaction`. */
export class TableQuota {
  readonly #touched = new Set<string>();
  readonly #limit: number;

  constructor({ tablesPerTransaction }: Dialect) {
    this.#limit = tablesPerTransaction;
  }

  /** Counts a step in, unless it would take the transaction past the limit. */
  admit({ subject }: StepPlacement): boolean {
    if (!subject) return true;
    const key = keyOf(subject);
    if (this.#touched.size < this.#limit) this.#touched.add(key);
    return this.#touched.has(key);
  }

  reset(): void {
    this.#touched.clear();
  }
}

/** Consecutive steps that share a transaction, or that run without one. */
export function groupIntoTransactions<Placed extends StepPlacement>(
  steps: readonly Placed[],
  dialect: Dialect,
): { transaction: boolean; steps: Placed[] }[] {
  const groups: { transaction: boolean; steps: Placed[] }[] = [];
  const quota = new TableQuota(dialect);
  for (const step of steps) {
    const transaction = sharesTransaction(step, dialect);
    if (groups.at(-1)?.transaction !== transaction || !quota.admit(step)) {
      groups.push({ transaction, steps: [] });
      quota.reset();
      quota.admit(step);
    }
    groups.at(-1)?.steps.push(step);
  }
  return groups;
}
