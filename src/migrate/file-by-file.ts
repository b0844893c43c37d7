import { isDeepStrictEqual } from 'node:util';
import type { Connection } from '../../dialects/api/connection.js';
import type { SchemaDraft } from '../diff/apply/draft.js';
import { HopeDbError, isError } from '../errors.js';
import { applyPending } from './apply.js';
import type { ChangelogFolder, ChangeSetInFile } from './folder.js';
import type { LedgerEntry } from './ledger/entry.js';
import { historyOf, nextPosition, problemsOf, replayInOrder } from './ledger/history.js';
import { readLedger } from './ledger/table.js';
import type { RunOptions } from './options.js';
import { preflight } from './preflight.js';
import { executeWithRetries } from './run/execute.js';
import type { DecideRun, RunResult } from './run/task.js';
import { runOf, upRun } from './up.js';

/** Where one database stands between two files. It holds as long as the ledger ends in the same row. */
interface Standing {
  readonly last: LedgerEntry;
  readonly draft: SchemaDraft;
  /** The next one last. The engine's limits were checked for all of them together. */
  readonly pending: ChangeSetInFile[];
}

/**
 * Migrates one database for a tool that asks for a file at a time. A run of its own for each file would read the
 * ledger, replay the changelog and check the whole schema every time, so what one file found is kept for the next.
 */
export class FileByFile {
  #isFirst = true;
  #standing: Standing | undefined;

  constructor(
    private readonly folder: ChangelogFolder,
    private readonly options: RunOptions,
  ) {}

  /** Applies what is pending up to the end of a file, and nothing after it. */
  async apply(connection: Connection, file: string): Promise<RunResult> {
    const { folder, options } = this;
    if (!this.#isFirst) {
      const onWait = (): void => options.onEvent?.({ kind: 'waiting' });
      return connection.withLock(() => this.#applyNext(connection, file), onWait);
    }
    this.#isFirst = false;
    const result = await applyPending(connection, folder, { ...options, to: file });
    return { ...result, warnings: [...folder.warnings, ...result.warnings] };
  }

  async #applyNext(connection: Connection, file: string): Promise<RunResult> {
    const changelog = await this.folder.changesets();
    const afresh: DecideRun = (entries) => upRun(connection, entries, changelog, file);
    const standing = (await this.#takeStanding(connection)) ?? (await standingOf(connection, changelog));
    if (!standing) return executeWithRetries(connection, afresh, this.options);

    const { last, draft, pending } = standing;
    // Files are in the order of their names.
    const todo = pending.splice(pending.findLastIndex((item) => item.file.name > file) + 1).reverse();
    const dialect = { ...connection.dialect, limits: () => [] };
    const prepared = todo.length > 0 ? [await runOf(connection, draft, todo, nextPosition([last]), dialect)] : [];
    // After a lock timeout, part of the file may have run.
    const decide: DecideRun = async (entries) => prepared.pop() ?? afresh(entries);
    const result =
      todo.length > 0 ? await executeWithRetries(connection, decide, this.options, [last]) : { done: [], warnings: [] };
    const end = (await readLedger(connection, last.position))?.at(-1);
    this.#standing = end && { last: end, draft, pending };
    return result;
  }

  /** Another migrator may have had the lock since the last file. */
  async #takeStanding(connection: Connection): Promise<Standing | undefined> {
    const standing = this.#standing;
    this.#standing = undefined;
    const end = standing && (await readLedger(connection, standing.last.position));
    return isDeepStrictEqual(end, [standing?.last]) ? standing : undefined;
  }
}

/** Undefined if anything is amiss. A run for the one file then says what, unless that lies in a later file. */
async function standingOf(
  connection: Connection,
  changelog: readonly ChangeSetInFile[],
): Promise<Standing | undefined> {
  const entries = (await readLedger(connection)) ?? [];
  const history = historyOf(entries, changelog);
  const last = entries.at(-1);
  if (!last || history.unfinished || problemsOf(history).some(isError)) return undefined;
  try {
    preflight(replayInOrder(history.applied), history.pending, connection.dialect);
    return { last, draft: replayInOrder(history.applied), pending: history.pending.toReversed() };
  } catch (error) {
    if (error instanceof HopeDbError) return undefined;
    throw error;
  }
}
