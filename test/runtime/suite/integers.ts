import { sql } from 'kysely';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connect } from '../../../src/runtime/index.js';
import { definition } from '../generated/definition.js';
import type { Database, DatabaseTypes } from '../generated/index.js';
import { collect, invalid, type Store, uniqueBy, untyped } from '../store.js';

const extremes = { big: '-9223372036854775808', positive: '4294967295', huge: '18446744073709551615' };

function throughJson(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value));
}

export function integers(store: Store): void {
  test('a key may be a string of digits', async () => {
    const { ann, bob } = store;
    const { id } = await ann.product.create({ title: 'Lamp' });
    expect(await ann.product.get(String(id))).toMatchObject({ id, title: 'Lamp' });
    expect(await bob.product.get(String(id))).toBeUndefined();
    expect(await ann.product.update(String(id), { stock: 1 })).toMatchObject({ id, stock: 1 });
    await ann.product.delete(String(id));
    expect(await ann.product.count()).toBe(0);

    await ann.line.createMany([2n ** 53n, 2n ** 53n + 1n].map((orderNumber) => ({ orderNumber, position: -2 })));
    const line = await ann.line.get({ orderNumber: '9007199254740993', position: '-2' });
    expect(line).toMatchObject({ orderNumber: 2n ** 53n + 1n, position: -2 });
    await ann.country.create({ code: '07' });
    expect(await ann.country.get('07')).toMatchObject({ code: '07' });

    for (const key of ['abc', '', ' 1', '1 ', '1\n', '0x1', '1e0', '1.0', '+1', '１'])
      await expect(ann.product.get(key), key).rejects.toMatchObject(invalid('id'));
  });

  test('an error goes through JSON.stringify with its message, and without what the driver said', async () => {
    const failure = (work: Promise<unknown>): Promise<unknown> => work.then(() => 'no error', throughJson);
    expect(await failure(store.ann.line.delete({ orderNumber: 7n, position: 1 }))).toMatchObject({
      name: 'NotFoundError',
      message: 'no such line',
      key: { orderNumber: '7', position: 1 },
    });
    await (store.isDistributed ? store.ann : store.bob).product.create({ title: 'Lamp', barcode: 'taken' });
    const clash = await failure(store.ann.product.create({ title: 'Lamp', barcode: 'taken' }));
    expect(clash).toMatchObject({ name: 'UniqueViolationError', fields: uniqueBy(store, 'barcode') });
    expect(JSON.stringify(clash)).not.toMatch(/taken|cause|insert/i);
  });

  describe('under int64: string', () => {
    let db: Database;
    beforeAll(async () => {
      db = await connect<DatabaseTypes>({ ...definition, int64: 'string' }, store.raw.appUrl);
    });
    afterAll(() => db?.close());

    test('64-bit integers are read as strings, and taken in three forms', async () => {
      const { sample } = db.as({ tenant: '1' });
      expect(await untyped(sample, 'create', { ...extremes, medium: 5 })).toMatchObject({ ...extremes, medium: 5 });
      expect(await store.ann.sample.findOne()).toMatchObject({ big: -(2n ** 63n), huge: 2n ** 64n - 1n });
      await untyped(sample, 'createMany', [{ big: 7n }, { big: 7 }, { big: '7' }, { big: '10' }]);
      for (const big of [7n, 7, '7', { in: ['7', 8n] }, { gt: '0', lt: '10' }])
        expect(await untyped(sample, 'count', { where: { big } })).toBe(3);
      expect(await untyped(sample.views.whole, 'find', { where: extremes })).toMatchObject([extremes]);

      const order = { orderBy: { big: 'asc' }, select: ['big'], size: 3 } as const;
      const first = await sample.scroll(order);
      const rest = await sample.scroll({ ...order, after: first.next });
      expect([...first.rows, ...rest.rows].map(({ big }) => big)).toEqual([extremes.big, '7', '7', '7', '10']);

      for (const big of ['', '1.5', '1e3', ' 7', '9223372036854775808', 2 ** 53, true])
        await expect(untyped(sample, 'create', { big })).rejects.toMatchObject(invalid('big'));
      const wrong = { id: '0', medium: '5', huge: '-1' };
      await expect(untyped(sample, 'create', wrong)).rejects.toMatchObject(invalid('id', 'medium', 'huge'));
    });

    test('rows and pages go through JSON.stringify, and their keys and versions find them again', async () => {
      const app = db.as({ tenant: '1', actor: '11' });
      const category = await app.category.create({ name: 'Lights' });
      const { id, version } = await app.product.create({ title: 'Lamp', categoryId: category.id });
      const row = { id, version: '1', tenantId: '1', createdBy: '11', categoryId: category.id, stock: 8 };
      expect(throughJson(await app.product.update(id, { stock: 8 }, { version }))).toMatchObject(row);
      await expect(app.product.update(id, {}, { version })).rejects.toMatchObject({ name: 'StaleVersionError' });
      expect(throughJson(await app.product.page())).toMatchObject({ rows: [row], total: 1 });
      expect(throughJson(await collect(app.product.stream()))).toMatchObject([row]);
      expect(await app.product.views.byStatus.find()).toMatchObject([{ products: '1' }]);
      await expect(db.as({ tenant: '2' }).note.create({ productId: id })).rejects.toMatchObject({
        name: 'ForeignKeyViolationError',
      });
      for (const keyed of [app.bySequence, app.byCounter, app.byClock])
        expect((await keyed.create({})).id).toMatch(/^[1-9]\d*$/);
      const member = await app.member.create({ email: 'a@b.c', biography: 'Born' });
      expect(await app.member.update(member.id, { visits: 2 })).toMatchObject({ id: member.id, version: '1' });
    });

    test('relations, increments and bulk upserts take and give strings', async () => {
      const app = db.as({ tenant: '1', actor: '11' });
      const sample = await app.sample.create({ big: 2n ** 53n });
      const author = await app.author.create({ name: 'Ann' });
      const { id } = await app.article.create({ title: 'A', authorId: author.id, sampleId: sample.id });
      await app.comment.create({ articleId: id });
      await untyped(app.sample, 'update', sample.id, { big: { increment: '1' } });
      expect(await app.article.upsertMany([{ id, title: 'B' }])).toBe(1);
      const options = { with: { author: true, sample: true, comments: true }, count: ['comments'] } as const;
      expect(throughJson(await app.article.find({ where: { author: { id: author.id } }, ...options }))).toMatchObject([
        {
          title: 'B',
          author: { id: author.id },
          sample: { big: '9007199254740993' },
          comments: [{ articleId: id }],
          $count: { comments: 1 },
        },
      ]);
    });

    test('$kysely gives counts, sums and arithmetic as strings', async () => {
      const { sample, $kysely } = db.as({ tenant: '1' });
      await sample.createMany([
        { big: 2n ** 53n, medium: 1 },
        { big: 1n, medium: 2 },
      ]);
      const totals = $kysely
        .selectFrom('sample')
        .select(({ fn }) => [fn.countAll().as('rows'), fn.sum('big').as('big'), fn.sum('medium').as('medium')]);
      expect(await totals.having(({ fn }) => fn.countAll(), '>', '1').execute()).toEqual([
        { rows: '2', big: '9007199254740993', medium: '3' },
      ]);
      const { big } = await sample.findOne({ where: { medium: 2 } }).then((row) => ({ big: row?.big ?? 0n }));
      const sums = $kysely.selectFrom('sample').select((eb) => eb('big', '+', big).as('next'));
      expect(await sums.where('big', '>', big).execute()).toEqual([{ next: '9007199254740993' }]);
      const filled = $kysely.selectFrom('sample').select((eb) => eb.fn.coalesce('positive', eb.val(big)).as('one'));
      expect(await filled.execute()).toEqual([{ one: '1' }, { one: '1' }]);
      await $kysely
        .updateTable('sample')
        .set((eb) => ({ big: eb('big', '+', big) }))
        .execute();
      expect(await store.ann.sample.count({ where: { big: 2n ** 53n + 1n } })).toBe(1);
      const literal = $kysely.selectNoFrom(sql`9007199254740993`.as('long'));
      expect(await literal.execute()).toEqual([{ long: '9007199254740993' }]);
    });
  });
}
