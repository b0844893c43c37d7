import { ParseCache } from '../cache/parse-cache.js';
import { type Diagnostic, HopeDbError, throwIfErrors } from '../errors.js';
import type { Config } from '../project/config.js';
import type { Files } from '../project/files.js';
import { branchConflicts } from './branches.js';
import type { Changelog, ChangelogFile, ChangelogSource, ChangeSet } from './changelog.js';
import { type ChangelogLocation, listChangelog } from './list.js';
import { replacedYetPresent } from './squash/replaced.js';

export function readChangelog(location: ChangelogLocation, files?: Files): Promise<Changelog> {
  return parseChangelog(listChangelog(location, files));
}

/** Only for comparing with the protos. Changesets that will run on a database never come from the cache. */
export async function readCachedChangelog(config: Config): Promise<Changelog> {
  const cache = new ParseCache<ChangelogFile>(config.cache, ['changelog', config.cwd, config.migrations]);
  const changelog = await parseChangelog(listChangelog(config), cache);
  cache.save();
  return changelog;
}

/** Refuses files that are malformed, that repeat an id, or that come from branches which conflict. */
export async function parseChangelog(
  sources: readonly ChangelogSource[],
  cache?: ParseCache<ChangelogFile>,
): Promise<Changelog> {
  if (sources.length === 0) return { files: [] };
  const { parseChangelogFile } = await import('./parse.js');
  const files: ChangelogFile[] = [];
  const problems: Diagnostic[] = [];
  for (const source of sources) {
    try {
      const parse = (): ChangelogFile => parseChangelogFile(source);
      files.push(cache ? cache.get(source.path, source.text, parse) : parse());
    } catch (error) {
      if (!(error instanceof HopeDbError)) throw error;
      problems.push(...error.diagnostics);
    }
  }
  throwIfErrors(replacedYetPresent(files));
  throwIfErrors([...problems, ...repeatedIds(files)]);
  throwIfErrors(branchConflicts({ files }));
  return { files };
}

function repeatedIds(files: readonly ChangelogFile[]): Diagnostic[] {
  const seen = new Map<string, ChangeSet>();
  return files
    .flatMap((file) => file.changeSets)
    .flatMap((changeSet): Diagnostic[] => {
      const first = seen.get(changeSet.id)?.place;
      if (!first) {
        seen.set(changeSet.id, changeSet);
        return [];
      }
      const message = `the changeset id "${changeSet.id}" is already used at ${first.file}:${first.line}`;
      return [{ severity: 'error', message, place: changeSet.place, hint: 'ids must be unique across all files' }];
    });
}
