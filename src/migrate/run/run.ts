import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection } from '../../../dialects/api/connection.js';
import type { Diagnostic } from '../../errors.js';
import { ServerError } from '../database.js';
import type { LedgerEntry } from '../ledger/entry.js';
import { LedgerWriter, readLedger } from '../ledger/table.js';
import type { RunEvent, RunOptions } from '../options.js';
import { Execution } from './execute.js';
import { SessionState } from './session-state.js';
import type { Run } from './task.js';

const defaultRetries = 20;
const longestDelay = 5000;

export interface RunResult {
  /** The ids of the changesets that this run completed. */
  readonly done: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/**
 * Executes the run that `decide` makes from the ledger. The caller holds the lock.
 * A lock timeout is handled as a crash would be: roll back, wait, and resume from the ledger.
 */
export async function executeWithRetries(
  connection: Connection,
  decide: (entries: readonly LedgerEntry[]) => Promise<Run>,
  options: RunOptions,
): Promise<RunResult> {
  const done: string[] = [];
  const onEvent = (event: RunEvent): void => {
    if (event.kind === 'done') done.push(event.changeset);
    options.onEvent?.(event);
  };

  const session = new SessionState(connection);
  const giveUp = async (error: unknown): Promise<never> => {
    // The session may go back to the app's pool. If this fails, it is lost anyway.
    await session.reset().catch(() => {});
    throw error;
  };
  let warnings: readonly Diagnostic[] | undefined;
  let [attempt, stuckAt] = [0, ''];
  for (let entries = await readLedger(connection); ; ) {
    const run = await decide(entries ?? []);
    warnings ??= run.warnings;
    if (run.tasks.length === 0) return { done, warnings };
    if (!entries) await connection.execute(new LedgerWriter(connection.dialect.sql).create());
    try {
      const lockTimeout = options.lockTimeout ?? defaultLockTimeout(attempt);
      await new Execution(connection, session, entries ?? [], run, { ...options, lockTimeout, onEvent }).execute();
      return { done, warnings };
    } catch (error) {
      if (!(error instanceof ServerError) || error.reason !== 'lockTimeout') return giveUp(error);
      await connection.setLockTimeout(undefined);
      entries = await readLedger(connection);
      const reached = progressKey(entries?.at(-1));
      [attempt, stuckAt] = [reached === stuckAt ? attempt + 1 : 1, reached];
      if (attempt > (options.retries ?? defaultRetries)) return giveUp(error);
      const delay = Math.round(Math.min(longestDelay, 100 * 2 ** attempt) * (0.5 + Math.random() / 2));
      onEvent({ kind: 'retry', attempt, delay });
      await sleep(delay);
    }
  }
}

/** Every fifth try waits 1.5 s: PostgreSQL cancels autovacuum only for a session that has waited 1 s. */
function defaultLockTimeout(attempt: number): number {
  return attempt % 5 === 4 ? 1500 : 500;
}

function progressKey(entry: LedgerEntry | undefined): string {
  return JSON.stringify([entry?.position, entry?.progress?.changes, entry?.progress?.steps, entry?.progress?.cursor]);
}
