import { HopeDbError } from '../../../src/errors.js';
import type { Catalog } from '../../api/catalog.js';
import {
  type Connection,
  type ConnectOptions,
  type IntrospectionScope,
  type Row,
  StatementError,
} from '../../api/connection.js';
import type { Dialect } from '../../api/dialect.js';
import { recoverTransactions, transactionSettings } from '../citus/session.js';
import { citus, plainPostgres } from '../index.js';
import { createSchema } from '../sql/ddl.js';
import { fold, qualifyStored } from '../sql/syntax.js';
import type { MigrationSession } from './client.js';
import { lockKey, withLockThroughPooler, withSessionLock } from './migration-lock.js';
import { openSession } from './open.js';
import {
  allSettings,
  applySql,
  currentSettings,
  describeSession,
  type SessionFacts,
  type SessionSettings,
} from './settings.js';
import { PostgresUrl } from './url.js';

/** Without a `dialect`, it goes by whether the database has Citus. */
export async function connect(
  given: string | object,
  givenOptions: ConnectOptions,
  dialect?: Dialect,
): Promise<Connection> {
  const source = typeof given === 'string' ? new PostgresUrl(given) : given;
  const url = source instanceof PostgresUrl ? source : undefined;
  const options = { ...givenOptions, schema: givenOptions.schema ?? url?.schema };
  const session = await openSession(source);
  try {
    const described = await describeSession(session, givenOptions.schema, url?.schema, givenOptions.ledger);
    const facts = { ...described, pooled: url?.pooler ?? described.pooled };
    const borrowed = !url && !facts.pooled;
    const found = borrowed
      ? await currentSettings(session, [...Object.keys(facts.settings), 'lock_timeout'])
      : undefined;
    if (!facts.pooled) await session.query(applySql(facts.settings, 'session'));
    return new PostgresConnection(
      dialect ?? (facts.citus ? citus : plainPostgres),
      session,
      facts,
      source,
      options,
      found,
    );
  } catch (error) {
    await session.end(true);
    throw error;
  }
}

/** Behind a pooler nothing may outlast a transaction, so each one makes the settings anew. So it is for Citus's workers. */
class PostgresConnection implements Connection {
  private inTransaction = false;
  private lockTimeout: SessionSettings = {};
  /** Behind a pooler, the second session, whose end would free the migration lock. */
  private lockHolder: MigrationSession | undefined;
  private settingsAtLock: SessionSettings = {};

  constructor(
    readonly dialect: Dialect,
    private readonly session: MigrationSession,
    private readonly facts: SessionFacts,
    private readonly source: object,
    private readonly options: ConnectOptions,
    private readonly settingsToRestore: SessionSettings | undefined,
  ) {}

  get defaultSchema(): string {
    return this.facts.schema;
  }

  async query<Result = Row>(sql: string, parameters?: readonly unknown[]): Promise<Result[]> {
    this.requireLockAlive(sql);
    if ((this.facts.pooled || this.facts.citus) && !this.inTransaction && !this.dialect.isStandalone(sql)) {
      return this.transaction(() => this.session.query<Result>(sql, parameters));
    }
    return this.session.query<Result>(sql, parameters);
  }

  async execute(statements: readonly string[]): Promise<void> {
    if (this.inTransaction) return this.session.pipeline(statements);
    for (const statement of statements) await this.query(statement);
  }

  async transaction<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.inTransaction) throw new Error('a transaction is already open');
    this.inTransaction = true;
    try {
      // A row check that follows a table lock must see what was committed while it waited.
      const begin = 'BEGIN ISOLATION LEVEL READ COMMITTED';
      const settings = { ...this.facts.settings, ...this.lockTimeout };
      const opening = [
        begin,
        ...(this.facts.pooled ? [applySql(settings, 'transaction')] : []),
        ...(this.facts.citus ? transactionSettings(settings) : []),
      ];
      await this.session.query(opening.join('; '));
      const result = await work();
      this.requireLockAlive('COMMIT');
      // After a swallowed error, COMMIT alone would roll back and report success.
      await this.session.query('SELECT; COMMIT').catch((error: unknown) => {
        throw error instanceof StatementError ? new StatementError(error.message, 'COMMIT', error.reason) : error;
      });
      return result;
    } catch (error) {
      await this.session.cleanUp('ROLLBACK');
      throw error;
    } finally {
      this.inTransaction = false;
    }
  }

  async withLock<Result>(work: () => Promise<Result>, onWait?: () => void): Promise<Result> {
    const { pooled, redirected, schema } = this.facts;
    const whileLocked = async (holder?: MigrationSession): Promise<Result> => {
      this.lockHolder = holder;
      try {
        if (this.options.schema !== undefined && !this.options.readOnly && !this.options.mustExist)
          await this.query(createSchema(this.options.schema));
        if (this.facts.citus) await this.session.query(recoverTransactions);
        this.settingsAtLock = await allSettings(this);
        return await work();
      } finally {
        this.lockHolder = undefined;
      }
    };
    if (!pooled) {
      if (!this.settingsToRestore) await this.watchForDisconnection();
      return withSessionLock(this.session, lockKey(schema), whileLocked, onWait);
    }
    // A concurrent index build is outside any transaction, and would look for its table in the wrong schema.
    if (redirected) {
      throw new HopeDbError(`cannot migrate the schema ${schema} through a connection pooler`, {
        hint:
          "connect to PostgreSQL directly, or create the schema, put it first in the role's search_path and restart the pooler; " +
          'if this is a proxy that gives each client a session of its own, add pooler=false to the URL',
      });
    }
    return withLockThroughPooler(this.session, openSession(this.source), lockKey(schema), whileLocked, onWait);
  }

  async setLockTimeout(milliseconds: number | undefined): Promise<void> {
    this.lockTimeout = { lock_timeout: String(Math.ceil(milliseconds ?? 0)) };
    if (!this.facts.pooled) await this.session.query(applySql(this.lockTimeout, 'session'));
    else if (this.inTransaction) await this.session.query(applySql(this.lockTimeout, 'transaction'));
  }

  async resetSession(): Promise<void> {
    const { pooled, settings } = this.facts;
    const now = await allSettings(this);
    const changed = Object.entries(this.settingsAtLock).filter(([name, value]) => now[name] !== value);
    if (changed.length > 0) {
      const resets = changed.map(([name]) => `RESET ${name}`);
      await this.execute(pooled ? resets : [applySql(Object.fromEntries(changed), 'session')]);
    }
    await this.query(applySql({ ...settings, ...this.lockTimeout }, pooled ? 'transaction' : 'session'));
  }

  async tablesLike(pattern: string): Promise<string[]> {
    const sql = 'SELECT tablename AS name FROM pg_tables WHERE schemaname = $1 AND tablename LIKE $2';
    return (await this.query<{ name: string }>(sql, [this.facts.schema, pattern])).map(({ name }) => name);
  }

  async hasTable(name: string): Promise<boolean> {
    const table = qualifyStored({ schema: this.facts.schema, name: fold(name) });
    return (await this.query('SELECT 1 WHERE to_regclass($1) IS NOT NULL', [table])).length > 0;
  }

  async introspect(scope: IntrospectionScope): Promise<Catalog> {
    const { introspect } = await import('../introspect/index.js');
    return introspect(this, this.facts, scope);
  }

  async close(): Promise<void> {
    try {
      if (this.settingsToRestore) await this.session.query(applySql(this.settingsToRestore, 'session'));
    } catch {
      return this.session.end(true);
    }
    return this.session.end(this.inTransaction);
  }

  /** Otherwise a killed migrator's statement runs on and holds its locks. Not every server has the setting. */
  private async watchForDisconnection(): Promise<void> {
    await this.session.query(
      `DO $$ BEGIN PERFORM set_config('client_connection_check_interval', '1s', false);
       EXCEPTION WHEN undefined_object OR invalid_parameter_value THEN NULL; END $$`,
    );
  }

  private requireLockAlive(sql: string): void {
    if (this.lockHolder?.lost && !this.session.lost) {
      throw new StatementError('the connection that held the migration lock was lost', sql, 'disconnected');
    }
  }
}
