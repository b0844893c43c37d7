import type { ColumnType, Kysely, TransactionSettings } from 'kysely';
import type { Identifier } from './wires/scope.js';

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/**
 * The types that a generated client declares for a view. It may add unions of property names: `json`, `list`, `transient`,
 * `unsearchable`, `unsortable`, and `pageSearchable`.
 */
export interface ViewTypes {
  row: object;
}

/** Beside those of a view, it may add `key`, `unique`, `tenant`, `views`, `versioned` and `deletable`. */
export interface EntityTypes extends ViewTypes {
  insert: object;
  update: object;
}

type Trait<Types, Name, Otherwise = never> = Name extends keyof Types ? Types[Name] : Otherwise;
type FieldOf<Types extends ViewTypes> = Exclude<keyof Types['row'], Trait<Types, 'transient'>>;
type Searchable<Types extends ViewTypes> = Exclude<FieldOf<Types>, Trait<Types, 'unsearchable'>>;
type Sortable<Types extends ViewTypes> = Exclude<FieldOf<Types>, Trait<Types, 'unsortable' | 'json' | 'list'>>;
type KeyOf<Types> = Trait<Types, 'key'>;

/** TypeScript takes `{}` to have a `constructor`, a `toString` and so on, so optional properties must allow for them. */
export type Inherited<Name> = Name extends keyof typeof Object.prototype ? (typeof Object.prototype)[Name] : never;

type FilterValue<Value> = Value extends bigint ? bigint | number : Value;

export interface Operators<Value> {
  readonly eq?: Value;
  readonly ne?: Value;
  readonly lt?: NonNullable<Value>;
  readonly lte?: NonNullable<Value>;
  readonly gt?: NonNullable<Value>;
  readonly gte?: NonNullable<Value>;
  readonly in?: readonly Value[];
  readonly notIn?: readonly Value[];
  readonly isNull?: boolean;
  /** Case-sensitive. `%` is any text, `_` any one character, and a backslash escapes. */
  readonly like?: Text<Value>;
  /** Like `like`, in any letter case. */
  readonly ilike?: Text<Value>;
  readonly contains?: Text<Value>;
  readonly startsWith?: Text<Value>;
  readonly endsWith?: Text<Value>;
}

type Equalities<Value> = Pick<Operators<Value>, 'eq' | 'ne' | 'in' | 'notIn' | 'isNull'>;

type Text<Value> = string extends Value ? string : never;

type Conditions<Types extends ViewTypes, Names extends keyof Types['row']> = {
  readonly [Name in Names]?:
    | (Name extends Trait<Types, 'list'>
        ? Types['row'][Name] | Equalities<Types['row'][Name]>
        : Name extends Trait<Types, 'json'>
          ? null | Equalities<Types['row'][Name]>
          : FilterValue<Types['row'][Name]> | Operators<FilterValue<Types['row'][Name]>>)
    | Inherited<Name>;
};

/** A field called `and`, `or` or `not` keeps its name, and the operator is then written with a `$`. */
type Logic<Types extends ViewTypes, Names extends keyof Types['row']> = {
  readonly [Word in Exclude<'and' | 'or' | 'not', keyof Types['row']> | '$and' | '$or' | '$not']?: Word extends
    | 'not'
    | '$not'
    ? Where<Types, Names>
    : readonly Where<Types, Names>[];
};

export type Where<Types extends ViewTypes, Names extends keyof Types['row'] = Searchable<Types>> = Conditions<
  Types,
  Names
> &
  Logic<Types, Names>;

type Ordering<Types extends ViewTypes> = { readonly [Name in Sortable<Types>]?: 'asc' | 'desc' | Inherited<Name> };

interface Filtered<Types extends ViewTypes> {
  readonly where?: Where<Types>;
}

interface Ordered<Types extends ViewTypes> extends Filtered<Types> {
  readonly orderBy?: Ordering<Types> | readonly Ordering<Types>[] | undefined;
}

export interface FindOptions<Types extends ViewTypes> extends Ordered<Types> {
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
}

/** `page`, `size` and `sort` may come straight from a request. */
export interface PageOptions<Types extends ViewTypes> {
  readonly where?: Where<Types, Searchable<Types> & Trait<Types, 'pageSearchable', unknown>>;
  /** Counted from 0. */
  readonly page?: number | string | null | undefined;
  readonly size?: number | string | null | undefined;
  /** `'title'` or `'title,desc'`, or several of them. */
  readonly sort?: string | readonly string[] | null | undefined;
}

export interface Page<Row> {
  readonly rows: Row[];
  readonly total: number;
  readonly pageCount: number;
  readonly page: number;
  readonly size: number;
}

export interface ScrollOptions<Types extends ViewTypes> extends Ordered<Types> {
  readonly size?: number | string | null | undefined;
  /** The `next` of the slice before. */
  readonly after?: string | null | undefined;
}

export interface Slice<Row> {
  readonly rows: Row[];
  /** Undefined after the last row. */
  readonly next: string | undefined;
}

interface Selecting<Name> {
  readonly select: readonly Name[];
}

export interface ViewRepository<Types extends ViewTypes> {
  /**
   * The rows that match, in order of key unless `orderBy` says otherwise.
   *
   * @example
   * ```ts
   * await app.product.find({ where: { stock: { gt: 0 } }, select: ['id', 'title'], orderBy: { price: 'desc' } });
   * ```
   */
  find<Name extends FieldOf<Types>>(options: FindOptions<Types> & Selecting<Name>): Promise<Pick<Types['row'], Name>[]>;
  find(options?: FindOptions<Types>): Promise<Types['row'][]>;
  findOne<Name extends FieldOf<Types>>(
    options: Ordered<Types> & Selecting<Name>,
  ): Promise<Pick<Types['row'], Name> | undefined>;
  findOne(options?: Ordered<Types>): Promise<Types['row'] | undefined>;
  count(options?: Filtered<Types>): Promise<number>;
  exists(options?: Filtered<Types>): Promise<boolean>;
  /**
   * One page of rows, with the total count.
   *
   * @example
   * ```ts
   * const { rows, pageCount } = await app.product.page({ page: 0, size: 50, sort: 'title,desc' });
   * ```
   */
  page<Name extends FieldOf<Types>>(
    options: PageOptions<Types> & Selecting<Name>,
  ): Promise<Page<Pick<Types['row'], Name>>>;
  page(options?: PageOptions<Types>): Promise<Page<Types['row']>>;
  /**
   * Reads through a cursor, a chunk at a time.
   *
   * @example
   * ```ts
   * for await (const { title } of app.product.stream({ where: { status: 'ACTIVE' } })) console.log(title);
   * ```
   */
  stream<Name extends FieldOf<Types>>(
    options: FindOptions<Types> & Selecting<Name>,
  ): AsyncIterable<Pick<Types['row'], Name>>;
  stream(options?: FindOptions<Types>): AsyncIterable<Types['row']>;
}

interface Versioned<Types> {
  /** Fails with a `StaleVersionError` unless the row still has this version. */
  readonly version?: 'versioned' extends keyof Types ? bigint | number : never;
}

/** The rows of `updateMany` and `deleteMany`. Writing to every row takes `all: true`. */
type Targets<Types extends ViewTypes> = { readonly where: Where<Types> } | { readonly all: true };

/** A client that reaches every tenant must say whose each new row is. */
type Insert<Types extends EntityTypes, Unscoped> = Unscoped extends true
  ? Types['insert'] & Trait<Types, 'tenant', unknown>
  : Types['insert'];

export interface Repository<Types extends EntityTypes, Unscoped extends boolean = false> extends ViewRepository<Types> {
  /**
   * The row with this primary key, if the client can see it.
   *
   * @example
   * ```ts
   * const product = await app.product.get(7);
   * ```
   */
  get<Name extends FieldOf<Types>>(
    key: KeyOf<Types>,
    options: Selecting<Name>,
  ): Promise<Pick<Types['row'], Name> | undefined>;
  get(key: KeyOf<Types>): Promise<Types['row'] | undefined>;
  /**
   * Pages by key, so that a slice costs the same however far on it is.
   *
   * @example
   * ```ts
   * const first = await app.product.scroll({ size: 100 });
   * if (first.next) await app.product.scroll({ size: 100, after: first.next });
   * ```
   */
  scroll<Name extends FieldOf<Types>>(
    options: ScrollOptions<Types> & Selecting<Name>,
  ): Promise<Slice<Pick<Types['row'], Name>>>;
  scroll(options?: ScrollOptions<Types>): Promise<Slice<Types['row']>>;

  /**
   * Inserts a row, and returns it as it is stored.
   *
   * @example
   * ```ts
   * const { id } = await app.product.create({ title: 'Lamp', price: '19.90' });
   * ```
   */
  create(values: Insert<Types, Unscoped>): Promise<Types['row']>;
  /** Inserts all of the rows or none, and gives their number. */
  createMany(rows: readonly Insert<Types, Unscoped>[]): Promise<number>;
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
   * Returns the changed row. Throws a `NotFoundError` if there is none.
   *
   * @example
   * ```ts
   * const { version } = await app.product.update(7, { price: '17.50' });
   * ```
   */
  update(key: KeyOf<Types>, changes: Types['update'], options?: Versioned<Types>): Promise<Types['row']>;
  updateMany(targets: Targets<Types>, changes: Types['update']): Promise<number>;
  /**
   * Under DELETABLE this is a soft delete, which `restore` undoes.
   *
   * @example
   * ```ts
   * await app.product.delete(7);
   * await app.product.restore(7);
   * ```
   */
  delete(key: KeyOf<Types>, options?: Versioned<Types>): Promise<void>;
  deleteMany(targets: Targets<Types>): Promise<number>;
  restore(
    key: 'deletable' extends keyof Types ? KeyOf<Types> : never,
    options?: Versioned<Types>,
  ): Promise<Types['row']>;
  /** Removes a row for good, whether it is live or deleted. */
  purge(key: KeyOf<Types>, options?: Versioned<Types>): Promise<void>;

  /** The same repository, including soft-deleted rows. */
  withDeleted(): Repository<Types, Unscoped>;
  readonly views: Trait<Types, 'views', Record<never, never>>;
}

/** An entity as Kysely sees it. */
export type Table<Types extends EntityTypes> = {
  [Name in FieldOf<Types>]: ColumnType<
    Types['row'][Name],
    Name extends keyof Types['insert']
      ? Types['insert'][Name]
      : Trait<Trait<Types, 'tenant', unknown>, Name> | undefined,
    Trait<Types['update'], Name>
  >;
};

/** A view as Kysely sees it. */
export type View<Row> = { [Name in keyof Row]: ColumnType<Row[Name], never, never> };

/** `InTransaction` is what its transactions have besides, and `Own` what it has itself. */
interface Operations<Repositories, Tables, InTransaction = unknown, Own = unknown> {
  /**
   * A query builder with the same names, value types, and tenant and soft-delete conditions as the repositories.
   *
   * @example
   * ```ts
   * await app.$kysely.selectFrom('product').select('title').where('stock', '=', 0).execute();
   * ```
   */
  readonly $kysely: Kysely<Tables>;
  /**
   * Commits when `work` resolves and rolls back when it throws. Inside another transaction it is a savepoint.
   *
   * @example
   * ```ts
   * await app.$transaction(async (tx) => {
   *   const { id } = await tx.category.create({ name: 'Lighting' });
   *   await tx.product.create({ title: 'Lamp', categoryId: id });
   * });
   * ```
   */
  $transaction<Value>(
    work: (
      tx: Repositories & Operations<Repositories, Tables, InTransaction, InTransaction> & InTransaction,
    ) => Promise<Value>,
    settings?: TransactionSettings,
  ): Promise<Value>;
  /** The same client, including soft-deleted rows. */
  withDeleted(): Repositories & Operations<Repositories, Tables, InTransaction, Own> & Own;
}

export type Client<Repositories, Tables> = Repositories & Operations<Repositories, Tables>;

/** The types that a generated client declares for the whole database. */
export interface DatabaseTypes {
  /** The repositories that need no tenant. */
  shared: object;
  scoped: object;
  unscoped: object;
  tables: object;
  tenant: Identifier;
  actor: Identifier;
}

interface UnscopedTransaction<Types extends DatabaseTypes> {
  /**
   * A client for one tenant's rows, in the same transaction.
   *
   * @example
   * ```ts
   * await db.unscoped().$transaction(async (tx) => {
   *   for (const tenant of [1, 2]) await tx.as({ tenant }).product.create({ title: 'Lamp' });
   * });
   * ```
   */
  as(scope: {
    readonly tenant: Types['tenant'];
    readonly actor?: Types['actor'] | undefined;
  }): Client<Types['scoped'], Types['tables']>;
}

interface Scopes<Types extends DatabaseTypes> {
  /**
   * A client that sees only this tenant's rows, and records `actor` in the audit columns.
   *
   * @example
   * ```ts
   * const products = await db.as({ tenant: 1, actor: 42 }).product.find();
   * ```
   */
  as(scope: {
    readonly tenant: Types['tenant'];
    readonly actor?: Types['actor'] | undefined;
  }): Client<Types['scoped'], Types['tables']>;
  as(scope: { readonly actor: Types['actor'] }): Client<Types['shared'], Types['tables']>;
  /**
   * The only client that reads and writes across tenants.
   *
   * @example
   * ```ts
   * const total = await db.unscoped().product.count();
   * ```
   */
  unscoped(scope?: {
    readonly actor?: Types['actor'] | undefined;
  }): Types['unscoped'] & Operations<Types['unscoped'], Types['tables'], UnscopedTransaction<Types>>;
  /** Leaves the app's own pool open. */
  close(): Promise<void>;
}

export type Database<Types extends DatabaseTypes> = Client<Types['shared'], Types['tables']> & Scopes<Types>;
