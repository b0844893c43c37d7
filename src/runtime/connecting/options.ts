import { HopeDbError, messageOf } from '../../errors.js';
import { isPlainObject } from '../values/guards.js';
import type { Identifier } from '../wires/scope.js';

/** A statement that has ended. */
export interface QueryEvent {
  readonly sql: string;
  /** As the driver was given them, those of hidden fields too. */
  readonly parameters: readonly unknown[];
  /** How long it took, without the wait for a connection. */
  readonly ms: number;
  /** As given to `as`. Undefined for a client that has none, or is unscoped. */
  readonly tenant: Identifier | undefined;
  /** The driver's own, if the statement failed. */
  readonly error: Error | undefined;
}

export interface ConnectOptions {
  /**
   * Called after every statement, in the async context of the code that ran it. It is not awaited, and its failure
   * does not reach that code.
   *
   * @example
   * ```ts
   * import { connect } from './generated/index.js';
   *
   * const db = await connect('sqlite:shop.db', { onQuery: ({ sql, ms }) => console.log(ms.toFixed(1), sql) });
   * ```
   */
  readonly onQuery?: ((event: QueryEvent) => unknown) | undefined;
  /** The time for audit and soft-delete stamps, and for rules such as `FUTURE`. */
  readonly clock?: (() => Date) | undefined;
}

/** Checks the options, and guards the client against the functions in them. */
export function readConnectOptions(options: ConnectOptions): ConnectOptions {
  const given: unknown = options;
  if (!isPlainObject(given)) throw new HopeDbError('the options of connect must be an object');
  for (const [name, value] of Object.entries(given)) {
    if (name !== 'onQuery' && name !== 'clock') {
      throw new HopeDbError(`connect takes the options onQuery and clock, and not ${name}`);
    }
    if (value !== undefined && typeof value !== 'function') throw new HopeDbError(`${name} must be a function`);
  }
  const { onQuery, clock } = options;
  return { onQuery: onQuery && harmless(onQuery), clock: clock && checked(clock) };
}

/** A listener that fails does so for every statement, so only its first failure is told. */
function harmless(listener: (event: QueryEvent) => unknown): (event: QueryEvent) => void {
  let hasWarned = false;
  function warn(error: unknown): void {
    if (hasWarned) return;
    hasWarned = true;
    const reason = error instanceof Error || typeof error === 'string' ? `: ${messageOf(error)}` : '';
    process.emitWarning(`onQuery failed${reason}`, { type: 'HopeDbWarning', code: 'HOPE_DB_ON_QUERY' });
  }
  return (event) => {
    try {
      const outcome = listener(event);
      if (outcome !== undefined) Promise.resolve(outcome).catch(warn);
    } catch (error) {
      warn(error);
    }
  };
}

function checked(clock: () => Date): () => Date {
  return () => {
    const now: unknown = clock();
    if (now instanceof Date && !Number.isNaN(now.getTime())) return now;
    throw new HopeDbError('the clock must give a valid Date');
  };
}
