import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { type TestDatabaseOptions, testDatabase } from '../src/testing/index.js';
import { openClient } from './support/clients.js';
import { describeEngines, mysqlFamily, serverEngines } from './support/engines.js';
import { createProject } from './support/project.js';

const note = (table = '') =>
  `message Note { option (hope.persistence.table) = { wires: [IDENTIFIABLE] ${table} }; string name = 1; }`;

async function projectWith(declaration: string, files: Record<string, string> = {}) {
  const project = createProject(files);
  project.declare(declaration);
  await project.ok('diff', '--write', 'init');
  return project;
}

const failing = [
  'migrations/99990101000000_fail.yaml',
  'databaseChangeLog:\n  - changeSet:\n      id: fail\n      author: test\n      changes:\n        - sql:\n            sql: DELETE FROM nowhere\n',
] as const;

async function query(url: string, sql: string) {
  const client = await openClient(url);
  return client.query(sql).finally(() => client.close());
}

function stubEnv(name: string, value: string): void {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

test('it is a SQLite file of its own, whatever the environment, the config or a SQLite URL name', async () => {
  const { cwd } = await projectWith(note(), { 'hope-db.config.json': '{ "url": "sqlite:config.db" }' });
  stubEnv('DATABASE_URL', `sqlite:${join(cwd, 'env.db')}`);
  const [first, second] = [await testDatabase({ cwd }), await testDatabase({ cwd, url: 'sqlite:given.db' })];
  await query(first.url, "INSERT INTO NOTE (NAME) VALUES ('a')");
  expect(await query(second.url, 'SELECT * FROM NOTE')).toEqual([]);
  await first.drop();
  await first.drop();
  await second[Symbol.asyncDispose]();
  expect([first, second].filter(({ url }) => existsSync(url.slice('sqlite:'.length)))).toEqual([]);
  expect(readdirSync(cwd).filter((name) => name.endsWith('.db'))).toEqual([]);
});

test('a changelog that fails or is missing leaves no file', async () => {
  const project = await projectWith(note());
  project.write(...failing);
  const folder = join(project.cwd, 'tmp');
  mkdirSync(folder);
  stubEnv('TMPDIR', folder);
  await expect(testDatabase({ cwd: project.cwd })).rejects.toThrow('nowhere');
  await expect(testDatabase({ cwd: project.cwd, migrations: 'absent' })).rejects.toThrow('no changelog folder');
  await expect(testDatabase({ cwd: project.cwd, migrations: 'proto' })).rejects.toThrow('no changeset');
  expect(readdirSync(folder)).toEqual([]);
});

test.each([
  ['sqlite:a.db', 'takes an object'],
  [{ uri: 'sqlite:a.db' }, 'and not uri'],
  [{ url: '' }, 'not empty'],
  [{ url: 'oracle:a' }, 'names no engine'],
])('it refuses %o', async (options, message) => {
  await expect(testDatabase(options as TestDatabaseOptions)).rejects.toThrow(message);
});

describeEngines(
  'testDatabase',
  (engine) => {
    const list =
      engine.name === 'postgres'
        ? 'SELECT datname AS name FROM pg_database'
        : 'SELECT schema_name AS name FROM information_schema.schemata';

    test("makes a database beside the URL's, and drops it even after a failure", async () => {
      const [raw, project] = [await engine.createDatabase(), await projectWith(note())];
      const throwaways = async () =>
        (await raw.query(list)).map(({ name }) => String(name)).filter((name) => name.startsWith('hope_db_test_'));
      const url = `${raw.url}?dbname=${raw.name}`;
      const database = await testDatabase({ cwd: project.cwd, url });
      onTestFinished(database.drop);
      const name = new URL(database.url).pathname.slice(1);
      expect(await query(database.url, 'SELECT * FROM NOTE')).toEqual([]);
      expect(await throwaways()).toContain(name);
      await database.drop();
      expect(await throwaways()).not.toContain(name);

      project.write(...failing);
      const before = await throwaways();
      await expect(testDatabase({ cwd: project.cwd, url })).rejects.toThrow('nowhere');
      // Other tests may have one for a moment.
      await expect
        .poll(async () => (await throwaways()).filter((each) => !before.includes(each)), { timeout: 60_000 })
        .toEqual([]);
      for (const table of ['NOTE', 'hope_db_ledger'])
        await expect(raw.query(`SELECT * FROM ${table}`)).rejects.toThrow(/exist/);
    });

    test("needs no database of the URL's name", async () => {
      const [raw, { cwd }] = [await engine.createDatabase(), await projectWith(note())];
      const database = await testDatabase({
        cwd,
        url: `${raw.url}_absent${engine.name === 'postgres' ? '?schema=app' : ''}`,
      });
      onTestFinished(database.drop);
      const table = engine.name === 'postgres' ? 'app.note' : 'NOTE';
      expect(await query(database.url, `SELECT * FROM ${table}`)).toEqual([]);
    });
  },
  serverEngines,
);

describeEngines(
  'testDatabase',
  (engine) => {
    test('refuses a changelog that would reach another database', async () => {
      const raw = await engine.createDatabase();
      const { cwd } = await projectWith(note(`schema: "${raw.name}"`));
      await expect(testDatabase({ cwd, url: raw.url })).rejects.toThrow(`reaches into ${raw.name}`);
      expect(await raw.query('SHOW TABLES')).toEqual([]);
    });
  },
  mysqlFamily,
);
