import { SchemaDraft } from '../diff/apply/draft.js';
import { type Segment, segmentsOf } from '../diff/transition/segments.js';
import { HopeDbError } from '../errors.js';
import type { Changelog, ChangeSet } from './changelog.js';

/** The schema that a changelog leads to. */
export function replay(changelog: Changelog, draft = new SchemaDraft()): SchemaDraft {
  for (const file of changelog.files) {
    for (const changeSet of file.changeSets) applyChangeSet(draft, changeSet);
  }
  return draft;
}

export function applyChangeSet(draft: SchemaDraft, changeSet: ChangeSet): void {
  withChangeSetInErrors(changeSet, () => draft.applyAll(changeSet.changes));
}

/** Applies a changeset to the draft, and gives what a database must do for it. */
export function segmentsOfChangeSet(draft: SchemaDraft, changeSet: ChangeSet): Segment[] {
  return withChangeSetInErrors(changeSet, () => segmentsOf(draft, changeSet.changes));
}

function withChangeSetInErrors<Result>({ id, place }: ChangeSet, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof HopeDbError)) throw error;
    throw new HopeDbError(
      error.diagnostics.map((diagnostic) => ({
        hint: 'if it has not run anywhere, delete its file and run "hope-db diff --write NAME" again',
        ...diagnostic,
        message: `changeset ${id} does not fit the changes before it: ${diagnostic.message}`,
        place,
      })),
    );
  }
}
