import { sql } from 'kysely';
import { expect, test } from 'vitest';
import type { Store } from '../store.js';

/** More values than an engine takes parameters, and numbers outside a column's range. */
export function kyselyLimits(store: Store): void {
  const numbers = Array.from({ length: 100_000 }, (_, index) => index);
  const titles = () => store.ann.$kysely.selectFrom('product').select('title').orderBy('title');
  const [low, high] = [{ title: 't1' }, { title: 'z' }];
  const seed = async (): Promise<void> => {
    await store.ann.product.createMany([
      { ...low, stock: 1 },
      { ...high, stock: 2 ** 31 - 1 },
    ]);
    await store.bob.product.create({ title: 't2', stock: 2 });
  };

  test('an "in" list of 100,000 values', async () => {
    await seed();
    const texts = numbers.map((number) => `t${number}`);
    expect(await titles().where('stock', 'in', numbers).execute()).toEqual([low]);
    expect(await titles().where('title', 'not in', texts).execute()).toEqual([high]);
    expect(
      await titles()
        .where(sql`lower(${sql.ref('title')})`, 'in', texts)
        .execute(),
    ).toEqual([low]);
    const pairs = titles().where((eb) =>
      eb(
        eb.refTuple('stock', 'title'),
        'in',
        numbers.slice(0, 33_000).map((number) => eb.tuple(number, `t${number}`)),
      ),
    );
    expect(await pairs.execute()).toEqual([low]);
  });

  test('an int32 is compared with a number that it cannot hold', async () => {
    await seed();
    expect(
      await titles()
        .where('stock', '<', 2 ** 40)
        .execute(),
    ).toEqual([low, high]);
    expect(
      await titles()
        .where('stock', '=', 2 ** 40)
        .execute(),
    ).toEqual([]);
    expect(
      await titles()
        .where('stock', 'in', [1, 2 ** 40])
        .execute(),
    ).toEqual([low]);
    expect(
      await titles()
        .where((eb) => eb.between('stock', 2, 2 ** 40))
        .execute(),
    ).toEqual([high]);
    expect(
      await titles()
        .where((eb) => eb(eb('stock', '-', 1), '>', -(2 ** 40)))
        .execute(),
    ).toEqual([low, high]);
    expect(
      await titles()
        .groupBy('title')
        .having((eb) => eb.fn.max('stock'), '<>', 2 ** 40)
        .execute(),
    ).toEqual([low, high]);
  });

  test('an insert past the limit on parameters writes all its rows or none', async () => {
    const { $kysely, product } = store.ann;
    const rows = numbers.slice(0, 9000).map((stock) => ({ title: 't', sku: `s${stock}`, stock }));
    const twice = $kysely.insertInto('product').values([...rows, { title: 't', sku: 's0', stock: 0 }]);
    expect(twice.compile().parameters.length).toBeGreaterThan(65_535);
    await expect(twice.execute()).rejects.toMatchObject({ name: 'UniqueViolationError' });
    expect(await product.count()).toBe(0);

    const result = await $kysely.insertInto('product').values(rows).executeTakeFirstOrThrow();
    expect(result.numInsertedOrUpdatedRows).toBe(9000n);
    const more = rows.map((row) => ({ ...row, sku: `t${row.stock}` }));
    const returned = await $kysely.insertInto('product').values(more).returning('sku').execute();
    expect(returned).toEqual(more.map(({ sku }) => ({ sku })));
    expect(await product.count()).toBe(18_000);
  });

  test('what cannot be split gets an error that says so', async () => {
    const { $kysely } = store.ann;
    const name = $kysely.selectFrom('note').select('name').limit(1);
    const rows = [{ name }, ...numbers.slice(0, 66_000).map((number) => ({ name: String(number) }))];
    await expect($kysely.insertInto('event').values(rows).execute()).rejects.toMatchObject({
      message: expect.stringMatching(/^a \$kysely statement has 6600\d values/),
      diagnostics: [{ hint: expect.stringContaining('cannot be split') }],
    });
    await expect(sql`select 1 in (${sql.join(numbers)})`.execute($kysely)).rejects.toThrow('has 100000 values');
  });
}
