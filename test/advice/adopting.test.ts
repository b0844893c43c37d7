import { expect, test } from 'vitest';
import { sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { field } from '../support/proto.js';
import { item } from './protos-support.js';
import { advised, follow } from './support.js';

/** A project with one changelog file, and a database that has its tables and no ledger. */
async function builtByHand(declaration: string) {
  const [project, db] = [createProject(), await sqlite.createDatabase()];
  project.declare(declaration);
  await project.ok('diff', '--write', 'init');
  await db.run((await project.ok('ddl', '--dialect', 'sqlite')).stdout);
  return { project, db, flags: ['--url', db.url] };
}

test('rows that a secondary table lacks are added by the statement in the hint', async () => {
  const { project, db, flags } = await builtByHand(item(field('string a = 1'), field('string b = 2', 'table: "MORE"')));
  await db.run("INSERT INTO ITEM (A) VALUES ('x')");
  const printed = await advised(project, ['baseline', ...flags], 'add them: INSERT INTO');
  await db.run(/INSERT INTO .*/.exec(printed)?.[0] ?? '');
  await project.ok('baseline', ...flags);
});

test('values that the client cannot read are listed by the statement in the hint', async () => {
  const { project, db, flags } = await builtByHand(item(field('int32 a = 1')));
  await db.run("INSERT INTO ITEM (A) VALUES (1), ('many')");
  const printed = await advised(project, ['baseline', ...flags], 'or set them to NULL; to list them: SELECT');
  expect(await db.query(/SELECT \* .*/.exec(printed)?.[0] ?? '')).toMatchObject([{ A: 'many' }]);
  await db.run("UPDATE ITEM SET A = NULL WHERE A = 'many'");
  await project.ok('baseline', ...flags);
});

test('files that leave no trace are recorded with --to', async () => {
  const { project, flags } = await builtByHand(item());
  const changeSet = { id: 'tidy', changes: [{ sql: 'DELETE FROM ITEM' }] };
  project.write('migrations/9_tidy.yaml', JSON.stringify({ databaseChangeLog: [{ changeSet }] }));
  const printed = await advised(project, ['baseline', ...flags], 'if they have, run "hope-db baseline --to 9_tidy"');
  await follow(project, /if they have.*/.exec(printed)?.[0] ?? '', { flags });
  expect((await project.ok('status', ...flags)).stdout).not.toContain('pending');
});

test('a managed database needs the folder of its changelog', async () => {
  const project = createProject();
  const [flags, folder] = [
    ['--url', 'sqlite:app.db'],
    ['--migrations', 'changes'],
  ];
  project.declare(item());
  await project.ok('diff', '--write', 'init', ...folder);
  await project.ok('migrate', ...flags, ...folder);
  await advised(project, ['baseline', ...flags], 'name the folder that has it with --migrations');
  await project.ok('baseline', ...flags, ...folder);
});
