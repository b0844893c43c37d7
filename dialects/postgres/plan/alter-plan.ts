import type { Rename } from '../../../src/diff/rename-order.js';
import type { Pair } from '../../../src/diff/transition/transition.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { columnWithRole, keyOf } from '../../../src/model/lookup.js';
import type { ForeignKey, Index, Table } from '../../../src/model/schema.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { type BasePlanning, newTables, recreating } from '../../shared/plan/context.js';
import { detailsOf, type IndexSettings, type TableDetails } from '../introspect/details.js';
import { isConstraint } from '../sql/ddl.js';
import { fold } from '../sql/syntax.js';
import { type ColumnPlan, leavesAlone, planColumns, rewritesAny } from './columns.js';

/** An index by its stored name. */
interface StoredIndex {
  readonly name: string;
  readonly constraint: boolean;
}

/** All that is to be done to one existing table. */
export interface AlterPlan extends ColumnPlan {
  /** Its slow steps run after the transaction, without blocking. A table that is locked for long anyway is not. */
  readonly online: boolean;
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

export function planAlters({ transition, online: wantsOnline, catalog }: BasePlanning): AlterPlan[] {
  const plans = new Map(transition.altered.map((edit) => [keyOf(edit.before.name), planColumns(edit)]));
  const referredTo = new Set(
    newTables(transition).flatMap((table) => table.foreignKeys.map((key) => keyOf(key.target))),
  );
  return [...plans.values()].map((plan) => {
    // Each kind of part in a TableEdit is planned here. `columns` has become `changes` and `rewrites`.
    const { before, after, columns, changes, rewrites, primaryKeyChanged, indexes, foreignKeys, ...rest } = plan;
    rest satisfies NothingLeft;
    const details = detailsOf(catalog?.table(before.name));
    const online =
      wantsOnline && canStayOnline(plan, referredTo.has(keyOf(after.name))) && identityCanWait(plan, details, catalog);
    return {
      ...plan,
      online,
      details,
      ...planIndexes(plan, online, catalog),
      ...planForeignKeys(plan, plans, catalog),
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

function planIndexes(plan: ColumnPlan, online: boolean, catalog?: CatalogLookup) {
  const { before, after, changes } = plan;
  const [oldFlag, newFlag] = [columnWithRole(before, 'deleted'), columnWithRole(after, 'deleted')];
  const flagStays = changes.some(
    (change) => change.before.name === oldFlag?.name && change.after.name === newFlag?.name && !change.retyped,
  );
  const indexes = recreating(plan.indexes, ({ before: { name, kind, columns, amongLive, ...rest } }) => {
    // A kept index follows its columns through every change, except that a predicate needs its `deleted` column.
    rest satisfies NothingLeft;
    return amongLive === true && !flagStays;
  });
  const canWait = (index: Index): boolean =>
    online && leavesAlone(plan, index.columns) && (!index.amongLive || flagStays);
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

function planForeignKeys(plan: ColumnPlan, plans: Map<string, ColumnPlan>, catalog?: CatalogLookup) {
  const keys = recreating(
    plan.foreignKeys,
    ({ before: { name, columns, target, targetColumns, cascade, ...rest } }) => {
      // A kept foreign key rests on the values at both of its ends, and on one particular index of its target.
      rest satisfies NothingLeft;
      const other = plans.get(keyOf(target));
      if (rewritesAny(plan, columns)) return true;
      return other !== undefined && (rewritesAny(other, targetColumns) || other.primaryKeyChanged);
    },
  );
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

function canStayOnline(plan: ColumnPlan, isReferredTo: boolean): boolean {
  const { before, columns, changes, rewrites, primaryKeyChanged } = plan;
  if (rewrites || columns.movedIn.length > 0) return false;
  if (changes.some(({ from, to }) => to.identity && !from.notNull)) return false;
  if (!primaryKeyChanged) return true;
  // The old key must be able to stand until the new one is built, and foreign keys cannot wait for that.
  const relaxed = changes.some((change) => before.primaryKey.includes(change.before.name) && !change.to.notNull);
  return !isReferredTo && !relaxed && leavesAlone(plan, before.primaryKey);
}

/** The replica identity must be able to stand until its successor is built, or updates would fail in between. */
function identityCanWait(plan: ColumnPlan, details: TableDetails, catalog?: CatalogLookup): boolean {
  const index = identityIndexOf(details);
  if (!index) return true;
  if (plan.changes.some(({ before, to }) => index.columns.includes(fold(before.name)) && !to.notNull)) return false;
  return !planIndexes(plan, true, catalog).indexesToDrop.some(({ name }) => name === index.name);
}
