import type { Transition } from '../../../src/diff/transition/transition.js';
import { columnWithRole, keyOf } from '../../../src/model/lookup.js';
import type { ForeignKey, Index, ObjectName, Table } from '../../../src/model/schema.js';
import type { Dialect, PlanContext } from '../../api/dialect.js';
import { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { isConstraint } from '../sql/ddl.js';
import { identityName, primaryKeyName, relationNames } from '../sql/names.js';
import { fold } from '../sql/syntax.js';
import { type Alteration, alterationOf, leavesAlone, rewritesAny } from './alter-plan.js';

/** An index by its stored name. */
export interface StoredIndex {
  readonly name: string;
  readonly constraint: boolean;
}

/** An alteration with the decisions that also depend on other tables and on the live database. */
export interface TableWork extends Alteration {
  /** Its slow steps run after the transaction, without blocking. A table that is locked for long anyway is not. */
  readonly online: boolean;
  readonly indexesToBuild: readonly Index[];
  readonly indexesToDrop: readonly StoredIndex[];
  /** Dropped only once the new indexes are built, so that queries and uniqueness are never without either. */
  readonly indexesToRetire: readonly StoredIndex[];
  readonly indexRenames: readonly { readonly from: string; readonly to: string }[];
  readonly foreignKeysToDrop: readonly ForeignKey[];
  readonly foreignKeysToAdd: readonly ForeignKey[];
  readonly foreignKeyRenames: readonly { readonly from: string; readonly to: string }[];
}

/** What every phase of a plan needs to know. */
export class Planning {
  readonly live: CatalogLookup | undefined;
  readonly tables: readonly TableWork[];
  /** The stored names that the touched tables, their indexes and their sequences have before the transition. */
  readonly oldNames: ReadonlySet<string>;
  readonly newNames: ReadonlySet<string>;
  private readonly byOldName: ReadonlyMap<string, Alteration>;

  constructor(
    readonly transition: Transition,
    context: PlanContext,
    readonly dialect: Dialect,
  ) {
    const { altered, created, dropped, createdViews } = transition;
    const afterwards = [...altered.map((edit) => edit.after), ...created.map(({ table }) => table)];
    this.live = context.live && new CatalogLookup(context.live, dialect.sql);
    this.oldNames = new Set([...altered.map((edit) => edit.before), ...dropped].flatMap(relationNames));
    this.newNames = new Set([
      ...afterwards.flatMap(relationNames),
      ...createdViews.map(({ view }) => fold(view.name.name)),
    ]);

    const alterations = altered.map(alterationOf);
    this.byOldName = new Map(alterations.map((alteration) => [keyOf(alteration.before.name), alteration]));
    const referredTo = new Set(afterwards.flatMap((table) => table.foreignKeys.map((key) => keyOf(key.target))));
    this.tables = alterations.map((alteration) => {
      const online = context.online && canStayOpen(alteration, referredTo.has(keyOf(alteration.after.name)));
      return { ...alteration, online, ...this.indexWork(alteration, online), ...this.foreignKeyWork(alteration) };
    });
  }

  alterationOf(oldName: ObjectName): Alteration | undefined {
    return this.byOldName.get(keyOf(oldName));
  }

  storedPrimaryKey({ name }: Table): string {
    return this.live?.table(name)?.primaryKeyName ?? primaryKeyName(name);
  }

  /** An adopted table may have a `serial` column where hope-db would have made an identity. */
  storedIdentity({ name }: Table, column: string): { sequence: string; serial: boolean } {
    const options = this.live?.column(name, column)?.options;
    return { sequence: options?.sequence ?? identityName(name, column), serial: options?.serial !== undefined };
  }

  storedForeignKeys(table: Table, key: ForeignKey): string[] {
    return this.live?.table(table.name) ? this.live.foreignKeys(table, key).map(({ name }) => name) : [fold(key.name)];
  }

  private storedIndexes(table: Table, index: Index): StoredIndex[] {
    const found = this.live?.table(table.name)
      ? this.live.indexes(table, index)
      : [{ ...index, name: fold(index.name) }];
    return found.map((stored) => ({ name: stored.name, constraint: isConstraint(stored) }));
  }

  private indexWork(alteration: Alteration, online: boolean) {
    const { before, after, indexes, changes } = alteration;
    const [oldFlag, newFlag] = [columnWithRole(before, 'deleted'), columnWithRole(after, 'deleted')];
    const flagStays = changes.some(
      (change) => change.before.name === oldFlag?.name && change.after.name === newFlag?.name && !change.retyped,
    );
    const remade = indexes.kept.filter((pair) => pair.before.amongLive && !flagStays);
    const leaving = [...indexes.dropped, ...remade.map((pair) => pair.before)];
    const canWait = (index: Index): boolean =>
      online && leavesAlone(alteration, index.columns) && (!index.amongLive || flagStays);
    // Two declared keys may have one adopted index between them.
    const stored = (declared: readonly Index[]): StoredIndex[] => [
      ...new Map(declared.flatMap((index) => this.storedIndexes(before, index)).map((one) => [one.name, one])).values(),
    ];
    return {
      indexesToBuild: [...indexes.added, ...remade.map((pair) => pair.after)],
      indexesToDrop: stored(leaving.filter((index) => !canWait(index))),
      indexesToRetire: stored(leaving.filter(canWait)),
      indexRenames: indexes.kept
        .filter((pair) => !remade.includes(pair))
        .flatMap((pair) => renameOf(this.storedIndexes(before, pair.before)[0]?.name, pair.before, pair.after)),
    };
  }

  private foreignKeyWork(alteration: Alteration) {
    const { before, foreignKeys } = alteration;
    const remade = foreignKeys.kept.filter(({ before: key }) => {
      const target = this.alterationOf(key.target);
      return rewritesAny(alteration, key.columns) || (target !== undefined && unsettles(target, key));
    });
    return {
      foreignKeysToDrop: [...foreignKeys.dropped, ...remade.map((pair) => pair.before)],
      foreignKeysToAdd: [...foreignKeys.added, ...remade.map((pair) => pair.after)],
      foreignKeyRenames: foreignKeys.kept
        .filter((pair) => !remade.includes(pair))
        .flatMap((pair) => renameOf(this.storedForeignKeys(before, pair.before)[0], pair.before, pair.after))
        .filter(({ from, to }) => from !== to),
    };
  }
}

/** An adopted name stays for as long as the declared one does. */
function renameOf(stored: string | undefined, before: { name: string }, after: { name: string }) {
  return stored === undefined ? [] : [{ from: stored, to: before.name === after.name ? stored : fold(after.name) }];
}

/** A foreign key rests on the values of its target and on one particular index over them. */
function unsettles(target: Alteration, key: ForeignKey): boolean {
  return rewritesAny(target, key.targetColumns) || target.primaryKeyChanged;
}

function canStayOpen(alteration: Alteration, isReferredTo: boolean): boolean {
  const { before, columns, changes, rewrites, primaryKeyChanged } = alteration;
  if (rewrites || columns.movedIn.length > 0) return false;
  if (changes.some(({ from, to }) => to.identity && !from.notNull)) return false;
  if (!primaryKeyChanged) return true;
  // The old key must be able to stand until the new one is built, and foreign keys cannot wait for that.
  const relaxed = changes.some((change) => before.primaryKey.includes(change.before.name) && !change.to.notNull);
  return !isReferredTo && !relaxed && leavesAlone(alteration, before.primaryKey);
}
