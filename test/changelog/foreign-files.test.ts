import { expect, test } from 'vitest';
import { item, release } from '../migrate/support.js';
import { sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';

async function start(files: Record<string, string | Uint8Array>) {
  const project = createProject();
  await release(project, 'init', item());
  for (const [path, content] of Object.entries(files)) project.write(path, content);
  return project;
}

const fileOf = (change: string) =>
  `databaseChangeLog:\n  - changeSet:\n      id: a\n      changes:\n        - ${change}\n`;

test('files in other formats get a warning', async () => {
  const names = ['a.sql', 'b.XML', 'c.yaml.txt', 'old/d.json'].map((name) => `migrations/${name}`);
  const project = await start(Object.fromEntries([...names, 'migrations/README.md'].map((name) => [name, ''])));
  const { url } = await sqlite.createDatabase();
  await project.ok('migrate', '--url', url);
  for (const command of [['check'], ['migrate', '--url', url], ['export', '--format', 'knex', '--out', 'out']]) {
    const { stdout, stderr } = await project.ok(...command);
    expect(stdout + stderr).toContain(`${names.join(', ')} are ignored`);
  }
});

test('a changelog file in a code page is told to be saved as UTF-8, whatever "encoding" says', async () => {
  const [before = '', after = ''] = fileOf("sql: UPDATE ITEM SET TITLE = '商品'").split('商品');
  const gbk = Buffer.concat([Buffer.from(before), Buffer.from('c9ccc6b7', 'hex'), Buffer.from(after)]);
  const project = await start({ 'hope-db.config.json': '{ "encoding": "gbk" }', 'migrations/9.yaml': gbk });
  const { code, stdout, stderr } = await project.cli('check');
  expect(code).toBe(3);
  expect(stdout + stderr).toContain('migrations/9.yaml:5:');
  expect(stdout + stderr).toContain('save it as UTF-8: the "encoding" setting does not apply');
  project.write('migrations/9.yaml', `${before}商品${after}`);
  await project.ok('check');
});

test.each([
  ['addColumn: { tableName: ITEM, columns: [{ column: { name: A, type: int } }] }', 'edit the proto'],
  ['createTable: { tableName: T, columns: [{ column: { name: A, type: int } }] }', 'edit the proto'],
  ['dropColumn: { tableName: ITEM, columnName: TITLE }', 'edit the proto'],
  ['createIndex: { tableName: ITEM, indexName: I, columns: [{ column: { name: TITLE } }] }', 'edit the proto'],
  ['modifyDataType: { tableName: ITEM, columnName: TITLE, newDataType: clob }', 'edit the proto'],
  ['sqlFile: { path: a.sql }', 'write its SQL in a "sql" change'],
])("Liquibase's %s is named as such", async (change, hint) => {
  const { code, stdout, stderr } = await (await start({ 'migrations/9.yaml': fileOf(change) })).cli('check');
  expect(code).toBe(3);
  expect(stdout + stderr).toContain(`this is Liquibase's "${change.split(':')[0]}"`);
  expect(stdout + stderr).toContain(hint);
});

test('a no-break space from a web page is named', async () => {
  const project = await start({
    'migrations/9.yaml': fileOf('sql: SELECT 1').replace('changes:\n', 'author:\u00a0mei\n      changes:\n'),
  });
  const { stdout, stderr } = await project.cli('check');
  expect(stdout + stderr).toContain('no-break or full-width space in line 4');
});
