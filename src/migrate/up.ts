import type { Connection } from '../../dialects/api/connection.js';
import { HopeDbError, throwIfErrors } from '../errors.js';
import { misreadSql } from '../plan/misread-sql.js';
import type { ChangeSetInFile } from './folder.js';
import type { LedgerEntry } from './ledger/entry.js';
import { entryFor, historyOf, nextPosition, problemsOf, replayInOrder, requireTarget } from './ledger/history.js';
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

  throwIfErrors(todo.flatMap(({ changeSet }) => misreadSql(changeSet, 'changes', connection.dialect)));
  const draft = replayInOrder(history.applied);
  const schema = draft.toSchema();
  const { warnings, created } = withWarningsOnError(problems, () => preflight(draft, todo, connection.dialect));
  if (!unfinished) await requireNamesFree(connection, created, schema);

  const first = unfinished?.entry.position ?? nextPosition(entries);
  const tasks = todo.map(
    (item, at): Task => ({
      entry: {
        ...entryFor(item, first + at),
        state: 'applying',
        progress: item === unfinished ? unfinished.entry.progress : undefined,
      },
      changes: item.changeSet.changes,
      place: item.changeSet.place,
    }),
  );
  return { schema, storedNames: await readStoredNames(connection), tasks, warnings: [...problems, ...warnings] };
}

/** Adds the warnings to an error, since a missing changeset may be why another does not apply. */
function withWarningsOnError<Result>(warnings: Run['warnings'], work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof HopeDbError ? new HopeDbError([...warnings, ...error.diagnostics]) : error;
  }
}
