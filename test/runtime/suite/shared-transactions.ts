import { expect, test } from 'vitest';
import { ScopeError } from '../../../src/runtime/index.js';
import { collect, type Store, untyped } from '../store.js';

export function sharedTransactions(store: Store): void {
  const names = (rows: { name: string | null }[]): string =>
    rows
      .map((row) => row.name)
      .sort()
      .join('');

  test('each sees its own rows, at the same time, and all commit or none', async () => {
    const work = (fails: boolean) =>
      store.db.unscoped({ actor: 9 }).$transaction(async (tx) => {
        const [ann, bob] = [tx.as({ tenant: 1 }), tx.as({ tenant: 2, actor: 22 })];
        const created = await Promise.all([ann, bob].map(({ product }) => product.create({ title: 'Lamp' })));
        expect(created).toMatchObject([
          { tenantId: 1n, createdBy: 9n },
          { tenantId: 2n, createdBy: 22n },
        ]);
        await Promise.all([
          ann.note.createMany([{ name: 'a' }]),
          bob.$kysely.insertInto('note').values({ name: 'b' }).execute(),
        ]);
        const seen = await Promise.all([collect(ann.note.stream()), bob.note.find(), tx.note.find()]);
        expect(seen.map(names)).toEqual(['a', 'b', 'ab']);
        await expect(ann.note.create({ productId: created[1]?.id })).rejects.toMatchObject({
          name: 'ForeignKeyViolationError',
        });
        if (fails) throw new Error('undo');
      });
    await expect(work(true)).rejects.toThrow('undo');
    expect(await store.db.unscoped().note.count()).toBe(0);
    await work(false);
    expect(names(await store.bob.note.find())).toBe('b');
  });

  test("one's savepoint undoes nothing of another's", async () => {
    await store.db.unscoped().$transaction(async (tx) => {
      const undone = tx.as({ tenant: 1 }).$transaction(async (inner) => {
        await inner.note.create({ name: 'x' });
        throw new Error('undo');
      });
      await Promise.all([expect(undone).rejects.toThrow('undo'), tx.as({ tenant: 2 }).note.create({ name: 'b' })]);
      await tx.$transaction((inner) => inner.as({ tenant: 1 }).note.create({ name: 'a' }));
    });
    expect(names(await store.db.unscoped().note.find())).toBe('ab');
  });

  test('only an unscoped transaction has as, and what it gives ends with it', async () => {
    const { id } = await store.ann.product.create({ title: 'Lamp' });
    await store.ann.product.delete(id);
    expect('as' in store.db.unscoped()).toBe(false);
    for (const client of [store.db, store.ann]) expect(await client.$transaction(async (tx) => 'as' in tx)).toBe(false);
    const escaped = await store.db.unscoped().$transaction(async (tx) => {
      const ann = tx.as({ tenant: 1 });
      expect(['as' in ann, await ann.$transaction(async (inner) => 'as' in inner)]).toEqual([false, false]);
      for (const scope of [{}, { actor: 1 }, { tenant: undefined }, { tenant: 1, unscoped: true }])
        await expect(untyped(tx, 'as', scope)).rejects.toThrow(ScopeError);
      expect([await ann.product.count(), await tx.withDeleted().as({ tenant: 1 }).product.count()]).toEqual([0, 1]);
      return ann.note;
    });
    await expect(escaped.count()).rejects.toThrow('the transaction has ended');
  });
}
