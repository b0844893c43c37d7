import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { connect, skip } from '../runtime/generated/index.js';
import { collect, untyped, useStoreDatabase } from '../runtime/store.js';
import { postgres, sqlite } from '../support/engines.js';

/** Runs the clock forward until the work has given up waiting, which it must do with this hint. */
async function givesUp(work: () => Promise<unknown>, hint: string): Promise<void> {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
  try {
    const refusal = expect(work()).rejects.toThrow(hint);
    await vi.advanceTimersByTimeAsync(30_000);
    await refusal;
  } finally {
    vi.useRealTimers();
  }
}

describe.runIf(sqlite.available)('a client on sqlite', () => {
  const store = useStoreDatabase(sqlite)();
  const names = async () => (await store.raw.query('SELECT NAME FROM NOTE ORDER BY ID')).map(({ NAME }) => NAME);

  test('use db.as({ tenant }), or db.unscoped()', async () => {
    const { db, ann, bob } = store;
    for (const { note } of [ann, bob]) await note.create({});
    await expect(untyped(Reflect.get(db, 'note'), 'count')).rejects.toThrow('use db.as({ tenant }), or db.unscoped()');
    expect([await db.as({ tenant: 1 }).note.count(), await db.unscoped().note.count()]).toEqual([1, 2]);
  });

  test('$transaction is given a function', async () => {
    await expect(untyped(store.ann, '$transaction', [])).rejects.toThrow('write async (tx) => { … }');
    await store.ann.$transaction(async (tx) => void (await tx.note.create({ name: 'a' })));
    expect(await names()).toEqual(['a']);
  });

  test('every query of a transaction is awaited', async () => {
    const { ann } = store;
    const escaped = await ann.$transaction(async (tx) => tx);
    await expect(escaped.note.create({ name: 'late' })).rejects.toThrow('await every query in its callback');
    await ann.$transaction(async (tx) => void (await tx.note.create({ name: 'a' })));
    expect(await names()).toEqual(['a']);
  });

  test("a transaction uses its callback's client, and so does a nested one", async () => {
    await store.ann.$transaction(async (tx) => {
      await givesUp(() => store.ann.note.create({}), 'inside $transaction, use the client that its callback is given');
      await tx.note.create({ name: 'a' });
      await tx.$transaction(async (nested) => {
        await givesUp(() => tx.note.create({}), 'inside a nested transaction, use the client that its callback');
        await nested.note.create({ name: 'b' });
      });
    });
    expect(await names()).toEqual(['a', 'b']);
  });

  test('a lock is taken inside $transaction', async () => {
    const row = await store.ann.note.create({ name: 'a' });
    await expect(store.ann.note.get(row.id, { lock: true })).rejects.toThrow('read inside $transaction');
    expect(await store.ann.$transaction((tx) => tx.note.get(row.id, { lock: true }))).toEqual(row);
  });

  test('a row that has changed is read again', async () => {
    const { product } = store.ann;
    const { id, version } = await product.create({ title: 'Lamp' });
    await product.update(id, { stock: 1 });
    await expect(product.update(id, { title: 'Desk' }, { version })).rejects.toThrow('read it again and retry');
    const fresh = await product.get(id);
    const updated = await product.update(id, { title: 'Desk' }, { version: fresh?.version });
    expect(updated).toMatchObject({ title: 'Desk', stock: 1 });
  });

  test.each<[hint: string, wrong: object, right: object, deleted: number]>([
    ['to reach every row, pass { all: true }', { where: {} }, { all: true }, 2],
    ['to leave it out, give skip', { where: { name: 'a', id: undefined } }, { where: { name: 'a', id: skip } }, 1],
    ['to combine filters, write or', { where: { OR: [{ name: 'a' }] } }, { where: { or: [{ name: 'a' }] } }, 1],
  ])('%s', async (hint, wrong, right, deleted) => {
    const { note } = store.ann;
    await note.createMany([{ name: 'a' }, { name: 'b' }]);
    await expect(untyped(note, 'deleteMany', wrong)).rejects.toThrow(hint);
    expect(await untyped(note, 'deleteMany', right)).toBe(deleted);
  });

  test('a relation to one row is set by its field', async () => {
    const { note, product } = store.ann;
    const lamp = await product.create({ title: 'Lamp' });
    await expect(untyped(note, 'create', { product: lamp })).rejects.toThrow('set productId');
    expect(await note.create({ productId: lamp.id })).toMatchObject({ productId: lamp.id });
  });

  test.each([
    ['day', '2040-01-31', '2040-01-31', { orderBy: { day: 'asc' } }],
    ['tags', '["a"]', ['a'], { where: { tags: { eq: ['a'] } } }],
  ])('a wrong value in %s is left out, or corrected', async (name, stored, value, comparing) => {
    const { sample } = store.ann;
    const { id } = await sample.create({});
    await store.raw.run(`UPDATE SAMPLE SET ${name} = 'soon'`);
    const compare = () => untyped(sample, 'find', { select: ['id'], ...comparing });
    await expect(sample.find()).rejects.toThrow('correct the value in the database, or leave the field out of select');
    await expect(compare()).rejects.toThrow('cannot be compared (correct the value in the database)');
    expect(await sample.find({ select: ['id'] })).toEqual([{ id }]);

    await store.raw.run(`UPDATE SAMPLE SET ${name} = '${stored}'`);
    expect([await sample.find(), await compare()]).toMatchObject([[{ id, [name]: value }], [{ id }]]);
  });
});

describe.runIf(postgres.available)('a client on postgres', () => {
  const store = useStoreDatabase(postgres)();

  async function onOwnPool(options: object = {}) {
    const pool = new pg.Pool({ connectionString: store.raw.url, ...options });
    onTestFinished(() => pool.end());
    return connect({ dialect: 'postgres', pool });
  }

  test('a statement that may fail runs in a nested $transaction', async () => {
    const { db } = store;
    await db.country.create({ code: 'NZ' });
    const aborted = db.$transaction(async (tx) => {
      await expect(tx.country.create({ code: 'NZ' })).rejects.toMatchObject({ name: 'UniqueViolationError' });
      await tx.country.create({ code: 'PE' });
    });
    await expect(aborted).rejects.toThrow('run the statement in a nested $transaction');
    await db.$transaction(async (tx) => {
      const attempt = tx.$transaction((nested) => nested.country.create({ code: 'NZ' }));
      await expect(attempt).rejects.toMatchObject({ name: 'UniqueViolationError' });
      await tx.country.create({ code: 'PE' });
    });
    expect(await db.country.count()).toBe(2);
  });

  test('the pool is given without "binary"', async () => {
    await expect(onOwnPool({ binary: true })).rejects.toThrow('a pool without the option "binary"');
    expect(await (await onOwnPool()).country.create({ code: 'NZ' })).toEqual({ code: 'NZ', name: null });
  });

  test("an exhausted pool: the transaction's client, and scroll in place of a stream", async () => {
    const { db } = store;
    // Other requests hold nine of the pool's ten connections.
    await db.event.create({});
    const others = Array.from({ length: 9 }, () => db.event.stream()[Symbol.asyncIterator]());
    onTestFinished(async () => void (await Promise.all(others.map((stream) => stream.return?.()))));
    await Promise.all(others.map((stream) => stream.next()));

    await db.$transaction(async (tx) => {
      await givesUp(() => db.country.count(), 'inside $transaction, use the client that its callback is given');
      await tx.country.createMany([{ code: 'NZ' }, { code: 'PE' }]);
    });

    for await (const _ of db.country.stream()) await givesUp(() => db.country.count(), 'loop, use scroll');
    let after: string | undefined;
    do {
      const { rows, next } = await db.country.scroll({ size: 1, after });
      for (const { code } of rows) await db.country.update(code, { name: code });
      after = next ?? undefined;
    } while (after);
    expect((await collect(db.country.stream())).map(({ name }) => name).sort()).toEqual(['NZ', 'PE']);
  });
});
