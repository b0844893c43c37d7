import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { expect, onTestFinished, test } from 'vitest';
import { loadExportSupport } from '../../dialects/registry.js';
import { describeEngines, mysqlFamily } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { openHistory, sqlFile, stemsOf } from './history.js';

const exporting = (format: string, out = 'out') => ['export', '--format', format, '--out', out];
const own = (id: string) => sqlFile(id, [`CREATE TABLE ${id} (n INTEGER)`], [`DROP TABLE ${id}`]);
const contents = (project: Project, out: string) =>
  readdirSync(join(project.cwd, out)).map((name) => [name, project.read(`${out}/${name}`)]);

async function history(): Promise<Project> {
  const project = await openHistory();
  onTestFinished(project.remove);
  return project;
}

test('an export made file by file equals one made at once', async () => {
  const project = await history();
  await project.ok(...exporting('liquibase', 'whole'));
  const growing = createProject();
  for (const path of project.changelog()) {
    growing.write(path, project.read(path));
    await growing.ok(...exporting('liquibase'));
  }
  expect(contents(growing, 'out')).toEqual(contents(project, 'whole'));
  expect((await growing.ok(...exporting('liquibase'))).stdout).toContain('up to date');
});

test("Liquibase gets its own change types where they are faithful, and SQL for MySQL's columns", async () => {
  const project = await history();
  await project.ok(...exporting('liquibase'));
  function tagsFor(stem: string | undefined, dbms: string): string[] {
    const xml = project.read(`out/${stem}.xml`);
    expect(XMLValidator.validate(xml)).toBe(true);
    const { changeSet } = new XMLParser({ ignoreAttributes: false }).parse(xml).databaseChangeLog;
    return Object.keys(changeSet.find((one: Record<string, string>) => one['@_dbms']?.split(',').includes(dbms)));
  }
  const [init, , reshape] = stemsOf(project);
  for (const dbms of ['postgresql', 'h2', 'oracle', 'mssql']) {
    expect(tagsFor(init, dbms)).toEqual(expect.arrayContaining(['createTable', 'addForeignKeyConstraint', 'rollback']));
    expect(tagsFor(reshape, dbms)).toEqual(expect.arrayContaining(['renameTable', 'renameColumn', 'createIndex']));
  }
  expect(tagsFor(reshape, 'mariadb')).toContain('renameTable');
  expect(tagsFor(reshape, 'mariadb')).not.toContain('modifyDataType');
});

test('a file that is there stays, also when an earlier one is merged in', async () => {
  const project = createProject({ 'migrations/1_a.yaml': own('a'), 'migrations/3_c.yaml': own('c') });
  await project.ok(...exporting('liquibase'));
  const older = `${project.read('out/3_c.xml')}<!-- as another version wrote it -->\n`;
  project.write('out/3_c.xml', older);
  project.write('migrations/2_b.yaml', own('b'));

  const { stdout, stderr } = await project.ok(...exporting('liquibase'), '--json');
  expect(JSON.parse(stdout).written).toEqual(['out/2_b.xml', 'out/master.xml']);
  expect(stderr).toContain('2_b sorts before 3_c');
  expect(project.read('out/3_c.xml')).toBe(older);
  expect(project.read('out/master.xml').match(/\d_\w\.xml/g)).toEqual(['1_a.xml', '2_b.xml', '3_c.xml']);

  rmSync(join(project.cwd, 'migrations/3_c.yaml'));
  expect((await project.ok(...exporting('liquibase'))).stderr).toContain('out/3_c.xml is no part of this export');
});

test.for([
  ['an edited changelog file', 'migrations/1_a.yaml', own('other'), 'has changed since it was exported'],
  ["a file of the user's", 'out/2_b.cjs', '// mine', 'out/2_b.cjs was not exported by hope-db'],
  ["another format's file", 'out/2_b.cjs', '// Exported by hope-db for kysely.', 'for kysely, not knex'],
])('%s stops the export before it writes', async ([, path = '', text = '', message]) => {
  const project = createProject({ 'migrations/1_a.yaml': own('a') });
  await project.ok(...exporting('knex'));
  for (const id of ['0_z', '2_b']) project.write(`migrations/${id}.yaml`, own(`t${id}`));
  project.write(path, text);
  const before = contents(project, 'out');
  expect(await project.cli(...exporting('knex'))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message ?? ''),
  });
  expect(contents(project, 'out')).toEqual(before);
});

test('what one engine cannot build is a warning, and an error for that engine alone', async () => {
  const project = createProject();
  project.declare(entity('Item', 'wires: [IDENTIFIABLE]', field('string title = 1', 'length: 2000, unique: true')));
  await project.ok('diff', '--write', 'init');
  expect(await project.cli(...exporting('knex'), '--dialect', 'mariadb')).toMatchObject({ code: 1 });
  expect(existsSync(join(project.cwd, 'out'))).toBe(false);
  const { stderr } = await project.ok(...exporting('knex'));
  expect(stderr).toMatch(/will fail on MariaDB.*3,?072/);
  expect(stderr).not.toContain('PostgreSQL');
});

test('there must be a changelog, and for sql a dialect', async () => {
  const project = createProject();
  expect(await project.cli(...exporting('knex'))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no changelog'),
  });
  expect(await project.cli(...exporting('sql'))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--dialect'),
  });
});

describeEngines(
  "MySQL's guard",
  (engine) => {
    test('passes no rows, and stops at some with their number', async () => {
      const [db, { guard }] = [await engine.createDatabase(), await loadExportSupport('mysql')];
      const message = ['PRICE: ', ' do not fit DECIMAL(5,2)'];
      await db.run(guard({ count: 'SELECT 0', message }));
      await expect(db.run(guard({ count: 'SELECT 3', message }))).rejects.toThrow('PRICE: 3 do not fit DECIMAL(5;2)');
    });
  },
  mysqlFamily,
);
