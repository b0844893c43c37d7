import { randomBytes } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { type Client, openClient, type Row } from './clients.js';
import { attach, type Engine, type TestDatabase } from './engines.js';

export interface CitusDatabase extends TestDatabase {
  /** This database on each worker. */
  readonly workerUrls: readonly string[];
  /** Installs the extension on every node and adds the workers. `openDatabase` has done so already. */
  addCitus(): Promise<void>;
}

export interface CitusEngine extends Engine {
  createDatabase(clauses?: string): Promise<CitusDatabase>;
  openDatabase(clauses?: string): Promise<CitusDatabase>;
  /** Plain PostgreSQL until its `addCitus`. Dropped when the running test ends. */
  createPlainDatabase(): Promise<CitusDatabase>;
}

export async function runAt(url: string, sql: string, parameters?: unknown[]): Promise<Row[]> {
  const client = await openClient(url);
  return client.query(sql, parameters).finally(() => client.close());
}

/** PostgreSQL with Citus, on the nodes that are listed in the database at `coordinatorUrl`. */
export function citusAt(coordinatorUrl?: string): CitusEngine {
  // Citus is per database, so each node needs the database and the extension.
  async function openPlain(clauses = ''): Promise<CitusDatabase> {
    if (!coordinatorUrl) throw new Error('this test needs Citus, and must be skipped without it');
    const name = `test_${randomBytes(6).toString('hex')}`;
    const inDatabase = (url: URL) => Object.assign(new URL(url), { pathname: `/${name}` }).href;
    const coordinator = new URL(coordinatorUrl);
    const listed = await runAt(
      coordinatorUrl,
      "SELECT nodename, nodeport FROM pg_dist_node WHERE groupid <> 0 AND noderole = 'primary' ORDER BY nodeid",
    );
    const workers = listed.map((node) =>
      Object.assign(new URL(coordinator), { hostname: node.nodename, port: node.nodeport }),
    );
    const nodes = [coordinator, ...workers];
    const onEachNode = (sql: string) => Promise.all(nodes.map((node) => runAt(node.href, sql)));

    await onEachNode(`CREATE DATABASE ${name} ${clauses}`);
    const db = await attach(inDatabase(coordinator), name, async () => {
      await onEachNode(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
    });
    return {
      ...db,
      workerUrls: workers.map(inDatabase),
      async addCitus() {
        await Promise.all(nodes.map((node) => runAt(inDatabase(node), 'CREATE EXTENSION citus')));
        await db.query('SELECT citus_set_coordinator_host($1, $2)', [coordinator.hostname, coordinator.port || 5432]);
        for (const { hostname, port } of workers)
          await db.query('SELECT citus_add_node($1, $2)', [hostname, port || 5432]);
      },
    };
  }

  async function openDatabase(clauses?: string): Promise<CitusDatabase> {
    const db = await openPlain(clauses);
    await db.addCitus().catch(async (error) => {
      await db.drop();
      throw error;
    });
    return db;
  }

  function forThisTest(db: CitusDatabase): CitusDatabase {
    onTestFinished(() => db.drop());
    return db;
  }

  return {
    name: 'postgres',
    family: 'postgres',
    available: Boolean(coordinatorUrl),
    openDatabase,
    createDatabase: async (clauses) => forThisTest(await openDatabase(clauses)),
    createPlainDatabase: async () => forThisTest(await openPlain()),
  };
}

/** Not among `engines`: a suite asks for it, with `describe.runIf(citus.available)`. */
export const citus = citusAt(process.env.HOPE_DB_TEST_CITUS_URL);

/** Each of the user's tables, with the column that it is sharded `by`, or else "reference" or "local". */
export async function distributionOf(db: Client): Promise<{ table: string; by: string; group: unknown }[]> {
  const rows = await db.query(`SELECT c.oid::regclass::text AS name, colocation_id,
      CASE citus_table_type WHEN 'distributed' THEN distribution_column ELSE COALESCE(citus_table_type, 'local') END AS by
    FROM pg_class c LEFT JOIN citus_tables ON table_name = c.oid
    WHERE relkind = 'r' AND relname !~ '^hope_db_' AND ${isUsers('pg_class', 'c.oid')} ORDER BY 1`);
  return rows.map(({ name, by, colocation_id }) => ({ table: String(name), by: String(by), group: colocation_id }));
}

function isUsers(catalog: string, oid: string): string {
  return `${oid} >= 16384 AND NOT EXISTS (
    SELECT FROM pg_depend WHERE classid = '${catalog}'::regclass AND objid = ${oid} AND deptype = 'e')`;
}

/** Drops all but the extension, which has views in the schema public. */
export async function emptyOut(db: Client): Promise<void> {
  const objects = await db.query(`SELECT type, identity FROM (
      SELECT classid, objid FROM pg_depend WHERE refclassid = 'pg_namespace'::regclass AND refobjid = 'public'::regnamespace
      UNION ALL SELECT tableoid, oid FROM pg_namespace WHERE oid >= 16384 AND nspname !~ '^pg_') found,
      pg_identify_object(classid, objid, 0)
    WHERE NOT EXISTS (SELECT FROM pg_depend d WHERE (d.classid, d.objid) = (found.classid, found.objid) AND deptype = 'e')
      AND (classid <> 'pg_class'::regclass OR objid IN (SELECT oid FROM pg_class))
    ORDER BY type <> 'table'`);
  for (const { type, identity } of objects) await db.run(`DROP ${type} IF EXISTS ${identity} CASCADE`);
}
