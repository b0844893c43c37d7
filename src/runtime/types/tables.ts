import type { ColumnType } from 'kysely';
import type { EntityTypes, Fields, Hidden, Trait, Visible } from './traits.js';

/** An entity as Kysely sees it. */
export type Table<Types extends EntityTypes> = {
  [Name in Visible<Types> | Hidden<Types>]: ColumnType<
    Trait<Fields<Types>, Name>,
    Name extends keyof Types['insert']
      ? Types['insert'][Name]
      : Trait<Trait<Types, 'tenant', unknown>, Name> | undefined,
    Trait<Types['update'], Name>
  >;
};

/** A view as Kysely sees it. */
export type View<Row> = { [Name in keyof Row]: ColumnType<Row[Name], never, never> };
