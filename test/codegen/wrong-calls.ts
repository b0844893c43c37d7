import type { NonDehydrateable } from 'kysely';
import { jsonArrayFrom } from 'kysely/helpers/postgres';
import { expectTypeOf } from 'vitest';
import type {
  Article,
  ArticleInsert,
  Author,
  Client,
  Country,
  Database,
  Grade,
  Product,
  Sample,
  Size,
  Tag,
} from '../runtime/generated/index.js';
import { schemas, skip } from '../runtime/generated/index.js';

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
  const summaries = await app.$kysely.selectFrom('productSummary').select(['id', 'price']).execute();
  expectTypeOf(summaries).toEqualTypeOf<{ id: NonDehydrateable<bigint>; price: string | null }[]>();
  expectTypeOf(summaries).toExtend<{ id: bigint; price: string | null }[]>();
  expectTypeOf<{ id: bigint; price: string | null }[]>().toExtend<typeof summaries>();
  const nested = app.$kysely.selectNoFrom((eb) =>
    jsonArrayFrom(eb.selectFrom('productSummary').select(['id', 'price'])).as('all'),
  );
  expectTypeOf((await nested.executeTakeFirstOrThrow()).all).toEqualTypeOf<typeof summaries>();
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

/** The same properties, as one object type. */
type Flat<Type> = { [Name in keyof Type]: Type[Name] };

export async function relations(db: Database, app: Client, flag: boolean): Promise<void> {
  expectTypeOf(await app.article.find({ with: { author: true, tags: true }, count: ['comments'] })).toEqualTypeOf<
    Flat<Article & { author: Author | null; tags: Tag[]; $count: { comments: number } }>[]
  >();
  expectTypeOf(
    await app.article.get('7', {
      select: ['title'],
      with: {
        author: false,
        comments: {
          where: { author: { verified: true } },
          orderBy: { id: 'desc' },
          limit: 3,
          select: ['body'],
          with: { author: { select: ['name'], count: ['followers'], with: { country: true } } },
        },
      },
    }),
  ).toEqualTypeOf<
    | {
        title: string;
        comments: {
          body: string | null;
          author: { name: string | null; country: Country | null; $count: { followers: number } } | null;
        }[];
      }
    | undefined
  >();
  const maybe = { select: ['id'], with: { sample: flag, tags: flag ? { limit: 1 } : undefined } } as const;
  expectTypeOf(await app.article.find(maybe)).toEqualTypeOf<{ id: bigint; sample?: Sample | null; tags?: Tag[] }[]>();
  expectTypeOf((await app.article.page({ with: { tags: true } })).rows[0]?.tags).toEqualTypeOf<Tag[] | undefined>();
  expectTypeOf((await app.article.scroll({ select: ['id'], count: ['tags'] })).rows).toEqualTypeOf<
    { id: bigint; $count: { tags: number } }[]
  >();
  expectTypeOf(
    await app.article.find({ where: { author: null, tags: { some: {}, none: { name: 'db' } } } }),
  ).toEqualTypeOf<Article[]>();
  app.article.deleteMany({ where: { or: [{ comments: { every: { author: { country: { code: 'NL' } } } } }] } });
  app.country.find({ with: { author: true }, where: { author: { some: {} } } });
  db.unscoped().country.find({ count: ['author'] });

  // @ts-expect-error: no such relation
  app.article.find({ with: { author: true, tag: true } });
  // @ts-expect-error: no such relation, further down
  app.article.find({ with: { comments: { with: { author: { with: { country: true, folowers: true } } } } } });
  // @ts-expect-error: no such option, further down
  app.article.find({ with: { comments: { limit: 1, ofset: 1 } } });
  // @ts-expect-error: no such field in a relation's filter
  app.article.find({ with: { comments: { where: { id: 1, bdy: 'a' } } } });
  // @ts-expect-error: no such field in a relation's order
  app.article.find({ with: { comments: { orderBy: [{ id: 'asc', bdy: 'asc' }] } } });
  // @ts-expect-error: no such field to select
  app.article.find({ with: { comments: { select: ['title'] } } });
  // @ts-expect-error: no such field, deep in a filter
  app.article.find({ where: { or: [{ comments: { some: { author: { verified: true, nme: 'a' } } } }] } });
  // @ts-expect-error: no such operator, deep in a filter
  app.article.find({ with: { tags: true }, where: { author: { name: { ne: 'a', contain: 'b' } } } });
  // @ts-expect-error: no such option
  app.article.find({ with: { tags: true }, limt: 1 });
  // @ts-expect-error: one row has no limit
  app.article.find({ with: { author: { select: ['id'], limit: 1 } } });
  // @ts-expect-error: one row is not counted
  app.article.find({ count: ['author'] });
  // @ts-expect-error: many rows need some, every or none
  app.article.find({ where: { tags: { name: 'db' } } });
  // @ts-expect-error: one row takes no quantifier
  app.article.find({ where: { author: { some: {} } } });
  // @ts-expect-error: many rows are never null
  app.article.find({ where: { tags: null } });
  // @ts-expect-error: only what was loaded is there
  (await app.article.get(1, { with: { tags: true } }))?.author;
  // @ts-expect-error: the article may be deleted, though the reference is NOT NULL
  (await app.comment.get(1, { with: { article: true } }))?.article.title;
  // @ts-expect-error: a stream loads no relations
  app.article.stream({ with: { tags: true } });
  // @ts-expect-error: a view has no relations
  app.product.views.summary.find({ with: { category: true } });
  // @ts-expect-error: authors belong to tenants
  db.country.find({ with: { author: true } });
  // @ts-expect-error: nor are they filtered on without a tenant
  db.country.count({ where: { author: { some: {} } } });
  // @ts-expect-error: nor counted
  db.as({ actor: 1 }).country.find({ count: ['author'] });
  // @ts-expect-error: nor written
  db.country.update('NL', { author: { add: [1] } });
  // @ts-expect-error: a relation is no column
  app.$kysely.selectFrom('article').select('tags');
}

export async function hiddenFields(app: Client, flag: boolean): Promise<void> {
  expectTypeOf<Author>().not.toHaveProperty('passwordHash');
  expectTypeOf(await app.author.create({ passwordHash: 'a' })).toEqualTypeOf<Author>();
  expectTypeOf(await app.author.find({ select: ['passwordHash'] })).toEqualTypeOf<{ passwordHash: string | null }[]>();
  expectTypeOf(
    await app.author.find({
      reveal: ['passwordHash'],
      where: { not: { passwordHash: null } },
      orderBy: { passwordHash: 'asc' },
    }),
  ).toEqualTypeOf<Flat<Author & { passwordHash: string | null }>[]>();
  expectTypeOf(await app.author.find({ select: ['id'], reveal: flag ? ['passwordHash'] : [] })).toEqualTypeOf<
    { id: bigint; passwordHash?: string | null }[]
  >();
  expectTypeOf(await app.$kysely.selectFrom('author').select('passwordHash').execute()).toEqualTypeOf<
    { passwordHash: string | null }[]
  >();
  app.author.find({ with: { followers: { reveal: ['passwordHash'], where: { passwordHash: 'a' } } } });
  const kept = { select: ['passwordHash'], limit: 1 } as const;
  expectTypeOf(await app.author.find(kept)).toEqualTypeOf<{ passwordHash: string | null }[]>();
  app.author.exists({ reveal: ['passwordHash'], where: { passwordHash: 'a' } });
  app.author.updateMany({ reveal: ['passwordHash'], where: { passwordHash: 'a' } }, { passwordHash: null });

  // @ts-expect-error: not asked for
  (await app.author.get(1))?.passwordHash;
  // @ts-expect-error: not asked for in the relation
  (await app.author.get(1, { reveal: ['passwordHash'], with: { followers: true } }))?.followers[0]?.passwordHash;
  // @ts-expect-error: not revealed
  app.author.find({ where: { id: 1, passwordHash: 'a' } });
  // @ts-expect-error: selecting it does not allow a sort
  app.author.find({ select: ['passwordHash'], orderBy: { passwordHash: 'asc' } });
  // @ts-expect-error: not revealed to a write
  app.author.deleteMany({ where: { passwordHash: 'a' } });
  // @ts-expect-error: revealed for the top rows only
  app.author.find({ reveal: ['passwordHash'], with: { followers: { where: { passwordHash: 'a' } } } });
  // @ts-expect-error: nor for a filter on a relation
  app.author.find({ reveal: ['passwordHash'], where: { followers: { some: { passwordHash: 'a' } } } });
  // @ts-expect-error: a cursor would hold it
  app.author.scroll({ reveal: ['passwordHash'], orderBy: { passwordHash: 'asc' } });
  // @ts-expect-error: not hidden
  app.author.find({ reveal: ['name'] });
}

export async function writes(db: Database, app: Client, article: ArticleInsert): Promise<void> {
  expectTypeOf(await app.article.update('7', { likes: { increment: 1 } })).toEqualTypeOf<Article>();
  expectTypeOf(
    await app.article.create({ ...article, tags: { add: [1, '2'] } }, { with: { tags: true } }),
  ).toEqualTypeOf<Flat<Article & { tags: Tag[] }>>();
  expectTypeOf((await app.article.update(1, {}, { version: 1, count: ['tags'] })).$count).toEqualTypeOf<{
    tags: number;
  }>();
  expectTypeOf(await app.product.upsertMany([{ sku: 'a', title: 'a' }], { on: ['sku'] })).toEqualTypeOf<number>();
  expectTypeOf(await app.product.purgeMany({ all: true })).toEqualTypeOf<number>();
  expectTypeOf(await app.product.findOne({ lock: 'skipLocked' })).toEqualTypeOf<Product | undefined>();
  app.product.updateMany({ all: true }, { price: { decrement: '0.10' }, title: 'a' });
  app.product.create({ title: 'a', createdAt: new Date(), version: 3 }, { keepStamps: true });
  app.article.create({ title: 'a', comments: { create: [{ createdAt: new Date() }] } }, { keepStamps: true });
  app.product.createMany([{ title: 'a', deleted: true, deletedAt: null }], { keepStamps: true });
  app.author.create({
    articles: { create: [{ title: 'a', comments: { create: [{ body: 'b' }] }, tags: { set: [] } }] },
  });
  app.article.update(1, { tags: { create: [{ name: 'a' }], add: [1], remove: [2n] } });
  app.line.delete({ orderNumber: '7', position: '1' });
  db.unscoped().article.create({ title: 'a', tenantId: 1, comments: { create: [{}] } });
  db.unscoped().$transaction((tx) =>
    tx.$transaction((inner) => inner.withDeleted().as({ tenant: 1 }).article.create(article)),
  );

  // @ts-expect-error: text is not stepped
  app.product.update(1, { title: { increment: 'a' } });
  // @ts-expect-error: nor is a reference
  app.product.update(1, { categoryId: { increment: 1 } });
  // @ts-expect-error: one step or the other
  app.product.update(1, { stock: { increment: 1, decrement: 1 } });
  // @ts-expect-error: a step is never null
  app.product.update(1, { price: { increment: null } });
  // @ts-expect-error: a new row has nothing to step from
  app.product.create({ title: 'a', stock: { increment: 1 } });
  // @ts-expect-error: $kysely has expressions for that
  app.$kysely.updateTable('product').set({ stock: { increment: 1 } });
  // @ts-expect-error: $kysely writes no relations
  app.$kysely.insertInto('article').values({ title: 'a', tags: { add: [1] } });
  // @ts-expect-error: stamps need keepStamps
  app.product.createMany([{ title: 'a', createdAt: new Date() }], { keepStamps: false });
  // @ts-expect-error: so do a child's
  app.article.create({ title: 'a', comments: { create: [{ createdAt: new Date() }] } });
  // @ts-expect-error: the tenant is no stamp
  app.product.create({ title: 'a', tenantId: 2 }, { keepStamps: true });
  // @ts-expect-error: not a unique key
  app.product.upsertMany([{ title: 'a' }], { on: ['title'] });
  // @ts-expect-error: across tenants, each row must name one
  db.unscoped().product.upsertMany([{ title: 'a' }]);
  // @ts-expect-error: a purge of many needs a filter
  app.product.purgeMany({});
  // @ts-expect-error: a new row has nothing to remove
  app.article.create({ title: 'a', tags: { remove: [1] } });
  // @ts-expect-error: set goes without add
  app.article.update(1, { tags: { set: [1], add: [2] } });
  // @ts-expect-error: the parent sets the reference
  app.article.create({ title: 'a', comments: { create: [{ body: 'b', articleId: 1 }] } });
  // @ts-expect-error: a child's name is required
  app.article.create({ title: 'a', tags: { create: [{}] } });
  // @ts-expect-error: no such field, further down
  app.author.create({ articles: { create: [{ title: 'a', comments: { create: [{ body: 'b', bdy: 'b' }] } }] } });
  // @ts-expect-error: one row is written by its reference
  app.article.update(1, { author: { add: [1] } });
  // @ts-expect-error: createMany writes no relations
  app.article.createMany([{ title: 'a', tags: { add: [1] } }]);
  // @ts-expect-error: a write gives the whole row
  app.article.create(article, { select: ['id'] });
  // @ts-expect-error: no such lock
  app.product.find({ lock: 'share' });
  // @ts-expect-error: a view is not locked
  app.product.views.summary.find({ lock: true });
  // @ts-expect-error: a page is not locked
  app.product.page({ lock: true });
  // @ts-expect-error: a tenant's transaction cannot become another's
  app.$transaction(async (tx) => tx.as({ tenant: 2 }));
  // @ts-expect-error: only in a transaction
  db.unscoped().as({ tenant: 2 });
  // @ts-expect-error: and only once
  db.unscoped().$transaction(async (tx) => tx.as({ tenant: 1 }).as({ tenant: 2 }));
}

export async function optionalFilters(app: Client, title?: string, max?: string): Promise<void> {
  const where = { title: title ?? skip, price: { lt: max ?? skip }, or: [skip, { category: skip }] };
  expectTypeOf(await app.product.find({ where })).toEqualTypeOf<Product[]>();
  expectTypeOf(await app.product.find({ where: title ? { title } : skip, select: ['id'] })).toEqualTypeOf<
    { id: bigint }[]
  >();

  // @ts-expect-error: no other symbol skips
  app.product.find({ where: { title: Symbol('skip') } });
  // @ts-expect-error: an item of a list is not skipped
  app.product.find({ where: { title: { in: [skip] } } });
  // @ts-expect-error: skip is for filters
  app.product.update(1, { title: skip });
}

export async function validated(app: Client): Promise<void> {
  const result = await schemas.article.create.pick('title')['~standard'].validate({});
  if (result.issues) return;
  expectTypeOf(result.value.title).toEqualTypeOf<string>();
  app.article.create(result.value);

  // @ts-expect-error: not picked
  result.value.likes;
  // @ts-expect-error: a wire sets it
  schemas.article.update.omit('version');
}
