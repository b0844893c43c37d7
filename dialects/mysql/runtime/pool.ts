import type { Pool as Driver, FieldPacket, PoolConnection, QueryOptions, ResultSetHeader } from 'mysql2';
import { UsageError } from '../../../src/errors.js';
import type { ColumnType } from '../../../src/model/schema.js';
import type { Pool, Result, Session, Statement } from '../../api/runtime.js';
import { loadDriver } from '../../shared/driver/load.js';
import { connectionFailure } from '../../shared/driver/redact.js';
import { variantOf } from '../variant.js';
import { createRuntimeDialect, errorNumber } from './dialect.js';

/** Given with each statement, so that values come whole whatever the app has set on its pool. */
const readOptions = {
  rowsAsArray: true,
  nestTables: false,
  namedPlaceholders: false,
  // mysql2 overrides the pool's own `typeCast` function only with another function.
  typeCast: (_, next) => next(),
  supportBigNumbers: true,
  bigNumberStrings: true,
  decimalNumbers: false,
  dateStrings: true,
  jsonStrings: true,
} satisfies Partial<QueryOptions>;

const typesByCode: ReadonlyMap<number | undefined, ColumnType> = new Map<number, ColumnType>([
  [7, { name: 'TIMESTAMP' }],
  [8, { name: 'BIGINT' }],
  [12, { name: 'TIMESTAMP' }],
  [245, { name: 'JSON' }],
]);

const deadlock = 1213;
const lockWaitTimeout = 1205;
// A server allows 16,382 prepared statements in all, and mysql2 would keep 16,000 on each connection.
const statementsKept = 64;
const longestKept = 10_000;
const preparedOn = new WeakMap<PoolConnection, Set<string>>();

export async function openPool(source: string | object): Promise<Pool> {
  if (typeof source !== 'string') return poolOver(callbackPool(source), async () => {});
  const { default: mysql } = await loadDriver('mysql2', () => import('mysql2'));
  let driver: Driver | undefined;
  const close = async (): Promise<void> => driver?.promise().end();
  try {
    driver = mysql.createPool({ uri: source, charset: 'utf8mb4' });
    return await poolOver(driver, close);
  } catch (error) {
    await close().catch(() => {});
    throw connectionFailure(source, error);
  }
}

function callbackPool(pool: object): Driver {
  const driver = 'pool' in pool ? pool.pool : pool;
  if (typeof driver === 'object' && driver && 'getConnection' in driver && 'promise' in driver) return driver as Driver;
  throw new UsageError('the pool is not one that mysql2 made');
}

async function poolOver(driver: Driver, close: () => Promise<void>): Promise<Pool> {
  const acquire = (): Promise<Session> =>
    new Promise((resolve, reject) => {
      driver.getConnection((error, connection) => (error ? reject(error) : resolve(new MysqlSession(connection))));
    });
  const session = await acquire();
  const { rows } = await session.run({ sql: 'select version()' }).finally(() => session.release());
  return { dialect: createRuntimeDialect(variantOf(String(rows[0]))), acquire, close };
}

class MysqlSession implements Session {
  private isReading = false;

  constructor(private readonly connection: PoolConnection) {}

  /** Parameters go through prepared statements, since the driver's own escaping depends on the server's SQL mode. */
  run({ sql, parameters = [] }: Statement): Promise<Result> {
    return new Promise((resolve, reject) => {
      const done = (error: Error | null, answer: ResultSetHeader | unknown[][], fields?: FieldPacket[]): void => {
        if (parameters.length > 0) this.remember(sql);
        if (error) reject(error);
        else resolve(Array.isArray(answer) ? rowsResult(answer, fields ?? []) : writeResult(answer));
      };
      if (parameters.length === 0) this.connection.query<ResultSetHeader>({ ...readOptions, sql }, done);
      else this.connection.execute<ResultSetHeader>({ ...readOptions, sql, values: [...parameters] }, done);
    });
  }

  async *stream(statement: Statement, chunkSize: number, inTransaction: boolean): AsyncIterable<Result> {
    // The protocol allows nothing else on the connection until the last row is read.
    if (inTransaction) return yield await this.run(statement);
    const { sql, parameters = [] } = statement;
    let fields: FieldPacket[] = [];
    let rows: unknown[][] = [];
    const query = this.connection.execute({ ...readOptions, sql, values: [...parameters] });
    const stream = query
      .on('fields', (described: FieldPacket[]) => (fields = described))
      .stream({ highWaterMark: chunkSize });
    // A statement without a callback is not told that its connection is lost.
    const fail = (error: Error): unknown => stream.destroy(error);
    this.connection.once('error', fail);
    this.isReading = true;
    for await (const row of stream) {
      if (rows.push(row) < chunkSize) continue;
      yield rowsResult(rows, fields);
      rows = [];
    }
    this.isReading = false;
    this.connection.off('error', fail);
    this.remember(sql);
    yield rowsResult(rows, fields);
  }

  /** A lock timeout ends the whole transaction on a server with innodb_rollback_on_timeout. */
  abortedBy(error: unknown): boolean {
    return [deadlock, lockWaitTimeout].includes(errorNumber(error));
  }

  /** Ending a connection is quicker than reading the rest of a stream that nobody wants. */
  release(broken = false): void {
    if (broken || this.isReading) this.connection.destroy();
    else this.connection.release();
  }

  /** Marks a prepared statement as just used, and closes it if it is long, or else the least recently used. */
  private remember(sql: string): void {
    const prepared = preparedOn.get(this.connection) ?? new Set<string>();
    prepared.delete(sql);
    preparedOn.set(this.connection, prepared.add(sql));
    const [oldest] = prepared;
    const evicted = sql.length > longestKept ? sql : prepared.size > statementsKept ? oldest : undefined;
    if (evicted === undefined) return;
    prepared.delete(evicted);
    try {
      // mysql2 caches a prepared statement by its options as well as its SQL, though its types allow only SQL here.
      Reflect.apply(this.connection.unprepare, this.connection, [{ ...readOptions, sql: evicted }]);
    } catch {
      // The connection is gone, and its statements with it.
    }
  }
}

function rowsResult(rows: unknown[][], fields: readonly FieldPacket[]): Result {
  const typeOf = (field: FieldPacket): ColumnType | undefined =>
    field.extendedFormat === 'json' ? { name: 'JSON' } : typesByCode.get(field.columnType);
  return {
    rows,
    affected: rows.length,
    columns: () => fields.map((field) => ({ name: field.name, type: typeOf(field) })),
  };
}

/** Without the FOUND_ROWS flag, `affectedRows` leaves out rows whose values stayed the same. */
function writeResult({ affectedRows, info, insertId }: ResultSetHeader): Result {
  const matched = /^Rows matched: (\d+)/.exec(info)?.[1];
  return {
    rows: [],
    affected: Number(matched ?? affectedRows),
    insertId: BigInt(insertId) || undefined,
    columns: () => [],
  };
}
