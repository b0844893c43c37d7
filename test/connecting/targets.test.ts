import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { item, release, valuesOf } from '../migrate/support.js';
import { postgres } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { freePort } from '../support/servers.js';

async function start(files: Parameters<typeof createProject>[0] = {}) {
  const project = createProject(files);
  await release(project, 'init', item());
  return project;
}

test.each([
  [`DATABASE_URL=postgres://me:\${PASSWORD}@127.0.0.1:PORT/shop`, 'refers to another variable'],
  [`DATABASE_URL=\${OTHER_URL}`, 'refers to another variable'],
  ['DATABASE_URL=mongodb://127.0.0.1:PORT/shop', 'names no engine'],
  ['DATABASE_URL=sqlite:app.db # caf\xe9', 'encoding'],
])('%s in .env stops only the commands that need the URL', async (line, words) => {
  const project = await start({
    '.env': Buffer.from(line.replace('PORT', String(await freePort())), 'latin1'),
    'hope-db.config.json': '{ "url": "sqlite:other.db" }',
  });
  for (const command of ['diff', 'check', 'generate --out out', 'init']) await project.ok(...command.split(' '));
  const { code, stderr } = await project.cli('migrate');
  expect([code > 0, stderr]).toEqual([true, expect.stringContaining(words)]);
  expect(readdirSync(project.cwd).filter((name) => name.includes('.db'))).toEqual([]);
  await project.ok('migrate', '--url', 'sqlite:app.db');
});

test('a URL in .env that refers to a variable still tells the engine', async () => {
  const project = await start({ '.env': `DATABASE_URL=mysql://me:\${PASSWORD}@127.0.0.1:${await freePort()}/shop` });
  expect((await project.ok('ddl')).stdout).toBe((await project.ok('ddl', '--dialect', 'mysql')).stdout);
});

test.each([
  [" schema='north'", 'would become part of the name'],
  [' schema=“north”', 'would become part of the name'],
  [' schema="north', 'would become part of the name'],
  [' schema=north, name=n', 'only spaces separate'],
  [' schema=north;', 'only spaces separate'],
  [' name=n,schema=north', 'only spaces separate'],
  [', schema=north', 'only spaces separate'],
])('a targets line that ends in %s is refused', async (rest, words) => {
  const project = await start({ 'fleet.txt': `# Tenants\npostgres://me@127.0.0.1:${await freePort()}/shop${rest}` });
  const { code, stdout, stderr } = await project.cli('migrate', '--targets', 'fleet.txt');
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(new RegExp(`${words}.*\n +fleet.txt:2:1`));
});

test.skipIf(!postgres.available)('between double quotes, a schema in a targets file may hold anything', async () => {
  const db = await postgres.createDatabase();
  const written = ['"north"', '"a, b"', '"shop #1" # a remark', "o'brien name=a,b"];
  const project = await start({ 'fleet.txt': written.map((schema) => `${db.url} schema=${schema}`).join('\n') });
  await project.ok('migrate', '--targets', 'fleet.txt');
  const schemas = await valuesOf(db, "SELECT schemaname FROM pg_tables WHERE tablename = 'item' ORDER BY 1");
  expect(schemas).toEqual(['a, b', 'north', "o'brien", 'shop #1']);
});

test.each(['rollback', 'rollback --dry-run', 'drift --accept-views'])(
  '%s on a mistyped SQLite path fails, and leaves no file',
  async (line) => {
    const project = await start();
    const before = readdirSync(project.cwd);
    const { code, stderr } = await project.cli(...line.split(' '), '--url', 'sqlite:typo.db');
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining('typo.db: there is no such file') });
    expect(readdirSync(project.cwd)).toEqual(before);
  },
);

test.each(['drift', 'migrate'])('%s fails for a SQLite path in a missing folder', async (command) => {
  const project = await start({ 'fleet.txt': 'sqlite:tenatns/a.db' });
  expect((await project.cli(command, '--url', 'sqlite:tenatns/a.db')).code).toBe(1);
  const { code, stdout } = await project.cli(command, '--targets', 'fleet.txt');
  expect({ code, stdout }).toEqual({ code: 1, stdout: expect.stringMatching(/^unreachable .* no such folder/) });
});

test('drift says for which targets it compared nothing', async () => {
  const project = await start({ 'fleet.txt': 'sqlite:a.db\nsqlite:b.db\nsqlite:c.db' });
  await project.ok('migrate', '--url', 'sqlite:a.db');
  const { stderr } = await project.ok('drift', '--targets', 'fleet.txt');
  expect(stderr).toMatch(/nothing was compared\n +for sqlite:b.db and 1 other\n/);
});
