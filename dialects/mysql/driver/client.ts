import type { Connection as Driver, ExecuteValues } from 'mysql2/promise';
import { messageOf } from '../../../src/errors.js';
import { type Row, StatementError } from '../../api/connection.js';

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
export class Client {
  constructor(
    private readonly driver: Driver,
    readonly end: () => Promise<void>,
  ) {}

  async query<Result = Row>(sql: string, parameters: readonly unknown[] = []): Promise<Result[]> {
    const options = { ...resultOptions, sql };
    try {
      // The server binds parameters, because the driver would also fill the question marks in names and literals.
      const [rows] = await (parameters.length > 0
        ? this.driver.execute(options, parameters as ExecuteValues)
        : this.driver.query(options));
      return Array.isArray(rows) ? (rows as Result[]) : [];
    } catch (error) {
      throw new StatementError(messageOf(error), sql, reasonOf(error), { cause: error });
    }
  }

  /** Ignores failure: a lost connection has rolled back and unlocked, and the error that lost it is the one to report. */
  async cleanUp(sql: string): Promise<void> {
    await this.query(sql).catch(() => undefined);
  }
}

function reasonOf(error: unknown): StatementError['reason'] {
  const isFromServer = error instanceof Error && 'sqlState' in error && 'errno' in error;
  if (!isFromServer || serverGone.has(Number(error.errno))) return 'disconnected';
  return error.errno === lockWaitTimeout ? 'lockTimeout' : 'refused';
}
