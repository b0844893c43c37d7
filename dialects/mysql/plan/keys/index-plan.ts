import type { Rename } from '../../../../src/diff/rename-order.js';
import type { Edits, Pair, TableEdit } from '../../../../src/diff/transition/transition.js';
import type { NothingLeft } from '../../../../src/model/exhaustive.js';
import type { Index, Table } from '../../../../src/model/schema.js';
import type { CatalogTable } from '../../../api/catalog.js';
import { recreating } from '../../../shared/plan/context.js';
import { foreignKeysOf } from '../../introspect/keys.js';
import {
  allIndexes,
  expressionColumns,
  leadingColumns,
  pinnedColumns,
  startsWith,
  supportingIndexes,
} from '../../sql/keys.js';
import type { MysqlVariant } from '../../variant.js';
import { type ColumnFates, freeNames, isRename } from '../columns.js';
import type { Planning } from '../context.js';

export interface IndexPlan {
  /** Dropped before any other step: MySQL renames no column that the expression of an index uses. */
  readonly releasedIndexes: readonly Index[];
  readonly indexRenames: readonly Rename<string>[];
  /** By the names that they have after the renames. */
  readonly droppedIndexes: readonly Index[];
  readonly addedIndexes: readonly Index[];
  /** The table's indexes that users added. */
  readonly unmanagedIndexes: readonly Index[];
}

export function planIndexes(edit: TableEdit, fates: ColumnFates, { catalog, variant }: Planning): IndexPlan {
  const before: Table = { ...edit.before, indexes: allIndexes(edit.before, variant) };
  const found = (index: Index): readonly Index[] => catalog?.indexes(before, index) ?? [index];
  const isReleased = (index: Index): boolean => pinnedColumns(index, before).some(fates.isRenamed);
  const isRebuilt = (index: Index): boolean => {
    // A new name takes only RENAME INDEX, and an index that changes in any other way is not among the kept.
    const { columns, name, kind, amongLive, keys, where, using, include, dbms, ...rest } = index;
    rest satisfies NothingLeft;
    // The hidden column behind an expression keeps its type and collation when those of its input change in place.
    const isStale = expressionColumns(index).some((column) => fates.isRetyped(column) || fates.isRecollated(column));
    return columns.some(fates.isMadeAnew) || isReleased(index) || isStale;
  };
  // The server drops an index that it made for a foreign key once another can serve. One that is added again is ours.
  const newKeys = [
    ...(edit.primaryKeyChanged ? [edit.after.primaryKey] : []),
    ...edit.indexes.added.map((index) => leadingColumns(index, variant)),
  ];
  const wouldVanish = ({ before: old, after: { columns } }: Pair<Index>): boolean =>
    newKeys.some((key) => startsWith(key, columns)) && mayBeServerMade(found(old)[0], catalog?.table(before.name));

  const { added, dropped, kept } = recreating(
    withSupports(edit, fates, variant),
    (pair) => isRebuilt(pair.before) || wouldVanish(pair),
  );
  const managed = new Set(before.indexes.flatMap(found));
  const unmanagedIndexes = catalog?.table(before.name)?.indexes.filter((index) => !managed.has(index)) ?? [];
  const unmanagedRebuilt = unmanagedIndexes.filter(isRebuilt);
  const renames = kept
    .filter((pair) => pair.before.name !== pair.after.name)
    .map((pair) => ({ from: found(pair.before)[0]?.name ?? pair.after.name, to: pair.after.name }))
    .filter(isRename);
  const going = [...new Set([...dropped.filter((index) => !isReleased(index)).flatMap(found), ...unmanagedRebuilt])];
  const leaving = freeNames(
    going.map(({ name }) => name),
    renames.map(({ to }) => ({ name: to })),
  );
  return {
    unmanagedIndexes,
    releasedIndexes: dropped.filter(isReleased).flatMap(found),
    indexRenames: [...renames, ...leaving.filter(isRename)],
    droppedIndexes: going.map((index, position) => ({ ...index, name: leaving[position]?.to ?? index.name })),
    addedIndexes: [
      ...added,
      ...unmanagedRebuilt.map((index) => ({ ...index, columns: index.columns.map(fates.renamed) })),
    ],
  };
}

/** The server names such an index after the foreign key, or else after its first column. */
function mayBeServerMade(index: Index | undefined, table: CatalogTable | undefined): boolean {
  if (!index || !table || index.kind !== 'index' || index.keys) return false;
  return foreignKeysOf(table).some(
    ({ name, columns }) => columns.join('\0') === index.columns.join('\0') && [name, columns[0]].includes(index.name),
  );
}

/** Adds to the edits of a table's declared indexes those of its supporting indexes, which pair up by their columns. */
function withSupports(
  { before, after, indexes }: TableEdit,
  { renamed }: ColumnFates,
  variant: MysqlVariant,
): Edits<Index> {
  const [dropped, kept, added] = [[...indexes.dropped], [...indexes.kept], new Set(supportingIndexes(after, variant))];
  for (const old of supportingIndexes(before, variant)) {
    const next = [...added].find(({ columns }) => columns.join('\0') === old.columns.map(renamed).join('\0'));
    if (next && added.delete(next)) kept.push({ before: old, after: next });
    else dropped.push(old);
  }
  return { added: [...indexes.added, ...added], dropped, kept };
}
