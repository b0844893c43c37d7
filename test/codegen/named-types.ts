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
  expectTypeOf<Parameters<typeof product.create>>().toEqualTypeOf<[values: ProductInsert]>();
  expectTypeOf<Parameters<typeof product.update>[1]>().toEqualTypeOf<ProductUpdate>();
  expectTypeOf<ReturnType<typeof product.find>>().toEqualTypeOf<Promise<Product[]>>();
  expectTypeOf<ProductUpdate['stock']>().toEqualTypeOf<number | undefined>();

  const find = (options: Parameters<typeof product.find>[0]) =>
    product.find({ ...options, where: { ...options?.where, status: 'ACTIVE' } });
  expectTypeOf(find).returns.resolves.toEqualTypeOf<Product[]>();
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
  return [await repository.create(values), await repository.findOne({ where }), ...(await repository.find())];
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
