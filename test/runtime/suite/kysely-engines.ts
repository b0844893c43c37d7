import { sql } from 'kysely';
import { beforeEach, expect, test } from 'vitest';
import { ScopeError } from '../../../src/runtime/index.js';
import { invalid, type Store } from '../store.js';

/** SQL on which the engines would disagree if it were sent as it is written. */
export function kyselyEngines(store: Store): void {
  const products = () => store.ann.$kysely.selectFrom('product').orderBy('product.id');
  const titles = () => products().select('title');

  beforeEach(async () => {
    const { id } = await store.ann.category.create({ name: 'lights' });
    await store.ann.product.createMany([
      { title: 'Étagère', sku: 'a', price: '1.50', categoryId: id },
      { title: 'lamp [*]', sku: 'b', stock: 2, categoryId: id },
    ]);
  });

  test('an empty list, OFFSET alone and FOR UPDATE', async () => {
    expect(await titles().where('id', 'in', []).execute()).toEqual([]);
    expect(await titles().where('id', 'not in', []).offset(1).execute()).toEqual([{ title: 'lamp [*]' }]);
    expect(await titles().forUpdate().skipLocked().execute()).toHaveLength(2);
  });

  test('ilike ignores case, in $kysely and in filters', async () => {
    expect(await titles().where('title', 'ilike', 'LAMP [*%').execute()).toEqual([{ title: 'lamp [*]' }]);
    expect(await titles().where('title', 'not ilike', 'L%').execute()).toEqual([{ title: 'Étagère' }]);
    expect(await store.ann.product.count({ where: { title: { ilike: 'ÉTAGè_E' } } })).toBe(1);
  });

  test('concatenation, fractions and window functions', async () => {
    const query = products().select((eb) => [
      eb('sku', '||', '!').as('text'),
      eb('stock', '*', 1.5).as('more'),
      eb.fn
        .agg('row_number')
        .over((over) => over.orderBy('id'))
        .as('place'),
      eb.fn
        .agg('lag', ['price'])
        .over((over) => over.orderBy('id'))
        .as('before'),
    ]);
    expect(await query.execute()).toEqual([
      { text: 'a!', more: 10.5, place: 1n, before: null },
      { text: 'b!', more: 3, place: 2n, before: '1.50' },
    ]);
  });

  test("grouping by a key lets a query use the table's other columns", async () => {
    const shelves = store.ann.$kysely
      .selectFrom('category as c')
      .innerJoin('product', 'product.categoryId', 'c.id')
      .select((eb) => eb.fn.sum('stock').as('stock'))
      .groupBy('c.id');
    expect(await shelves.select('name').orderBy('c.createdAt').execute()).toEqual([{ name: 'lights', stock: 9n }]);
    expect(await shelves.selectAll('c').execute()).toMatchObject([{ name: 'lights', stock: 9n }]);
  });

  test('a fraction is rounded on its way into an integer column', async () => {
    await store.ann.$kysely
      .updateTable('product')
      .set((eb) => ({ stock: eb('stock', '*', 1.3) }))
      .execute();
    expect(await products().select('stock').execute()).toEqual([{ stock: 9 }, { stock: 3 }]);
  });

  test('each assignment reads the row as it was', async () => {
    const update = store.ann.$kysely.updateTable('product').where('title', 'like', 'l%');
    await update.set((eb) => ({ sku: 'new', barcode: eb.ref('sku') })).execute();
    const swap = update.set((eb) => ({ sku: eb.ref('barcode'), barcode: eb.ref('sku') }));
    if (store.engine.family === 'mysql') await expect(swap.execute()).rejects.toThrow(ScopeError);
    expect(await swap.returning(['sku', 'barcode']).execute()).toEqual([{ sku: 'b', barcode: 'new' }]);
  });

  test('a write of nothing is refused by name', async () => {
    const { $kysely } = store.ann;
    await expect($kysely.insertInto('note').values([]).execute()).rejects.toMatchObject(invalid('values'));
    await expect($kysely.updateTable('note').set({}).execute()).rejects.toMatchObject(invalid('set'));
  });

  // On PostgreSQL the store has row-level security, which makes it safe.
  test.skipIf(store.engine.name === 'postgres')("sql.table does not pass for a tenant's scoped table", async () => {
    await expect(sql`select * from ${sql.table('note')}`.execute(store.ann.$kysely)).rejects.toThrow(ScopeError);
  });
}
