import type { Changelog, ChangelogFile, ChangelogSource } from '../changelog/changelog.js';
import { hashOf } from '../changelog/list.js';
import { parseChangelogFile } from '../changelog/parse.js';
import { parseChangelog } from '../changelog/read.js';
import { replay } from '../changelog/replay.js';
import { type DraftState, SchemaDraft } from '../diff/apply/draft.js';
import { emptySnapshot, type ReplayedFile, type Snapshot } from './snapshot.js';

/** A newest file of less than this is replayed on every run, since `dev` may write it again and users delete it. */
const maxLooseLength = 32 * 1024;

/** The changelog and its replay. */
export interface History {
  readonly changelog: Changelog;
  readonly recorded: DraftState;
  /** For the next Snapshot: the replay of all but a small newest file. */
  readonly settled: DraftState;
  /** The files that `settled` has, and the old Snapshot has not. */
  readonly gained: readonly ChangelogSource[];
  /** The old Snapshot, unless one of its files was edited, removed or given a new predecessor. */
  readonly base: Snapshot;
  replayed(): ReplayedFile[];
}

/** Parses and replays only the files that follow those of the Snapshot. */
export async function readHistory(sources: readonly ChangelogSource[], snapshot: Snapshot): Promise<History> {
  const isIntact = snapshot.replayed.every(({ path, hash }, at) => {
    const source = sources[at];
    return source?.path === path && hashOf(source) === hash;
  });
  const base = isIntact ? snapshot : emptySnapshot;
  const start = base.replayed.length;
  const known = base.replayed.map((file, at) => lazyFile(file, sources[at]));
  const changelog = await parseChangelog(sources.slice(start), known);

  const isLoose = (sources.at(-1)?.text.length ?? 0) < maxLooseLength;
  const end = Math.max(start, sources.length - Number(isLoose));
  const draft = new SchemaDraft(base.recorded);
  const settled = end > start ? replay({ files: changelog.files.slice(start, end) }, draft).state() : base.recorded;
  const gained = sources.slice(start, end);
  return {
    changelog,
    recorded: end < sources.length ? replay({ files: changelog.files.slice(end) }, draft).state() : settled,
    settled,
    gained,
    base,
    replayed: () => [...base.replayed, ...gained.flatMap((it, at) => withoutChanges(changelog.files[start + at], it))],
  };
}

function withoutChanges(file: ChangelogFile | undefined, source: ChangelogSource): ReplayedFile | [] {
  if (!file) return [];
  return { ...file, hash: hashOf(source), changeSets: file.changeSets.map(({ changes, ...rest }) => rest) };
}

/** A whole file to any code that asks, as the check of a merged branch does. Its changes are parsed only then. */
function lazyFile({ hash, changeSets, ...file }: ReplayedFile, source: ChangelogSource | undefined): ChangelogFile {
  let parsed: ChangelogFile | undefined;
  return {
    ...file,
    changeSets: changeSets.map((changeSet, at) => ({
      ...changeSet,
      get changes() {
        parsed ??= source && parseChangelogFile(source);
        return parsed?.changeSets[at]?.changes ?? [];
      },
    })),
  };
}
