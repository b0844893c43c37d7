import type { ReplacedChangeSet } from '../../changelog/changelog.js';
import type { Observations } from '../../drift/observations.js';

/** One row of the ledger. Databases keep these for good, so what is stored may gain fields but never change. */
export interface LedgerEntry {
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
  readonly notes: Observations & {
    readonly squash?: SquashNote;
    /** Its file was replaced by hand, and `baseline` has recorded the changeset with this id in its place. */
    readonly replacedBy?: string;
  };
  /** Not stored. For a changeset of a squashed file: what it replaces, and the rows that the ledger has of that. */
  readonly replaces?: readonly ReplacedChangeSet[];
  readonly rows?: readonly LedgerEntry[];
}

/** The changeset that has replaced a row's own. It tells that a squashed file is all applied without parsing it. */
export interface SquashNote extends Pick<LedgerEntry, 'id' | 'checksum' | 'file' | 'fileHash' | 'fileChangesets'> {
  /** The database ran a squashed file, and not the row's own. */
  readonly ran?: true;
}

/** How far an unfinished changeset got. */
export interface Progress {
  /** How many of its changes are complete, and their digest. */
  readonly changes: number;
  readonly digest: string;
  /** How many steps of the saved plan are complete. That plan is for the segment after the complete changes. */
  readonly steps: number;
  /** The next step was sent, and its outcome was never recorded. */
  readonly inDoubt?: true;
  /** A digest of the catalog before that step, if it is hand-written. */
  readonly fingerprint?: string;
  /** The last key that the next step's batches reached, as SQL literals. */
  readonly cursor?: readonly string[];
  /** With `cursor`: how many rows those batches have covered. */
  readonly rows?: RowCount;
  /** In the rollback of a squashed changeset: the row that this one has overwritten, for `abandon` to put back. */
  readonly overwritten?: LedgerEntry;
  /** The server's message, if a step failed. */
  readonly error?: string;
  readonly notes: Observations;
}

export interface RowCount {
  readonly done: number;
  /** For a large table, an estimate from before the first batch. */
  readonly total: number;
}

export type UnfinishedEntry = LedgerEntry & { readonly progress: Progress };

export function isUnfinished(entry: LedgerEntry): entry is UnfinishedEntry {
  return entry.progress !== undefined;
}

export function hasBegun({ changes, steps, inDoubt, cursor }: Progress): boolean {
  return changes > 0 || steps > 0 || inDoubt === true || cursor !== undefined;
}
