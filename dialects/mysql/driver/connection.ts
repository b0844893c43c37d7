import type { Connection as Driver, ExecuteValues } from 'mysql2/promise';
import { HopeDbError, messageOf, UsageError } from '../../../src/errors.js';
import type { Catalog } from '../../api/catalog.js';
import {
  type Connection,
  type ConnectOptions,
  type IntrospectionScope,
  type Row,
  StatementError,
} from '../../api/connection.js';
import type { Dialect } from '../../api/dialect.js';
import { mariadb, mysql } from '../index.js';
import { hasTable, once } from '../plan/done-if.js';
import { sessionSettings } from '../sql/script.js';
import { mariadbFlavor, mysqlFlavor } from '../variant.js';
import { type Link, openLink } from './open.js';

// Lock names are the whole server's, and have at most 64 characters.
const lockName = "CONCAT('hope_db:', SHA2(DATABASE(), 224))";
const lockWaitTimeout = 1205;
const serverGone = new Set([1053, 1927, 4031]);
const yearInSeconds = 31_536_000;

export async function connect(source: string | object, options: ConnectOptions): Promise<Connection> {
  if (options.schema !== undefined) {
    throw new UsageError('MySQL and MariaDB have no schemas within a database', {
      hint: 'name the database in the URL instead',
    });
  }
  const link = await openLink(source);
  try {
    return new MysqlConnection(link, await setUp(link.driver));
  } catch (error) {
    await link.end();
    throw error;
  }
}

async function setUp(driver: Driver): Promise<Dialect> {
  for (const sql of sessionSettings) await run(driver, sql);
  const [server] = await run<{ version: string; name: string | null }>(
    driver,
    'SELECT VERSION() AS version, DATABASE() AS name',
  );
  if (!server?.name) throw new UsageError('the connection names no database', { hint: 'end the URL with /NAME' });

  const dialect = /mariadb/i.test(server.version) ? mariadb : mysql;
  const oldest = dialect === mariadb ? '10.6' : '8.0.23';
  if (server.version.localeCompare(oldest, 'en', { numeric: true }) < 0) {
    throw new HopeDbError(`the server is ${dialect.title} ${server.version}, and hope-db needs ${oldest} or later`);
  }
  const timeLimit = dialect === mariadb ? 'max_statement_time' : 'max_execution_time';
  await run(driver, `SET SESSION ${timeLimit} = 0, sql_select_limit = ${2n ** 64n - 1n}, sql_quote_show_create = 1`);
  return dialect;
}

class MysqlConnection implements Connection {
  constructor(
    private readonly link: Link,
    readonly dialect: Dialect,
  ) {}

  query<Result = Row>(sql: string, parameters?: readonly unknown[]): Promise<Result[]> {
    return run(this.link.driver, sql, parameters);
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
      await this.cleanUp('ROLLBACK');
      throw error;
    }
  }

  async withLock<Result>(work: () => Promise<Result>, onWait?: () => void): Promise<Result> {
    if (!(await this.tryLock(0))) {
      onWait?.();
      while (!(await this.tryLock(5)));
    }
    try {
      const [lock] = await this.query(`SELECT IS_USED_LOCK(${lockName}) = CONNECTION_ID() AS held`);
      if (Number(lock?.held) !== 1) {
        throw new HopeDbError('this connection does not keep the migration lock from one statement to the next', {
          hint: 'connect to the server itself, not through a proxy that shares its sessions',
        });
      }
      return await work();
    } finally {
      await this.cleanUp(`DO RELEASE_LOCK(${lockName})`);
    }
  }

  async setLockTimeout(milliseconds: number | undefined): Promise<void> {
    const seconds = milliseconds === undefined ? yearInSeconds : Math.max(1, Math.ceil(milliseconds / 1000));
    await this.query(`SET SESSION lock_wait_timeout = ${seconds}, innodb_lock_wait_timeout = ${seconds}`);
  }

  async resetSession(): Promise<void> {
    await setUp(this.link.driver);
  }

  async hasTable(name: string): Promise<boolean> {
    return (await this.query(once(hasTable({ name })))).length > 0;
  }

  async introspect(scope: IntrospectionScope): Promise<Catalog> {
    const { introspect } = await import('../introspect/index.js');
    return introspect(this, scope, this.dialect === mariadb ? mariadbFlavor : mysqlFlavor);
  }

  close(): Promise<void> {
    return this.link.end();
  }

  private async tryLock(seconds: number): Promise<boolean> {
    const [lock] = await this.query(`SELECT GET_LOCK(${lockName}, ${seconds}) AS taken`);
    if (lock === undefined || lock.taken === null) throw new HopeDbError('the server refused the migration lock');
    return Number(lock.taken) === 1;
  }

  /** A lost connection has done this already, and the error that lost it is the one to report. */
  private async cleanUp(sql: string): Promise<void> {
    await this.query(sql).catch(() => undefined);
  }
}

/** Given with each query, since the app's pool may be set up otherwise. */
const resultOptions = {
  supportBigNumbers: true,
  bigNumberStrings: true,
  dateStrings: true,
  decimalNumbers: false,
  rowsAsArray: false,
  nestTables: false,
  namedPlaceholders: false,
  typeCast: true,
};

async function run<Result = Row>(driver: Driver, sql: string, parameters: readonly unknown[] = []): Promise<Result[]> {
  const options = { ...resultOptions, sql };
  try {
    // The server binds parameters, because the driver would also fill the question marks in names and literals.
    const [rows] = await (parameters.length > 0
      ? driver.execute(options, parameters as ExecuteValues)
      : driver.query(options));
    return Array.isArray(rows) ? (rows as Result[]) : [];
  } catch (error) {
    throw new StatementError(messageOf(error), sql, reasonOf(error), { cause: error });
  }
}

function reasonOf(error: unknown): StatementError['reason'] {
  const isServers = error instanceof Error && 'sqlState' in error && 'errno' in error;
  if (!isServers || serverGone.has(Number(error.errno))) return 'disconnected';
  return error.errno === lockWaitTimeout ? 'lockTimeout' : 'refused';
}
