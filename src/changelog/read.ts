import { type Diagnostic, HopeDbError, throwIfErrors } from '../errors.js';
import type { Files } from '../project/files.js';
import { branchConflicts } from './branches.js';
import type { Changelog, ChangelogFile, ChangelogSource, ChangeSet } from './changelog.js';
import { type ChangelogLocation, listChangelog } from './list.js';
import { parseChangelogFile } from './parse.js';
import { replacedYetPresent } from './squash/replaced.js';

export function readChangelog(location: ChangelogLocation, files?: Files): Changelog {
  return parseChangelog(listChangelog(location, files));
}

/**
 * Refuses files that are malformed, that repeat an id, or that come from branches which conflict. They follow the
 * files that are `known` to have no such fault among themselves.
 */
export function parseChangelog(sources: readonly ChangelogSource[], known: readonly ChangelogFile[] = []): Changelog {
  if (sources.length === 0) return { files: known };
  const files = [...known];
  const problems: Diagnostic[] = [];
  for (const source of sources) {
    try {
      files.push(parseChangelogFile(source));
    } catch (error) {
      if (!(error instanceof HopeDbError)) throw error;
      problems.push(...error.diagnostics);
    }
  }
  throwIfErrors(replacedYetPresent(files));
  throwIfErrors([...problems, ...repeatedIds(files)]);
  throwIfErrors(branchConflicts({ files }, known.length));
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
