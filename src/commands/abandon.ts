import { type AbandonResult, type AbandonScope, abandonUnfinished } from '../migrate/abandon.js';
import { type Access, type DatabaseOptions, databaseOf, withConnection } from '../migrate/database.js';
import { type FleetOptions, readFleet, type TargetReport } from '../migrate/fleet/fleet.js';
import { withSettings } from '../migrate/options.js';
import { loadConfig } from '../project/config.js';

export type { AbandonResult };

export interface AbandonOptions extends DatabaseOptions, AbandonScope {}

/** Gives up an online rewrite before its swap, and removes all that it has made. */
export async function abandon(options: AbandonOptions = {}): Promise<AbandonResult> {
  const config = loadConfig(options);
  const scope = withSettings(options, config);
  const access: Access = options.dryRun ? { readOnly: true, mustExist: true } : { mustExist: true };
  return withConnection(databaseOf(options, config), access, (connection) => abandonUnfinished(connection, scope));
}

/** A target that is past its swap, or cannot be reached, stops no other. */
export async function abandonFleet(
  options: FleetOptions<AbandonResult> & Pick<AbandonScope, 'lockTimeout' | 'retries'>,
): Promise<TargetReport<AbandonResult>[]> {
  const config = loadConfig(options);
  const scope = withSettings(options, config);
  return readFleet(options, config, (connection) => abandonUnfinished(connection, scope), { mustExist: true });
}
