import type { ChangelogFile } from '../changelog/changelog.js';
import { replacedFiles, replacedIn } from '../changelog/squash/replaced.js';
import { giveSameSchema } from '../changelog/squash/same-schema.js';
import type { Finding } from './report.js';
import { finding } from './rules.js';

/** The squashed file of a branch, if the base does not have it. */
export function newSquashIn(files: readonly ChangelogFile[], base: ReadonlySet<string>): ChangelogFile | undefined {
  return files.find((file) => !base.has(file.name) && replacedIn(file).length > 0);
}

/** Whether a squashed file stands for another file, as that is. */
export function replaces(squashed: ChangelogFile): (file: ChangelogFile) => boolean {
  const checksums = new Map(replacedIn(squashed).map(({ id, checksum }) => [id, checksum]));
  return ({ changeSets }) =>
    changeSets.every((it) => (it.replaces ?? [it]).every(({ id, checksum }) => checksums.get(id) === checksum));
}

/** What a database that is at the base makes of a squashed file. `old` are the base's files that it replaces. */
export function squashFinding(squashed: ChangelogFile, old: readonly ChangelogFile[]): Finding {
  const place = { file: squashed.path, line: 1, column: 1 };
  const deployed = new Set(old.flatMap((file) => [file.name, ...replacedFiles(file)]));
  const others = replacedFiles(squashed).filter((name) => !deployed.has(name));
  if (others.length > 0) {
    const message = `${squashed.path} also replaces ${others.join(', ')}, which the base does not have`;
    return finding('changelog-squashed-early', message, { place });
  }
  return giveSameSchema(old, [squashed])
    ? finding('changelog-squashed', `${squashed.path} replaces ${old.length} files`, { place })
    : finding('changelog-edited', `${squashed.path} gives another schema than the files that it replaces`, { place });
}
