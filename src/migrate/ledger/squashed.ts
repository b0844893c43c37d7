// The ledger never names a squashed changeset for good. It has a row for each changeset that was replaced, whether the
// database ran those or the squashed one, so code that still has the old files finds nothing to do.

import type { ReplacedChangeSet } from '../../changelog/changelog.js';
import { isKeptWhole } from '../../changelog/squash/replaced.js';
import { afterRename, joinObservations, noObservations, type Observations } from '../../drift/observations.js';
import type { ChangeSetInFile } from '../folder.js';
import type { LedgerEntry, SquashNote } from './entry.js';

/** A squashed changeset whose old ones a database has only some of. */
export interface Partway extends ChangeSetInFile {
  readonly lacking: readonly ReplacedChangeSet[];
}

interface SquashedLedger {
  /** With one entry in place of the rows that a squashed changeset replaces. */
  readonly entries: readonly LedgerEntry[];
  readonly partway: readonly Partway[];
}

/** A ledger's rows as this changelog knows them. */
export function underSquashes(rows: readonly LedgerEntry[], changelog: readonly ChangeSetInFile[]): SquashedLedger {
  const byId = new Map(rows.map((row) => [row.id, row]));
  const known = knownIds(changelog);
  const entries = new Set(rows.filter(({ id, notes }) => known.has(id) || !known.has(notes.replacedBy ?? id)));
  const partway: Partway[] = [];
  let ranOldFiles = false;

  for (const item of changelog) {
    const { id, replaces } = item.changeSet;
    if (!replaces) continue;
    const own = byId.get(id);
    const found = replaces.flatMap((replaced) => byId.get(replaced.id) ?? []);
    const lacking = replaces.filter((replaced) => byId.get(replaced.id)?.state !== 'applied');
    if (own && own.state !== 'applied') {
      for (const row of [own, ...found]) entries.delete(row);
      entries.add({ ...own, replaces, rows: found });
    } else if (lacking.length === 0) {
      for (const row of found) entries.delete(row);
      entries.add(standIn(item, replaces, found));
    } else if (found.length > 0 || (ranOldFiles && !isKeptWhole(item.changeSet))) partway.push({ ...item, lacking });
    // Such a database has rows of its own, and must not miss SQL that the squash left out.
    ranOldFiles ||= found.some(({ notes, state }) => state === 'applied' && !notes.squash?.ran);
  }
  return { entries: [...entries].sort((a, b) => a.position - b.position), partway };
}

/** The ids that a changelog accounts for in a ledger. */
export function knownIds(changelog: readonly ChangeSetInFile[]): Set<string> {
  return new Set(changelog.flatMap(({ changeSet }) => [changeSet, ...(changeSet.replaces ?? [])].map(({ id }) => id)));
}

/** `found` has a row for each of `replaces`, in the same order. */
function standIn(
  { changeSet, file }: ChangeSetInFile,
  replaces: readonly ReplacedChangeSet[],
  found: readonly LedgerEntry[],
): LedgerEntry {
  const { id, checksum } = changeSet;
  const renames = new Map(replaces.map((replaced) => [replaced.id, replaced.renames ?? []]));
  const rows = found.toSorted((a, b) => a.position - b.position);
  const differing = found.find((row, at) => row.checksum !== replaces[at]?.checksum);
  const isNoted = rows.every(({ notes }) => notes.squash?.file === file.name && notes.squash.id === id);

  let notes: Observations = noObservations;
  for (const row of rows) {
    // An observation may date from before or after a rename in its own changeset.
    const made = [...notes.made, ...row.notes.made].map(
      (part) => renames.get(row.id)?.reduce(afterRename, part) ?? part,
    );
    // A script that was not observed may have made any view again.
    const unseen = row.notes.unseen && { unseen: row.notes.unseen, views: [] };
    notes = joinObservations({ ...notes, made, ...unseen }, row.notes);
  }
  // A file from another branch may have come in between. It then counts as later.
  const last = rows.findLast(({ position }, at) => position - at === rows[0]?.position);
  return {
    position: last?.position ?? 0,
    id,
    checksum: differing?.checksum ?? (isNoted ? rows[0]?.notes.squash?.checksum : undefined) ?? checksum,
    file: file.name,
    fileHash: file.hash,
    fileChangesets: file.changesets,
    state: 'applied',
    appliedAt: rows.at(-1)?.appliedAt ?? '',
    notes,
    replaces,
    rows,
  };
}

/** The rows that record a changeset which has just been applied. The last has its observations. */
export function rowsFor(entry: LedgerEntry): LedgerEntry[] {
  const { replaces, position } = entry;
  if (!replaces) return [entry];
  const squash: SquashNote = { ...noteOf(entry), ran: true };
  return replaces.map(({ id, file, checksum, wires }, at) => ({
    position: position + at,
    id,
    checksum,
    file,
    fileHash: '',
    fileChangesets: 0,
    state: 'applied',
    appliedAt: entry.appliedAt,
    notes: { ...(at === replaces.length - 1 ? entry.notes : noObservations), wires, squash },
  }));
}

/** The rows behind an entry that do not yet say which file has replaced them, saying so. */
export function rowsToNote(entry: LedgerEntry): LedgerEntry[] {
  return (entry.rows ?? [])
    .filter(({ notes }) => notes.squash?.file !== entry.file || notes.squash.fileHash !== entry.fileHash)
    .map((row) => ({ ...row, notes: { ...row.notes, squash: { ...noteOf(entry), ran: row.notes.squash?.ran } } }));
}

function noteOf({ id, checksum, file, fileHash, fileChangesets }: LedgerEntry): SquashNote {
  return { id, checksum, file, fileHash, fileChangesets };
}
