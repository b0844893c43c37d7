import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { baseline } from '../../src/commands/baseline.js';
import { catalogOf } from '../support/catalog.js';
import { describeEngines, type Engine, type TestDatabase } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { openClient } from './client.js';

const code = field('int64 code = 1', 'id: true');
const title = field('string title = 2', 'length: 20, unique: true');
const item = (...fields: string[]) => entity('Item', 'wires: [NONE]', ...fields);
const itemTable = 'CREATE TABLE ITEM (CODE BIGINT NOT NULL PRIMARY KEY, TITLE VARCHAR(20) UNIQUE)';

async function arrange(engine: Engine, sql: string, ...declarations: string[]) {
  const [project, db] = [createProject(), await engine.createDatabase()];
  project.declare(...declarations);
  await db.run(sql);
  return { project, db };
}

async function expectRefusal(project: Project, db: TestDatabase): Promise<string> {
  const catalog = await catalogOf(db);
  const { code, stderr } = await project.cli('baseline', '--url', db.url);
  expect(code).toBe(1);
  expect(existsSync(join(project.cwd, 'migrations'))).toBe(false);
  expect(await catalogOf(db)).toEqual(catalog);
  await expect(db.query('SELECT * FROM hope_db_ledger')).rejects.toThrow('hope_db_ledger');
  return stderr;
}

describeEngines('baseline', (engine) => {
  test('lists every real difference, and changes nothing', async () => {
    const { project, db } = await arrange(
      engine,
      `CREATE TABLE ITEM (CODE BIGINT NOT NULL PRIMARY KEY, TITLE VARCHAR(10), EXTRA INTEGER, SIZE INTEGER NOT NULL,
        RATE INTEGER DEFAULT (abs(-1)), RAW INTEGER);
      CREATE UNIQUE INDEX by_size ON ITEM (SIZE)`,
      item(
        code,
        title,
        field('int32 size = 3'),
        field('int32 rate = 4'),
        field('bool gone = 5'),
        field('string raw = 6', 'column_definition: "VARCHAR(5)"'),
      ),
      entity('Basket', ''),
    );
    const stderr = await expectRefusal(project, db);
    for (const line of [
      'table BASKET is missing',
      'column ITEM.TITLE: type should be VARCHAR(20), but is VARCHAR(10)',
      'column ITEM.SIZE: nullability should be NULL, but is NOT NULL',
      'column ITEM.RATE: definition should be',
      'column ITEM.RAW: definition should be VARCHAR(5)',
      'column ITEM.GONE is missing',
      'index UK_ITEM_TITLE on ITEM is missing',
      'index by_size on ITEM is not declared',
      'proto/app.proto:',
    ]) {
      expect(stderr).toContain(line);
    }
    expect(stderr).toMatch(/column ITEM.EXTRA is not declared/i);
  });

  test('takes NOT NULL in a comment of a column_definition for a comment', async () => {
    const note = field('string note = 2', 'column_definition: "VARCHAR(5) NULL /* was NOT NULL */"');
    const table = (nullability: string) =>
      `CREATE TABLE ITEM (CODE BIGINT NOT NULL PRIMARY KEY, NOTE VARCHAR(5) ${nullability})`;
    const alike = await arrange(engine, table('NULL'), item(code, note));
    await alike.project.ok('baseline', '--url', alike.db.url);
    const stricter = await arrange(engine, table('NOT NULL'), item(code, note));
    expect(await expectRefusal(stricter.project, stricter.db)).toContain('column ITEM.NOTE: definition should be');
  });

  test('finds the file that each environment has reached', async () => {
    const { project, db: oldest } = await arrange(
      engine,
      `${itemTable}; CREATE INDEX mine ON ITEM (TITLE, CODE)`,
      item(code, title),
    );
    await project.ok('diff', '--write', 'first');
    project.declare(item(code, title), entity('Tag', 'wires: [NONE]', code));
    await project.ok('diff', '--write', 'second');
    project.write(
      'migrations/30000101000000_third.yaml',
      'databaseChangeLog:\n  - changeSet:\n      id: third\n      author: me\n      changes:\n        - sql: { sql: "INSERT INTO TAG VALUES (1)" }\n',
    );
    const newer = await engine.createDatabase();
    await newer.run(`${itemTable}; CREATE TABLE TAG (CODE BIGINT NOT NULL PRIMARY KEY)`);
    const adopt = (db: TestDatabase, to?: string) => baseline({ cwd: project.cwd, url: db.url, to });

    expect(await adopt(oldest)).toMatchObject({
      recorded: [expect.stringMatching(/first/)],
      pending: [expect.stringMatching(/second/), 'third'],
    });
    expect(await adopt(oldest)).toMatchObject({ alreadyManaged: true, recorded: [] });
    await expect(adopt(oldest, 'third')).rejects.toThrow('table TAG is missing');
    await project.ok('migrate', '--url', oldest.url);
    await project.ok('drift', '--url', oldest.url);
    expect(await oldest.query('SELECT * FROM TAG')).toHaveLength(1);

    expect(await adopt(newer)).toMatchObject({
      pending: ['third'],
      warnings: expect.arrayContaining([expect.objectContaining({ hint: expect.stringContaining('--to') })]),
    });
    expect(await adopt(newer, 'third')).toMatchObject({ recorded: ['third'], pending: [] });
    await project.ok('migrate', '--url', newer.url);
    expect(await newer.query('SELECT * FROM TAG')).toHaveLength(0);
  });

  test('starts a counter above the keys that are there', async () => {
    const counted = field('int64 code = 1', 'id: true, generated_value: { strategy: TABLE }');
    const { project, db } = await arrange(
      engine,
      `${itemTable}; INSERT INTO ITEM VALUES (41, 'lamp')`,
      item(counted, title),
    );
    await project.ok('baseline', '--url', db.url);
    const client = await openClient(project, db);
    expect(await client.item.create({ title: 'desk' }).finally(() => client.close())).toEqual({
      code: 42n,
      title: 'desk',
    });
  });

  test('refuses a secondary table that lacks rows', async () => {
    const { project, db } = await arrange(
      engine,
      `${itemTable}; INSERT INTO ITEM VALUES (1, 'lamp');
      CREATE TABLE DETAIL (CODE BIGINT NOT NULL PRIMARY KEY, SIZE INTEGER, FOREIGN KEY (CODE) REFERENCES ITEM (CODE) ON DELETE CASCADE)`,
      item(code, title, field('int32 size = 3', 'table: "DETAIL"')),
    );
    const stderr = await expectRefusal(project, db);
    expect(stderr).toContain('secondary table DETAIL has no row for 1 of the rows of ITEM');
    await db.run((/INSERT .*/.exec(stderr)?.[0] ?? '').replaceAll('`', '"'));
    await project.ok('baseline', '--url', db.url);
  });

  test('accepts another letter case', async () => {
    const { project, db } = await arrange(
      engine,
      `CREATE TABLE "Item" ("Code" BIGINT NOT NULL PRIMARY KEY, "Title" VARCHAR(20) UNIQUE); INSERT INTO "Item" VALUES (1, 'lamp')`,
      item(code, title),
    );
    const declare = (options: string) => project.declare(item(code, field('string title = 2', options)));
    declare('length: 20, unique: true');
    await project.ok('baseline', '--url', db.url);
    const client = await openClient(project, db);
    try {
      expect(await client.item.create({ code: 2, title: 'desk' })).toEqual({ code: 2n, title: 'desk' });
      expect(await client.item.update(1, { title: 'bulb' })).toEqual({ code: 1n, title: 'bulb' });
      expect(await client.$kysely.selectFrom('item').selectAll().where('code', '=', 1n).execute()).toEqual([
        { code: 1n, title: 'bulb' },
      ]);
    } finally {
      await client.close();
    }

    declare('length: 10, nullable: false');
    await project.ok('diff', '--write', 'shorter');
    await project.ok('migrate', '--url', db.url);
    await project.ok('drift', '--url', db.url);
    await db.run(`INSERT INTO "Item" VALUES (3, 'desk')`);
  });
});

test('baseline does not create a database file', async () => {
  const project = createProject();
  project.declare(item(code));
  expect((await project.cli('baseline', '--url', 'sqlite:typo.db')).code).toBe(1);
  expect(existsSync(join(project.cwd, 'typo.db'))).toBe(false);
});
