import type { Rename } from '../../../src/diff/rename-order.js';
import type { Edits, Pair, TableEdit } from '../../../src/diff/transition/transition.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { keyOf } from '../../../src/model/lookup.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Column, Index, Table } from '../../../src/model/schema.js';
import type { CatalogColumn } from '../../api/catalog.js';
import { recreating } from '../../shared/plan/context.js';
import { allIndexes, supportingIndexes } from '../sql/keys.js';
import { foldName } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';
import { afterRenames, isRetyped, needsNewValues, receivingColumn } from './columns.js';
import type { Planning } from './context.js';

export interface KeptColumn extends Pair<Column> {
  readonly actual: CatalogColumn | undefined;
  /**
   * How it gets new values, if MODIFY cannot give them. An UPDATE will not do where the type changes too, nor in a
   * unique key, which is checked row by row. There a new column is computed from the old one as the table is copied.
   */
  readonly rewrite?: 'update' | 'replace';
}

/**
 * How one table is altered. Columns and indexes are renamed first, so that no later statement reuses a name, and a
 * resumed run can tell from the catalog which statements ran. What is dropped has the name it has after those renames.
 */
export interface AlterPlan {
  readonly edit: TableEdit;
  readonly columnRenames: readonly Rename<string>[];
  readonly indexRenames: readonly Rename<string>[];
  readonly kept: readonly KeptColumn[];
  readonly droppedColumns: readonly string[];
  readonly droppedIndexes: readonly string[];
  readonly addedIndexes: readonly Index[];
  /** The table's indexes that users added. */
  readonly unmanagedIndexes: readonly Index[];
  /** What a column of the old table is called after the renames. */
  renamed(column: string): string;
}

export function alterPlanOf(edit: TableEdit, planning: Planning): AlterPlan {
  const { before, after, columns } = edit;
  const actualColumn = (name: string): CatalogColumn | undefined => planning.catalog?.column(before.name, name);
  const uniqueKeys = [...before.indexes, ...(planning.catalog?.table(before.name)?.indexes ?? [])].filter(
    ({ kind }) => kind !== 'index',
  );
  const unique = lowered([...before.primaryKey, ...uniqueKeys.flatMap((key) => key.columns)]);

  const pairs = [
    ...columns.kept,
    ...columns.movedIn.map((moved, position) => ({ before: receivingColumn(moved, position), after: moved.after })),
  ];
  const moving = planning.outgoing.get(keyOf(before.name))?.temporaryNames ?? new Map<string, string>();
  const leaving = freeNames(
    [...columns.dropped, ...columns.movedOut].map(({ name }) => moving.get(name) ?? actualColumn(name)?.name ?? name),
    after.columns,
  );
  const moves = [...pairs.map((pair) => ({ from: pair.before.name, to: pair.after.name })), ...leaving];
  const names = new Map([
    ...moves.map(({ from, to }) => [from.toLowerCase(), to] as const),
    ...[...moving].map(([from, to]) => [from.toLowerCase(), to] as const),
  ]);
  const renamed = (name: string): string => names.get(name.toLowerCase()) ?? name;

  const kept = pairs.map((pair): KeptColumn => {
    const inPlace = !isRetyped(pair) && !unique.has(pair.before.name.toLowerCase());
    const rewrite = needsNewValues(pair) ? (inPlace ? 'update' : 'replace') : undefined;
    const actual = actualColumn(pair.before.name);
    return { before: pair.before, after: pair.after, actual: actual && afterRenames(actual, renamed), rewrite };
  });
  const replaced = lowered(kept.filter(({ rewrite }) => rewrite === 'replace').map((pair) => pair.before.name));

  return {
    edit,
    columnRenames: moves
      .filter(isRename)
      .map(({ from, to }) => ({ from: actualColumn(from)?.name ?? from, to }))
      .filter(isRename),
    kept,
    droppedColumns: leaving.map(({ to }) => to),
    renamed,
    ...planIndexes(edit, replaced, renamed, planning),
  };
}

export function changesDatabase({ before, after }: Pair<Table>): boolean {
  return foldName(before.name).schema !== foldName(after.name).schema;
}

function planIndexes(
  edit: TableEdit,
  replaced: ReadonlySet<string>,
  renamed: (column: string) => string,
  { catalog, variant }: Planning,
): Pick<AlterPlan, 'indexRenames' | 'droppedIndexes' | 'addedIndexes' | 'unmanagedIndexes'> {
  const before: Table = { ...edit.before, indexes: allIndexes(edit.before, variant) };
  const found = (index: Index): readonly Index[] => catalog?.indexes(before, index) ?? [index];
  const isRebuilt = (index: Index): boolean => {
    // A new name takes only RENAME INDEX, and an index whose `kind` or `amongLive` changes is not among the kept.
    const { columns, name, kind, amongLive, ...rest } = index;
    rest satisfies NothingLeft;
    return columns.some((column) => replaced.has(column.toLowerCase()));
  };

  const { added, dropped, kept } = recreating(withSupports(edit, renamed, variant), (pair) => isRebuilt(pair.before));
  const managed = new Set(before.indexes.flatMap(found));
  const unmanagedIndexes = catalog?.table(before.name)?.indexes.filter((index) => !managed.has(index)) ?? [];
  const unmanagedRebuilt = unmanagedIndexes.filter(isRebuilt);
  const renames = kept
    .filter((pair) => pair.before.name !== pair.after.name)
    .map((pair) => ({ from: found(pair.before)[0]?.name ?? pair.after.name, to: pair.after.name }))
    .filter(isRename);
  const leaving = freeNames(
    [...new Set([...dropped.flatMap(found), ...unmanagedRebuilt].map(({ name }) => name))],
    renames.map(({ to }) => ({ name: to })),
  );
  return {
    unmanagedIndexes,
    indexRenames: [...renames, ...leaving.filter(isRename)],
    droppedIndexes: leaving.map(({ to }) => to),
    addedIndexes: [...added, ...unmanagedRebuilt.map((index) => ({ ...index, columns: index.columns.map(renamed) }))],
  };
}

/** Adds to the edits of a table's declared indexes those of its supporting indexes, which pair up by their columns. */
function withSupports(
  { before, after, indexes }: TableEdit,
  renamed: (column: string) => string,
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

/** A column or index that is about to be dropped gets a temporary name if another one takes its own. */
function freeNames(leaving: readonly string[], wanting: readonly { readonly name: string }[]): Rename<string>[] {
  const wanted = lowered(wanting.map(({ name }) => name));
  return leaving.map((from, position) => ({
    from,
    to: wanted.has(from.toLowerCase()) ? temporaryName('dropped', position) : from,
  }));
}

function isRename({ from, to }: Rename<string>): boolean {
  return from !== to;
}

function lowered(names: readonly string[]): Set<string> {
  return new Set(names.map((name) => name.toLowerCase()));
}
