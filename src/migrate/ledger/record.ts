import type { Connection } from '../../../dialects/api/connection.js';
import { compareWithCatalog } from '../../drift/compare.js';
import { observeObjects } from '../../drift/objects.js';
import { joinObservations, noObservations, type Observations } from '../../drift/observations.js';
import { HopeDbError } from '../../errors.js';
import type { Schema } from '../../model/schema.js';
import { objectsOn } from '../../model/sql-object.js';
import type { ChangeSetInFile } from '../folder.js';
import type { LedgerEntry } from './entry.js';
import { entriesFor, historyOf, nextPosition, replayInOrder } from './history.js';
import { observeExpressionsOf, observeViews } from './observe.js';
import { withOwned } from './owned.js';
import { rowsFor } from './squashed.js';
import { LedgerWriter, readLedger } from './table.js';
import { applyNotingWires, withWires } from './wire-changes.js';

/**
 * Records changesets as applied without running them, all or none. The caller holds the lock, and has made sure with
 * `compareWithCatalog` that the database is close enough: its other differences are recorded as expected.
 * The rows in `replaced` stay, for code that still has their files, but no longer count as missing.
 */
export async function recordAsApplied(
  connection: Connection,
  changesets: readonly ChangeSetInFile[],
  replaced: readonly LedgerEntry[] = [],
): Promise<void> {
  const entries = (await readLedger(connection)) ?? [];
  const unfinished = entries.find(({ state }) => state !== 'applied');
  if (unfinished) throw new HopeDbError(`changeset "${unfinished.id}" is half done in this database`);

  const { pending, applied } = historyOf(entries, changesets);
  const draft = replayInOrder(applied);
  const wires = pending.map(({ changeSet }) => applyNotingWires(draft, changeSet));
  const schema = draft.toSchema();
  const catalog = await connection.introspect({ names: [...schema.tables, ...schema.views].map(({ name }) => name) });
  const notes: Observations = {
    ...(await observeTexts(connection, schema)),
    made: compareWithCatalog(schema, catalog, connection.dialect)
      .differences.filter(({ problem }) => problem !== 'missing')
      .map(({ table, kind, name, attribute, actual }) => ({ table, kind, name, attribute, actual })),
  };
  const ledger = new LedgerWriter(connection, entries);
  const firstRow = changesets[0]?.changeSet.replaces?.[0] ?? changesets[0]?.changeSet;
  const rows = [
    ...replaced.map((row) => ({ ...row, notes: { ...row.notes, replacedBy: firstRow?.id } })),
    ...entriesFor(pending, nextPosition(entries)).flatMap(([{ changeSet }, entry], at) =>
      rowsFor(
        withOwned(withWires(at === pending.length - 1 ? { ...entry, notes } : entry, wires[at]), changeSet.changes),
      ),
    ),
  ].map((row) => ledger.put(row));
  await connection.execute(ledger.create());
  await connection.transaction(() => connection.execute(rows));
}

/** Records the current text of views and expressions as the expected one. The caller holds the lock. */
export async function acceptViews(connection: Connection, changelog: readonly ChangeSetInFile[]): Promise<void> {
  const entries = (await readLedger(connection)) ?? [];
  const { applied } = historyOf(entries, changelog);
  const entry = applied.at(-1)?.entry;
  const last = entry?.rows?.at(-1) ?? entry;
  if (!last) return;
  const texts = await observeTexts(connection, replayInOrder(applied).toSchema());
  const ledger = new LedgerWriter(connection, entries);
  await connection.execute([
    ledger.put({ ...last, notes: joinObservations(last.notes, { ...noObservations, ...texts }) }),
  ]);
}

async function observeTexts(
  connection: Connection,
  { tables, views, objects = [] }: Schema,
): Promise<Omit<Observations, 'made'>> {
  const everyTable = tables.map((after) => ({ after }));
  return {
    views: await observeViews(connection, views),
    ...(await observeExpressionsOf(connection, everyTable)),
    ...(await observeObjects(connection, objectsOn(objects, connection.dialect.dbms))),
  };
}
