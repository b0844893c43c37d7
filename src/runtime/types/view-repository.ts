import type { Checked } from './parameters.js';
import type { Picking, PlainFilter, PlainPage, PlainQuery, Whole } from './plain.js';
import type {
  FilterOptions,
  FindOneOptions,
  FindOptions,
  Limited,
  Page,
  PageOptions,
  StreamOptions,
} from './read-options.js';
import type { Result } from './result.js';
import type { ViewTypes, Visible } from './traits.js';

export interface ViewRepository<Types extends ViewTypes, Lacks extends 'tenant' = never> {
  /**
   * The rows that match, each with the relations, counts and hidden fields that are asked for.
   *
   * @example
   * ```ts
   * const categories = await app.category.find({
   *   where: { product: { some: { status: 'ACTIVE' } } },
   *   with: { product: { select: ['title'], orderBy: { price: 'desc' }, limit: 3 } },
   *   count: ['product'],
   * });
   * ```
   */
  find<const Given>(options?: Checked<Given, FindOptions<Types, Given, Lacks>>): Promise<Result<Types, Given>[]>;
  /**
   * The first row that `find` would give.
   *
   * @example
   * ```ts
   * await app.$transaction(async (tx) => {
   *   const draft = await tx.product.findOne({ where: { status: 'DRAFT' }, lock: 'skipLocked' });
   *   if (draft) await tx.product.update(draft.id, { status: 'ACTIVE' });
   * });
   * ```
   */
  findOne<const Given>(
    options?: Checked<Given, FindOneOptions<Types, Given, Lacks>>,
  ): Promise<Result<Types, Given> | undefined>;
  count<const Given>(
    options?: Checked<Given, FilterOptions<Types, Given, Lacks>, PlainFilter<Types, Lacks>>,
  ): Promise<number>;
  exists<const Given>(
    options?: Checked<Given, FilterOptions<Types, Given, Lacks>, PlainFilter<Types, Lacks>>,
  ): Promise<boolean>;
  /** One page of rows, with the total count. */
  page<const Given>(options?: Checked<Given, PageOptions<Types, Given, Lacks>>): Promise<Page<Result<Types, Given>>>;
  /** Reads through a cursor, a chunk at a time. It loads no relations: `scroll` does. */
  stream<const Given>(
    options?: Checked<Given, StreamOptions<Types, Given, Lacks>>,
  ): AsyncIterable<Result<Types, Given>>;
}

// The plain signatures. plain.ts says why they are apart.
export interface ViewRepository<Types extends ViewTypes, Lacks extends 'tenant' = never> {
  /**
   * The rows that match, in order of key unless `orderBy` says otherwise.
   *
   * @example
   * ```ts
   * await app.product.find({ where: { stock: { gt: 0 } }, select: ['id', 'title'], orderBy: { price: 'desc' } });
   * ```
   */
  find<Name extends Visible<Types>>(
    options: PlainQuery<Types, Lacks> & Limited & Picking<Name>,
  ): Promise<Pick<Types['row'], Name>[]>;
  find(options?: PlainQuery<Types, Lacks> & Limited & Whole<Types>): Promise<Types['row'][]>;
  findOne<Name extends Visible<Types>>(
    options: PlainQuery<Types, Lacks> & Picking<Name>,
  ): Promise<Pick<Types['row'], Name> | undefined>;
  findOne(options?: PlainQuery<Types, Lacks> & Whole<Types>): Promise<Types['row'] | undefined>;
  /**
   * One page of rows, with the total count.
   *
   * @example
   * ```ts
   * const { rows, pageCount } = await app.product.page({ page: 0, size: 50, sort: 'title,desc' });
   * ```
   */
  page<Name extends Visible<Types>>(
    options: PlainPage<Types, Lacks> & Picking<Name>,
  ): Promise<Page<Pick<Types['row'], Name>>>;
  page(options?: PlainPage<Types, Lacks> & Whole<Types>): Promise<Page<Types['row']>>;
  /**
   * Reads through a cursor, a chunk at a time.
   *
   * @example
   * ```ts
   * for await (const { title } of app.product.stream({ where: { status: 'ACTIVE' } })) console.log(title);
   * ```
   */
  stream<Name extends Visible<Types>>(
    options: PlainQuery<Types, Lacks> & Limited & Picking<Name>,
  ): AsyncIterable<Pick<Types['row'], Name>>;
  stream(options?: PlainQuery<Types, Lacks> & Limited & Whole<Types>): AsyncIterable<Types['row']>;
}
