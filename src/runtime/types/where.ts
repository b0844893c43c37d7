import type { Skip } from '../skip.js';
import type { Accepted, Inherited, Related, Relation, Searchable, Target, Trait, ViewTypes } from './traits.js';

export interface Equalities<Value> {
  readonly eq?: Value | Skip;
  readonly ne?: Value | Skip;
  readonly in?: readonly Value[] | Skip;
  readonly notIn?: readonly Value[] | Skip;
  readonly isNull?: boolean | Skip;
}

export interface Operators<Value> extends Equalities<Value> {
  readonly lt?: NonNullable<Value> | Skip;
  readonly lte?: NonNullable<Value> | Skip;
  readonly gt?: NonNullable<Value> | Skip;
  readonly gte?: NonNullable<Value> | Skip;
  /** Case-sensitive. `%` is any text, `_` any one character, and a backslash escapes. */
  readonly like?: Text<Value>;
  /** Like `like`, in any letter case. */
  readonly ilike?: Text<Value>;
  readonly contains?: Text<Value>;
  readonly startsWith?: Text<Value>;
  readonly endsWith?: Text<Value>;
}

/** A 64-bit integer is no text, even where it is read as a string. */
type Text<Value> = bigint extends Value ? never : string extends Value ? string | Skip : never;

type Condition<Types, Name, Value> =
  Name extends Trait<Types, 'list'>
    ? Value | Equalities<Value>
    : Name extends Trait<Types, 'json'>
      ? null | Equalities<Value>
      : Value | Operators<Value>;

export interface Quantifiers<Filter> {
  /** At least one related row matches. `{}` matches any row. */
  readonly some?: Filter | Skip;
  /** No related row fails to match, so it also holds where there is none. */
  readonly every?: Filter | Skip;
  readonly none?: Filter | Skip;
}

type RelationFilter<Relation, Filter> = 'many' extends keyof Relation ? Quantifiers<Filter> : Filter | null;

/** A field called `and`, `or` or `not` keeps its name, and the operator is then written with a `$`. */
type Logic<Types extends ViewTypes> =
  Exclude<'and' | 'or' | 'not', keyof Types['row'] | keyof Trait<Types, 'hidden', unknown>> | '$and' | '$or' | '$not';

/**
 * A filter on the fields `Names`, and on relations.
 *
 * @example
 * ```ts
 * import type { Where } from 'hope-db/runtime';
 * import type { ProductTypes } from './generated/index.js';
 *
 * const inStock: Where<ProductTypes> = { stock: { gt: 0 }, category: { name: 'Lighting' } };
 * await app.product.count({ where: inStock });
 * ```
 */
export type Where<Types extends ViewTypes, Names extends PropertyKey = Searchable<Types>, Lacks = never> = {
  readonly [Name in Names]?: Condition<Types, Name, Accepted<Types, Name>> | Skip | Inherited<Name>;
} & {
  readonly [Name in Related<Types, Lacks>]?:
    | RelationFilter<Relation<Types, Name>, Where<Target<Types, Name>, Searchable<Target<Types, Name>>, Lacks>>
    | Skip;
} & {
  readonly [Word in Logic<Types>]?: Word extends 'not' | '$not'
    ? Where<Types, Names, Lacks> | Skip
    : readonly (Where<Types, Names, Lacks> | Skip)[] | Skip;
};
