import { isFill } from '../../diff/change.js';
import { HopeDbError } from '../../errors.js';
import { canAbandon } from '../../migrate/abandon.js';
import { databaseOf, withConnection } from '../../migrate/database.js';
import { openChangelogFolder } from '../../migrate/folder.js';
import { isUnfinished, type LedgerEntry } from '../../migrate/ledger/entry.js';
import { readLedger } from '../../migrate/ledger/table.js';
import { changesBegun } from '../../migrate/redo/begun.js';
import type { Config } from '../../project/config.js';
import { abandon } from '../abandon.js';
import { migrate } from '../migrate.js';
import { type NewestFile, textWith } from './newest.js';
import type { DevOptions } from './options.js';

/** A file that now holds only what the database has of it. */
export interface CutDown {
  readonly text: string;
  /** With the rest again, as a pending changeset, so that a redo that is refused loses no rename or fill. */
  readonly whole: string;
  /** A fill had begun. */
  readonly wasFilling: boolean;
}

/** An online rewrite that one of these changesets has only prepared need not be finished in order to be undone. */
export async function abandonRewrite(ids: ReadonlySet<string>, options: DevOptions, config: Config): Promise<void> {
  const isPrepared = await withConnection(databaseOf(options, config), { readOnly: true }, async (connection) => {
    const entry = (await readLedger(connection))?.find(isUnfinished);
    return entry?.state === 'applying' && ids.has(entry.id) && canAbandon(connection, entry);
  });
  if (isPrepared) await abandon(options);
}

/**
 * Only whole changesets can be undone. So the file is cut down to what has begun, and that is finished.
 * `own` are the ledger's rows for it.
 */
export async function cutDown(
  file: NewestFile,
  own: readonly LedgerEntry[],
  save: (text: string) => void,
  options: DevOptions,
  config: Config,
): Promise<CutDown> {
  const complete = file.changeSets.filter(({ id }) =>
    own.some((entry) => entry.id === id && entry.state !== 'applying'),
  );
  if (complete.length === own.length) {
    const text = textWith(file, complete);
    save(text);
    return { text, whole: file.text, wasFilling: false };
  }

  const changelog = await openChangelogFolder(config).changesets();
  const { id, changes, rest } = await withConnection(databaseOf(options, config), { readOnly: true }, (connection) =>
    changesBegun(connection, changelog),
  );
  const wasFilling = changes.some(isFill);
  if (wasFilling && !options.allowDestructive) {
    throw new HopeDbError(`${file.path} is half applied, and undoing it discards what its fills have written`, {
      hint: 'pass --allow-destructive to discard these values',
    });
  }
  const kept = [...complete, { id, changes }];
  const text = textWith(file, kept);
  save(text);
  try {
    await migrate({ ...options, to: id });
  } catch (error) {
    save(file.text);
    throw error;
  }
  const pending = [
    ...(rest.length > 0 ? [{ id: `${id}-rest`, changes: rest }] : []),
    ...file.changeSets.slice(kept.length),
  ];
  return { text, whole: textWith(file, [...kept, ...pending]), wasFilling };
}
