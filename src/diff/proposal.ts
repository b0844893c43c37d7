import { throwIfErrors } from '../errors.js';
import type { Model } from '../model/entity.js';
import type { SchemaDraft } from './apply/draft.js';
import { type Discard, discardsOf } from './describe/discards.js';
import { diffSchemas, type SchemaDiff } from './diff.js';
import type { RenameHints } from './match/hints.js';
import { type Segment, segmentsOf } from './transition/segments.js';
import { unmadeEdits } from './unmade-edits.js';

/** The changes that bring a changelog up to the protos. There are no segments when the two agree. */
export interface Proposal extends SchemaDiff {
  readonly segments: readonly Segment[];
  readonly discards: readonly Discard[];
}

/** Applies the changes to the draft too. Throws for a change that could not keep the rows, or would not be made. */
export function propose(draft: SchemaDraft, model: Model, hints: RenameHints = {}): Proposal {
  const diff = diffSchemas(draft.toSchema(), model.schema, { ...hints, placeOf: (table) => model.placeOf(table) });
  const segments = segmentsOf(draft, [...diff.changes, ...diff.scripts]);
  throwIfErrors(
    segments.flatMap((segment) => (segment.kind === 'transition' ? unmadeEdits(segment.transition, model) : [])),
  );
  const discards = segments.flatMap((segment) => (segment.kind === 'transition' ? discardsOf(segment.transition) : []));
  return { ...diff, segments, discards };
}
