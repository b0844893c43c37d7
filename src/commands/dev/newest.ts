import { resolve } from 'node:path';
import { load } from 'js-yaml';
import type { Changelog, ChangelogFile, ChangeSet } from '../../changelog/changelog.js';
import { formatChangelogFile } from '../../changelog/format.js';
import { listChangelog } from '../../changelog/list.js';
import { HopeDbError } from '../../errors.js';
import { parseSince } from '../../incremental/history.js';
import { SnapshotFile } from '../../incremental/snapshot.js';
import type { Config } from '../../project/config.js';
import { isCommitted } from './committed.js';

/** The changelog's last file. */
export interface NewestFile extends ChangelogFile {
  readonly text: string;
  /** The files before it. */
  readonly earlier: Changelog;
  /** What it says that it discards. Whoever wrote it has agreed to that. */
  readonly destructive: readonly string[];
}

export function readNewest(config: Config): NewestFile | undefined {
  const sources = listChangelog(config);
  const {
    changelog: { files },
  } = parseSince(sources, new SnapshotFile(config).read());
  const [file, source] = [files.at(-1), sources.at(-1)];
  if (!file || !source) return undefined;
  // Parsing has checked the file's shape, and leaves this key out.
  const { databaseChangeLog } = load(source.text) as { databaseChangeLog: { changeSet: { destructive?: unknown } }[] };
  const destructive = [databaseChangeLog[0]?.changeSet.destructive ?? []].flat().map(String);
  return { ...file, text: source.text, earlier: { files: files.slice(0, -1) }, destructive };
}

/** Why the file must stay as it is, if it must. Throws where git cannot tell. */
export function reasonToKeep(file: NewestFile, { cwd }: Config): HopeDbError | undefined {
  const refusal = (reason: string): HopeDbError =>
    new HopeDbError(`${file.path} ${reason}`, { hint: 'run "hope-db dev NAME" to put the change in a new file' });
  if (isCommitted(resolve(cwd, file.path))) return refusal('is committed, so other databases may have it');
  if (file.changeSets.some(({ replaces }) => replaces)) return refusal('stands for the files that were squashed');
  if (file.changeSets.some(({ changes, rollback }) => rollback || changes.some(({ kind }) => kind === 'sql'))) {
    return refusal('has hand-written SQL, which writing it again would lose');
  }
  const isAsWritten =
    file.changeSets.length > 0 &&
    file.changeSets.every(({ id }) => id.startsWith(file.name)) &&
    file.text.replaceAll('\r\n', '\n') === textWith(file, file.changeSets);
  return isAsWritten ? undefined : refusal('is not as "diff" writes a file, and writing it again would lose the edits');
}

/** The file as `diff` would write it with these changesets. */
export function textWith(file: NewestFile, changeSets: readonly Pick<ChangeSet, 'id' | 'changes'>[]): string {
  return formatChangelogFile(
    file.parents ?? [],
    changeSets.map(({ id, changes }, at) => ({ id, changes, destructive: at === 0 ? file.destructive : undefined })),
  );
}
