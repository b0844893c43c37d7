import { keyOf, sameName } from '../../../src/model/lookup.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { CatalogView } from '../../api/catalog.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { isPostgresView, type PostgresView } from '../introspect/views.js';
import { fold, foldName } from '../sql/syntax.js';
import type { Planning } from './context.js';

/** What a transition does to a table or view, for those who depend on it. Columns are named as stored. */
export interface Fate {
  /** Its dependents must be dropped whichever columns they use. */
  readonly replaced: boolean;
  readonly gone: boolean;
  readonly renamed: boolean;
  readonly lostColumns: ReadonlySet<string>;
  readonly renamedColumns: ReadonlySet<string>;
  readonly retypedColumns: ReadonlySet<string>;
}

/** By the key of the live name. */
export type Fates = ReadonlyMap<string, Fate>;

export function fatesOf({ transition, tables }: Planning, live: CatalogLookup): Fates {
  const fates = new Map<string, Fate>();
  const none = new Set<string>();
  const untouched: Fate = {
    replaced: false,
    gone: false,
    renamed: false,
    lostColumns: none,
    renamedColumns: none,
    retypedColumns: none,
  };
  const record = (found: { name: ObjectName } | undefined, fate: Partial<Fate>): void => {
    if (found) fates.set(keyOf(found.name), { ...untouched, ...fate });
  };
  const names = (columns: readonly { name: string }[]): Set<string> => new Set(columns.map(({ name }) => fold(name)));

  for (const { name } of transition.dropped) record(live.table(name), { replaced: true, gone: true });
  for (const { before, after, columns, changes } of tables) {
    record(live.table(before.name), {
      renamed: !sameName(foldName(before.name), foldName(after.name)),
      lostColumns: names([...columns.dropped, ...columns.movedOut]),
      renamedColumns: names(
        columns.kept.filter((pair) => fold(pair.before.name) !== fold(pair.after.name)).map((pair) => pair.before),
      ),
      retypedColumns: names(changes.filter((change) => change.retyped).map((change) => change.before)),
    });
  }
  for (const { name } of transition.droppedViews) {
    const successor = transition.after.view(name);
    const [old, remaining] = [live.view(name), names(successor?.query.columns ?? [])];
    record(old, {
      replaced: true,
      gone: !successor,
      lostColumns: new Set(old?.columns.filter((column) => !remaining.has(column))),
    });
  }
  return fates;
}

export function usesOf(view: CatalogView, fates: Fates): (PostgresView['uses'][number] & { fate: Fate })[] {
  return (isPostgresView(view) ? view.uses : []).flatMap((use) => {
    const fate = fates.get(keyOf(use.relation));
    return fate ? [{ ...use, fate }] : [];
  });
}
