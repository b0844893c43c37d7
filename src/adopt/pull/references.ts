import type { PulledColumn, PulledTable } from '../../../dialects/api/adoption.js';
import { canDeclareKey } from '../../../dialects/shared/introspect/pull-parts.js';
import { sameType } from '../../model/column-type.js';
import { keyOf } from '../../model/lookup.js';
import { deleteActionOf } from '../../model/parts.js';
import type { Column, ForeignKey } from '../../model/schema.js';
import { given, type OptionSource } from './message-model.js';

export interface ReferenceTarget {
  readonly table: PulledTable;
  readonly message: string;
}

/** A foreign key that a field of the other entity's type stands for. */
export interface Reference {
  readonly key: ForeignKey;
  readonly message: string;
  /** The other entity's key, whose type and collation the field takes. */
  readonly keyColumn: Column;
}

/**
 * The references of a table, by their column. Each leads from one of `columns` to a primary key of the same type. The
 * column must lead a key or an index, or the field would add an index.
 */
export function referencesOf(
  table: PulledTable,
  columns: readonly PulledColumn[],
  targets: ReadonlyMap<string, ReferenceTarget>,
): Map<string, Reference> {
  const plainIndexes = table.indexes.filter(({ amongLive, keys }) => !amongLive && !keys);
  const leading = [table.primaryKey[0], ...plainIndexes.map((index) => index.columns[0])];
  const references = new Map<string, Reference>();
  for (const column of columns.filter(({ name, generated }) => leading.includes(name) && !generated)) {
    const key = table.foreignKeys.find((it) => it.columns.length === 1 && it.columns[0] === column.name);
    const target = key && targets.get(keyOf(key.target));
    if (!key || !target || !canDeclareKey(key, table, target.table)) continue;

    const [only = '', ...more] = target.table.primaryKey;
    const keyColumn = target.table.columns.find(({ name }) => name === only && name === key.targetColumns[0]);
    const isOwnKey = target.table === table && table.primaryKey.includes(column.name);
    if (keyColumn && more.length === 0 && !isOwnKey && canTakeTypeOf(keyColumn, column)) {
      references.set(column.name, { key, message: target.message, keyColumn });
    }
  }
  return references;
}

/** A reference can have a `native_type` of its own, but nothing else of its type. */
function canTakeTypeOf(key: Column, column: Column): boolean {
  return (
    sameType({ ...key.type, native: column.type.native ?? key.type.native }, column.type) &&
    key.collation === column.collation &&
    [key, column].every((it) => !it.enum && !it.computed && !it.onUpdateNow)
  );
}

export function actionOptions(key: ForeignKey): OptionSource[] {
  return given({
    on_delete: deleteActionOf(key)?.replace(' ', '_'),
    on_update: key.onUpdate?.replace(' ', '_'),
    deferred: key.deferred && 'true',
  });
}
