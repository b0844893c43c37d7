import type { Connection } from '../../dialects/api/connection.js';
import type { Dialect } from '../../dialects/api/dialect.js';
import type { SchemaDraft } from '../diff/apply/draft.js';
import { HopeDbError, throwIfErrors } from '../errors.js';
import { misreadSql } from '../plan/misread-sql.js';
import { adoptingExisting } from './existing/index.js';
import type { ChangeSetInFile } from './folder.js';
import type { LedgerEntry } from './ledger/entry.js';
import { entriesFor, historyOf, nextPosition, problemsOf, replayInOrder, requireTarget } from './ledger/history.js';
import { requireNoneMidway, requireOwnLedger } from './ledger/others.js';
import { withWires } from './ledger/wire-changes.js';
import { preflight, requireNamesFree } from './preflight.js';
import { nothingToDo, type Run, type Task } from './run/task.js';
import { readStoredNames } from './stored-names/table.js';

/** What `migrate` has to do. Throws for all that can be known to stop it before any DDL runs. */
export async function upRun(
  connection: Connection,
  entries: readonly LedgerEntry[],
  changelog: readonly ChangeSetInFile[],
  to: string | undefined,
): Promise<Run> {
  const history = historyOf(entries, changelog);
  const problems = problemsOf(history);
  throwIfErrors(problems);
  problems.push(...(await requireOwnLedger(connection, entries, changelog)));
  const { unfinished } = history;
  if (unfinished?.entry.state === 'reverting') {
    throw new HopeDbError(`changeset "${unfinished.entry.id}" is half rolled back`, {
      hint: 'run "hope-db rollback" to finish that first',
    });
  }

  const wanted = new Set(to === undefined ? changelog : changelog.slice(0, requireTarget(changelog, to) + 1));
  const pending = history.pending.filter((item) => wanted.has(item));
  const todo = [...(unfinished ? [unfinished] : []), ...pending];
  if (todo.length === 0) return { ...nothingToDo, warnings: problems };

  const draft = replayInOrder(history.applied);
  const first = unfinished?.entry.position ?? nextPosition(entries);
  try {
    const run = await runOf(connection, draft, todo, first, connection.dialect, history.missing);
    return { ...run, warnings: [...problems, ...run.warnings] };
  } catch (error) {
    // A missing changeset may be why another does not apply.
    throw error instanceof HopeDbError && problems.length > 0
      ? new HopeDbError([...problems, ...error.diagnostics])
      : error;
  }
}

/** The run for changesets that go in the ledger from position `first` on. They are applied to the draft too. */
export async function runOf(
  connection: Connection,
  draft: SchemaDraft,
  todo: readonly (ChangeSetInFile & { readonly entry?: LedgerEntry })[],
  first: number,
  dialect: Dialect,
  missing: readonly LedgerEntry[] = [],
): Promise<Run> {
  throwIfErrors(todo.flatMap(({ changeSet }) => misreadSql(changeSet, 'changes', dialect)));
  const schema = draft.toSchema();
  const { warnings, created, wires } = preflight(draft, todo, dialect);
  const isResumed = todo[0]?.entry !== undefined;
  if (!isResumed) {
    await requireNoneMidway(connection);
    await requireNamesFree(connection, created, schema, todo);
  }

  const tasks = entriesFor(todo, first).map(
    ([item, entry], at): Task => ({
      entry: {
        ...withWires(entry, wires[at]),
        ...(item.entry?.notes.existing && { notes: item.entry.notes }),
        state: 'applying',
        progress: item.entry?.progress,
      },
      changes: item.changeSet.changes,
      place: item.changeSet.place,
    }),
  );
  return adoptingExisting(
    connection,
    { schema, storedNames: await readStoredNames(connection), tasks, warnings },
    missing,
  );
}
