import { expect, test } from 'vitest';
import { NotFoundError, StaleVersionError } from '../../../src/runtime/index.js';
import { invalid, type Store, untyped } from '../store.js';

export function increments(store: Store): void {
  test.each([
    ['tiny', 126, 1, 127],
    ['medium', -(2 ** 31) + 1, -1, -(2 ** 31)],
    ['big', 2n ** 63n - 2n, 1n, 2n ** 63n - 1n],
    ['big', -1n, 1n - 2n ** 63n, -(2n ** 63n)],
    ['huge', 2n ** 64n - 2n, 1n, 2n ** 64n - 1n],
    ['huge', 1n, -1n, 0n],
    ['narrow', '99999999999.9998', '0.0001', '99999999999.9999'],
    ['wide', `-${'9'.repeat(28)}.9999999998`, '-0.0000000001', `-${'9'.repeat(28)}.9999999999`],
    ['real', 0, Number.MAX_VALUE, Number.MAX_VALUE],
  ])('%s goes exactly from %s by %s to its limit, and no further', async (name, start, amount, end) => {
    const { sample } = store.db;
    await untyped(
      sample,
      'createMany',
      [1, 2].map((id) => ({ id, [name]: start })),
    );
    const change = { [name]: { increment: amount } };
    expect(await untyped(sample, 'update', 1, change)).toHaveProperty(name, end);
    await expect(untyped(sample, 'update', 1, change)).rejects.toMatchObject(invalid(name));
    await expect(untyped(sample, 'updateMany', { all: true }, change)).rejects.toMatchObject(invalid(name));
    expect(await untyped(sample, 'updateMany', { where: { id: 2 } }, change)).toBe(1);
    expect(await sample.find()).toMatchObject([{ [name]: end }, { [name]: end }]);
    expect(await untyped(sample, 'update', 1, { [name]: { decrement: amount } })).toHaveProperty(name, start);
  });

  test('an increment is an update like any other, and leaves a NULL', async () => {
    const { product } = store.ann;
    const { id } = await product.create({ title: 'a', price: '0.10' });
    const empty = await product.create({ title: 'b', stock: 1 });
    const bobs = await store.bob.product.create({ title: 'a' });
    const change = { price: { increment: '0.2' }, stock: { decrement: 2 }, title: 'c' };
    expect(await product.update(id, change, { version: 0 })).toMatchObject({ price: '0.30', stock: 5, version: 1n });
    await expect(product.update(id, change, { version: 0 })).rejects.toThrow(StaleVersionError);
    await expect(product.update(bobs.id, change)).rejects.toThrow(NotFoundError);
    expect(await product.update(empty.id, change)).toMatchObject({ price: null, stock: -1, title: 'c' });
    expect(await product.updateMany({ all: true }, change)).toBe(2);
    expect(await product.find()).toMatchObject([
      { price: '0.50', stock: 3, version: 2n },
      { price: null, stock: -3, version: 2n },
    ]);
    expect(await store.bob.product.find()).toEqual([bobs]);
  });

  test("the sum must keep the field's rules", async () => {
    const { member } = store.ann;
    const { id } = await member.create({ email: 'a@x', age: 18 });
    await expect(member.update(id, { age: { decrement: 1 } })).rejects.toThrow(
      'must be at least 18 after the decrement',
    );
    await expect(member.update(id, { age: { increment: 112 } })).rejects.toThrow('must be less than 130');
    expect(await member.update(id, { age: { increment: 111 } })).toMatchObject({ age: 129, version: 1n });
  });

  test('increments that race all count, in a secondary table too', async () => {
    const { member, article } = store.ann;
    const [ann, post] = [await member.create({ email: 'a@x' }), await article.create({ title: 'a' })];
    const comment = () =>
      store.ann.$transaction(async (tx) => {
        // On MySQL, a reference takes a shared lock that no UPDATE of the row could pass.
        if (store.engine.family !== 'mysql') await tx.comment.create({ articleId: post.id });
        await tx.article.updateMany({ all: true }, { likes: { increment: 1 } });
      });
    const visit = () => member.update(ann.id, { visits: { increment: 1 } });
    const like = () => article.update(post.id, { likes: { increment: 1 } });
    await Promise.all([1, 2, 3].flatMap(() => [visit(), like(), comment()]));
    expect(await member.get(ann.id)).toMatchObject({ visits: 3, version: 3n });
    expect(await article.get(post.id)).toMatchObject({ likes: 6 });
  });

  test('only a number takes an increment, and to JSON it is a value', async () => {
    const { sample, product } = store.ann;
    const { id } = await sample.create({});
    expect(await sample.update(id, { counts: { increment: 1 } })).toMatchObject({ counts: { increment: 1 } });
    const wrong: [string, object][] = [
      ['stock', {}],
      ['stock', { increment: 1, decrement: 1 }],
      ['stock', { increment: 0.5 }],
      ['stock', { increment: '1' }],
      ['stock', { increment: null }],
      ['price', { increment: '0.001' }],
      ['price', { increment: 0.1 }],
      ...['title', 'grade', 'categoryId', 'id', 'version'].map((name): [string, object] => [name, { increment: 1 }]),
    ];
    for (const [name, value] of wrong)
      await expect(untyped(product, 'update', 1, { [name]: value })).rejects.toMatchObject(invalid(name));
    await expect(untyped(product, 'create', { title: 'a', stock: { increment: 1 } })).rejects.toMatchObject(
      invalid('stock'),
    );
  });
}
