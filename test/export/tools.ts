import { spawnSync } from 'node:child_process';
import { promises as fs, readdirSync, readFileSync } from 'node:fs';
import path, { join } from 'node:path';
import knex, { type Knex } from 'knex';
import { FileMigrationProvider, Kysely, Migrator, MysqlDialect, PostgresDialect, SqliteDialect, sql } from 'kysely';
import { onTestFinished } from 'vitest';
import type { TestDatabase } from '../support/engines.js';

/** A real migration runner on one database. Each step is one file. */
export interface Tool {
  up(): Promise<unknown>;
  latest(): Promise<unknown>;
  down(allowDestructive?: boolean): Promise<unknown>;
  /** Reads from the connection that the migrations had, where the tool keeps it. */
  query?(sql: string): Promise<unknown>;
}

const pathOf = ({ url }: TestDatabase) => url.slice('sqlite:'.length);
const mysqlUrl = ({ url }: TestDatabase) => url.replace(/^mariadb/, 'mysql');

export function openKnex(db: TestDatabase, migrations: Knex.MigratorConfig): Knex {
  const configs = {
    sqlite: { client: 'better-sqlite3', connection: { filename: pathOf(db) }, useNullAsDefault: true },
    postgres: { client: 'pg', connection: db.url },
    mysql: { client: 'mysql2', connection: { uri: mysqlUrl(db) } },
  };
  const instance = knex({ ...configs[db.family], migrations, pool: { min: 0, max: 1 }, log: { warn() {} } });
  onTestFinished(() => instance.destroy());
  return instance;
}

async function allowing(allowDestructive: boolean | undefined, work: () => Promise<unknown>): Promise<void> {
  if (allowDestructive) process.env.HOPE_DB_ALLOW_DESTRUCTIVE = '1';
  await work().finally(() => delete process.env.HOPE_DB_ALLOW_DESTRUCTIVE);
}

export async function knexTool(db: TestDatabase, directory: string): Promise<Tool> {
  const instance = openKnex(db, { directory });
  return {
    up: () => instance.migrate.up(),
    latest: () => instance.migrate.latest(),
    down: (allowDestructive) => allowing(allowDestructive, () => instance.migrate.down()),
    query: (sql) => instance.select(instance.raw(sql)),
  };
}

export async function kyselyTool(
  db: TestDatabase,
  migrationFolder: string,
  options: { allowUnorderedMigrations?: boolean } = {},
): Promise<Tool> {
  const dialects = {
    sqlite: async () => new SqliteDialect({ database: new (await import('better-sqlite3')).default(pathOf(db)) }),
    postgres: async () =>
      new PostgresDialect({ pool: new (await import('pg')).Pool({ connectionString: db.url, max: 1 }) }),
    mysql: async () =>
      new MysqlDialect({ pool: (await import('mysql2')).createPool({ uri: mysqlUrl(db), connectionLimit: 1 }) }),
  };
  const instance = new Kysely({ dialect: await dialects[db.family]() });
  onTestFinished(() => instance.destroy());
  const provider = new FileMigrationProvider({ fs, path, migrationFolder });
  const migrator = new Migrator({ db: instance, provider, ...options });
  async function orThrow(run: Promise<{ error?: unknown }>): Promise<void> {
    const { error } = await run;
    if (error) throw error;
  }
  return {
    up: () => orThrow(migrator.migrateUp()),
    latest: () => orThrow(migrator.migrateToLatest()),
    down: (allowDestructive) => allowing(allowDestructive, () => orThrow(migrator.migrateDown())),
    query: async (text) => (await sql.raw(`SELECT ${text}`).execute(instance)).rows,
  };
}

export const clients = { postgres: 'psql', mysql: 'mysql', mariadb: 'mariadb', sqlite: 'sqlite3' };

/** As docs/export.md gives them. */
const consents = {
  postgres: 'SET hope_db.allow_destructive = on;',
  mysql: 'SET @hope_db_allow_destructive = 1;',
  sqlite: 'CREATE TEMP TABLE hope_db_allow_destructive (yes);',
};

export async function clientTool(db: TestDatabase, folder: string): Promise<Tool> {
  const { hostname, port, username, password } = new URL(db.url);
  const login = [`--user=${decodeURIComponent(username)}`, `--password=${decodeURIComponent(password)}`];
  const args = {
    sqlite: [pathOf(db)],
    postgres: ['--no-psqlrc', '--set=ON_ERROR_STOP=1', db.url],
    mysql: ['--no-defaults', '--protocol=tcp', `--host=${hostname}`, `--port=${port || 3306}`, ...login, db.name],
  };
  const scripts = (suffix: string) =>
    readdirSync(folder)
      .filter((name) => name.endsWith(suffix))
      .sort();
  function run(name: string | undefined, first = ''): void {
    const input = `${first}\n${readFileSync(join(folder, name ?? ''), 'utf8')}`;
    const { status, stderr } = spawnSync(clients[db.engine], args[db.family], { input, encoding: 'utf8' });
    // The MariaDB client echoes the statement, which holds the message whether or not it was raised.
    if (status !== 0) throw new Error(stderr.replace(/^-{14}\n.*?\n-{14}$/ms, ''));
  }

  let applied = 0;
  async function up(): Promise<void> {
    run(scripts('.up.sql')[applied]);
    applied++;
  }
  return {
    up,
    async latest() {
      while (applied < scripts('.up.sql').length) await up();
    },
    async down(allowDestructive) {
      run(scripts('.down.sql')[applied - 1], allowDestructive ? consents[db.family] : '');
      applied--;
    },
  };
}

/** A Liquibase changelog that includes the export, and halts unless each query then gives 1. */
export function verifying(queries: string[]): string {
  const checks = queries.map(
    (query) =>
      `<sqlCheck expectedResult="1">${query.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`)}</sqlCheck>`,
  );
  return `<databaseChangeLog xmlns="http://www.liquibase.org/xml/ns/dbchangelog"
      xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
      xsi:schemaLocation="http://www.liquibase.org/xml/ns/dbchangelog http://www.liquibase.org/xml/ns/dbchangelog/dbchangelog-4.9.xsd">
    <include file="out/master.xml"/>
    <changeSet id="verify" author="test"><preConditions>${checks.join('\n')}</preConditions><rollback/></changeSet>
  </databaseChangeLog>`;
}
