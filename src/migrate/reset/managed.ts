import type { Connection } from '../../../dialects/api/connection.js';
import type { Diagnostic } from '../../errors.js';
import { displayName, keyOf } from '../../model/lookup.js';
import type { Owned } from '../../model/ownership.js';
import type { ObjectName, SqlObject } from '../../model/schema.js';
import { fileNameOf, labelOf } from '../../model/sql-object.js';
import { nameKey, objectKey } from '../existing/candidates.js';
import { readOwners } from '../existing/owners.js';
import type { ChangeSetInFile } from '../folder.js';
import type { LedgerEntry, Progress } from '../ledger/entry.js';
import { historyOf } from '../ledger/history.js';
import { loadSavedPlan } from '../ledger/journal.js';
import { ownedBy } from '../ledger/owned.js';
import { LedgerWriter } from '../ledger/table.js';

/** What a ledger's changesets have made. Some of it may no longer be there. */
export interface Managed {
  /** Tables and views. */
  readonly names: readonly ObjectName[];
  readonly objects: readonly SqlObject[];
  readonly warnings: readonly Diagnostic[];
}

/** The ledger's own notes count first: the changelog may have lost a changeset, or have another text for it. */
export async function managedBy(
  connection: Connection,
  entries: readonly LedgerEntry[],
  changelog: readonly ChangeSetInFile[],
): Promise<Managed> {
  const changesets = new Map(changelog.map(({ changeSet }) => [changeSet.id, changeSet]));
  const all = new Map<string, Owned>();
  const warnings: Diagnostic[] = [];
  const history = historyOf(entries, changelog);
  for (const entry of history.entries) {
    const { changes, replaces } = changesets.get(entry.id) ?? {};
    // The entry of a squashed changeset may stand for many rows, each with notes of its own.
    let owned = (replaces ? undefined : entry.notes.owned) ?? (changes && ownedBy(changes));
    if (entry.state === 'applying' && entry.progress) {
      const complete = ownedBy(changes?.slice(0, entry.progress.changes) ?? []);
      owned = [...complete, ...(await begun(connection, entry.progress, owned))];
    }
    if (!owned) warnings.push(unknown(entry));
    else if (history.missing.includes(entry)) warnings.push(...lost(entry, owned));
    for (const item of owned ?? []) {
      const key = 'name' in item ? keyOf(item.name) : `\0${fileNameOf(item.object)}`;
      // A rollback that is half done may have brought it back.
      if (item.gone && entry.state !== 'reverting') all.delete(key);
      else all.set(key, item);
    }
  }
  // What was dropped behind this ledger's back may since have been made by another.
  const ownerOf = await readOwners(connection, []);
  for (const [key, item] of all) {
    const owner = ownerOf('name' in item ? nameKey(item.name) : objectKey(item.object));
    if (!owner?.isCertain) continue;
    all.delete(key);
    warnings.push({ severity: 'warning', message: `${titleOf(item)} stays: ${owner.reason}` });
  }
  return {
    names: [...all.values()].flatMap((item) => ('name' in item ? item.name : [])),
    objects: [...all.values()].flatMap((item) => ('object' in item ? item.object : [])),
    warnings,
  };
}

/** What the steps that ran have made. The step that failed does not count: someone else's table may be in its way. */
async function begun(connection: Connection, progress: Progress, declared?: readonly Owned[]): Promise<Owned[]> {
  const count = progress.steps + (progress.inDoubt && progress.error === undefined ? 1 : 0);
  if (count === 0) return [];
  const { steps, live } = await loadSavedPlan(connection, new LedgerWriter(connection));
  // What was there before the plan is either managed already, or a user's.
  const stored = (name: ObjectName): string => keyOf(connection.dialect.sql.foldName(name)).toLowerCase();
  const existing = new Set([...(live?.tables ?? []), ...(live?.views ?? [])].map(({ name }) => stored(name)));
  return [
    ...steps
      .slice(0, count)
      .flatMap(({ subject }) => (subject && !existing.has(stored(subject)) ? { name: subject } : [])),
    ...(declared ?? []).filter((item) => 'object' in item && !item.gone),
  ];
}

function titleOf(item: Owned): string {
  return 'name' in item ? displayName(item.name) : labelOf(item.object);
}

/** Nothing tells a file of another branch from that of another service on the same ledger. */
function lost({ id }: LedgerEntry, owned: readonly Owned[]): Diagnostic[] {
  const made = new Set(owned.filter(({ gone }) => !gone).map(titleOf));
  if (made.size === 0) return [];
  return [
    {
      severity: 'warning',
      message: `changeset "${id}" is missing from the changelog, and a reset drops what it made too: ${[...made].join(', ')}`,
      hint: 'if it is another service\'s, set "ledger" in hope-db.config.json, and run "hope-db move-ledger" before a reset',
    },
  ];
}

function unknown({ id, file }: LedgerEntry): Diagnostic {
  return {
    severity: 'warning',
    message: `the ledger does not say what changeset "${id}" made, and the changelog has lost it`,
    hint: `any table that it made stays; to have those dropped too, restore the file ${file} first`,
  };
}
