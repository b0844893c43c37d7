import type { Connection } from '../../dialects/api/connection.js';
import { withAbandonAdvice } from './abandon.js';
import { dryRun } from './dry-run.js';
import type { ChangelogFolder, ChangeSetInFile } from './folder.js';
import { historyOf } from './ledger/history.js';
import { rowsToNote } from './ledger/squashed.js';
import { LedgerWriter, readLedger } from './ledger/table.js';
import type { RunOptions } from './options.js';
import { executeWithRetries } from './run/execute.js';
import type { DecideRun, RunResult } from './run/task.js';
import { upRun } from './up.js';

export interface ExecuteOptions extends RunOptions {
  /** Change nothing, and give the script that would run. */
  readonly dryRun?: boolean;
}

export async function applyPending(
  connection: Connection,
  folder: ChangelogFolder,
  options: ExecuteOptions & { readonly to?: string },
): Promise<RunResult> {
  const changelog = await folder.changesets();
  const decide: DecideRun = (entries) => upRun(connection, entries, changelog, options.to);
  return execute(connection, decide, options, () => recordFiles(connection, changelog));
}

/** Executes the run that `decide` makes from the ledger, under the migration lock. A dry run takes no lock. */
export async function execute(
  connection: Connection,
  decide: DecideRun,
  options: ExecuteOptions,
  afterwards?: () => Promise<void>,
): Promise<RunResult> {
  const advise = async (error: unknown): Promise<never> => {
    throw await withAbandonAdvice(connection, error);
  };
  if (options.dryRun) return dryRun(connection, decide, options).catch(advise);
  return connection.withLock(
    async () => {
      const result = await executeWithRetries(connection, decide, options).catch(advise);
      await afterwards?.();
      return result;
    },
    () => options.onEvent?.({ kind: 'waiting' }),
  );
}

/** Brings the ledger up to date with files whose name or layout changed, so that the next run need not parse them. */
async function recordFiles(connection: Connection, changelog: readonly ChangeSetInFile[]): Promise<void> {
  const entries = (await readLedger(connection)) ?? [];
  const ledger = new LedgerWriter(connection, entries);
  const updates = historyOf(entries, changelog)
    .applied.flatMap(({ entry, file }) => {
      if (entry.rows) return rowsToNote(entry);
      if (entry.file === file.name && entry.fileHash === file.hash) return [];
      return { ...entry, file: file.name, fileHash: file.hash, fileChangesets: file.changesets };
    })
    .map((row) => ledger.put(row));
  if (updates.length > 0) await connection.transaction(() => connection.execute(updates));
}
