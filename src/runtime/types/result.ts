import type { ItemOf, Option } from './read-options.js';
import type { Fields, Relation, Target, ViewTypes } from './traits.js';

/** The row that the options `Given` ask for. Where they leave it as it is, it keeps its name. */
export type Result<Types extends ViewTypes, Given> = Given extends unknown
  ? [Option<Given, 'select' | 'reveal' | 'with' | 'count'>] extends [undefined]
    ? Types['row']
    : Flat<
        Selected<Types, Option<Given, 'select'>> &
          Listed<Fields<Types>, Option<Given, 'reveal'>> &
          Loaded<Types, Option<Given, 'with'>> &
          Counted<Option<Given, 'count'>>
      >
  : never;

/** The `& {}` makes editors and errors show the properties instead of this name. */
type Flat<Type> = { [Name in keyof Type]: Type[Name] } & {};

type Selected<Types extends ViewTypes, List> = List extends undefined ? Types['row'] : Listed<Fields<Types>, List>;

/** A list that depends on a condition is a union, and a name that some of its members lack is optional. */
type Listed<Source, List, Names extends keyof Source = ItemOf<List> & keyof Source> = Pick<
  Source,
  Exclude<Names, Lacking<List, Names>>
> &
  Partial<Pick<Source, Lacking<List, Names>>>;

type Lacking<List, Names> = List extends unknown ? Exclude<Names, ItemOf<List>> : never;

type Counted<List> = List extends undefined
  ? unknown
  : { $count: Flat<Listed<Record<ItemOf<List> & string, number>, List>> };

type Off = false | undefined;

/** A relation that may be left out, as in `{ author: isDetailed }`, is optional. */
type Loaded<Types, With> = With extends undefined
  ? unknown
  : {
      -readonly [Name in keyof With as [With[Name] & Off] extends [never] ? Name : never]: Rows<Types, Name, With[Name]>;
    } & {
      -readonly [Name in keyof With as [With[Name] & Off] extends [never]
        ? never
        : With[Name] extends Off
          ? never
          : Name]?: Rows<Types, Name, Exclude<With[Name], Off>>;
    };

type Rows<Types, Name, Given> = 'many' extends keyof Relation<Types, Name>
  ? Result<Target<Types, Name>, Given>[]
  : Result<Target<Types, Name>, Given> | ('nullable' extends keyof Relation<Types, Name> ? null : never);
