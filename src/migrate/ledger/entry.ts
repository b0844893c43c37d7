import { keyOf } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';

/** One row of the ledger. Databases keep these for good, so what is stored may gain fields but never change. */
export interface Entry {
  /** Counts from 1, in the order that this database got its changesets. */
  readonly position: number;
  readonly id: string;
  readonly checksum: string;
  /** The file's name, content hash and number of changesets tell that it is all applied without parsing it. */
  readonly file: string;
  readonly fileHash: string;
  readonly fileChangesets: number;
  readonly state: 'applied' | 'applying' | 'reverting';
  /** ISO 8601, in UTC. */
  readonly appliedAt: string;
  /** Present unless the state is `applied`. */
  readonly progress?: Progress;
  readonly notes: Notes;
}

/** How far an unfinished changeset got. */
export interface Progress {
  /** How many of its changes are complete, and their digest. */
  readonly changes: number;
  readonly digest: string;
  /** How many steps of the saved plan, which is for the changes after those, are complete. */
  readonly steps: number;
  /** The next step was sent, and nobody saw it end. */
  readonly inDoubt?: true;
  /** The catalog before that step, if it is hand-written. */
  readonly fingerprint?: string;
  /** The last key that the next step's batches reached, as SQL literals. */
  readonly cursor?: readonly string[];
  /** The server's message, if a step failed. */
  readonly error?: string;
  readonly notes: Notes;
}

/** What running a changeset revealed that `drift` cannot work out from the changelog. */
export interface Notes {
  /** Engines rewrite the text of a view, so it is known by what they made of it. */
  readonly views: readonly { readonly name: ObjectName; readonly digest: string }[];
  /** What hand-written SQL added to managed tables, and how they departed from the Schema when they were adopted. */
  readonly made: readonly Part[];
  /** The changeset ran from a dry run's script, so nobody saw what it made. */
  readonly unseen?: true;
}

/** Something on a table, or one attribute of it with the value that it was found to have. */
export interface Part {
  readonly table: ObjectName;
  /** `table`, `view`, `column`, `index`, `foreignKey`, `check`, `trigger`, `policy` or `other`. */
  readonly kind: string;
  readonly name: string;
  readonly attribute?: string;
  readonly actual?: string;
}

export const noNotes: Notes = { views: [], made: [] };

/** Of two notes on one view, the later counts. */
export function joinNotes(earlier: Notes, later: Notes): Notes {
  const views = new Map([...earlier.views, ...later.views].map((view) => [keyOf(view.name), view]));
  const made = new Map([...earlier.made, ...later.made].map((part) => [JSON.stringify(part), part]));
  return { ...earlier, views: [...views.values()], made: [...made.values()] };
}

export function isUnfinished(entry: Entry): entry is Entry & { readonly progress: Progress } {
  return entry.progress !== undefined;
}

export function hasBegun({ changes, steps, inDoubt, cursor }: Progress): boolean {
  return changes > 0 || steps > 0 || inDoubt === true || cursor !== undefined;
}
