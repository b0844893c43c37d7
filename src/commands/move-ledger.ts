import type { Connection } from '../../dialects/api/connection.js';
import { type Diagnostic, HopeDbError } from '../errors.js';
import { type DatabaseOptions, databaseOf, withConnection } from '../migrate/database.js';
import { type FleetOptions, readFleet, type TargetReport } from '../migrate/fleet/fleet.js';
import { type ChangeSetInFile, openChangelogFolder } from '../migrate/folder.js';
import { ledgerNameOf, readOtherLedgers, rowsOfChangelog } from '../migrate/ledger/others.js';
import { LedgerWriter, readLedger } from '../migrate/ledger/table.js';
import { loadConfig } from '../project/config.js';

export interface MoveLedgerResult {
  /** The ledger that had the rows. Unset if there was nothing to move. */
  readonly from?: string;
  readonly to: string;
  /** The ids of the changesets whose rows were moved. */
  readonly moved: readonly string[];
  /** The ids of those that stay in `from`, because this changelog does not have them. */
  readonly left: readonly string[];
  readonly warnings?: readonly Diagnostic[];
}

/** Moves the rows of this changelog to the ledger that is named for it. It runs no changeset. */
export async function moveLedger(options: DatabaseOptions = {}): Promise<MoveLedgerResult> {
  const config = loadConfig(options);
  const database = databaseOf(options, config);
  const changelog = await openChangelogFolder(config).changesets();
  return withConnection(database, { mustExist: true }, (connection) =>
    connection.withLock(() => move(connection, changelog)),
  );
}

export async function moveLedgerOfFleet(
  options: FleetOptions<MoveLedgerResult>,
): Promise<TargetReport<MoveLedgerResult>[]> {
  const config = loadConfig(options);
  const changelog = await openChangelogFolder(config).changesets();
  const work = (connection: Connection) => connection.withLock(() => move(connection, changelog));
  return readFleet(options, config, work, { mustExist: true });
}

async function move(connection: Connection, changelog: readonly ChangeSetInFile[]): Promise<MoveLedgerResult> {
  const to = ledgerNameOf(connection);
  const present = (await readLedger(connection)) ?? [];
  const others = await readOtherLedgers(connection);
  const sources = others
    .map(({ name, entries = [] }) => ({ name, entries, rows: rowsOfChangelog(entries, changelog) }))
    .filter(({ rows }) => rows.length > 0);
  const holders = [...sources.map(({ name }) => name), ...(rowsOfChangelog(present, changelog).length > 0 ? [to] : [])];
  const unread = others.find(({ entries }) => !entries);
  if (holders.length === 0 && unread) throw new HopeDbError(`this user may not read the ledger "${unread.name}"`);
  if (holders.length > 1) {
    throw new HopeDbError(`several ledgers have changesets of this changelog: ${holders.join(', ')}`, {
      details: ['Nothing was changed.'],
      hint: 'set "ledger" to the one that has this service\'s history, and run "hope-db migrate": no rows need to move',
    });
  }
  const [source] = sources;
  if (!source) return { to, moved: [], left: [] };

  const { name: from, entries, rows } = source;
  // A saved plan belongs to the last row of its ledger.
  for (const [name, list] of [[from, rows] as const, [to, present] as const]) {
    const unfinished = list.find(({ state }) => state !== 'applied');
    if (!unfinished) continue;
    const command = unfinished.state === 'applying' ? 'migrate' : 'rollback';
    // The ledger to move to has no rows of this changelog.
    const where = name === from ? '' : ', in the service whose changelog has it';
    throw new HopeDbError(`changeset "${unfinished.id}" is half done in the ledger "${name}"`, {
      hint: `finish it with "hope-db ${command} --ledger ${name}" first${where}`,
    });
  }

  const target = new LedgerWriter(connection, present);
  const former = new LedgerWriter({ dialect: connection.dialect, openedWith: { ledger: from } }, entries);
  const offset = present.at(-1)?.position ?? 0;
  const statements = rows.flatMap((row) => [
    target.put({ ...row, position: offset + row.position }),
    former.remove(row),
  ]);
  await connection.execute(target.create());
  await connection.transaction(() => connection.execute(statements));
  const moved = new Set(rows.map(({ id }) => id));
  return { from, to, moved: [...moved], left: entries.map(({ id }) => id).filter((id) => !moved.has(id)) };
}
