import type { Dialect } from '../../dialects/api/dialect.js';
import type { ExportSupport, Guard } from '../../dialects/api/export.js';
import type { RowCheck } from '../../dialects/api/plan.js';
import type { Transition } from '../diff/transition/transition.js';
import type { Diagnostic } from '../errors.js';
import { describeChecked } from '../plan/row-checks.js';

export interface ExportEngine {
  readonly dialect: Dialect;
  readonly exportSupport: ExportSupport;
}

/** How one engine applies one changelog file, and how it undoes it. */
export interface UpAndDownPlans {
  readonly engine: ExportEngine;
  readonly up: PlanOrRefusal;
  readonly down: PlanOrRefusal;
  readonly warnings: readonly Diagnostic[];
}

export type PlanOrRefusal = ExportPlan | Refusal;

export interface ExportPlan {
  readonly groups: readonly ActionGroup[];
  /** What the statements were planned from. */
  readonly transitions: readonly Transition[];
}

export interface Refusal {
  readonly refusal: readonly Diagnostic[];
}

/** Actions that share a transaction, or that run without one. */
export interface ActionGroup {
  readonly transaction: boolean;
  readonly actions: readonly ExportAction[];
}

/** SQL, or a guard against discarding data, which each tool lets its user override in its own way. */
export type ExportAction = string | { readonly dataLossGuard: Guard };

/** How the person who runs a rollback lets it discard data. */
export interface DestructiveOverride {
  /** Completes "to discard them, …". */
  readonly how: string;
  /** SQL that is true once they have. Without it, the tool leaves the guard out. */
  readonly condition?: string;
}

export function guardOf(rowCheck: RowCheck): Guard {
  return { count: rowCheck.sql, message: [`${describeChecked(rowCheck)}: `, ` row(s) ${rowCheck.problem}`] };
}

export function sqlOfAction(action: ExportAction, exportSupport: ExportSupport, override: DestructiveOverride): string {
  return typeof action === 'string' ? action : exportSupport.guard(overridable(action.dataLossGuard, override));
}

export function overridable({ count, message }: Guard, { how, condition }: DestructiveOverride): Guard {
  return { count, message: message.with(-1, `${message.at(-1)}; to discard them, ${how}`), unless: condition };
}

export function reasonOf({ refusal }: Refusal): string {
  return refusal.map(({ message }) => message).join('; ');
}

/** A guard that always fails. */
export function refusing(refusal: Refusal): Guard {
  return { count: '1', message: [reasonOf(refusal)] };
}

/** A plan's statements for a driver, with BEGIN and COMMIT around each transaction. */
export function withTransactions(
  { groups }: ExportPlan,
  exportSupport: ExportSupport,
  render: (action: ExportAction) => string,
): string[] {
  return groups.flatMap(({ transaction, actions }) => {
    if (!transaction) return actions.map(render);
    const { before, inside } = exportSupport.inTransaction(actions.map(render));
    return [...before, 'BEGIN', ...inside, 'COMMIT'];
  });
}
