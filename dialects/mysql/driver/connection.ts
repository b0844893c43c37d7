import { UsageError } from '../../../src/errors.js';
import type { Connection, ConnectOptions } from '../../api/connection.js';
import { createDialect } from '../index.js';
import { hasTable, selectIf } from '../plan/steps.js';
import { withMigrationLock } from './migration-lock.js';
import { openClient } from './open.js';
import { setUpSession } from './settings.js';
import { valueWarning } from './warnings.js';

const yearInSeconds = 31_536_000;

export async function connect(source: string | object, options: ConnectOptions): Promise<Connection> {
  if (options.schema !== undefined) {
    throw new UsageError('MySQL and MariaDB have no schemas within a database', {
      hint: 'name the database in the URL instead',
    });
  }
  const client = await openClient(source);
  const { query, close } = client;
  const { variant, server, database } = await setUpSession(client).catch(async (error: unknown) => {
    await close();
    throw error;
  });
  const connection: Connection = {
    dialect: createDialect(variant, server),
    defaultSchema: database,
    query,
    async execute(statements) {
      for (const sql of statements) await this.query(sql);
    },
    valueWarning: () => valueWarning(client),
    async transaction(work) {
      await this.query('START TRANSACTION');
      try {
        const result = await work();
        await this.query('COMMIT');
        return result;
      } catch (error) {
        await client.cleanUp('ROLLBACK');
        throw error;
      }
    },
    withLock: (work, onWait) => withMigrationLock(client, work, onWait),
    async setLockTimeout(milliseconds) {
      const seconds = milliseconds === undefined ? yearInSeconds : Math.max(1, Math.ceil(milliseconds / 1000));
      await this.query(`SET SESSION lock_wait_timeout = ${seconds}, innodb_lock_wait_timeout = ${seconds}`);
    },
    async resetSession() {
      await setUpSession(client);
    },
    hasTable: async (name) => (await query(selectIf(hasTable({ name })))).length > 0,
    async tablesLike(pattern) {
      const sql =
        'SELECT TABLE_NAME AS name FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME LIKE ?';
      return (await this.query<{ name: string }>(sql, [pattern])).map(({ name }) => name);
    },
    async introspect(scope) {
      const { catalogOf } = await import('../introspect/index.js');
      const { readCatalogRows } = await import('../introspect/queries.js');
      return catalogOf(await readCatalogRows(this, scope, variant));
    },
    close,
  };
  return connection;
}
