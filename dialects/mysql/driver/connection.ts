import { UsageError } from '../../../src/errors.js';
import type { Catalog } from '../../api/catalog.js';
import type { Connection, ConnectOptions, IntrospectionScope, Row } from '../../api/connection.js';
import type { Dialect } from '../../api/dialect.js';
import { createDialect } from '../index.js';
import { hasTable, selectIf } from '../plan/steps.js';
import type { MysqlVariant } from '../variant.js';
import type { Client } from './client.js';
import { withMigrationLock } from './migration-lock.js';
import { openClient } from './open.js';
import { setUpSession } from './settings.js';

const yearInSeconds = 31_536_000;

export async function connect(source: string | object, options: ConnectOptions): Promise<Connection> {
  if (options.schema !== undefined) {
    throw new UsageError('MySQL and MariaDB have no schemas within a database', {
      hint: 'name the database in the URL instead',
    });
  }
  const client = await openClient(source);
  try {
    return new MysqlConnection(client, await setUpSession(client));
  } catch (error) {
    await client.end();
    throw error;
  }
}

class MysqlConnection implements Connection {
  readonly dialect: Dialect;

  constructor(
    private readonly client: Client,
    private readonly variant: MysqlVariant,
  ) {
    this.dialect = createDialect(variant);
  }

  query<Result = Row>(sql: string, parameters?: readonly unknown[]): Promise<Result[]> {
    return this.client.query(sql, parameters);
  }

  async execute(statements: readonly string[]): Promise<void> {
    for (const sql of statements) await this.query(sql);
  }

  async transaction<Result>(work: () => Promise<Result>): Promise<Result> {
    await this.query('START TRANSACTION');
    try {
      const result = await work();
      await this.query('COMMIT');
      return result;
    } catch (error) {
      await this.client.cleanUp('ROLLBACK');
      throw error;
    }
  }

  withLock<Result>(work: () => Promise<Result>, onWait?: () => void): Promise<Result> {
    return withMigrationLock(this.client, work, onWait);
  }

  async setLockTimeout(milliseconds: number | undefined): Promise<void> {
    const seconds = milliseconds === undefined ? yearInSeconds : Math.max(1, Math.ceil(milliseconds / 1000));
    await this.query(`SET SESSION lock_wait_timeout = ${seconds}, innodb_lock_wait_timeout = ${seconds}`);
  }

  async resetSession(): Promise<void> {
    await setUpSession(this.client);
  }

  async hasTable(name: string): Promise<boolean> {
    return (await this.query(selectIf(hasTable({ name })))).length > 0;
  }

  async introspect(scope: IntrospectionScope): Promise<Catalog> {
    const { catalogOf } = await import('../introspect/index.js');
    const { readCatalogRows } = await import('../introspect/queries.js');
    return catalogOf(await readCatalogRows(this, scope, this.variant), this.variant);
  }

  close(): Promise<void> {
    return this.client.end();
  }
}
