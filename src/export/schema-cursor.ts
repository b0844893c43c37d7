import type { ChangelogFile } from '../changelog/changelog.js';
import { applyChangeSet, segmentsOfChangeSet } from '../changelog/replay.js';
import { SchemaDraft } from '../diff/apply/draft.js';
import type { Change } from '../diff/change.js';
import { invert } from '../diff/invert.js';
import { type Segment, segmentsOf } from '../diff/transition/segments.js';

/** Follows the Schema through a changelog, stepping back over a file to learn what undoes it. */
export class SchemaCursor {
  readonly #draft = new SchemaDraft();

  get hasDistributedTables(): boolean {
    return [...this.#draft.tables()].some(({ distribution }) => distribution);
  }

  pass({ changeSets }: ChangelogFile): void {
    for (const changeSet of changeSets) applyChangeSet(this.#draft, changeSet);
  }

  forward({ changeSets }: ChangelogFile): Segment[] {
    return changeSets.flatMap((changeSet) => segmentsOfChangeSet(this.#draft, changeSet));
  }

  /** The segments that undo the file just taken, given each changeset's rollback. The cursor stays after it. */
  backward(rollbacks: readonly (readonly Change[])[]): Segment[] {
    const segments = rollbacks.toReversed().flatMap((changes) => segmentsOf(this.#draft, changes));
    for (const changes of rollbacks) {
      this.#draft.applyAll(changes.flatMap((change) => (change.kind === 'sql' ? [] : invert(change))).reverse());
    }
    return segments;
  }
}
