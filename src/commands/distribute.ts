import type { Connection } from '../../dialects/api/connection.js';
import { type Diagnostic, HopeDbError } from '../errors.js';
import { type DatabaseOptions, databaseOf, withConnection } from '../migrate/database.js';
import { type ChangeSetInFile, openChangelogFolder } from '../migrate/folder.js';
import { replayInOrder } from '../migrate/ledger/history.js';
import { readSettledHistory } from '../migrate/ledger/settled.js';
import { requirePositive } from '../migrate/options.js';
import { tablesUnderStoredNames } from '../migrate/stored-names/apply.js';
import { readStoredNames } from '../migrate/stored-names/table.js';
import { columnWithRole, displayName } from '../model/lookup.js';
import { unmarked } from '../model/stored-names.js';
import { loadConfig } from '../project/config.js';

export interface DistributeOptions extends DatabaseOptions {
  /** Change nothing, and give the script that would run. */
  readonly dryRun?: boolean;
  /** How long to wait for a busy table, in milliseconds. */
  readonly lockTimeout?: number;
}

export interface DistributeResult {
  /** The tables that were distributed, or in a dry run would be. */
  readonly distributed: readonly string[];
  /** From a dry run: a script for psql. */
  readonly script?: string;
  readonly warnings: readonly Diagnostic[];
}

/** There is no second try, so it is longer than a migration's. */
const defaultLockTimeout = 10_000;

/** Distributes the tables that the applied changesets mark for it, in a database that got Citus after they ran. */
export async function distribute(options: DistributeOptions = {}): Promise<DistributeResult> {
  const { dryRun, lockTimeout = defaultLockTimeout } = options;
  requirePositive('--lock-timeout', lockTimeout);
  const config = loadConfig(options);
  const database = databaseOf(options, config);
  const changelog = await openChangelogFolder(config).changesets();
  return withConnection(database, dryRun ? { readOnly: true } : { mustExist: true }, async (connection) => {
    if (dryRun) {
      const { statements, ...result } = await plan(connection, changelog);
      return { ...result, script: statements.length > 0 ? connection.dialect.script(statements) : '' };
    }
    return connection.withLock(async () => {
      const { statements, ...result } = await plan(connection, changelog);
      await connection.setLockTimeout(lockTimeout);
      await connection.transaction(() => connection.execute(statements));
      return result;
    });
  });
}

async function plan(connection: Connection, changelog: readonly ChangeSetInFile[]) {
  const { dialect } = connection;
  if (!dialect.distribute) {
    throw new HopeDbError('this database does not have Citus', {
      hint: 'on PostgreSQL, run CREATE EXTENSION citus in a database of this name on every node; then, on the coordinator, call citus_set_coordinator_host, and citus_add_node for each worker',
    });
  }
  const { history, warnings } = await readSettledHistory(connection, changelog);
  const declared = tablesUnderStoredNames(replayInOrder(history.applied).toSchema(), await readStoredNames(connection));
  if (!declared.some(({ distribution }) => distribution)) {
    const hasTenants = declared.some((table) => columnWithRole(table, 'tenant_id'));
    const first = hasTenants ? '' : "add TENANTABLE to the wires of the tenants' entities, ";
    throw new HopeDbError('no changeset that is applied to this database distributes a table', {
      hint: `${first}set "distribute": true in hope-db.config.json, then run "hope-db diff --write distribute" and "hope-db migrate"`,
    });
  }
  const catalog = await connection.introspect({ names: declared.map(({ name }) => name), narrow: true });
  const { tables, steps } = dialect.distribute(declared, catalog);
  return {
    distributed: tables.map(({ name }) => unmarked(displayName(name))),
    statements: steps.map(({ sql }) => sql),
    warnings,
  };
}
