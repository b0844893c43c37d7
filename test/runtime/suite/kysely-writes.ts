import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { ForeignKeyViolationError, ScopeError } from '../../../src/runtime/index.js';
import { invalid, type Store, skippedByPolicy, uniqueBy } from '../store.js';

export function kyselyWrites(store: Store): void {
  const isMysql = store.engine.family === 'mysql';

  test('writes are stamped, and deletes are soft', async () => {
    const { $kysely, product } = store.ann;
    const other = await store.bob.product.create({ title: 'Other' });
    const inserted = await $kysely
      .insertInto('product')
      .values({ title: 'Lamp', grade: 'LOW' })
      .returningAll()
      .executeTakeFirstOrThrow();
    expect(inserted).toMatchObject({
      title: 'Lamp',
      grade: 'LOW',
      tenantId: 1n,
      createdBy: 11n,
      version: 0n,
      createdAt: expect.any(Date),
    });

    const update = $kysely.updateTable('product as p').set((eb) => ({ stock: eb('p.stock', '+', 1) }));
    expect(await update.where(sql<boolean>`1 = 1 or 1 = 1`).executeTakeFirst()).toMatchObject({ numUpdatedRows: 1n });
    expect(await $kysely.deleteFrom('product').executeTakeFirst()).toMatchObject({ numDeletedRows: 1n });
    expect(await store.ann.withDeleted().$kysely.deleteFrom('product').executeTakeFirst()).toMatchObject({
      numDeletedRows: 0n,
    });
    expect(await product.withDeleted().find()).toMatchObject([
      { stock: 8, version: 2n, deleted: true, deletedBy: 11n },
    ]);
    expect(await store.bob.product.find()).toEqual([other]);
  });

  test("a subquery on the target's own table does not capture its columns", async () => {
    const { $kysely, note } = store.ann;
    await note.createMany([{ name: 'a' }, { name: 'b' }, { name: 'a' }]);
    await store.bob.note.create({ name: 'b' });
    const removed = await $kysely
      .deleteFrom('note as n')
      .where((eb) =>
        eb.exists(eb.selectFrom('note').select('id').whereRef('note.name', '=', 'n.name').whereRef('id', '>', 'n.id')),
      )
      .returning('n.name as was')
      .execute();
    expect(removed).toEqual([{ was: 'a' }]);
  });

  test('an insert from a query is scoped and stamped, and may copy references', async () => {
    const { $kysely, note, product } = store.ann;
    const lamp = await product.create({ title: 'Lamp' });
    await store.bob.product.create({ title: 'Other' });
    await $kysely
      .insertInto('note')
      .columns(['productId', 'name'])
      .expression($kysely.selectFrom('product').select(['id', 'title']))
      .execute();
    expect(await note.find()).toMatchObject([{ productId: lamp.id, name: 'Lamp', tenantId: 1n }]);
    const copies = $kysely
      .selectFrom('note')
      .select((eb) => ['name', eb.val('HIGH').as('grade'), eb.val('1.5').as('price')]);
    await $kysely.insertInto('product').columns(['title', 'grade', 'price']).expression(copies).execute();
    expect(await product.findOne({ where: { grade: 'HIGH' } })).toMatchObject({
      title: 'Lamp',
      price: '1.50',
      createdBy: 11n,
    });
  });

  test("an upsert updates the tenant's own live row only", async () => {
    const upsert = (client: Store['ann'], title: string) => {
      const insert = client.$kysely.insertInto('product').values({ title, barcode: 'b' });
      if (isMysql) return insert.onDuplicateKeyUpdate({ title }).execute();
      return insert
        .onConflict((oc) => oc.column('barcode').doUpdateSet((eb) => ({ title: eb.ref('excluded.title') })))
        .execute();
    };
    await upsert(store.ann, 'first');
    await store.ann.product.deleteMany({ all: true });
    await upsert(store.ann, 'second');
    await upsert(store.ann, 'third');
    await upsert(store.bob, 'stolen').catch(skippedByPolicy);
    expect(await store.db.unscoped().withDeleted().product.find()).toMatchObject([
      { title: 'first' },
      { title: 'third', version: 1n, updatedBy: 11n },
      ...(store.isDistributed ? [{ title: 'stolen', tenantId: 2n }] : []),
    ]);
  });

  test("an unscoped upsert does not overwrite another tenant's row", async () => {
    const { id } = await store.ann.note.create({ name: 'first' });
    for (const [tenantId, name] of [
      [1, 'second'],
      [2, 'stolen'],
    ] as const) {
      const insert = store.db.unscoped().$kysely.insertInto('note').values({ id, tenantId, name });
      await (isMysql
        ? insert.onDuplicateKeyUpdate({ name })
        : insert.onConflict((oc) => oc.column('id').doUpdateSet({ name }))
      ).execute();
    }
    expect(await store.ann.note.get(id)).toMatchObject({ name: 'second' });
  });

  test("a key that is only proposed does not vouch for a reference to another tenant's row", async () => {
    const { id } = await store.bob.category.create({});
    const insert = store.ann.$kysely.insertInto('category');
    const skipping = insert.values([{ id }, { parentId: id }]);
    await expect((isMysql ? skipping.ignore() : skipping.onConflict((oc) => oc.doNothing())).execute()).rejects.toThrow(
      ForeignKeyViolationError,
    );
    const copying = insert
      .values({ id })
      .onConflict((oc) => oc.column('id').doUpdateSet((eb) => ({ parentId: eb.ref('excluded.id') })));
    await expect(copying.execute()).rejects.toThrow(ScopeError);
  });

  test('an update may join, and return rows', async ({ skip }) => {
    skip(isMysql, 'MySQL and MariaDB have neither UPDATE … FROM nor UPDATE … RETURNING');
    const { $kysely, product, category } = store.ann;
    await product.create({ title: 'Lamp', grade: 'LOW' });
    const { id } = await category.create({ name: 'Lamp' });
    await store.bob.category.create({ name: 'Lamp' });
    const update = $kysely
      .updateTable('product')
      .from('category')
      .set((eb) => ({ categoryId: eb.ref('category.id') }))
      .whereRef('name', '=', 'title');
    expect(await update.returning(['categoryId', 'grade']).execute()).toEqual([{ categoryId: id, grade: 'LOW' }]);
  });

  test('a write in a CTE is scoped and soft', async ({ skip }) => {
    skip(store.engine.name !== 'postgres', 'MySQL, MariaDB and SQLite allow no write in a CTE');
    await store.ann.product.create({ title: 'Lamp', grade: 'LOW' });
    await store.bob.product.create({ title: 'Other' });
    const gone = store.ann.$kysely.with('gone', (db) => db.deleteFrom('product').returning(['grade', 'deleted']));
    expect(await gone.selectFrom('gone').selectAll().execute()).toEqual([{ grade: 'LOW', deleted: true }]);
  });

  test('a compiled insert gets a new key each time that it runs', async () => {
    const { $kysely, byUuid } = store.db;
    const compiled = $kysely.insertInto('byUuid').values({ name: 'a' }).compile();
    await $kysely.executeQuery(compiled);
    await $kysely.executeQuery(compiled);
    expect(await byUuid.count()).toBe(2);
  });

  test('values are validated, and errors translated, as in repositories', async () => {
    const { $kysely } = store.ann;
    const insert = $kysely.insertInto('product');
    await expect(insert.values({ title: 'x'.repeat(21) }).execute()).rejects.toMatchObject(invalid('title'));
    await expect(insert.values({ title: 'a', tenantId: 2 }).execute()).rejects.toMatchObject(invalid('tenantId'));
    await expect(insert.values({ title: 'a', tenantId: sql<bigint>`2` }).execute()).rejects.toMatchObject(
      invalid('tenantId'),
    );
    await expect($kysely.updateTable('product').set('tenantId', sql`2`).execute()).rejects.toMatchObject(
      invalid('tenantId'),
    );
    await expect($kysely.updateTable('product').set('deleted', sql`false`).execute()).rejects.toMatchObject(
      invalid('deleted'),
    );
    const twice = insert.values([
      { title: 'a', barcode: 'b' },
      { title: 'b', barcode: 'b' },
    ]);
    await expect(twice.execute()).rejects.toMatchObject({
      name: 'UniqueViolationError',
      fields: uniqueBy(store, 'barcode'),
    });
  });

  test('what cannot be scoped is refused', async () => {
    const { $kysely } = store.ann;
    const queries = [
      $kysely.replaceInto('note').values({ id: 1 }),
      $kysely.insertInto('note').orReplace().values({ id: 1 }),
      $kysely.insertInto('note').columns(['name']).expression(sql`select PRODUCT_TITLE from PRODUCT`),
      $kysely.with('new', (db) => db.insertInto('member').values({ email: 'a@x' })).selectFrom('note'),
      $kysely.updateTable('note').set({ productId: sql<bigint>`1` }),
      $kysely.updateTable('note').set((eb) => ({ productId: eb.ref('id') })),
      $kysely.updateTable('note').set(sql`TENANT_ID`, 2),
      $kysely.updateTable('note').set({ name: 'a' }).modifyEnd(sql`or 1 = 1`),
      $kysely.with('old', (db) => db.updateTable('member').set({ biography: 'a' })).selectFrom('note'),
      $kysely.deleteFrom(['note', 'product']),
      $kysely.deleteFrom('note').using('note'),
      $kysely.deleteFrom('productSummary'),
      $kysely.mergeInto('note').using('product', 'product.id', 'note.productId').whenMatched().thenDelete(),
    ];
    for (const query of queries) await expect(query.execute()).rejects.toThrow(ScopeError);
  });
}
