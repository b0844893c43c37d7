import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Database } from 'better-sqlite3';
import { HopeDbError, UsageError } from '../../../src/errors.js';
import type { Catalog } from '../../api/catalog.js';
import {
  type Connection,
  type ConnectOptions,
  type IntrospectionScope,
  type Row,
  StatementError,
} from '../../api/connection.js';
import type { Dialect } from '../../api/dialect.js';
import { pathOfUrl } from '../../shared/driver/file-url.js';
import { sqlite } from '../index.js';
import { controlsTransaction, verbOf } from '../sql/script.js';
import { sessionPragmas } from '../sql/session-state.js';
import { run, whenFree } from './client.js';
import { ForeignKeyEnforcer } from './foreign-key-check.js';
import { acquireLock } from './migration-lock.js';
import { cannotOpen, isDatabase, openDatabase } from './open.js';

// With foreign keys on, dropping a table to rebuild it would cascade. They can be switched only outside a transaction.
const transactionPragmas = { foreign_keys: 0, legacy_alter_table: 0 };

export async function connect(source: string | object, options: ConnectOptions): Promise<Connection> {
  if (options.schema !== undefined)
    throw new UsageError('SQLite has no schemas', { hint: 'give each target a file of its own' });
  if (typeof source !== 'string') {
    if (!isDatabase(source)) throw new UsageError('for SQLite, "pool" must be a better-sqlite3 database');
    return new SqliteConnection(source, false);
  }

  const path = pathOfUrl(source);
  // To a reader, a missing file is an empty database. Any other is opened for writing, so that a hot journal rolls back.
  const isMissing = path !== ':memory:' && !existsSync(path);
  if (isMissing && options.mustExist) throw cannotOpen(path, 'there is no such file');
  const needsFolder = options.folderMustExist || !options.readOnly;
  if (isMissing && needsFolder && !existsSync(dirname(path))) throw cannotOpen(path, 'there is no such folder');
  const db = await openDatabase(isMissing && options.readOnly ? ':memory:' : path, { fileMustExist: !isMissing });
  const connection = new SqliteConnection(db, true);
  try {
    // The file is not read until the first query.
    await connection.query('PRAGMA schema_version');
    return connection;
  } catch (error) {
    await connection.close();
    throw cannotOpen(path, error);
  }
}

class SqliteConnection implements Connection {
  readonly dialect: Dialect = sqlite;
  #lockTimeout: number | undefined;
  #pragmasAtLock: Readonly<Record<string, number>> = {};
  /** Present during a transaction. */
  #enforcer: ForeignKeyEnforcer | undefined;

  constructor(
    private readonly db: Database,
    private readonly ownsDatabase: boolean,
  ) {
    if (ownsDatabase) run(db, 'PRAGMA busy_timeout = 0');
  }

  query<Result = Row>(sql: string, parameters: readonly unknown[] = []): Promise<Result[]> {
    return this.#whenFree(() => this.#run<Result>(sql, parameters));
  }

  async execute(statements: readonly string[]): Promise<void> {
    for (const sql of statements) await this.query(sql);
  }

  async transaction<Result>(work: () => Promise<Result>): Promise<Result> {
    const db = this.db;
    if (db.inTransaction) {
      throw new HopeDbError('the SQLite database is already in a transaction', {
        hint: 'end that one before migrating',
      });
    }
    const enforcer = new ForeignKeyEnforcer(db, this.#pragma('foreign_keys') === 1);
    const restore = await this.#whenFree(() => {
      const undo = this.#set(transactionPragmas);
      try {
        run(db, 'BEGIN IMMEDIATE');
        return undo;
      } catch (error) {
        undo();
        throw error;
      }
    });

    this.#enforcer = enforcer;
    try {
      const result = await work();
      enforcer.verify();
      await this.#whenFree(() => run(db, 'COMMIT'));
      return result;
    } finally {
      this.#enforcer = undefined;
      if (db.open && db.inTransaction) run(db, 'ROLLBACK');
      if (db.open) restore();
    }
  }

  async withLock<Result>(work: () => Promise<Result>, onWait?: () => void): Promise<Result> {
    const release = await acquireLock(this.db, onWait);
    try {
      this.#pragmasAtLock = Object.fromEntries(sessionPragmas.map((name) => [name, this.#pragma(name)]));
      return await work();
    } finally {
      release();
    }
  }

  async setLockTimeout(milliseconds: number | undefined): Promise<void> {
    this.#lockTimeout = milliseconds;
  }

  async resetSession(): Promise<void> {
    this.#set({ ...this.#pragmasAtLock, ...(this.#enforcer && transactionPragmas) });
  }

  async tablesLike(pattern: string): Promise<string[]> {
    const sql = `SELECT name FROM main.sqlite_master WHERE type = 'table' AND name LIKE ?`;
    return (await this.query<{ name: string }>(sql, [pattern])).map(({ name }) => name);
  }

  async hasTable(name: string): Promise<boolean> {
    return (await this.query(`SELECT 1 FROM pragma_table_info(?, 'main')`, [name])).length > 0;
  }

  async introspect(scope: IntrospectionScope): Promise<Catalog> {
    const { introspect } = await import('../introspect/index.js');
    return this.#whenFree(() => introspect(this.db, scope));
  }

  async close(): Promise<void> {
    if (this.ownsDatabase) this.db.close();
  }

  #run<Result>(sql: string, parameters: readonly unknown[]): Result[] {
    // The driver refuses text that is only a comment.
    if (verbOf(sql) === '') return [];
    const execute = (): Result[] => run<Result>(this.db, sql, parameters);
    if (!this.#enforcer) return execute();
    if (controlsTransaction(sql))
      throw new StatementError('hope-db begins and ends the transaction itself', sql, 'refused');
    // Some errors end the transaction, and what followed would then be committed alone.
    if (!this.db.inTransaction) throw new StatementError('the transaction was rolled back', sql, 'refused');
    return this.#enforcer.around(sql, execute);
  }

  /** An app may use its own connection between hope-db's statements, so its busy_timeout is restored after each. */
  #whenFree<Result>(attempt: () => Result): Promise<Result> {
    return whenFree(() => {
      if (this.ownsDatabase) return attempt();
      const restore = this.#set({ busy_timeout: 0 });
      try {
        return attempt();
      } finally {
        restore();
      }
    }, this.#lockTimeout);
  }

  #pragma(name: string): number {
    return Number(this.db.pragma(name, { simple: true }));
  }

  /** Gives the function that puts the settings back. */
  #set(pragmas: Readonly<Record<string, number>>): () => void {
    const undo = Object.entries(pragmas).map(([name, value]) => {
      const previous = this.#pragma(name);
      run(this.db, `PRAGMA ${name} = ${value}`);
      return `PRAGMA ${name} = ${previous}`;
    });
    return () => {
      for (const sql of undo) run(this.db, sql);
    };
  }
}
