import { existsSync } from 'node:fs';
import type { ChangeSet } from '../changelog/changelog.js';
import { hashOf, ignoredFiles, listChangelog } from '../changelog/list.js';
import { type Diagnostic, HopeDbError } from '../errors.js';
import type { Config } from '../project/config.js';
import { displayPath } from '../project/files.js';
import type { LedgerEntry } from './ledger/entry.js';

/** A changeset, with what the ledger keeps of its file. */
export interface ChangeSetInFile {
  readonly changeSet: ChangeSet;
  readonly file: { readonly name: string; readonly hash: string; readonly changesets: number };
}

/** The migrations folder, read once and parsed at most once, however many databases it is for. */
export interface ChangelogFolder {
  readonly warnings: readonly Diagnostic[];
  /** Whether a ledger has every file, as it is now, applied in full, and nothing else. Parses nothing. */
  matches(entries: readonly LedgerEntry[]): boolean;
  changesets(): Promise<readonly ChangeSetInFile[]>;
}

export function openChangelogFolder(config: Config): ChangelogFolder {
  const sources = listChangelog(config);
  const path = displayPath(config.cwd, config.migrations);
  const hint = 'start one with "hope-db diff --write init", or name it with --migrations';
  // A deployment that lacks its changelog must not pass for one with nothing to do.
  if (sources.length === 0 && !existsSync(config.migrations)) {
    throw new HopeDbError(`there is no changelog folder ${path}`, { hint });
  }
  const empty: Diagnostic = { severity: 'warning', message: `there is no changelog file in ${path}`, hint };
  const hashes = new Map(sources.map((source) => [source.name, hashOf(source)]));
  let parsed: Promise<ChangeSetInFile[]> | undefined;

  async function parse(): Promise<ChangeSetInFile[]> {
    const { parseChangelog } = await import('../changelog/read.js');
    return parseChangelog(sources).files.flatMap(({ name, changeSets }) => {
      const rows = changeSets.reduce((sum, { replaces }) => sum + (replaces?.length ?? 1), 0);
      const file = { name, hash: hashes.get(name) ?? '', changesets: rows };
      return changeSets.map((changeSet) => ({ changeSet, file }));
    });
  }

  return {
    warnings: [...(sources.length > 0 ? [] : [empty]), ...ignoredFiles(config)],
    changesets: () => (parsed ??= parse()),
    matches(rows) {
      const entries = rows.flatMap((row) => {
        if (hashes.has(row.file)) return row;
        return row.notes.replacedBy ? [] : { ...row, ...row.notes.squash };
      });
      const counts = new Map<string, number>();
      for (const { file } of entries) counts.set(file, (counts.get(file) ?? 0) + 1);
      return (
        counts.size === hashes.size &&
        entries.every(
          ({ state, file, fileHash, fileChangesets }) =>
            state === 'applied' && hashes.get(file) === fileHash && counts.get(file) === fileChangesets,
        )
      );
    },
  };
}
