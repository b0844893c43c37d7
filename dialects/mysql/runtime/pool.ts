import type {
  Pool as Driver,
  ExecuteValues,
  FieldPacket,
  PoolConnection,
  Query,
  QueryOptions,
  ResultSetHeader,
} from 'mysql2';
import { UsageError } from '../../../src/errors.js';
import type { Pool, Result, Session, Statement } from '../../api/runtime.js';
import { loadDriver } from '../../shared/driver/load.js';
import { longestPrepared } from '../../shared/driver/prepared.js';
import { connectWith } from '../driver/open.js';
import { MysqlUrl } from '../driver/url.js';
import { variantOf } from '../variant.js';
import { createRuntimeDialect, errorNumber } from './dialect.js';
import { keepAsBytes, overridesFor, readOptions, rowsResult, writeResult } from './results.js';
import { SessionSettings } from './settings.js';

type Done = (error: Error | null, answer: ResultSetHeader | unknown[][], fields?: FieldPacket[]) => void;

const floatType = 4;
const deadlock = 1213;
const lockWaitTimeout = 1205;
const outOfSortMemory = 1038;
const sortBufferSizes = [2 ** 22, 2 ** 26, 2 ** 30];
// The server cuts their results at group_concat_max_len, with only a warning.
const concatenatesGroups = /group_concat|json_(array|object)agg/i;
const longestValue = 2 ** 30;
// A server allows 16,382 prepared statements in all, and mysql2 would keep 16,000 on each connection.
const statementsKept = 64;
const preparedOn = new WeakMap<PoolConnection, Set<string>>();

export async function openPool(source: string | object): Promise<Pool> {
  if (typeof source !== 'string') return poolOver(callbackPool(source));
  const url = new MysqlUrl(source);
  url.emitWarnings();
  const { default: mysql } = await loadDriver('mysql2', () => import('mysql2'));
  return connectWith(url, async (options) => {
    const driver = mysql.createPool({ ...options, ...readOptions });
    const end = (): Promise<void> => driver.promise().end();
    return poolOver(driver, end).catch(async (error: unknown) => {
      await end().catch(() => {});
      throw error;
    });
  });
}

function callbackPool(pool: object): Driver {
  const driver = 'pool' in pool ? pool.pool : pool;
  if (typeof driver === 'object' && driver && 'getConnection' in driver && 'promise' in driver) return driver as Driver;
  throw new UsageError('the pool is not one that mysql2 made');
}

/** Only hope-db's own pool has an `end`. */
async function poolOver(driver: Driver, end?: () => Promise<void>): Promise<Pool> {
  const restoring = new Set<Promise<void>>();
  async function acquire(): Promise<Session> {
    const connection = await new Promise<PoolConnection>((resolve, reject) => {
      driver.getConnection((error, acquired) => (error ? reject(error) : resolve(acquired)));
    });
    const settings = SessionSettings.of(connection);
    try {
      if (!settings.areSettled) await settings.apply(end !== undefined);
    } catch (error) {
      connection.destroy();
      throw error;
    }
    return new MysqlSession(connection, end ? undefined : overridesFor(connection), settings, restoring);
  }
  async function close(): Promise<void> {
    await Promise.all(restoring);
    await end?.();
  }
  const session = await acquire();
  const { rows } = await session.run({ sql: 'select version()' }).finally(() => session.release());
  return { dialect: createRuntimeDialect(variantOf(String(rows[0]))), acquire, close };
}

class MysqlSession implements Session {
  private isReading = false;

  constructor(
    private readonly connection: PoolConnection,
    /** None on hope-db's own pool: mysql2 is slow to merge options for each statement. */
    private readonly overrides: Partial<QueryOptions> | undefined,
    private readonly settings: SessionSettings,
    /** Connections that go back to the pool once their settings are as they were found. */
    private readonly restoring: Set<Promise<void>>,
  ) {}

  async run(statement: Statement): Promise<Result> {
    if (concatenatesGroups.test(statement.sql)) await this.settings.raise('group_concat_max_len', longestValue);
    for (;;) {
      try {
        return await this.send(statement);
      } catch (error) {
        if (!(await this.makeRoomToSort(statement, error))) throw error;
      }
    }
  }

  async *stream(statement: Statement, chunkSize: number, inTransaction: boolean): AsyncIterable<Result> {
    // The protocol allows nothing else on the connection until the last row is read.
    if (inTransaction) return yield await this.run(statement);
    if (concatenatesGroups.test(statement.sql)) await this.settings.raise('group_concat_max_len', longestValue);
    for (let hasYielded = false; ; ) {
      try {
        for await (const chunk of this.read(statement, chunkSize)) {
          hasYielded = true;
          yield chunk;
        }
        return;
      } catch (error) {
        if (hasYielded || !(await this.makeRoomToSort(statement, error))) throw error;
      }
    }
  }

  /** A lock timeout ends the whole transaction on a server with innodb_rollback_on_timeout. */
  abortedBy(error: unknown): boolean {
    return [deadlock, lockWaitTimeout].includes(errorNumber(error));
  }

  /** Ending a connection is quicker than reading the rest of a stream that nobody wants. */
  release(broken = false): void {
    const { connection, restoring } = this;
    if (broken || this.isReading) {
      connection.destroy();
      return;
    }
    const restored: Promise<void> | undefined = this.settings
      .restore()
      ?.then(
        () => connection.release(),
        () => connection.destroy(),
      )
      .finally(() => restored && restoring.delete(restored));
    if (restored) restoring.add(restored);
    else connection.release();
  }

  /**
   * MySQL sorts whole rows, JSON values included, and fails if one does not fit in sort_buffer_size. The statement has
   * then had no effect. Tells whether it is worth another try.
   */
  private async makeRoomToSort({ sql }: Statement, error: unknown): Promise<boolean> {
    if (errorNumber(error) !== outOfSortMemory || !this.settings.isPlain(sql)) return false;
    for (const size of sortBufferSizes) if (await this.settings.raise('sort_buffer_size', size)) return true;
    return false;
  }

  /** Parameters go through prepared statements, since the driver's own escaping depends on the server's SQL mode. */
  private send({ sql, parameters = [] }: Statement, isPrepared = parameters.length > 0): Promise<Result> {
    return new Promise((resolve, reject) => {
      const done: Done = (error, answer, fields) => {
        if (isPrepared) this.remember(sql);
        if (error) reject(error);
        else if (!isPrepared && this.hasRoundedFloats(sql, fields)) resolve(this.send({ sql }, true));
        else resolve(Array.isArray(answer) ? rowsResult(answer, fields ?? []) : writeResult(answer));
      };
      const query = isPrepared
        ? this.execute(sql, parameters, done)
        : this.connection.query<ResultSetHeader>({ sql, ...this.overrides }, done);
      query.on('fields', keepAsBytes);
    });
  }

  private execute(sql: string, parameters: readonly unknown[], done?: Done): Query {
    const { connection, overrides } = this;
    const values = parameters.map(inUtc) as ExecuteValues;
    if (!overrides) return connection.execute<ResultSetHeader>(sql, values, done);
    return connection.execute<ResultSetHeader>({ sql, ...overrides }, values, done);
  }

  /** The text protocol rounds a 4-byte FLOAT to six digits, so such a SELECT is read again as a prepared statement. */
  private hasRoundedFloats(sql: string, fields: readonly FieldPacket[] = []): boolean {
    return (
      fields.some((field) => field?.columnType === floatType) &&
      /^[\s(]*(select|with)\b/i.test(sql) &&
      this.settings.isPlain(sql)
    );
  }

  private async *read({ sql, parameters = [] }: Statement, chunkSize: number): AsyncIterable<Result> {
    let fields: FieldPacket[] = [];
    let rows: unknown[][] = [];
    const query = this.execute(sql, parameters);
    const stream = query
      .on('fields', keepAsBytes)
      .on('fields', (described: FieldPacket[]) => (fields = described))
      .stream({ highWaterMark: chunkSize });
    // A statement without a callback is not told that its connection is lost.
    const fail = (error: Error): unknown => stream.destroy(error);
    this.connection.once('error', fail);
    this.isReading = true;
    try {
      for await (const row of stream) {
        if (rows.push(row) < chunkSize) continue;
        yield rowsResult(rows, fields);
        rows = [];
      }
    } finally {
      this.connection.off('error', fail);
    }
    this.isReading = false;
    this.remember(sql);
    yield rowsResult(rows, fields);
  }

  /** Marks a prepared statement as just used, and closes it if it is long, or else the least recently used. */
  private remember(sql: string): void {
    const prepared = preparedOn.get(this.connection) ?? new Set<string>();
    prepared.delete(sql);
    preparedOn.set(this.connection, prepared.add(sql));
    const [oldest] = prepared;
    const evicted = sql.length > longestPrepared ? sql : prepared.size > statementsKept ? oldest : undefined;
    if (evicted === undefined) return;
    prepared.delete(evicted);
    try {
      // mysql2 caches a prepared statement by its options as well as its SQL, though its types allow only SQL here.
      Reflect.apply(this.connection.unprepare, this.connection, [{ sql: evicted, ...this.overrides }]);
    } catch {
      // The connection is gone, and its statements with it.
    }
  }
}

/** A Date gets here only from raw SQL. The driver would write it in the pool's zone, and not the session's. */
function inUtc(value: unknown): unknown {
  return value instanceof Date ? value.toISOString().replace('T', ' ').slice(0, -1) : value;
}
