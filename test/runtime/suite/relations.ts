import { expect, test } from 'vitest';
import { ScopeError } from '../../../src/runtime/index.js';
import type { Client } from '../generated/index.js';
import { invalid, type Store, untyped } from '../store.js';
import { extremes } from './values.js';

/** Eve wrote A and B, and nobody C. A has three comments and two tags, and B has one of each. */
async function blog(app: Client, from = 0n): Promise<void> {
  const id = (number: number): bigint => from + BigInt(number);
  await app.author.createMany([
    { id: id(1), name: 'Eve' },
    { id: id(2), name: 'Max' },
  ]);
  await app.article.createMany([
    { id: id(1), title: 'A', authorId: id(1) },
    { id: id(2), title: 'B', authorId: id(1) },
    { id: id(3), title: 'C' },
  ]);
  await app.comment.createMany(
    ['a1', 'a2', 'a3', 'b1'].map((body, at) => ({
      id: id(at + 1),
      body,
      articleId: id(at < 3 ? 1 : 2),
      authorId: id(2),
    })),
  );
  await app.tag.createMany(['db', 'js'].map((name, at) => ({ id: id(at + 1), name })));
  await app.articleTag.createMany([
    { articleId: id(1), tagId: id(1) },
    { articleId: id(1), tagId: id(2) },
    { articleId: id(2), tagId: id(2) },
  ]);
}

const everything = { with: { author: true, comments: true, tags: true }, count: ['comments', 'tags'] } as const;

/** What `everything` finds, as "title author comments tags counts" for each article. */
async function outline(articles: Client['article'], more: { lock?: true; limit?: number } = {}): Promise<string[]> {
  return (await articles.find({ ...everything, ...more })).map(({ title, author, comments, tags, $count }) => {
    const lists = [comments.map(({ body }) => body), tags.map(({ name }) => name)].map((list) => `[${list}]`);
    return [title, author?.name ?? '-', ...lists, $count.comments, $count.tags].join(' ');
  });
}

export function relations(store: Store): void {
  /** A locking read joins nothing and a short one packs the tags, so they take other statements to the same rows. */
  async function expectOutline(app: Client, expected: string[]): Promise<void> {
    expect(await outline(app.article)).toEqual(expected);
    expect(await outline(app.article, { limit: 10 })).toEqual(expected);
    expect(await app.$transaction((tx) => outline(tx.article, { lock: true }))).toEqual(expected);
  }

  test('every read gives related rows as their own repositories do', async () => {
    const { article, author, comment, tag } = store.ann;
    await blog(store.ann);
    await expectOutline(store.ann, ['A Eve [a1,a2,a3] [db,js] 3 2', 'B Eve [b1] [js] 1 1', 'C - [] [] 0 0']);
    const expected = {
      ...(await article.get(1n)),
      author: await author.get(1n),
      comments: await comment.find({ limit: 3 }),
      tags: await tag.find(),
      $count: { comments: 3, tags: 2 },
    };
    expect(await article.get(1n, everything)).toStrictEqual(expected);
    expect(await article.findOne({ where: { title: 'A' }, ...everything })).toStrictEqual(expected);
    expect(await article.page({ size: 1, ...everything })).toMatchObject({ rows: [expected], total: 3 });
    const first = await article.scroll({ size: 1, orderBy: { title: 'asc' }, ...everything });
    expect(first.rows).toStrictEqual([expected]);
    const rest = await article.scroll({
      orderBy: { title: 'asc' },
      after: first.next,
      select: ['id'],
      count: ['tags'],
    });
    expect(rest.rows).toEqual([1, 0].map((tags, at) => ({ id: BigInt(at + 2), $count: { tags } })));
    expect(await article.get(3n, { with: { author: false, tags: undefined } })).toStrictEqual(await article.get(3n));
  });

  test('a filter, order, limit and offset hold for each parent, at any depth', async () => {
    await blog(store.ann);
    const bodies = async (comments: object): Promise<string[]> =>
      (await store.ann.article.find({ with: { comments } })).map((row) => row.comments.map(({ body }) => body).join());
    expect(await bodies({ orderBy: { body: 'desc' }, limit: 2 })).toEqual(['a3,a2', 'b1', '']);
    expect(await bodies({ offset: 1 })).toEqual(['a2,a3', '', '']);
    expect(await bodies({ offset: 1, limit: 1, where: { body: { ne: 'a2' } } })).toEqual(['a3', '', '']);
    expect(await bodies({ where: { article: { title: 'B' } } })).toEqual(['', 'b1', '']);
    expect(await bodies({ limit: 0 })).toEqual(['', '', '']);

    const author = { select: ['name'], count: ['comment'] } as const;
    const comments = { select: ['body'], orderBy: { id: 'desc' }, limit: 1, with: { author } } as const;
    const articles = {
      select: ['title'],
      orderBy: { title: 'desc' },
      limit: 1,
      count: ['tags'],
      with: { comments },
    } as const;
    const max = { name: 'Max', $count: { comment: 4 } };
    expect(await store.ann.tag.find({ select: ['name'], with: { articles } })).toStrictEqual([
      { name: 'db', articles: [{ title: 'A', $count: { tags: 2 }, comments: [{ body: 'a3', author: max }] }] },
      { name: 'js', articles: [{ title: 'B', $count: { tags: 1 }, comments: [{ body: 'b1', author: max }] }] },
    ]);
  });

  test('no two parents share an object', async () => {
    await blog(store.ann);
    const [a, b] = await store.ann.article.find({ with: { tags: true, author: { with: { articles: true } } } });
    expect(a?.author).toEqual(b?.author);
    const parts = (row: typeof a) => [row?.author?.articles[0]?.createdAt, row?.author?.articles, row?.tags.at(-1)];
    expect(parts(a)).toEqual(parts(b));
    expect(new Set([...parts(a), ...parts(b)]).size).toBe(6);
  });

  test("deleted rows are left out, unless it is the client's withDeleted", async () => {
    const { ann } = store;
    await blog(ann);
    await Promise.all([ann.author.delete(1n), ann.comment.delete(2n), ann.tag.delete(1n), ann.article.delete(2n)]);
    await expectOutline(ann, ['A - [a1,a3] [js] 2 1', 'C - [] [] 0 0']);
    expect(await outline(ann.article.withDeleted())).toEqual([
      'A - [a1,a3] [js] 2 1',
      'B - [b1] [js] 1 1',
      'C - [] [] 0 0',
    ]);
    await expectOutline(ann.withDeleted(), ['A Eve [a1,a2,a3] [db,js] 3 2', 'B Eve [b1] [js] 1 1', 'C - [] [] 0 0']);
  });

  test('a deleted link relates nothing, and two links relate a row once', async () => {
    const { ann } = store;
    await blog(ann);
    const followers = (app: Client) =>
      app.author.find({
        select: ['name'],
        with: { followers: { select: ['name'] } },
        count: ['followers', 'following'],
      });
    const follow = { followerId: 2n, followedId: 1n };
    await ann.follow.delete((await ann.follow.create(follow)).id);
    expect((await followers(ann)).flatMap((row) => row.followers)).toEqual([]);
    await ann.follow.create(follow);
    for (const app of [ann, ann.withDeleted()]) {
      expect(await followers(app)).toEqual([
        { name: 'Eve', followers: [{ name: 'Max' }], $count: { followers: 1, following: 0 } },
        { name: 'Max', followers: [], $count: { followers: 0, following: 1 } },
      ]);
    }
  });

  test('rows that point across tenants are not related, even for an unscoped client', async () => {
    await blog(store.ann);
    await blog(store.bob, 10n);
    const crossing = store.raw.run(
      `UPDATE ARTICLE SET AUTHOR_ID = 11 WHERE ID = 3; UPDATE COMMENT SET ARTICLE_ID = 3 WHERE ID = 14;
       INSERT INTO ARTICLE_TAG (ARTICLE_ID, TAG_ID, TENANT_ID) VALUES (3, 11, 1), (3, 1, 2), (3, 12, 2)`,
    );
    if (store.isDistributed) return expect(crossing).rejects.toThrow(/foreign key/i);
    await crossing;
    const anns = ['A Eve [a1,a2,a3] [db,js] 3 2', 'B Eve [b1] [js] 1 1', 'C - [] [] 0 0'];
    const bobs = anns.with(1, 'B Eve [] [js] 0 1');
    await expectOutline(store.ann, anns);
    await expectOutline(store.bob, bobs);
    await expectOutline(store.db.unscoped(), [...anns, ...bobs]);
    await expect(store.db.country.find({ with: { author: true } })).rejects.toThrow(ScopeError);
    await expect(store.db.country.find({ count: ['author'] })).rejects.toThrow(ScopeError);
  });

  test('a relation may have a composite key, or one of text', async () => {
    const { ann, bob } = store;
    await ann.line.createMany([1, 2].map((position) => ({ orderNumber: 7n, position })));
    await ann.shipment.createMany([1n, 2n].map((id) => ({ id, lineOrderNumber: 7n, linePosition: 2 })));
    const shipment = { select: ['id'], limit: 1, with: { line: { select: ['position'] } } } as const;
    expect(await ann.line.find({ select: ['position'], with: { shipment }, count: ['shipment'] })).toEqual([
      { position: 1, shipment: [], $count: { shipment: 0 } },
      { position: 2, shipment: [{ id: 1n, line: { position: 2 } }], $count: { shipment: 2 } },
    ]);
    await ann.country.create({ code: 'nl' });
    await ann.author.create({ name: 'Eve', countryId: 'nl' });
    await bob.author.create({ name: 'Max', countryId: 'nl' });
    const author = { select: ['name'], limit: 5, with: { country: true } } as const;
    expect(await ann.country.get('nl', { select: ['code'], with: { author }, count: ['author'] })).toEqual({
      code: 'nl',
      author: [{ name: 'Eve', country: { code: 'nl', name: null } }],
      $count: { author: 1 },
    });
  });

  test('a chain of to-one relations may be longer than an engine can join', async () => {
    const ids = Array.from({ length: 70 }, (_, at) => BigInt(at + 1));
    await store.ann.category.createMany(ids.map((id) => ({ id, parentId: id > 1n ? id - 1n : null })));
    const options = ids.reduce((parent) => ({ select: ['id'], count: ['category'], with: { parent } }), {});
    const chain = ids.reduce<object | null>(
      (parent, id) => ({ id, parent, $count: { category: id < 70n ? 1 : 0 } }),
      null,
    );
    expect(await untyped(store.ann.category, 'get', 70n, options)).toEqual(chain);
  });

  test("every type's extremes are the same in a related row", async () => {
    const { article, sample } = store.ann;
    for (const row of extremes) await article.create({ title: 'A', sampleId: (await sample.create(row)).id });
    const expected = extremes.map((row) => ({ id: expect.any(BigInt), ...row }));
    const joined = await article.find({ orderBy: { title: 'asc' }, with: { sample: true } });
    expect(joined.map((row) => row.sample)).toStrictEqual(expected);
    for (const limit of [undefined, 1]) {
      const nested = await sample.find({ select: ['id'], with: { article: { limit, with: { sample: true } } } });
      expect(nested.map((row) => row.article[0]?.sample)).toStrictEqual(expected);
    }
  });

  test('a mistake is refused at any depth, though there are no rows', async () => {
    const cyclic = { with: {} };
    cyclic.with = { author: { with: { articles: cyclic } } };
    const mistakes: [options: object, field: string][] = [
      [{ with: ['author'] }, 'with'],
      [{ with: { writer: true } }, 'writer'],
      [{ with: { constructor: true } }, 'constructor'],
      [{ with: { author: 1 } }, 'author'],
      [{ with: { author: { limit: 1 } } }, 'limit'],
      [{ with: { comments: { lock: true } } }, 'lock'],
      [{ with: { comments: { limit: -1 } } }, 'limit'],
      [{ with: { comments: { where: undefined } } }, 'where'],
      [{ with: { author: { with: { articles: { where: { titel: 'A' } } } } } }, 'titel'],
      [{ count: 'comments' }, 'count'],
      [{ count: ['author'] }, 'author'],
      [cyclic, 'with'],
    ];
    for (const [options, field] of mistakes)
      await expect(untyped(store.ann.article, 'find', options)).rejects.toMatchObject(invalid(field));
  });
}
