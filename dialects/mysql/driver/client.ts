import type { Connection as Driver, ExecuteValues } from 'mysql2/promise';
import { messageOf } from '../../../src/errors.js';
import { type Connection, StatementError } from '../../api/connection.js';

const lockWaitTimeout = 1205;
const serverGone = new Set([1053, 1927, 4031]);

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

/** One mysql2 connection, whose failures become StatementErrors. */
export interface Client extends Pick<Connection, 'query' | 'close'> {
  /** Ignores failure: a lost connection has rolled back and unlocked, and the error that lost it is the one to report. */
  cleanUp(sql: string): Promise<unknown>;
}

export function clientOver(driver: Driver, close: () => Promise<void>): Client {
  async function query<Result>(sql: string, parameters: readonly unknown[] = []): Promise<Result[]> {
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
  return { query, close, cleanUp: (sql) => query(sql).catch(() => undefined) };
}

function reasonOf(error: unknown): StatementError['reason'] {
  const isFromServer = error instanceof Error && 'sqlState' in error && 'errno' in error;
  if (!isFromServer || serverGone.has(Number(error.errno))) return 'disconnected';
  return error.errno === lockWaitTimeout ? 'lockTimeout' : 'refused';
}
