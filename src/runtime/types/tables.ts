import type { ColumnType } from 'kysely';
import type { EntityTypes, Fields, Hidden, Trait, Visible } from './traits.js';

/** Without this mark, Kysely types a bigint inside JSON as a number, and a Date or bytes as a string. */
type Marked<Value> = Value & { __kysely_dehydrate__?: false };
type Unlike = bigint | Date | Uint8Array;

type KeptInJson<Value> = Value extends Unlike
  ? Marked<Value>
  : Value extends (infer Item extends Unlike)[]
    ? Marked<Item>[]
    : Value;

/** An entity as Kysely sees it. */
export type Table<Types extends EntityTypes> = {
  [Name in Visible<Types> | Hidden<Types>]: ColumnType<
    KeptInJson<Trait<Fields<Types>, Name>>,
    Name extends keyof Types['insert']
      ? Types['insert'][Name]
      : Trait<Trait<Types, 'tenant', unknown>, Name> | undefined,
    Trait<Types['update'], Name>
  >;
};

/** A view as Kysely sees it. */
export type View<Row> = { [Name in keyof Row]: ColumnType<KeptInJson<Row[Name]>, never, never> };
