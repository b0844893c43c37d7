import { expect, test } from 'vitest';
import { ForeignKeyViolationError } from '../../src/runtime/index.js';
import { migratedClient } from '../support/client.js';
import { describeEngines, postgres, sqlite } from '../support/engines.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';

const keyed = 'wires: [IDENTIFIABLE]';
const tenanted = 'wires: [IDENTIFIABLE, TENANTABLE]';

function broken(entity: string, referrer: string, fields: string[], target: string): object {
  return { name: 'ForeignKeyViolationError', entity, referrer, fields, target };
}

test('the error can be made without a reference', () => {
  const error = new ForeignKeyViolationError('book', 'why');
  expect(error).toMatchObject({ entity: 'book', cause: 'why', referrer: undefined, fields: [] });
  expect(error.message).toBe('the write to book would leave a reference to a row that does not exist');
});

describeEngines("a foreign key's error", (engine) => {
  test('names the entity and the fields that refer', async () => {
    const { db, raw } = await migratedClient(engine, [
      entity('Room', keyed),
      entity('Shelf', keyed, dbField('Room room = 1', 'on_delete: CASCADE')),
      entity('Slot', 'wires: [NONE]', field('int32 x = 1', 'id: true'), field('int32 y = 2', 'id: true')),
      entity('Reader', tenanted),
      entity(
        'Book',
        tenanted,
        dbTable('foreign_keys: { name: "In a slot" fields: ["a", "b"] entity: "Slot" }'),
        field('Shelf home = 1'),
        dbField('Shelf current = 2', 'on_delete: RESTRICT'),
        field('int32 a = 3'),
        field('int32 b = 4'),
        field('Reader reader = 5'),
        field('Room store = 6', 'table: "BOOK_EXTRA"'),
      ),
    ]);
    const app = db.as({ tenant: 1 });
    await app.room.create({ id: 1 });
    await app.shelf.createMany([{ id: 1, roomId: 1 }, { id: 2 }]);
    const { id } = await app.book.create({ homeId: 1, currentId: 2 });
    if (engine === sqlite) {
      await raw.run('PRAGMA foreign_keys = OFF; INSERT INTO BOOK (TENANT_ID, HOME_ID, A, B) VALUES (2, 99, 9, 9)');
    }
    const setHome = app.$kysely.updateTable('book').set({ homeId: 9 });
    const cases: [() => Promise<unknown>, object][] = [
      [() => app.shelf.create({ roomId: 9 }), broken('shelf', 'shelf', ['roomId'], 'room')],
      [() => app.book.create({ homeId: 1, currentId: 9 }), broken('book', 'book', ['currentId'], 'shelf')],
      [() => app.book.createMany([{ homeId: 1 }, { homeId: 9 }]), broken('book', 'book', ['homeId'], 'shelf')],
      [() => app.book.update(id, { a: 1, b: 2 }), broken('book', 'book', ['a', 'b'], 'slot')],
      [() => app.book.update(id, { readerId: 9 }), broken('book', 'book', ['readerId'], 'reader')],
      [() => app.book.update(id, { storeId: 9 }), broken('book', 'book', ['storeId'], 'room')],
      [() => setHome.execute(), broken('book', 'book', ['homeId'], 'shelf')],
      [() => app.shelf.delete(1), broken('shelf', 'book', ['homeId'], 'shelf')],
      [() => app.$transaction((tx) => tx.shelf.delete(2)), broken('shelf', 'book', ['currentId'], 'shelf')],
      [() => app.room.delete(1), broken('room', 'book', ['homeId'], 'shelf')],
    ];
    for (const [write, error] of cases) await expect(write()).rejects.toMatchObject(error);
    await expect(app.shelf.delete(1)).rejects.toThrow(
      'the write to shelf would leave book.homeId referring to a row of shelf that does not exist',
    );
    expect(await app.book.find()).toMatchObject([{ homeId: 1n, currentId: 2n, a: null, storeId: null }]);
    expect(await app.shelf.count()).toBe(2);
  });
});

describeEngines(
  "a deferred foreign key's error",
  (engine) => {
    test('names the key, also after another has failed in the transaction', async () => {
      const deferred = ['Shelf home = 1', 'Shelf current = 2'].map((one) => dbField(one, 'deferred: true'));
      const { db } = await migratedClient(engine, [
        entity('Shelf', keyed),
        entity('Book', keyed, ...deferred, field('Shelf first = 3')),
      ]);
      await expect(db.book.create({ homeId: 9 })).rejects.toMatchObject({ fields: ['homeId'] });
      const failing = db.$transaction(async (tx) => {
        await tx.book.create({ currentId: 9 });
        for (const firstId of [8, 9])
          await expect(tx.book.createMany([{ firstId }])).rejects.toMatchObject({ fields: ['firstId'] });
      });
      await expect(failing).rejects.toMatchObject(broken('book', 'book', ['currentId'], 'shelf'));
      expect(await db.book.count()).toBe(0);
    });
  },
  [sqlite, postgres],
  'deferred foreign keys',
);
