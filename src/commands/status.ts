import type { Connection } from '../../dialects/api/connection.js';
import type { Diagnostic } from '../errors.js';
import { canAbandon } from '../migrate/abandon.js';
import { type DatabaseOptions, databaseOf, withConnection } from '../migrate/database.js';
import { type FleetOptions, readFleet, type TargetReport } from '../migrate/fleet/fleet.js';
import { type ChangelogFolder, openChangelogFolder } from '../migrate/folder.js';
import { isUnfinished, type LedgerEntry } from '../migrate/ledger/entry.js';
import { historyOf, isEdited } from '../migrate/ledger/history.js';
import { requireOwnLedger } from '../migrate/ledger/others.js';
import { readLedger } from '../migrate/ledger/table.js';
import { loadConfig } from '../project/config.js';

export interface ChangesetStatus {
  readonly id: string;
  /** The name of its file, without the extension. */
  readonly file: string;
  /** `edited` and `missing` are applied, but no longer as they were, or not at all, in the changelog. `partway` is a squashed changeset whose old ones are not all applied. */
  readonly state: 'applied' | 'pending' | 'half-applied' | 'half-rolled-back' | 'edited' | 'missing' | 'partway';
  /** ISO 8601, in UTC. */
  readonly appliedAt?: string;
  /** The server's message, if one of its statements failed. */
  readonly error?: string;
  /** It is half done with an online rewrite that `abandon` can still undo. */
  readonly canAbandon?: true;
}

export interface StatusResult {
  /** Those in the ledger in the order that the database got them, then the pending ones. */
  readonly changesets: readonly ChangesetStatus[];
  /** About the URL, if there are any. */
  readonly warnings?: readonly Diagnostic[];
}

/** Compares the ledger with the changelog. It takes no lock and changes nothing. */
export async function status(options: DatabaseOptions = {}): Promise<StatusResult> {
  const config = loadConfig(options);
  const database = databaseOf(options, config);
  const folder = openChangelogFolder(config);
  return withConnection(database, { readOnly: true }, (connection) => statusOf(connection, folder));
}

export async function statusOfFleet(options: FleetOptions<StatusResult>): Promise<TargetReport<StatusResult>[]> {
  const config = loadConfig(options);
  const folder = openChangelogFolder(config);
  return readFleet(options, config, (connection) => statusOf(connection, folder));
}

async function statusOf(connection: Connection, folder: ChangelogFolder): Promise<StatusResult> {
  const rows = (await readLedger(connection)) ?? [];
  if (folder.matches(rows) && !rows.some(({ notes }) => notes.squash ?? notes.replacedBy)) {
    return { changesets: rows.map(({ id, file, appliedAt }) => ({ id, file, state: 'applied', appliedAt })) };
  }
  await requireOwnLedger(connection, rows, await folder.changesets());
  const { entries, applied, pending, missing, partway } = historyOf(rows, await folder.changesets());
  const edited = new Set(applied.filter(isEdited).map(({ entry }) => entry));
  const absent = new Set(missing);
  const unfinished = rows.find(isUnfinished);
  const halfDone = {
    error: unfinished?.progress.error,
    ...(unfinished && (await canAbandon(connection, unfinished)) && { canAbandon: true as const }),
  };

  function recorded(entry: LedgerEntry): ChangesetStatus {
    const { id, file, appliedAt } = entry;
    if (entry.state === 'applying') return { id, file, state: 'half-applied', ...halfDone };
    if (entry.state === 'reverting') return { id, file, state: 'half-rolled-back', appliedAt, ...halfDone };
    if (absent.has(entry)) return { id, file, state: 'missing', appliedAt };
    return { id, file, state: edited.has(entry) ? 'edited' : 'applied', appliedAt };
  }

  const waiting = pending.map(
    ({ changeSet, file }): ChangesetStatus => ({ id: changeSet.id, file: file.name, state: 'pending' }),
  );
  const stuck = partway.map(
    ({ changeSet, file }): ChangesetStatus => ({ id: changeSet.id, file: file.name, state: 'partway' }),
  );
  return { changesets: [...entries.map(recorded), ...stuck, ...waiting] };
}
