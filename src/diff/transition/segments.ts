import type { SchemaDraft } from '../apply/draft.js';
import { type Change, isSqlChange, type SchemaChange, type SqlChange } from '../change.js';
import { prerequisitesAmong } from '../objects/changes.js';
import { buildTransition } from './build.js';
import type { Transition } from './transition.js';

/** Changes that are planned together: consecutive schema changes, or one piece of hand-written SQL. */
export type Segment = TransitionSegment | SqlChange;

export interface TransitionSegment {
  readonly kind: 'transition';
  readonly transition: Transition;
  readonly changes: readonly SchemaChange[];
}

/** Cuts changes into segments, and applies them to the draft. */
export function segmentsOf(draft: SchemaDraft, changes: readonly Change[]): Segment[] {
  return [...eachSegment(draft, changes)];
}

/** As `segmentsOf`, but the draft goes no further than the segment that was taken last. */
export function* eachSegment(draft: SchemaDraft, changes: readonly Change[]): Generator<Segment> {
  const pending: SchemaChange[] = [];
  for (const change of changes) {
    if (!isSqlChange(change)) {
      pending.push(change);
      continue;
    }
    yield* transitionSegments(draft, pending.splice(0));
    draft.apply(change);
    yield change;
  }
  yield* transitionSegments(draft, pending);
}

function* transitionSegments(draft: SchemaDraft, all: readonly SchemaChange[]): Generator<TransitionSegment> {
  const cut = prerequisitesAmong(all);
  for (const changes of [all.slice(0, cut), all.slice(cut)]) {
    if (changes.length > 0) yield { kind: 'transition', transition: buildTransition(draft, changes), changes };
  }
}
