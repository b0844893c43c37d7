import type { CatalogColumn, CatalogTable } from '../../../dialects/api/catalog.js';
import { familyOf } from '../../model/column-type.js';
import { findColumn, keyOf } from '../../model/lookup.js';
import type { ColumnType, ForeignKey, Index } from '../../model/schema.js';

export interface ReferenceTarget {
  readonly table: CatalogTable;
  readonly message: string;
}

interface ReferenceField {
  readonly key: ForeignKey;
  readonly target: { readonly message: string; readonly key: ColumnType };
}

/**
 * The foreign keys that a field of an entity's type can stand for, by their column: from one column to a primary key,
 * with no action. The column must lead a key or one of `indexes`, or the field would add an index.
 */
export function referencesOf(
  table: CatalogTable,
  indexes: readonly Index[],
  targets: ReadonlyMap<string, ReferenceTarget>,
  isAllowed: (key: ForeignKey, column: CatalogColumn) => boolean,
): Map<string, ReferenceField> {
  const leading = [table.primaryKey[0], ...indexes.flatMap((index) => (index.amongLive ? [] : index.columns[0]))];
  const references = new Map<string, ReferenceField>();
  for (const column of table.columns.filter(({ name, generated }) => leading.includes(name) && !generated)) {
    const [key, second] = table.foreignKeys.filter(({ columns }) => columns.length === 1 && columns[0] === column.name);
    const target = key && targets.get(keyOf(key.target));
    if (!key || !target || second || key.cascade || !isAllowed(key, column)) continue;

    const [only = '', ...more] = target.table.primaryKey;
    const targetKey = more.length === 0 && only === key.targetColumns[0] && findColumn(target.table, only);
    const isOwnKey = target.table === table && table.primaryKey.includes(column.name);
    if (!targetKey || isOwnKey || familyOf(column.type) !== familyOf(targetKey.type)) continue;
    references.set(column.name, { key, target: { message: target.message, key: targetKey.type } });
  }
  return references;
}
