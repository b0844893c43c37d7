import { AsyncLocalStorage } from 'node:async_hooks';
import { sql } from 'kysely';
import { expect, onTestFinished, test, vi } from 'vitest';
import { type ConnectOptions, connect as connectTo, type QueryEvent } from '../../src/runtime/index.js';
import { migratedClient } from '../support/client.js';
import { describeEngines, sqlite } from '../support/engines.js';
import { connect } from './generated/index.js';
import { collect, invalid, untyped, useStoreDatabase } from './store.js';

describeEngines('the options of connect', (engine) => {
  const store = useStoreDatabase(engine)();
  async function open(options: ConnectOptions) {
    const db = await connect(store.raw.appUrl, options);
    onTestFinished(() => db.close());
    return db;
  }
  async function listening() {
    const events: QueryEvent[] = [];
    const db = await open({ onQuery: (event) => events.push(event) });
    // Under row-level security, each statement has a transaction around it.
    const inner = () => events.filter((event) => !/^(begin|commit|rollback)/.test(event.sql));
    return { db, events, inner };
  }
  const verb = (event: QueryEvent) => event.sql.split(/\W/)[0]?.replace('start', 'begin');

  test('onQuery hears each statement of a transaction, with its tenant', async () => {
    const { db, events } = await listening();
    await db.as({ tenant: 7n }).$transaction(async (tx) => {
      await tx.note.count({ where: { name: 'a' } });
      await tx.$transaction((inner) => inner.$kysely.deleteFrom('note').execute());
      await collect(tx.note.stream());
      await sql`select 1`.execute(tx.$kysely);
    });
    expect(events.map(verb).join(' ')).toBe('begin select savepoint delete release select select commit');
    expect(events[1]?.parameters.map(String).sort()).toEqual(['7', 'a']);
    for (const event of events)
      expect(event).toMatchObject({ tenant: 7n, error: undefined, ms: expect.toSatisfy((ms: number) => ms >= 0) });
  });

  test('onQuery tells the tenants of one transaction apart', async () => {
    const { db, events } = await listening();
    await db
      .unscoped()
      .$transaction((tx) =>
        Promise.all([tx.as({ tenant: 1 }), tx, tx.as({ tenant: 2 })].map(({ note }) => note.count())),
      );
    expect(events.filter((event) => verb(event) === 'select').map(({ tenant }) => tenant)).toEqual([1, undefined, 2]);
  });

  test('onQuery hears a failure, and the rollback after it', async () => {
    const { db, events } = await listening();
    await expect(db.$transaction((tx) => sql`select * from nowhere`.execute(tx.$kysely))).rejects.toThrow('nowhere');
    expect(events.map((event) => [verb(event), event.tenant, event.error?.message])).toEqual([
      ['begin', undefined, undefined],
      ['select', undefined, expect.stringContaining('nowhere')],
      ['rollback', undefined, undefined],
    ]);
  });

  test('a stream is one statement, whether it ends, is left or fails', async () => {
    await store.db.country.createMany([{ code: 'a' }, { code: 'b' }, { code: 'c' }]);
    const { db, inner } = await listening();
    const codes = db.$kysely.selectFrom('country').select('code');
    expect(await collect(codes.stream(1))).toHaveLength(3);
    for await (const _ of codes.stream(1)) break;
    await expect(collect(codes.select(sql`nowhere`.as('n')).stream(1))).rejects.toThrow('nowhere');
    expect(inner().map((event) => `${verb(event)} ${event.error !== undefined}`)).toEqual([
      'select false',
      'select false',
      'select true',
    ]);
  });

  test("onQuery runs in the caller's async context, even after a wait for a connection", async () => {
    const request = new AsyncLocalStorage<number>();
    const heard: unknown[][] = [];
    const db = await open({ onQuery: ({ tenant }) => heard.push([request.getStore(), tenant]) });
    const tenants = Array.from({ length: 12 }, (_, index) => index + 1);
    await Promise.all(
      tenants.map((tenant) =>
        request.run(tenant, async () => {
          await db.as({ tenant }).$transaction((tx) => tx.note.count());
          await collect(db.as({ tenant }).note.stream());
        }),
      ),
    );
    expect(new Set(heard.map(([, tenant]) => tenant))).toEqual(new Set(tenants));
    expect(heard.filter(([context, tenant]) => context !== tenant)).toEqual([]);
  });

  test.each([
    ['throws', () => JSON.parse('{')],
    ['rejects', async () => JSON.parse('{')],
  ])('a listener that %s undoes nothing, and is told of once', async (_, onQuery) => {
    const db = await open({ onQuery });
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    await db.$transaction((tx) => tx.country.create({ code: 'a' }));
    expect(await collect(db.country.stream())).toEqual([{ code: 'a', name: null }]);
    expect(warn.mock.calls.map(([message]) => message)).toEqual([expect.stringMatching(/^onQuery failed: .*JSON/)]);
  });

  test('the clock gives the stamps', async () => {
    const [created, deleted] = [new Date('2031-02-03T04:05:06.789Z'), new Date('2032-01-01T00:00:00Z')];
    let now = created;
    const app = (await open({ clock: () => now })).as({ tenant: 1 });
    const { id, ...product } = await app.product.create({ title: 'Lamp' });
    expect(product).toMatchObject({ createdAt: created, updatedAt: created });
    now = deleted;
    await app.$kysely.deleteFrom('product').execute();
    const stamps = { createdAt: created, updatedAt: deleted, deletedAt: deleted };
    expect(await app.product.withDeleted().get(id)).toMatchObject(stamps);
    now = new Date(Number.NaN);
    await expect(app.product.restore(id)).rejects.toThrow('the clock must give a valid Date');
  });
});

test.skipIf(!sqlite.available)('time rules go by the clock', async () => {
  const { raw, definition } = await migratedClient(sqlite, [
    `message Trip { option (hope.persistence.table) = { wires: [IDENTIFIABLE] };
      google.protobuf.Timestamp starts = 1 [(hope.swagger.field) = { time_constraint_type: FUTURE }]; }`,
  ]);
  const db = await connectTo(definition, raw.url, { clock: () => new Date('2001-01-01T00:00:00Z') });
  onTestFinished(() => db.close());
  const create = (starts: string) => untyped(Reflect.get(db, 'trip'), 'create', { starts: new Date(starts) });
  await expect(create('2001-01-01T00:00:01Z')).resolves.toMatchObject({ id: 1n });
  await expect(create('2001-01-01T00:00:00Z')).rejects.toMatchObject(invalid('starts'));
});

test.each([
  [null, 'must be an object'],
  [{ onquery() {} }, 'and not onquery'],
  [{ clock: new Date() }, 'clock must be a function'],
])('connect refuses the options %o', async (options, message) => {
  await expect(untyped({ connect }, 'connect', 'sqlite:unused.db', options)).rejects.toThrow(message);
});
