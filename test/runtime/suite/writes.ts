import { expect, test } from 'vitest';
import { ForeignKeyViolationError, NotFoundError, UniqueViolationError } from '../../../src/runtime/index.js';
import { invalid, type Store, uniqueBy, untyped } from '../store.js';

export function writes(store: Store): void {
  test('validation gives a reason for each field, and writes nothing', async () => {
    const { member, product } = store.ann;
    await expect(untyped(member, 'create', { login: 'Ann', points: 5, age: 130, version: 3 })).rejects.toMatchObject({
      name: 'ValidationError',
      entity: 'member',
      issues: [
        { field: 'login', reason: 'must match [a-z\\-]+' },
        { field: 'points', reason: 'is not insertable' },
        { field: 'age', reason: 'must be less than 130' },
        { field: 'version', reason: 'is set by its wire' },
        { field: 'email', reason: 'is required' },
      ],
    });
    await expect(product.createMany([{ title: 'a' }, { title: 'x'.repeat(21) }])).rejects.toMatchObject({
      issues: [{ field: 'title', row: 1 }],
    });
    expect(await product.count()).toBe(0);

    const { id } = await member.create({ email: 'ann@example.com', login: 'ann', age: 18 });
    await expect(untyped(member, 'update', id, { id: 9, login: 'bob', email: null })).rejects.toMatchObject(
      invalid('id', 'login', 'email'),
    );
    expect(await member.update(id, { points: 5, age: undefined })).toMatchObject({ points: 5, age: 18 });
  });

  test('a transient field is not stored', async () => {
    const values = { email: 'ann@example.com', greeting: 'Hello' };
    expect(await store.ann.member.create(values)).not.toHaveProperty('greeting');
  });

  test('broken constraints give the same errors everywhere', async () => {
    const { product, note, country, member, line } = store.ann;
    const lamp = await product.create({ title: 'Lamp', sku: "it's", barcode: 'b' });
    const unique = (entity: string, ...fields: string[]): object => ({ name: 'UniqueViolationError', entity, fields });
    await expect(product.create({ title: 'a', sku: "it's" })).rejects.toMatchObject(
      unique('product', 'tenantId', 'sku'),
    );
    await expect(product.create({ title: 'a', id: lamp.id })).rejects.toMatchObject(unique('product', 'id'));
    await expect(product.update((await product.create({ title: 'a' })).id, { barcode: 'b' })).rejects.toMatchObject(
      unique('product', ...uniqueBy(store, 'barcode')),
    );
    await expect(country.createMany([{ code: 'CN' }, { code: 'CN' }])).rejects.toMatchObject(unique('country', 'code'));
    const first = { orderNumber: 1, position: 1 };
    await expect(line.createMany([first, first])).rejects.toMatchObject(unique('line', 'orderNumber', 'position'));
    await expect(
      member.createMany([
        { email: 'a@b', handle: 'h' },
        { email: 'b@b', handle: 'h' },
      ]),
    ).rejects.toMatchObject(unique('member', ...uniqueBy(store, 'handle')));
    expect(await member.count()).toBe(0);

    await expect(note.create({ productId: lamp.id + 99n })).rejects.toThrow(ForeignKeyViolationError);
    await note.create({ productId: lamp.id });
    await expect(product.purge(lamp.id)).rejects.toThrow(ForeignKeyViolationError);
    await expect(country.update('FR', { name: 'France' })).rejects.toThrow(NotFoundError);
    await expect(country.delete('FR')).rejects.toThrow(NotFoundError);
  });

  test('an update that changes nothing still finds its row', async () => {
    const { country } = store.db;
    const china = await country.create({ code: 'CN', name: 'China' });
    expect(await country.update('CN', { name: 'China' })).toEqual(china);
    expect(await country.update('CN', {})).toEqual(china);
    expect(await country.updateMany({ all: true }, { name: 'China' })).toBe(1);
  });

  test('20,000 rows insert in one call, all or none', async () => {
    const { country, event } = store.db;
    const rows = Array.from({ length: 20_000 }, (_, index) => ({
      code: String.fromCharCode(0x4e00 + index),
      name: 'x',
    }));
    await expect(country.createMany([...rows.slice(-2500), ...rows.slice(-1)])).rejects.toThrow(UniqueViolationError);
    expect(await country.count()).toBe(0);
    expect(await country.createMany(rows)).toBe(20_000);
    expect(await country.count()).toBe(20_000);
    expect(await event.createMany([])).toBe(0);
  });

  test.each(['bySequence', 'byCounter', 'byUuid', 'byClock'] as const)('%s gives rising keys', async (name) => {
    const repository = store.db[name];
    await repository.create({ name: 'a' });
    await repository.createMany([{ name: 'b' }, { name: 'c' }]);
    await store.db.$kysely
      .insertInto(name)
      .values([{ name: 'd' }, { name: 'e' }])
      .execute();
    await Promise.all([repository.create({ name: 'f' }), repository.create({ name: 'f' })]);
    const rows = await store.db.$kysely.selectFrom(name).selectAll().orderBy('id').execute();
    expect(rows.map((row) => row.name).join('')).toBe('abcdeff');
    expect(String(rows[0]?.id)).toMatch(
      name === 'byUuid' ? /^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/ : /^\d+$/,
    );
  });

  test('a version 7 UUID starts with the time', async () => {
    const { id } = await store.db.byUuid.create({});
    expect(Math.abs(Number.parseInt(id.replace('-', '').slice(0, 12), 16) - Date.now())).toBeLessThan(600_000);
  });

  test.each(['bySequence', 'byCounter', 'defaulted'] as const)(
    '%s does not generate a key that was given by hand',
    async (name) => {
      const repository = store.db[name];
      const { id } = await repository.create({});
      await repository.create({ id: id + 50n });
      expect((await repository.create({})).id).toBeGreaterThan(id + 50n);
    },
  );

  test('a composite key is an object', async () => {
    const { line, shipment } = store.ann;
    await line.createMany([1, 2].map((position) => ({ orderNumber: 5, position })));
    await line.update({ orderNumber: 5, position: 2 }, { name: 'second' });
    await line.delete({ orderNumber: 5n, position: 1 });
    expect(await line.find({ select: ['position', 'name'] })).toEqual([{ position: 2, name: 'second' }]);
    const reference = { lineOrderNumber: 5n, linePosition: 2 };
    expect(await shipment.create(reference)).toMatchObject(reference);
    await expect(store.bob.shipment.create(reference)).rejects.toThrow(ForeignKeyViolationError);
  });

  test('a table without a key can be filled and searched', async () => {
    const { event } = store.db;
    expect(await event.create({ name: 'a' })).toEqual({ name: 'a' });
    await event.createMany([{}, {}]);
    expect(await event.deleteMany({ where: { name: null } })).toBe(2);
    await expect(untyped(event, 'get', 1)).rejects.toThrow('needs a primary key');
  });

  test('secondary tables are read and written as one entity', async () => {
    const { member, $kysely } = store.ann;
    const ann = await member.create({ email: 'ann@x', biography: 'Born', handle: 'ann' });
    await member.createMany([{ email: 'bob@x', handle: 'bob' }, { email: 'cy@x' }]);
    expect(ann).toMatchObject({ email: 'ann@x', biography: 'Born', version: 0n });
    expect(await store.raw.query('SELECT HANDLE AS h FROM MEMBER_PROFILE ORDER BY ID')).toEqual([
      { h: 'ann' },
      { h: 'bob' },
      { h: null },
    ]);

    expect(await member.update(ann.id, { biography: 'Grew' }, { version: 0 })).toMatchObject({
      biography: 'Grew',
      version: 1n,
    });
    await expect(member.update(ann.id, { age: 30, handle: 'bob' })).rejects.toThrow(UniqueViolationError);
    expect(await member.get(ann.id)).toMatchObject({ age: null, version: 1n });
    expect(await member.updateMany({ where: { biography: null } }, { biography: 'New', age: 20 })).toBe(2);
    await $kysely.updateTable('member').set({ age: 21 }).where('handle', '=', 'bob').execute();
    const query = $kysely.selectFrom('member').select(['age', 'biography']).orderBy('email');
    expect(await query.execute()).toEqual([
      { age: null, biography: 'Grew' },
      { age: 21, biography: 'New' },
      { age: 20, biography: 'New' },
    ]);
    expect(await store.bob.member.updateMany({ all: true }, { biography: 'Stolen' })).toBe(0);

    await store.raw.run('DELETE FROM MEMBER_PROFILE WHERE HANDLE IS NOT NULL');
    expect(await member.update(ann.id, { biography: 'Again' })).toMatchObject({ biography: 'Again' });
    await member.purge(ann.id);
    expect(await store.raw.query('SELECT HANDLE AS h FROM MEMBER_PROFILE')).toEqual([{ h: null }]);
  });

  test('upsert creates a row and then updates it', async () => {
    const { product, country, member } = store.ann;
    const first = await product.upsert({ sku: 'a', title: 'Lamp', stock: 1 }, { on: ['sku'] });
    const second = await store.db
      .as({ tenant: 1, actor: 12 })
      .product.upsert({ sku: 'a', title: 'Desk' }, { on: ['sku'] });
    expect(second).toMatchObject({
      id: first.id,
      title: 'Desk',
      stock: 1,
      version: 1n,
      createdBy: 11n,
      updatedBy: 12n,
    });
    await country.upsert({ code: 'CN' });
    expect(await country.upsert({ code: 'CN', name: 'China' })).toEqual({ code: 'CN', name: 'China' });
    await member.upsert({ email: 'a@x', login: 'first' }, { on: ['email'] });
    expect(await member.upsert({ email: 'a@x', login: 'second', handle: 'h' }, { on: ['email'] })).toMatchObject({
      login: 'first',
      handle: 'h',
    });
    await expect(untyped(product, 'upsert', { title: 'a' }, { on: ['title'] })).rejects.toMatchObject(invalid('on'));
    await expect(product.upsert({ title: 'a' }, { on: ['sku'] })).rejects.toMatchObject(invalid('sku'));
  });

  test('upserts that race leave one row', async () => {
    const upserts = [1, 2, 3, 4, 5].map((stock) =>
      store.ann.product.upsert({ sku: 'a', title: 'Lamp', stock }, { on: ['sku'] }),
    );
    await Promise.all(upserts);
    expect(await store.ann.product.find({ select: ['version'] })).toEqual([{ version: 4n }]);
  });
}
