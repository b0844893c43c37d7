import { rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { dump, load } from 'js-yaml';
import { expect, onTestFinished, test, vi } from 'vitest';
import { branchFrom, commit, git, record, reportOf, rulesIn, writeSql } from '../review/support.js';
import { sqlite } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { dbField, entity, field } from '../support/proto.js';
import { findProgram } from '../support/servers.js';
import { add, broken, change, mended } from './edits.js';
import { item, shelf } from './protos-support.js';
import { advised, edit } from './support.js';

const review = ['review', '--base', 'main', '--dialect', 'postgres'];
const [a, b] = [field('string a = 1'), field('string b = 2')];
const wired = (wires: string, ...fields: string[]) => entity('Item', `wires: [IDENTIFIABLE${wires}]`, a, ...fields);
const rules = async (project: Project) => rulesIn(await reportOf(project, 'postgres'));
const newest = (project: Project): string => project.changelog().at(-1) ?? '';
const deleteNewest = (project: Project): void => rmSync(join(project.cwd, newest(project)));

/** A branch, and a database that is at its base and has one row of ITEM. */
async function deployed(declarations: string[], value = 'kept') {
  const [db, project] = [await sqlite.createDatabase(), await branchFrom(declarations)];
  await project.ok('migrate', '--url', db.url);
  await db.query('INSERT INTO ITEM (A) VALUES (?)', [value]);
  async function expectDeploys(row: object = { A: value }): Promise<void> {
    await project.ok('migrate', '--url', db.url);
    expect(await db.query('SELECT * FROM ITEM')).toMatchObject([row]);
  }
  return { db, project, expectDeploys };
}

const states = (name: string, ...fields: string[]) => [
  `enum State { ${name} = 0; }`,
  item(field('State a = 1', 'enum_type: STRING'), ...fields),
];
const onShelf = (options: string) => [item(a, dbField('Shelf shelf = 3', options)), shelf()];

test.each<[hint: string, rule: string, base: string[], branch: string[]]>([
  [
    'add the computed column under another name',
    'data-loss',
    [item(a, b)],
    [item(a, add(b), dbField(`string ${change('b = 2', 'c = 3')}`, 'computed: { sql: "{a}" }'))],
  ],
  ['Keep the old name or code', 'enum-rewrite', states('kept'), states(change('LIVE', 'kept'), b)],
  ['put the wire back', 'wire-removed', [wired(', DELETABLE')], [wired(add(', DELETABLE'), b)]],
  [
    'put it back',
    'guard-removed',
    [item(field('string a = 1', 'unique: true'))],
    [item(field('string a = 1', add('unique: true')), b)],
  ],
  ['use RESTRICT', 'cascade-added', onShelf(''), onShelf(`on_delete: ${change('CASCADE', 'RESTRICT')}`)],
])('%s', async (hint, rule, base, branch) => {
  const { project, expectDeploys } = await deployed(base);
  await record(project, 'change', branch.map(broken));
  // A second file would undo the change only after the first has made it.
  const { advice } = (await reportOf(project, 'postgres')).findings.find((each) => each.rule === rule) ?? {};
  expect(advice).toMatch(new RegExp(`${hint}.*delete the changelog file and write it again`));
  project.declare(...branch.map(mended));
  deleteNewest(project);
  await project.ok('diff', '--write', 'change');
  expect(await rules(project)).not.toContain(rule);
  await expectDeploys();
});

test('rows get their tenant by --fill', async () => {
  const { project, expectDeploys } = await deployed([wired('')]);
  await record(project, 'tenants', [wired(', TENANTABLE')]);
  await advised(project, review, 'delete the changelog file and write it again with --fill TABLE.COLUMN=SQL');
  deleteNewest(project);
  await project.ok('diff', '--write', 'tenants', '--fill', 'ITEM.TENANT_ID=7');
  await advised(project, review, 'Check that 7 gives each row its own tenant');
  await expectDeploys({ A: 'kept', TENANT_ID: 7 });
});

test('rows that would stop the migration are corrected first', async () => {
  const { db, project, expectDeploys } = await deployed([item(a)], 'too long');
  await record(project, 'shorter', [item(field('string a = 1', 'length: 3'))]);
  await advised(project, review, 'Correct such rows first');
  await db.run("UPDATE ITEM SET A = 'too'");
  await expectDeploys({ A: 'too' });
});

test('a slow change gets a file of its own', async () => {
  const n = field('int32 n = 1');
  const doubled = shelf(n, dbField('int32 twice = 2', 'computed: { sql: "{n} * 2" }'));
  const project = await branchFrom([item(a), shelf(n)]);
  const blocked = async () =>
    (await reportOf(project, 'postgres')).findings.flatMap(({ rule, table }) =>
      rule === 'blocks-reads' ? table?.name : [],
    );
  await record(project, 'both', [item(a, b), doubled]);
  await advised(project, review, 'give the slow change a changelog file of its own');
  expect(await blocked()).toContain('ITEM');
  deleteNewest(project);
  await record(project, 'quick', [item(a, b), shelf(n)]);
  await record(project, 'slow', [item(a, b), doubled]);
  expect(await blocked()).toEqual(['SHELF']);
});

const [shout, hush] = ['UPDATE ITEM SET A = upper(A)', 'UPDATE ITEM SET A = lower(A)'];
test.each<[string, (project: Project) => unknown]>([
  ['a hand-written file', (project) => writeSql(project, { changes: [{ sql: shout }] })],
  [
    'a liquibase entry',
    (project) =>
      record(project, 'shout', [
        entity('Item', `wires: [IDENTIFIABLE] liquibase: { version: 1 sql: ["${shout}"] }`, a, b),
      ]),
  ],
])('%s is given a rollback', async (_, write) => {
  const { db, project, expectDeploys } = await deployed([item(a)]);
  await write(project);
  await advised(project, review, 'Give the changeset a "rollback"');
  const file = load(project.read(newest(project))) as { databaseChangeLog: { changeSet: object }[] };
  Object.assign(file.databaseChangeLog.at(-1)?.changeSet ?? {}, { rollback: hush });
  project.write(newest(project), dump(file));
  expect(await rules(project)).not.toContain('no-rollback');
  await expectDeploys({ A: 'KEPT' });
  await project.ok('rollback', '--url', db.url);
  expect(await db.query('SELECT * FROM ITEM')).toEqual([{ ID: 1, A: 'kept' }]);
});

test('an edited file is restored, and the change goes in a new one', async () => {
  const { project, expectDeploys } = await deployed([item(a)]);
  project.declare(item(field('string a = 1', 'length: 300')));
  edit(project, newest(project), 'VARCHAR(255)', 'VARCHAR(300)');
  await advised(project, review, 'Restore the file, and make the change in a new one');
  git(project.cwd, 'restore', '--source=main', 'migrations');
  await project.ok('diff', '--write', 'wider');
  await project.ok(...review);
  await expectDeploys();
});

test("only the base's files are squashed", async () => {
  const { db, project, expectDeploys } = await deployed([item(a)]);
  await record(project, 'shelf', [item(a), shelf()]);
  commit(project.cwd);
  git(project.cwd, 'branch', '-f', 'main');
  await project.ok('migrate', '--url', db.url);
  const lastOfBase = basename(newest(project), '.yaml');
  await record(project, 'b', [item(a, b), shelf()]);
  commit(project.cwd);

  await project.ok('squash');
  await advised(project, review, 'Delete the squashed file, restore the old ones, and squash only those of the base');
  deleteNewest(project);
  git(project.cwd, 'restore', 'migrations');
  await project.ok('squash', '--to', lastOfBase);
  await project.ok(...review);
  await expectDeploys({ A: 'kept', B: null });
});

test.each(['--depth=1 --no-single-branch', '--depth=1', '--single-branch'])(
  'a clone with %s fetches its base',
  async (flags) => {
    const [origin, clone] = [await branchFrom([item(a)]), createProject()];
    await record(origin, 'b', [item(a, b)]);
    commit(origin.cwd);
    git(clone.cwd, 'clone', '-q', ...flags.split(' '), pathToFileURL(origin.cwd).href, '.');
    const printed = await advised(clone, ['review', '--base', 'origin/main'], '"git fetch');
    for (const [, line = ''] of printed.matchAll(/"git ([^"]+)"/g))
      git(clone.cwd, ...line.replaceAll("'", '').split(' '));
    expect((await clone.ok('review', '--base', 'origin/main')).stdout).toContain('column B');
    await advised(clone, ['review', '--base', 'main'], 'name it as in "origin/main"');
  },
);

test("git's folder is put in PATH", async () => {
  const [project, folder] = [await branchFrom([item(a)]), dirname(findProgram('git') ?? '')];
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('PATH', project.cwd);
  await advised(project, review, 'put the full path of its folder in PATH');
  vi.stubEnv('PATH', folder);
  await project.ok(...review);
});
