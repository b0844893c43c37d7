import type { Diagnostic } from '../../errors.js';
import type { ChangelogFile, ChangeSet, ReplacedChangeSet } from '../changelog.js';

/** The changesets that a squashed file stands for, in order. Any other file has none. */
export function replacedIn({ changeSets }: ChangelogFile): ReplacedChangeSet[] {
  return changeSets.flatMap(({ replaces = [] }) => replaces);
}

/** The names of the files that a squashed file stands for, in order. */
export function replacedFiles(file: ChangelogFile): string[] {
  return [...new Set(replacedIn(file).map((replaced) => replaced.file))];
}

/** Whether a changeset was moved to a squashed file as it was. */
export function isKeptWhole({ id, checksum, replaces = [] }: ChangeSet): boolean {
  return replaces.length === 1 && replaces[0]?.id === id && replaces[0].checksum === checksum;
}

/** A squashed file is named after the first file that it replaces, so that it sorts before those of open branches. */
export function squashedName(replaced: readonly string[]): string {
  return `${replaced[0]}_squashed_${replaced.length}`;
}

/** The names that a squash of each beginning of these files would have had. */
export function earlierSquashNames(replaced: readonly string[]): string[] {
  return replaced.map((_, at) => squashedName(replaced.slice(0, at + 1)));
}

/** What a file that was written before the squash may call its parent. */
export function formerNamesOf(file: ChangelogFile): string[] {
  const replaced = replacedFiles(file);
  return [...replaced, ...earlierSquashNames(replaced)];
}

/** An error for each file whose work a squashed file does too. */
export function replacedYetPresent(files: readonly ChangelogFile[]): Diagnostic[] {
  const squashed = files.filter((file) => replacedIn(file).length > 0);
  const [widest] = squashed.sort((a, b) => replacedIn(b).length - replacedIn(a).length);
  if (!widest) return [];
  const ids = new Set(replacedIn(widest).map(({ id }) => id));
  const isReplaced = ({ id, replaces }: ChangeSet): boolean => replaces?.some((it) => ids.has(it.id)) ?? ids.has(id);
  const names = new Set(replacedFiles(widest));
  return files
    .filter((file) => file !== widest && (names.has(file.name) || squashed.includes(file)))
    .filter(({ changeSets }) => changeSets.some(isReplaced))
    .map(({ path, changeSets }) => ({
      severity: 'error',
      message: `${path} is still there, though ${widest.path} replaces it`,
      place: changeSets[0]?.place,
      hint: `delete ${path}`,
    }));
}
