import { sameName } from '../../model/lookup.js';
import type { SchemaDraft } from '../apply/draft.js';
import { type Change, isFill, isSqlChange, type SchemaChange, type SqlChange } from '../change.js';
import { prerequisitesAmong } from '../objects/changes.js';
import { buildTransition } from './build.js';
import type { Transition } from './transition.js';

/** Changes that are planned together: consecutive schema changes, or one piece of hand-written SQL. */
export type Segment = TransitionSegment | SqlChange;

export interface TransitionSegment {
  readonly kind: 'transition';
  readonly transition: Transition;
  readonly changes: readonly SchemaChange[];
  /** In a run that has fills: the changes that follow, for row checks that look ahead. */
  readonly ahead?: readonly SchemaChange[];
  /** Those of `changes` that make what one database has already. */
  readonly existing?: readonly SchemaChange[];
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
  const start = all.findIndex(isFill);
  if (start >= 0) {
    const end = endOfFills(all, start);
    if (start > 0) yield segmentBetween(draft, all, 0, start);
    yield segmentBetween(draft, all, start, end);
    yield* transitionSegments(draft, all.slice(end));
    return;
  }
  const cut = prerequisitesAmong(all);
  for (const changes of [all.slice(0, cut), all.slice(cut)]) {
    if (changes.length > 0) yield { kind: 'transition', transition: buildTransition(draft, changes), changes };
  }
}

function segmentBetween(
  draft: SchemaDraft,
  all: readonly SchemaChange[],
  start: number,
  end: number,
): TransitionSegment {
  const changes = all.slice(start, end);
  return { kind: 'transition', transition: buildTransition(draft, changes), changes, ahead: all.slice(end) };
}

/** Fills share a segment with the changes that then require their columns, and with no other. */
function endOfFills(changes: readonly SchemaChange[], start: number): number {
  const firstOther = (from: number, belongs: (change: SchemaChange) => boolean): number => {
    const found = changes.findIndex((change, at) => at >= from && !belongs(change));
    return found < 0 ? changes.length : found;
  };
  const afterFills = firstOther(start, isFill);
  const fills = changes.slice(start, afterFills).filter(isFill);
  return firstOther(
    afterFills,
    (change) =>
      change.kind === 'modifyColumn' &&
      fills.some(({ table, column }) => sameName(table, change.table) && column === change.column) &&
      Object.keys({ ...change.from, ...change.to }).every((key) => key === 'nullable' || key === 'default'),
  );
}
