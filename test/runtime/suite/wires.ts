import { expect, test } from 'vitest';
import {
  ForeignKeyViolationError,
  NotFoundError,
  ScopeError,
  StaleVersionError,
  UniqueViolationError,
} from '../../../src/runtime/index.js';
import { invalid, type Store, untyped } from '../store.js';

export function wires(store: Store): void {
  test('a row is stamped when it is created, updated, deleted and restored', async () => {
    const start = Date.now();
    const now = expect.toSatisfy((moment: Date) => moment.getTime() >= start && moment.getTime() <= Date.now());
    const as = (actor?: number) => store.db.as({ tenant: 1, actor }).product;
    const { id, createdAt, ...created } = await as(5).create({ title: 'Lamp' });
    expect(createdAt).toEqual(now);
    expect(created).toMatchObject({
      tenantId: 1n,
      version: 0n,
      createdBy: 5n,
      updatedBy: 5n,
      updatedAt: createdAt,
      deleted: false,
      deletedAt: null,
    });
    expect(await as(6).update(id, { stock: 1 })).toMatchObject({
      version: 1n,
      createdAt,
      createdBy: 5n,
      updatedBy: 6n,
      updatedAt: now,
    });
    await as(7).delete(id);
    expect(await as().withDeleted().get(id)).toMatchObject({
      version: 2n,
      deleted: true,
      deletedBy: 7n,
      deletedAt: now,
    });
    expect(await as().restore(id)).toMatchObject({
      version: 3n,
      deleted: false,
      deletedBy: 0n,
      deletedAt: null,
      updatedBy: null,
    });
  });

  test('a deleted row is absent until it is asked for', async () => {
    const { product } = store.ann;
    const [lamp, desk] = [await product.create({ title: 'Lamp' }), await product.create({ title: 'Desk' })];
    await store.raw.run('UPDATE PRODUCT SET DELETED = NULL');
    await product.delete(lamp.id);
    expect(await product.get(lamp.id)).toBeUndefined();
    expect(await product.count()).toBe(1);
    expect(await store.ann.withDeleted().product.count()).toBe(2);
    await expect(product.update(lamp.id, { stock: 1 })).rejects.toThrow(NotFoundError);
    await expect(product.withDeleted().delete(lamp.id)).rejects.toThrow(NotFoundError);
    await expect(product.restore(desk.id)).rejects.toThrow(NotFoundError);
    expect(await product.withDeleted().deleteMany({ all: true })).toBe(1);
    await product.purge(lamp.id);
    expect(await store.raw.query('SELECT PRODUCT_TITLE AS t FROM PRODUCT')).toEqual([{ t: 'Desk' }]);
  });

  test('a deleted row does not reserve its unique values, and upsert still works', async () => {
    const { product } = store.ann;
    const upsert = (title: string) => product.upsert({ sku: 'a', title }, { on: ['sku'] });
    const first = await upsert('first');
    await product.delete(first.id);
    await product.delete((await upsert('second')).id);
    await upsert('third');
    await upsert('fourth');
    expect((await product.withDeleted().find()).map((row) => row.title)).toEqual(['first', 'second', 'fourth']);
    await expect(product.restore(first.id)).rejects.toThrow(UniqueViolationError);
  });

  test("no method reaches another tenant's row", async () => {
    const lamp = await store.ann.product.create({ title: 'Lamp', sku: 'a', barcode: 'b' });
    const { product } = store.bob;
    const where = { or: [{ id: lamp.id }, { tenantId: 1 }] };
    expect(await product.get(lamp.id)).toBeUndefined();
    expect(await product.withDeleted().find({ where })).toEqual([]);
    expect(await product.updateMany({ where }, { stock: 0 })).toBe(0);
    expect(await product.deleteMany({ all: true })).toBe(0);
    await expect(product.update(lamp.id, { stock: 0 }, { version: 9 })).rejects.toThrow(NotFoundError);
    for (const method of ['delete', 'restore', 'purge'] as const)
      await expect(product[method](lamp.id)).rejects.toThrow(NotFoundError);

    const upserts = [
      () => product.upsert({ id: lamp.id, title: 'Stolen' }),
      () => product.upsert({ barcode: 'b', title: 'Stolen' }, { on: ['barcode'] }),
      () => store.db.unscoped().product.upsert({ id: lamp.id, title: 'Stolen', tenantId: 2 }),
    ];
    for (const upsert of upserts) {
      // Where no key is unique across tenants, Bob gets a row of his own.
      if (store.isDistributed) expect(await upsert()).toMatchObject({ tenantId: 2n });
      else await expect(upsert()).rejects.toThrow(UniqueViolationError);
    }
    expect(await product.upsert({ sku: 'a', title: 'Own' }, { on: ['sku'] })).toMatchObject({
      tenantId: 2n,
      version: 0n,
    });
    expect(await store.ann.product.find()).toEqual([lamp]);
  });

  test('a tenant is needed, and cannot be chosen or changed', async () => {
    const { db, ann } = store;
    await expect(untyped(Reflect.get(db, 'product'), 'find')).rejects.toThrow(ScopeError);
    await expect(untyped(Reflect.get(db.as({ actor: 1 }), 'product'), 'create', { title: 'a' })).rejects.toThrow(
      ScopeError,
    );
    await expect(db.$kysely.selectFrom('productSummary').selectAll().execute()).rejects.toThrow(ScopeError);
    for (const scope of [
      { tenant: undefined },
      { tenant: null },
      { tenant: '' },
      { tenantId: 1 },
      { tenant: 1, unscoped: true },
    ]) {
      await expect(untyped(db, 'as', scope)).rejects.toThrow(ScopeError);
    }
    await expect(untyped(ann.note, 'create', { tenantId: 2 })).rejects.toMatchObject(invalid('tenantId'));
    await expect(untyped(db.unscoped().note, 'create', {})).rejects.toMatchObject(invalid('tenantId'));
    const { id } = await db.unscoped().note.create({ tenantId: 2 });
    await expect(untyped(db.unscoped().note, 'update', id, { tenantId: 1 })).rejects.toMatchObject(invalid('tenantId'));
    expect(await store.bob.note.count()).toBe(1);
  });

  test('a reference cannot point into another tenant', async () => {
    const [{ product, category }, all] = [store.ann, store.db.unscoped()];
    const [own, other] = [await category.create({}), await store.bob.category.create({})];
    const lamp = await product.create({ title: 'Lamp', categoryId: own.id });
    const attempts = [
      () => product.create({ title: 'a', categoryId: other.id }),
      () => product.createMany([own, other].map(({ id }) => ({ title: 'a', categoryId: id }))),
      () => product.update(lamp.id, { categoryId: other.id }),
      () => product.upsert({ id: lamp.id, title: 'a', categoryId: other.id }),
      () => product.updateMany({ all: true }, { categoryId: other.id }),
      () => all.product.create({ title: 'a', tenantId: 1, categoryId: other.id }),
      () => all.product.updateMany({ all: true }, { categoryId: other.id }),
      () => store.ann.$kysely.insertInto('product').values({ title: 'a', categoryId: other.id }).execute(),
      () => store.ann.$kysely.updateTable('product').set({ categoryId: other.id }).execute(),
    ];
    for (const attempt of attempts) await expect(attempt()).rejects.toThrow(ForeignKeyViolationError);
    expect(await product.find()).toEqual([lamp]);
    expect(await all.product.update(lamp.id, { categoryId: own.id })).toMatchObject({ version: 1n });
    expect(await category.createMany([{ id: other.id + 1n }, { id: other.id + 2n, parentId: other.id + 1n }])).toBe(2);
  });

  test('of writers that hold the same version, exactly one wins', async () => {
    const { product, member } = store.ann;
    const [lamp, ann] = [await product.create({ title: 'Lamp' }), await member.create({ email: 'a@x' })];
    const writers = [
      (turn: number) => product.update(lamp.id, { stock: turn }, { version: lamp.version }),
      (turn: number) => member.update(ann.id, { biography: `${turn}` }, { version: ann.version }),
    ];
    for (const writer of writers) {
      const outcomes = await Promise.allSettled([1, 2, 3, 4].map((turn) => writer(turn)));
      const errors = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason] : []));
      expect(errors).toEqual(Array(3).fill(expect.any(StaleVersionError)));
    }
    await expect(product.delete(lamp.id, { version: 0 })).rejects.toThrow(StaleVersionError);
    await product.delete(lamp.id, { version: 1 });
  });
}
