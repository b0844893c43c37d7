import { expect, test } from 'vitest';
import { ForeignKeyViolationError, ScopeError, UniqueViolationError } from '../../../src/runtime/index.js';
import { invalid, type Store, untyped } from '../store.js';

const bySku = { on: ['sku'] } as const;

export function bulkWrites(store: Store): void {
  // Rows that give different fields take another way on PostgreSQL than rows that are all alike.
  test.each([
    ['alike', []],
    ['unlike', ['u', 'v', 'w', 'x', 'y', 'z'].map((sku, at) => ({ sku, title: sku, stock: at % 2 ? 1 : undefined }))],
  ])('upsertMany of rows that are %s does what upsert does', async (_, others) => {
    const { product } = store.ann;
    const shelf = await store.ann.category.create({});
    const lamp = await product.create({ sku: 'a', title: 'Lamp', stock: 1, price: '5' });
    const gone = await product.create({ sku: 'b', title: 'Gone' });
    await product.delete(gone.id);
    const bobs = await store.bob.product.create({ sku: 'c', title: 'Bob' });
    const rows = ['a', 'b', 'c'].map((sku) => ({ sku, title: sku, price: null, categoryId: shelf.id }));
    const editor = store.db.as({ tenant: 1, actor: 12 }).withDeleted();
    expect(await editor.product.upsertMany([...rows, ...others], bySku)).toBe(3 + others.length);

    const written = { price: null, categoryId: shelf.id, updatedBy: 12n, tenantId: 1n };
    expect((await product.find({ orderBy: { sku: 'asc' } })).slice(0, 3)).toMatchObject([
      { ...written, id: lamp.id, title: 'a', stock: 1, version: 1n, createdBy: 11n, createdAt: lamp.createdAt },
      { ...written, title: 'b', stock: 7, version: 0n, createdBy: 12n, createdAt: expect.any(Date) },
      { ...written, title: 'c', stock: 7, version: 0n, createdBy: 12n, deleted: false },
    ]);
    expect(await product.withDeleted().get(gone.id)).toMatchObject({ title: 'Gone', deleted: true });
    expect(await store.bob.product.find()).toEqual([bobs]);
  });

  test("upsertMany leaves alone another tenant's row and a deleted one, whichever key they hold", async () => {
    const { product } = store.ann;
    const bobs = await store.bob.product.create({ sku: 'a', title: 'Bob', barcode: 'b' });
    const gone = await product.create({ title: 'Gone' });
    await product.delete(gone.id);
    const [fine, taken] = ['f', 'b'].map((barcode) => ({ sku: barcode, title: 'Ann', barcode }));
    if (store.isDistributed) {
      // No key is unique across tenants there, so Bob's are free.
      await expect(product.upsertMany([{ id: gone.id, title: 'Ann' }])).rejects.toThrow(UniqueViolationError);
      expect(await product.upsertMany([{ id: bobs.id, title: 'Ann', barcode: 'b' }])).toBe(1);
      return expect(await store.bob.product.find()).toEqual([bobs]);
    }
    for (const on of ['sku', 'barcode'])
      await expect(untyped(product, 'upsertMany', [fine, taken], { on: [on] })).rejects.toMatchObject({
        name: 'UniqueViolationError',
        fields: ['barcode'],
      });
    for (const { id } of [bobs, gone])
      await expect(product.upsertMany([{ id, title: 'Ann' }])).rejects.toThrow(UniqueViolationError);
    expect(await product.withDeleted().find()).toMatchObject([{ title: 'Gone' }]);
    expect(await store.bob.product.find()).toEqual([bobs]);
  });

  test('upsertMany holds references to the tenant of each row', async () => {
    const [anns, bobs] = [await store.ann.category.create({}), await store.bob.category.create({})];
    const { product } = store.db.unscoped();
    const rows = [anns, bobs].map(({ tenantId, id }) => ({
      tenantId: tenantId ?? 0,
      sku: 'a',
      title: 'x',
      categoryId: id,
    }));
    const crossed = rows.map((row) => ({ ...row, categoryId: bobs.id }));
    for (const count of [0, 2]) {
      await expect(product.upsertMany(crossed, bySku)).rejects.toThrow(ForeignKeyViolationError);
      await expect(
        store.ann.product.upsertMany([{ sku: 'a', title: 'x', categoryId: bobs.id }], bySku),
      ).rejects.toThrow(ForeignKeyViolationError);
      expect(await product.count()).toBe(count);
      await product.upsertMany(rows, bySku);
    }
    expect(await product.find()).toMatchObject(rows.map((row) => ({ ...row, version: 1n })));

    const id = bobs.id + 10n;
    await store.ann.category.upsertMany([{ id }, { id: id + 1n, parentId: id }, { id: anns.id, parentId: id }]);
    expect(await store.ann.category.count({ where: { parentId: id } })).toBe(2);
    expect((await store.ann.category.create({})).id).toBeGreaterThan(id + 1n);
  });

  test('upsertMany refuses bad rows by their index', async () => {
    const { product, event } = store.ann;
    const rows = ['a', 'b', 'a'].map((sku) => ({ sku, title: 'x' }));
    await expect(product.upsertMany(rows, bySku)).rejects.toThrow('product: sku of row 2 is the same as in row 0');
    await expect(product.upsertMany([...rows.slice(1), { title: 'x' }], bySku)).rejects.toMatchObject({
      issues: [{ field: 'sku', reason: 'is needed to find the row', row: 2 }],
    });
    await expect(untyped(product, 'upsertMany', [], { on: ['title'] })).rejects.toMatchObject(invalid('on'));
    await expect(untyped(product, 'upsertMany', {})).rejects.toMatchObject(invalid('rows'));
    await expect(untyped(event, 'upsertMany', [{}])).rejects.toThrow('needs a primary key');
    await expect(untyped(store.db.as({}).product, 'upsertMany', rows, bySku)).rejects.toThrow(ScopeError);
    expect(await product.upsertMany([], bySku)).toBe(0);
    expect(await product.upsertMany([{ title: 'x' }, { title: 'x' }])).toBe(2);
    expect(await product.count()).toBe(2);
  });

  test('in upsertMany, a row may take the unique value that an earlier one gives up', async () => {
    const { product } = store.ann;
    await product.create({ sku: 'a', title: 'x', barcode: '1' });
    const rows = [
      { sku: 'a', title: 'x', barcode: '2' },
      { sku: 'b', title: 'x', barcode: '1' },
    ];
    await store.ann.$transaction((tx) => tx.product.upsertMany(rows, bySku));
    expect(await product.find({ select: ['sku', 'title', 'barcode'], orderBy: { sku: 'asc' } })).toEqual(rows);
  });

  test('upsertMany spans secondary tables, and sets what is not updatable only in new rows', async () => {
    const { member } = store.ann;
    await member.createMany(['a', 'b'].map((name) => ({ email: `${name}@x`, login: 'old', handle: name })));
    await store.raw.run("DELETE FROM MEMBER_PROFILE WHERE HANDLE = 'b'");
    const rows = ['a', 'b', 'c'].map((name) => ({ email: `${name}@x`, login: 'new', biography: name }));
    await member.upsertMany(rows, { on: ['email'] });
    await member.upsertMany([{ email: 'a@y', handle: 'a' }], { on: ['handle'] });
    expect(await member.find({ orderBy: { email: 'asc' } })).toMatchObject([
      { email: 'a@y', login: 'old', biography: 'a', handle: 'a', version: 2n },
      { login: 'old', biography: 'b', version: 1n },
      { login: 'new', biography: 'c', version: 0n },
    ]);
  });

  test('upsertMany finds rows by a composite key, in any number', async () => {
    const { line } = store.ann;
    const lines = (from: number, name: string) =>
      Array.from({ length: 450 }, (_, at) => ({ orderNumber: (from + at) % 7, position: from + at, name: name + at }));
    await line.upsertMany(lines(0, 'old'));
    await line.upsertMany(lines(200, 'new'));
    const names = [...lines(0, 'old').slice(0, 200), ...lines(200, 'new')].map(({ name }) => ({ name }));
    expect(await line.find({ select: ['name'], orderBy: { position: 'asc' } })).toEqual(names);
  });

  test('upsertMany calls that race each write every row once', async () => {
    const rows = ['a', 'b', 'c'].map((sku) => ({ sku, title: 'x' }));
    await Promise.all([1, 2, 3].map(() => store.ann.product.upsertMany(rows, bySku)));
    expect(await store.ann.product.find({ select: ['version'] })).toEqual(rows.map(() => ({ version: 2n })));
  });

  test('purgeMany removes live and deleted rows of one tenant', async () => {
    const { product } = store.ann;
    await product.createMany(['a', 'b', 'c'].map((title) => ({ title })));
    await store.bob.product.create({ title: 'a' });
    await product.deleteMany({ where: { title: { in: ['a', 'b'] } } });
    await expect(untyped(product, 'purgeMany', { where: {} })).rejects.toMatchObject(invalid('where'));
    expect(await product.purgeMany({ where: { title: 'a' } })).toBe(1);
    expect(await product.purgeMany({ all: true })).toBe(2);
    expect(await store.db.unscoped().product.withDeleted().find()).toMatchObject([{ tenantId: 2n }]);
  });

  test('keepStamps takes the stamps that rows give, and sets the rest', async () => {
    const { product } = store.ann;
    const [then, keepStamps] = [new Date('2001-02-03T04:05:06.789Z'), true] as const;
    const old = { createdAt: then, createdBy: 5n, version: 9n };
    await expect(untyped(product, 'create', { title: 'x', version: 9 })).rejects.toMatchObject(invalid('version'));
    await expect(untyped(product, 'create', { title: 'x', tenantId: 2 }, { keepStamps })).rejects.toMatchObject(
      invalid('tenantId'),
    );
    await expect(untyped(product, 'createMany', [], { keepStamps: 'no' })).rejects.toMatchObject(invalid('keepStamps'));
    expect(await product.create({ sku: 'a', title: 'x', ...old, deleted: true }, { keepStamps })).toMatchObject({
      ...old,
      updatedBy: 11n,
      deleted: true,
      deletedAt: expect.any(Date),
      deletedBy: 11n,
    });
    await product.createMany(
      [
        { sku: 'b', title: 'x', ...old },
        { sku: 'c', title: 'x' },
        { sku: 'd', title: 'x' },
      ],
      { keepStamps },
    );
    const options = { ...bySku, keepStamps };
    await product.upsertMany(
      [
        { sku: 'b', title: 'x', updatedAt: then },
        { sku: 'c', title: 'x', ...old },
      ],
      options,
    );
    await product.upsertMany([{ sku: 'd', title: 'x', deleted: true, deletedAt: then }], options);
    expect((await product.withDeleted().find({ orderBy: { sku: 'asc' } })).slice(1)).toMatchObject([
      { ...old, version: 10n, updatedAt: then, updatedBy: 11n, deleted: false },
      { ...old, updatedBy: 11n },
      { createdBy: 11n, version: 1n, deleted: true, deletedAt: then, deletedBy: 11n },
    ]);
  });
}
