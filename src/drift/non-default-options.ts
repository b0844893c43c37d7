import type { CatalogTable } from '../../dialects/api/catalog.js';
import type { CatalogLookup } from '../../dialects/shared/introspect/catalog-lookup.js';
import type { Table } from '../model/schema.js';
import type { Difference } from './difference.js';
import type { Part } from './observations.js';

/** The settings of a table and its columns that hope-db would not have made. */
export function nonDefaultOptionsOf(table: CatalogTable): Omit<Part, 'table'>[] {
  const owners = [
    { kind: 'table', name: table.name.name, quirks: table.quirks },
    ...table.columns.map(({ name, quirks }) => ({ kind: 'column', name, quirks })),
  ];
  return owners.flatMap(({ quirks = {}, ...owner }) =>
    Object.entries(quirks).map(([attribute, actual]) => ({ ...owner, attribute, actual })),
  );
}

/** Those that the Schema does not explain, with columns named as it names them. */
export function compareNonDefaultOptions(table: Table, live: CatalogLookup): Difference[] {
  const found = live.table(table.name);
  if (!found) return [];
  // A reference takes its collation from its target.
  const linked = new Set(table.foreignKeys.flatMap(({ columns }) => columns));
  const plain = new Map(
    table.columns
      .filter(({ name, definition }) => definition === undefined && !linked.has(name))
      .map(({ name }) => [live.column(table.name, name)?.name, name]),
  );
  return nonDefaultOptionsOf(found).flatMap((quirk): Difference[] => {
    const name = quirk.kind === 'table' ? table.name.name : plain.get(quirk.name);
    return name === undefined ? [] : [{ ...quirk, table: table.name, name, problem: 'changed' }];
  });
}
