import type { Rename } from '../../../src/diff/rename-order.js';
import type { ColumnPair, Pair, TableEdit } from '../../../src/diff/transition/transition.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { Column } from '../../../src/model/schema.js';
import type { CatalogColumn } from '../../api/catalog.js';
import { recodes } from '../../shared/sql/new-value.js';
import { allInputsOf, inputsOf } from '../sql/column-order.js';
import { hasVolatileDefault } from '../sql/syntax.js';
import { type CheckPlan, planChecks } from './checks.js';
import {
  afterRenames,
  type ColumnFates,
  freeNames,
  isRename,
  isRetyped,
  needsForeignKeysDropped,
  needsNewValues,
  receivingColumn,
} from './columns.js';
import { columnsToRecompute, computationOf } from './computed/computations.js';
import type { Planning } from './context.js';
import { type IndexPlan, planIndexes } from './keys/index-plan.js';

export interface KeptColumn extends ColumnPair {
  readonly actual: CatalogColumn | undefined;
  /**
   * How it gets new values, if MODIFY cannot give them. An UPDATE will not do where the type changes too, nor in a
   * unique key, which is checked row by row. There a new column is computed from the old one as the table is copied.
   * A computed column has nothing to keep, and is dropped and added.
   */
  readonly rewrite?: 'update' | 'replace' | 'recompute';
  /** Set if its text gets another collation. */
  readonly collations?: Pair<string>;
}

/**
 * How one table is altered. Columns and indexes are renamed first, so that no later statement reuses a name, and a
 * resumed run can tell from the catalog which statements ran. What is dropped has the name it has after those renames.
 */
export interface AlterPlan extends IndexPlan, ColumnFates {
  readonly edit: TableEdit;
  readonly columnRenames: readonly Rename<string>[];
  readonly kept: readonly KeptColumn[];
  readonly droppedColumns: readonly string[];
  readonly checks: CheckPlan;
  /** Whether a column of the old table is renamed by a statement that copies the table, which no foreign key allows. */
  isRenamedByCopy(column: string): boolean;
  /** Whether a foreign key at either end of which is this column of the old table must go for the time being. */
  disturbsKeysOn(column: string): boolean;
}

export function alterPlanOf(edit: TableEdit, planning: Planning): AlterPlan {
  const { before, after, columns } = edit;
  const { variant, catalog } = planning;
  const actualColumn = (name: string): CatalogColumn | undefined => catalog?.column(before.name, name);
  const pairs: ColumnPair[] = [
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
  const columnRenames = moves
    .filter(isRename)
    .map(({ from, to }) => ({ from: actualColumn(from)?.name ?? from, to }))
    .filter(isRename);

  const kept = keptColumns(edit, pairs, renamed, planning);
  const keptThat = (test: (pair: KeptColumn) => boolean) => among(kept.filter(test).map((pair) => pair.before.name));
  const fates: ColumnFates = {
    renamed,
    isRenamed: among([...columnRenames.map(({ from }) => from), ...moving.keys()]),
    isUpdated: keptThat(({ rewrite }) => rewrite === 'update'),
    isMadeAnew: keptThat(({ rewrite }) => rewrite === 'replace' || rewrite === 'recompute'),
    isRecollated: keptThat(({ collations }) => collations !== undefined),
    isRetyped: keptThat(isRetyped),
  };
  const indexes = planIndexes(edit, fates, planning);
  const renamesByCopy = !variant.renamesInExpressions && before.columns.flatMap(inputsOf).some(fates.isRenamed);
  const isRenamedByCopy = (column: string): boolean => renamesByCopy && fates.isRenamed(column);
  // While a virtual column becomes ordinary a stored one follows it, which a key's action on an input would prevent.
  const followed = kept.filter((pair) => pair.rewrite === 'replace' && pair.before.computed?.virtual);
  const disturbances = [
    among(followed.flatMap((pair) => allInputsOf(pair.before, before))),
    keptThat((pair) => needsForeignKeysDropped(pair, variant)),
    among(indexes.releasedIndexes.flatMap((index) => index.columns)),
    fates.isMadeAnew,
    fates.isRecollated,
    isRenamedByCopy,
  ];
  return {
    edit,
    columnRenames,
    kept,
    droppedColumns: leaving.map(({ to }) => to),
    checks: planChecks(edit, fates, planning),
    isRenamedByCopy,
    disturbsKeysOn: (column) => disturbances.some((isDisturbed) => isDisturbed(column)),
    ...fates,
    ...indexes,
  };
}

function keptColumns(
  edit: TableEdit,
  pairs: readonly ColumnPair[],
  renamed: ColumnFates['renamed'],
  planning: Planning,
): KeptColumn[] {
  const { before } = edit;
  const actualTable = planning.catalog?.table(before.name);
  const uniqueKeys = [...before.indexes, ...(actualTable?.indexes ?? [])].filter(({ kind }) => kind !== 'index');
  const isUnique = among([...before.primaryKey, ...uniqueKeys.flatMap((key) => key.columns)]);
  const isInput = among(before.columns.flatMap(inputsOf));
  const lasting = new Set(pairs.flatMap((pair) => (pair.recomputed ? [] : pair.before)));
  const feedsOldComputation = among(before.columns.filter((column) => !lasting.has(column)).flatMap(inputsOf));

  function rewriteOf(pair: Pair<Column>): KeptColumn['rewrite'] {
    const { name, computed } = pair.before;
    if (pair.after.computed) return undefined;
    // No MODIFY makes a virtual column an ordinary one.
    if (computed?.virtual && !computationOf(pair.after)) return 'replace';
    if (!needsNewValues(pair)) return undefined;
    // An UPDATE cannot set a computed column, and would have the old computations run over the new values.
    if (isRetyped(pair) || computed || feedsOldComputation(name)) return 'replace';
    if (recodes(pair)) return isUnique(name) || isInput(name) ? 'replace' : 'update';
    return isUnique(name) && !hasVolatileDefault(pair.after) ? 'replace' : 'update';
  }

  const kept = pairs.map((pair): KeptColumn => {
    const actual = planning.catalog?.column(before.name, pair.before.name);
    const collations = planning.changeOfCollation(edit, pair);
    return { ...pair, actual: actual && afterRenames(actual, renamed), rewrite: rewriteOf(pair), collations };
  });
  const unsettled = kept.flatMap(({ rewrite, collations, after }) =>
    rewrite === 'replace' || collations ? after : [],
  );
  const recomputed = columnsToRecompute(edit, unsettled, actualTable);
  return kept.map((pair) => (recomputed.has(pair.after.name) ? { ...pair, rewrite: 'recompute' } : pair));
}

/** Ignores case, as the server does for columns. */
function among(names: readonly string[]): (name: string) => boolean {
  const lowered = new Set(names.map((name) => name.toLowerCase()));
  return (name) => lowered.has(name.toLowerCase());
}
