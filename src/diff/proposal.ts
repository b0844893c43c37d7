import { throwIfErrors } from '../errors.js';
import type { Declared } from '../model/entity.js';
import type { SqlObject } from '../model/schema.js';
import { fileNameOf } from '../model/sql-object.js';
import { discardsIn } from './adoption/as-made.js';
import { SchemaDraft } from './apply/draft.js';
import { type Discard, objectDiscardsOf } from './describe/discards.js';
import { diffSchemas, type SchemaDiff } from './diff.js';
import { withFills } from './fills/changes.js';
import { type Fillable, fillablesOf, needsFill, readFills } from './fills/requests.js';
import type { RenameHints } from './match/hints.js';
import { lostNames } from './objects/lost-names.js';
import { staleValues } from './stale-values.js';
import { type Segment, segmentsOf } from './transition/segments.js';
import { unmadeEdits } from './unmade-edits.js';

/** The changes that bring a changelog up to the protos. There are no segments when the two agree. */
export interface Proposal extends SchemaDiff {
  readonly segments: readonly Segment[];
  readonly discards: readonly Discard[];
  /** The columns that need a fill, and were given none. */
  readonly unfilled: readonly Fillable[];
}

interface ProposalHints extends RenameHints {
  /** Each is `TABLE.COLUMN=SQL`. */
  readonly fills?: readonly string[];
}

/**
 * Applies the changes to the draft too. Throws for a change that could not keep the rows, would not be made, or would
 * break an expression or a SQL file.
 */
export function propose(draft: SchemaDraft, model: Declared, { fills = [], ...hints }: ProposalHints = {}): Proposal {
  const start = draft.toSchema();
  const diff = diffSchemas(start, model.schema, {
    ...hints,
    earlierRenames: draft.renames,
    placeOf: (table) => model.placeOf(table),
  });
  const segments = segmentsOf(draft, [...diff.changes, ...diff.scripts]);
  const transitions = segments.flatMap((segment) => (segment.kind === 'transition' ? segment.transition : []));
  const placeOf = (object: SqlObject, word: string) => model.placeInSqlFile?.(fileNameOf(object), word);
  throwIfErrors(
    transitions.flatMap((transition) => [
      ...unmadeEdits(transition, model),
      ...staleValues(transition, model),
      ...lostNames(transition, placeOf),
    ]),
  );
  const discards = segments.flatMap((it) =>
    it.kind === 'transition' ? [...discardsIn(it), ...objectDiscardsOf(it.transition)] : [],
  );
  const requests = readFills(fills, transitions);
  const unfilled = transitions
    .flatMap(fillablesOf)
    .filter((it) => needsFill(it) && !requests.some(({ table, column }) => table === it.table && column === it.column));
  if (requests.length === 0) return { ...diff, segments, discards, unfilled };
  const changes = withFills(diff.changes, requests, start.tables);
  const staged = segmentsOf(new SchemaDraft(start), [...changes, ...diff.scripts]);
  return { ...diff, changes, segments: staged, discards, unfilled };
}
