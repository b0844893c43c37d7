import { ownPrefix } from './own-names.js';

/** What the ledger is called where the setting is absent. */
export const defaultLedger = 'default';

const stem = `${ownPrefix}ledger`;

export const ledgerNameHint = 'use up to 40 lower-case letters, digits and underscores, starting with a letter';

/** PostgreSQL names the key of a table by adding `_pkey`, and tables and keys share their names. */
export function isLedgerName(name: string): boolean {
  return /^[a-z][a-z0-9_]{0,39}$/.test(name) && !/(^|_)pkey$/.test(name);
}

/** The table of a ledger's rows, and that of the plan of its unfinished changeset. */
export function tablesOfLedger(name = defaultLedger): { readonly ledger: string; readonly plan: string } {
  const suffix = name === defaultLedger ? '' : `_${name}`;
  return { ledger: `${stem}${suffix}`, plan: `${ownPrefix}plan${suffix}` };
}

/** For LIKE. It matches every ledger's table, and `ledgersAmong` sorts out the rest. */
export const ledgerTablePattern = `${stem}%`;

/** The names of the ledgers that these tables hold. */
export function ledgersAmong(tables: readonly string[]): string[] {
  return tables
    .map((table) => ({ table, name: table.slice(stem.length + 1) || defaultLedger }))
    .filter(({ table, name }) => isLedgerName(name) && tablesOfLedger(name).ledger === table)
    .map(({ name }) => name)
    .sort();
}
