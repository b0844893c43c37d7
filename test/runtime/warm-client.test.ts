import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { connect, type QueryEvent } from '../../src/runtime/index.js';
import { describeEngines } from '../support/engines.js';
import type { Client, Database, DatabaseTypes } from './generated/index.js';
import { untyped, useStoreDatabase } from './store.js';

const scopes: Record<string, (db: Database) => Client> = {
  ann: (db) => db.as({ tenant: 1 }),
  bob: (db) => db.as({ tenant: 2 }),
  unscoped: (db) => db.unscoped(),
  none: (db) => db,
};

/** Authors have a tenant, a deleted flag and a hidden field. Notes have only the tenant, and countries nothing. */
const fieldsOf = {
  author: ['id', 'name', 'verified', 'passwordHash'],
  note: ['id', 'name'],
  country: ['code', 'name'],
};

const calls = fc.constantFrom('author', 'author', 'note', 'country').chain((entity) =>
  fc.record({
    entity: fc.constant(entity),
    scope: fc.constantFrom('ann', 'ann', 'bob', 'bob', 'unscoped', 'unscoped', 'none'),
    withDeleted: fc.boolean(),
    method: fc.constantFrom('get', 'get', 'get', 'find'),
    row: fc.nat(4),
    names: fc.subarray(['ann', 'bob', null]),
    options: fc.oneof(
      { arbitrary: fc.constant({}), weight: 3 },
      { arbitrary: fc.record({ select: fc.shuffledSubarray(fieldsOf[entity], { minLength: 1 }) }), weight: 3 },
      fc.constant({ lock: true }),
      fc.constant(entity === 'author' ? { reveal: ['passwordHash'] } : {}),
      fc.constant(entity === 'author' ? { count: ['articles'] } : {}),
    ),
  }),
);

describeEngines('a client that has made other reads', (engine) => {
  const store = useStoreDatabase(engine)();

  /** Without row-level security, which could hide a condition that is missing. */
  async function open() {
    const sent: QueryEvent[] = [];
    const definition = { ...store.definition, rowLevelSecurity: undefined };
    return { sent, db: await connect<DatabaseTypes>(definition, store.raw.url, { onQuery: (one) => sent.push(one) }) };
  }

  test('sends and gives what a new one does', async () => {
    const keys = { author: [] as unknown[], note: [] as unknown[], country: ['CN', 'FR'] };
    await store.db.country.createMany(keys.country.map((code) => ({ code, name: 'ann' })));
    for (const [name, client] of Object.entries({ ann: store.ann, bob: store.bob })) {
      const live = await client.author.create({ name, passwordHash: 'secret' });
      const deleted = await client.author.create({ name });
      await client.author.delete(deleted.id);
      keys.author.push(live.id, deleted.id);
      keys.note.push((await client.note.create({ name })).id, (await client.note.create({})).id);
    }
    const warm = await open();
    onTestFinished(() => warm.db.close());

    let found = 0;
    for (const call of fc.sample(calls, { seed: 17, numRuns: 120 })) {
      const { entity, method, options } = call;
      const key = keys[entity][call.row] ?? (entity === 'country' ? 'XX' : 2n ** 70n);
      const given = method === 'get' ? [key, options] : [{ ...options, where: { name: { in: call.names } } }];
      async function outcomeOn({ db, sent }: typeof warm) {
        const scoped = scopes[call.scope](db);
        const client = call.withDeleted ? scoped.withDeleted() : scoped;
        const read = (tx: Client) => untyped(tx[entity], method, ...given);
        const result = await ('lock' in options ? client.$transaction(read) : read(client)).catch(String);
        const statements = sent.splice(0).map(({ sql, parameters }) => ({ sql, parameters }));
        return { result, order: Object.keys(Object(result)), statements };
      }
      const fresh = await open();
      const expected = await outcomeOn(fresh).finally(() => fresh.db.close());
      expect(await outcomeOn(warm), fc.stringify(call)).toEqual(expected);
      if (method === 'get' && typeof expected.result === 'object') found++;
    }
    expect(found).toBeGreaterThan(20);
  });

  test('gives the fields that are asked for, after more lists than it keeps', async () => {
    const row = await store.db.sample.create({ flag: true, tiny: 1, small: 2, medium: 3, big: 4n, short: 'five' });
    const lists = fc.shuffledSubarray(['flag', 'tiny', 'small', 'medium', 'big', 'short'] as const, { minLength: 1 });
    for (const select of fc.sample(lists, { seed: 17, numRuns: 150 })) {
      const read = await store.db.sample.get(row.id, { select });
      expect(Object.entries(read ?? {})).toEqual(select.map((name) => [name, row[name]]));
    }
  });
});
