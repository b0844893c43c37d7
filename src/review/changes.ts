import { describeSegments } from '../diff/describe/describe.js';
import { groupBy } from '../group-by.js';
import { keyOf } from '../model/lookup.js';
import type { ObjectName } from '../model/schema.js';
import type { Branch } from './branch.js';
import type { ReviewedChange } from './report.js';

/** In order, but with all the files' edits to one table under one heading. */
export function changesOf({ migrations }: Branch): ReviewedChange[] {
  const changes = migrations
    .flat()
    .flatMap(({ segment, changeSet }) =>
      describeSegments([segment]).map(
        (change): ReviewedChange => (changeSet ? change : { ...change, unrecorded: true }),
      ),
    );
  const groups = groupBy(changes, (change) =>
    change.action === 'change' && change.subject ? `${change.unrecorded}\0${change.text}` : change,
  );
  return [...groups.values()].flatMap((group) =>
    group.slice(0, 1).map((first) => ({ ...first, details: group.flatMap(({ details }) => details) })),
  );
}

/** By key. */
export function subjectsOf(changes: readonly ReviewedChange[]): Map<string, ObjectName> {
  return new Map(changes.flatMap(({ subject }) => (subject ? [[keyOf(subject), subject]] : [])));
}
