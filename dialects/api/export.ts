/** What a plan needs around it when another tool runs it, in a session that hope-db did not set up. */
export interface ExportSupport {
  /** A statement that fails if the guard's count is above zero. */
  guard(guard: Guard): string;
  /** How someone at the engine's own client allows a rollback to discard data, and the condition that they did. */
  readonly allowDestructive: { readonly statement: string; readonly condition: string };
  /** A query whose column `statement` gives the statements that restore the session's present settings. */
  readonly saveSession?: string;
  /** Sets up the session. */
  readonly session: readonly string[];
  /** What a transaction begins with where the Schema has distributed tables. */
  readonly ifDistributed?: string;
  /** Adds what the engine needs `inside` one transaction, and `before` its BEGIN, as SQLite's `PRAGMA foreign_keys`. */
  inTransaction(statements: readonly string[]): Readonly<Record<'before' | 'inside', readonly string[]>>;
}

export interface Guard {
  /** A query or an expression that gives one number. */
  readonly count: string;
  /** The error, in pieces between which the number goes. */
  readonly message: readonly string[];
  /** A condition under which the guard lets anything pass. */
  readonly unless?: string;
}
