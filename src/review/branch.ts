import type { ChangelogFile, ChangelogSource, ChangeSet } from '../changelog/changelog.js';
import { parseChangelog } from '../changelog/read.js';
import { replay, segmentsOfChangeSet } from '../changelog/replay.js';
import { formerNamesOf } from '../changelog/squash/replaced.js';
import { propose } from '../diff/proposal.js';
import type { Segment } from '../diff/transition/segments.js';
import type { Model } from '../model/entity.js';
import { keyOf } from '../model/lookup.js';
import type { ObjectName, Schema } from '../model/schema.js';
import type { Finding } from './report.js';
import { fromRefusal } from './rules.js';
import { newSquashIn } from './squash.js';

/** What one new changelog file does, or would do if it were written. */
export type Migration = readonly BranchSegment[];

export interface BranchSegment {
  readonly segment: Segment;
  /** Absent for changes that the protos have and the changelog does not. */
  readonly changeSet?: ChangeSet;
  /** The keys of the tables in this segment that the branch itself made, and that cannot have rows yet. */
  readonly empty: ReadonlySet<string>;
}

export interface Branch {
  /** The whole changelog, and the part of it that the base does not have. */
  readonly files: readonly ChangelogFile[];
  readonly added: readonly ChangelogFile[];
  readonly migrations: readonly Migration[];
  /** As the migrations leave it. */
  readonly schema: Schema;
  /** As the changelog leaves it, without what only the protos have. */
  readonly recorded?: Schema;
  readonly problems: readonly Finding[];
}

/** Replays the base's changelog, then the branch's new files, and then diffs the result against the protos. */
export function readBranch(
  base: readonly ChangelogSource[],
  sources: readonly ChangelogSource[],
  model: Model | undefined,
): Branch {
  const old = new Set(base.map(({ name }) => name));
  const problems: Finding[] = [];
  // If the branch's changelog cannot be parsed or replayed, the base's still shows what the protos change.
  for (const candidate of [sources, base]) {
    try {
      const branch = follow(parseChangelog(candidate).files, old, model);
      return { ...branch, problems: [...problems, ...branch.problems] };
    } catch (error) {
      problems.push(...fromRefusal('invalid-project', error));
    }
  }
  return { files: [], added: [], migrations: [], schema: { tables: [], views: [] }, problems };
}

function follow(files: readonly ChangelogFile[], base: ReadonlySet<string>, model: Model | undefined): Branch {
  // A squash of the base's files does nothing to a database that has them.
  const squashed = newSquashIn(files, base);
  const old =
    squashed && formerNamesOf(squashed).some((name) => base.has(name)) ? new Set([...base, squashed.name]) : base;
  // A deployed database has every old file already, however the new ones sort among them.
  const draft = replay({ files: files.filter(({ name }) => old.has(name)) });
  const added = files.filter(({ name }) => !old.has(name));
  const withEmptyTables = emptyTableTracker();
  const written = added.map(({ changeSets }) =>
    changeSets.flatMap((changeSet) =>
      segmentsOfChangeSet(draft, changeSet).map((segment) => ({ ...withEmptyTables(segment), changeSet })),
    ),
  );
  const recorded = draft.toSchema();
  let unrecorded: readonly Segment[] = [];
  let problems: Finding[] = [];
  try {
    if (model) unrecorded = propose(draft, model).segments;
  } catch (error) {
    problems = fromRefusal('invalid-project', error);
  }
  const migrations = [...written, unrecorded.map(withEmptyTables)];
  return { files, added, migrations, schema: draft.toSchema(), recorded, problems };
}

/** Follows, from one segment to the next, which tables are still empty. */
function emptyTableTracker(): (segment: Segment) => BranchSegment {
  const stillEmpty = new Set<string>();
  const isEmpty = (name: ObjectName): boolean => stillEmpty.has(keyOf(name));
  return (segment) => {
    if (segment.kind !== 'transition') {
      // Hand-written SQL may put rows anywhere.
      stillEmpty.clear();
      return { segment, empty: new Set() };
    }
    const { created, altered, dropped } = segment.transition;
    const staying = [
      ...created.filter(({ filledFrom }) => !filledFrom || isEmpty(filledFrom.name)).map(({ table }) => table.name),
      ...altered.filter(({ before }) => isEmpty(before.name)).map(({ after }) => after.name),
    ].map(keyOf);
    const leaving = [...dropped, ...altered.map(({ before }) => before)].map(({ name }) => name).filter(isEmpty);
    const withRows = new Set(
      [
        ...dropped.filter(({ name }) => !isEmpty(name)),
        ...altered.flatMap(({ before, after }) => (isEmpty(before.name) ? [] : [before, after])),
      ].map(({ name }) => keyOf(name)),
    );
    for (const name of leaving) stillEmpty.delete(keyOf(name));
    for (const key of staying) stillEmpty.add(key);
    // A name can pass from a table with rows to a new one, and then it must not hide the old one's hazards.
    return { segment, empty: new Set([...staying, ...leaving.map(keyOf)].filter((key) => !withRows.has(key))) };
  };
}
