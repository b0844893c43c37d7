import type { Change } from '../../diff/change.js';
import type { Transition } from '../../diff/transition/transition.js';
import { afterRename, joinObservations, noObservations, type Observations } from '../../drift/observations.js';
import type { Diagnostic, Place } from '../../errors.js';
import { emptySchema, type Schema } from '../../model/schema.js';
import { StoredNames } from '../../model/stored-names.js';
import type { HintedRowCheck } from '../../plan/row-checks.js';
import type { LedgerEntry } from '../ledger/entry.js';
import { withOwned } from '../ledger/owned.js';
import { rowsFor } from '../ledger/squashed.js';
import type { LedgerWriter } from '../ledger/table.js';
import { withWires } from '../ledger/wire-changes.js';

/** One changeset to apply or to undo. */
export interface Task {
  /** Its ledger row while it runs. It has `progress` if an earlier run began it. */
  readonly entry: LedgerEntry & { readonly state: 'applying' | 'reverting' };
  readonly changes: readonly Change[];
  readonly place?: Place;
  /** For a rollback: the position of the row before its own. */
  readonly previous?: number;
}

/** All that one `migrate` or `rollback` has to do. */
export interface Run {
  /** The database's Schema before the first task. */
  readonly schema: Schema;
  readonly storedNames: StoredNames;
  readonly tasks: readonly Task[];
  readonly warnings: readonly Diagnostic[];
  /** Row checks to run beside each plan's own. */
  readonly extraRowChecks?: (transition: Transition) => HintedRowCheck[];
}

export const nothingToDo: Run = {
  schema: emptySchema,
  storedNames: new StoredNames([], String),
  tasks: [],
  warnings: [],
};

export type DecideRun = (entries: readonly LedgerEntry[]) => Promise<Run>;

export interface RunResult {
  /** The ids of the changesets that this run completed, or in a dry run would. */
  readonly done: readonly string[];
  /** From a dry run, for the engine's own client. It keeps the ledger too, so `migrate` has nothing to do after it. */
  readonly script?: string;
  readonly warnings: readonly Diagnostic[];
}

export function commandOf({ entry }: Task): 'migrate' | 'rollback' {
  return entry.state === 'applying' ? 'migrate' : 'rollback';
}

/** `changeset "x"`, or `the rollback of changeset "x"`. */
export function titleOf({ entry }: { readonly entry: LedgerEntry }): string {
  return `${entry.state === 'reverting' ? 'the rollback of ' : ''}changeset "${entry.id}"`;
}

/** The statements that record a task as complete. */
export function completionSql(task: Task, observations: Observations, ledger: LedgerWriter): string[] {
  const { entry } = task;
  if (entry.state === 'applying') {
    const appliedAt = new Date().toISOString();
    const notes = { ...observations, made: [...entry.notes.made, ...observations.made] };
    const applied: LedgerEntry = { ...entry, state: 'applied', appliedAt, progress: undefined, notes };
    const noted = withOwned(withWires(applied, entry.notes.wires), task.changes);
    return rowsFor(noted).map((row) => ledger.put(row));
  }
  // A rollback creates views and runs SQL too. Its own row is deleted, so the row before takes over its observations,
  // also under the names that the rollback has brought back.
  const own = ledger.entry(entry.position)?.notes ?? entry.notes;
  const made = own.made.map((part) => task.changes.reduce(afterRename, part));
  const all = joinObservations(joinObservations(own, { ...noObservations, made }), observations);
  const previous = task.previous === undefined ? undefined : ledger.entry(task.previous);
  const inherits = previous && [all.views, all.made, all.expressions, all.objects].some((list) => list?.length);
  return [
    ...[entry, ...(entry.rows ?? []).filter((row) => row.position !== entry.position)].map((row) => ledger.remove(row)),
    ...(inherits ? [ledger.put({ ...previous, notes: joinObservations(previous.notes, all) })] : []),
  ];
}
