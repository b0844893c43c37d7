/** How whole databases are made and dropped on an engine's server. Names need no quotes. */
export interface ServerAdmin {
  /** Databases to connect to for that, in the order to try them. */
  readonly maintenanceDatabases: readonly string[];
  /** The URL parameters that name a database, as `spelling` gives them. */
  readonly databaseParameters: readonly string[];
  /** Those that name a schema within it. */
  readonly schemaParameters: readonly string[];
  /** Whether a table's `schema` or `catalog` is another database on the server. */
  readonly schemasAreDatabases: boolean;
  /** An expression for the name of the session's database. */
  readonly currentDatabase: string;
  drop(name: string): string;
}
