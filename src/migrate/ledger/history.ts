import { basename } from 'node:path';
import type { ChangeSet } from '../../changelog/changelog.js';
import { applyChangeSet } from '../../changelog/replay.js';
import { SchemaDraft } from '../../diff/apply/draft.js';
import { type Diagnostic, HopeDbError } from '../../errors.js';
import { didYouMean } from '../../suggest.js';
import type { ChangeSetInFile } from '../folder.js';
import type { LedgerEntry } from './entry.js';
import { partwayProblem } from './squash-problems.js';
import { knownIds, type Partway, underSquashes } from './squashed.js';

export interface RecordedChangeSet extends ChangeSetInFile {
  readonly entry: LedgerEntry;
}

/** A database's ledger beside the changelog. */
export interface History {
  /** The ledger, with one entry in place of the rows that a squashed changeset replaces. */
  readonly entries: readonly LedgerEntry[];
  /** In the order that this database got them. */
  readonly applied: readonly RecordedChangeSet[];
  readonly unfinished?: RecordedChangeSet;
  /** In the changelog's order. */
  readonly pending: readonly ChangeSetInFile[];
  /** Rows whose changeset the changelog does not have. */
  readonly missing: readonly LedgerEntry[];
  readonly partway: readonly Partway[];
}

export function historyOf(rows: readonly LedgerEntry[], changelog: readonly ChangeSetInFile[]): History {
  const { entries, partway } = underSquashes(rows, changelog);
  const known = knownIds(changelog);
  const byId = new Map(changelog.map((item) => [item.changeSet.id, item]));
  const ids = new Set([...entries, ...partway.map(({ changeSet }) => changeSet)].map(({ id }) => id));
  const recorded = entries.flatMap((entry) => {
    const item = byId.get(entry.id);
    return item ? [{ ...item, entry }] : [];
  });
  return {
    entries,
    partway,
    applied: recorded.filter(({ entry }) => entry.state === 'applied'),
    unfinished: recorded.find(({ entry }) => entry.state !== 'applied'),
    pending: changelog.filter(({ changeSet }) => !ids.has(changeSet.id)),
    missing: entries.filter(({ id }) => !known.has(id)),
  };
}

/** The missing rows that the ledger starts with. That is what replacing the old files by hand leaves. */
export function replacedByHand({ entries, missing }: History): readonly LedgerEntry[] {
  return missing.filter((entry, at) => entry === entries[at]);
}

/** A changeset that is half applied may still be corrected, so it does not count. */
export function isEdited({ changeSet, entry }: RecordedChangeSet): boolean {
  return entry.state !== 'applying' && changeSet.checksum !== entry.checksum;
}

/** Edited changesets are errors. Missing ones are warnings, since old code meets a newer database in any deployment. */
export function problemsOf(history: History): Diagnostic[] {
  const { applied, unfinished, missing, partway } = history;
  const byHand = replacedByHand(history).length;
  const edited = [...applied, ...(unfinished ? [unfinished] : [])].filter(isEdited);
  return [
    ...partway.map(partwayProblem),
    ...edited.map(
      ({ changeSet }): Diagnostic => ({
        severity: 'error',
        message: `changeset "${changeSet.id}" was edited after it was applied: its checksum no longer matches`,
        place: changeSet.place,
        hint: 'put it back as it was, and make the change in a new changeset',
      }),
    ),
    ...missing.map(
      ({ id, file, state }, at): Diagnostic => ({
        severity: state === 'applied' ? 'warning' : 'error',
        message: `changeset "${id}" is ${state === 'applied' ? 'applied' : 'half done'} in this database, but missing from the changelog`,
        hint:
          `it came from the file ${file}; is this checkout behind, or on another branch?` +
          ' If it is another service\'s, give this one a "ledger" in hope-db.config.json.' +
          (state === 'applied'
            ? at < byHand
              ? ' If you replaced the old files by a new one, run "hope-db baseline"'
              : ''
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

type Target = { readonly changeSet: ChangeSet; readonly file: { readonly name: string } };

/** The position of the changeset that `--to` names, or of the last one in the file that it names. */
export function findTarget(changesets: readonly Target[], target: string): number | undefined {
  // The first changeset of a file has the file's name for its id, and then the whole file is meant.
  const stem = basename(target).replace(/\.ya?ml$/, '');
  const ends = ({ changeSet }: Target) => changeSet.replaces?.at(-1);
  const byFile = changesets.findLastIndex((item) => item.file.name === stem || ends(item)?.file === stem);
  const position =
    byFile >= 0 ? byFile : changesets.findIndex((item) => [item.changeSet.id, ends(item)?.id].includes(target));
  return position >= 0 ? position : undefined;
}

export function requireTarget(changelog: readonly Target[], target: string): number {
  const position = findTarget(changelog, target);
  if (position !== undefined) return position;
  const within = changelog.find(({ changeSet }) => changeSet.replaces?.some((it) => [it.id, it.file].includes(target)));
  if (within) {
    throw new HopeDbError(`"${target}" was squashed into "${within.changeSet.id}", which has no point to stop at`, {
      hint: `pass --to ${within.changeSet.id}`,
    });
  }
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
    ...(changeSet.replaces && { replaces: changeSet.replaces }),
  };
}

/** Each changeset with its entry, from a position on. A squashed one leaves room for a row for each that it replaces. */
export function entriesFor<Item extends ChangeSetInFile>(
  changesets: readonly Item[],
  first: number,
): [Item, LedgerEntry][] {
  let position = first;
  return changesets.map((item) => {
    const entry = entryFor(item, position);
    position += item.changeSet.replaces?.length ?? 1;
    return [item, entry];
  });
}

export function nextPosition(entries: readonly LedgerEntry[]): number {
  return (entries.at(-1)?.position ?? 0) + 1;
}
