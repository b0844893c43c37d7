import type { CatalogColumn, CatalogTable } from '../../../dialects/api/catalog.js';
import { familyOf } from '../../model/column-type.js';
import { findColumn, keyOf } from '../../model/lookup.js';
import type { ColumnType, ForeignKey, Index } from '../../model/schema.js';

export interface Referable {
  readonly table: CatalogTable;
  readonly message: string;
}

export interface Reference {
  readonly key: ForeignKey;
  readonly target: { readonly message: string; readonly key: ColumnType };
}

/**
 * The foreign keys that a field of an entity's type can stand for, by their column: from one column to a primary key,
 * with no action. One of `indexes` must serve, or the field would add an index that the table does not have.
 */
export function referencesOf(
  table: CatalogTable,
  indexes: readonly Index[],
  targets: ReadonlyMap<string, Referable>,
  isAllowed: (key: ForeignKey, column: CatalogColumn) => boolean,
): Map<string, Reference> {
  const leading = [table.primaryKey[0], ...indexes.flatMap((index) => (index.amongLive ? [] : index.columns[0]))];
  const references = new Map<string, Reference>();
  for (const column of table.columns.filter(({ name, generated }) => leading.includes(name) && !generated)) {
    const [key, rival] = table.foreignKeys.filter(({ columns }) => columns.length === 1 && columns[0] === column.name);
    const target = key && targets.get(keyOf(key.target));
    if (!key || !target || rival || key.cascade || !isAllowed(key, column)) continue;

    const [only = '', ...more] = target.table.primaryKey;
    const targetKey = more.length === 0 && only === key.targetColumns[0] && findColumn(target.table, only);
    const isOwnKey = target.table === table && table.primaryKey.includes(column.name);
    if (!targetKey || isOwnKey || familyOf(column.type) !== familyOf(targetKey.type)) continue;
    references.set(column.name, { key, target: { message: target.message, key: targetKey.type } });
  }
  return references;
}
