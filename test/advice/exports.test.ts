import { cpSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sqlFile } from '../export/history.js';
import { knexTool, kyselyTool } from '../export/tools.js';
import { release, valuesOf } from '../migrate/support.js';
import { longHistory, squashedCopy } from '../squash/history.js';
import { sqlite } from '../support/engines.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { field } from '../support/proto.js';
import { change, expectMended } from './edits.js';
import { item } from './protos-support.js';
import { advised } from './support.js';

const exporting = (format: string, out = 'out') => ['export', '--format', format, '--out', out];
const making = (table: string): string =>
  sqlFile(table, [`CREATE TABLE ${table} (n INTEGER)`], [`DROP TABLE ${table}`]);

test('an export that a merged file outdates is made again', async () => {
  const [project, db] = [createProject(), await sqlite.createDatabase()];
  await release(project, 'init', item(field('string a = 1')));
  const theirs = `migrations/${await release(project, 'add', item(field('string a = 1'), field('string b = 2')))}.yaml`;
  const text = project.read(theirs);
  rmSync(join(project.cwd, theirs));
  const ours = await release(project, 'require', item(field('string a = 1', 'nullable: false')));
  await project.ok(...exporting('knex'));
  project.write(theirs, text);

  await advised(
    project,
    exporting('knex'),
    `if the export of ${ours} has not run anywhere, delete it and export again`,
  );
  rmSync(join(project.cwd, `out/${ours}.cjs`));
  expect((await project.ok(...exporting('knex'))).stderr).not.toContain('warning');
  await (await knexTool(db, join(project.cwd, 'out'))).latest();
  expect(await db.query('SELECT A, B FROM ITEM')).toEqual([]);
});

test('a merged file runs once the tool allows migrations out of order', async () => {
  const [project, db] = [createProject({ 'migrations/2_b.yaml': making('b') }), await sqlite.createDatabase()];
  const out = join(project.cwd, 'out');
  symlinkSync(join(repositoryRoot, 'node_modules'), join(project.cwd, 'node_modules'));
  await project.ok(...exporting('kysely'));
  const strict = await kyselyTool(db, out);
  await strict.latest();
  project.write('migrations/1_a.yaml', making('a'));
  await advised(project, exporting('kysely'), 'your tool must allow migrations out of order');
  await expect(strict.latest()).rejects.toThrow('corrupted migrations');
  await (await kyselyTool(db, out, { allowUnorderedMigrations: true })).latest();
  expect(await valuesOf(db, 'SELECT COUNT(*) FROM a, b')).toEqual(['0']);
});

test.each(['restore its changelog file', 'delete it if it has not run anywhere'])(
  'a stray export: %s',
  async (hint) => {
    const project = createProject({ 'migrations/1_a.yaml': making('a'), 'migrations/2_b.yaml': making('b') });
    await project.ok(...exporting('knex'));
    rmSync(join(project.cwd, 'migrations/2_b.yaml'));
    await advised(project, exporting('knex'), hint);
    if (hint.startsWith('restore')) project.write('migrations/2_b.yaml', making('b'));
    else rmSync(join(project.cwd, 'out/2_b.cjs'));
    expect((await project.ok(...exporting('knex'))).stderr).not.toContain('warning');
  },
);

test('a changelog file that is called master is renamed, and its database goes on', async () => {
  const project = createProject({ 'migrations/master.yaml': making('a') });
  const migrate = ['migrate', '--url', 'sqlite:app.db'];
  await project.ok(...migrate);
  await advised(project, exporting('liquibase'), 'rename that file');
  renameSync(join(project.cwd, 'migrations/master.yaml'), join(project.cwd, 'migrations/first.yaml'));
  await project.ok(...exporting('liquibase'));
  expect(project.read('out/master.xml')).toContain('first.xml');
  expect(await project.ok(...migrate)).toMatchObject({ stdout: expect.stringMatching(/^Nothing to do/), stderr: '' });
});

test('after a squash, the export goes to the folder that has the old files, or to one made from before', async () => {
  const old = await longHistory();
  const project = await squashedCopy(old);
  await advised(project, exporting('knex'), 'make that folder from the commit before the squash');
  await old.ok(...exporting('knex'));
  cpSync(join(old.cwd, 'out'), join(project.cwd, 'out'), { recursive: true });
  await expectMended(
    project,
    `export --format knex --out ${change('new', 'out')}`,
    'export into the folder that has them',
  );
});
