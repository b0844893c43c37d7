import { rmSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { listChangelog } from '../../changelog/list.js';
import { parseChangelogFile } from '../../changelog/parse.js';
import { writeChangelogFile } from '../../changelog/write.js';
import { type Diagnostic, HopeDbError } from '../../errors.js';
import { databaseOf, withConnection } from '../../migrate/database.js';
import type { LedgerEntry } from '../../migrate/ledger/entry.js';
import { readLedger } from '../../migrate/ledger/table.js';
import type { Config } from '../../project/config.js';
import { rollback } from '../rollback.js';
import { amend } from './amend.js';
import { migrateWithAdvice } from './migrating.js';
import type { NewestFile } from './newest.js';
import type { DevOptions, DevResult } from './options.js';
import { type Rewrite, refusalOnly, rewriteOf } from './rewrite.js';
import { abandonRewrite, type CutDown, cutDown } from './unfinished.js';
import { fillsLeft, linesLost, notInPlace } from './warnings.js';

const resetHint =
  'to start afresh, delete the file, and run "hope-db reset --allow-destructive" and "hope-db dev NAME"';

/** Writes the newest file again from the protos, and brings the database along. The caller has asked `reasonToKeep`. */
export async function redoFile(file: NewestFile, options: DevOptions, config: Config): Promise<DevResult> {
  const rewrite = await rewriteOf(file, options, config);
  const { result, text } = rewrite;
  const isSame = text === file.text.replaceAll('\r\n', '\n');
  const undone = isSame ? { rolledBack: [], warnings: [] } : await replace(file, rewrite, options, config);
  const { applied, warnings } = await migrateWithAdvice(options, config);
  return {
    ...result,
    ...(isSame ? { changes: [], guesses: [] } : { [text === undefined ? 'removed' : 'file']: file.path }),
    ...undone,
    applied,
    warnings: [...result.warnings, ...undone.warnings, ...warnings],
  };
}

type Undone = Pick<DevResult, 'rolledBack' | 'amended' | 'warnings'>;

/** Takes the first way that discards no value: a rollback, or else a change in place. */
async function replace(file: NewestFile, rewrite: Rewrite, options: DevOptions, config: Config): Promise<Undone> {
  const save = (text: string | undefined): void => {
    const path = resolve(config.cwd, file.path);
    if (text !== undefined) writeChangelogFile(dirname(path), file.name, text);
    if (text === undefined || path.endsWith('.yml')) rmSync(path, { force: true });
  };
  const database = databaseOf(options, config);
  const ids = new Set(file.changeSets.map(({ id }) => id));
  const ledger = async (): Promise<{ own: LedgerEntry[]; isLast: boolean }> => {
    const { entries } = await withConnection(database, { readOnly: true }, async (connection) => ({
      entries: (await readLedger(connection)) ?? [],
    }));
    const own = entries.filter(({ id }) => ids.has(id));
    return { own, isLast: own.every((entry, at) => entry === entries.at(at - own.length)) };
  };

  await abandonRewrite(ids, options, config);
  const { own, isLast } = await ledger();
  const isWhole = own.length === ids.size && own.every(({ state }) => state !== 'applying');
  const lost = isWhole ? [] : linesLost(file, rewrite);
  if (own.length === 0 || (own.every(({ state }) => state === 'applied') && doesTheSame(file, rewrite))) {
    save(rewrite.text);
    return { rolledBack: [], warnings: lost };
  }
  const warnings = [...lost, ...fillsLeft(file, rewrite)];
  const withWarnings = (undone: Undone): Undone => ({ ...undone, warnings: [...warnings, ...undone.warnings] });

  const undo = async (allowDestructive: boolean): Promise<Undone> => {
    const undone = await rollback({ ...options, allowDestructive });
    save(rewrite.text);
    return withWarnings(undone);
  };
  let cut: CutDown | undefined;
  try {
    if (!isWhole) cut = await cutDown(file, own, save, options, config);
    const lossless = isLast ? await undo(false).catch(refusalOnly) : notLast(file);
    if (!(lossless instanceof HopeDbError)) return lossless;
    const isIntact = (await ledger()).own.every(({ state }) => state === 'applied');
    const amended =
      isIntact && !cut?.wasFilling && (await amend(file, rewrite, () => save(rewrite.text), options, config));
    if (amended && !(amended instanceof HopeDbError))
      return withWarnings({ rolledBack: [], amended: true, ...amended });
    const why = amended ? [notInPlace(amended)] : [];
    if (!isLast || !options.allowDestructive) throw new HopeDbError([...why, ...lossless.diagnostics]);
    warnings.push(...why);
    return await undo(true);
  } catch (error) {
    // A step in place that is half applied has its own file, and that builds on the one that was cut down.
    if (cut && listChangelog(config).at(-1)?.text === cut.text) save(cut.whole);
    throw new HopeDbError([...refusalOnly(error).diagnostics, notRedone(file)]);
  }
}

function doesTheSame(file: NewestFile, { text }: Rewrite): boolean {
  const effectOf = ({ changeSets }: Pick<NewestFile, 'changeSets'>): string =>
    JSON.stringify(changeSets.map(({ id, checksum }) => [id, checksum]));
  return text !== undefined && effectOf(parseChangelogFile({ ...file, text })) === effectOf(file);
}

function notLast({ path }: NewestFile): HopeDbError {
  return new HopeDbError(`the database got other changesets after ${path}, so that file cannot be rolled back alone`);
}

function notRedone({ path }: NewestFile): Diagnostic {
  return { severity: 'error', message: `${path} was not redone`, hint: resetHint };
}
