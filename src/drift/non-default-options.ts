import type { CatalogTable } from '../../dialects/api/catalog.js';
import type { CatalogLookup } from '../../dialects/shared/introspect/catalog-lookup.js';
import type { Table } from '../model/schema.js';
import type { Difference } from './difference.js';
import type { ObservedPart } from './observations.js';

/** The options of a table and its columns that hope-db would not have made. */
export function nonDefaultOptionsOf(table: CatalogTable): Omit<ObservedPart, 'table'>[] {
  const owners = [
    { kind: 'table', name: table.name.name, quirks: table.quirks },
    ...table.columns.map(({ name, quirks }) => ({ kind: 'column', name, quirks })),
  ];
  return owners.flatMap(({ quirks = {}, ...owner }) =>
    Object.entries(quirks).map(([attribute, actual]) => ({ ...owner, attribute, actual })),
  );
}

/** The non-default options that the Schema does not explain, with columns under their declared names. */
export function compareNonDefaultOptions(table: Table, catalog: CatalogLookup): Difference[] {
  const found = catalog.table(table.name);
  if (!found) return [];
  // A foreign key's column takes its collation from the target, and a `column_definition` may set any option.
  const referring = new Set(table.foreignKeys.flatMap((key) => key.columns));
  const columns = new Map(
    table.columns
      .filter(({ name, definition }) => definition === undefined && !referring.has(name))
      .map((column) => [catalog.column(table.name, column.name)?.name, column]),
  );
  return nonDefaultOptionsOf(found).flatMap((option): Difference[] => {
    const column = option.kind === 'table' ? undefined : columns.get(option.name);
    // `compareTable` compares a collation that is declared.
    if (option.attribute === 'collation' && column?.collation !== undefined) return [];
    const name = option.kind === 'table' ? table.name.name : column?.name;
    return name === undefined ? [] : [{ ...option, table: table.name, name, problem: 'changed' }];
  });
}
