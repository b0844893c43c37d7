import type { Change } from '../../diff/change.js';
import type { Transition } from '../../diff/transition/transition.js';
import { joinObservations, type Observations } from '../../drift/observations.js';
import type { Diagnostic, Place } from '../../errors.js';
import { emptySchema, type Schema } from '../../model/schema.js';
import { StoredNames } from '../../model/stored-names.js';
import type { Check } from '../../plan/data-loss.js';
import type { Entry } from '../ledger/entry.js';
import type { LedgerWriter } from '../ledger/table.js';

/** One changeset to apply or to undo. */
export interface Task {
  /** Its ledger row while it runs. It has `progress` if an earlier run began it. */
  readonly entry: Entry & { readonly state: 'applying' | 'reverting' };
  readonly changes: readonly Change[];
  readonly place?: Place;
  /** For a rollback: the position of the row before its own. */
  readonly previous?: number;
}

/** All that one `migrate` or `rollback` has to do. */
export interface Run {
  /** The database's Schema before the first job. */
  readonly schema: Schema;
  readonly spellings: StoredNames;
  readonly jobs: readonly Task[];
  readonly warnings: readonly Diagnostic[];
  /** Checks to run beside each plan's own. */
  readonly guards?: (transition: Transition) => Check[];
}

export const nothingToDo: Run = {
  schema: emptySchema,
  spellings: new StoredNames([], String),
  jobs: [],
  warnings: [],
};

export function commandOf({ entry }: Task): 'migrate' | 'rollback' {
  return entry.state === 'applying' ? 'migrate' : 'rollback';
}

/** `changeset "x"`, or `the rollback of changeset "x"`. */
export function titleOf({ entry }: Task): string {
  return `${entry.state === 'reverting' ? 'the rollback of ' : ''}changeset "${entry.id}"`;
}

/** The statements that record a job as complete. */
export function completion(job: Task, notes: Observations, ledger: LedgerWriter): string[] {
  const { entry } = job;
  if (entry.state === 'applying') {
    return [
      ledger.put({ ...entry, state: 'applied', appliedAt: new Date().toISOString(), progress: undefined, notes }),
    ];
  }
  // A rollback makes views and runs SQL too, and its own row goes, so the row before inherits what it noted.
  const all = joinObservations(ledger.entry(entry.position)?.notes ?? entry.notes, notes);
  const heir = job.previous === undefined ? undefined : ledger.entry(job.previous);
  const inherits = heir && all.views.length + all.made.length > 0;
  return [
    ledger.remove(entry),
    ...(inherits ? [ledger.put({ ...heir, notes: joinObservations(heir.notes, all) })] : []),
  ];
}
