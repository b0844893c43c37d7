import type { Dialect } from '../../dialects/api/dialect.js';
import type { ExportSupport, Guard } from '../../dialects/api/export.js';
import type { RowCheck } from '../../dialects/api/plan.js';
import type { Transition } from '../diff/transition/transition.js';
import type { Diagnostic } from '../errors.js';
import { describeChecked } from '../plan/row-checks.js';

export interface Engine {
  readonly dialect: Dialect;
  readonly exportSupport: ExportSupport;
}

/** How one engine applies one changelog file, and how it undoes it. */
export interface RoundTrip {
  readonly engine: Engine;
  readonly up: Route;
  readonly down: Route;
  readonly warnings: readonly Diagnostic[];
}

export type Route = ExportPlan | Refusal;

export interface ExportPlan {
  readonly stages: readonly ActionGroup[];
  /** What the statements were planned from. */
  readonly transitions: readonly Transition[];
}

export interface Refusal {
  readonly refusal: readonly Diagnostic[];
}

/** Actions that share a transaction, or that run without one. */
export interface ActionGroup {
  readonly transaction: boolean;
  readonly actions: readonly Action[];
}

/** SQL, or a guard against discarding data, which each tool lets its user override in its own way. */
export type Action = string | { readonly waivable: Guard };

/** How the person who runs a rollback lets it discard data. */
export interface Waiver {
  /** Completes "to discard them, …". */
  readonly how: string;
  /** SQL that is true once they have. Without it, the tool leaves the guard out. */
  readonly condition?: string;
}

export function guardOf(rowCheck: RowCheck): Guard {
  return { count: rowCheck.sql, message: [`${describeChecked(rowCheck)}: `, ` row(s) ${rowCheck.problem}`] };
}

export function sqlOfAction(action: Action, exportSupport: ExportSupport, override: Waiver): string {
  return typeof action === 'string' ? action : exportSupport.guard(overridable(action.waivable, override));
}

export function overridable({ count, message }: Guard, { how, condition }: Waiver): Guard {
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
  { stages }: ExportPlan,
  exportSupport: ExportSupport,
  render: (action: Action) => string,
): string[] {
  return stages.flatMap(({ transaction, actions }) => {
    if (!transaction) return actions.map(render);
    const { before, inside } = exportSupport.inTransaction(actions.map(render));
    return [...before, 'BEGIN', ...inside, 'COMMIT'];
  });
}
