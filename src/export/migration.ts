import type { Dialect } from '../../dialects/api/dialect.js';
import type { ExportSupport, Guard } from '../../dialects/api/export.js';
import type { RowCheck } from '../../dialects/api/plan.js';
import type { Transition } from '../diff/transition/transition.js';
import type { Diagnostic } from '../errors.js';
import { displayName } from '../model/lookup.js';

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

export type Route = Way | Refusal;

export interface Way {
  readonly stages: readonly Stage[];
  /** What the statements were planned from. */
  readonly transitions: readonly Transition[];
}

export interface Refusal {
  readonly refusal: readonly Diagnostic[];
}

/** Actions that share a transaction, or that run without one. */
export interface Stage {
  readonly transaction: boolean;
  readonly actions: readonly Action[];
}

/** SQL, or a guard against discarding data, which each tool has its own way to waive. */
export type Action = string | { readonly waivable: Guard };

/** A way for the person who runs a rollback to let it discard data. */
export interface Waiver {
  /** Completes "to discard them, …". */
  readonly how: string;
  /** SQL that is true once they have. Without it, the tool leaves the guard out. */
  readonly condition?: string;
}

export function guardOf({ table, columns, problem, sql }: RowCheck): Guard {
  const where = columns.length > 1 ? ` (${columns.join(', ')})` : columns.map((name) => `.${name}`).join('');
  return { count: sql, message: [`${displayName(table)}${where}: `, ` row(s) ${problem}`] };
}

export function sqlOfAction(action: Action, exportSupport: Pick<ExportSupport, 'guard'>, waiver: Waiver): string {
  if (typeof action === 'string') return action;
  const { count, message } = action.waivable;
  const advised = message.with(-1, `${message.at(-1)}; to discard them, ${waiver.how}`);
  return exportSupport.guard({ count, message: advised, unless: waiver.condition });
}

export function reasonOf({ refusal }: Refusal): string {
  return refusal.map(({ message }) => message).join('; ');
}

/** A guard that always fails. */
export function refusing(refusal: Refusal): Guard {
  return { count: '1', message: [reasonOf(refusal)] };
}

/** All of a way for a driver, the transactions' own statements included. */
export function withTransactions(
  { stages }: Way,
  exportSupport: ExportSupport,
  spell: (action: Action) => string,
): string[] {
  return stages.flatMap(({ transaction, actions }) => {
    if (!transaction) return actions.map(spell);
    const { before, inside } = exportSupport.inTransaction(actions.map(spell));
    return [...before, 'BEGIN', ...inside, 'COMMIT'];
  });
}
