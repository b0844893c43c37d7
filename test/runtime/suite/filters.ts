import { describe, expect, test } from 'vitest';
import { skip } from '../generated/index.js';
import { collect, invalid, type Store, untyped } from '../store.js';

const idsOf = async (rows: Promise<readonly { id: bigint }[]>) => (await rows).map(({ id }) => Number(id));

export function filters(store: Store) {
  /** Eve follows Ada. Article 1 is Ada's, 2 is Eve's, and 3 has no author, tag or comment. */
  async function blog() {
    const { ann } = store;
    await ann.author.createMany([
      { id: 1, name: 'Ada', verified: true, passwordHash: 'h1' },
      { id: 2, name: 'Eve', passwordHash: 'h2' },
    ]);
    await ann.follow.create({ id: 1, followerId: 2, followedId: 1 });
    await ann.article.createMany([
      { id: 1, title: 'a', authorId: 1 },
      { id: 2, title: 'b', authorId: 2 },
      { id: 3, title: 'c' },
    ]);
    await ann.tag.createMany([
      { id: 1, name: 'db' },
      { id: 2, name: 'js' },
    ]);
    await ann.articleTag.createMany([
      { articleId: 1, tagId: 1 },
      { articleId: 1, tagId: 2 },
      { articleId: 2, tagId: 2 },
    ]);
    await ann.comment.createMany([
      { id: 1, articleId: 1, body: 'good', authorId: 2 },
      { id: 2, articleId: 2, body: 'good' },
      { id: 3, articleId: 2 },
    ]);
    return ann;
  }

  describe('on relations', () => {
    test('to-one, some, every and none, also under not', async () => {
      const { article } = await blog();
      const cases = [
        [{ author: { verified: true } }, [1]],
        [{ author: null }, [3]],
        [{ not: { author: null } }, [1, 2]],
        [{ not: { author: { verified: true } } }, [2, 3]],
        [{ tags: { some: { name: 'js' } } }, [1, 2]],
        [{ tags: { every: { name: 'js' } } }, [2, 3]],
        [{ tags: { some: {}, none: { name: 'db' } } }, [2]],
        [{ comments: { none: {} } }, [3]],
        [{ comments: { every: {} } }, [1, 2, 3]],
        [{ comments: { every: { body: 'good' } } }, [1, 3]],
        [{ not: { comments: { every: { body: 'good' } } } }, [2]],
        [{ comments: { every: { id: { in: [] } } } }, [3]],
        [{ or: [{ title: 'c' }, { comments: { some: { author: { name: 'Eve' } } } }] }, [1, 3]],
        [{ author: { followers: { some: { articles: { some: { title: 'b' } } } } } }, [1]],
        [{ author: { following: { some: { name: 'Ada' } } } }, [2]],
      ] as const;
      for (const [where, ids] of cases)
        expect(await idsOf(article.find({ where })), JSON.stringify(where)).toEqual(ids);
      const where = { tags: { some: { name: 'js' } } };
      expect([await article.count({ where }), await article.exists({ where })]).toEqual([2, true]);
      expect(await article.page({ where, size: 1 })).toMatchObject({ total: 2 });
      expect((await article.scroll({ where })).rows).toHaveLength(2);
      expect(await collect(article.stream({ where }))).toHaveLength(2);
    });

    test("a deleted row or link is no relative, but for a client's withDeleted", async () => {
      const ann = await blog();
      await ann.comment.delete(1);
      await ann.follow.delete(1);
      const [silent, followed] = [{ comments: { none: {} } }, { followers: { some: {} } }];
      expect(await idsOf(ann.article.find({ where: silent }))).toEqual([1, 3]);
      expect(await idsOf(ann.article.withDeleted().find({ where: silent }))).toEqual([1, 3]);
      expect(await idsOf(ann.withDeleted().article.find({ where: silent }))).toEqual([3]);
      expect(await ann.author.count({ where: followed })).toBe(0);
      expect(await ann.withDeleted().author.count({ where: followed })).toBe(1);
    });

    test('a client with no tenant cannot ask about rows that have one', async () => {
      const asking = store.db.country.count({ where: { author: { some: {} } } });
      await expect(asking).rejects.toMatchObject({ name: 'ScopeError' });
    });

    test('a composite reference matches by all of its parts', async () => {
      const { line, shipment } = store.ann;
      await line.createMany([
        { orderNumber: 1, position: 1, name: 'a' },
        { orderNumber: 1, position: 2, name: 'b' },
        { orderNumber: 2, position: 2, name: 'a' },
      ]);
      await shipment.create({ lineOrderNumber: 1, linePosition: 2 });
      expect(await shipment.count({ where: { line: { name: 'a' } } })).toBe(0);
      expect(await line.deleteMany({ where: { shipment: { none: {} } } })).toBe(2);
      expect(await line.find()).toMatchObject([{ name: 'b' }]);
    });

    test('a write within one table chooses its rows before it changes any', async () => {
      const { category } = store.ann;
      for (const id of [1, 2, 3, 4]) await category.create({ id, name: 'old', parentId: id > 1 ? id - 1 : null });
      const where = { or: [{ id: 1 }, { parent: { name: 'new' } }] };
      expect(await category.updateMany({ where }, { name: 'new' })).toBe(1);
      expect(await category.deleteMany({ where: { parent: { name: 'old' } } })).toBe(2);
      expect(await idsOf(category.find())).toEqual([1, 2]);
    });

    test('they go 8 deep', async () => {
      const { author } = await blog();
      const chain = (length: number): object =>
        length === 0 ? { name: 'Ada' } : { [length % 2 ? 'following' : 'followers']: { some: chain(length - 1) } };
      expect(await author.count({ where: chain(8) })).toBe(1);
      await expect(author.count({ where: chain(9) })).rejects.toThrow('goes through more than 8 relations');
      const negate = (times: number, where: object): object => (times ? negate(times - 1, { not: where }) : where);
      expect(await author.count({ where: negate(42, chain(8)) })).toBe(1);
      await expect(author.count({ where: negate(43, chain(8)) })).rejects.toThrow('more than 50 deep');
    });

    test.each([
      [{ author: {} }, 'author'],
      [{ author: 1 }, 'author'],
      [{ author: undefined }, 'author'],
      [{ author: { some: {} } }, 'some'],
      [{ tags: {} }, 'tags'],
      [{ tags: null }, 'tags'],
      [{ tags: { name: 'db' } }, 'tags'],
      [{ tags: { some: undefined } }, 'tags'],
      [{ tags: { none: { name: undefined } } }, 'name'],
      [{ tags: { every: {} } }, 'where'],
      [{ not: { tags: { some: { id: { in: [] } } } } }, 'where'],
    ])('deleteMany refuses %o', async (where, field) => {
      await expect(untyped(store.ann.article, 'deleteMany', { where })).rejects.toMatchObject(invalid(field));
    });
  });

  test('skip leaves a condition out, and never makes an or true', async () => {
    const { article } = await blog();
    const cases = [
      [skip, [1, 2, 3]],
      [{ title: skip, id: { gt: 1, lt: skip } }, [2, 3]],
      [{ and: [skip, { title: 'a' }], or: skip }, [1]],
      [{ or: [skip, { title: skip }, { id: { in: skip } }, { not: { title: skip } }, { title: 'b' }] }, [2]],
      [{ or: [{ title: skip }] }, []],
      [{ not: { title: skip } }, [1, 2, 3]],
      [{ author: { name: skip }, tags: { some: { name: skip } }, comments: { none: skip } }, [1, 2, 3]],
      [{ author: skip, tags: { some: { name: 'db', id: skip } } }, [1]],
    ] as const;
    for (const [where, ids] of cases) expect(await idsOf(article.find({ where }))).toEqual(ids);
    await expect(untyped(article, 'count', { where: { titel: skip } })).rejects.toMatchObject(invalid('titel'));
    await expect(untyped(article, 'count', { where: { id: { les: skip } } })).rejects.toMatchObject(invalid('id'));
    await expect(untyped(article, 'count', { where: { id: { in: [skip] } } })).rejects.toMatchObject(invalid('id'));

    const emptied = [
      skip,
      { title: skip },
      { or: [skip] },
      { not: { or: [skip] } },
      { tags: { none: { name: skip } } },
    ];
    for (const where of emptied) {
      await expect(untyped(article, 'deleteMany', { where })).rejects.toMatchObject(invalid('where'));
      await expect(untyped(article, 'updateMany', { where }, { likes: 1 })).rejects.toMatchObject(invalid('where'));
    }
    expect(await article.deleteMany({ where: { title: 'c', id: skip } })).toBe(1);
  });

  test('a hidden field is filtered by only where it is revealed, and never through a relation', async () => {
    const { author } = await blog();
    const [own, reveal] = [{ passwordHash: 'h1' }, ['passwordHash']] as const;
    const refused = invalid('passwordHash');
    for (const method of ['find', 'findOne', 'count', 'exists', 'page', 'scroll', 'deleteMany']) {
      await expect(untyped(author, method, { where: { or: [{ not: own }] } })).rejects.toMatchObject(refused);
      const through = { where: { following: { some: own } }, reveal };
      await expect(untyped(author, method, through)).rejects.toMatchObject(refused);
    }
    expect(await author.count({ where: own, reveal })).toBe(1);
    expect(await author.updateMany({ where: own, reveal }, { name: 'Ida' })).toBe(1);
  });

  test("a number outside its column's range is compared all the same", async () => {
    const { sample } = store.db;
    await sample.createMany([
      { id: 1, tiny: 127, small: -32_768, medium: 2 ** 31 - 1, big: -(2n ** 63n), positive: 0, huge: 2n ** 64n - 1n },
      { id: 2 },
    ]);
    const beyond = {
      tiny: [-129, 128],
      small: [-32_769, 2 ** 40],
      medium: [-(2 ** 40), 2 ** 31],
      big: [-(2n ** 63n) - 1n, 2n ** 63n],
      positive: [-1, 10n ** 400n],
      huge: [-1, 2n ** 64n],
    };
    for (const [name, [low, high]] of Object.entries(beyond)) {
      const count = (condition: unknown) => sample.count({ where: { [name]: condition } });
      expect(await count({ gt: low, gte: low, lt: high, lte: high, ne: low, notIn: [low, high] }), name).toBe(1);
      const misses = [low, high, { lte: low }, { gte: high }, { in: [low, high, 1] }].map((test) => ({ [name]: test }));
      expect(await sample.count({ where: { or: misses } }), name).toBe(0);
      expect(await sample.count({ where: { not: { or: misses } } }), name).toBe(1);
    }
    expect(await sample.count({ where: { tiny: { in: [128, 127] } } })).toBe(1);

    const { line } = store.ann;
    const key = { orderNumber: 1, position: 2 ** 40 };
    expect([await line.get(key), await sample.get(2n ** 63n)]).toEqual([undefined, undefined]);
    await expect(line.update(key, { name: 'a' })).rejects.toMatchObject({ name: 'NotFoundError' });
    await expect(line.delete(key)).rejects.toMatchObject({ name: 'NotFoundError' });
    await expect(line.create(key)).rejects.toMatchObject(invalid('position'));
  });
}
