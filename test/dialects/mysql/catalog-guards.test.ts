import { describe, expect, onTestFinished, test } from 'vitest';
import { engineAt, mysql, type TestDatabase } from '../../support/engines.js';
import { createProject } from '../../support/project.js';
import { entity, field } from '../../support/proto.js';
import { canStart, startMariadb, startMysql } from '../../support/servers.js';
import { item } from './support.js';

const title = (options = '') => field('string title = 1', options);
const key = field('int64 id = 3', 'id: true generated_value: { strategy: SEQUENCE generator: "ITEM_SEQ" }');
const note = field('string note = 2');

async function migrated(db: TestDatabase, first: string) {
  const project = createProject();
  let changes = 0;
  async function migrate(declaration: string) {
    project.declare(declaration);
    await project.ok('diff', '--write', `change${changes++}`, '--allow-destructive');
    return project.cli('migrate', '--url', db.url);
  }
  expect(await migrate(first)).toMatchObject({ code: 0 });
  return { project, migrate };
}

const refused = (message: string) => ({ code: 1, stderr: expect.stringContaining(message) });

describe.each([
  ['mysql', startMysql],
  ['mariadb', startMariadb],
] as const)('with lower_case_table_names on %s', (name, start) => {
  test.skipIf(!canStart(name))("a column that a user's view reads is not dropped", async () => {
    const server = await start(['--lower-case-table-names=1']);
    onTestFinished(() => server.stop());
    const db = await engineAt(name, server.url).createDatabase();
    const { project, migrate } = await migrated(db, item(key, title(), note));
    await project.ok('drift', '--url', db.url);
    await db.run('CREATE VIEW Plain AS SELECT TITLE FROM ITEM; CREATE VIEW Aliased AS SELECT It.TITLE FROM ITEM It');

    const result = await migrate(item(key, note));
    expect(result).toMatchObject(refused('view plain reads ITEM.TITLE, which is dropped'));
    expect(result).toMatchObject(refused('view aliased reads ITEM.TITLE, which is dropped'));
    expect(await db.query('SELECT * FROM Plain')).toEqual([]);
  });
});

// MariaDB has neither functional indexes nor generated primary keys.
describe.skipIf(!mysql.available)('on mysql', () => {
  const definitionIn = async (db: TestDatabase) => (await db.query('SHOW CREATE TABLE ITEM'))[0]?.['Create Table'];

  test.each([
    ['renamed', item(title('name: "NAME"'), note)],
    ['renamed', item(title('name: "Title"'), note)],
    ['dropped', item(note)],
  ])('a column under a functional index is not %s', async (change, after) => {
    const db = await mysql.createDatabase();
    const { project, migrate } = await migrated(db, item(title(), note));
    await db.run('CREATE INDEX mine ON ITEM ((LOWER(TITLE)))');
    const before = await definitionIn(db);
    expect(await migrate(after)).toMatchObject(refused(`index mine of ITEM uses TITLE, which is ${change}`));
    expect(await definitionIn(db)).toBe(before);

    await db.run('DROP INDEX mine ON ITEM');
    await project.ok('migrate', '--url', db.url);
  });

  test('a functional index does not lose its plain part', async () => {
    const db = await mysql.createDatabase();
    const { migrate } = await migrated(db, item(title(), note));
    await db.run('CREATE UNIQUE INDEX mine ON ITEM (NOTE, (LOWER(TITLE)))');
    expect(await migrate(item(title()))).toMatchObject(refused('index mine of ITEM uses NOTE, which is dropped'));
  });

  test('a CHECK goes with its only column', async () => {
    const db = await mysql.createDatabase();
    const { migrate } = await migrated(db, item(title(`column_definition: "varchar(9) CHECK (TITLE <> '')"`), note));
    expect(await migrate(item(note))).toMatchObject({ code: 0 });
    expect(await definitionIn(db)).not.toContain('TITLE');
  });

  test('pull copies a functional index', async () => {
    const [project, db, copy] = [createProject(), await mysql.createDatabase(), await mysql.createDatabase()];
    await db.run(`CREATE TABLE ITEM (ID INT PRIMARY KEY, A VARCHAR(9), UNIQUE mine ((CONCAT(A, 'é')) DESC, A(2)))
      CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin ROW_FORMAT = DYNAMIC`);
    await project.ok('pull', '--out', 'proto', '--url', db.url);
    await project.ok('diff', '--write', 'init');
    await project.ok('migrate', '--url', copy.url);
    expect(await definitionIn(copy)).toBe(await definitionIn(db));
  });

  test('a primary key that the server generated is no drift, and one that a user added is', async () => {
    const [project, db] = [createProject(), await mysql.createDatabase()];
    project.declare(entity('Item', 'wires: [NONE]', field('int32 size = 1')));
    await db.run('SET sql_generate_invisible_primary_key = ON; CREATE TABLE ITEM (SIZE INT)');
    expect(await definitionIn(db)).toContain('my_row_id');
    await project.ok('baseline', '--url', db.url);
    expect(JSON.parse((await project.ok('drift', '--json', '--url', db.url)).stdout)).toMatchObject({
      drift: [],
      accepted: [],
    });

    await db.run('ALTER TABLE ITEM ALTER my_row_id SET VISIBLE');
    expect((await project.cli('drift', '--url', db.url)).stdout).toContain('primary key should be unset');
  });
});
