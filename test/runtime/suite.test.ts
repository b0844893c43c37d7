import { createPool } from 'mysql2/promise';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { describeEngines } from '../support/engines.js';
import { isUnfriendly } from '../support/unfriendly.js';
import { describeDistributed, type Store, useStoreDatabase } from './store.js';
import { bulkWrites } from './suite/bulk-writes.js';
import { filters } from './suite/filters.js';
import { hidden } from './suite/hidden.js';
import { increments } from './suite/increments.js';
import { integers } from './suite/integers.js';
import { kyselyEngines } from './suite/kysely-engines.js';
import { kyselyJson } from './suite/kysely-json.js';
import { kyselyLimits } from './suite/kysely-limits.js';
import { kyselyRaw } from './suite/kysely-raw.js';
import { kyselyReads } from './suite/kysely-reads.js';
import { kyselyStaged } from './suite/kysely-staged.js';
import { kyselyWrites } from './suite/kysely-writes.js';
import { locks } from './suite/locks.js';
import { nestedWrites } from './suite/nested-writes.js';
import { reads } from './suite/reads.js';
import { relations } from './suite/relations.js';
import { sharedTransactions } from './suite/shared-transactions.js';
import { transactions } from './suite/transactions.js';
import { values } from './suite/values.js';
import { wires } from './suite/wires.js';
import { writes } from './suite/writes.js';

/** Each with the minutes by which it is behind UTC in January 2040. */
const zones = [
  ['UTC', 0],
  ['Pacific/Kiritimati', -840],
  ['America/St_Johns', 210],
] as const;

describeEngines('the generated client', (engine) => {
  const openStore = useStoreDatabase(engine);

  describe.each(isUnfriendly ? zones.slice(1, 2) : zones)('in %s', (zone, offset) => {
    beforeAll(() => void vi.stubEnv('TZ', zone));
    afterAll(() => void vi.unstubAllEnvs());
    const session = `?options=${encodeURIComponent(`-c timezone=${zone}`)}`;
    const store = openStore((url) => (engine.name === 'postgres' && !isUnfriendly ? url + session : url));

    test('the process is in that zone', () => {
      expect(new Date('2040-01-15T00:00:00Z').getTimezoneOffset()).toBe(offset);
    });
    suiteWithTimes(store);
    if (zone === 'Pacific/Kiritimati') suiteWithoutTimes(store);
    if (zone === 'UTC') describe('$kysely at the limits', () => kyselyLimits(store));
  });

  if (!isUnfriendly) return;
  describe("through the app's pool", () => {
    // MySQL takes a user's first login only over TLS, and has made itself a certificate.
    const ssl = engine.name === 'mysql' ? { rejectUnauthorized: false } : undefined;
    let pool: { end(): Promise<void> };
    afterAll(() => pool.end());
    const store = openStore((url) => {
      pool =
        engine.name === 'postgres'
          ? new pg.Pool({ connectionString: url })
          : createPool({ uri: url.replace(/^\w+/, 'mysql'), ssl });
      return { dialect: engine.name, pool };
    });
    suiteWithTimes(store);
    suiteWithoutTimes(store);
  });
});

describeDistributed('the generated client', (store) => {
  suiteWithTimes(store);
  suiteWithoutTimes(store);
  if (store.isCitus) describe('$kysely at the limits', () => kyselyLimits(store));
});

/** These are not about dates or times, so one zone is enough. */
function suiteWithoutTimes(store: Store) {
  describe('integers as text', () => integers(store));
  describe('hidden fields', () => hidden(store));
  describe('locks', () => locks(store));
  describe('increments', () => increments(store));
  describe('tenants in one transaction', () => sharedTransactions(store));
}

function suiteWithTimes(store: Store) {
  describe('values', () => values(store));
  describe('reads', () => reads(store));
  describe('filters', () => filters(store));
  describe('relations', () => relations(store));
  describe('writes', () => writes(store));
  describe('bulk writes', () => bulkWrites(store));
  describe('nested writes', () => nestedWrites(store));
  describe('wires', () => wires(store));
  describe('transactions', () => transactions(store));
  describe('$kysely reads', () => kyselyReads(store));
  describe('$kysely writes', () => kyselyWrites(store));
  describe('$kysely writes in stages', () => kyselyStaged(store));
  describe('$kysely and JSON', () => kyselyJson(store));
  describe('$kysely and raw SQL', () => kyselyRaw(store));
  describe('$kysely on every engine', () => kyselyEngines(store));
}
