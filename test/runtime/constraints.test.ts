import { sql } from 'kysely';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { CheckViolationError, connect, ForeignKeyViolationError } from '../../src/runtime/index.js';
import { migratedClient } from '../support/client.js';
import { describeEngines, mariadb, postgres, sqlite } from '../support/engines.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';

const tenanted = 'wires: [IDENTIFIABLE, TENANTABLE]';
const shelf = entity('Shelf', tenanted, field('string code = 1', 'length: 9 unique: true'));

describeEngines('declared constraints', (engine) => {
  test('a broken check is named as it was declared', async () => {
    const checks = 'checks: { name: "POSITIVE" sql: "{n} > 0" } checks: { name: "Not too large" sql: "{n} < 10" }';
    const { db } = await migratedClient(engine, [
      entity('Item', 'wires: [IDENTIFIABLE]', dbTable(checks), field('int32 n = 1')),
    ]);
    const { id } = await db.item.create({ n: 1 });
    const error = await db.item.create({ n: 0 }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(CheckViolationError);
    expect(error).toMatchObject({ entity: 'item', check: 'POSITIVE', cause: expect.any(Error) });
    for (const write of [
      () => db.item.createMany([{ n: 2 }, { n: 10 }]),
      () => db.item.update(id, { n: 10 }),
      () =>
        db.$kysely
          .updateTable('item')
          .set((eb) => ({ n: eb('n', '+', 9) }))
          .execute(),
    ])
      await expect(write()).rejects.toMatchObject({ name: 'CheckViolationError', check: 'Not too large' });
    expect(await db.item.find()).toEqual([{ id, n: 1 }]);
  });

  test("a check that the protos do not declare fails with the driver's own error", async () => {
    const checked = field('int32 n = 1', 'column_definition: "integer CHECK (N > 0)"');
    const { db } = await migratedClient(engine, [entity('Item', 'wires: [IDENTIFIABLE]', checked)]);
    const byEngine = { postgres: { code: '23514' }, mysql: { errno: 3819 }, mariadb: { errno: 4025 } };
    const expected = engine.name === 'sqlite' ? { code: 'SQLITE_CONSTRAINT_CHECK' } : byEngine[engine.name];
    await expect(db.item.create({ n: 0 })).rejects.toMatchObject(expected);
  });

  test('a special unique index names its fields, and only a plain one is a key for upsert', async () => {
    const [isPartial, isExpression] = [engine.family !== 'mysql', engine !== mariadb];
    const indexes = [
      'primary_key_name: "THE_KEY" indexes: { name: "BY_C" unique: true keys: ["c DESC"] }',
      `indexes: { name: "BY_A" unique: true keys: ["${isPartial ? 'a' : 'a(2)'}"] ${isPartial ? 'where: "{c} > 0"' : ''} }`,
      isExpression ? 'indexes: { name: "BY_B" unique: true keys: ["lower({b})"] }' : '',
    ];
    const fields = [field('string a = 1'), field('string b = 2'), field('int32 c = 3')];
    const { db } = await migratedClient(engine, [
      entity('Item', 'wires: [IDENTIFIABLE]', dbTable(indexes.join(' ')), ...fields),
    ]);
    const { id } = await db.item.create({ a: 'aa', b: 'b', c: 1 });
    await expect(db.item.create({ id })).rejects.toMatchObject({ fields: ['id'] });
    await expect(db.item.create({ a: 'aa', c: 2 })).rejects.toMatchObject({
      name: 'UniqueViolationError',
      fields: ['a'],
    });
    if (isExpression) await expect(db.item.create({ b: 'B' })).rejects.toMatchObject({ fields: ['b'] });
    await expect(db.item.upsert({ a: 'aa' }, { on: ['a'] })).rejects.toThrow('BY_A does not make them unique');
    expect(await db.item.upsert({ b: 'new', c: 1 }, { on: ['c'] })).toMatchObject({ id, b: 'new' });
  });

  test('a foreign key to a unique key stays within a tenant, also through a default', async () => {
    const key = dbTable('foreign_keys: { fields: ["place"] entity: "Shelf" references: ["code"] }');
    const place = field('string place = 1', 'length: 9 default_value: "A"');
    const { db } = await migratedClient(engine, [shelf, entity('Book', tenanted, key, place)]);
    const [ann, bob] = [db.as({ tenant: 1 }), db.as({ tenant: 2 })];
    await ann.shelf.create({ code: 'A' });
    await bob.shelf.create({ code: 'B' });
    await ann.book.create({});
    const { id } = await bob.book.create({ place: 'B' });
    for (const write of [
      () => bob.book.create({}),
      () => bob.book.createMany([{ place: 'B' }, { place: 'A' }]),
      () => bob.book.update(id, { place: 'A' }),
      () => bob.$kysely.updateTable('book').set({ place: 'A' }).execute(),
      () => db.unscoped().book.updateMany({ all: true }, { place: 'A' }),
    ])
      await expect(write()).rejects.toThrow(ForeignKeyViolationError);
    await expect(bob.$kysely.updateTable('book').set({ place: sql`'A'` }).execute()).rejects.toThrow('another tenant');
    await bob.$kysely
      .updateTable('book')
      .set((eb) => ({ place: eb.selectFrom('shelf').select('code') }))
      .execute();
    expect(await db.unscoped().book.find()).toMatchObject([{ place: 'A' }, { place: 'B' }]);
  });

  test('a foreign key may hold the tenant, or an actor', async () => {
    const keys = `foreign_keys: { fields: ["tenant_id", "place"] entity: "Shelf" references: ["tenant_id", "code"] }
      foreign_keys: { fields: ["updated_by"] entity: "Shelf" }`;
    const { db } = await migratedClient(engine, [
      entity(
        'Shelf',
        `${tenanted} unique_constraints: { column_list: ["tenant_id", "code"] }`,
        field('string code = 1'),
      ),
      entity('Book', 'wires: [IDENTIFIABLE, TENANTABLE, AUDITABLE]', dbTable(keys), field('string place = 1')),
    ]);
    await db.unscoped().shelf.createMany([
      { tenantId: 1, code: 'A' },
      { tenantId: 2, code: 'B' },
    ]);
    const { book } = db.as({ tenant: 1, actor: 1 });
    const { id } = await book.create({});
    await book.update(id, { place: 'A' });
    await expect(book.update(id, { place: 'B' })).rejects.toThrow(ForeignKeyViolationError);
    await expect(db.as({ tenant: 1, actor: 2 }).book.update(id, {})).rejects.toThrow(ForeignKeyViolationError);
  });

  test('actions follow a purge, and not a soft delete', async () => {
    const wires = 'wires: [IDENTIFIABLE, DELETABLE]';
    const { db } = await migratedClient(engine, [
      entity('Shelf', wires),
      entity('Book', wires, dbField('Shelf shelf = 1', 'on_delete: CASCADE')),
      entity('Lock', wires, dbField('Shelf shelf = 1', 'on_delete: RESTRICT')),
    ]);
    const { id } = await db.shelf.create({});
    await db.book.create({ shelfId: id });
    const lock = await db.lock.create({ shelfId: id });
    await db.shelf.delete(id);
    expect(await db.book.count()).toBe(1);
    await db.lock.delete(lock.id);
    await expect(db.shelf.purge(id)).rejects.toThrow(ForeignKeyViolationError);
    await db.lock.purge(lock.id);
    await db.shelf.purge(id);
    expect(await db.book.withDeleted().count()).toBe(0);
  });
});

describeEngines(
  'a deferred foreign key',
  (engine) => {
    test('is held to its tenant at the commit', async () => {
      const { db } = await migratedClient(engine, [
        shelf,
        entity('Book', tenanted, dbField('Shelf shelf = 1', 'deferred: true')),
      ]);
      const [ann, bob] = [db.as({ tenant: 1 }), db.as({ tenant: 2 })];
      await ann.$transaction(async (tx) => {
        const { id } = await tx.book.create({ shelfId: 6 });
        await tx.book.update(id, { shelfId: 7 });
        await tx.shelf.create({ id: 7 });
      });
      await expect(bob.$transaction((tx) => tx.book.create({ shelfId: 7 }))).rejects.toThrow(ForeignKeyViolationError);
      await expect(bob.book.create({ shelfId: 7 })).rejects.toThrow(ForeignKeyViolationError);
      await expect(ann.$transaction((tx) => tx.shelf.delete(7))).rejects.toMatchObject({
        name: 'ForeignKeyViolationError',
        entity: 'book',
      });
      expect(await db.unscoped().book.find()).toMatchObject([{ tenantId: 1n, shelfId: 7n }]);
    });
  },
  [sqlite, postgres],
  'deferred foreign keys',
);

describeEngines(
  'row-level security',
  (engine) => {
    test('confines raw SQL to a tenant that is a UUID', async () => {
      const { raw, definition } = await migratedClient(engine, [shelf], {
        'hope-db.config.json': '{ "tenantType": "UUID", "rowLevelSecurity": true }',
      });
      const role = `${raw.name}_app`;
      await raw.run(`CREATE ROLE ${role}; GRANT SELECT, INSERT ON shelf TO ${role}`);
      const pool = new pg.Pool({ connectionString: raw.url, options: `-c role=${role}`, max: 1 });
      onTestFinished(async () => {
        await pool.end();
        await raw.run(`DROP OWNED BY ${role}; DROP ROLE ${role}`);
      });
      const db = await connect(definition, { dialect: 'postgres', pool });
      const [ann, bob] = ['A', 'b'].map((digit) => db.as({ tenant: `${digit.repeat(8)}-0000-4000-8000-000000000000` }));
      await ann.shelf.create({ code: 'ann' });
      await bob.shelf.create({ code: 'bob' });
      const seenBy = async ({ $kysely }) =>
        (await sql`select code from shelf order by 1`.execute($kysely)).rows.map((row) => row.code).join();
      expect(await Promise.all([ann, bob, db, db.unscoped()].map(seenBy))).toEqual(['ann', 'bob', '', 'ann,bob']);
    });
  },
  [postgres],
);
