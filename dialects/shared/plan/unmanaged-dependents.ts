import type { Transition } from '../../../src/diff/transition/transition.js';
import type { Diagnostic } from '../../../src/errors.js';
import { groupBy } from '../../../src/group-by.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { CatalogView } from '../../api/catalog.js';
import type { CatalogLookup } from '../introspect/catalog-lookup.js';
import type { BasePlanning } from './context.js';

/**
 * The views that hope-db does not manage and that read any of `names`, directly or through one another. Each comes
 * after the views that it reads. `names` are tables and views as the Schema called them before the transition.
 */
export function unmanagedViewsOver(
  names: readonly ObjectName[],
  { transition, catalog }: Pick<BasePlanning, 'transition' | 'catalog'>,
): CatalogView[] {
  if (!catalog || names.length === 0) return [];
  const reads = unmanagedViews(transition, catalog).flatMap((view) => view.reads.map((read) => ({ view, read })));
  const readers = groupBy(reads, ({ read }) => keyOf(read));
  const seen = new Set<CatalogView>();
  const readersFirst: CatalogView[] = [];
  const visit = (name: ObjectName): void => {
    for (const { view } of readers.get(keyOf(name)) ?? []) {
      if (seen.has(view)) continue;
      seen.add(view);
      visit(view.name);
      readersFirst.push(view);
    }
  };
  for (const name of names) visit((catalog.table(name) ?? catalog.view(name))?.name ?? name);
  return readersFirst.reverse();
}

/** The views in the database that hope-db does not manage. */
export function unmanagedViews(transition: Transition, catalog: CatalogLookup): CatalogView[] {
  const managed = new Set([...transition.before.views()].map(({ name }) => catalog.view(name)));
  return catalog.all.views.filter((view) => !managed.has(view));
}

/** Refuses a change, before any DDL, because it would break or lose something that a user made. */
export function refusal(message: string, hint: string): Diagnostic {
  return { severity: 'error', message, hint };
}
