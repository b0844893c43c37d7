import { type Connection, type ConnectOptions, StatementError } from '../../dialects/api/connection.js';
import { type Database, type DatabaseTarget, openConnection, readTarget, resolveUrl } from '../../dialects/registry.js';
import { type Diagnostic, HopeDbError } from '../errors.js';
import { type Config, type ProjectOptions, requireUrl } from '../project/config.js';

const longestStatement = 2000;

export interface DatabaseOptions extends ProjectOptions {
  /** A URL, or `{ dialect, pool }` with the app's own pool, which is left open. It beats `url`. */
  readonly database?: DatabaseTarget;
  /** A schema to use in place of the default one, for the tables and the ledger alike. */
  readonly schema?: string;
}

export interface DatabaseAddress {
  readonly target: DatabaseTarget | Database;
  /** It beats the URL's. */
  readonly schema?: string;
  readonly ledger?: string;
}

export type Access = Pick<ConnectOptions, 'readOnly' | 'mustExist' | 'folderMustExist'>;

export function databaseOf(
  { database, schema }: DatabaseOptions,
  config: Config,
): DatabaseAddress & { readonly target: DatabaseTarget } {
  const target = database ?? requireUrl(config);
  return {
    target: typeof target === 'string' ? resolveUrl(target, config.cwd) : target,
    schema,
    ledger: config.ledger,
  };
}

/**
 * Lends a connection to `work`, and words whatever the server refuses as an error for the user. The URL's warnings
 * join those of the result.
 */
export async function withConnection<Result>(
  { target, schema, ledger }: DatabaseAddress,
  access: Access,
  work: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const database = await readTarget(target);
  let connection: Connection | undefined;
  try {
    connection = await openConnection(database, { ...access, schema, ledger });
    return withWarnings(await work(connection), database.warnings);
  } catch (error) {
    throw error instanceof StatementError ? new ServerError(error) : error;
  } finally {
    await connection?.close();
  }
}

function withWarnings<Result>(result: Result, warnings: readonly Diagnostic[]): Result {
  if (warnings.length === 0 || typeof result !== 'object' || result === null) return result;
  const own: unknown = 'warnings' in result ? result.warnings : undefined;
  return { ...result, warnings: [...warnings, ...(Array.isArray(own) ? own : [])] };
}

/** The server refused a statement, or did not answer. */
export class ServerError extends HopeDbError {
  readonly reason: StatementError['reason'];

  constructor(error: StatementError, about?: { doing: string; outcome: string } & Pick<Diagnostic, 'place' | 'hint'>) {
    const sql = error.sql.length > longestStatement ? `${error.sql.slice(0, longestStatement)} …` : error.sql;
    super(`${about?.doing ?? 'a statement'} failed: ${error.message}`, {
      place: about?.place,
      details: about ? [sql, about.outcome] : [sql],
      hint: about?.hint,
    });
    this.reason = error.reason;
  }
}
