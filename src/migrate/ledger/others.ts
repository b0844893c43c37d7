import { type Connection, StatementError } from '../../../dialects/api/connection.js';
import { type Diagnostic, HopeDbError } from '../../errors.js';
import { defaultLedger, ledgersAmong, ledgerTablePattern } from '../../model/ledger-names.js';
import type { ChangeSetInFile } from '../folder.js';
import type { LedgerEntry } from './entry.js';
import { historyOf } from './history.js';
import { readNamedLedger } from './table.js';

/** The ledger of another changelog in the same database. */
export interface OtherLedger {
  readonly name: string;
  /** Unset if this user may not read it. */
  readonly entries?: readonly LedgerEntry[];
}

export function ledgerNameOf({ openedWith }: Connection): string {
  return openedWith?.ledger ?? defaultLedger;
}

export async function otherLedgerNames(connection: Connection): Promise<string[]> {
  const all = ledgersAmong(await connection.tablesLike(ledgerTablePattern));
  return all.filter((name) => name !== ledgerNameOf(connection));
}

/** Not for use in a transaction, which on PostgreSQL a refusal would end. */
export async function readOtherLedgers(connection: Connection): Promise<OtherLedger[]> {
  const ledgers: OtherLedger[] = [];
  for (const name of await otherLedgerNames(connection)) {
    const entries = await readNamedLedger(connection, name).catch((error) => {
      if (error instanceof StatementError && error.reason === 'refused') return undefined;
      throw error;
    });
    ledgers.push({ name, entries });
  }
  return ledgers;
}

/** The rows that record this changelog. Another service may have a changeset with the same id and other content. */
export function rowsOfChangelog(rows: readonly LedgerEntry[], changelog: readonly ChangeSetInFile[]): LedgerEntry[] {
  const { applied, unfinished, missing } = historyOf(rows, changelog);
  const namesakes = [...applied, ...(unfinished ? [unfinished] : [])].filter(
    ({ entry, changeSet }) => entry.checksum !== changeSet.checksum,
  );
  const foreign = new Set([...missing, ...namesakes.map(({ entry }) => entry)].map(({ id }) => id));
  return rows.filter(({ id }) => !foreign.has(id));
}

/** Throws if the changelog's history is in another ledger, so that a new name does not start it again. */
export async function requireOwnLedger(
  connection: Connection,
  entries: readonly LedgerEntry[],
  changelog: readonly ChangeSetInFile[],
): Promise<Diagnostic[]> {
  if (historyOf(entries, changelog).pending.length < changelog.length) return [];
  const own = ledgerNameOf(connection);
  const others = await readOtherLedgers(connection);
  const former = others.find((other) => rowsOfChangelog(other.entries ?? [], changelog).length > 0);
  if (former) {
    throw new HopeDbError(`this changelog is recorded in the ledger "${former.name}", and not in "${own}"`, {
      details: ['Nothing was changed.'],
      hint: `to move its rows, run "hope-db move-ledger --ledger ${own}"; to leave them, set "ledger" to "${former.name}"`,
    });
  }
  return others
    .filter((other) => !other.entries)
    .map(({ name }) => ({
      severity: 'warning',
      message: `this user may not read the ledger "${name}", so this changelog is taken not to be recorded there`,
    }));
}

/** The numbered tables of a half-done changeset may hold rows, and the next plan could pick the same names. */
export async function requireNoneMidway(connection: Connection): Promise<void> {
  const tables = await connection.tablesLike('hope_db_%');
  const [table] = tables.filter((name) => /^hope_db_(renaming|renamed|new)_\d+$/.test(name));
  if (table === undefined) return;
  const other = (await readOtherLedgers(connection)).find(({ entries }) => entries?.at(-1)?.progress ?? !entries);
  if (!other) return;
  throw new HopeDbError(`the ledger "${other.name}" has a changeset half done, with a table called ${table} for now`, {
    details: ['Nothing was changed.'],
    hint: 'let the service that keeps that ledger finish it first',
  });
}
