import type { Rename } from '../../../src/diff/rename-order.js';
import type { Edits, Pair } from '../../../src/diff/transition/transition.js';
import { groupBy } from '../../../src/group-by.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { columnWithRole, keyOf } from '../../../src/model/lookup.js';
import { keyColumnsOf } from '../../../src/model/parts.js';
import type { ForeignKey, Index, Table } from '../../../src/model/schema.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { type BasePlanning, newTables, recreating } from '../../shared/plan/context.js';
import { detailsOf, type IndexSettings, type TableDetails } from '../introspect/details.js';
import { isConstraint } from '../sql/ddl.js';
import { fold } from '../sql/syntax.js';
import { type CheckPlan, planChecks } from './checks/edits.js';
import {
  type ColumnPlan,
  disturbs,
  leavesAlone,
  planColumns,
  remakesAny,
  retypesAny,
  rewritesAny,
  withoutShadowed,
} from './columns.js';
import type { EnumTypes } from './enums/types.js';
import { obstacleTo, wantsShadows, withShadows } from './shadows/choice.js';

/** An index by its stored name. */
interface StoredIndex {
  readonly name: string;
  readonly constraint: boolean;
}

/** All that is to be done to one existing table. */
export interface AlterPlan extends ColumnPlan, CheckPlan {
  /** Its slow steps run after the transaction, without blocking. A table that is locked for long anyway is not. */
  readonly online: boolean;
  /** Why a large table is rewritten the plain way. */
  readonly blocksBecause?: string;
  /** Empty without a catalog. */
  readonly details: TableDetails;
  readonly indexesToBuild: readonly Index[];
  readonly indexesToDrop: readonly StoredIndex[];
  /** Dropped only once the new indexes are built, so that queries and uniqueness are never without either. */
  readonly indexesToDropLast: readonly StoredIndex[];
  readonly indexRenames: readonly Rename<string>[];
  readonly foreignKeysToDrop: readonly ForeignKey[];
  readonly foreignKeysToAdd: readonly ForeignKey[];
  readonly foreignKeyRenames: readonly Rename<string>[];
}

type ChosenWay = ColumnPlan & Pick<AlterPlan, 'online' | 'blocksBecause'>;

export function planAlters(planning: BasePlanning, types: EnumTypes): AlterPlan[] {
  const { transition, catalog } = planning;
  const referrers = groupBy(
    newTables(transition).flatMap((table) => table.foreignKeys),
    (key) => keyOf(key.target),
  );
  const canBeOnline = (plan: ColumnPlan): boolean =>
    planning.online &&
    canStayOnline(plan, referrers.get(keyOf(plan.after.name)) ?? []) &&
    identityCanWait(plan, catalog);
  const chooseWay = (plain: ColumnPlan): ChosenWay => {
    if (!wantsShadows(plain, planning)) return { ...plain, online: canBeOnline(plain) };
    const shadowed = withShadows(plain);
    const blocksBecause =
      obstacleTo(plain, planning, types) ??
      (canBeOnline(shadowed) ? undefined : 'the same changeset changes a key of it that cannot wait for an index');
    return blocksBecause ? { ...plain, online: false, blocksBecause } : { ...shadowed, online: true };
  };
  const plans = new Map(
    transition.altered.map((edit) => [keyOf(edit.before.name), chooseWay(planColumns(edit, types))]),
  );
  return [...plans.values()].map((plan) => {
    // Each kind of part in a TableEdit is planned here. `columns` has become `changes`, `remade` and `rewrites`.
    const { before, after, columns, changes, remade, rewrites, fillsNewColumn, primaryKeyChanged, ...parts } = plan;
    const { indexes, foreignKeys, checks, online, blocksBecause, ...rest } = parts;
    rest satisfies NothingLeft;
    return {
      ...plan,
      details: detailsOf(catalog?.table(before.name)),
      ...planIndexes(plan, online, catalog),
      ...planForeignKeys(plan, plans, online, catalog),
      ...planChecks(plan, catalog),
    };
  });
}

export function storedForeignKeys(table: Table, key: ForeignKey, catalog?: CatalogLookup): string[] {
  return catalog?.table(table.name) ? catalog.foreignKeys(table, key).map(({ name }) => name) : [fold(key.name)];
}

/** The index that REPLICA IDENTITY USING INDEX chose. */
export function identityIndexOf({ indexSettings }: TableDetails): IndexSettings | undefined {
  return indexSettings?.find(({ replicaIdentity, partOf }) => replicaIdentity && partOf === undefined);
}

function storedIndexes(table: Table, index: Index, catalog?: CatalogLookup): StoredIndex[] {
  const found = catalog?.table(table.name) ? catalog.indexes(table, index) : [{ ...index, name: fold(index.name) }];
  return found.map((stored) => ({ name: stored.name, constraint: isConstraint(stored) }));
}

function flagStays({ before, after, changes }: ColumnPlan): boolean {
  const [oldFlag, newFlag] = [columnWithRole(before, 'deleted'), columnWithRole(after, 'deleted')];
  return changes.some(
    (change) => change.before.name === oldFlag?.name && change.after.name === newFlag?.name && !change.retyped,
  );
}

function indexEdits(plan: ColumnPlan): Edits<Index> {
  return recreating(plan.indexes, ({ before }) => {
    // A plain index follows its columns through every change, except that a predicate needs its `deleted` column.
    const { name, kind, columns, keys, where = '', using, include, amongLive, dbms, ...rest } = before;
    rest satisfies NothingLeft;
    if (amongLive && !flagStays(plan)) return true;
    return keys ? disturbs(withoutShadowed(plan), columns, [...keys, where]) : remakesAny(plan, columns);
  });
}

function recollatesAny({ changes }: ColumnPlan, columns: readonly string[]): boolean {
  return changes.some(({ before, after }) => columns.includes(before.name) && before.collation !== after.collation);
}

/** Whether ALTER COLUMN TYPE would build the index again, although it leaves the rows alone. */
function isRebuiltInPlace(plan: ColumnPlan, { columns, keys }: Index): boolean {
  return keys ? retypesAny(plan, columns) : recollatesAny(plan, columns);
}

/** Whether an index that is replaced can stand until its successor is built. */
function canStand(plan: ColumnPlan, index: Index): boolean {
  return leavesAlone(plan, index.columns) && !isRebuiltInPlace(plan, index) && (!index.amongLive || flagStays(plan));
}

function planIndexes(plan: ColumnPlan, online: boolean, catalog?: CatalogLookup) {
  const { before } = plan;
  const indexes = indexEdits(plan);
  const canWait = (index: Index): boolean => online && canStand(plan, index);
  const storedAs = (index: Index): StoredIndex[] => storedIndexes(before, index, catalog);
  // Two declared keys may have one adopted index between them.
  const distinct = (declared: readonly Index[]): StoredIndex[] => [
    ...new Map(declared.flatMap(storedAs).map((stored) => [stored.name, stored])).values(),
  ];
  return {
    indexesToBuild: indexes.added,
    indexesToDrop: distinct(indexes.dropped.filter((index) => !canWait(index))),
    indexesToDropLast: distinct(indexes.dropped.filter(canWait)),
    indexRenames: indexes.kept.flatMap((pair) => renameOf(storedAs(pair.before)[0]?.name, pair)),
  };
}

/** Whether a foreign key to these columns of `table` needs such an index. */
function serves(index: Index, table: Table, targetColumns: readonly string[]): boolean {
  if (`${targetColumns}` === `${table.primaryKey}`) return false;
  const key = index.kind === 'index' || index.amongLive ? undefined : keyColumnsOf(index);
  return key?.length === targetColumns.length && key.every((name) => targetColumns.includes(name));
}

function planForeignKeys(
  plan: ColumnPlan,
  plans: ReadonlyMap<string, ColumnPlan>,
  online: boolean,
  catalog?: CatalogLookup,
) {
  const disturbsEnd = (end: ColumnPlan, columns: readonly string[]): boolean =>
    rewritesAny(end, columns) || recollatesAny(end, columns);
  const writesRows =
    plan.columns.movedIn.length > 0 ||
    (!(online && plan.before.primaryKey.length > 0) && plan.changes.some(({ values }) => values === 'updated'));
  const keys = recreating(plan.foreignKeys, ({ before }) => {
    // A kept foreign key rests on the values at both of its ends, and on one particular index of its target.
    const { name, columns, target, targetColumns, cascade, onDelete, onUpdate, deferred, dbms, ...rest } = before;
    rest satisfies NothingLeft;
    // The server alters no table whose rows await a deferred check.
    if (disturbsEnd(plan, columns) || (deferred && writesRows)) return true;
    const other = plans.get(keyOf(target));
    if (!other) return false;
    const losesIndex = indexEdits(other).dropped.some((index) => serves(index, other.before, targetColumns));
    return disturbsEnd(other, targetColumns) || other.primaryKeyChanged || losesIndex;
  });
  return {
    foreignKeysToDrop: keys.dropped,
    foreignKeysToAdd: keys.added,
    foreignKeyRenames: keys.kept
      .flatMap((pair) => renameOf(storedForeignKeys(plan.before, pair.before, catalog)[0], pair))
      .filter(({ from, to }) => from !== to),
  };
}

/** A key that was adopted under another name keeps it until its declared name changes. */
function renameOf(stored: string | undefined, { before, after }: Pair<Index | ForeignKey>) {
  return stored === undefined ? [] : [{ from: stored, to: before.name === after.name ? stored : fold(after.name) }];
}

function canStayOnline(plan: ColumnPlan, referrers: readonly ForeignKey[]): boolean {
  const { before, columns, changes, rewrites, primaryKeyChanged } = plan;
  if (rewrites || columns.movedIn.length > 0) return false;
  if (changes.some(({ from, to }) => to.identity && !from.notNull)) return false;
  const { added, dropped } = indexEdits(plan);
  // Foreign keys cannot wait for the index that they rest on, and uniqueness must not lapse until one is built.
  if ([...added, ...dropped].some((index) => referrers.some((key) => serves(index, plan.after, key.targetColumns))))
    return false;
  const lapses = (index: Index): boolean =>
    index.kind !== 'index' && (isRebuiltInPlace(plan, index) || rewritesAny(plan, index.columns));
  if (dropped.some(lapses) && added.some(({ kind }) => kind !== 'index')) return false;
  if (!primaryKeyChanged) return true;
  // The old key must be able to stand until the new one is built, and foreign keys cannot wait for that.
  const relaxed = changes.some((change) => before.primaryKey.includes(change.before.name) && !change.to.notNull);
  return referrers.length === 0 && !relaxed && leavesAlone(plan, before.primaryKey);
}

/** The replica identity must be able to stand until its successor is built, or updates would fail in between. */
function identityCanWait(plan: ColumnPlan, catalog?: CatalogLookup): boolean {
  const index = identityIndexOf(detailsOf(catalog?.table(plan.before.name)));
  if (!index) return true;
  if (plan.changes.some(({ before, to }) => index.columns.includes(fold(before.name)) && !to.notNull)) return false;
  return !planIndexes(plan, true, catalog).indexesToDrop.some(({ name }) => name === index.name);
}
