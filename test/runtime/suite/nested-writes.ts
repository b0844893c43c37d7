import { expect, test } from 'vitest';
import { invalid, type Store, untyped } from '../store.js';

export function nestedWrites(store: Store): void {
  const makeTags = async (...names: string[]): Promise<bigint[]> => {
    await store.ann.tag.createMany(names.map((name) => ({ name })));
    return (await store.ann.tag.find({ orderBy: { id: 'asc' } })).map(({ id }) => id);
  };
  const tagsOf = async (articleId: bigint): Promise<bigint[]> =>
    (await store.db.unscoped().articleTag.find({ where: { articleId } })).map(({ tagId }) => tagId);

  test('a tree is created with its references, tenant and stamps', async () => {
    const [old = 0n] = await makeTags('old');
    const articles = ['a', 'b'].map((title) => ({
      title,
      comments: { create: [{ body: `${title}1` }, { body: `${title}2` }] },
      tags: { add: [old, String(old)], create: [{ name: title }] },
    }));
    const author = await store.ann.author.create(
      { name: 'Ann', passwordHash: 'secret', articles: { create: articles } },
      { with: { articles: { with: { comments: true, tags: true } } }, count: ['articles'] },
    );
    expect(author).not.toHaveProperty('passwordHash');
    expect(author).toMatchObject({
      $count: { articles: 2 },
      articles: ['a', 'b'].map((title) => ({
        title,
        comments: [1, 2].map((place) => ({ body: title + place, createdBy: 11n, tenantId: 1n })),
        tags: [{ name: 'old' }, { name: title, tenantId: 1n }],
      })),
    });
  });

  test('an error names its place, and nothing is written', async () => {
    const { article, author } = store.ann;
    const [taken = 0n] = await makeTags('taken');
    const loop = { title: 'x', tags: { create: [{ name: 'x', articles: { create: [] as object[] } }] } };
    loop.tags.create[0]?.articles.create.push(loop);
    const refusals: [object, string][] = [
      [{ comments: { create: [{}, { body: 7 }] } }, 'comments.create[1].body'],
      [{ comments: { create: [{ articleId: 1 }] } }, 'comments.create[0].articleId'],
      [{ comments: { create: [{ tenantId: 2 }] } }, 'comments.create[0].tenantId'],
      [{ comments: { create: [null] } }, 'comments.create[0]'],
      [{ tags: { create: [{ name: 'x', articles: { create: [{}] } }] } }, 'tags.create[0].articles.create[0].title'],
      [{ tags: [taken] }, 'tags'],
      [{ tags: { add: taken } }, 'tags.add'],
      [{ tags: { add: [taken, 'abc'] } }, 'tags.add[1]'],
      [{ tags: { remove: [taken] } }, 'tags.remove'],
      [{ tags: { set: [], add: [] } }, 'tags.set'],
      [{ author: { create: [{}] } }, 'author'],
      [loop, 'tags.create[0].articles.create[0].tags.create[0]'],
    ];
    for (const [values, path] of refusals)
      await expect(untyped(article, 'create', { title: 'x', ...values })).rejects.toMatchObject(invalid(path));
    await expect(untyped(article, 'createMany', [{ title: 'x', tags: {} }])).rejects.toThrow('only create and update');
    await expect(
      author.create({ articles: { create: [{ title: 'x', tags: { create: [{ name: 'taken' }] } }] } }),
    ).rejects.toMatchObject({ name: 'UniqueViolationError', entity: 'tag', path: 'articles.create[0].tags.create[0]' });
    expect([await author.count(), await article.count()]).toEqual([0, 0]);
  });

  test("a key that is absent, deleted or another tenant's is not found, also by an unscoped client", async () => {
    const [own = 0n, gone = 0n] = await makeTags('own', 'gone');
    await store.ann.tag.delete(gone);
    const foreign = await store.bob.tag.create({ name: 'foreign' });
    const before = await store.ann.article.create({ title: 'x' });
    for (const { article } of [store.ann.withDeleted(), store.db.unscoped()]) {
      for (const key of [gone, foreign.id, foreign.id + 99n]) {
        const error = { name: 'NotFoundError', entity: 'tag', key, path: 'tags.set[1]' };
        const values = { title: 'y', tags: { set: [own, key] } };
        await expect(article.update(before.id, values)).rejects.toMatchObject(error);
        await expect(untyped(article, 'create', { ...values, tenantId: 1n })).rejects.toMatchObject(error);
      }
    }
    await expect(store.bob.article.update(before.id, { tags: { add: [foreign.id] } })).rejects.toThrow(
      'no such article',
    );
    expect(await store.db.unscoped().article.find()).toEqual([before]);
    expect(await tagsOf(before.id)).toEqual([]);
  });

  test("links are added, removed and set, under their parent's version", async () => {
    const { article } = store.ann;
    const [a = 0n, b = 0n, c = 0n] = await makeTags('a', 'b', 'c');
    const { id, version } = await article.create({ title: 'x', tags: { set: [a] } });
    const updated = await article.update(id, { tags: { add: [a, b], remove: [c] } }, { version, count: ['tags'] });
    expect([Number(updated.version), updated.$count.tags]).toEqual([1, 2]);
    await expect(article.update(id, { tags: { set: [] } }, { version })).rejects.toThrow('has changed');
    await expect(article.update(id, { tags: { add: [a], remove: [a] } })).rejects.toMatchObject(
      invalid('tags.remove[0]'),
    );
    await article.update(id, { likes: { increment: 2 }, tags: { set: [b, c] } });
    expect(await tagsOf(id)).toEqual([b, c]);
    await store.ann.tag.delete(c);
    expect(await article.update(id, { tags: { set: [] } })).toMatchObject({ likes: 2 });
    expect(await tagsOf(id)).toEqual([c]);
  });

  test('a link that has every wire is deleted softly, and can be added again', async () => {
    const { author, follow } = store.ann;
    const fan = await author.create({});
    const star = await author.create({ followers: { add: [fan.id] } });
    const link = { followerId: fan.id, followedId: star.id };
    await author.update(fan.id, { following: { remove: [star.id] } });
    const [deleted] = await follow.withDeleted().find();
    expect(deleted).toMatchObject({ ...link, deleted: true, deletedBy: 11n });
    await author.update(star.id, { followers: { set: [fan.id] } });
    expect(await follow.withDeleted().find()).toMatchObject([deleted, { ...link, deleted: false, createdBy: 11n }]);
  });

  test('children move in and out by their reference, unless it is NOT NULL', async () => {
    const { author, article } = store.ann;
    const [a, b] = [await article.create({ title: 'a' }), await article.create({ title: 'b' })];
    const owners = async () => (await article.find()).map((row) => [row.authorId, Number(row.version)]);
    const one = await author.create({ articles: { add: [a.id] } });
    const two = await author.create({ articles: { add: [b.id] } });
    await author.update(one.id, { articles: { add: [a.id], remove: [b.id] } });
    expect(await owners()).toEqual([
      [one.id, 1],
      [two.id, 1],
    ]);
    await author.update(one.id, { articles: { set: [b.id] } });
    expect(await owners()).toEqual([
      [null, 2],
      [one.id, 2],
    ]);

    const comment = await store.ann.comment.create({ articleId: a.id });
    await article.update(a.id, { comments: { set: [comment.id], create: [{ body: 'more' }] } });
    await expect(untyped(article, 'update', a.id, { comments: { remove: [comment.id] } })).rejects.toThrow(
      'comments.remove[0] cannot be removed, since comment.articleId must not be null',
    );
    await expect(article.update(a.id, { comments: { set: [] } })).rejects.toMatchObject(invalid('comments.set'));
    const twice = ['c', 'd'].map((title) => ({ title, comments: { add: [comment.id] } }));
    await expect(author.create({ articles: { create: twice } })).rejects.toMatchObject(
      invalid('articles.create[1].comments.add[0]'),
    );
    expect(await store.ann.comment.count({ where: { articleId: a.id } })).toBe(2);
  });

  test("an unscoped client's children take their parent's tenant", async () => {
    const all = store.db.unscoped();
    const articles = { create: [{ title: 'x', tags: { create: [{ name: 'x' }] } }] };
    await all.country.create({ code: 'nz', author: { create: [1n, 2n].map((tenantId) => ({ tenantId, articles })) } });
    for (const rows of [await all.article.find(), await all.tag.find(), await all.articleTag.find()])
      expect(rows.map(({ tenantId }) => tenantId)).toEqual([1n, 2n]);
    const [{ id = 0n } = {}] = await store.bob.article.find();
    await all.article.update(id, { comments: { create: [{}] } });
    await expect(
      untyped(all.article, 'update', id, { comments: { create: [{ tenantId: 1n }] } }),
    ).rejects.toMatchObject(invalid('comments.create[0].tenantId'));
    expect(await all.comment.find()).toMatchObject([{ tenantId: 2n }]);
    await store.ann.country.update('nz', { author: { set: [] } });
    expect((await all.author.find()).map(({ countryId }) => countryId)).toEqual([null, 'nz']);
  });

  test('a failed write undoes only itself in a transaction', async () => {
    await store.ann.$transaction(async (tx) => {
      await tx.tag.create({ name: 'a' });
      await expect(tx.article.create({ title: 'lost', tags: { create: [{ name: 'a' }] } })).rejects.toThrow('the same');
      await tx.line.create({ orderNumber: 1, position: 2, shipment: { create: [{}] } });
    });
    expect(await store.ann.article.count()).toBe(0);
    expect(await store.ann.shipment.count({ where: { line: { position: 2 } } })).toBe(1);
  });
}
