import { readFileSync, rmSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { dialectNames } from '../../dialects/api/dialect.js';
import { loadDialect } from '../../dialects/registry.js';
import type { ChangelogFile, ChangeSet } from '../changelog/changelog.js';
import { formatChangelogFile } from '../changelog/format.js';
import { parseChangelogFile } from '../changelog/parse.js';
import { readChangelog } from '../changelog/read.js';
import { replay } from '../changelog/replay.js';
import { type Squashed, squashFiles } from '../changelog/squash/fold.js';
import { giveSameSchema } from '../changelog/squash/same-schema.js';
import { writeChangelogFile } from '../changelog/write.js';
import { SchemaDraft } from '../diff/apply/draft.js';
import { type Fill, isFill } from '../diff/change.js';
import { type Diagnostic, HopeDbError, throwIfErrors } from '../errors.js';
import { requireTarget } from '../migrate/ledger/history.js';
import { applyNotingWires } from '../migrate/ledger/wire-changes.js';
import { displayName } from '../model/lookup.js';
import type { HandWrittenSql } from '../model/schema.js';
import { misreadSqlOnAny } from '../plan/misread-sql.js';
import { type Config, configuredDialect, loadConfig, type ProjectOptions } from '../project/config.js';
import { displayPath } from '../project/files.js';

export interface SquashOptions extends ProjectOptions {
  /** The last file to replace, or a changeset in it. By default, the newest. */
  readonly to?: string;
  /** Leaves out hand-written SQL, with a warning for each piece. `liquibase` entries stay, as the protos declare them. */
  readonly withoutSql?: boolean;
}

export interface SquashResult {
  /** The file that was written. There is none if there were fewer than two to replace. */
  readonly file?: string;
  /** The paths of the files that were removed. */
  readonly replaced: readonly string[];
  /** The ids of the changesets whose hand-written SQL or `liquibase` entry the new file runs. */
  readonly keptSql: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/** Replaces the oldest changelog files with one. It needs no database. */
export async function squash(options: SquashOptions = {}): Promise<SquashResult> {
  const config = loadConfig(options);
  const { files } = readChangelog(config);
  // A file from `diff --empty` at the end still waits for its SQL.
  const last =
    options.to === undefined
      ? files.findLastIndex(({ changeSets }) => changeSets.length > 0)
      : positionOf(options.to, files);
  const old = files.slice(0, last + 1);
  const later = files.slice(old.length);
  if (old.filter(({ changeSets }) => changeSets.length > 0).length < 2) {
    return { replaced: [], keptSql: [], warnings: [] };
  }
  replay({ files });
  const changeSets = old.flatMap((file) => file.changeSets);
  await refuseMisreadSql(changeSets, config);

  const withoutSql = options.withoutSql ?? false;
  const draft = new SchemaDraft();
  const wires = new Map(changeSets.map((changeSet) => [changeSet, applyNotingWires(draft, changeSet)]));
  const squashed = squashFiles(old, withoutSql, wires);
  const [next] = later;
  if (next && next.name <= squashed.name) {
    throw new HopeDbError(`the new file ${squashed.name} would not sort before ${next.path}`, {
      hint: `squash that too, with "hope-db squash --to ${next.name}"`,
    });
  }
  // Beside the first file, since the changelog may have folders of its own.
  const folder = dirname(resolve(config.cwd, old[0]?.path ?? ''));
  const path = writeChangelogFile(folder, squashed.name, formatChangelogFile([], squashed.changeSets));
  const file = displayPath(config.cwd, path);
  try {
    const written = parseChangelogFile({ name: squashed.name, path: file, text: readFileSync(path, 'utf8') });
    if (!giveSameSchema(old, [written])) {
      throw new HopeDbError(`${basename(path)} would not give the schema of the old files, so nothing was changed`);
    }
    replay({ files: [written, ...later] });
  } catch (error) {
    rmSync(path);
    throw error;
  }
  for (const replaced of old) rmSync(resolve(config.cwd, replaced.path));

  const keptSql = squashed.changeSets
    .filter(({ changes }) => changes.some(({ kind }) => kind === 'sql' || kind === 'runScript'))
    .map(({ id }) => id);
  const warnings = changeSets.flatMap((changeSet) => leftOut(changeSet, squashed, withoutSql));
  return { file, replaced: old.map((replaced) => replaced.path), keptSql, warnings };
}

function positionOf(target: string, files: readonly ChangelogFile[]): number {
  const all = files.flatMap(({ name, changeSets }, position) =>
    changeSets.map((changeSet) => ({ changeSet, file: { name }, position })),
  );
  return all[requireTarget(all, target)]?.position ?? 0;
}

/** Written again, such SQL would look as if it were meant. */
async function refuseMisreadSql(changeSets: readonly ChangeSet[], config: Config): Promise<void> {
  const doubtful = changeSets.filter(({ sqlSources }) => sqlSources);
  if (doubtful.length === 0) return;
  const dialect = configuredDialect(config);
  throwIfErrors(misreadSqlOnAny(doubtful, await Promise.all((dialect ? [dialect] : dialectNames).map(loadDialect))));
}

/** A warning for each piece of a changeset's SQL that the new file does not have. */
function leftOut(changeSet: ChangeSet, { changeSets }: Squashed, withoutSql: boolean): Diagnostic[] {
  const { id, changes, rollback = [] } = changeSet;
  const warn = (what: string, { statements }: Pick<HandWrittenSql, 'statements'>): Diagnostic => ({
    severity: 'warning',
    message: `left out ${what} of changeset "${id}"`,
    details: statements.flatMap((statement) => statement.trim().split('\n')),
  });
  const losesRollback = rollback.length > 0 && !changeSets.some((kept) => kept.rollback === rollback);
  const isKept = (fill: Fill): boolean => changeSets.some((kept) => kept.changes.includes(fill));
  return [
    ...changes
      .filter(isFill)
      .filter((fill) => !isKept(fill))
      .map(({ table, column, sql }) => ({
        ...warn('a fill', { statements: [`${displayName(table)}.${column} = ${sql}`] }),
        hint: 'a fresh database has no rows to fill at that point',
      })),
    ...changes.flatMap((change) => (withoutSql && change.kind === 'sql' ? warn('hand-written SQL', change.sql) : [])),
    ...(losesRollback ? rollback.map((sql) => warn('the rollback', sql)) : []),
  ];
}
