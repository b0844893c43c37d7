import { type Connection, StatementError } from '../../../dialects/api/connection.js';
import { ServerError } from '../database.js';
import { hasBegun, isUnfinished } from '../ledger/entry.js';
import { LedgerWriter, readLedger } from '../ledger/table.js';
import { commandOf, type Task, titleOf } from './task.js';

/**
 * Leaves the ledger true after a task has failed, and gives the error to throw. `wasPreparing` says that it failed
 * before the swap of an online rewrite, which the ledger cannot tell over a connection that is lost.
 */
export async function explainFailure(
  connection: Connection,
  task: Task,
  error: unknown,
  wasPreparing: boolean,
): Promise<unknown> {
  // If the ledger cannot be written either, the next run works out where this one stopped.
  const halfDone = await recordFailure(connection, task, error).catch(() => undefined);
  if (!(error instanceof StatementError)) return error;
  const outcome = outcomeOf(task, error, halfDone ?? true);
  return new ServerError(error, {
    doing: titleOf(task),
    outcome,
    place: task.place,
    hint: adviceOn(task, error, wasPreparing),
  });
}

async function recordFailure(connection: Connection, task: Task, error: unknown): Promise<boolean> {
  const entry = (await readLedger(connection))?.find(({ id }) => id === task.entry.id);
  if (!entry || !isUnfinished(entry)) return false;
  const ledger = new LedgerWriter(connection, [entry]);
  if (hasBegun(entry.progress)) {
    if (error instanceof StatementError) {
      await connection.execute([ledger.put({ ...entry, progress: { ...entry.progress, error: error.message } })]);
    }
    return true;
  }
  await connection.execute(ledger.restart(entry));
  return false;
}

function outcomeOf({ entry }: Task, { reason }: StatementError, halfDone: boolean): string {
  if (reason === 'disconnected') return 'The connection was lost, so this statement may or may not have taken effect.';
  if (halfDone) return 'The steps before this one stand, and the next run goes on from there.';
  return entry.state === 'applying' ? 'Nothing of the changeset was applied.' : 'The changeset is still applied.';
}

function adviceOn(task: Task, { reason }: StatementError, wasPreparing: boolean): string {
  const again = `run "hope-db ${commandOf(task)}" again`;
  switch (reason) {
    case 'refused':
      return `remove the cause or correct the changeset, then ${again}`;
    case 'lockTimeout':
      return `another session keeps the table locked; ${again} once it has finished, or raise --retries`;
    case 'disconnected':
      return `${again}: it finds out, and finishes the job${wasPreparing ? '; or give up the rewrite with "hope-db abandon"' : ''}`;
  }
}
