import { describe, expect, test } from 'vitest';
import { item } from '../migrate/support.js';
import { writeFiles } from '../sql-files/support.js';
import { type Engine, mariadb, postgres, sqlite } from '../support/engines.js';
import { entity, field } from '../support/proto.js';
import { type Stage, stageOn, twoItems } from './stage.js';
import { edit } from './support.js';

const title = field('string title = 1', 'length: 20');
const wired = (wires: string, ...fields: string[]) =>
  entity('Item', `wires: [IDENTIFIABLE, ${wires}]`, title, ...fields);

/** A database that has the tables of a proto, two rows and no ledger. */
async function builtByHand(engine: Engine, declaration: string, settings = {}): Promise<Stage> {
  const stage = stageOn(await engine.createDatabase());
  stage.configure(settings);
  stage.project.declare(declaration);
  await stage.db.run((await stage.project.ok('ddl', '--dialect', engine.name)).stdout);
  return stage;
}

async function withRows(engine: Engine = sqlite, declaration = item()): Promise<Stage> {
  const stage = await builtByHand(engine, declaration);
  await stage.db.run(twoItems);
  return stage;
}

async function expectAdopted(stage: Stage, table?: string): Promise<void> {
  await stage.ok('baseline');
  await stage.expectWell(table);
}

describe('baseline', () => {
  const addNote = 'ALTER TABLE ITEM ADD NOTE VARCHAR(20)';

  test.each<[hint: string, declaration: string, sql?: string]>([
    ['declare it in the proto', item(field('string note = 2', 'length: 20'))],
    [
      'or in a liquibase entry',
      entity('Item', `wires: [IDENTIFIABLE] liquibase: { version: 1 sql: "${addNote}" }`, title),
    ],
    ['or drop it', item(), 'ALTER TABLE ITEM DROP NOTE'],
  ])('%s', async (hint, declaration, sql = '') => {
    const stage = await withRows();
    await stage.db.run(addNote);
    await stage.advised('baseline', hint);
    stage.project.declare(declaration);
    await stage.db.run(sql);
    await expectAdopted(stage);
  });

  for (const [engine, definition] of [
    [sqlite, 'TEXT GENERATED ALWAYS AS (upper(TITLE))'],
    [postgres, 'inet'],
    [mariadb, "SET('a', 'b')"],
  ] as const) {
    test.runIf(engine.available)(`takes the column_definition that it spells out (${engine.name})`, async () => {
      const stage = await withRows(engine);
      await stage.db.run(`ALTER TABLE ITEM ADD NOTE ${definition}`);
      stage.project.declare(item(field('string note = 2', 'type: CLOB')));
      const printed = await stage.advised('baseline', 'write column_definition: "');
      stage.project.declare(item(field('string note = 2', `type: CLOB, ${/column_definition: ".*"/.exec(printed)}`)));
      await expectAdopted(stage);
    });
  }

  test('takes values once the statement in the hint has rewritten them', async () => {
    const stage = await withRows(sqlite, item(field('string seen = 2', 'type: TIMESTAMP, unique: true')));
    await stage.db.run("UPDATE ITEM SET SEEN = CASE ID WHEN 1 THEN 1893456000 ELSE '2031-01-01T02:00:00+02:00' END");
    const printed = await stage.advised('baseline', 'rewrite them: UPDATE');
    for (const [sql] of printed.matchAll(/UPDATE .*/g)) await stage.db.run(sql);
    await expectAdopted(stage);
    expect(await stage.values('SELECT datetime(SEEN) FROM ITEM ORDER BY ID')).toEqual([
      '2030-01-01 00:00:00',
      '2031-01-01 00:00:00',
    ]);
  });

  test.each(['create it again from the file', 'or give the file the text that'])('%s', async (hint) => {
    const stage = await withRows();
    const [path, view] = ['sql/titles.sqlite.sql', 'CREATE VIEW titles AS SELECT TITLE FROM ITEM'];
    await stage.db.run(`${view} WHERE ID > 1`);
    writeFiles(stage.project, 'sqlite', { titles: view });
    const printed = await stage.advised('baseline', hint);
    if (hint.startsWith('create')) await stage.db.run(`DROP VIEW titles; ${stage.project.read(`proto/${path}`)}`);
    else {
      await stage.follow(printed, { DIR: 'pulled' });
      stage.project.write(`proto/${path}`, stage.project.read(`pulled/${path}`));
    }
    await expectAdopted(stage);
  });
});

describe.runIf(postgres.available)('letter case', () => {
  test('one of two tables that could be meant is renamed', async () => {
    const stage = await withRows(postgres);
    await stage.db.run('ALTER TABLE item RENAME TO "Item"; CREATE TABLE "iTem" (n int)');
    await stage.advised('baseline', /could be .*rename one of them in the database/s);
    await stage.db.run('ALTER TABLE "iTem" RENAME TO other');
    await expectAdopted(stage, '"Item"');
  });

  test('the key of a secondary table is renamed', async () => {
    const stage = await builtByHand(postgres, item(field('string note = 2', 'table: "MORE"')));
    await stage.db.run(`${twoItems}; INSERT INTO more (id) VALUES (1), (2); ALTER TABLE more RENAME id TO "Id"`);
    await stage.advised('baseline', /key of its primary table.*rename one of them in the database/s);
    await stage.db.run('ALTER TABLE more RENAME "Id" TO id');
    await expectAdopted(stage);
  });

  test('a schema is written as the database spells it', async () => {
    const inSchema = (name: string, option: string) => entity(name, `wires: [IDENTIFIABLE], ${option}`, title);
    const bill = inSchema('Bill', 'schema: "Shop"');
    const stage = await builtByHand(postgres, bill + inSchema('Item', 'schema: "Shop"'));
    await stage.db.run(twoItems.replace('ITEM', '"Shop".item'));
    stage.project.declare(bill, inSchema('Item', 'schema: "shop"'));
    await stage.advised('baseline', 'write schema: "Shop" in its table option');
    stage.project.declare(bill, inSchema('Item', 'schema: "Shop"'));
    await expectAdopted(stage, '"Shop".item');
  });

  test('baseline keeps the capitals that pull warns of', async () => {
    const stage = await withRows(postgres);
    await stage.db.run('ALTER TABLE item RENAME TO "ITEM"');
    stage.remove('proto');
    await stage.follow(await stage.advised('pull --out proto', '"hope-db baseline" keeps the spelling'));
    await stage.expectWell('"ITEM"');
  });
});

describe('pull', () => {
  const unique = field('string code = 2', 'length: 20, unique: true');

  test.runIf(postgres.available)('set "rowLevelSecurity" to match', async () => {
    const stage = await builtByHand(postgres, wired('TENANTABLE'), { rowLevelSecurity: true });
    await stage.db.run("INSERT INTO item (id, title, tenant_id) VALUES (1, 'lamp', 1), (2, 'desk', 2)");
    stage.configure({});
    stage.remove('proto');
    await stage.advised('pull --out proto', 'set "rowLevelSecurity" to match');
    stage.configure({ rowLevelSecurity: true });
    await expectAdopted(stage);
  });

  test('set "uniqueAmongLive", delete the pulled files, and pull again', async () => {
    const stage = await builtByHand(sqlite, wired('DELETABLE', unique), { uniqueAmongLive: true });
    await stage.db.run(twoItems);
    stage.configure({});
    stage.remove('proto');
    await stage.advised('pull --out proto', 'set "uniqueAmongLive", delete the pulled files, and pull again');
    stage.configure({ uniqueAmongLive: true });
    stage.remove('proto');
    expect((await stage.ok('pull', '--out', 'proto')).stderr).not.toContain('warning');
    await expectAdopted(stage);
  });

  test('add it to "wires" if it is meant', async () => {
    const stage = await builtByHand(sqlite, wired('TENANTABLE'));
    await stage.db.run(`ALTER TABLE ITEM ADD NOTE TEXT;
      INSERT INTO ITEM (ID, TITLE, TENANT_ID) VALUES (1, 'lamp', 1), (2, 'desk', 2)`);
    stage.remove('proto');
    await stage.advised('pull --out proto', 'add it to "wires" if it is meant');
    edit(stage.project, 'proto/item.proto', 'IDENTIFIABLE', 'IDENTIFIABLE, TENANTABLE');
    await expectAdopted(stage);
    expect(await stage.values("SELECT name FROM pragma_table_info('ITEM')")).toEqual([
      'ID',
      'TITLE',
      'TENANT_ID',
      'NOTE',
    ]);
  });
});
