import type { Connection } from '../../../dialects/api/connection.js';
import { throwIfErrors } from '../../errors.js';
import { displayName } from '../../model/lookup.js';
import type { Schema } from '../../model/schema.js';
import type { LedgerEntry } from '../ledger/entry.js';
import { readOtherLedgers } from '../ledger/others.js';
import { nameKey, objectKey } from './candidates.js';

/** Gives the reason why a table, view or object is not this changelog's to take, if there is one. */
export type OwnerOf = (key: string) => { readonly reason: string; readonly isCertain: boolean } | undefined;

/** `missing` are the rows of this ledger that its changelog lacks. They may be another service's too. */
export async function readOwners(connection: Connection, missing: readonly LedgerEntry[]): Promise<OwnerOf> {
  const holders = [
    ...(await readOtherLedgers(connection)).map(({ name, entries }) => ({ title: `the ledger "${name}"`, entries })),
    { title: 'a changeset that is missing from this changelog', entries: missing },
  ].map(({ title, entries }) => ({
    title,
    keys: keysIn(entries ?? []),
    isBlind: !entries || entries.some(({ state, notes }) => state !== 'applied' || !notes.owned),
  }));
  return (key) => {
    const owner = holders.find(({ keys }) => keys.has(key));
    if (owner) return { reason: `it belongs to ${owner.title}`, isCertain: true };
    const blind = holders.find(({ isBlind }) => isBlind);
    return (
      blind && { reason: `it may belong to ${blind.title}, which does not show all that it made`, isCertain: false }
    );
  };
}

/** For `baseline`, which takes the user's word unless another ledger says otherwise. */
export async function requireUnowned(connection: Connection, { tables, views }: Schema): Promise<void> {
  const ownerOf = await readOwners(connection, []);
  throwIfErrors(
    [...tables, ...views].flatMap(({ name }) => {
      const owner = ownerOf(nameKey(name));
      const message = `${displayName(name)} cannot be adopted: ${owner?.reason}`;
      return owner?.isCertain ? { severity: 'error', message, hint: 'leave it out of these protos' } : [];
    }),
  );
}

function keysIn(entries: readonly LedgerEntry[]): Set<string> {
  const keys = new Set<string>();
  for (const item of entries.flatMap(({ notes }) => notes.owned ?? [])) {
    const key = 'object' in item ? objectKey(item.object) : nameKey(item.name);
    if (item.gone) keys.delete(key);
    else keys.add(key);
  }
  return keys;
}
