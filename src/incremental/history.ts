import type { Changelog, ChangelogFile, ChangelogSource, ChangeSet } from '../changelog/changelog.js';
import { hashOf } from '../changelog/list.js';
import { parseChangelogFile } from '../changelog/parse.js';
import { parseChangelog } from '../changelog/read.js';
import { replay } from '../changelog/replay.js';
import { type DraftState, SchemaDraft } from '../diff/apply/draft.js';
import { emptySnapshot, type ReplayedFile, type Snapshot } from './snapshot.js';

/** A newest file of less than this stays out of the Snapshot: it is quick to replay, and may well be written again. */
const maxLooseLength = 4 * 1024;

/** The changelog and its replay. */
export interface History {
  readonly changelog: Changelog;
  readonly recorded: DraftState;
  /** For the next Snapshot: the replay of all but a newest file that may change. */
  readonly settled: DraftState;
  /** The files that `settled` has, and the old Snapshot has not. */
  readonly gained: readonly ChangelogSource[];
  /** The hash of the newest file, if `settled` lacks it. */
  readonly loose: string | undefined;
  /** The old Snapshot, unless one of its files was edited, removed or given a new predecessor. */
  readonly base: Snapshot;
  replayed(): ReplayedFile[];
}

/** Parses and replays only the files that follow those of the Snapshot. */
export function readHistory(sources: readonly ChangelogSource[], snapshot: Snapshot, isRedo = false): History {
  const { changelog, base } = parseSince(sources, snapshot);
  const start = base.replayed.length;
  const isLoose = isRedo || (sources.at(-1)?.text.length ?? 0) < maxLooseLength;
  const end = Math.max(start, sources.length - Number(isLoose));
  const settled = advance(base.recorded, changelog.files.slice(start, end));
  const gained = sources.slice(start, end);
  const loose = sources[end];
  return {
    changelog,
    recorded: advance(settled, changelog.files.slice(end)),
    settled,
    gained,
    loose: loose && hashOf(loose),
    base,
    replayed: () => [...base.replayed, ...gained.flatMap((it, at) => withoutChanges(changelog.files[start + at], it))],
  };
}

export function parseSince(
  sources: readonly ChangelogSource[],
  snapshot: Snapshot,
): Pick<History, 'changelog' | 'base'> {
  const isIntact = snapshot.replayed.every(({ path, hash }, at) => {
    const source = sources[at];
    return source?.path === path && hashOf(source) === hash;
  });
  const base = isIntact ? snapshot : emptySnapshot;
  const known = base.replayed.map((file, at) => lazyFile(file, sources[at]));
  return { changelog: parseChangelog(sources.slice(known.length), known), base };
}

function advance(state: DraftState, files: readonly ChangelogFile[]): DraftState {
  return files.length > 0 ? replay({ files }, new SchemaDraft(state)).state() : state;
}

function withoutChanges(file: ChangelogFile | undefined, source: ChangelogSource): ReplayedFile | [] {
  if (!file) return [];
  const changeSets = file.changeSets.map(({ id, author, place, replaces }) => ({ id, author, place, replaces }));
  return { ...file, hash: hashOf(source), changeSets };
}

/** A whole file to any code that asks, as the check of a merged branch does. It is parsed only then. */
function lazyFile({ hash, changeSets, ...file }: ReplayedFile, source: ChangelogSource | undefined): ChangelogFile {
  let parsed: ChangelogFile | undefined;
  const whole = (at: number): ChangeSet => {
    parsed ??= source && parseChangelogFile(source);
    const changeSet = parsed?.changeSets[at];
    if (!changeSet) throw new Error(`the cache has a changeset that ${file.path} has not`);
    return changeSet;
  };
  return {
    ...file,
    changeSets: changeSets.map((head, at) => ({
      get comment() {
        return whole(at).comment;
      },
      get changes() {
        return whole(at).changes;
      },
      get rollback() {
        return whole(at).rollback;
      },
      get checksum() {
        return whole(at).checksum;
      },
      get sqlSources() {
        return whole(at).sqlSources;
      },
      ...head,
    })),
  };
}
