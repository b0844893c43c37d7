import { expectTypeOf } from 'vitest';
import type { Client, Database, Grade, Product, Size } from '../runtime/generated/index.js';

/** Compiled, and never run. Each wrong call is one mistake away from a right one. */
export async function wrongCalls(db: Database, app: Client): Promise<void> {
  expectTypeOf(await app.product.create({ title: 'Lamp' })).toEqualTypeOf<Product>();
  expectTypeOf(await app.product.get(1)).toEqualTypeOf<Product | undefined>();
  expectTypeOf(await app.product.find({ select: ['id', 'grade'] })).toEqualTypeOf<
    { id: bigint; grade: Grade | null }[]
  >();
  expectTypeOf((await app.product.views.byStatus.page()).rows[0]?.worth).toEqualTypeOf<string | null | undefined>();
  expectTypeOf((await db.sample.create({})).size).toEqualTypeOf<Size | null>();
  expectTypeOf((await app.member.create({ email: 'a' })).greeting).toEqualTypeOf<string | undefined>();
  expectTypeOf(await app.$kysely.selectFrom('productSummary').select(['id', 'price']).execute()).toEqualTypeOf<
    { id: bigint; price: string | null }[]
  >();
  expectTypeOf(await app.$transaction((tx) => tx.note.count())).toEqualTypeOf<number>();

  // @ts-expect-error: a tenant's table needs a tenant
  db.product;
  // @ts-expect-error: an actor is not a tenant
  db.as({ actor: 1 }).product;
  // @ts-expect-error: a scoped client cannot widen itself
  app.unscoped();
  // @ts-expect-error: the title is required
  app.product.create({});
  // @ts-expect-error: the title is not nullable
  app.product.update(1, { title: null });
  // @ts-expect-error: the scope sets the tenant
  app.product.create({ title: 'a', tenantId: 2 });
  // @ts-expect-error: across tenants, a row must name one
  db.unscoped().product.create({ title: 'a' });
  // @ts-expect-error: the tenant never changes
  db.unscoped().product.update(1, { tenantId: 2 });
  // @ts-expect-error: a wire sets it
  app.product.create({ title: 'a', createdAt: new Date() });
  // @ts-expect-error: not insertable
  app.member.create({ email: 'a', points: 1 });
  // @ts-expect-error: not updatable
  app.member.update(1, { login: 'a' });
  // @ts-expect-error: not searchable
  app.member.find({ where: { or: [{ secret: 'a' }] } });
  // @ts-expect-error: not sortable
  app.member.find({ orderBy: { secret: 'asc' } });
  // @ts-expect-error: not among the fields that page may filter on
  app.member.page({ where: { age: 1 } });
  // @ts-expect-error: transient
  app.member.find({ select: ['greeting'] });
  // @ts-expect-error: not a value of the enum
  app.product.find({ where: { grade: 'BEST' } });
  // @ts-expect-error: a decimal is a string
  app.product.create({ title: 'a', price: 1.5 });
  // @ts-expect-error: like is for text
  app.product.find({ where: { stock: { like: '1%' } } });
  // @ts-expect-error: JSON is typed
  db.sample.create({ size: { widthCm: 'wide' } });
  db.sample.find({ where: { tags: { eq: ['a'] }, size: { notIn: [{ widthCm: 1 }, null] } } });
  // @ts-expect-error: JSON is typed in a filter too
  db.sample.find({ where: { size: { eq: { widthCm: 'wide' } } } });
  // @ts-expect-error: JSON has no order
  db.sample.find({ where: { tags: { gt: ['a'] } } });
  // @ts-expect-error: a message is not a condition
  db.sample.find({ where: { size: { widthCm: 1 } } });
  // @ts-expect-error: a JSON value needs eq
  db.sample.find({ where: { tags: ['a'] } });
  // @ts-expect-error: only what was selected is there
  (await app.product.findOne({ select: ['id'] }))?.title;
  // @ts-expect-error: a write of many needs a filter
  app.product.deleteMany({});
  // @ts-expect-error: the whole key is needed
  app.line.get({ orderNumber: 1 });
  // @ts-expect-error: the table has no key
  db.event.get(1);
  // @ts-expect-error: not DELETABLE
  app.note.restore(1);
  // @ts-expect-error: not VERSIONABLE
  app.note.update(1, {}, { version: 1 });
  // @ts-expect-error: not a unique key
  app.product.upsert({ title: 'a' }, { on: ['title'] });
  // @ts-expect-error: views are read-only
  app.product.views.summary.create({});
  // @ts-expect-error: tables go by their repositories' names
  app.$kysely.selectFrom('PRODUCT');
  // @ts-expect-error: the title is required
  app.$kysely.insertInto('product').values({ stock: 1 });
  // @ts-expect-error: a wire sets it
  app.$kysely.updateTable('product').set({ version: 1n });
}
