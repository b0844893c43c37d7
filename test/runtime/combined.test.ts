import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { migratedClient } from '../support/client.js';
import { describeEngines } from '../support/engines.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';

const declarations = [
  entity(
    'Account',
    'unique_constraints: { column_list: ["tenant_id", "name", "token"] }',
    dbTable('checks: { name: "CK_SEATS" sql: "{seats} >= 0" }'),
    field('string name = 1', 'length: 9'),
    dbField('string token = 2', 'hidden: true', 'length: 20'),
    'int32 seats = 3;',
  ),
  entity('Topic', 'wires: [IDENTIFIABLE]', dbField('Account account = 1', 'inverse: "topics"')),
  entity(
    'Entry',
    'unique_constraints: { column_list: ["tenant_id", "code"] }',
    field('string code = 1', 'length: 9'),
    dbField('Account account = 2', 'inverse: "entries"'),
    dbField('Topic topic = 3', 'inverse: "entries"'),
    dbField('int64 total = 4', 'hidden: true', 'table: "ENTRY_TOTAL"'),
    field('string whole = 5', 'type: DECIMAL precision: 30 scale: 0'),
  ),
];

describeEngines("the client's features together", (engine) => {
  const open = () => migratedClient(engine, declarations, { 'hope-db.config.json': '{ "int64": "string" }' });

  test('an import that nests, upserts and increments hidden 64-bit values in a secondary table', async () => {
    const { db } = await open();
    const [createdAt, total] = [new Date('2001-02-03T04:05:06Z'), '9007199254740993'];
    const account = await db.unscoped().$transaction(async (tx) => {
      const app = tx.as({ tenant: '9007199254740995' });
      const entries = { create: [{ code: 'a', total, whole: total, createdAt, version: 4 }] };
      const { id } = await app.account.create({ entries }, { keepStamps: true });
      const rows = ['a', 'b'].map((code) => ({ code, accountId: id, total, createdAt }));
      await tx.as({ tenant: 2 }).entry.upsertMany([{ code: 'a', total: '1' }], { on: ['code'] });
      await app.entry.upsertMany(rows, { on: ['code'], keepStamps: true });
      await app.entry.updateMany(
        { where: { account: { id } } },
        { total: { increment: '2' }, whole: { decrement: 1 } },
      );
      return app.account.update(id, { seats: 1 }, { with: { entries: { reveal: ['total'] } } });
    });
    expect(account).not.toHaveProperty('token');
    expect(account.entries).toMatchObject([
      { code: 'a', total: '9007199254740995', whole: '9007199254740992', createdAt, version: '6' },
      { code: 'b', total: '9007199254740995', whole: null, createdAt, version: '1' },
    ]);
    expect(await db.as({ tenant: 2 }).entry.find({ select: ['total'] })).toEqual([{ total: '1' }]);
  });

  test("below a shared row, an unscoped update holds a new row's references to that row's tenant", async () => {
    const { db } = await open();
    const [one, two] = [await db.as({ tenant: 1 }).account.create({}), await db.as({ tenant: 2 }).account.create({})];
    const createFor = (accountId: string) =>
      db.unscoped().account.update(one.id, {
        topics: { create: [{ entries: { create: [{ tenantId: 2, accountId }] } }] },
      });
    await expect(createFor(one.id)).rejects.toMatchObject({ name: 'ForeignKeyViolationError' });
    await createFor(two.id);
    expect(await db.unscoped().entry.find()).toMatchObject([{ tenantId: '2', accountId: two.id }]);
  });

  test('an error that is logged shows no hidden value of the row that broke a constraint', async () => {
    const { account } = (await open()).db.as({ tenant: 1 });
    const token = 'swordfish';
    await account.create({ name: 'taken', token });
    const { id } = await account.create({ name: 'free', token });
    for (const [values, name] of [
      [{ seats: -1 }, 'CheckViolationError'],
      [{ name: 'taken' }, 'UniqueViolationError'],
    ] as const) {
      const error = await account.update(id, values).catch((thrown: unknown) => thrown);
      expect(error).toMatchObject({ name });
      expect.soft(inspect(error, { depth: null })).not.toContain(token);
    }
  });
});
