import type { Connection } from '../../../dialects/api/connection.js';
import type { ChangeSet } from '../../changelog/changelog.js';
import { SchemaDraft } from '../../diff/apply/draft.js';
import type { Change } from '../../diff/change.js';
import { HopeDbError } from '../../errors.js';
import type { ChangeSetInFile } from '../folder.js';
import { historyOf, replayInOrder } from '../ledger/history.js';
import { LedgerWriter, readLedger } from '../ledger/table.js';
import { RunPlanner } from '../run/planner.js';
import { findInterrupted, resumePlan, stepsAlreadyRun } from '../run/resume.js';
import { nothingToDo, type Task } from '../run/task.js';
import { readStoredNames } from '../stored-names/table.js';

export interface Begun extends Pick<ChangeSet, 'id' | 'changes'> {
  /** The changes that were left out. */
  readonly rest: readonly Change[];
}

/** The half-applied changeset, less each change without which its plan still starts with the steps that ran. Only reads. */
export async function changesBegun(connection: Connection, changelog: readonly ChangeSetInFile[]): Promise<Begun> {
  const entries = (await readLedger(connection)) ?? [];
  const { applied, unfinished } = historyOf(entries, changelog);
  if (!unfinished) throw new HopeDbError('another migrator has changed the database meanwhile');
  const { entry, changeSet } = unfinished;
  const taskFor = (changes: readonly Change[]): Task => ({ entry: { ...entry, state: 'applying' }, changes });
  const complete = entry.progress?.changes ?? 0;
  const interrupted = await findInterrupted(
    connection,
    new LedgerWriter(connection, entries),
    taskFor(changeSet.changes),
  );
  if (!interrupted || stepsAlreadyRun(interrupted).length === 0) {
    return { id: entry.id, changes: changeSet.changes.slice(0, complete), rest: changeSet.changes.slice(complete) };
  }

  const run = {
    ...nothingToDo,
    schema: replayInOrder(applied).toSchema(),
    storedNames: await readStoredNames(connection),
  };
  const explainsSteps = async (changes: readonly Change[]): Promise<boolean> => {
    try {
      new SchemaDraft(run.schema).applyAll(changes);
      const [segment] = new RunPlanner(connection.dialect, run, {}).segments(taskFor(changes));
      await resumePlan(connection, taskFor(changes), segment, interrupted);
      return true;
    } catch (error) {
      if (error instanceof HopeDbError) return false;
      throw error;
    }
  };
  let { changes } = changeSet;
  // From the end, since a change needs only those before it.
  for (let at = changes.length - 1; at >= complete; at--) {
    const fewer = changes.toSpliced(at, 1);
    if (await explainsSteps(fewer)) changes = fewer;
  }
  return { id: entry.id, changes, rest: changeSet.changes.filter((change) => !changes.includes(change)) };
}
