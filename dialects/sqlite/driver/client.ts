import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from 'better-sqlite3';
import { messageOf } from '../../../src/errors.js';
import { type Row, StatementError } from '../../api/connection.js';
import { raisedMessage } from '../sql/raise.js';

/** Runs one statement at once, and throws a `StatementError`. Integers too large for a number come back as text. */
export function run<Result = Row>(db: Database, sql: string, parameters: readonly unknown[] = []): Result[] {
  try {
    const statement = db.prepare<unknown[], Record<string, unknown>>(sql);
    const bound = parameters.map(bindable);
    if (statement.reader) return statement.safeIntegers().all(bound).map(withPlainIntegers) as Result[];
    statement.run(bound);
    return [];
  } catch (error) {
    const reason = isBusy(error) ? 'lockTimeout' : 'refused';
    throw new StatementError(raisedMessage(messageOf(error)), sql, reason, { cause: error });
  }
}

/**
 * Repeats `attempt` while another connection is in its way. SQLite's own waiting would stop the event loop, and with
 * it the app, which may be the very one that holds the lock.
 */
export async function whenFree<Result>(
  attempt: () => Result,
  milliseconds = Infinity,
  onWait?: () => void,
): Promise<Result> {
  const deadline = performance.now() + milliseconds;
  for (let attempts = 1; ; attempts++) {
    try {
      return attempt();
    } catch (error) {
      const isLocked = error instanceof StatementError && error.reason === 'lockTimeout';
      if (!isLocked || performance.now() >= deadline) throw error;
    }
    if (attempts === 1) onWait?.();
    await sleep(Math.min(attempts * 2, 40) * (0.5 + Math.random()));
  }
}

function isBusy(error: unknown): boolean {
  return error instanceof Error && 'code' in error && String(error.code).startsWith('SQLITE_BUSY');
}

/** The driver has no booleans, and binds every number as a double, which a text column would store as `1.0`. */
function bindable(value: unknown): unknown {
  return typeof value === 'boolean' || (typeof value === 'number' && Number.isSafeInteger(value))
    ? BigInt(value)
    : value;
}

function withPlainIntegers(row: Record<string, unknown>): Row {
  for (const [name, value] of Object.entries(row)) {
    if (typeof value === 'bigint') row[name] = Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  }
  return row;
}
