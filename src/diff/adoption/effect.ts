import type { Column, Part, PartKind, SqlObject, Table } from '../../model/schema.js';
import type { StoredName } from '../../sql/create-statement.js';

/** One thing that a statement of a `liquibase` entry does, and that a declaration could do in its place. */
export type Effect =
  | PartEffect
  | ColumnEffect
  | { readonly kind: 'table'; readonly table: Table; readonly attribute: TableAttribute; readonly value: string }
  | { readonly kind: 'object'; readonly object: SqlObject }
  | { readonly kind: 'schema'; readonly name: string }
  /** `of` is a kind of part or of object. */
  | { readonly kind: 'drop'; readonly of: string; readonly name: string; readonly table?: Table };

type TableAttribute = 'primaryKeyName' | 'collation';

export interface PartEffect<Kind extends PartKind = PartKind> {
  readonly kind: 'part';
  readonly table: Table;
  readonly of: Kind;
  /** Its name is empty if the statement leaves that to the engine. */
  readonly part: Part<Kind>;
  /** The declared part that the statement renames to this. */
  readonly was?: Part<Kind>;
}

export interface ColumnEffect {
  readonly kind: 'column';
  readonly table: Table;
  readonly column: Column;
  readonly sets: 'type' | 'default' | 'collation';
  readonly edit: (column: Column) => Column;
}

/** The tables that an entry's statements can name. */
export interface Scope {
  /** The table that has the entry. */
  readonly host: Table;
  readonly tables: readonly Table[];
}

/** The released `pull` folds some names and keeps others, so letter case counts only where it tells two apart. */
export function named<Thing extends { readonly name: string }>(
  things: readonly Thing[],
  name: string | undefined,
): Thing | undefined {
  return things.find((it) => it.name === name) ?? things.find((it) => it.name.toLowerCase() === name?.toLowerCase());
}

export function tableNamed(name: StoredName | undefined, { tables }: Scope): Table | undefined {
  const inSchema = (schema: string | undefined): Table | undefined =>
    named(
      tables
        .filter((table) => table.name.schema?.toLowerCase() === schema?.toLowerCase())
        .map((table) => ({ name: table.name.name, table })),
      name?.name,
    )?.table;
  // A statement may name the default schema, which a Schema leaves out.
  return name && (inSchema(name.schema) ?? inSchema(undefined));
}
