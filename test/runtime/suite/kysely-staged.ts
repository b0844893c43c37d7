import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { ScopeError } from '../../../src/runtime/index.js';
import { invalid, type Store, skippedByPolicy, uniqueBy } from '../store.js';

/** The writes that take several statements. A member's biography, handle and visits are in a secondary table. */
export function kyselyStaged(store: Store): void {
  const isMysql = store.engine.family === 'mysql';
  const profiles = async (): Promise<number> => (await store.raw.query('SELECT ID FROM MEMBER_PROFILE')).length;

  test('an insert fills the secondary tables, and returns its rows in order', async () => {
    const insert = store.ann.$kysely.insertInto('member');
    const whole = await insert.values({ email: 'a@x' }).returningAll().executeTakeFirstOrThrow();
    expect(whole).toEqual(await store.ann.member.get(whole.id));
    expect(whole).toMatchObject({ tenantId: 1n, createdBy: 11n, visits: 0, biography: null });

    const rows = insert.values((eb) => [
      { id: whole.id + 9n, email: 'b@x', handle: 'b' },
      { id: whole.id + 5n, email: 'c@x', biography: eb.selectFrom('member').select('email') },
    ]);
    expect(await rows.returning(['email as to', 'handle', 'biography']).execute()).toEqual([
      { to: 'b@x', handle: 'b', biography: null },
      { to: 'c@x', handle: null, biography: 'a@x' },
    ]);
    const { insertId, numInsertedOrUpdatedRows } = await insert.values({ email: 'd@x' }).executeTakeFirstOrThrow();
    expect([numInsertedOrUpdatedRows, await profiles()]).toEqual([1n, 4]);
    expect(await store.ann.member.get(insertId ?? 0)).toMatchObject({ email: 'd@x' });
  });

  test("an insert from a query copies the tenant's rows, all or none", async () => {
    const { $kysely, member, note } = store.ann;
    await note.createMany([{ name: 'a@x' }, { name: 'b@x' }]);
    await store.bob.note.create({ name: 'c@x' });
    const insert = $kysely.with('names', (db) => db.selectFrom('note').select('name')).insertInto('member');
    const copy = (handle: 'name' | undefined) =>
      insert
        .columns(['email', 'handle'])
        .expression((eb) => eb.selectFrom('names').select(['name', handle ?? eb.val('same').as('handle')]))
        .execute();
    await expect(copy(undefined)).rejects.toMatchObject({
      name: 'UniqueViolationError',
      fields: uniqueBy(store, 'handle'),
    });
    expect(await member.count()).toBe(0);
    await copy('name');
    expect(await member.find({ orderBy: { email: 'asc' } })).toMatchObject([{ handle: 'a@x' }, { handle: 'b@x' }]);
  });

  test.runIf(store.engine.name === 'mysql')(
    'an upsert with secondary tables is refused without RETURNING',
    async () => {
      const insert = store.ann.$kysely.insertInto('member').values({ email: 'a@x', age: 20 });
      await expect(insert.onDuplicateKeyUpdate({ age: 20 }).execute()).rejects.toThrow(ScopeError);
      expect(await store.ann.member.count()).toBe(0);
    },
  );

  test("an upsert gives a new row its secondary rows, and neither changes nor returns another tenant's", async (t) => {
    t.skip(store.engine.name === 'mysql', 'MySQL has no RETURNING');
    const upsert = ({ $kysely }: Store['ann'], age: number) => {
      const insert = $kysely.insertInto('member').values({ email: 'a@x', age }).returning(['age', 'visits']);
      if (isMysql) return insert.onDuplicateKeyUpdate({ age }).execute();
      return insert.onConflict((oc) => oc.column('email').doUpdateSet({ age })).execute();
    };
    expect(await upsert(store.ann, 20)).toEqual([{ age: 20, visits: 0 }]);
    expect(await upsert(store.ann, 30)).toEqual([{ age: 30, visits: 0 }]);
    const bobs = store.isDistributed ? [{ age: 40, visits: 0 }] : [];
    expect(await upsert(store.bob, 40).catch(skippedByPolicy)).toEqual(bobs);
    expect([await profiles(), await store.ann.member.find()]).toMatchObject([
      1 + bobs.length,
      [{ age: 30, version: 1n }],
    ]);
    const secondary = store.ann.$kysely.insertInto('member').values({ email: 'a@x', handle: 'a' });
    await expect(secondary.onConflict((oc) => oc.doNothing()).execute()).rejects.toThrow(ScopeError);
  });

  test("an update of secondary columns reads each row as it was, and keeps to the tenant's live rows", async () => {
    const { $kysely, member } = store.ann;
    await member.createMany(['a', 'b', 'gone'].map((name) => ({ email: `${name}@x`, handle: name, secret: 's' })));
    await member.deleteMany({ where: { handle: 'gone' } });
    await store.bob.member.create({ email: 'other@x' });
    const update = $kysely.updateTable('member as m');
    expect(await update.set({ biography: 'plain' }).executeTakeFirst()).toMatchObject({ numUpdatedRows: 2n });
    const swap = update.set((eb) => ({ secret: eb.ref('m.handle'), handle: eb.ref('secret'), visits: sql`1.6` }));
    expect(await swap.where('handle', '=', 'a').returning(['secret', 'handle', 'visits', 'version']).execute()).toEqual(
      [{ secret: 'a', handle: 's', visits: 2, version: 2n }],
    );
    await expect(update.set({ handle: 'x'.repeat(21) }).execute()).rejects.toMatchObject(invalid('handle'));
    await expect(update.set({ biography: 'x', tenantId: sql`2` }).execute()).rejects.toMatchObject(invalid('tenantId'));
    expect(
      await store.db
        .unscoped()
        .withDeleted()
        .member.count({ where: { biography: null } }),
    ).toBe(2);
  });

  test('increments of a secondary column that race are all kept', async () => {
    const { id } = await store.ann.member.create({ email: 'a@x' });
    const visit = store.ann.$kysely.updateTable('member').set((eb) => ({ visits: eb('visits', '+', 1) }));
    await Promise.all(Array.from({ length: 8 }, () => visit.where('id', '=', id).where('visits', '<', 6).execute()));
    expect(await store.ann.member.get(id)).toMatchObject({ visits: 6, version: 6n });
  });

  test('an update reaches a row that hand-written SQL left without its secondary row', async () => {
    await store.raw.run("INSERT INTO MEMBER (EMAIL, TENANT_ID) VALUES ('a@x', 1)");
    await store.ann.$kysely.updateTable('member').set({ handle: 'a' }).execute();
    expect(await store.ann.member.find()).toMatchObject([{ handle: 'a' }]);
  });

  test('updates and deletes return their rows on every engine', async () => {
    const { $kysely, product } = store.ann;
    await product.createMany([{ title: 'Lamp', price: '1.05', grade: 'LOW' }, { title: 'Gone' }]);
    await product.deleteMany({ where: { title: 'Gone' } });
    await store.bob.product.create({ title: 'Other' });
    const raise = $kysely.updateTable('product').set((eb) => ({ price: eb('price', '*', '1.1') }));
    expect(await raise.returning(['price', 'grade']).execute()).toEqual([{ price: '1.16', grade: 'LOW' }]);
    expect(await raise.where('title', '=', 'None').returningAll().execute()).toEqual([]);
    const remove = store.ann.withDeleted().$kysely.deleteFrom('product').returning(['title', 'deletedBy']);
    expect(await remove.execute()).toEqual([{ title: 'Lamp', deletedBy: 11n }]);
  });
}
