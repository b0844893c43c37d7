import type { Client as ClientOf, Repository, ViewRepository, Where } from 'hope-db/runtime';
import { expectTypeOf } from 'vitest';
import type {
  Client,
  CountryTypes,
  Database,
  Product,
  ProductInsert,
  ProductTypes,
  ProductUpdate,
  Repositories,
  SharedRepositories,
  Tables,
} from '../runtime/generated/index.js';

// Compiled, and never run: programs that name the client's types, or take them apart.

export function takenApart({ product }: Client): void {
  expectTypeOf<Parameters<typeof product.get>>().toEqualTypeOf<[key: bigint | number]>();
  expectTypeOf<Parameters<typeof product.delete>[0]>().toEqualTypeOf<bigint | number>();
  expectTypeOf<Parameters<typeof product.create>[0]>().toEqualTypeOf<ProductInsert>();
  expectTypeOf<Parameters<typeof product.update>[1]>().toEqualTypeOf<ProductUpdate>();
  expectTypeOf<ReturnType<typeof product.find>>().toEqualTypeOf<Promise<Product[]>>();
  expectTypeOf<ReturnType<typeof product.update>>().toEqualTypeOf<Promise<Product>>();
  expectTypeOf<ProductUpdate['stock']>().toEqualTypeOf<number | undefined>();

  const find = (options: Parameters<typeof product.find>[0]) =>
    product.find({ ...options, where: { ...options?.where, status: 'ACTIVE' } });
  expectTypeOf(find).returns.resolves.toEqualTypeOf<Product[]>();
  const count = (options: Parameters<typeof product.count>[0]) => product.count({ where: { ...options?.where } });
  expectTypeOf(count).returns.resolves.toEqualTypeOf<number>();
  const update = (...given: Parameters<typeof product.update>) => product.update(...given);
  expectTypeOf(update).returns.resolves.toEqualTypeOf<Product>();
  product.find<'id'>({ select: ['id'] });
  [1, 2].map(product.get.bind(product));
}

export function pick<Name extends keyof Product>(app: Client, select: Name[]): Promise<Pick<Product, Name>[]> {
  return app.product.find({ select });
}

interface Types {
  row: object;
  insert: object;
  update: object;
  key: unknown;
}

export async function ofAnyEntity<Own extends Types>(
  repository: Repository<Own>,
  where: Where<Own>,
  values: Own['insert'],
): Promise<(Own['row'] | undefined)[]> {
  await repository.deleteMany({ where });
  await repository.createMany([values]);
  await repository.count({ where });
  return [await repository.create(values), await repository.findOne({ where }), ...(await repository.find())];
}

export function changed<Own extends Types>(
  repository: Repository<Own>,
  key: Parameters<Repository<Own>['get']>[0],
  changes: Own['update'],
): Promise<Own['row']> {
  repository.updateMany({ all: true }, changes);
  repository.delete(key);
  return repository.update(key, changes);
}

export async function ofSeveralEntities(app: Client, name: 'note' | 'tag' | 'category'): Promise<void> {
  for (const repository of [app.product, app.note]) {
    await repository.count({ where: { id: { gt: 1 } } });
    await repository.exists();
    await repository.delete(1);
    await repository.deleteMany({ all: true });
  }
  expectTypeOf((await app[name].create({ name: 'a' })).id).toEqualTypeOf<bigint>();
  expectTypeOf((await app[name].update(1, { name: 'a' })).id).toEqualTypeOf<bigint>();
  await app[name].get(1);
  await app[name].createMany([{ name: 'a' }]);
  await app[name].updateMany({ where: { name: 'a' } }, { name: 'b' });
}

export function faked(row: Product): Pick<Client['product'], 'get' | 'find' | 'count' | 'create' | 'update'> {
  return {
    get: async () => row,
    find: async () => [row],
    count: async () => 1,
    create: async (values) => ({ ...row, title: values.title }),
    update: async () => row,
  };
}

export function passedOn(db: Database, app: Client): void {
  const where: Where<CountryTypes> = { or: [{ code: 'NL' }] };
  db.country.find({ where });
  ofAnyEntity(app.product, { title: 'a' }, { title: 'a' });
  ofAnyEntity(db.country, where, { code: 'NL' });
  app.product satisfies Repository<ProductTypes> & ViewRepository<ProductTypes>;
  [db.country, app.country, db.unscoped().country] satisfies Repository<CountryTypes>[];
  [db.country, app.country] satisfies Database['country'][];
  [db, app, db.unscoped()] satisfies ClientOf<SharedRepositories, Tables>[];
  db satisfies Pick<Client, 'country'>;
  db.unscoped() satisfies ClientOf<Repositories<true>, Tables>;
  db.unscoped().$transaction(async (tx) => tx satisfies ReturnType<Database['unscoped']>);
}
