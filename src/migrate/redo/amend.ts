import type { Connection } from '../../../dialects/api/connection.js';
import type { Transition } from '../../diff/transition/transition.js';
import { afterRename, joinObservations, noObservations } from '../../drift/observations.js';
import { discardChecks } from '../../plan/data-loss.js';
import type { ChangeSetInFile } from '../folder.js';
import { entryFor, historyOf, nextPosition, replayInOrder } from '../ledger/history.js';
import { withOwned } from '../ledger/owned.js';
import { LedgerWriter, readLedger } from '../ledger/table.js';
import { applyNotingWires, withWires } from '../ledger/wire-changes.js';
import { transitionUnderStoredNames } from '../stored-names/apply.js';
import { readStoredNames } from '../stored-names/table.js';

/** Whether any row holds a value in what the transition drops. */
export async function discardsValues(connection: Connection, transition: Transition): Promise<boolean> {
  const stored = transitionUnderStoredNames(transition, await readStoredNames(connection));
  for (const { sql } of discardChecks(stored, connection.dialect)) {
    const [row] = await connection.query<{ count: unknown }>(sql);
    if (Number(row?.count ?? 0) > 0) return true;
  }
  return false;
}

/** Records `changesets` in place of those of the applied `files`, which together led to the same Schema. */
export function recordInPlaceOf(
  connection: Connection,
  changelog: readonly ChangeSetInFile[],
  files: readonly string[],
  changesets: readonly ChangeSetInFile[],
): Promise<void> {
  return connection.withLock(async () => {
    const entries = (await readLedger(connection)) ?? [];
    const { applied } = historyOf(entries, changelog);
    const replaced = applied.filter(({ file }) => files.includes(file.name));
    const draft = replayInOrder(applied.filter((item) => !replaced.includes(item)));
    let observed = noObservations;
    for (const { entry, changeSet } of replaced) {
      const made = observed.made.map((part) => changeSet.changes.reduce(afterRename, part));
      observed = joinObservations({ ...observed, made }, entry.notes);
    }

    const ledger = new LedgerWriter(connection, entries);
    const removals = replaced.map(({ entry }) => ledger.remove(entry));
    const first = nextPosition(entries.filter(({ position }) => ledger.entry(position)));
    const rows = changesets.map((item, at) => {
      const entry = { ...entryFor(item, first + at), ...(at === changesets.length - 1 && { notes: observed }) };
      return ledger.put(withOwned(withWires(entry, applyNotingWires(draft, item.changeSet)), item.changeSet.changes));
    });
    await connection.transaction(() => connection.execute([...removals, ...rows]));
  });
}
