import type { Connection } from '../../dialects/api/connection.js';
import type { Diagnostic } from '../errors.js';
import type { ExecuteOptions } from '../migrate/apply.js';
import { type DatabaseOptions, databaseOf, withConnection } from '../migrate/database.js';
import type { FleetOptions, TargetReport } from '../migrate/fleet/fleet.js';
import type { FleetTarget } from '../migrate/fleet/targets.js';
import { type ChangelogFolder, openChangelogFolder } from '../migrate/folder.js';
import { readLedger } from '../migrate/ledger/table.js';
import { type RunEvent, withSettings } from '../migrate/options.js';
import { loadConfig } from '../project/config.js';

interface MigrateScope extends ExecuteOptions {
  /** Stop after this changeset, or after the file of this name. */
  readonly to?: string;
}

export interface MigrateOptions extends DatabaseOptions, MigrateScope {}

export interface MigrateResult {
  /** The ids of the changesets that were applied, or in a dry run would be. */
  readonly applied: readonly string[];
  /** From a dry run: a script for the engine's own client. */
  readonly script?: string;
  readonly warnings: readonly Diagnostic[];
}

export interface MigrateFleetOptions extends FleetOptions<MigrateResult>, Omit<MigrateScope, 'dryRun' | 'onEvent'> {
  /** How many targets must succeed, one at a time, before the others start. One by default. */
  readonly canaries?: number;
  /** How many targets may fail after the canaries before no more are started. None by default. */
  readonly maxFailures?: number;
  /** Called before the steps that a warning is about. The target's result has the warning too. */
  readonly onWarning?: (warning: Diagnostic, target: string) => void;
}

const nothing = ({ warnings }: ChangelogFolder): MigrateResult => ({ applied: [], warnings });

/** Applies the pending changesets. With none, it takes no lock and parses nothing. */
export async function migrate(options: MigrateOptions = {}): Promise<MigrateResult> {
  const config = loadConfig(options);
  const database = databaseOf(options, config);
  const scope = withSettings(options, config);
  const folder = openChangelogFolder(config);
  return withConnection(database, options.dryRun ? { readOnly: true } : {}, async (connection) =>
    (await isCurrent(connection, folder, scope)) ? nothing(folder) : apply(connection, folder, scope),
  );
}

/** Migrates many databases: first the canaries, then the rest. One that cannot be reached stops no other. */
export async function migrateFleet(options: MigrateFleetOptions): Promise<TargetReport<MigrateResult>[]> {
  const config = loadConfig(options);
  const scope = withSettings(options, config);
  const folder = openChangelogFolder(config);
  const { Fleet } = await import('../migrate/fleet/fleet.js');
  const { nameOf } = await import('../migrate/fleet/targets.js');
  const fleet = new Fleet(options, config);
  await fleet.each((target) =>
    fleet.visit(target, { readOnly: true }, async (connection) =>
      (await isCurrent(connection, folder, scope)) ? nothing(folder) : undefined,
    ),
  );
  // A changelog that cannot be read is one error, not one for each target.
  if (fleet.remaining().length > 0) await folder.changesets();

  function visit(target: FleetTarget): Promise<TargetReport<MigrateResult> | undefined> {
    const onEvent = (event: RunEvent): void => {
      if (event.kind === 'warning') options.onWarning?.(event.warning, nameOf(target));
    };
    return fleet.visit(target, {}, (connection) => apply(connection, folder, { ...scope, onEvent }));
  }
  let canaries = options.canaries ?? 1;
  for (const target of fleet.remaining()) {
    if (canaries === 0) break;
    const report = await visit(target);
    if (report?.outcome === 'failed') return fleet.finish();
    if (report?.outcome === 'done' && report.result.applied.length > 0) canaries--;
  }

  let failures = 0;
  await fleet.each(
    async (target) => {
      if ((await visit(target))?.outcome === 'failed') failures++;
    },
    () => failures <= (options.maxFailures ?? 0),
  );
  return fleet.finish();
}

async function isCurrent(connection: Connection, folder: ChangelogFolder, { to }: MigrateScope): Promise<boolean> {
  // Only the parsed changelog can tell whether `to` names anything.
  return to === undefined && folder.matches((await readLedger(connection)) ?? []);
}

async function apply(connection: Connection, folder: ChangelogFolder, scope: MigrateScope): Promise<MigrateResult> {
  const { applyPending } = await import('../migrate/apply.js');
  const { done, ...rest } = await applyPending(connection, folder, scope);
  return { applied: done, ...rest, warnings: [...folder.warnings, ...rest.warnings] };
}
