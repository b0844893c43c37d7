import { expect, test } from 'vitest';
import { invalid, type Store, untyped } from '../store.js';

export function locks(store: Store): void {
  test('a lock needs a transaction and a table', async () => {
    await expect(store.ann.article.find({ lock: true })).rejects.toThrow('no transaction is open');
    await expect(store.ann.article.get(1n, { lock: 'noWait' })).rejects.toThrow('no transaction is open');
    const { id } = await store.ann.member.create({ email: 'eve@example.com', biography: 'Born' });
    await store.ann.$transaction(async (tx) => {
      await expect(untyped(tx.article, 'find', { lock: 'share' })).rejects.toMatchObject(invalid('lock'));
      await expect(untyped(tx.product.views.summary, 'find', { lock: true })).rejects.toMatchObject(invalid('lock'));
      const member = await tx.member.get(id);
      for (const lock of [true, 'skipLocked', 'noWait'] as const) {
        expect([await tx.member.get(id, { lock }), await tx.member.findOne({ lock })]).toEqual([member, member]);
        expect(await tx.member.find({ lock, offset: 1 })).toEqual([]);
      }
    });
  });

  // SQLite has one connection, and its transactions lock the whole database.
  if (store.engine.name === 'sqlite') return;

  test('others skip or fail on a locked row, and not on its related rows', async () => {
    const { ann } = store;
    await ann.author.create({ id: 1n, name: 'Eve' });
    await ann.article.createMany([1n, 2n].map((id) => ({ id, title: 'A', authorId: 1n })));
    await ann.comment.create({ id: 1n, articleId: 1n });
    await ann.$transaction(async (tx) => {
      const where = { id: 1n, author: { name: 'Eve' } };
      const locked = await tx.article.findOne({
        where,
        lock: true,
        with: { author: true, comments: true },
        count: ['comments'],
      });
      expect(locked).toMatchObject({ author: { name: 'Eve' }, comments: [{ id: 1n }], $count: { comments: 1 } });
      await ann.$transaction(async (other) => {
        expect(await other.article.find({ select: ['id'], lock: 'skipLocked' })).toEqual([{ id: 2n }]);
        expect(await other.article.get(1n, { lock: 'skipLocked' })).toBeUndefined();
        expect(await other.author.get(1n, { lock: 'noWait' })).toBeDefined();
        expect(await other.comment.get(1n, { lock: 'noWait' })).toBeDefined();
      });
      await expect(ann.$transaction((other) => other.article.get(1n, { lock: 'noWait' }))).rejects.toThrow(/lock/i);
    });
  });

  test('transactions that lock a row take turns, and each reads what the last one wrote', async () => {
    const { id } = await store.ann.member.create({ email: 'eve@example.com' });
    const visit = () =>
      store.ann.$transaction(async (tx) => {
        const { visits = Number.NaN } = (await tx.member.get(id, { lock: true })) ?? {};
        await tx.member.update(id, { visits: visits + 1 });
      });
    await Promise.all(Array.from({ length: 5 }, visit));
    expect(await store.ann.member.get(id)).toMatchObject({ visits: 5 });
  });
}
