import { rmSync } from 'node:fs';
import { basename } from 'node:path';
import { appendToChangelog } from '../../changelog/append.js';
import { hashOf } from '../../changelog/list.js';
import { parseChangelogFile } from '../../changelog/parse.js';
import { replay } from '../../changelog/replay.js';
import { isSqlChange, type SchemaChange } from '../../diff/change.js';
import { describeDiscard } from '../../diff/describe/discards.js';
import { buildTransition } from '../../diff/transition/build.js';
import { type Diagnostic, HopeDbError } from '../../errors.js';
import { databaseOf, withConnection } from '../../migrate/database.js';
import { openChangelogFolder } from '../../migrate/folder.js';
import { readLedger } from '../../migrate/ledger/table.js';
import { discardsValues, recordInPlaceOf } from '../../migrate/redo/amend.js';
import type { Config } from '../../project/config.js';
import { compare } from '../diff.js';
import { migrate } from '../migrate.js';
import type { NewestFile } from './newest.js';
import type { DevOptions, DevResult } from './options.js';
import { type Rewrite, refusalOnly } from './rewrite.js';

/**
 * Takes the database from what the old file made straight to what the new one would, so that the rows stay. The step
 * between them is an ordinary file until it has run, and so an interrupted run leaves an ordinary changelog.
 * Where there is no such step it changes nothing, and gives the refusal that the step met, if it met one.
 */
export async function amend(
  file: NewestFile,
  { text, fresh, refills, result }: Rewrite,
  save: () => void,
  options: DevOptions,
  config: Config,
): Promise<Pick<DevResult, 'guesses' | 'warnings'> | HopeDbError | undefined> {
  if (text === undefined || refills) return undefined;
  const step = await compare(config, {
    ...fresh,
    confirmGuess: options.confirmGuess,
    write: 'redo',
    isRedo: true,
  }).catch(refusalOnly);
  if (step instanceof HopeDbError) return step;
  const { changelog, proposal } = step;
  const database = databaseOf(options, config);
  if (proposal.discards.length > 0 && !options.allowDestructive) {
    const changes = proposal.segments.flatMap((it) => (it.kind === 'transition' ? it.changes : []));
    const transition = buildTransition(
      replay(changelog),
      changes.filter((it): it is SchemaChange => !isSqlChange(it)),
    );
    if (await withConnection(database, { readOnly: true }, (it) => discardsValues(it, transition))) return undefined;
  }

  const path =
    proposal.segments.length > 0 ? appendToChangelog(config.migrations, changelog, 'redo', proposal) : undefined;
  const names = [file.name, ...(path ? [basename(path, '.yaml')] : [])];
  const migrated = await migrate(options).catch(refusalOnly);
  if (migrated instanceof HopeDbError) {
    const hasBegun = await withConnection(database, { readOnly: true }, async (connection) =>
      (await readLedger(connection))?.some((entry) => entry.file === names[1]),
    );
    if (hasBegun) throw migrated;
    if (path) rmSync(path);
    return migrated;
  }

  const source = { name: file.name, path: file.path, text };
  const { changeSets } = parseChangelogFile(source);
  const stored = { name: file.name, hash: hashOf(source), changesets: changeSets.length };
  const all = await openChangelogFolder(config).changesets();
  await withConnection(database, {}, (connection) =>
    recordInPlaceOf(
      connection,
      all,
      names,
      changeSets.map((changeSet) => ({ changeSet, file: stored })),
    ),
  );
  save();
  if (path) rmSync(path);

  const discarded = result.discards.map(describeDiscard);
  const restored = file.destructive.filter((what) => !discarded.includes(what));
  return {
    guesses: [...result.guesses, ...proposal.guesses],
    warnings: [
      ...migrated.warnings,
      ...restored.map((what): Diagnostic => ({ severity: 'warning', message: `${what} comes back without its data` })),
    ],
  };
}
