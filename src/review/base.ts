import { resolve } from 'node:path';
import { branchConflicts } from '../changelog/branches.js';
import type { ChangelogFile, ChangelogSource } from '../changelog/changelog.js';
import { listChangelog } from '../changelog/list.js';
import { parseChangelogFile } from '../changelog/parse.js';
import { formerNamesOf } from '../changelog/squash/replaced.js';
import { HopeDbError } from '../errors.js';
import { type Config, loadConfig, type ProjectOptions } from '../project/config.js';
import { diskFiles, type Files } from '../project/files.js';
import type { GitRepository } from './git.js';
import type { Finding } from './report.js';
import { finding, fromDiagnostic, fromRefusal } from './rules.js';
import { newSquashIn, replaces, squashFinding } from './squash.js';

interface BaseBranch {
  readonly mergeBase: string;
  /** The changelog where the branch left the base. */
  readonly sources: readonly ChangelogSource[];
  /** The files that the base has gained since. */
  readonly incoming: readonly ChangelogSource[];
  /** Whether a file of the working tree is new or different, line endings apart. */
  readonly isEdited: (file: string) => boolean;
}

export function readBase(repository: GitRepository, ref: string, options: ProjectOptions, config: Config): BaseBranch {
  const { tip, mergeBase } = repository.forkFrom(ref);
  const changelogAt = (commit: string): ChangelogSource[] => {
    const files = repository.filesAt(commit);
    // The branch may have moved the changelog, or fixed a config that is invalid on the base.
    return listChangelog(unlessRefused(() => loadConfig(options, files)) ?? config, files);
  };
  const sources = changelogAt(mergeBase);
  const known = new Set(sources.map(({ name }) => name));
  const incoming = tip === mergeBase ? [] : changelogAt(tip).filter(({ name }) => !known.has(name));
  return { mergeBase, sources, incoming, isEdited: editedSince(repository.filesAt(mergeBase), config) };
}

function editedSince(base: Files, { cwd }: Config): (file: string) => boolean {
  const textIn = (files: Files, file: string): string =>
    Buffer.from(files.read(resolve(cwd, file)) ?? [])
      .toString('latin1')
      .replaceAll('\r\n', '\n');
  return memoized((file) => textIn(base, file) !== textIn(diskFiles, file));
}

/** Works out the answer for each path only once. */
export function memoized<Answer>(answerFor: (path: string) => Answer): (path: string) => Answer {
  const known = new Map<string, Answer>();
  return (path) => {
    const answer = known.get(path) ?? answerFor(path);
    known.set(path, answer);
    return answer;
  };
}

function unlessRefused<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof HopeDbError) return undefined;
    throw error;
  }
}

/** What the branch did to the files that the base already had. */
export function editsToHistory(
  base: readonly ChangelogSource[],
  branch: readonly ChangelogSource[],
  files: readonly ChangelogFile[],
): Finding[] {
  const squashed = newSquashIn(files, new Set(base.map(({ name }) => name)));
  const parsed = squashed ? base.flatMap((source) => unlessRefused(() => parseChangelogFile(source)) ?? []) : [];
  const old = squashed ? parsed.filter(replaces(squashed)) : [];
  if (!squashed || old.length === 0) return editsTo(base, branch);
  const gone = new Set(old.map(({ name }) => name));
  return [
    squashFinding(squashed, old),
    ...editsTo(
      base.filter(({ name }) => !gone.has(name)),
      branch,
    ),
  ];
}

function editsTo(base: readonly ChangelogSource[], branch: readonly ChangelogSource[]): Finding[] {
  const byName = new Map(branch.map((source) => [source.name, source]));
  return base.flatMap((old): Finding[] => {
    const now = byName.get(old.name);
    const place = { file: (now ?? old).path, line: 1, column: 1 };
    if (!now) return [finding('changelog-edited', `${old.path} is removed`, { place })];
    // A checkout may have other line endings than the repository.
    if (old.text.replaceAll('\r\n', '\n') === now.text.replaceAll('\r\n', '\n')) return [];
    const effect = effectOf(old);
    return effect !== undefined && effect === effectOf(now)
      ? [finding('changelog-annotated', `${now.path} has other comments, layout or rollback SQL`, { place })]
      : [finding('changelog-edited', `${now.path} is edited`, { place })];
  });
}

/** What the ledger records of a file: its changesets' ids and checksums. */
function effectOf(source: ChangelogSource): string | undefined {
  const file = unlessRefused(() => parseChangelogFile(source));
  return file && JSON.stringify(file.changeSets.map(({ id, checksum }) => [id, checksum]));
}

/** Conflicts with changelog files that the base has gained. Git reports none, since they have different names. */
export function conflictsWith(incoming: readonly ChangelogSource[], ours: readonly ChangelogFile[]): Finding[] {
  if (incoming.length === 0) return [];
  try {
    const all = [...ours, ...incoming.map(parseChangelogFile)];
    // Either side may have squashed files that the other still has.
    const replaced = new Set(all.flatMap((file) => formerNamesOf(file).filter((name) => name !== file.name)));
    const files = all.filter(({ name }) => !replaced.has(name)).sort((a, b) => (a.name < b.name ? -1 : 1));
    return branchConflicts({ files }).map((conflict) => fromDiagnostic('changelog-conflict', conflict));
  } catch (error) {
    return fromRefusal('changelog-conflict', error);
  }
}
