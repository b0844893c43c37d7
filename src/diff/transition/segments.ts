import type { SchemaDraft } from '../apply/draft.js';
import { type Change, isSqlChange, type SchemaChange, type SqlChange } from '../change.js';
import { buildTransition } from './build.js';
import type { Transition } from './transition.js';

export type Segment = { readonly kind: 'transition'; readonly transition: Transition } | SqlChange;

/** Applies changes to the draft, and gives one Transition for each run of schema changes, with the SQL between. */
export function segmentsOf(draft: SchemaDraft, changes: readonly Change[]): Segment[] {
  const segments: Segment[] = [];
  const run: SchemaChange[] = [];
  const endRun = (): void => {
    if (run.length > 0) segments.push({ kind: 'transition', transition: buildTransition(draft, run.splice(0)) });
  };

  for (const change of changes) {
    if (isSqlChange(change)) {
      endRun();
      draft.apply(change);
      segments.push(change);
    } else {
      run.push(change);
    }
  }
  endRun();
  return segments;
}
