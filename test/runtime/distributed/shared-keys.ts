import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { connect } from '../../../src/runtime/index.js';
import type { DatabaseTypes } from '../generated/index.js';
import type { Store } from '../store.js';

const ambiguous = { name: 'ScopeError', message: expect.stringContaining('several tenants have a row of') };

/** Both tenants have a member, an author, an article and a tag with the key 1. Only Bob has the member 2. */
export function sharedKeys(store: Store): void {
  beforeEach(async () => {
    for (const [client, name] of [
      [store.ann, 'ann'],
      [store.bob, 'bob'],
    ] as const) {
      await client.member.create({ id: 1n, email: `${name}@x`, biography: name });
      await client.author.create({ id: 1n, name });
      await client.tag.create({ id: 1n, name });
      await client.article.create({ id: 1n, title: name, authorId: 1n, tags: { add: [1n] } });
    }
    await store.bob.member.create({ id: 2n, email: 'two@x', biography: 'two' });
  });

  const profiles = async (): Promise<string[]> => {
    const rows = await store.raw.query('SELECT * FROM member_profile ORDER BY id, tenant_id');
    return rows.map((row) => `${row.id} of ${row.tenant_id}: ${row.biography} ${row.visits}`);
  };

  test("a tenant's writes leave alone the secondary row of another's key", async () => {
    const { ann } = store;
    await ann.member.update(1n, { biography: 'a', visits: { increment: 1 } });
    await ann.member.updateMany({ all: true }, { visits: { increment: 1 } });
    await ann.member.upsertMany([{ id: 1n, email: 'ann@x', biography: 'b' }]);
    await ann.$kysely
      .updateTable('member')
      .set((eb) => ({ visits: eb('visits', '+', 1) }))
      .execute();
    expect(await ann.member.find()).toMatchObject([{ biography: 'b', visits: 3 }]);
    expect(await profiles()).toEqual(['1 of 1: b 3', '1 of 2: bob 0', '2 of 2: two 0']);
    await ann.member.purge(1n);
    expect(await profiles()).toEqual(['1 of 2: bob 0', '2 of 2: two 0']);
  });

  test('an unscoped call refuses a key that two tenants have, even if one row is deleted', async () => {
    const { member, author } = store.db.unscoped();
    const before = await profiles();
    await store.ann.author.delete(1n);
    const calls = [
      () => member.get(1n),
      () => member.update(1n, { biography: 'x' }),
      () => member.delete(1n),
      () => member.purge(1n),
      () => author.get(1n),
      () => author.restore(1n),
      () => author.update(1n, { articles: { set: [] } }),
    ];
    for (const call of calls) await expect(call()).rejects.toMatchObject(ambiguous);
    expect(await profiles()).toEqual(before);
    expect(await member.count()).toBe(3);
    await expect(member.get(1n)).rejects.toThrow('use db.as({ tenant })');
    expect(await store.db.as({ tenant: 2 }).member.get(1n)).toMatchObject({ biography: 'bob' });
  });

  test('an unscoped call finds the tenant of a key that only one has', async () => {
    const all = store.db.unscoped();
    expect(await all.$transaction((tx) => tx.member.get(2n, { lock: true }))).toMatchObject({ tenantId: 2n });
    expect(await all.member.update(2n, { visits: { increment: 5 } })).toMatchObject({ biography: 'two', visits: 5 });
    await expect(all.member.update(2n, { age: 30 }, { version: 0 })).rejects.toMatchObject({
      name: 'StaleVersionError',
    });
    await all.member.delete(2n);
    expect(await all.member.get(2n)).toBeUndefined();
    expect(await all.member.restore(2n)).toMatchObject({ deleted: false });
    expect(await all.member.get(3n)).toBeUndefined();
    await expect(all.member.update(3n, { age: 30 })).rejects.toMatchObject({ name: 'NotFoundError' });
  });

  test('unscoped bulk writes change the rows that match, and not those with their keys', async () => {
    const { member } = store.db.unscoped();
    expect(await member.updateMany({ where: { biography: 'ann' } }, { visits: 7 })).toBe(1);
    expect(await member.updateMany({ all: true }, { visits: { increment: 1 } })).toBe(3);
    await member.upsertMany(
      [1n, 2n].map((tenantId) => ({ id: 1n, tenantId, email: 'x@x', biography: `t${tenantId}` })),
    );
    await member.upsert({ id: 2n, tenantId: 1n, email: 'new@x', biography: 'new' });
    expect(await profiles()).toEqual(['1 of 1: t1 8', '1 of 2: t2 1', '2 of 1: new 0', '2 of 2: two 1']);
    expect(await member.purgeMany({ where: { biography: { in: ['t1', 'two'] } } })).toBe(2);
    expect(await profiles()).toEqual(['1 of 2: t2 1', '2 of 1: new 0']);
  });

  test('unscoped writes filter by relations, and unscoped reads load them for any number of rows', async () => {
    const { article, author, country, member } = store.db.unscoped();
    await country.createMany([{ code: 'DE' }, { code: 'FR' }]);
    expect(await author.updateMany({ where: { articles: { some: { title: 'bob' } } } }, { countryId: 'DE' })).toBe(1);
    expect(await country.updateMany({ where: { author: { some: { name: 'bob' } } } }, { name: 'x' })).toBe(1);
    expect(await country.deleteMany({ where: { author: { none: {} } } })).toBe(1);
    expect(await article.updateMany({ where: { tags: { some: { name: 'ann' } } } }, { likes: { increment: 1 } })).toBe(
      1,
    );

    const ids = Array.from({ length: 300 }, (_, at) => BigInt(at + 10));
    const rows = [1n, 2n].flatMap((tenantId) => ids.map((id) => ({ id, tenantId })));
    await author.createMany(rows);
    await article.createMany(rows.map((row) => ({ ...row, title: 'x', authorId: row.id })));
    await member.createMany(rows.map((row) => ({ ...row, email: `${row.id}@x` })));
    const found = await author.find({ where: { id: { gte: 10 } }, with: { articles: true } });
    expect(found.map(({ articles }) => articles.map(({ id, tenantId }) => ({ id, tenantId })))).toEqual(
      found.map(({ id, tenantId }) => [{ id, tenantId }]),
    );
    expect([found.length, await member.updateMany({ all: true }, { visits: 1 })]).toEqual([600, 603]);
  });

  test('an unscoped scroll visits both rows of a key', async () => {
    const seen: unknown[] = [];
    let after: string | undefined;
    do {
      const slice = await store.db.unscoped().member.scroll({ size: 1, after });
      seen.push(...slice.rows.map((row) => row.biography));
      after = slice.next;
    } while (after);
    expect(seen).toEqual(['ann', 'bob', 'two']);
  });

  test("an unscoped nested write takes a key for that of its parent's tenant", async () => {
    const { article } = store.db.unscoped();
    const options = { with: { tags: true } } as const;
    const created = await article.create({ id: 5n, tenantId: 2n, title: 'x', tags: { add: [1n] } }, options);
    expect(created.tags).toMatchObject([{ name: 'bob' }]);
    expect((await article.update(5n, { tags: { remove: [1n] } }, options)).tags).toEqual([]);
    expect(await store.db.unscoped().articleTag.count()).toBe(2);
  });

  test('unscoped $kysely joins, groups and upserts within each tenant', async () => {
    const { $kysely } = store.db.unscoped();
    const pairs = await $kysely
      .selectFrom('author')
      .leftJoin('article', 'article.authorId', 'author.id')
      .innerJoin('articleTag', 'articleTag.articleId', 'article.id')
      .select((eb) => ['author.name', eb.fn.max('article.title').as('title'), eb.fn.countAll().as('count')])
      .groupBy('author.id')
      .orderBy('author.name')
      .execute();
    expect(pairs).toEqual(['ann', 'bob'].map((name) => ({ name, title: name, count: 1n })));
    await $kysely
      .insertInto('author')
      .values({ id: 1n, tenantId: 2n, name: 'x' })
      .onConflict((conflict) => conflict.column('id').doUpdateSet({ name: 'robert' }))
      .execute();
    expect(await store.db.unscoped().author.find()).toMatchObject([{ name: 'ann' }, { name: 'robert' }]);
  });

  test('a client that was generated before the switch finds it out', async () => {
    const { distribute: _, ...before } = store.definition;
    const db = await connect<DatabaseTypes>({ ...before, format: 2 }, store.raw.appUrl);
    onTestFinished(() => db.close());
    const { member } = db.as({ tenant: 1n });
    await member.update(1n, { biography: 'old' });
    await member.create({ id: 2n, email: 'two@x', biography: 'client' });
    expect(await profiles()).toEqual(['1 of 1: old 0', '1 of 2: bob 0', '2 of 1: client 0', '2 of 2: two 0']);
    await expect(db.unscoped().member.get(1n)).rejects.toMatchObject(ambiguous);
  });
}
