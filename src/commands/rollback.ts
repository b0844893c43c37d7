import type { Diagnostic } from '../errors.js';
import { type ExecuteOptions, execute } from '../migrate/apply.js';
import { type Access, type DatabaseOptions, databaseOf, withConnection } from '../migrate/database.js';
import { downRun, type RollbackScope } from '../migrate/down.js';
import { openChangelogFolder } from '../migrate/folder.js';
import { withSettings } from '../migrate/options.js';
import { loadConfig } from '../project/config.js';

export interface RollbackOptions extends DatabaseOptions, ExecuteOptions, RollbackScope {}

export interface RollbackResult {
  /** The ids of the changesets that were undone, or in a dry run would be, latest first. */
  readonly rolledBack: readonly string[];
  /** From a dry run: a script for the engine's own client. */
  readonly script?: string;
  readonly warnings: readonly Diagnostic[];
}

/** Undoes the file that the database got last, or all that it got after `to`. */
export async function rollback(options: RollbackOptions = {}): Promise<RollbackResult> {
  const config = loadConfig(options);
  const database = databaseOf(options, config);
  const changelog = await openChangelogFolder(config).changesets();
  const access: Access = options.dryRun ? { readOnly: true, mustExist: true } : { mustExist: true };
  const { done, ...rest } = await withConnection(database, access, (connection) =>
    execute(connection, downRun(connection, changelog, options), withSettings(options, config)),
  );
  return { rolledBack: done, ...rest };
}
