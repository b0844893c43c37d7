import type { Skip } from '../skip.js';
import type {
  Hidden,
  Inherited,
  Related,
  Relation,
  Searchable,
  Sortable,
  Target,
  ToMany,
  Trait,
  ViewTypes,
  Visible,
} from './traits.js';
import type { Where } from './where.js';

/** What options give for `Name`. */
export type Option<Given, Name extends PropertyKey> = Given extends object ? Trait<Given, Name, undefined> : undefined;
export type ItemOf<List> = List extends readonly (infer Item)[] ? Item : never;
export type Revealed<Given> = ItemOf<Option<Given, 'reveal'>>;

type Ordering<Names extends PropertyKey> = { readonly [Name in Names]?: 'asc' | 'desc' | Inherited<Name> };

export interface Ordered<Names extends PropertyKey> {
  readonly orderBy?: Ordering<Names> | readonly Ordering<Names>[] | undefined;
}

export interface Limited {
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
}

/** These may come straight from a request. */
export interface Paged {
  /** Counted from 0. */
  readonly page?: number | string | null | undefined;
  readonly size?: number | string | null | undefined;
  /** `'title'` or `'title,desc'`, or several of them. */
  readonly sort?: string | readonly string[] | null | undefined;
}

export interface Scrolled {
  readonly size?: number | string | null | undefined;
  /** The `next` of the slice before. */
  readonly after?: string | null | undefined;
}

export interface Locking<Types> {
  /**
   * Locks the rows until the transaction ends, and is refused outside one. `'skipLocked'` leaves out the rows that
   * another transaction has locked, and `'noWait'` fails on them. A view's rows cannot be locked.
   */
  readonly lock?: ('insert' extends keyof Types ? boolean | 'skipLocked' | 'noWait' : never) | undefined;
}

export interface Revealing<Types> {
  /** Hidden fields to add to the result, and to allow in `where` and `orderBy`. */
  readonly reveal?: readonly Hidden<Types>[] | undefined;
}

export interface Selecting<Types extends ViewTypes> extends Revealing<Types> {
  readonly select?: readonly (Visible<Types> | Hidden<Types>)[] | undefined;
}

export interface Relating<Types, Given, Lacks> extends Revealing<Types> {
  /** The relations to load: `true`, or options for the related rows. */
  readonly with?: OrNothing<With<Types, Option<Given, 'with'>, Lacks>> | undefined;
  /** The relations whose rows are counted, into `$count`. */
  readonly count?: readonly ToMany<Types, Lacks>[] | undefined;
}

type With<Types, Given, Lacks> = {
  readonly [Name in keyof Trait<Types, 'relations', unknown>]?: Name extends Related<Types, Lacks>
    ? RelationOptions<Types, Name, Option<Given, Name>, Lacks> | boolean | undefined
    : NeedsTenant;
};

type RelationOptions<Types, Name, Given, Lacks> = 'many' extends keyof Relation<Types, Name>
  ? ToManyOptions<Target<Types, Name>, Given, Lacks>
  : RowOptions<Target<Types, Name>, Given, Lacks>;

/** Named for the error. It is a kind of `false`, so that a repository has compatible types in every client. */
type NeedsTenant = false & { readonly $tenant: true };

/** A type without properties would accept anything. */
type OrNothing<Type> = [keyof Type] extends [never] ? Record<string, never> : Type;

export interface RowOptions<Types extends ViewTypes, Given, Lacks>
  extends Selecting<Types>,
    Relating<Types, Given, Lacks> {}

export interface FilterOptions<Types extends ViewTypes, Given, Lacks> extends Revealing<Types> {
  readonly where?: Where<Types, Searchable<Types, Revealed<Given>>, Lacks> | Skip;
}

interface QueryOptions<Types extends ViewTypes, Given, Lacks>
  extends FilterOptions<Types, Given, Lacks>,
    Ordered<Sortable<Types, Revealed<Given>>>,
    Selecting<Types> {}

/** `limit` and `offset` count for each parent. */
interface ToManyOptions<Types extends ViewTypes, Given, Lacks>
  extends QueryOptions<Types, Given, Lacks>,
    Relating<Types, Given, Lacks>,
    Limited {}

export interface GetOptions<Types extends ViewTypes, Given, Lacks>
  extends RowOptions<Types, Given, Lacks>,
    Locking<Types> {}

export interface FindOneOptions<Types extends ViewTypes, Given, Lacks>
  extends QueryOptions<Types, Given, Lacks>,
    GetOptions<Types, Given, Lacks> {}

export interface FindOptions<Types extends ViewTypes, Given, Lacks>
  extends FindOneOptions<Types, Given, Lacks>,
    Limited {}

export interface StreamOptions<Types extends ViewTypes, Given, Lacks>
  extends QueryOptions<Types, Given, Lacks>,
    Limited {}

/** A cursor holds the values that it sorts by, so those are never hidden ones. */
export interface ScrollOptions<Types extends ViewTypes, Given, Lacks>
  extends FilterOptions<Types, Given, Lacks>,
    Ordered<Sortable<Types>>,
    RowOptions<Types, Given, Lacks>,
    Scrolled {}

export type PageSearchable<Types extends ViewTypes, Revealed = never> = Searchable<Types, Revealed> &
  Trait<Types, 'pageSearchable', unknown>;

export interface PageOptions<Types extends ViewTypes, Given, Lacks> extends RowOptions<Types, Given, Lacks>, Paged {
  readonly where?: Where<Types, PageSearchable<Types, Revealed<Given>>, Lacks> | Skip;
}

export interface Page<Row> {
  readonly rows: Row[];
  readonly total: number;
  readonly pageCount: number;
  readonly page: number;
  readonly size: number;
}

export interface Slice<Row> {
  readonly rows: Row[];
  /** Undefined after the last row. */
  readonly next: string | undefined;
}
