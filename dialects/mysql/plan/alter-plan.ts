import type { Rename } from '../../../src/diff/rename-order.js';
import type { Pair, TableEdit } from '../../../src/diff/transition/transition.js';
import type { Column, Index, Table } from '../../../src/model/schema.js';
import type { CatalogColumn } from '../../api/catalog.js';
import { supportingIndexes } from '../sql/keys.js';
import { afterRenames, isRetyped, needsNewValues } from './columns.js';
import type { Planning } from './context.js';
import { landing } from './move-columns.js';

export interface KeptColumn extends Pair<Column> {
  readonly live: CatalogColumn | undefined;
  /**
   * How it gets new values, if MODIFY cannot give them. An UPDATE will not do where the type changes too, nor in a
   * unique key, which is checked row by row. There a new column is computed from the old one as the table is copied.
   */
  readonly rewrite?: 'update' | 'replace';
}

/**
 * An edit as the server will see it: names change first, so that what follows reuses none, and can be told from the
 * catalog to have happened. All that is dropped is named as it is after those renames.
 */
export interface Reshape {
  readonly columnRenames: readonly Rename<string>[];
  readonly indexRenames: readonly Rename<string>[];
  readonly kept: readonly KeptColumn[];
  readonly droppedColumns: readonly string[];
  readonly droppedIndexes: readonly string[];
  readonly addedIndexes: readonly Index[];
  /** What a column of the old table is called after the renames. */
  renamed(column: string): string;
}

export function reshapeOf(edit: TableEdit, planning: Planning): Reshape {
  const { before, after, columns } = edit;
  const liveColumn = (name: string): CatalogColumn | undefined => planning.live?.column(before.name, name);
  const uniqueKeys = [...before.indexes, ...(planning.live?.table(before.name)?.indexes ?? [])].filter(
    ({ kind }) => kind !== 'index',
  );
  const unique = lowered([...before.primaryKey, ...uniqueKeys.flatMap((key) => key.columns)]);

  const pairs = [
    ...columns.kept,
    ...columns.movedIn.map((moved, position) => ({ before: landing(moved, position), after: moved.after })),
  ];
  const waiting = planning.departures.from(before.name);
  const leaving = makeWay(
    [...columns.dropped, ...columns.movedOut].map(({ name }) => waiting.get(name) ?? liveColumn(name)?.name ?? name),
    after.columns,
  );
  const moves = [...pairs.map((pair) => ({ from: pair.before.name, to: pair.after.name })), ...leaving];
  const names = new Map([
    ...moves.map(({ from, to }) => [from.toLowerCase(), to] as const),
    ...[...waiting].map(([from, to]) => [from.toLowerCase(), to] as const),
  ]);
  const renamed = (name: string): string => names.get(name.toLowerCase()) ?? name;

  const kept = pairs.map((pair): KeptColumn => {
    const inPlace = !isRetyped(pair) && !unique.has(pair.before.name.toLowerCase());
    const rewrite = needsNewValues(pair) ? (inPlace ? 'update' : 'replace') : undefined;
    const live = liveColumn(pair.before.name);
    return { before: pair.before, after: pair.after, live: live && afterRenames(live, renamed), rewrite };
  });
  const replaced = lowered(kept.filter(({ rewrite }) => rewrite === 'replace').map((pair) => pair.before.name));

  return {
    columnRenames: moves
      .filter(isRename)
      .map(({ from, to }) => ({ from: liveColumn(from)?.name ?? from, to }))
      .filter(isRename),
    kept,
    droppedColumns: leaving.map(({ to }) => to),
    renamed,
    ...reshapeIndexes(edit, replaced, renamed, planning),
  };
}

function reshapeIndexes(
  { before, after, indexes }: TableEdit,
  replaced: ReadonlySet<string>,
  renamed: (column: string) => string,
  { live }: Planning,
): Pick<Reshape, 'indexRenames' | 'droppedIndexes' | 'addedIndexes'> {
  const [oldSupports, newSupports] = [supportingIndexes(before), supportingIndexes(after)];
  const supports = pairUp(oldSupports, newSupports, renamed);
  const whole: Table = { ...before, indexes: [...before.indexes, ...oldSupports] };
  const found = (index: Index): readonly Index[] => live?.indexes(whole, index) ?? [index];
  const isRebuilt = ({ columns }: Index): boolean => columns.some((name) => replaced.has(name.toLowerCase()));

  const pairs = [...indexes.kept, ...supports];
  const rebuilt = pairs.filter((pair) => isRebuilt(pair.before));
  const ours = new Set(whole.indexes.flatMap(found));
  const users = live?.table(before.name)?.indexes.filter((index) => !ours.has(index) && isRebuilt(index)) ?? [];
  const dropped = [
    ...indexes.dropped,
    ...oldSupports.filter((index) => !supports.some((pair) => pair.before === index)),
    ...rebuilt.map((pair) => pair.before),
  ].flatMap(found);

  const renames = pairs
    .filter((pair) => !rebuilt.includes(pair) && pair.before.name !== pair.after.name)
    .flatMap((pair) =>
      found(pair.before)
        .slice(0, 1)
        .map(({ name }) => ({ from: name, to: pair.after.name })),
    )
    .filter(isRename);
  const leaving = makeWay(
    [...new Set([...dropped, ...users].map(({ name }) => name))],
    renames.map(({ to }) => ({ name: to })),
  );
  return {
    indexRenames: [...renames, ...leaving.filter(isRename)],
    droppedIndexes: leaving.map(({ to }) => to),
    addedIndexes: [
      ...indexes.added,
      ...newSupports.filter((index) => !supports.some((pair) => pair.after === index)),
      ...rebuilt.map((pair) => pair.after),
      ...users.map((index) => ({ ...index, columns: index.columns.map(renamed) })),
    ],
  };
}

function pairUp(old: readonly Index[], wanted: readonly Index[], renamed: (column: string) => string): Pair<Index>[] {
  const free = new Set(wanted);
  return old.flatMap((before) => {
    const after = [...free].find(({ columns }) => columns.join('\0') === before.columns.map(renamed).join('\0'));
    return after && free.delete(after) ? [{ before, after }] : [];
  });
}

/** What is about to be dropped gives up its name if something else wants it. */
function makeWay(leaving: readonly string[], wanting: readonly { readonly name: string }[]): Rename<string>[] {
  const wanted = lowered(wanting.map(({ name }) => name));
  return leaving.map((from, position) => ({
    from,
    to: wanted.has(from.toLowerCase()) ? `hope_db_dropped_${position}` : from,
  }));
}

function isRename({ from, to }: Rename<string>): boolean {
  return from !== to;
}

function lowered(names: readonly string[]): Set<string> {
  return new Set(names.map((name) => name.toLowerCase()));
}
