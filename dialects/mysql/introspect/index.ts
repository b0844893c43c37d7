import { ownPrefix } from '../../../src/model/own-names.js';
import type { Catalog } from '../../api/catalog.js';
import { type CatalogRows, type OfTable, tableKey } from './queries.js';
import { readTable } from './tables.js';
import { readView } from './views.js';

export function catalogOf(rows: CatalogRows): Catalog {
  const tables = rows.tables.filter(
    ({ kind, table }) => kind !== 'VIEW' && kind !== 'SEQUENCE' && !table.startsWith(ownPrefix),
  );
  const byName = (a: OfTable, b: OfTable): number => (tableKey(a) < tableKey(b) ? -1 : 1);
  return {
    tables: tables.sort(byName).map((row) => readTable(row, rows)),
    views: rows.views.toSorted(byName).map((row) => readView(row, rows)),
  };
}
