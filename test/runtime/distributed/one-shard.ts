import { expect, onTestFinished, test } from 'vitest';
import { connect, type QueryEvent } from '../../../src/runtime/index.js';
import { EntityRepository } from '../../../src/runtime/repository/repository.js';
import type { Client, DatabaseTypes } from '../generated/index.js';
import { collect, type Store } from '../store.js';

/** More than go into one list. */
const many = Array.from({ length: 600 }, (_, at) => BigInt(at + 100));
const related = {
  with: { author: { with: { country: true, followers: true } }, tags: true, comments: { limit: 1 }, sample: true },
  count: ['comments', 'tags'],
} as const;
const where = { author: { name: 'Eve' }, tags: { some: {} }, comments: { every: { body: 'x' } } } as const;

type Call = (client: Client) => Promise<unknown>;

/** By the method that they call. They run in turn, on the rows that the earlier ones left. */
const calls: Record<string, Call[]> = {
  create: [
    ({ author }) => author.create({ id: 1n, name: 'Eve', countryId: 'DE' }),
    ({ author }) => author.create({ id: 2n, followers: { add: [1n] } }),
    ({ member }) => member.create({ id: 1n, email: 'eve@x', biography: 'x' }),
    ({ tag }) => tag.create({ id: 1n, name: 'a' }),
    ({ product }) => product.create({ id: 1n, title: 'Lamp' }),
    ({ article }) => {
      const nested = { tags: { add: [1n], create: [{ name: 'b' }] }, comments: { create: [{ id: 1n, body: 'x' }] } };
      return article.create({ id: 1n, title: 'A', authorId: 1n, ...nested }, related);
    },
  ],
  createMany: [
    ({ article }) => article.createMany(many.map((id) => ({ id, title: 'B', authorId: 2n }))),
    ({ comment }) => comment.createMany(many.map((articleId) => ({ articleId }))),
    ({ member }) => member.createMany(many.map((id) => ({ email: `${id}@x` }))),
    ({ line }) => line.createMany(many.map((orderNumber) => ({ orderNumber, position: 1 }))),
    ({ shipment }) => shipment.createMany(many.map((lineOrderNumber) => ({ lineOrderNumber, linePosition: 1 }))),
  ],
  get: [
    ({ article }) => article.get(1n, related),
    ({ line }) => line.get({ orderNumber: 100n, position: 1 }),
    (client) => client.$transaction((tx) => tx.member.get(1n, { lock: true })),
  ],
  find: [
    ({ article }) => article.find({ where, ...related }),
    ({ article }) => article.find(related),
    ({ article }) => article.find({ where: { or: [{ id: { in: many } }, { not: where }] } }),
    ({ line }) => line.find({ with: { shipment: true } }),
    ({ country }) => country.find({ where: { author: { some: {} } }, with: { author: true }, count: ['author'] }),
    (client) => client.$transaction((tx) => tx.article.find({ where, lock: 'skipLocked', ...related })),
    (client) => client.$transaction((tx) => tx.member.find({ lock: 'noWait' })),
  ],
  findOne: [({ member }) => member.findOne({ where: { biography: 'x' } })],
  count: [({ article }) => article.count({ where })],
  exists: [({ article }) => article.exists({ where })],
  page: [({ article }) => article.page({ page: 1, size: 2, sort: 'title', ...related })],
  scroll: [async ({ article }) => article.scroll({ after: (await article.scroll(related)).next })],
  stream: [({ article }) => collect(article.stream({ where }))],
  views: [({ product }) => product.views.summary.find(), ({ product }) => product.views.byStatus.page()],
  withDeleted: [({ article }) => article.withDeleted().find({ where })],
  update: [
    ({ article }) => article.update(1n, { likes: { increment: 1 }, authorId: 1n }, { version: 0 }),
    ({ member }) => member.update(1n, { age: 30, visits: { increment: 1 } }),
    ({ article }) => article.update(1n, { tags: { set: [1n], create: [{ name: 'c' }] } }, related),
    ({ author }) => author.update(1n, { articles: { add: many }, following: { remove: [2n] } }),
    ({ author }) => author.update(1n, { articles: { set: [1n] } }),
  ],
  updateMany: [
    ({ article }) => article.updateMany({ where }, { title: 'C' }),
    ({ member }) => member.updateMany({ all: true }, { biography: 'y' }),
    ({ member }) => member.updateMany({ all: true }, { visits: { increment: 1 } }),
  ],
  upsert: [
    ({ tag }) => tag.upsert({ name: 'a' }, { on: ['name'] }),
    ({ member }) => member.upsert({ email: 'new@x', biography: 'z' }, { on: ['email'] }),
  ],
  upsertMany: [
    ({ article }) => article.upsertMany([...many, 2n].map((id) => ({ id, title: `${id}`, authorId: 2n }))),
    ({ member }) =>
      member.upsertMany(
        [...many, 2n].map((id) => ({ email: `${id}@x`, biography: `${id}` })),
        { on: ['email'] },
      ),
    ({ articleTag }) => articleTag.upsertMany(many.map((articleId) => ({ articleId, tagId: 1n }))),
  ],
  delete: [({ member }) => member.delete(1n), ({ articleTag }) => articleTag.delete({ articleId: 100n, tagId: 1n })],
  restore: [({ member }) => member.restore(1n)],
  deleteMany: [({ comment }) => comment.deleteMany({ where: { article: where } })],
  purge: [({ member }) => member.purge(1n)],
  purgeMany: [
    ({ member }) => member.purgeMany({ all: true }),
    ({ comment }) => comment.purgeMany({ where: { article: { author: null } } }),
  ],
};

function methodsOf(prototype: object): string[] {
  if (prototype === Object.prototype) return [];
  return [...Object.getOwnPropertyNames(prototype), ...methodsOf(Object.getPrototypeOf(prototype))];
}

export function oneShard(store: Store): void {
  test("every statement of a tenant's repositories goes to one shard", async () => {
    const methods = methodsOf(EntityRepository.prototype).filter((name) => name !== 'constructor');
    expect(Object.keys(calls).sort()).toEqual(methods.sort());

    let sent: QueryEvent[] = [];
    const db = await connect<DatabaseTypes>(store.definition, store.raw.appUrl, { onQuery: (one) => sent.push(one) });
    onTestFinished(() => db.close());
    await db.country.create({ code: 'DE' });
    for (const [method, ofMethod] of Object.entries(calls)) {
      for (const [at, call] of ofMethod.entries()) {
        sent = [];
        await call(db.as({ tenant: 1n, actor: 11n }));
        // The rest open and end transactions, and ask the coordinator's catalog or its sequences.
        const statements = sent.filter(({ sql }) =>
          /^(select|insert|update|delete) (?!setval|1 from pg_cat)/.test(sql),
        );
        expect(statements, `${method} ${at}`).not.toEqual([]);
        for (const { sql, parameters } of statements)
          expect(await taskCounts(sql, parameters), `${method} ${at}: ${sql.slice(0, 600)}`).toEqual([1]);
      }
    }
  });

  test('a statement without a tenant goes to every shard', async () => {
    const [{ shards } = {}] = await store.raw.query(
      "SELECT count(*)::int AS shards FROM pg_dist_shard WHERE logicalrelid = 'tag'::regclass",
    );
    expect(shards).toBeGreaterThan(1);
    expect(await taskCounts('select * from tag where id = $1', [1])).toEqual([shards]);
  });

  /** A plan that needs the results of others has a count for each of them too. */
  async function taskCounts(sql: string, parameters: readonly unknown[]): Promise<number[]> {
    const plan = (await store.raw.query(`EXPLAIN ${sql}`, [...parameters])).map((row) => row['QUERY PLAN']).join('\n');
    return Array.from(plan.matchAll(/Task Count: (\d+)/g), ([, count]) => Number(count));
  }
}
