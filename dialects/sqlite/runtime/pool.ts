import type { Database, Statement as Prepared } from 'better-sqlite3';
import { HopeDbError, UsageError } from '../../../src/errors.js';
import type { Pool, Result, RuntimeDialect, Session, Statement } from '../../api/runtime.js';
import { pathOfUrl } from '../../shared/driver/file-url.js';
import { Mutex, type WaitLimit } from '../../shared/driver/mutex.js';
import { longestPrepared } from '../../shared/driver/prepared.js';
import { isDatabase, openDatabase } from '../driver/open.js';
import { SqliteColumnForms } from './column-forms.js';
import { registerDecimalFunctions } from './decimals.js';
import { sqliteRuntime } from './dialect.js';
import { registerJsonFunction } from './json.js';
import { registerListFunction } from './lists.js';
import { registerNormalizer } from './normalizer.js';

const statementsKept = 200;

const waitLimit: WaitLimit = {
  milliseconds: 5000,
  error: () =>
    new HopeDbError("a transaction has held SQLite's one connection for 5 seconds", {
      hint: 'inside $transaction, use the client that its callback is given',
    }),
};

/** Clients that are given the same better-sqlite3 database share one mutex. */
const connections = new WeakMap<Database, SharedConnection>();

export async function openPool(source: string | object): Promise<Pool> {
  // A mistyped path would otherwise become an empty database.
  const database = typeof source === 'string' ? await openDatabase(pathOfUrl(source), { fileMustExist: true }) : source;
  if (!isDatabase(database)) throw new UsageError('the pool for SQLite must be a better-sqlite3 database');
  const shared = connections.get(database) ?? new SharedConnection(database);
  connections.set(database, shared);
  return {
    dialect: shared.dialect,
    acquire: async () => new SqliteSession(shared, await shared.mutex.acquire(waitLimit)),
    async close() {
      if (typeof source !== 'string') return;
      const unlock = await shared.mutex.acquire();
      shared.finishReading();
      database.close();
      unlock();
    },
  };
}

/** The one connection, and what its sessions share. */
class SharedConnection {
  readonly mutex = new Mutex();
  readonly dialect: RuntimeDialect;
  /** Reads the rest of the stream that is open, if one is, into memory. */
  finishReading: () => void = () => {};
  readonly #statements = new Map<string, Prepared<unknown[], unknown[]>>();

  constructor(readonly database: Database) {
    this.dialect = { ...sqliteRuntime, columnForms: new SqliteColumnForms(database) };
  }

  prepare(sql: string): Prepared<unknown[], unknown[]> {
    this.finishReading();
    const known = this.#statements.get(sql);
    if (known) return known;
    registerDecimalFunctions(sql, this.database);
    registerNormalizer(sql, this.database);
    registerJsonFunction(sql, this.database);
    registerListFunction(sql, this.database);
    const statement = this.database.prepare<unknown[], unknown[]>(sql).safeIntegers();
    if (statement.reader) statement.raw();
    if (this.#statements.size >= statementsKept) this.#statements.clear();
    if (sql.length <= longestPrepared) this.#statements.set(sql, statement);
    return statement;
  }
}

class SqliteSession implements Session {
  constructor(
    private readonly shared: SharedConnection,
    private unlock: (() => void) | undefined,
  ) {}

  async run({ sql, parameters = [] }: Statement): Promise<Result> {
    this.unlock ??= await this.shared.mutex.acquire(waitLimit);
    const statement = this.shared.prepare(sql);
    if (statement.reader) {
      const rows = statement.all(parameters);
      return { rows, affected: rows.length, columns: () => statement.columns().map(({ name }) => ({ name })) };
    }
    // A rollback brings rows back without changing the counters by which a scan is known to be current.
    if (/^rollback/i.test(sql)) this.shared.dialect.columnForms?.forget();
    const { changes, lastInsertRowid } = statement.run(parameters);
    // After any other statement, lastInsertRowid is that of an earlier insert, which may have been another tenant's.
    const isInsert = changes > 0 && /^insert (?!.* on conflict)/is.test(sql);
    return { rows: [], affected: changes, insertId: isInsert ? BigInt(lastInsertRowid) : undefined, columns: () => [] };
  }

  /** Frees the connection while it is read. The first other statement to run makes it buffer its remaining rows. */
  async *stream({ sql, parameters = [] }: Statement, chunkSize: number, inTransaction: boolean): AsyncIterable<Result> {
    this.unlock ??= await this.shared.mutex.acquire(waitLimit);
    const statement = this.shared.prepare(sql);
    const columns = statement.columns();
    const cursor = statement.iterate(parameters);
    let rows: Iterator<unknown[]> = cursor;
    this.shared.finishReading = () => {
      this.shared.finishReading = () => {};
      rows = remainderOf(cursor);
    };
    if (!inTransaction) this.release();
    try {
      for (let chunk = take(rows, chunkSize); chunk.length > 0; chunk = take(rows, chunkSize)) {
        yield { rows: chunk, affected: 0, columns: () => columns.map(({ name }) => ({ name })) };
      }
    } finally {
      cursor.return?.();
    }
  }

  abortedBy(): boolean {
    return !this.shared.database.inTransaction;
  }

  release(): void {
    this.unlock?.();
    this.unlock = undefined;
  }
}

/** An error belongs to the stream, and not to the statement that made it finish reading. */
function remainderOf<Item>(items: Iterable<Item>): Iterator<Item> {
  try {
    return [...items].values();
  } catch (error) {
    return {
      next() {
        throw error;
      },
    };
  }
}

function take<Item>(items: Iterator<Item>, count: number): Item[] {
  const taken: Item[] = [];
  while (taken.length < count) {
    const { done, value } = items.next();
    if (done) break;
    taken.push(value);
  }
  return taken;
}
