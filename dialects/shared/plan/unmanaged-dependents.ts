import type { Transition } from '../../../src/diff/transition/transition.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { LiveView } from '../../api/catalog.js';
import type { LiveIndex } from '../introspect/catalog-lookup.js';

/**
 * The views that hope-db does not manage and that read any of `names`, directly or through one another. Each comes
 * after the views that it reads. `names` are tables and views as the Schema called them before the transition.
 */
export function userViewsOver(names: readonly ObjectName[], transition: Transition, live: LiveIndex): LiveView[] {
  const readers = new Map<string, LiveView[]>();
  for (const view of live.catalog.views) {
    for (const key of view.reads.map(keyOf)) {
      const known = readers.get(key);
      if (known) known.push(view);
      else readers.set(key, [view]);
    }
  }

  const seen = new Set([...transition.before.views()].map((view) => live.view(view.name)));
  const readersFirst: LiveView[] = [];
  const visit = (name: ObjectName): void => {
    for (const view of readers.get(keyOf(name)) ?? []) {
      if (seen.has(view)) continue;
      seen.add(view);
      visit(view.name);
      readersFirst.push(view);
    }
  };
  for (const name of names) visit((live.table(name) ?? live.view(name))?.name ?? name);
  return readersFirst.reverse();
}
