import type { ObjectName } from '../../src/model/schema.js';
import type { Catalog } from './catalog.js';
import type { Dialect } from './dialect.js';

export type Row = Readonly<Record<string, unknown>>;

/**
 * One session on one database, set up for migrating: UTF-8, UTC, and strict about values that do not fit.
 * 64-bit integers, decimals, dates and times come back without loss: as strings, or as SQLite stores them.
 */
export interface Connection {
  /** Chosen by the server's version string, so a mysql:// URL may give MariaDB's. */
  readonly dialect: Dialect;

  /** Where the tables without a `schema` are. */
  readonly defaultSchema?: string;

  /** What `openConnection` was given. */
  readonly openedWith?: ConnectOptions;

  /** Runs one statement. Its placeholders come from `dialect.sql.parameter`. */
  query<Result = Row>(sql: string, parameters?: readonly unknown[]): Promise<Result[]>;

  /** Runs statements in order, in as few round trips as it can. Throws a `StatementError` for the one that fails. */
  execute(statements: readonly string[]): Promise<void>;

  /** Where a query only warns of a value that a write would refuse: the last statement's first such warning. */
  valueWarning?(): Promise<string | undefined>;

  /** Commits if `work` resolves and no foreign key is violated; otherwise rolls back. */
  transaction<Result>(work: () => Promise<Result>): Promise<Result>;

  /**
   * Runs `work` as the only migrator of this database. The lock dies with the connection. Waiting for it holds no
   * snapshot or other lock, which could deadlock with the migrator that has it. Refuses a connection that cannot keep one.
   */
  withLock<Result>(work: () => Promise<Result>, onWait?: () => void): Promise<Result>;

  /** How long a statement may wait for a table before it fails with a lock timeout. Unset, it waits for ever. */
  setLockTimeout(milliseconds: number | undefined): Promise<void>;

  /** Resets the session settings that hand-written SQL has changed since the lock was taken. */
  resetSession(): Promise<void>;

  /** Whether one of hope-db's own tables is there. Harmless inside a transaction. */
  hasTable(name: string): Promise<boolean>;

  /** The tables beside the ledger whose names match a LIKE pattern. */
  tablesLike(pattern: string): Promise<string[]>;

  /** Reads the database in a fixed number of queries. */
  introspect(scope: IntrospectionScope): Promise<Catalog>;

  /** Ends the session, or returns it to the app's pool as it was found. */
  close(): Promise<void>;
}

export interface IntrospectionScope {
  /** Tables and views as a Schema names them. The schemas that they are in are read, beside the default one. */
  readonly names: readonly ObjectName[];
  /** Lets the engine leave out all but those, the tables with foreign keys to them, and the views over them. */
  readonly narrow?: true;
  /** No plan is made from the Catalog, so the engine may leave out what only a plan needs, such as sizes. */
  readonly shapeOnly?: true;
  /** That of the plan's context. For a smaller table, the engine may leave out what only shadow columns need. */
  readonly largeTable?: number;
}

export interface ConnectOptions {
  /** Stands in for the default schema, the ledger's too. Refused by engines that have no schemas. */
  readonly schema?: string;
  /** The name of the ledger to keep, in a database that several changelogs share. */
  readonly ledger?: string;
  /** For commands that only look: a database file that is missing is not created. */
  readonly readOnly?: true;
  /** For commands that change only what is there: a missing file is an error, and a missing schema is not created. */
  readonly mustExist?: true;
  /** With `readOnly`: a missing file counts as an empty database only if its folder is there. */
  readonly folderMustExist?: true;
}

/** The server refused a statement, or the connection was lost while it ran. */
export class StatementError extends Error {
  override readonly name: string = 'StatementError';

  constructor(
    /** The server's own words. */
    message: string,
    readonly sql: string,
    /** After `refused` and `lockTimeout` the statement had no effect. After `disconnected` it may have had. */
    readonly reason: 'refused' | 'lockTimeout' | 'disconnected',
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
