import type { ItemOf, Option } from './read-options.js';
import type { Fields, Relation, Target, ViewTypes } from './traits.js';

/** The row that the options `Given` ask for. Where they leave it as it is, it keeps its name. */
export type Result<Types extends ViewTypes, Given> = unknown extends Given ? Types['row'] : Shaped<Types, Given>;

/**
 * `Result`, in a form that lets a function that gives plain rows stand in for a method, as a test's fake does.
 * TypeScript then looks the form up by the constraint of `Given`, which must be `object`.
 */
export type Written<Types extends ViewTypes, Given> = {
  plain: Types['row'];
  shaped: Result<Types, Given>;
}[Form<Given>];

type Form<Given> = Given extends unknown ? (keyof Given extends never ? 'plain' : 'shaped') : never;

type Shaped<Types extends ViewTypes, Given> = Given extends unknown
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

type Selected<Types extends ViewTypes, List> = List extends undefined
  ? Types['row']
  : Pick<Fields<Types>, ItemOf<List> & keyof Fields<Types>>;

/** A name that a list may lack, as in `isAdmin ? ['passwordHash'] : []`, is optional. */
type Listed<Source, List, Names extends keyof Source = ItemOf<List> & keyof Source> = Pick<
  Source,
  Exclude<Names, Lacking<List, Names>>
> &
  Partial<Pick<Source, Lacking<List, Names>>>;

type Lacking<List, Names> = List extends readonly [unknown, ...unknown[]] ? Exclude<Names, ItemOf<List>> : Names;

type Counted<List> = [List] extends [undefined]
  ? unknown
  : [List] extends [readonly [unknown, ...unknown[]]]
    ? { $count: Counts<List> }
    : { $count?: Counts<List> };

type Counts<List> = Flat<Listed<Record<ItemOf<List> & string, number>, List>>;

/** A relation that may be left out, as in `{ author: isDetailed }`, is optional. */
type Loaded<Types, With, Names extends PropertyKey = With extends object ? keyof With : never> = {
  [Name in Exclude<Names, Valued<With, Names, Off>>]: Rows<Types, Name, Option<With, Name>>;
} & {
  [Name in Valued<With, Names, Off> & Valued<With, Names, On>]?: Rows<Types, Name, Exclude<Option<With, Name>, Off>>;
};

type Off = false | undefined;
type On = true | object;

/** Those of `Names` that may have such a value. */
type Valued<With, Names, Value> = Names extends PropertyKey
  ? [Extract<Option<With, Names>, Value>] extends [never]
    ? never
    : Names
  : never;

type Rows<Types, Name, Given> = 'many' extends keyof Relation<Types, Name>
  ? Result<Target<Types, Name>, Given>[]
  : Result<Target<Types, Name>, Given> | ('nullable' extends keyof Relation<Types, Name> ? null : never);
