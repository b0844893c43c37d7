export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/**
 * The types that a generated client declares for a view. It may add `hidden`, the fields that `row` leaves out, and
 * unions of property names: `json`, `list`, `int64`, `transient`, `unsearchable`, `unsortable` and `pageSearchable`.
 */
export interface ViewTypes {
  row: object;
}

/**
 * Beside those of a view, it may add `key`, `unique`, `tenant`, `views`, `versioned`, `deletable`, `stamps`, `numeric`
 * and `relations`. A relation has `to`, its target's types, and may have `nullable`, `many`, and `by`, the fields by
 * which a child refers to its parent.
 */
export interface EntityTypes extends ViewTypes {
  insert: object;
  update: object;
}

/** Clients of earlier releases declare fewer traits, so all but the first three may be missing. */
export type Trait<Types, Name, Otherwise = never> = Name extends keyof Types ? Types[Name] : Otherwise;

/** The row with its hidden fields. */
export type Fields<Types extends ViewTypes> = Types['row'] & Trait<Types, 'hidden', unknown>;
export type Visible<Types extends ViewTypes> = Exclude<keyof Types['row'], Trait<Types, 'transient'>>;
export type Hidden<Types> = keyof Trait<Types, 'hidden', unknown>;

export type Searchable<Types extends ViewTypes, Revealed = never> = Exclude<
  Visible<Types> | (Hidden<Types> & Revealed),
  Trait<Types, 'unsearchable'>
>;

export type Sortable<Types extends ViewTypes, Revealed = never> = Exclude<
  Visible<Types> | (Hidden<Types> & Revealed),
  Trait<Types, 'unsortable' | 'json' | 'list'>
>;

/** What a field accepts: a 64-bit integer may also be given in the forms that it is not read in. */
export type Accepted<Types extends ViewTypes, Name> = Widened<
  Trait<Fields<Types>, Name>,
  Name extends Trait<Types, 'int64'> ? bigint | number : never
>;

type Widened<Value, Integers> = Value extends bigint
  ? bigint | number
  : Value extends string
    ? Value | Integers
    : Value extends string[]
      ? (Value[number] | Integers)[]
      : Value;

export type Relation<Types, Name> = Trait<Trait<Types, 'relations', unknown>, Name>;
export type Target<Types, Name> = Relation<Types, Name> extends { to: infer To extends EntityTypes } ? To : never;

/** The relations that a client can follow. `Lacks` is `'tenant'` for one that has no tenant, and otherwise `never`. */
export type Related<Types, Lacks, Name = keyof Trait<Types, 'relations', unknown>> = Name extends string
  ? [Lacks & keyof Target<Types, Name>] extends [never]
    ? Name
    : never
  : never;

export type ToMany<Types, Lacks, Name = Related<Types, Lacks>> = Name extends string
  ? 'many' extends keyof Relation<Types, Name>
    ? Name
    : never
  : never;

/** TypeScript takes `{}` to have a `constructor`, a `toString` and so on, so optional properties must allow for them. */
export type Inherited<Name> = Name extends keyof typeof Object.prototype ? (typeof Object.prototype)[Name] : never;
