import { expect, test } from 'vitest';
import { collect, invalid, type Store, untyped } from '../store.js';

const reveal = ['passwordHash'] as const;

export function hidden(store: Store): void {
  test('no result has one unasked', async () => {
    const { author, article } = store.ann;
    const created = await author.create({ id: 1n, name: 'Eve', passwordHash: 'one' });
    await article.create({ title: 'A', authorId: 1n });
    await author.delete(1n);
    const rows = [
      created,
      await author.restore(1n),
      await author.update(1n, { passwordHash: 'two' }),
      await author.upsert({ id: 1n, passwordHash: 'three' }),
      await author.get(1n),
      await author.findOne(),
      ...(await author.find()),
      ...(await author.page()).rows,
      ...(await author.scroll()).rows,
      ...(await collect(author.stream())),
      (await article.findOne({ with: { author: true } }))?.author,
    ];
    expect(rows.map((row) => row?.name)).toEqual(Array(11).fill('Eve'));
    for (const row of rows) expect(row).not.toHaveProperty('passwordHash');
    expect(await author.find({ select: ['passwordHash'] })).toEqual([{ passwordHash: 'three' }]);
  });

  test('reveal adds it to a result, and allows it in a filter and an order', async () => {
    const { author, article } = store.ann;
    await author.createMany(['x', 'y'].map((passwordHash, at) => ({ id: BigInt(at + 1), passwordHash })));
    await article.create({ title: 'A', authorId: 1n });
    const where = { passwordHash: 'x' };
    const whole = { ...(await author.get(1n)), ...where };
    expect(await author.get(1n, { reveal })).toStrictEqual(whole);
    expect(await author.findOne({ where, reveal })).toStrictEqual(whole);
    expect((await author.page({ where, reveal })).rows).toStrictEqual([whole]);
    expect((await author.scroll({ where, reveal })).rows).toStrictEqual([whole]);
    expect(await collect(author.stream({ where, reveal }))).toStrictEqual([whole]);
    expect((await article.findOne({ with: { author: { reveal } } }))?.author).toStrictEqual(whole);
    expect([await author.count({ where, reveal }), await author.exists({ where, reveal })]).toEqual([1, true]);
    expect(await author.find({ select: ['id'], reveal, orderBy: { passwordHash: 'desc' } })).toEqual([
      { id: 2n, passwordHash: 'y' },
      { id: 1n, passwordHash: 'x' },
    ]);
  });

  test('it neither filters nor sorts without reveal, and never sorts a page or a cursor', async () => {
    const [where, orderBy] = [{ passwordHash: 'x' }, { passwordHash: 'asc' }];
    const calls: [method: string, options: object][] = [
      ['find', { where, select: reveal }],
      ['find', { orderBy, select: reveal }],
      ['count', { where }],
      ['find', { reveal, with: { followers: { where } } }],
      ['find', { reveal, with: { followers: { orderBy } } }],
      ['page', { reveal, sort: 'passwordHash' }],
      ['scroll', { reveal, orderBy }],
    ];
    for (const [method, options] of calls)
      await expect(untyped(store.ann.author, method, options)).rejects.toMatchObject(invalid('passwordHash'));
    await expect(untyped(store.ann.author, 'find', { reveal: true })).rejects.toMatchObject(invalid('reveal'));
  });
}
