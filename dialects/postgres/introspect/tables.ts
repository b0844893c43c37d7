import type { CatalogTable, UnmanagedPart } from '../../api/catalog.js';
import { catalogColumn, columnNamer } from './columns.js';
import { keysOf } from './keys.js';
import type { NameOf, RelationRows } from './queries.js';

export function catalogTable(relation: RelationRows, nameOf: NameOf, defaultSchema: string): CatalogTable {
  const { extras, ...keys } = keysOf(relation, nameOf);
  return {
    name: nameOf(relation),
    ...(relation.comment !== null && { comment: relation.comment }),
    columns: relation.columns.map((row) => {
      const ownSequence = relation.sequences.find(({ column }) => column === row.number)?.name;
      return catalogColumn(row, { ownSequence, tableSchema: relation.schema, defaultSchema });
    }),
    ...keys,
    scripts: [],
    ...(relation.secured && { rowLevelSecurity: true }),
    ...(relation.hidesRows && { options: { hidesRows: 'true' } }),
    ...(Object.keys(relation.nonDefaultOptions).length > 0 && { quirks: relation.nonDefaultOptions }),
    extras: [...extras, ...unmanagedPartsOf(relation)],
  };
}

export function unmanagedPartsOf(relation: RelationRows): UnmanagedPart[] {
  return relation.unmanagedParts.map(({ kind, name, columns, create }) => ({
    kind,
    name,
    columns: columnNamer(relation)(columns),
    create: create.filter((statement) => statement !== null),
  }));
}
