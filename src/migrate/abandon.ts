import { type Connection, StatementError } from '../../dialects/api/connection.js';
import type { Step } from '../../dialects/api/plan.js';
import { type Diagnostic, HopeDbError, UsageError } from '../errors.js';
import { ServerError } from './database.js';
import { isUnfinished, type UnfinishedEntry } from './ledger/entry.js';
import { loadSavedPlan } from './ledger/journal.js';
import { LedgerWriter, readLedger } from './ledger/table.js';
import type { RunOptions } from './options.js';
import { awaitRetry, lockTimeoutFor } from './run/retries.js';
import { titleOf } from './run/task.js';

export interface AbandonScope extends Pick<RunOptions, 'lockTimeout' | 'retries' | 'onEvent'> {
  /** Change nothing, and give the script that would run. */
  readonly dryRun?: boolean;
}

export interface AbandonResult {
  /** The id of the changeset that was half done. Unset if there was none. */
  readonly abandoned?: string;
  /** Its state now. It stays half done if it has changes that were complete before the rewrite began. */
  readonly state?: 'pending' | 'applied' | 'half-applied' | 'half-rolled-back';
  /** From a dry run: a script for the engine's own client. */
  readonly script?: string;
  readonly warnings: readonly Diagnostic[];
}

/** Undoes the steps that have prepared a rewrite. It goes by the saved plan alone, and reads no changelog. */
export async function abandonUnfinished(connection: Connection, scope: AbandonScope): Promise<AbandonResult> {
  async function work(): Promise<AbandonResult> {
    const entry = (await readLedger(connection))?.find(isUnfinished);
    if (!entry) return { ...(scope.dryRun && { script: '' }), warnings: [] };
    const steps = await stepsBegun(connection, entry);
    if (!onlyPrepare(steps) && (steps.length > 0 || entry.progress.changes > 0)) throw tooLate(entry);

    const ledger = new LedgerWriter(connection, [entry]);
    const statements = [...steps.toReversed().flatMap(({ undo = [] }) => undo), ...ledger.restart(entry)];
    if (!scope.dryRun) await runWithRetries(connection, statements, entry, scope);
    const script = scope.dryRun && connection.dialect.script(['BEGIN', ...statements, 'COMMIT']);
    return { abandoned: entry.id, ...outcomeFor(entry), ...(script && { script }) };
  }
  return scope.dryRun ? work() : connection.withLock(work, () => scope.onEvent?.({ kind: 'waiting' }));
}

/** Whether a changeset has begun a rewrite that `abandon` would undo. It is for advice, so in doubt it says no. */
export async function canAbandon(connection: Connection, entry: UnfinishedEntry): Promise<boolean> {
  return onlyPrepare(await stepsBegun(connection, entry).catch(() => []));
}

/** Whatever stops a run, a rewrite that has begun goes on costing each write. So the error says how to be rid of it. */
export async function withAbandonAdvice(connection: Connection, error: unknown): Promise<unknown> {
  if (!(error instanceof HopeDbError) || error instanceof UsageError) return error;
  if (error instanceof ServerError && error.reason === 'disconnected') return error;
  const entry = (await readLedger(connection).catch(() => undefined))?.find(isUnfinished);
  if (!entry || !(await canAbandon(connection, entry))) return error;
  return new HopeDbError([
    ...error.diagnostics,
    {
      severity: 'warning',
      message: `${titleOf({ entry })} has begun an online rewrite, whose shadow columns stay until it ends`,
      hint: 'to give that up instead, run "hope-db abandon"',
    },
  ]);
}

export function onlyPrepare(steps: readonly Step[]): boolean {
  return steps.length > 0 && steps.every(({ undo }) => undo !== undefined);
}

/** The steps of the saved plan that have, or may have, taken effect. */
async function stepsBegun(connection: Connection, { progress }: UnfinishedEntry): Promise<readonly Step[]> {
  const count = progress.steps + (progress.cursor || progress.inDoubt ? 1 : 0);
  if (count === 0) return [];
  return (await loadSavedPlan(connection, new LedgerWriter(connection))).steps.slice(0, count);
}

async function runWithRetries(
  connection: Connection,
  statements: readonly string[],
  entry: UnfinishedEntry,
  scope: AbandonScope,
): Promise<void> {
  for (let attempt = 0; ; attempt++) {
    try {
      await connection.setLockTimeout(lockTimeoutFor(attempt, scope));
      return await connection.transaction(() => connection.execute(statements));
    } catch (error) {
      if (!(error instanceof StatementError)) throw error;
      if (error.reason === 'lockTimeout' && (await awaitRetry(attempt + 1, scope))) continue;
      throw new ServerError(error, { doing: `abandoning ${titleOf({ entry })}`, ...failures[error.reason] });
    }
  }
}

const again = 'run "hope-db abandon" again';
const failures: Record<StatementError['reason'], { outcome: string; hint: string }> = {
  refused: { outcome: 'Nothing was changed.', hint: `remove the cause, then ${again}` },
  lockTimeout: {
    outcome: 'Nothing was changed.',
    hint: `another session keeps the table locked; ${again} once it has finished, or raise --retries`,
  },
  disconnected: { outcome: 'The connection was lost, so either all or nothing was undone.', hint: again },
};

function tooLate(entry: UnfinishedEntry): HopeDbError {
  return new HopeDbError(`${titleOf({ entry })} has gone too far to be abandoned`, {
    details: ['Only an online rewrite can be abandoned, and only before its swap. Nothing was changed.'],
    hint:
      entry.state === 'applying'
        ? 'finish it with "hope-db migrate", then undo it with "hope-db rollback"'
        : 'finish it with "hope-db rollback", then apply the changeset again with "hope-db migrate"',
  });
}

function outcomeFor(entry: UnfinishedEntry): Pick<AbandonResult, 'state' | 'warnings'> {
  const { changes } = entry.progress;
  const isApplying = entry.state === 'applying';
  if (changes === 0) return { state: isApplying ? 'pending' : 'applied', warnings: [] };
  const stand = changes === 1 ? 'its first change was' : `its first ${changes} changes were`;
  const warning: Diagnostic = {
    severity: 'warning',
    message: `${titleOf({ entry })} stays half done, since ${stand} complete before the rewrite began`,
    hint: isApplying
      ? 'remove the other changes from it and run "hope-db migrate"; to undo the rest too, then run "hope-db rollback"'
      : '"hope-db rollback" finishes it, and begins the rewrite again',
  };
  return { state: isApplying ? 'half-applied' : 'half-rolled-back', warnings: [warning] };
}
