import type { ObjectName } from '../../src/model/schema.js';
import type { Catalog } from './catalog.js';

/** In megabytes. A plain rewrite of this much takes a fraction of a second. */
export const defaultLargeTable = 16;

export interface PlanContext {
  /** Keep existing tables open to readers and writers where the engine can, even if that takes more steps. */
  readonly online: boolean;
  /**
   * Online, a table of this many megabytes or more is retyped through shadow columns, on an engine that can. Without a
   * catalog, only 0 counts. Unset, no table is.
   */
  readonly largeTable?: number;
  /**
   * The touched tables and the views over them as they really are, so that the plan keeps what users added and finds
   * keys under the names that they were adopted with. Without it, the database is taken to be as hope-db built it.
   */
  readonly catalog?: Catalog;
  /** The steps for SQL files, for an engine that must have them in the transaction that changes the tables. */
  readonly objectSteps?: Readonly<Record<'first' | 'last', readonly Step[]>>;
}

/** How one engine makes one Transition. */
export interface Plan {
  /** All run before the first step, against the tables as they were. */
  readonly checks: readonly RowCheck[];
  readonly steps: readonly Step[];
}

/** Counts rows that would not survive a change. Any such row stops the migration. */
export interface RowCheck {
  readonly table: ObjectName;
  readonly columns: readonly string[];
  /** Completes "3 rows …", as in "are longer than VARCHAR(10)". */
  readonly problem: string;
  /** Gives one row with one column, `count`. */
  readonly sql: string;
  /** It counts nothing, and fails if the connection then has a `valueWarning`. A script cannot make such a check. */
  readonly failsByWarning?: true;
  /** The column is new, so no correction of the rows can pass the check. */
  readonly lacksValues?: true;
  /** It counts the NULLs of a column that becomes required. */
  readonly findsNulls?: true;
  /** The rule held for the same values before, so a row fails only if it was written around the rule. */
  readonly heldBefore?: true;
  /** What to do if rows fail it, where that is not to correct them. */
  readonly hint?: string;
  /** Run first when the check is in a transaction, so that no row is written between the check and the change. */
  readonly lock?: string;
}

/** Asks the server, ahead of the row checks, whether it can make a change. It fails by giving a row, or one of `errors`. */
export interface Trial {
  readonly sql: string;
  /** Removes what `sql` makes. It runs before it too, for a run that was killed, and may be refused. */
  readonly cleanUp?: string;
  /** The server's error numbers. */
  readonly errors?: readonly number[];
  readonly problem: string;
  readonly hint: string;
  /** The migration goes on. */
  readonly isWarning?: true;
}

/** One statement, without its terminator. */
export interface Step {
  readonly sql: string;
  /** The table or view that it works on, by its name after the transition, or its last name if it is dropped. */
  readonly subject?: ObjectName;
  /** Must not share a transaction: the engine forbids it, or the point is to release the locks before it. */
  readonly standalone?: true;
  /** Changes rows only, so it can commit together with its ledger entry even where DDL cannot. */
  readonly rowsOnly?: true;
  /** For resuming after a kill that left the outcome unknown: a query that gives a row if the step took effect. */
  readonly doneIf?: string;
  /** For a standalone step: a query that gives a row if what it works on has gone since it was planned. */
  readonly skipIf?: string;
  /** Clears what a failed or killed attempt left, such as an invalid index. Runs before each further attempt. */
  readonly cleanUp?: string;
  readonly batches?: Batches;
  /**
   * It only prepares a later step, and these statements remove what it made, whether or not it took effect. A plan can
   * be abandoned until a step that has none, by running those of the steps so far, latest first.
   */
  readonly undo?: readonly string[];
  /** Statements that remove what it makes beside the tables, from any state, when those are about to be dropped. */
  readonly discard?: readonly string[];
  /** What a slow step does, for the progress line. The name of its `subject` follows, as in "building an index on". */
  readonly activity?: string;
  /** Why it rewrites a large table under a lock, although the plan is online. Completes "because …". */
  readonly blocksBecause?: string;
  /** It fills the rows that writers have added, after these row checks. A run that resumes later in the plan repeats it. */
  readonly catchesUp?: readonly RowCheck[];
  /** What the step costs on a table that has rows. Left out where it costs nothing. */
  readonly cost?: Cost;
  /** The other tables that it locks, named as `subject` is: those that its foreign keys refer to. */
  readonly alsoLocks?: readonly TableLock[];
  /** It does its work on those tables too. */
  readonly worksOnAll?: true;
}

export interface TableLock {
  readonly table: ObjectName;
  readonly blocks: Cost['blocks'];
}

/** A way to run a row rewrite in pieces, each of which commits with the key that it reached. */
export interface Batches {
  readonly table: ObjectName;
  /** The key to walk, by the names that its columns have at this step. */
  readonly key: readonly string[];
  /** Rewrites the same rows as `sql`. It ends in a WHERE clause, to which `AND` and a range of keys are appended. */
  readonly sql: string;
  /** If given, `sql` only chooses the rows, and this statement rewrites them in the same transaction. */
  readonly rewrite?: string;
  /** Statements that each batch's transaction begins and ends with. */
  readonly around?: { readonly before: string; readonly after: string };
}

export interface Cost {
  readonly work: 'instant' | 'scan' | 'rewrite';
  /** What other sessions cannot do to the table while that work goes on. */
  readonly blocks: 'nothing' | 'writes' | 'readsAndWrites';
}
