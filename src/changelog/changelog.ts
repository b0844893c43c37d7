import type { Change, Rename } from '../diff/change.js';
import type { Place } from '../errors.js';
import type { WireChange } from '../model/row-wires.js';
import type { HandWrittenSql } from '../model/schema.js';

/** The files of a migrations folder, in the order of their names. Changeset ids are unique across them. */
export interface Changelog {
  readonly files: readonly ChangelogFile[];
}

/** A file as it is on disk, not yet parsed. */
export interface ChangelogSource {
  /** The file's name without its extension. */
  readonly name: string;
  /** As messages show it. */
  readonly path: string;
  readonly text: string;
}

/** Plain data that depends on nothing but its source. */
export interface ChangelogFile extends Pick<ChangelogSource, 'name' | 'path'> {
  /** The newest files that its author had. A file that does not say follows all that sort before it. */
  readonly parents?: readonly string[];
  readonly changeSets: readonly ChangeSet[];
}

export interface ChangeSet {
  readonly id: string;
  readonly author: string;
  readonly comment?: string;
  readonly changes: readonly Change[];
  /** Undoes the hand-written SQL among `changes`. Empty says that there is nothing to undo. */
  readonly rollback?: readonly HandWrittenSql[];
  /** Covers what `changes` do, so a comment or a rollback may be added after the changeset has run. */
  readonly checksum: string;
  readonly place: Place;
  /** In a squashed file: the changesets, as they were first written, that this one does the work of. */
  readonly replaces?: readonly ReplacedChangeSet[];
  /** Absent unless some of its hand-written SQL might not be read as it looks. */
  readonly sqlSources?: { readonly changes: readonly SqlSource[]; readonly rollback: readonly SqlSource[] };
}

export interface ReplacedChangeSet {
  readonly id: string;
  readonly file: string;
  readonly checksum: string;
  /** A ledger's observations have the names of their time, and `drift` follows them through these. */
  readonly renames?: readonly Rename[];
  /** A fresh database notes these too, so that it refuses the same stale clients. */
  readonly wires?: readonly WireChange[];
}

/** One text of hand-written SQL, with how it was laid out in the file. */
export interface SqlSource extends Pick<HandWrittenSql, 'dbms' | 'negative'> {
  readonly text: string;
  /** The lines that YAML joined to the one before, each with its start in `text`. */
  readonly folds: readonly { readonly at: number; readonly place: Place }[];
  /** A YAML comment that ends the text, and looks like an operator. */
  readonly cutAt?: Place;
  readonly delimiter?: { readonly text: string; readonly place: Place };
}
