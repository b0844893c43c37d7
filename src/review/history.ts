import { branchConflicts } from '../changelog/branches.js';
import type { ChangelogFile, ChangelogSource } from '../changelog/changelog.js';
import { parseChangelogFile } from '../changelog/parse.js';
import { HopeDbError } from '../errors.js';
import type { Finding } from './report.js';
import { finding, fromDiagnostic, fromRefusal } from './rules.js';

/** What the branch did to the files that the base already had. */
export function editsToHistory(base: readonly ChangelogSource[], branch: readonly ChangelogSource[]): Finding[] {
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
  try {
    return JSON.stringify(parseChangelogFile(source).changeSets.map(({ id, checksum }) => [id, checksum]));
  } catch (error) {
    if (error instanceof HopeDbError) return undefined;
    throw error;
  }
}

/** Conflicts with changelog files that the base has gained. Git reports none, since they have different names. */
export function conflictsWith(incoming: readonly ChangelogSource[], ours: readonly ChangelogFile[]): Finding[] {
  if (incoming.length === 0) return [];
  try {
    const files = [...ours, ...incoming.map(parseChangelogFile)].sort((a, b) => (a.name < b.name ? -1 : 1));
    return branchConflicts({ files }).map((conflict) => fromDiagnostic('changelog-conflict', conflict));
  } catch (error) {
    return fromRefusal('changelog-conflict', error);
  }
}
