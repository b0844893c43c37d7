import type { Connection } from '../../dialects/api/connection.js';
import { redactUrl } from '../../dialects/shared/driver/redact.js';
import { SchemaDraft } from '../diff/apply/draft.js';
import { type Diagnostic, HopeDbError, UsageError, withoutRepeats } from '../errors.js';
import { type DatabaseOptions, databaseOf, withConnection } from '../migrate/database.js';
import { openChangelogFolder } from '../migrate/folder.js';
import { requireOwnLedger } from '../migrate/ledger/others.js';
import { readLedger } from '../migrate/ledger/table.js';
import { type RunOptions, requirePositive, withSettings } from '../migrate/options.js';
import { preflight } from '../migrate/preflight.js';
import { planTeardown, type Teardown } from '../migrate/reset/teardown.js';
import { loadConfig } from '../project/config.js';
import { loadModel } from '../project/load-model.js';
import { migrate } from './migrate.js';
import { type SeedResult, seed } from './seed.js';

export interface ResetOptions extends DatabaseOptions, RunOptions {
  /** Without it, the error lists what would be dropped. */
  readonly allowDestructive?: boolean;
  /** Adds sample rows afterwards. */
  readonly seed?: boolean;
  /** How many, for each entity. 10 by default. */
  readonly rows?: number;
  /** Called before anything is dropped. */
  readonly onDrop?: (dropped: readonly string[]) => void;
}

export interface ResetResult {
  /** Such as `table ORDERS`. */
  readonly dropped: readonly string[];
  /** The ids of the changesets that were applied. */
  readonly applied: readonly string[];
  readonly seeded?: Omit<SeedResult, 'warnings'>;
  readonly warnings: readonly Diagnostic[];
}

const defaultRows = 10;
/** In milliseconds. There is no second try, so it is longer than a migration's. */
const defaultLockTimeout = 10_000;

/** Drops what the ledger's changesets made, and migrates from the start. */
export async function reset(options: ResetOptions = {}): Promise<ResetResult> {
  const { seed: wantsRows, rows = defaultRows, ...common } = options;
  const config = loadConfig(options);
  const database = databaseOf(options, config);
  const { lockTimeout = defaultLockTimeout } = withSettings(options, config);
  requirePositive('--rows', rows);
  if (!wantsRows && options.rows !== undefined) throw new UsageError('--rows is for --seed');
  if (wantsRows && options.schema !== undefined) {
    throw new UsageError('--seed does not take --schema', { hint: 'name the schema in the URL' });
  }
  // What could stop the rebuild should do so before anything is dropped.
  if (wantsRows) loadModel(config);
  const changelog = await openChangelogFolder(config).changesets();
  async function plan(connection: Connection): Promise<Teardown> {
    preflight(new SchemaDraft(), changelog, connection.dialect);
    // As `migrate` will see it, once this ledger is empty.
    await requireOwnLedger(connection, [], changelog);
    return planTeardown(connection, (await readLedger(connection)) ?? [], changelog);
  }

  if (!options.allowDestructive) {
    const name = typeof database.target === 'string' ? redactUrl(database.target) : 'the database';
    throw refusal(name, await withConnection(database, { readOnly: true }, plan));
  }
  const teardown = await withConnection(database, {}, (connection) =>
    connection.withLock(
      async () => {
        const planned = await plan(connection);
        options.onDrop?.(planned.dropped);
        await connection.setLockTimeout(lockTimeout);
        const drop = (): Promise<void> => connection.execute(planned.statements);
        await (connection.dialect.transactionalDdl ? connection.transaction(drop) : drop());
        return planned;
      },
      () => options.onEvent?.({ kind: 'waiting' }),
    ),
  );
  const { applied, warnings } = await migrate(common);
  const seeded = wantsRows ? await seed({ ...common, rows }) : undefined;
  return {
    dropped: teardown.dropped,
    applied,
    seeded: seeded && { rows, entities: seeded.entities },
    warnings: withoutRepeats([...teardown.warnings, ...warnings, ...(seeded?.warnings ?? [])]),
  };
}

function refusal(database: string, { dropped, warnings }: Teardown): HopeDbError {
  return new HopeDbError([
    ...warnings,
    {
      severity: 'error',
      message: `reset discards the data in ${database}, so nothing was changed`,
      details: dropped.length > 0 ? dropped.map((what) => `drop ${what}`) : ['There is nothing to drop yet.'],
      hint: 'pass --allow-destructive if this is a development database',
    },
  ]);
}
