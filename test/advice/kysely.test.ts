import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import type { Client } from '../runtime/generated/index.js';
import { untyped, useStoreDatabase } from '../runtime/store.js';
import { migratedClient } from '../support/client.js';
import { mysql, sqlite } from '../support/engines.js';
import { entity, field } from '../support/proto.js';

type Query = { execute(): Promise<unknown> };
type Builder = Client['$kysely'];

/** The tenant has a note `a`, with the id 1, and a product `Lamp`, with the id 1. Another tenant has a note too. */
type Row = [hint: string, wrong: (db: Builder) => Query, right: (app: Client) => Promise<unknown>, gives: object];

const notes = (db: Builder) => db.selectFrom('note').select('name');
const own = [{ name: 'a' }];
const raw = (db: Builder, statement: ReturnType<typeof sql>): Query => ({ execute: () => statement.execute(db) });
const numbers = (length: number): number[] => Array.from({ length }, (_, index) => index);
const copyInto = (db: Builder) => db.insertInto('event').columns(['name']).returning('name');
const merge = (db: Builder) =>
  db.mergeInto('note').using('product', 'product.id', 'note.productId').whenMatched().thenUpdateSet({ name: 'b' });
const member = { email: 'a@x', biography: 'Born' };
const renameNotes = (db: Builder) => db.updateTable('note').from('product').set({ name: 'b' }).returning('note.name');
const withNotes = (db: Builder) => db.with('n', (inner) => inner.selectFrom('note').select('name'));

const rows: Row[] = [
  ['use upsert, or', merge, (app) => app.note.upsert({ id: 1, name: 'b' }), { id: 1n, name: 'b' }],
  [
    'or insertInto with onConflict',
    merge,
    ({ $kysely }) =>
      $kysely
        .insertInto('note')
        .values({ id: 1, name: 'b' })
        .onConflict((conflict) => conflict.column('id').doUpdateSet({ name: 'b' }))
        .returning(['id', 'name'])
        .execute(),
    [{ id: 1n, name: 'b' }],
  ],
  [
    "anyone's row (use upsert)",
    (db) => db.replaceInto('note').values({ id: 1, name: 'b' }),
    (app) => app.note.upsert({ id: 1, name: 'b' }),
    { id: 1n, name: 'b' },
  ],
  [
    'embed a query built with selectFrom',
    (db) => raw(db, sql`select name from ${sql.table('note')}`),
    async ({ $kysely }) => (await sql`select name from ${notes($kysely)}`.execute($kysely)).rows,
    own,
  ],
  [
    'in the place of a table (build it with selectFrom',
    (db) => db.selectFrom(sql`(select name from NOTE)`.as('n')).selectAll(),
    ({ $kysely }) => $kysely.selectFrom(notes($kysely).as('n')).selectAll().execute(),
    own,
  ],
  [
    'in the place of rows (build it with selectFrom)',
    (db) => copyInto(db).expression(sql`select name from NOTE`),
    ({ $kysely }) => copyInto($kysely).expression(notes($kysely)).execute(),
    own,
  ],
  [
    'has secondary tables (use the repository)',
    (db) => db.insertInto('member').values(member).orIgnore(),
    (app) => app.member.upsert(member, { on: ['email'] }),
    member,
  ],
  [
    'in a secondary table (use the repository)',
    (db) =>
      db
        .insertInto('member')
        .values({ email: 'a@x' })
        .onConflict((conflict) => conflict.column('email').doUpdateSet({ biography: 'Born' })),
    (app) => app.member.upsert(member, { on: ['email'] }),
    member,
  ],
  [
    'only some have own (use createMany)',
    (db) => db.insertInto('defaulted').values([{ own: 'given' }, { flag: true }]),
    async ({ defaulted }) => {
      await defaulted.createMany([{ own: 'given' }, { flag: true }]);
      return defaulted.find({ orderBy: { own: 'asc' } });
    },
    [{ own: 'given' }, { own: 'own' }],
  ],
  [
    'to be generated (use createMany)',
    (db) => db.insertInto('byUuid').columns(['name']).expression(notes(db)),
    async ({ byUuid, $kysely }) => {
      await byUuid.createMany(await notes($kysely).execute());
      return byUuid.find();
    },
    [{ id: expect.any(String), name: 'a' }],
  ],
  [
    'put its table before it',
    (db) => renameNotes(db).where('id', '=', 1n),
    ({ $kysely }) => renameNotes($kysely).where('note.id', '=', 1n).execute(),
    [{ name: 'b' }],
  ],
  [
    'keep one of them',
    (db) =>
      withNotes(db)
        .insertInto('member')
        .columns(['email'])
        .expression(withNotes(db).selectFrom('n').select(sql`name || '@x'`.as('email'))),
    ({ $kysely }) =>
      $kysely
        .insertInto('member')
        .columns(['email'])
        .expression(withNotes($kysely).selectFrom('n').select(sql`name || '@x'`.as('email')))
        .returning('email')
        .execute(),
    [{ email: 'a@x' }],
  ],
  [
    'give one an alias',
    (db) => db.selectFrom(['note', 'note']).select('note.name'),
    ({ $kysely }) => $kysely.selectFrom(['note', 'note as other']).select('other.name').execute(),
    own,
  ],
  [
    'give it a plain alias, of a name that no table has',
    (db) => db.selectFrom(sql`${notes(db)}`.as<'note'>(sql`NOTE`)).selectAll(),
    ({ $kysely }) => $kysely.selectFrom(notes($kysely).as('mine')).selectAll().execute(),
    own,
  ],
  [
    'tables know their own schema',
    (db) => db.selectFrom('main.note' as 'note').selectAll(),
    ({ $kysely }) => notes($kysely).execute(),
    own,
  ],
  [
    'tables go by the names of their repositories',
    (db) => db.selectFrom('NOTE' as 'note').selectAll(),
    ({ $kysely }) => notes($kysely).execute(),
    own,
  ],
  [
    'under db.as({ tenant }), give it a value',
    (db) => db.updateTable('note').set({ productId: sql`1` }),
    ({ $kysely }) => $kysely.updateTable('note').set({ productId: 1 }).returning('productId').execute(),
    [{ productId: 1n }],
  ],
  [
    'or read it from the key of product',
    (db) => db.updateTable('note').set({ productId: sql`(select min(ID) from PRODUCT)` }),
    ({ $kysely }) =>
      $kysely
        .updateTable('note')
        .set({ productId: $kysely.selectFrom('product').select('id').limit(1) })
        .returning('productId')
        .execute(),
    [{ productId: 1n }],
  ],
  [
    'the "in" list of a column may have any number',
    (db) => notes(db).where(sql<boolean>`id in (${sql.join(numbers(33_000))})`),
    ({ $kysely }) => notes($kysely).where('id', 'in', numbers(33_000).map(BigInt)).execute(),
    own,
  ],
  [
    'cannot be split; read those values first',
    (db) => db.insertInto('event').values([{ name: notes(db) }, ...numbers(33_000).map(() => ({ name: 'b' }))]),
    async ({ $kysely }) => {
      const values = [...(await notes($kysely).execute()), ...numbers(33_000).map(() => ({ name: 'b' }))];
      return $kysely.insertInto('event').values(values).execute();
    },
    [{ numInsertedOrUpdatedRows: 33_001n }],
  ],
  [
    'use "in", or combine the terms in groups',
    (db) => notes(db).where((eb) => eb.or(numbers(20_000).map((id) => eb('id', '=', BigInt(id))))),
    ({ $kysely }) =>
      notes($kysely)
        .where((eb) =>
          eb.or(numbers(200).map((group) => eb.or(numbers(100).map((id) => eb('id', '=', BigInt(group * 100 + id)))))),
        )
        .execute(),
    own,
  ],
];

describe.runIf(sqlite.available)('$kysely on sqlite', () => {
  const store = useStoreDatabase(sqlite)();

  test.each(rows)('%s', async (hint, wrong, right, gives) => {
    const { ann, bob } = store;
    await untyped(ann.product, 'create', { id: 1, title: 'Lamp' });
    await ann.note.create({ id: 1, name: 'a' });
    const theirs = await bob.note.create({ id: 2, name: 'theirs' });
    await expect(wrong(ann.$kysely).execute()).rejects.toThrow(hint);
    expect(await right(ann)).toMatchObject(gives);
    expect(await bob.note.find()).toEqual([theirs]);
  });
});

test.runIf(mysql.available)('what MySQL cannot do in one statement is done as advised', async () => {
  const { db } = await migratedClient(mysql, [
    entity('Pair', 'wires: [IDENTIFIABLE, TENANTABLE]', field('string a = 1'), field('string b = 2')),
    entity('Event', 'wires: [NONE]', field('string name = 1')),
  ]);
  const { $kysely, pair, event } = db.as({ tenant: 1 });

  const keyless = $kysely.insertInto('event').values({ name: 'a' }).returningAll();
  await expect(keyless.execute()).rejects.toThrow('has none on INSERT (use the repository)');
  expect(await event.create({ name: 'a' })).toEqual({ name: 'a' });

  const values = { id: 1n, a: 'left', b: 'right' };
  const upsert = $kysely.insertInto('pair').values(values).onDuplicateKeyUpdate({ a: 'left' }).returningAll();
  await expect(upsert.execute()).rejects.toThrow("anyone's row (use upsert)");
  expect(await pair.upsert(values)).toMatchObject(values);

  const swap = $kysely.updateTable('pair').set({ a: sql.ref('b'), b: sql.ref('a') });
  await expect(swap.execute()).rejects.toThrow('read the values first');
  const { a, b } = await $kysely.selectFrom('pair').selectAll().executeTakeFirstOrThrow();
  await $kysely.updateTable('pair').set({ a: b, b: a }).execute();
  expect(await pair.find()).toMatchObject([{ a: 'right', b: 'left' }]);
});
