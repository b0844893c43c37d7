import { basename } from 'node:path';
import { applyChangeSet } from '../../changelog/replay.js';
import { SchemaDraft } from '../../diff/apply/draft.js';
import { type Diagnostic, HopeDbError } from '../../errors.js';
import { didYouMean } from '../../suggest.js';
import type { ChangeSetInFile } from '../folder.js';
import type { LedgerEntry } from './entry.js';

export interface RecordedChangeSet extends ChangeSetInFile {
  readonly entry: LedgerEntry;
}

/** A database's ledger beside the changelog. */
export interface History {
  /** In the order that this database got them. */
  readonly applied: readonly RecordedChangeSet[];
  readonly unfinished?: RecordedChangeSet;
  /** In the changelog's order. */
  readonly pending: readonly ChangeSetInFile[];
  /** Rows whose changeset the changelog does not have. */
  readonly missing: readonly LedgerEntry[];
}

export function historyOf(entries: readonly LedgerEntry[], changelog: readonly ChangeSetInFile[]): History {
  const byId = new Map(changelog.map((item) => [item.changeSet.id, item]));
  const ids = new Set(entries.map(({ id }) => id));
  const recorded = entries.flatMap((entry) => {
    const item = byId.get(entry.id);
    return item ? [{ ...item, entry }] : [];
  });
  return {
    applied: recorded.filter(({ entry }) => entry.state === 'applied'),
    unfinished: recorded.find(({ entry }) => entry.state !== 'applied'),
    pending: changelog.filter(({ changeSet }) => !ids.has(changeSet.id)),
    missing: entries.filter(({ id }) => !byId.has(id)),
  };
}

/** A changeset that is half applied may still be corrected, so it does not count. */
export function isEdited({ changeSet, entry }: RecordedChangeSet): boolean {
  return entry.state !== 'applying' && changeSet.checksum !== entry.checksum;
}

/** Edited changesets are errors. Missing ones are warnings, since old code meets a newer database in any deployment. */
export function problemsOf({ applied, unfinished, missing }: History): Diagnostic[] {
  const edited = [...applied, ...(unfinished ? [unfinished] : [])].filter(isEdited);
  return [
    ...edited.map(
      ({ changeSet }): Diagnostic => ({
        severity: 'error',
        message: `changeset "${changeSet.id}" was edited after it was applied: its checksum no longer matches`,
        place: changeSet.place,
        hint: 'put it back as it was, and make the change in a new changeset',
      }),
    ),
    ...missing.map(
      ({ id, file, state }): Diagnostic => ({
        severity: state === 'applied' ? 'warning' : 'error',
        message: `changeset "${id}" is ${state === 'applied' ? 'applied' : 'half done'} in this database, but missing from the changelog`,
        hint:
          `it came from the file ${file}; is this checkout behind, or on another branch?` +
          (state === 'applied'
            ? ''
            : ' If you wrote that file anew, give the new file and its changeset the old names'),
      }),
    ),
  ];
}

/** The Schema that some changesets give in this order. */
export function replayInOrder(changesets: readonly ChangeSetInFile[]): SchemaDraft {
  const draft = new SchemaDraft();
  for (const { changeSet } of changesets) applyChangeSet(draft, changeSet);
  return draft;
}

/** The position of the changeset that `--to` names, or of the last one in the file that it names. */
export function findTarget(changesets: readonly ChangeSetInFile[], target: string): number | undefined {
  // The first changeset of a file has the file's name for its id, and then the whole file is meant.
  const stem = basename(target).replace(/\.ya?ml$/, '');
  const byFile = changesets.findLastIndex(({ file }) => file.name === stem);
  const position = byFile >= 0 ? byFile : changesets.findIndex(({ changeSet }) => changeSet.id === target);
  return position >= 0 ? position : undefined;
}

export function requireTarget(changelog: readonly ChangeSetInFile[], target: string): number {
  const position = findTarget(changelog, target);
  if (position !== undefined) return position;
  const names = changelog.flatMap(({ file, changeSet }) => [file.name, changeSet.id]);
  throw new HopeDbError(`the changelog has no changeset or file "${target}"`, {
    hint: didYouMean(target, names) ?? '"hope-db status" lists them',
  });
}

/** The row that records a changeset. */
export function entryFor({ changeSet, file }: ChangeSetInFile, position: number): LedgerEntry {
  return {
    position,
    id: changeSet.id,
    checksum: changeSet.checksum,
    file: file.name,
    fileHash: file.hash,
    fileChangesets: file.changesets,
    state: 'applied',
    appliedAt: new Date().toISOString(),
    notes: { views: [], made: [] },
  };
}

export function nextPosition(entries: readonly LedgerEntry[]): number {
  return (entries.at(-1)?.position ?? 0) + 1;
}
