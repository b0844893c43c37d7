import { displayName, keyOf } from '../../../src/model/lookup.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { columnsRead } from '../sql/mentions.js';
import { qualify } from '../sql/syntax.js';
import { changeTo, type Fate, fateOf, lowered } from './change-impact.js';
import type { Planning } from './context.js';

/** The server keeps a view as text, and lets the names in it go stale. */
export function brokenViews({ transition }: Planning, live: CatalogLookup): string[] {
  if (live.all.views.length === 0) return [];
  const successors = new Map(transition.createdViews.map(({ view }) => [qualify(view.name), view]));
  const fates: Fate[] = [
    ...transition.dropped.map(({ name }) => ({ name, leaves: 'is dropped' })),
    ...transition.altered.map(fateOf),
    ...transition.droppedViews.map(({ name, query }) => {
      const next = successors.get(qualify(name))?.query.columns;
      const dropped = query.columns.filter((column) => !lowered(next ?? []).has(column.name.toLowerCase()));
      return { name, leaves: next ? undefined : 'is dropped or renamed', dropped: lowered(dropped) };
    }),
  ];
  const byName = new Map(
    fates.map((fate) => [keyOf((live.table(fate.name) ?? live.view(fate.name) ?? fate).name), fate]),
  );
  const ours = new Set([...transition.before.views()].map(({ name }) => live.view(name)));

  return live.all.views
    .filter((view) => !ours.has(view))
    .flatMap((view) =>
      view.reads.flatMap((read) => {
        const fate = byName.get(keyOf(read));
        if (!fate) return [];
        const subject = `view ${displayName(view.name)} reads ${displayName(fate.name)}`;
        if (fate.leaves) return `${subject}, which ${fate.leaves}`;
        return columnsRead(view.sql, read.name).flatMap((column) => {
          const change = changeTo([column], fate);
          return change ? `${subject}.${change}` : [];
        });
      }),
    );
}
