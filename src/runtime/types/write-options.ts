import type { Skip } from '../skip.js';
import type { Relating, Revealed, Revealing } from './read-options.js';
import type { Accepted, EntityTypes, Relation, Searchable, Target, ToMany, Trait, ViewTypes } from './traits.js';
import type { Where } from './where.js';

/** A primary key, in which an integer may be a string of digits. */
export type Key<Types, Declared = Trait<Types, 'key'>> = Declared extends Date | Uint8Array | unknown[]
  ? Declared
  : Declared extends object
    ? { [Name in keyof Declared]: OrDigits<Declared[Name]> }
    : OrDigits<Declared>;

type OrDigits<Value> = Value extends bigint | number ? Value | string : Value;

/** A client that reaches every tenant must say whose each new row is. */
export type Insert<Types extends EntityTypes, Unscoped> = Unscoped extends true
  ? Types['insert'] & Trait<Types, 'tenant', unknown>
  : Types['insert'];

/** Input that has no field is declared with an index signature, which would refuse the properties of `More`. */
type Extended<Input, More> = [keyof More] extends [never]
  ? Input
  : string extends keyof Input
    ? { [Name in keyof Input as string extends Name ? never : Name]: Input[Name] } & More
    : Input & More;

type Stamps<Types extends ViewTypes, Given> = Given extends { readonly keepStamps: true }
  ? { [Name in Trait<Types, 'stamps'> & string]?: Accepted<Types, Name> | undefined }
  : unknown;

export type Stamped<Types extends EntityTypes, Unscoped, Given> = Extended<
  Insert<Types, Unscoped>,
  Stamps<Types, Given>
>;

export type Create<Types extends EntityTypes, Unscoped, Given, Lacks> = Extended<
  Stamped<Types, Unscoped, Given>,
  NewRelations<Types, Given, Lacks>
>;

export type Step<Amount> =
  | { readonly increment: Amount; readonly decrement?: never }
  | { readonly decrement: Amount; readonly increment?: never };

export type Changes<Types extends EntityTypes, Plain = Types['update']> = {
  [Name in keyof Plain]: Plain[Name] | (Name extends Trait<Types, 'numeric'> ? Step<NonNullable<Plain[Name]>> : never);
};

export type Update<Types extends EntityTypes, Lacks> = Extended<Changes<Types>, ChangedRelations<Types, Lacks>>;

/** A child takes its reference from its parent, and its tenant too if the parent has one. */
type Child<Parent, Name, Given, Lacks, Types extends EntityTypes = Target<Parent, Name>> = Extended<
  Extended<
    Without<Types['insert'], Trait<Relation<Parent, Name>, 'by'>>,
    Stamps<Types, Given> & ('tenant' extends keyof Parent ? unknown : Partial<Trait<Types, 'tenant', unknown>>)
  >,
  NewRelations<Types, Given, Lacks>
>;

type Without<Input, Names> = [keyof Input] extends [Names]
  ? Record<string, undefined>
  : { [Name in keyof Input as Exclude<Name, Names>]: Input[Name] };

type NewRelations<Types, Given, Lacks> = {
  readonly [Name in ToMany<Types, Lacks>]?:
    | Adding<Child<Types, Name, Given, Lacks>, Key<Target<Types, Name>>>
    | Setting<Child<Types, Name, Given, Lacks>, Key<Target<Types, Name>>>
    | undefined;
};

type ChangedRelations<Types, Lacks> = {
  readonly [Name in ToMany<Types, Lacks>]?:
    | Changing<Child<Types, Name, unknown, Lacks>, Key<Target<Types, Name>>>
    | Setting<Child<Types, Name, unknown, Lacks>, Key<Target<Types, Name>>>
    | undefined;
};

interface Creating<Row> {
  /** New rows, which are related to this one. */
  readonly create?: readonly Row[] | undefined;
}

interface Adding<Row, Key> extends Creating<Row> {
  /** The keys of existing rows to relate to this one. */
  readonly add?: readonly Key[] | undefined;
  readonly set?: undefined;
}

interface Changing<Row, Key> extends Adding<Row, Key> {
  /** The keys of rows that are to be related no longer. The rows themselves stay. */
  readonly remove?: readonly Key[] | undefined;
}

interface Setting<Row, Key> extends Creating<Row> {
  /** The keys of all the existing rows that are to be related. Any other is removed. */
  readonly set?: readonly Key[] | undefined;
  readonly add?: undefined;
  readonly remove?: undefined;
}

export interface Versioned<Types> {
  /** Fails with a `StaleVersionError` unless the row still has this version. */
  readonly version?: 'versioned' extends keyof Types
    ? bigint | number | ('int64' extends keyof Types ? string : never)
    : never;
}

export interface KeepingStamps {
  /** Accepts the audit, soft-delete and version fields that the rows give, as an import needs, and stamps the rest. */
  readonly keepStamps?: boolean | undefined;
}

export interface CreateOptions<Types, Given, Lacks> extends Relating<Types, Given, Lacks>, KeepingStamps {}

export interface UpdateOptions<Types, Given, Lacks> extends Relating<Types, Given, Lacks>, Versioned<Types> {}

export interface UpsertManyOptions<Types> extends KeepingStamps {
  /** The fields of a unique key. The default is the primary key. */
  readonly on?: readonly Trait<Types, 'unique'>[] | undefined;
}

interface Matching<Types extends ViewTypes, Given, Lacks> extends Revealing<Types> {
  readonly where: Where<Types, Searchable<Types, Revealed<Given>>, Lacks> | Skip;
}

/** The rows of a write to many. Writing to every row takes `all: true`. */
export type Targets<Types extends ViewTypes, Given, Lacks> = Matching<Types, Given, Lacks> | { readonly all: true };
