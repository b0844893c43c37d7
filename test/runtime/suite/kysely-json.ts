import { ParseJSONResultsPlugin, sql } from 'kysely';
import * as mysql from 'kysely/helpers/mysql';
import * as postgres from 'kysely/helpers/postgres';
import * as sqlite from 'kysely/helpers/sqlite';
import { expect, test } from 'vitest';
import type { Sample } from '../generated/index.js';
import type { Store } from '../store.js';
import { extremes } from './values.js';

const names = Object.keys(extremes[0] ?? {}) as (keyof Sample)[];

/** Values inside JSON that a query builds, and hidden fields. The annotations hold the types to the values. */
export function kyselyJson(store: Store): void {
  const { family } = store.engine;
  const { jsonArrayFrom, jsonObjectFrom, jsonBuildObject } = { postgres, mysql, sqlite }[family] as typeof sqlite;
  const aggregate = { postgres: 'json_agg', mysql: 'json_arrayagg', sqlite: 'json_group_array' }[family];
  const onPostgres = test.runIf(family === 'postgres');
  const samples = async (): Promise<Sample[]> => {
    await store.db.sample.createMany([...extremes, {}]);
    return store.db.sample.find({ orderBy: { id: 'asc' } });
  };

  test('every type keeps its extremes in arrays and objects, at any depth', async () => {
    const rows = await samples();
    const query = store.db.$kysely.selectNoFrom((eb) =>
      jsonArrayFrom(
        eb
          .selectFrom('sample as a')
          .select(['id', ...names])
          .select((a) => [
            jsonObjectFrom(
              a
                .selectFrom('sample as b')
                .select(['id', ...names])
                .whereRef('b.id', '=', 'a.id'),
            ).as('same'),
            jsonBuildObject({ inner: jsonBuildObject({ big: a.ref('big'), wide: a.ref('wide') }) }).as('built'),
          ])
          .orderBy('id', 'desc'),
      ).as('all'),
    );
    const expected = rows
      .toReversed()
      .map((row) => ({ ...row, same: row, built: { inner: { big: row.big, wide: row.wide } } }));
    const all: (Sample & { same: Sample | null })[] = (await query.executeTakeFirstOrThrow()).all;
    expect(all).toStrictEqual(expected);
    expect(await query.withPlugin(new ParseJSONResultsPlugin()).execute()).toStrictEqual([{ all: expected }]);
  });

  test('and in jsonBuildObject and aggregates, through a derived table', async () => {
    const rows = await samples();
    const { $kysely } = store.db;
    const built = $kysely
      .selectFrom('sample')
      .select((eb) => ['id', jsonBuildObject(Object.fromEntries(names.map((name) => [name, eb.ref(name)]))).as('row')]);
    const read = await $kysely.selectFrom(built.as('t')).selectAll().orderBy('id').execute();
    expect(read).toStrictEqual(rows.map(({ id, ...row }) => ({ id, row })));

    for (const func of family === 'postgres' ? [aggregate, 'jsonb_agg', 'array_agg'] : [aggregate]) {
      const lists = $kysely.selectFrom('sample').groupBy('id').orderBy('id');
      const expected = rows.map((row) => Object.fromEntries(names.map((name) => [name, [row[name]]])));
      const byBuilder = lists.select((eb) => names.map((name) => eb.fn.agg(func, [name]).as(name)));
      expect(await byBuilder.execute()).toStrictEqual(expected);
    }
    const raw = $kysely.selectFrom('sample').where('grade', '=', 'LOW');
    const call = {
      postgres: sql`array_agg(${sql.ref('grade')})`,
      mysql: sql`json_arrayagg(${sql.ref('grade')})`,
      sqlite: sql`json_group_array(${sql.ref('grade')})`,
    };
    expect(await raw.select(call[family].as('grades')).execute()).toEqual([{ grades: ['LOW'] }]);
  });

  test("a row's children are the tenant's, in order, within a limit, and counted in numbers", async () => {
    const { id } = await store.ann.category.create({ name: 'full' });
    await store.ann.category.create({ name: 'empty' });
    await store.ann.product.createMany(
      ['9.50', '10.00', '1.25'].map((price) => ({ title: price, price, categoryId: id })),
    );
    await store.bob.product.create({ title: 'foreign', price: '99.00' });
    if (store.isDistributed) await store.bob.category.create({ id });
    await store.raw.run(`UPDATE PRODUCT SET CATEGORY_ID = ${id}`);
    const shelves = store.ann.$kysely
      .selectFrom('category as c')
      .select((eb) => {
        const own = eb.selectFrom('product').whereRef('categoryId', '=', 'c.id');
        const prices = own.select('price as cost').orderBy('cost', 'desc');
        return [
          jsonArrayFrom(prices).as('all'),
          jsonArrayFrom(prices.limit(1).offset(1)).as('second'),
          jsonArrayFrom(prices.offset(2)).as('rest'),
          jsonObjectFrom(prices.limit(1)).as('top'),
          jsonObjectFrom(own.select((p) => p.fn.countAll<bigint>().as('n')))
            .$notNull()
            .as('total'),
        ];
      })
      .orderBy('c.id');
    const [a, b, c] = ['10.00', '9.50', '1.25'].map((cost) => ({ cost }));
    const found: { total: { n: number } }[] = await shelves.execute();
    expect(found).toEqual([
      { all: [a, b, c], second: [b], rest: [c], top: a, total: { n: 3 } },
      { all: [], second: [], rest: [], top: null, total: { n: 0 } },
    ]);
    const grouped = store.ann.$kysely.selectNoFrom((eb) =>
      jsonArrayFrom(
        eb
          .selectFrom('product')
          .select((p) => ['status', p.fn.sum('price').as('worth')])
          .groupBy('status'),
      ).as('all'),
    );
    expect(await grouped.execute()).toEqual([{ all: [{ status: 'DRAFT', worth: '20.75' }] }]);
  });

  test('the branches of CASE, COALESCE and a union keep their types', async () => {
    await store.db.sample.create({ big: 2n ** 63n - 1n });
    const one = store.db.$kysely.selectFrom('sample').select((eb) => {
      const built = jsonBuildObject({ big: eb.ref('big') });
      return [eb.case().when('big', '>', 0n).then(built).end().as('a'), eb.fn.coalesce(built, sql`null`).as('b')];
    });
    const row = { a: { big: 2n ** 63n - 1n }, b: { big: 2n ** 63n - 1n } };
    expect(await one.unionAll(one).execute()).toEqual([row, row]);
  });

  test('JSON that is written to a column is as the engine builds it', async () => {
    await store.db.sample.create({ narrow: '2.5' });
    const writing = store.db.$kysely
      .updateTable('sample')
      .set((eb) => ({ counts: jsonBuildObject({ a: eb.ref('narrow') }) }))
      .execute();
    if (store.isCitus) return expect(writing).rejects.toThrow(/Citus cannot run.*STABLE.*read the values first/);
    await writing;
    expect(await store.db.sample.find({ select: ['counts'] })).toEqual([{ counts: { a: 2.5 } }]);
  });

  onPostgres('whole rows keep their types, on PostgreSQL, which has them', async () => {
    const rows = await samples();
    const query = store.db.$kysely.selectFrom('sample').groupBy('sample.id').orderBy('id');
    const each = await store.db.$kysely
      .selectFrom('sample')
      .select((eb) => eb.fn.toJson('sample').as('row'))
      .orderBy('id')
      .execute();
    expect(each.map(({ row }): Sample => row)).toStrictEqual(rows);
    const all = store.db.$kysely.selectFrom('sample').select((eb) => eb.fn.jsonAgg('sample').orderBy('id').as('all'));
    expect(await all.execute()).toStrictEqual([{ all: rows }]);
    const lists = query.select((eb) => jsonBuildObject({ wide: eb.fn.agg('array_agg', ['wide']) }).as('of'));
    expect(await lists.execute()).toEqual(rows.map(({ wide }) => ({ of: { wide: [wide] } })));
  });

  test('a hidden field is left out of selectAll and returningAll, and is there when it is named', async () => {
    const { $kysely } = store.ann;
    const made = await $kysely.insertInto('author').values({ name: 'a', passwordHash: 'x' }).returningAll().execute();
    const shown = await store.ann.author.find();
    const authors = $kysely.selectFrom('author');
    expect(made).toStrictEqual(shown);
    expect(await authors.selectAll().where('passwordHash', '=', 'x').execute()).toStrictEqual(shown);
    expect(await $kysely.selectFrom(authors.selectAll('author').as('t')).selectAll().execute()).toStrictEqual(shown);
    expect(
      await $kysely
        .with('t', () => authors.selectAll())
        .selectFrom('t')
        .selectAll()
        .execute(),
    ).toStrictEqual(shown);

    const named = $kysely.selectFrom(authors.selectAll().select('passwordHash').as('t')).selectAll();
    expect(await named.execute()).toStrictEqual(shown.map((row) => ({ ...row, passwordHash: 'x' })));
    const update = $kysely.updateTable('author').set({ name: 'b' });
    expect(await update.returning('passwordHash').execute()).toEqual([{ passwordHash: 'x' }]);
    for (const write of [update.returningAll(), $kysely.deleteFrom('author').returningAll()])
      expect((await write.execute()).map(Object.keys)).toEqual(shown.map(Object.keys));
  });

  onPostgres('a hidden field is left out of whole rows, on PostgreSQL, which has them', async () => {
    const author = await store.ann.author.create({ name: 'a', passwordHash: 'x' });
    await store.ann.article.createMany([{ title: 'a', authorId: author.id }, { title: 'b' }]);
    const query = store.ann.$kysely
      .selectFrom('article')
      .leftJoin('author', 'author.id', 'authorId')
      .select((eb) => [
        eb.fn.toJson('author').as('row'),
        postgres.jsonArrayFrom(eb.selectFrom('author').selectAll()).as('all'),
      ]);
    expect(await query.orderBy('title').execute()).toStrictEqual([
      { row: author, all: [author] },
      { row: null, all: [author] },
    ]);
  });
}
