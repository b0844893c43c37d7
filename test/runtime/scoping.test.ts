import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { Kysely, SqliteDialect, sql } from 'kysely';
import { beforeEach, describe, expect, test } from 'vitest';
import { describeEngines } from '../support/engines.js';
import { arbitraries, QueryBuilder, type Tables } from './random-queries.js';
import { relationReads } from './scoping/reads.js';
import { relationWrites } from './scoping/writes.js';
import { describeDistributed, type Store, useStoreDatabase } from './store.js';

const seed = Number(process.env.HOPE_DB_TEST_SEED ?? 5);
const numRuns = Number(process.env.HOPE_DB_TEST_RUNS ?? 120);

/** Tenant 1's live rows, among deleted ones, another tenant's and nobody's. */
const rows = [
  { id: 1, name: "'x'", tenant: 1, deleted: 'FALSE' },
  { id: 2, name: "'x'", tenant: 2, deleted: 'FALSE' },
  { id: 3, name: "'y'", tenant: 1, deleted: 'NULL' },
  { id: 4, name: "'y'", tenant: 1, deleted: 'TRUE' },
  { id: 5, name: "'x'", tenant: 1, deleted: 'FALSE' },
  { id: 6, name: "'y'", tenant: 2, deleted: 'TRUE' },
  { id: 7, name: "'y'", tenant: 'NULL', deleted: 'FALSE' },
];
const own = rows.filter((row) => row.tenant === 1);
const live = own.filter((row) => row.deleted !== 'TRUE');
const hidden = { category: [2, 4, 6, 7], note: [2, 6, 7] };

/** What the tenant should seem to have: plain Kysely on a database that holds nothing else. */
function openReference(): Kysely<Tables> {
  const database = new Sqlite(':memory:');
  for (const [table, column, visible] of [
    ['category', 'name', live],
    ['note', 'name', own],
    ['productSummary', 'title', live],
  ] as const) {
    database.exec(`CREATE TABLE ${table} (id INTEGER PRIMARY KEY, ${column} TEXT)`);
    database.exec(`INSERT INTO ${table} VALUES ${visible.map(({ id, name }) => `(${id}, ${name})`)}`);
  }
  return new Kysely({ dialect: new SqliteDialect({ database }) });
}

function loosely(db: object): Kysely<Tables> {
  if (db instanceof Kysely) return db;
  throw new Error('not a Kysely');
}

function sorted(found: readonly object[]): string[] {
  return found.map((row) => Object.values(row).join('|')).sort();
}

function kyselyQueries(store: Store): void {
  const { engine, isDistributed } = store;
  const { select, write } = arbitraries(engine.family === 'mysql');
  const kind = engine.family === 'mysql' ? 'mysql' : 'other';

  beforeEach(async () => {
    // A distributed table has no row without a tenant. It has the tenant's keys again, in another.
    const copies = own.map((row) => ({ ...row, name: "'y'", tenant: 2, deleted: 'FALSE' }));
    const planted = isDistributed ? [...rows.filter(({ tenant }) => tenant !== 'NULL'), ...copies] : rows;
    const values = planted.map(({ id, name, tenant, deleted }) => `(${id}, ${name}, ${tenant}, ${deleted})`);
    await store.raw.run(`
      INSERT INTO CATEGORY (ID, NAME, TENANT_ID, DELETED) VALUES ${values};
      INSERT INTO PRODUCT (ID, PRODUCT_TITLE, TENANT_ID, DELETED) VALUES ${values};
      INSERT INTO NOTE (ID, NAME, TENANT_ID) SELECT ID, NAME, TENANT_ID FROM CATEGORY`);
    for (const table of [store.ann.category, store.ann.note]) await table.purge((await table.create({ id: 100 })).id);
  });

  test("a read sees exactly the tenant's live rows", async () => {
    const reference = openReference();
    const property = fc.asyncProperty(select, async (query) => {
      const expected = await new QueryBuilder(reference, 'reference').select(query).execute();
      const running = new QueryBuilder(loosely(store.ann.$kysely), kind).select(query).execute();
      const actual = await running.catch((error) => {
        // MySQL 9.7 itself fails on an INTERSECT in a CTE that is joined to itself.
        fc.pre(!(engine.name === 'mysql' && /Got error 124/.test(error.message) && /intersect/.test(error.sql)));
        throw error;
      });
      expect(sorted(actual)).toEqual(sorted(expected));
    });
    await fc.assert(property, { seed, numRuns });
  });

  test("a write changes the tenant's live rows as it would alone, and no others", async () => {
    const property = fc.asyncProperty(write, async (statement) => {
      const { table } = statement;
      const reference = openReference();
      const taken = hidden[table].filter((id) => !isDistributed || own.some((row) => row.id === id));
      const isBlocked = statement.kind === 'upsert' && taken.includes(statement.id);
      if (!isBlocked) await new QueryBuilder(reference, 'reference').write(statement).execute();

      const trx = await loosely(store.ann.$kysely).startTransaction().execute();
      try {
        const isHidden = `ID IN (${[0, ...taken]})${isDistributed ? ' OR TENANT_ID <> 1' : ''}`;
        const others = sql.raw(`SELECT * FROM ${table.toUpperCase()} WHERE ${isHidden} ORDER BY ID, TENANT_ID`);
        const before = await others.execute(trx);
        await new QueryBuilder(trx, kind).write(statement).execute();
        expect((await others.execute(trx)).rows).toEqual(before.rows);
        const visible = (db: Kysely<Tables>) =>
          db
            .selectFrom(table)
            .select(statement.kind === 'copy' ? ['name'] : ['id', 'name'])
            .execute();
        expect(sorted(await visible(trx))).toEqual(sorted(await visible(reference)));
      } finally {
        await trx.rollback().execute();
      }
    });
    await fc.assert(property, { seed, numRuns });
  });
}

describeEngines('random $kysely queries', (engine) => kyselyQueries(useStoreDatabase(engine)()));

describeEngines('random requests over rows that point across tenants', (engine) => {
  const store = useStoreDatabase(engine)();
  relationReads(store, { seed, numRuns });
  relationWrites(store, { seed, numRuns });
});

describeDistributed('random requests over keys that tenants share', (store) => {
  describe('$kysely', () => kyselyQueries(store));
  // CI has no Citus, and its time is short.
  const runs = { seed, numRuns: store.isCitus ? numRuns : Math.ceil(numRuns / 3) };
  relationReads(store, runs);
  relationWrites(store, runs);
});
