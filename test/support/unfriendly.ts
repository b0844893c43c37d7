import { openClient } from './clients.js';
import { type Server, type ServerName, startMariadb, startMysql, startPostgres } from './servers.js';

/** Set in the vitest project that runs on servers whose settings are all unusual at once. */
export const isUnfriendly = process.env.HOPE_DB_TEST_UNFRIENDLY === '1';

const postgresSettings = {
  timezone: 'Asia/Kathmandu',
  datestyle: 'German, DMY',
  intervalstyle: 'sql_standard',
  extra_float_digits: '-5',
  bytea_output: 'escape',
  standard_conforming_strings: 'off',
  backslash_quote: 'off',
  array_nulls: 'off',
  client_encoding: 'LATIN1',
  search_path: 'missing, shop, public',
};

const mysqlMode = 'ANSI,NO_BACKSLASH_ESCAPES,PAD_CHAR_TO_FULL_LENGTH,HIGH_NOT_PRECEDENCE,NO_UNSIGNED_SUBTRACTION';
const mysqlFlags = [
  '--default-time-zone=+05:45',
  '--character-set-server=gbk',
  '--lower-case-table-names=1',
  '--autocommit=0',
  '--explicit-defaults-for-timestamp=0',
  '--group-concat-max-len=16',
  '--default-storage-engine=MyISAM',
];

const start: Record<ServerName, () => Promise<Server>> = {
  postgres: () => startPostgres(postgresSettings),
  mysql: () => startMysql([...mysqlFlags, `--sql-mode=${mysqlMode}`]),
  mariadb: () => startMariadb([...mysqlFlags, `--sql-mode=${mysqlMode},EMPTY_STRING_IS_NULL,SIMULTANEOUS_ASSIGNMENT`]),
};

const password = 'unfriendly';

// These grants, and those in `prepareDatabase`, are the ones that docs/connecting.md and docs/mysql.md list.
const mysqlUsers = `
  CREATE USER migrator@'127.0.0.1' IDENTIFIED BY '${password}', app@'127.0.0.1' IDENTIFIED BY '${password}';
  GRANT SELECT, INSERT, UPDATE, DELETE, CREATE, ALTER, DROP, REFERENCES, CREATE VIEW, SHOW VIEW, TRIGGER
    ON "test%".* TO migrator@'127.0.0.1';
  GRANT SELECT, INSERT, UPDATE, DELETE ON "test%".* TO app@'127.0.0.1'`;

export async function startUnfriendly(name: ServerName): Promise<Server> {
  const server = await start[name]();
  const client = await openClient(server.url);
  await client.run(name === 'postgres' ? 'CREATE ROLE migrator LOGIN; CREATE ROLE app LOGIN' : mysqlUsers);
  await client.close();
  return server;
}

/** What an administrator runs in a new PostgreSQL database. */
export function prepareDatabase(name: string): string {
  return `CREATE SCHEMA shop;
    REVOKE ALL ON DATABASE ${name} FROM PUBLIC;
    GRANT CONNECT, CREATE ON DATABASE ${name} TO migrator;
    GRANT USAGE, CREATE ON SCHEMA shop TO migrator;
    GRANT CONNECT ON DATABASE ${name} TO app;
    GRANT USAGE ON SCHEMA shop TO app;
    ALTER DEFAULT PRIVILEGES FOR ROLE migrator GRANT SELECT, INSERT, UPDATE, DELETE ON TABLES TO app;
    ALTER DEFAULT PRIVILEGES FOR ROLE migrator GRANT USAGE, SELECT, UPDATE ON SEQUENCES TO app`;
}

export function asUser(url: string, username: 'migrator' | 'app'): string {
  return Object.assign(new URL(url), { username, password }).href;
}
