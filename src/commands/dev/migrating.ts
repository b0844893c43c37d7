import { listChangelog } from '../../changelog/list.js';
import { HopeDbError } from '../../errors.js';
import type { Config } from '../../project/config.js';
import { type MigrateResult, migrate } from '../migrate.js';
import type { DevOptions } from './options.js';

/** Migrates, if there is a changelog. Where the newest file fails, the error says how to go on. */
export async function migrateWithAdvice(options: DevOptions, config: Config): Promise<MigrateResult> {
  const newest = listChangelog(config).at(-1);
  if (!newest) return { applied: [], warnings: [] };
  try {
    return await migrate(options);
  } catch (error) {
    if (!(error instanceof HopeDbError) || !error.diagnostics.some(({ place }) => place?.file === newest.path))
      throw error;
    throw new HopeDbError([
      ...error.diagnostics,
      {
        severity: 'error',
        message: `${newest.path} is written, but the database does not have all of it`,
        hint: 'if the protos are at fault, correct them and run "hope-db dev --redo"',
      },
    ]);
  }
}
