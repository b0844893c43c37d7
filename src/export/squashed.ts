import type { ChangelogFile } from '../changelog/changelog.js';
import { earlierSquashNames, replacedFiles, replacedIn } from '../changelog/squash/replaced.js';
import { HopeDbError } from '../errors.js';
import { groupBy } from '../group-by.js';
import { type ExportFolder, sourceOf } from './folder.js';

export interface SquashDestination {
  readonly folder: ExportFolder;
  readonly suffixes: readonly string[];
  readonly target: string;
  /** No database has run an export of the files that were squashed. */
  readonly fresh?: boolean;
}

/**
 * The earlier exports that stand for a squashed file. Other tools know a migration by its name, so these stay, and the
 * squashed file gets no export beside them. Gives none for a file that is to be exported itself.
 */
export function exportsBehind(file: ChangelogFile, { folder, suffixes, target, fresh }: SquashDestination): string[] {
  const namesOf = (stem: string): string[] => suffixes.map((suffix) => stem + suffix);
  const isThere = (stem: string): boolean => namesOf(stem).some((name) => folder.names.has(name));
  const replaced = replacedFiles(file);
  if (replaced.length === 0 || isThere(file.name)) return [];

  // The folder may have been started after an earlier squash, which covers the first files.
  const earlier = earlierSquashNames(replaced);
  const covered = earlier.findLastIndex(isThere) + 1;
  const rest = replaced.slice(covered);
  if (covered === 0 && !rest.some(isThere)) {
    if (fresh) return [];
    throw new HopeDbError(`${file.name} replaces files whose exports are not in ${folder.shown('')}`, {
      details: ['A database that ran those exports would run the new one on top of them.'],
      hint: 'export into the folder that has them, or make that folder from the commit before the squash; if no database has run one, pass --fresh',
    });
  }

  const changeSets = groupBy(replacedIn(file), (it) => it.file);
  const lacking = rest.filter((stem) => {
    const stamp = { target, source: sourceOf({ changeSets: changeSets.get(stem) ?? [] }) };
    return !namesOf(stem).every((name) => folder.holds(name, stamp));
  });
  if (lacking.length > 0) {
    throw new HopeDbError(`${folder.shown('')} has only some of the files that ${file.name} replaces`, {
      details: lacking.map((stem) => `it lacks ${stem}`),
      hint: 'check out the last commit that has the old files, export into this folder there, and then come back to this one',
    });
  }
  return [...earlier.slice(0, covered).slice(-1), ...rest].flatMap(namesOf);
}
