export type EngineName = 'sqlite' | 'postgres' | 'mysql' | 'mariadb';
/** MySQL and MariaDB are one family, and take the same SQL in most tests. */
export type Family = Exclude<EngineName, 'mariadb'>;
export type Row = Record<string, unknown>;

/**
 * A driver with nothing of hope-db in between. Double quotes delimit names and backslashes are plain on every engine.
 * Numbers of 64 bits, decimals, dates, times and JSON come back as text, except that SQLite's integers are numbers
 * where that is exact.
 */
export interface Client {
  readonly engine: EngineName;
  readonly family: Family;
  /** One statement. */
  query(sql: string, parameters?: unknown[]): Promise<Row[]>;
  /** Any number of statements. */
  run(sql: string): Promise<void>;
  close(): Promise<void>;
}

export function openClient(url: string): Promise<Client> {
  if (url.startsWith('sqlite:')) return openSqlite(url.slice('sqlite:'.length));
  return url.startsWith('postgres') ? openPostgres(url) : openMysql(url);
}

async function openSqlite(path: string): Promise<Client> {
  const { default: Database } = await import('better-sqlite3');
  const db = new Database(path).defaultSafeIntegers();
  const plain = (value: unknown) => {
    if (typeof value !== 'bigint') return value;
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  };
  return {
    engine: 'sqlite',
    family: 'sqlite',
    async query(sql, parameters = []) {
      const statement = db.prepare<unknown[], Row>(sql);
      if (!statement.reader) {
        statement.run(parameters);
        return [];
      }
      const rows = statement.all(parameters);
      return rows.map((row) => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, plain(value)])));
    },
    run: async (sql) => void db.exec(sql),
    close: async () => void db.close(),
  };
}

async function openPostgres(url: string): Promise<Client> {
  const { default: pg } = await import('pg');
  const types = new pg.TypeOverrides();
  for (const name of ['DATE', 'TIMESTAMP', 'TIMESTAMPTZ', 'JSON', 'JSONB'] as const) {
    types.setTypeParser(pg.types.builtins[name], (text) => text);
  }
  const client = new pg.Client({ connectionString: url, types });
  client.on('error', () => {});
  await client.connect();
  await client.query("SET TIME ZONE 'UTC'");
  if (process.env.HOPE_DB_TEST_UNFRIENDLY) {
    await client.query(`SET datestyle = 'ISO, MDY'; SET extra_float_digits = 1; SET bytea_output = hex;
      SET standard_conforming_strings = on; SET client_encoding = 'UTF8'`);
  }
  return {
    engine: 'postgres',
    family: 'postgres',
    query: async (sql, parameters) => (await client.query(sql, parameters)).rows,
    run: async (sql) => void (await client.query(sql)),
    close: () => client.end(),
  };
}

async function openMysql(url: string): Promise<Client> {
  const { default: mysql } = await import('mysql2/promise');
  const client = await mysql.createConnection({
    uri: url.replace(/^mariadb:/, 'mysql:'),
    charset: 'utf8mb4',
    multipleStatements: true,
    supportBigNumbers: true,
    bigNumberStrings: true,
    dateStrings: true,
    jsonStrings: true,
  });
  client.on('error', () => {});
  await client.query(`SET time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,ANSI_QUOTES,NO_BACKSLASH_ESCAPES',
    autocommit = 1, group_concat_max_len = 1000000, default_storage_engine = InnoDB`);
  return {
    engine: url.startsWith('mariadb') ? 'mariadb' : 'mysql',
    family: 'mysql',
    async query(sql, parameters) {
      const [rows] = await (parameters ? client.execute(sql, parameters as string[]) : client.query(sql));
      return Array.isArray(rows) ? (rows as Row[]) : [];
    },
    run: async (sql) => void (await client.query(sql)),
    close: () => client.end().catch(() => client.destroy()),
  };
}
