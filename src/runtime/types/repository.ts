import type { Checked, Widening } from './parameters.js';
import type { Picking, PlainQuery, PlainTargets, Unshaped, Whole } from './plain.js';
import type { GetOptions, Scrolled, ScrollOptions, Slice } from './read-options.js';
import type { Result, Written } from './result.js';
import type { EntityTypes, Trait, Visible } from './traits.js';
import type { ViewRepository } from './view-repository.js';
import type {
  Changes,
  Create,
  CreateOptions,
  Insert,
  KeepingStamps,
  Key,
  Stamped,
  Targets,
  Update,
  UpdateOptions,
  UpsertManyOptions,
  Versioned,
} from './write-options.js';

type KeyParameter<Types, Given> = Widening<Given, Trait<Types, 'key'>, Key<Types>>;
type TargetsParameter<Types extends EntityTypes, Given, Lacks> = Checked<
  Given,
  Targets<Types, Given, Lacks>,
  PlainTargets<Types, Lacks>
>;

/** `Lacks` is `'tenant'` in a client that has none, which cannot follow a relation to a tenant's rows. */
export interface Repository<Types extends EntityTypes, Unscoped extends boolean = false, Lacks extends 'tenant' = never>
  extends ViewRepository<Types, Lacks> {
  // `Lacks` adds no name here. In the keys of the first member, it makes TypeScript 5 compare repositories member by
  // member, so that those of different clients fit each other whatever they lack.
  readonly views: {
    [Name in keyof Trait<Types, 'views', unknown> | Extract<Lacks, number>]: Trait<Trait<Types, 'views'>, Name>;
  };

  /**
   * The row with this primary key, if the client can see it. An integer may be given as a string of digits.
   *
   * @example
   * ```ts
   * const product = await app.product.get('7', { with: { category: true } });
   * console.log(product?.category?.name);
   * ```
   */
  get<const Given>(
    key: Key<Types>,
    options?: Checked<Given, GetOptions<Types, Given, Lacks>>,
  ): Promise<Result<Types, Given> | undefined>;
  /** Pages by key, so that a slice costs the same however far on it is. */
  scroll<const Given>(
    options?: Checked<Given, ScrollOptions<Types, Given, Lacks>>,
  ): Promise<Slice<Result<Types, Given>>>;

  /**
   * Inserts a row and writes its relations, all in one transaction, and returns it as it is stored.
   *
   * @example
   * ```ts
   * const { id } = await app.product.create({ title: 'Lamp', price: '19.90' });
   * await app.category.create(
   *   { name: 'Lighting', product: { create: [{ title: 'Torch' }], add: [id] } },
   *   { with: { product: true } },
   * );
   * ```
   */
  create<GivenValues, const Given extends object>(
    values: Widening<GivenValues, Insert<Types, Unscoped>, Create<Types, Unscoped, Given, Lacks>>,
    options?: Checked<Given, CreateOptions<Types, Given, Lacks>>,
  ): Promise<Written<Types, Given>>;
  /**
   * Inserts all of the rows or none, and gives their number.
   *
   * @example
   * ```ts
   * await app.product.createMany([{ title: 'Lamp', createdAt: new Date('2019-05-01') }], { keepStamps: true });
   * ```
   */
  createMany<const Given>(
    rows: readonly Stamped<Types, Unscoped, Given>[],
    options?: Checked<Given, KeepingStamps>,
  ): Promise<number>;
  /**
   * Updates the row that has these values for a unique key, by default the primary key, or else creates it.
   *
   * @example
   * ```ts
   * await app.product.upsert({ sku: 'L-1', title: 'Lamp' }, { on: ['sku'] });
   * ```
   */
  upsert(
    values: Insert<Types, Unscoped>,
    options?: { readonly on: readonly Trait<Types, 'unique'>[] },
  ): Promise<Types['row']>;
  /**
   * Does what `upsert` does for all of the rows or none, a batch at a time, and gives their number.
   *
   * @example
   * ```ts
   * await app.product.upsertMany([{ sku: 'L-1', title: 'Lamp' }, { sku: 'R-1', title: 'Rug' }], { on: ['sku'] });
   * ```
   */
  upsertMany<const Given>(
    rows: readonly Stamped<Types, Unscoped, Given>[],
    options?: Checked<Given, UpsertManyOptions<Types>>,
  ): Promise<number>;
  /**
   * Changes a row and its relations, all in one transaction, and returns it. Throws a `NotFoundError` if there is none.
   * The database computes an `increment` or a `decrement`, so none is lost to another writer.
   *
   * @example
   * ```ts
   * const { version } = await app.product.update(7, { price: '17.50', stock: { decrement: 1 } });
   * await app.category.update(3, { product: { add: [7], remove: [8] } }, { count: ['product'] });
   * ```
   */
  update<GivenKey, GivenChanges, const Given extends object>(
    key: KeyParameter<Types, GivenKey>,
    changes: Widening<GivenChanges, Types['update'], Update<Types, Lacks>>,
    options?: Checked<Given, UpdateOptions<Types, Given, Lacks>>,
  ): Promise<Written<Types, Given>>;
  updateMany<const Given, GivenChanges>(
    targets: TargetsParameter<Types, Given, Lacks>,
    changes: Widening<GivenChanges, Types['update'], Changes<Types>>,
  ): Promise<number>;
  /**
   * Under DELETABLE this is a soft delete, which `restore` undoes.
   *
   * @example
   * ```ts
   * await app.product.delete(7);
   * await app.product.restore(7);
   * ```
   */
  delete<GivenKey>(key: KeyParameter<Types, GivenKey>, options?: Versioned<Types>): Promise<void>;
  deleteMany<const Given>(targets: TargetsParameter<Types, Given, Lacks>): Promise<number>;
  restore<GivenKey>(
    key: 'deletable' extends keyof Types ? KeyParameter<Types, GivenKey> : never,
    options?: Versioned<Types>,
  ): Promise<Types['row']>;
  /** Removes a row for good, whether it is live or deleted. */
  purge<GivenKey>(key: KeyParameter<Types, GivenKey>, options?: Versioned<Types>): Promise<void>;
  /**
   * Removes the rows that match for good, whether they are live or deleted, and gives their number.
   *
   * @example
   * ```ts
   * await app.product.purgeMany({ where: { deleted: true } });
   * ```
   */
  purgeMany<const Given>(targets: TargetsParameter<Types, Given, Lacks>): Promise<number>;
}

// The plain signatures. plain.ts says why they are apart.
export interface Repository<
  Types extends EntityTypes,
  Unscoped extends boolean = false,
  Lacks extends 'tenant' = never,
> {
  /**
   * The row with this primary key, if the client can see it.
   *
   * @example
   * ```ts
   * const product = await app.product.get(7);
   * ```
   */
  get<Name extends Visible<Types>>(
    key: Trait<Types, 'key'>,
    options: Unshaped & Picking<Name>,
  ): Promise<Pick<Types['row'], Name> | undefined>;
  get(key: Trait<Types, 'key'>): Promise<Types['row'] | undefined>;
  /**
   * Pages by key, so that a slice costs the same however far on it is.
   *
   * @example
   * ```ts
   * const first = await app.product.scroll({ size: 100 });
   * if (first.next) await app.product.scroll({ size: 100, after: first.next });
   * ```
   */
  scroll<Name extends Visible<Types>>(
    options: PlainQuery<Types, Lacks> & Scrolled & Picking<Name>,
  ): Promise<Slice<Pick<Types['row'], Name>>>;
  scroll(options?: PlainQuery<Types, Lacks> & Scrolled & Whole<Types>): Promise<Slice<Types['row']>>;

  /** The same repository, including soft-deleted rows. */
  withDeleted(): Repository<Types, Unscoped, Lacks>;
}
