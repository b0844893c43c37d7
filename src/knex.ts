import type { Knex } from 'knex';
import type { Connection } from '../dialects/api/connection.js';
import { borrowFromKnex } from '../dialects/knex.js';
import { HopeDbError, UsageError } from './errors.js';
import { execute } from './migrate/apply.js';
import { withConnection } from './migrate/database.js';
import { downRun } from './migrate/down.js';
import { FileByFile } from './migrate/file-by-file.js';
import { openChangelogFolder } from './migrate/folder.js';
import type { LedgerEntry } from './migrate/ledger/entry.js';
import { historyOf } from './migrate/ledger/history.js';
import { requireOwnLedger } from './migrate/ledger/others.js';
import { type RunOptions, withSettings } from './migrate/options.js';
import { nothingToDo, type RunResult } from './migrate/run/task.js';
import { loadConfig, type ProjectOptions } from './project/config.js';

export interface MigrationSourceOptions extends Pick<ProjectOptions, 'cwd' | 'migrations' | 'ledger'>, RunOptions {
  /** Lets a rollback discard data. */
  readonly allowDestructive?: boolean;
}

/**
 * For Knex's `migrations.migrationSource`: one migration for each changelog file, run as `hope-db migrate` runs it.
 *
 * @example
 * ```ts
 * import { migrationSource } from 'hope-db/knex';
 * import knex from 'knex';
 *
 * const db = knex({ client: 'pg', connection: process.env.DATABASE_URL });
 * await db.migrate.latest({ migrationSource: migrationSource() });
 * ```
 */
export function migrationSource(options: MigrationSourceOptions = {}): Knex.MigrationSource<string> {
  const config = loadConfig(options);
  const settings = withSettings(options, config);
  const folder = openChangelogFolder(config);

  // One source may serve several databases.
  const migrators = new WeakMap<Knex, FileByFile>();
  function migratorFor(knex: Knex): FileByFile {
    const migrator = migrators.get(knex) ?? new FileByFile(folder, settings);
    migrators.set(knex, migrator);
    return migrator;
  }

  async function run(knex: Knex, work: (connection: Connection) => Promise<RunResult>): Promise<void> {
    if (knex.isTransaction) {
      throw new UsageError('hope-db/knex cannot run inside a transaction', { hint: 'it begins and ends its own' });
    }
    const { warnings } = await borrowFromKnex(knex, (target) =>
      withConnection({ target, ledger: config.ledger }, {}, work),
    );
    for (const { message } of warnings) knex.client.logger.warn(message);
  }

  async function undo(connection: Connection, file: string): Promise<RunResult> {
    const changelog = await folder.changesets();
    const undoLastFile = downRun(connection, changelog, { allowDestructive: options.allowDestructive });
    return execute(
      connection,
      async (entries) => {
        if (isLast(file, historyOf(entries, changelog).entries)) return undoLastFile(entries);
        // Knex would forget a file that is still applied, if its rows are only in another ledger.
        await requireOwnLedger(connection, entries, changelog);
        return nothingToDo;
      },
      settings,
    );
  }

  // Knex refuses to go on without a migration that it has run, so a squashed file goes by the names of the old ones.
  let files: ReadonlyMap<string, string> | undefined;
  async function filesByMigration(): Promise<ReadonlyMap<string, string>> {
    files ??= new Map(
      (await folder.changesets()).flatMap(({ changeSet, file }) =>
        (changeSet.replaces?.map((replaced) => replaced.file) ?? [file.name]).map((name) => [name, file.name] as const),
      ),
    );
    return files;
  }

  return {
    getMigrations: async () => [...(await filesByMigration()).keys()].sort(),
    getMigrationName: (name) => name,
    async getMigration(name) {
      const file = (await filesByMigration()).get(name) ?? name;
      return {
        config: { transaction: false },
        up: (knex: Knex) => run(knex, (connection) => migratorFor(knex).apply(connection, file)),
        down: (knex: Knex) => run(knex, (connection) => undo(connection, file)),
      };
    },
  };
}

/** False for a file that is undone already. Knex may ask for any file, but only the last can be undone alone. */
function isLast(file: string, entries: readonly LedgerEntry[]): boolean {
  const last = entries.at(-1)?.file;
  if (last === file || !entries.some((entry) => entry.file === file)) return last === file;
  throw new HopeDbError(`cannot roll back ${file}, because the database got ${last} after it`, {
    hint: 'roll that back first',
  });
}
