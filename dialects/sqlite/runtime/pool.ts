import type { Database, Statement as Prepared } from 'better-sqlite3';
import { HopeDbError, UsageError } from '../../../src/errors.js';
import type { Pool, Result, Session, Statement } from '../../api/runtime.js';
import { pathOfUrl } from '../../shared/driver/file-url.js';
import { Mutex, type WaitLimit } from '../../shared/driver/mutex.js';
import { isDatabase, openDatabase } from '../driver/open.js';
import { equipFor } from './decimals.js';
import { sqliteRuntime } from './dialect.js';

const statementsKept = 200;
const longestKept = 10_000;

const waitLimit: WaitLimit = {
  milliseconds: 5000,
  error: () =>
    new HopeDbError("a transaction has held SQLite's one connection for 5 seconds", {
      hint: 'inside $transaction, use the client that its callback is given',
    }),
};

/** Clients over the same database of the app's must take turns with each other too. */
const handles = new WeakMap<Database, Handle>();

export async function openPool(source: string | object): Promise<Pool> {
  // A mistyped path would otherwise become an empty database.
  const database = typeof source === 'string' ? await openDatabase(pathOfUrl(source), { fileMustExist: true }) : source;
  if (!isDatabase(database)) throw new UsageError('the pool for SQLite must be a better-sqlite3 database');
  const handle = handles.get(database) ?? new Handle(database);
  handles.set(database, handle);
  return {
    dialect: sqliteRuntime,
    acquire: async () => new SqliteSession(handle, await handle.turns.acquire(waitLimit)),
    async close() {
      if (typeof source !== 'string') return;
      const endTurn = await handle.turns.acquire();
      handle.finishReading();
      database.close();
      endTurn();
    },
  };
}

/** The one connection, and what its sessions share. */
class Handle {
  readonly turns = new Mutex();
  /** Reads the rest of the stream that is open, if one is, into memory. */
  finishReading: () => void = () => {};
  readonly #statements = new Map<string, Prepared<unknown[], unknown[]>>();

  constructor(readonly database: Database) {}

  prepare(sql: string): Prepared<unknown[], unknown[]> {
    this.finishReading();
    const known = this.#statements.get(sql);
    if (known) return known;
    equipFor(sql, this.database);
    const statement = this.database.prepare<unknown[], unknown[]>(sql).safeIntegers();
    if (statement.reader) statement.raw();
    if (this.#statements.size >= statementsKept) this.#statements.clear();
    if (sql.length <= longestKept) this.#statements.set(sql, statement);
    return statement;
  }
}

class SqliteSession implements Session {
  constructor(
    private readonly handle: Handle,
    private endTurn: (() => void) | undefined,
  ) {}

  async run({ sql, parameters = [] }: Statement): Promise<Result> {
    this.endTurn ??= await this.handle.turns.acquire(waitLimit);
    const statement = this.handle.prepare(sql);
    if (statement.reader) return resultOf(statement.all(parameters), statement);
    const { changes, lastInsertRowid } = statement.run(parameters);
    // After any other statement it is that of an earlier insert, which may have been another tenant's.
    const isInsert = changes > 0 && /^insert (?!.* on conflict)/is.test(sql);
    return { rows: [], affected: changes, insertId: isInsert ? BigInt(lastInsertRowid) : undefined, columns: () => [] };
  }

  /** Gives up its turn while it is read, so that the loop may run other statements. The first of them ends the laziness. */
  async *stream({ sql, parameters = [] }: Statement, chunkSize: number, inTransaction: boolean): AsyncIterable<Result> {
    this.endTurn ??= await this.handle.turns.acquire(waitLimit);
    const statement = this.handle.prepare(sql);
    const columns = statement.columns();
    const cursor = statement.iterate(parameters);
    let rows: Iterator<unknown[]> = cursor;
    const finishReading = (): void => {
      this.handle.finishReading = () => {};
      rows = remainderOf(cursor);
    };
    this.handle.finishReading = finishReading;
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
    return !this.handle.database.inTransaction;
  }

  release(): void {
    this.endTurn?.();
    this.endTurn = undefined;
  }
}

function resultOf(rows: unknown[][], statement: Prepared<unknown[], unknown[]>): Result {
  return { rows, affected: rows.length, columns: () => statement.columns().map(({ name }) => ({ name })) };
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
