import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { release, valuesOf } from '../migrate/support.js';
import { sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { dbTable, entity, field } from '../support/proto.js';
import { add, change, expectMended, remove } from './edits.js';
import { item } from './protos-support.js';
import { advised, edit, follow } from './support.js';

const title = field('string title = 1', 'length: 20');
const code = (options = ''): string => field('string code = 2', `length: 20 nullable: false ${options}`);

/** A database with one row in ITEM, whose TITLE is "Lamp". */
async function started(...declarations: string[]) {
  const db = await sqlite.createDatabase();
  const project = createProject({ 'hope-db.config.json': JSON.stringify({ url: db.url }) });
  await release(project, 'init', ...declarations);
  await project.ok('migrate');
  await db.run("INSERT INTO ITEM (TITLE) VALUES ('Lamp')");
  /** Migrates, and gives the first column of a query. */
  async function migrated(sql: string) {
    await project.ok('check');
    await project.ok('migrate');
    await project.ok('drift');
    return valuesOf(db, sql);
  }
  return { project, db, migrated };
}

test.each([
  ['did you mean "ITEM.CODE"?', `ITEM.COD${add('E')}={title}`],
  ['did you mean "title"?', `ITEM.CODE={${change('titel', 'title')}}`],
  ['close each parenthesis', `ITEM.CODE=TRIM({title}${add(')')}`],
  ['leave out semicolons', `ITEM.CODE={title}${remove(';')}`],
])('--fill: %s', async (hint, fill) => {
  const { project, migrated } = await started(item(title));
  project.declare(item(title, code()));
  await expectMended(project, `diff --write code --fill ${fill}`, hint);
  expect(await migrated('SELECT CODE FROM ITEM')).toEqual(['Lamp']);
});

test.each([
  ['diff', 'write the changes with'],
  ['diff --write code', 'delete the new file, and write it again with'],
])('%s says: %s --fill', async (line, hint) => {
  const { project, migrated } = await started(item(title));
  project.declare(item(title, code()));
  await advised(project, line.split(' '), `${hint} --fill 'ITEM.CODE=SQL'`);
  for (const path of project.changelog().slice(1)) rmSync(join(project.cwd, path));
  await project.ok('diff', '--write', 'code', '--fill', 'ITEM.CODE={title}');
  expect(await migrated('SELECT CODE FROM ITEM')).toEqual(['Lamp']);
});

test('a --fill that may mean two columns is spelt as advised', async () => {
  const tables = (...fields: string[]): string[] => [
    entity('Item', 'name: "THING" wires: [IDENTIFIABLE]', ...fields),
    entity('Ware', 'name: "ITEM" wires: [IDENTIFIABLE]', title, ...fields),
  ];
  const { project, migrated } = await started(...tables());
  project.declare(...tables(field('int32 size = 2')));
  const printed = await advised(project, ['diff', '--fill', 'item.size=3'], 'or the like');
  const [, column = ''] = /write (\S+) or the like/.exec(printed) ?? [];
  await project.ok('diff', '--write', 'size', '--fill', `${column}=3`);
  expect(await migrated('SELECT SIZE FROM ITEM')).toEqual([column === 'ITEM.SIZE' ? '3' : null]);
});

test('a column is filled while it is plain, and gets its definition in a later file', async () => {
  const { project, migrated } = await started(item(title));
  const write = ['diff', '--write', 'code', '--fill', 'ITEM.CODE={title}'];
  const defined = item(title, code('column_definition: "varchar(20) NOT NULL COLLATE NOCASE"'));
  project.declare(defined);
  await advised(project, write, 'declare it as a plain column first');
  project.declare(item(title, code()));
  await project.ok(...write);
  project.declare(defined);
  await project.ok('diff', '--write', 'defined');
  expect(await migrated("SELECT CODE FROM ITEM WHERE CODE = 'LAMP'")).toEqual(['Lamp']);
});

test('rows are changed in a file of SQL, where there is nothing to fill', async () => {
  const { project, migrated } = await started(item(title));
  await follow(project, await advised(project, ['diff', '--fill', "ITEM.TITLE='Desk'"], 'start a file of SQL'));
  const changeSet = "[{ changeSet: { id: desk, changes: [{ sql: UPDATE ITEM SET TITLE = 'Desk' }] } }]";
  edit(project, project.changelog().at(-1) ?? '', /^databaseChangeLog:.*/m, `databaseChangeLog: ${changeSet}`);
  expect(await migrated('SELECT TITLE FROM ITEM')).toEqual(['Desk']);
});

const keyedBy = (key: 'title' | 'code', ...fields: string[]): string =>
  entity('Item', 'wires: [NONE]', field('string title = 1', `length: 20 id: ${key === 'title'}`), ...fields);
const note = (table = 'table: "MORE"'): string => field('string note = 3', table);
const fillCode = ['--fill', 'ITEM.CODE=LOWER({title})'];

test.each<[hint: string, steps: [declaration: string, ...flags: string[]][]]>([
  [
    'add CODE as an ordinary column and fill it, then make it the key',
    [[keyedBy('title', note(), code()), ...fillCode]],
  ],
  [
    'keep the columns of MORE in ITEM until the key has changed',
    [[keyedBy('title', note(''))], [keyedBy('code', note(''), code('id: true')), ...fillCode]],
  ],
])('a new key beside a secondary table: %s', async (hint, steps) => {
  const { project, db, migrated } = await started(keyedBy('title', note()));
  await db.run("INSERT INTO MORE (TITLE, NOTE) VALUES ('Lamp', 'kept')");
  const wanted = keyedBy('code', note(), code('id: true'));
  project.declare(wanted);
  await advised(project, ['diff', '--write', 'key', ...fillCode], hint);
  for (const [declaration, ...flags] of [...steps, [wanted]]) {
    project.declare(declaration);
    await project.ok('diff', '--write', 'step', ...flags);
  }
  expect(await migrated("SELECT NOTE FROM MORE WHERE CODE = 'lamp'")).toEqual(['kept']);
});

test('a --rename that may mean two tables gets their schema', async () => {
  const inSchema = (message: string, schema: string, name: string): string =>
    entity(message, `schema: "${schema}" name: "${name}" wires: [IDENTIFIABLE]`);
  const project = createProject();
  await release(project, 'init', inSchema('A', 'one', 'ITEM'), inSchema('B', 'two', 'ITEM'));
  project.declare(inSchema('C', 'one', 'THING'), inSchema('B', 'two', 'ITEM').replace('ITEM', 'OTHER'));
  await expectMended(
    project,
    `diff --write next --rename ${add('one.')}ITEM=THING`,
    'add the name of the schema or table',
  );
  expect(project.read(project.changelog().at(-1) ?? '')).not.toContain('dropTable');
  await project.ok('check');
});

const entry = (version: number, sql: string): string => `liquibase: { version: ${version} sql: "${sql}" }`;
const scripted = (entries: string, ...fields: string[]): string =>
  entity('Item', `wires: [IDENTIFIABLE] ${entries}`, title, ...fields);
const indexing = entry(1, 'CREATE INDEX BY_TITLE ON ITEM (TITLE)');

test.each([
  ['put it back as it was, and add a new version', scripted(`${indexing} ${entry(2, 'DROP INDEX BY_TITLE')}`), []],
  [
    'a statement can go once options or a SQL file declare what it made',
    scripted('', dbTable('indexes: { name: "BY_TITLE" keys: "title" }')),
    ['BY_TITLE'],
  ],
])('an entry that made an index is removed: %s', async (hint, after, indexes) => {
  const { project, migrated } = await started(scripted(indexing));
  project.declare(scripted(''));
  await advised(project, ['diff'], hint);
  project.declare(after);
  await project.ok('diff', '--write', 'next');
  expect(await migrated("SELECT name FROM pragma_index_list('ITEM')")).toEqual(indexes);
});

test('a field whose number was used before takes a new one', async () => {
  const { project, migrated } = await started(item(title, field('string old = 2')));
  await release(project, 'drop', item(title));
  await release(project, 'size', item(title, field('int32 size = 2')));
  await advised(project, ['check'], 'take a new number and add "reserved 2;"');
  await release(project, 'number', item(title, 'reserved 2;', field('int32 size = 3')));
  expect((await project.ok('check')).stderr).not.toContain('reserved');
  expect(await migrated('SELECT TITLE FROM ITEM WHERE SIZE IS NULL')).toEqual(['Lamp']);
});
