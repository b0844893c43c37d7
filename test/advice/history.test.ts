import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sqlFile } from '../export/history.js';
import { item, release, statesOf, valuesOf } from '../migrate/support.js';
import { expectSettled, longHistory, squashedCopy, stemsOf } from '../squash/history.js';
import { mysql, sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { advised, edit, follow } from './support.js';

const making = (table: string): string =>
  sqlFile(table, [`CREATE TABLE ${table} (n INTEGER)`], [`DROP TABLE ${table}`]);

test('old files that came back beside their squash are deleted', async () => {
  const [old, db] = [await longHistory(), await sqlite.createDatabase()];
  await old.ok('migrate', '--url', db.url);
  const project = await squashedCopy(old);
  cpSync(old.cwd, project.cwd, { recursive: true });
  const printed = await advised(project, ['check'], 'delete migrations/');
  for (const [, path = ''] of printed.matchAll(/delete (\S+)/g)) rmSync(join(project.cwd, path));
  await project.ok('check');
  await expectSettled(project, db);
});

test('a file that would sort before the squash is squashed too', async () => {
  const db = await sqlite.createDatabase();
  const project = createProject({
    'migrations/1.yaml': making('a'),
    'migrations/1_b.yaml': making('b'),
    'migrations/1_c.yaml': making('c'),
  });
  await project.ok('migrate', '--url', db.url);
  await follow(project, await advised(project, ['squash', '--to', '1_b'], 'squash that too'));
  expect(stemsOf(project)).toEqual(['1_squashed_3']);
  await expectSettled(project, db);
});

test('status sends a database that is partway to the commit before the squash', async () => {
  const [old, db] = [await longHistory(), await sqlite.createDatabase()];
  const flags = ['--url', db.url];
  await old.ok('migrate', '--to', stemsOf(old)[1] ?? '', ...flags);
  const project = await squashedCopy(old);
  await follow(old, await advised(project, ['status', ...flags], 'Check out the last commit'), { flags });
  await expectSettled(project, db);
});

test('status has an edited changeset put back', async () => {
  const [project, db] = [createProject({ 'migrations/1.yaml': making('a') }), await sqlite.createDatabase()];
  await project.ok('migrate', '--url', db.url);
  edit(project, 'migrations/1.yaml', 'INTEGER', 'TEXT');
  await advised(project, ['status', '--url', db.url], 'Put the edited changesets back');
  edit(project, 'migrations/1.yaml', 'TEXT', 'INTEGER');
  await expectSettled(project, db);
});

test('of two ledgers that have the changelog, the config names one', async () => {
  const [project, db] = [
    createProject({ 'hope-db.config.json': '{ "ledger": "shop" }' }),
    await sqlite.createDatabase(),
  ];
  const flags = ['--url', db.url];
  await release(project, 'init', item());
  await project.ok('migrate', ...flags);
  await db.run('CREATE TABLE hope_db_ledger_backup AS SELECT * FROM hope_db_ledger_shop');
  edit(project, 'hope-db.config.json', 'shop', 'store');
  const printed = await advised(project, ['move-ledger', ...flags], 'set "ledger" to the one that has');
  edit(project, 'hope-db.config.json', 'store', 'shop');
  await follow(project, printed, { flags });
  await expectSettled(project, db);
});

const halting = (statements: 'changes' | 'rollback'): string =>
  statements === 'changes'
    ? sqlFile('one', ['CREATE TABLE one (a INT)', 'INSERT INTO two VALUES (1)'], ['DROP TABLE one'])
    : sqlFile('one', ['CREATE TABLE one (a INT)'], ['DROP TABLE one', 'DROP TABLE two']);

test.skipIf(!mysql.available).each([
  ['move-ledger --ledger shop', 'finish it with "hope-db migrate --ledger default"', 'changes'],
  ['move-ledger --ledger shop', 'finish it with "hope-db rollback --ledger default"', 'rollback'],
  ['status', 'Run "hope-db rollback" to finish the rollback', 'rollback'],
  ['drift', 'let "hope-db rollback" finish it', 'rollback'],
] as const)('%s says: %s', async (line, hint, failing) => {
  const [project, db] = [createProject({ 'migrations/1.yaml': halting(failing) }), await mysql.createDatabase()];
  const flags = ['--url', db.url];
  await project.cli('migrate', ...flags);
  if (failing === 'rollback') await project.cli('rollback', ...flags);
  const printed = await advised(project, [...line.split(' '), ...flags], hint);
  await db.run('CREATE TABLE two (a INT)');
  await follow(project, printed, { flags });
  await project.ok(...line.split(' '), ...flags);
});

test.skipIf(!mysql.available)("another service's half-done changeset is finished there before a move", async () => {
  const [ours, theirs] = [createProject({ 'migrations/1.yaml': making('a') }), createProject()];
  const db = await mysql.createDatabase();
  const flags = ['--url', db.url];
  const move = ['move-ledger', '--ledger', 'shop', ...flags];
  theirs.write('migrations/2.yaml', halting('changes'));
  await ours.ok('migrate', ...flags);
  await theirs.cli('migrate', '--ledger', 'shop', ...flags);
  const printed = await advised(ours, move, 'in the service whose changelog has it');
  await db.run('CREATE TABLE two (a INT)');
  await follow(theirs, printed, { flags });
  await ours.ok(...move);
  expect(await valuesOf(db, 'SELECT id FROM hope_db_ledger_shop ORDER BY id')).toEqual(['a', 'one']);
});

test.each([
  ['an empty folder', 'dev init --url sqlite:app.db'],
  ['protos', 'dev init --url sqlite:app.db'],
  ['protos and their tables', 'baseline --url URL'],
])('init with %s is followed by %s', async (found, line) => {
  const project = createProject();
  const db = await sqlite.createDatabase();
  if (found.includes('protos')) project.declare(item());
  if (found.includes('tables'))
    await db.run('CREATE TABLE ITEM (ID INTEGER PRIMARY KEY AUTOINCREMENT, TITLE VARCHAR(20))');
  await advised(project, ['init'], `hope-db ${line}`);
  const args = line.split(' ').map((word) => (word === 'URL' ? db.url : word));
  await project.ok(...args);
  expect(await statesOf(project, args.at(-1) ?? '')).toEqual(['applied']);
});

test('pull is followed by baseline, and a second pull by diff', async () => {
  const [project, db] = [createProject(), await sqlite.createDatabase()];
  const flags = ['--url', db.url];
  await db.run('CREATE TABLE a (id INTEGER PRIMARY KEY)');
  await advised(project, ['pull', '--out', 'proto', ...flags], '"hope-db baseline" adopts this database');
  await project.ok('baseline', ...flags);
  await advised(project, ['pull', '--out', 'again', ...flags], 'If it is adopted already, run "hope-db diff"');
  await project.ok('diff', '--proto', 'again', '--exit-code');
});
