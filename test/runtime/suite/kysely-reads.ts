import { sql } from 'kysely';
import { jsonArrayFrom as mysqlArray } from 'kysely/helpers/mysql';
import { jsonArrayFrom as postgresArray } from 'kysely/helpers/postgres';
import { jsonArrayFrom as sqliteArray } from 'kysely/helpers/sqlite';
import { beforeEach, expect, test } from 'vitest';
import { ScopeError } from '../../../src/runtime/index.js';
import { collect, invalid, type Store, untyped } from '../store.js';

export function kyselyReads(store: Store): void {
  beforeEach(async () => {
    const { ann, bob } = store;
    const [lights, gone] = [await ann.category.create({ name: 'lights' }), await ann.category.create({ name: 'gone' })];
    await ann.product.createMany([
      { title: 'lamp', grade: 'HIGH', price: '1.10', categoryId: lights.id },
      { title: 'orphan', price: '2.20', categoryId: gone.id },
      { title: 'deleted', categoryId: lights.id },
    ]);
    await ann.product.deleteMany({ where: { title: 'deleted' } });
    await ann.category.delete(gone.id);
    await bob.product.create({
      title: 'foreign',
      grade: 'HIGH',
      categoryId: (await bob.category.create({ name: 'foreign' })).id,
    });
  });

  test('joins stay scoped, and an outer join stays outer', async () => {
    const products = store.ann.$kysely.selectFrom('product as p').orderBy('title');
    const left = products
      .leftJoin('category as c', 'c.id', 'p.categoryId')
      .select(['title', 'c.name', 'p.grade as rank']);
    expect(await left.execute()).toEqual([
      { title: 'lamp', name: 'lights', rank: 'HIGH' },
      { title: 'orphan', name: null, rank: null },
    ]);
    const right = products.rightJoin('category', (join) => join.on('title', '=', 'foreign')).select(['title', 'name']);
    expect(await right.execute()).toEqual([{ title: null, name: 'lights' }]);
  });

  test('counts, OR conditions, subqueries and unions stay scoped', async () => {
    const { $kysely } = store.ann;
    const counted = $kysely.selectFrom('product').select((eb) => eb.fn.countAll().as('rows'));
    expect(await counted.where(sql<boolean>`title = 'lamp' or 1 = 1`).execute()).toEqual([{ rows: 2n }]);
    expect(await $kysely.selectNoFrom(counted.as('inner')).execute()).toEqual([{ inner: 2n }]);
    const names = $kysely
      .selectFrom('category')
      .select('name')
      .union($kysely.selectFrom('productSummary').select('title as name'));
    expect(await names.orderBy('name').execute()).toEqual([{ name: 'lamp' }, { name: 'lights' }, { name: 'orphan' }]);
    expect(
      (await sql<object>`select * from ${counted.as('c')}`.execute($kysely)).rows.map(Object.values).map(String),
    ).toEqual(['2']);
    expect(await store.ann.withDeleted().$kysely.selectNoFrom(counted.as('all')).execute()).toEqual([{ all: 3n }]);
  });

  test('a RIGHT JOIN in a union leaves the conditions of the other branches alone', async () => {
    const { $kysely } = store.ann;
    const none = $kysely.selectFrom('product').select('id').where('id', 'in', $kysely.selectFrom('note').select('id'));
    const joined = $kysely.selectFrom('product').rightJoin('note', 'note.id', 'product.id').select('note.id');
    expect(await $kysely.selectFrom(none.unionAll(joined).as('both')).selectAll().execute()).toEqual([]);
  });

  test('a CTE may have the name of a table, or of a real table', async () => {
    const rows = await store.ann.$kysely
      .with('product', (db) => db.selectFrom('product').select('grade as rank').where('grade', '=', 'HIGH'))
      .with('CATEGORY', (db) => db.selectFrom('product').select('rank'))
      .selectFrom(['CATEGORY as c', 'category as d'])
      .select(['rank', 'name'])
      .where('rank', 'in', ['HIGH'])
      .execute();
    expect(rows).toEqual([{ rank: 'HIGH', name: 'lights' }]);
  });

  test('a recursive CTE stays scoped', async () => {
    const { category, $kysely } = store.ann;
    const root = await category.create({ name: 'root' });
    const child = await category.create({ name: 'child', parentId: root.id });
    await category.delete((await category.create({ parentId: child.id })).id);
    const tree = $kysely.withRecursive('tree(node)', (db) =>
      db
        .selectFrom('category')
        .select('id as node')
        .where('id', '=', root.id)
        .unionAll(
          db.selectFrom('category').innerJoin('tree', 'tree.node', 'category.parentId').select('category.id as node'),
        ),
    );
    expect(await tree.selectFrom('tree').selectAll().orderBy('node').execute()).toEqual([
      { node: root.id },
      { node: child.id },
    ]);
  });

  test('expressions have the same values everywhere', async () => {
    const row = await store.ann.$kysely
      .selectFrom('product')
      .select((eb) => [
        eb.fn.coalesce('grade', eb.val('LOW')).as('grade'),
        eb.case().when('price', '>', '2').then(true).else(false).end().as('dear'),
        eb('stock', '>', 1).as('many'),
        eb('stock', '+', 1).as('more'),
        eb('price', '*', '3').as('triple'),
        eb.fn.sum('price').over().as('total'),
        eb.exists(eb.selectFrom('note').select('id')).as('noted'),
        eb.val(new Date(5)).as('moment'),
        eb.fn('upper', ['title']).as('loud'),
      ])
      .orderBy('grade', 'desc')
      .limit(1)
      .executeTakeFirst();
    expect(row).toEqual({
      grade: 'LOW',
      dear: true,
      many: true,
      more: 8,
      triple: '6.60',
      total: '3.30',
      noted: false,
      moment: new Date(5),
      loud: 'ORPHAN',
    });
  });

  test('a result that may come from a narrow or a wide column is not rounded', async () => {
    await store.db.sample.create({ big: 2n ** 63n - 1n });
    const either = store.db.$kysely.selectFrom('sample').select((eb) => eb.fn.coalesce('medium', 'big').as('value'));
    expect(await either.execute()).toEqual([{ value: 2n ** 63n - 1n }]);
  });

  test("Kysely's JSON helpers stay scoped", async () => {
    const arrayFrom = { postgres: postgresArray, mysql: mysqlArray, sqlite: sqliteArray }[store.engine.family];
    const query = store.ann.$kysely.selectNoFrom((eb) => arrayFrom(eb.selectFrom('category').select('name')).as('all'));
    const { all } = await query.executeTakeFirstOrThrow();
    expect(all).toEqual([{ name: 'lights' }]);
  });

  test('LIKE and the place of NULL are as in repositories', async () => {
    const titles = store.ann.$kysely.selectFrom('product').select('title');
    expect(await titles.where('title', 'like', 'L%').execute()).toEqual([]);
    expect(await titles.where('title', 'not like', 'l%').execute()).toEqual([{ title: 'orphan' }]);
    expect(await collect(titles.orderBy('grade').stream(1))).toEqual([{ title: 'lamp' }, { title: 'orphan' }]);
    const grouped = titles
      .select((eb) => eb.fn.max('grade').as('best'))
      .groupBy('title')
      .orderBy('best', 'desc');
    expect(await grouped.execute()).toEqual([
      { title: 'orphan', best: null },
      { title: 'lamp', best: 'HIGH' },
    ]);
  });

  test('the client that runs a query is the one that scopes it', async () => {
    const titles = store.ann.$kysely.selectFrom('product').select('title');
    expect((await store.bob.$kysely.executeQuery(titles.compile())).rows).toEqual([{ title: 'foreign' }]);
    expect(await store.bob.$kysely.withoutPlugins().selectFrom(titles.as('t')).selectAll().execute()).toEqual([
      { title: 'foreign' },
    ]);
  });

  test('what cannot be scoped is refused', async () => {
    const { $kysely } = store.ann;
    const queries = [
      $kysely.withTables<{ PRODUCT: { id: bigint } }>().selectFrom('PRODUCT').selectAll(),
      $kysely.withSchema('public').selectFrom('product').selectAll(),
      $kysely.selectFrom(sql`PRODUCT`.as('p')).selectAll(),
      $kysely
        .with('p', () => sql<{ id: bigint }>`(select ID from PRODUCT)`)
        .selectFrom('p')
        .selectAll(),
      $kysely.selectFrom('note').select('id').union(sql<{ id: bigint }>`select ID from PRODUCT`),
      $kysely.selectNoFrom(sql`(select count(*) from ${sql.table('PRODUCT')})`.as('n')),
      $kysely.schema.dropTable('note'),
    ];
    for (const query of queries) await expect(query.execute()).rejects.toThrow(ScopeError);
    const byTitle = await untyped($kysely.selectFrom('product').selectAll(), 'where', 'title', '=', undefined).catch(
      (error: unknown) => error,
    );
    await expect(untyped(Object(byTitle), 'execute')).rejects.toMatchObject(invalid('title'));
  });
}
