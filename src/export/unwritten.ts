import type { Changelog, ChangelogFile } from '../changelog/changelog.js';
import type { Diagnostic } from '../errors.js';
import type { ExportFolder } from './folder.js';

/**
 * Another tool would record a file from `diff --empty` as applied, and never run the SQL that is put in it later. So
 * the newest files wait until they have a changeset. One that other files follow keeps its place in the order.
 */
export function withoutUnwritten(
  { files }: Changelog,
  folder: ExportFolder,
): { changelog: Changelog; warnings: Diagnostic[] } {
  const isUnwritten = ({ name, changeSets }: ChangelogFile): boolean =>
    changeSets.length === 0 && ![...folder.names].some((exported) => exported.startsWith(`${name}.`));
  const count = Math.max(1, files.findLastIndex((file) => !isUnwritten(file)) + 1);
  const warning = (file: ChangelogFile): Diagnostic => ({
    severity: 'warning',
    message: `${file.path} has no changeset, so ${files.indexOf(file) < count ? 'its export does nothing, and SQL that you add later needs a new file' : 'it is not exported yet'}`,
  });
  return { changelog: { files: files.slice(0, count) }, warnings: files.filter(isUnwritten).map(warning) };
}
