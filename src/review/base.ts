import { resolve } from 'node:path';
import type { ChangelogSource } from '../changelog/changelog.js';
import { listChangelog } from '../changelog/list.js';
import { HopeDbError } from '../errors.js';
import { type Config, loadConfig, type ProjectOptions } from '../project/config.js';
import { diskFiles, type Files } from '../project/files.js';
import type { GitRepository } from './git.js';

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
    return listChangelog(configIn(files, options) ?? config, files);
  };
  const sources = changelogAt(mergeBase);
  const known = new Set(sources.map(({ name }) => name));
  const incoming = tip === mergeBase ? [] : changelogAt(tip).filter(({ name }) => !known.has(name));
  return { mergeBase, sources, incoming, isEdited: editedSince(repository.filesAt(mergeBase), config) };
}

function editedSince(base: Files, { cwd }: Config): (file: string) => boolean {
  const known = new Map<string, boolean>();
  const textIn = (files: Files, file: string): string =>
    Buffer.from(files.read(resolve(cwd, file)) ?? [])
      .toString('latin1')
      .replaceAll('\r\n', '\n');
  return (file) => {
    const isEdited = known.get(file) ?? textIn(base, file) !== textIn(diskFiles, file);
    known.set(file, isEdited);
    return isEdited;
  };
}

/** The branch may have moved the changelog, or fixed a config that is invalid on the base. */
function configIn(files: Files, options: ProjectOptions): Config | undefined {
  try {
    return loadConfig(options, files);
  } catch (error) {
    if (error instanceof HopeDbError) return undefined;
    throw error;
  }
}
