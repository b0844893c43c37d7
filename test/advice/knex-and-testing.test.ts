import { renameSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { migrationSource } from '../../src/knex.js';
import { type TestDatabaseOptions, testDatabase } from '../../src/testing/index.js';
import { openKnex } from '../export/tools.js';
import { record } from '../review/support.js';
import { openClient } from '../support/clients.js';
import { mysql, postgres, sqlite } from '../support/engines.js';
import { startPooler } from '../support/pooler.js';
import { createProject, type Project } from '../support/project.js';
import { entity } from '../support/proto.js';
import { hasProgram } from '../support/servers.js';
import { item, shelf } from './protos-support.js';
import { follow } from './support.js';

async function started(declaration = item()): Promise<Project> {
  const project = createProject();
  await record(project, 'init', [declaration]);
  return project;
}

const sourceOf = ({ cwd }: Project) => ({ migrationSource: migrationSource({ cwd }) });
const messageOf = (work: Promise<unknown>): Promise<string> => work.then(String, (error: Error) => error.message);

async function expectTestDatabase(options: TestDatabaseOptions, table = 'ITEM'): Promise<void> {
  const database = await testDatabase(options);
  onTestFinished(database.drop);
  const client = await openClient(database.url);
  expect(await client.query(`SELECT * FROM ${table}`).finally(() => client.close())).toEqual([]);
}

test('Knex first rolls back the file that the database got last', async () => {
  const [db, project] = [await sqlite.createDatabase(), await started()];
  await record(project, 'shelf', [item(), shelf()]);
  await project.ok('migrate', '--url', db.url);
  await db.run('INSERT INTO ITEM VALUES (1)');
  // A merge brings a file that sorts before the applied ones.
  await record(project, 'bin', [item(), shelf(), entity('Bin', 'wires: [IDENTIFIABLE]')]);
  const merged = 'migrations/20000101000000_bin.yaml';
  renameSync(join(project.cwd, project.changelog().at(-1) ?? ''), join(project.cwd, merged));
  await project.ok('migrate', '--url', db.url);

  const { migrate } = openKnex(db, sourceOf(project));
  await migrate.latest();
  const name = basename(merged, '.yaml');
  await expect(migrate.down()).rejects.toThrow(`the database got ${name} after it (roll that back first)`);
  await migrate.down({ name });
  await migrate.down({ name: basename(project.changelog().at(-1) ?? '', '.yaml') });
  expect(await db.query("SELECT name FROM sqlite_schema WHERE name IN ('BIN', 'SHELF')")).toEqual([]);
  expect(await db.query('SELECT ID FROM ITEM')).toEqual([{ ID: 1 }]);
});

test.runIf(postgres.available)('another driver of Knex runs an export', async () => {
  const [db, project] = [await postgres.createDatabase(), await started()];
  const knex = openKnex(db, {});
  // pg-native is not installed. Knex's client for it is the one for pg, under this name.
  knex.client.driverName = 'pgnative';
  const message = await messageOf(knex.migrate.latest(sourceOf(project)));
  expect(message).toContain('for another driver of their engines');
  await follow(project, message, { blanks: { DIR: 'knex' } });
  await knex.migrate.latest({ directory: join(project.cwd, 'knex') });
  expect(await db.query('SELECT * FROM ITEM')).toEqual([]);
});

test('testDatabase is given an object, and a changelog', async () => {
  const project = createProject({ 'migrations/.gitkeep': '' });
  project.declare(item());
  const url = 'sqlite:app.db';
  await expect(testDatabase(url as TestDatabaseOptions)).rejects.toThrow('write { url }');
  await follow(project, await messageOf(testDatabase({ url, cwd: project.cwd })));
  await expectTestDatabase({ url, cwd: project.cwd });
});

test.runIf(mysql.available)('a changelog that reaches another database is tested on SQLite, or migrated', async () => {
  const [db, other] = [await mysql.createDatabase(), await mysql.createDatabase()];
  const project = await started(entity('Item', `wires: [IDENTIFIABLE] schema: "${other.name}"`));
  const message = await messageOf(testDatabase({ cwd: project.cwd, url: db.url }));
  expect(message).toContain('test on SQLite or PostgreSQL');
  await expectTestDatabase({ cwd: project.cwd });
  if (postgres.available) {
    await expectTestDatabase({ cwd: project.cwd, url: (await postgres.createDatabase()).url }, `${other.name}.item`);
  }
  await follow(project, message, { flags: ['--url', db.url] });
  expect(await other.query('SELECT * FROM ITEM')).toEqual([]);
});

test.runIf(postgres.available && hasProgram('pgbouncer'))('testDatabase is given the server, not a proxy', async () => {
  const [db, { cwd }] = [await postgres.createDatabase(), await started()];
  const url = await startPooler(db, 'session', 2, '*');
  await expect(testDatabase({ cwd, url })).rejects.toThrow('give the URL of the server itself');
  await expect(db.query('SELECT * FROM ITEM')).rejects.toThrow('does not exist');
  await expectTestDatabase({ cwd, url: db.url });
});
