import { describe, expect, test } from 'vitest';
import { item, valuesOf, writeSql } from '../migrate/support.js';
import { describeEngines, mysql } from '../support/engines.js';
import { entity, field } from '../support/proto.js';
import { type Stage, stageOn, twoItems, withItems } from './stage.js';
import { edit, follow } from './support.js';

const title = field('string title = 1', 'length: 20');
const named = (message: string, table: string) => entity(message, `name: "${table}", wires: [IDENTIFIABLE]`, title);
const bill = named('Bill', 'BILL');
const note = field('string note = 2');
const forgetWhatWasMade = `UPDATE hope_db_ledger SET notes = '{"views":[],"made":[]}'`;

function billingBeside({ db }: Stage): Stage {
  const billing = stageOn(db);
  billing.configure({ ledger: 'billing' });
  return billing;
}

describe("another ledger's table", () => {
  test.each([
    ['give yours another name', [bill, named('Item', 'BILLED_ITEM')]],
    ['or leave it out, and write this file again', [bill]],
  ])('%s', async (hint, declarations) => {
    const shop = await withItems();
    const billing = billingBeside(shop);
    await billing.release('init', bill, item());
    await billing.advised('migrate', hint);
    billing.remove(billing.newest());
    await billing.release('init', ...declarations);
    await billing.ok('migrate');
    for (const service of [shop, billing]) await service.expectWell();
  });

  test('is left out of the protos for baseline', async () => {
    const shop = await withItems();
    const billing = billingBeside(shop);
    billing.project.declare(bill);
    await shop.db.run((await billing.project.ok('ddl', '--dialect', 'sqlite')).stdout);
    billing.project.declare(bill, item());
    await billing.advised('baseline', 'leave it out of these protos');
    billing.project.declare(bill);
    await billing.ok('baseline');
    for (const service of [shop, billing]) await service.expectWell();
  });

  test.each(['run "hope-db baseline --to', 'or else rename it'])('that only may be its own: %s', async (hint) => {
    const other = await withItems(undefined, item(), bill);
    await other.db.run(forgetWhatWasMade);
    const billing = billingBeside(other);
    await billing.release('bills', bill);
    const printed = await billing.advised('migrate', hint);
    if (hint.includes('baseline')) await billing.follow(printed);
    else await billing.db.run('ALTER TABLE BILL RENAME TO OLD_BILL');
    await billing.ok('migrate');
    await billing.expectWell();
  });
});

describe('a table that is in the way', () => {
  test.each([
    ['rename or drop it', 'ALTER TABLE BILL RENAME TO OLD_BILL'],
    ['rename or drop it', 'DROP TABLE BILL'],
    ['or make it as the changeset would', 'ALTER TABLE BILL ADD TITLE VARCHAR(20)'],
  ])('%s: %s', async (hint, remedy) => {
    const stage = await withItems();
    await stage.db.run('CREATE TABLE BILL (ID INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT)');
    await stage.release('bill', item(), bill);
    const printed = await stage.advised('migrate', hint);
    await stage.db.run(remedy);
    await stage.follow(printed);
    await stage.expectWell();
  });

  test('a database that was built otherwise is adopted with baseline', async () => {
    const stage = await withItems();
    await stage.db.run('DROP TABLE hope_db_ledger; DROP TABLE hope_db_plan; CREATE INDEX mine ON ITEM (TITLE)');
    await stage.advised('migrate', 'a database that was built otherwise is adopted with baseline');
    await stage.ok('baseline');
    await stage.expectWell();
  });

  test('of a rename is renamed', async () => {
    const stage = await withItems();
    await stage.db.run('CREATE TABLE ARTICLE (N INTEGER)');
    await stage.release('rename', named('Item', 'ARTICLE'));
    await stage.advised('migrate', 'rename what is in the way');
    await stage.db.run('ALTER TABLE ARTICLE RENAME TO OLD_ARTICLE');
    await stage.ok('migrate');
    await stage.expectWell('ARTICLE');
  });

  test('of a rename that was made by hand is adopted', async () => {
    const stage = await withItems();
    await stage.db.run('ALTER TABLE ITEM RENAME TO ARTICLE');
    await stage.release('rename', named('Item', 'ARTICLE'));
    await stage.follow(await stage.advised('migrate', 'were made by hand, run "hope-db baseline --to'));
    await stage.expectWell('ARTICLE');
  });

  test('of a rename, in a database with no ledger, is adopted', async () => {
    const stage = await withItems();
    await stage.release('rename', named('Item', 'ARTICLE'));
    await stage.db.run('DROP TABLE hope_db_ledger; DROP TABLE hope_db_plan; ALTER TABLE ITEM RENAME TO ARTICLE');
    await stage.follow(await stage.advised('migrate', 'adopt the database with "hope-db baseline"'));
    await stage.expectWell('ARTICLE');
  });
});

test('a changelog stays in the ledger that has it', async () => {
  const stage = await withItems();
  stage.configure({ ledger: 'shop' });
  await stage.advised('migrate', 'to leave them, set "ledger" to "default"');
  stage.configure({ ledger: 'default' });
  await stage.ok('migrate');
  await stage.expectWell();
});

test('a damaged row of the ledger is restored', async () => {
  const stage = await withItems();
  await stage.db.run("CREATE TABLE backup AS SELECT * FROM hope_db_ledger; UPDATE hope_db_ledger SET notes = '{'");
  await stage.advised('migrate', 'restore the row from a backup');
  await stage.db.run('REPLACE INTO hope_db_ledger SELECT * FROM backup');
  await stage.ok('migrate');
  await stage.expectWell();
});

test('a reset drops the tables of a lost file once that is restored', async () => {
  const stage = await withItems();
  const name = await stage.release('bill', item(), bill);
  await stage.ok('migrate');
  await stage.db.run(`INSERT INTO BILL (TITLE) VALUES ('old'); ${forgetWhatWasMade}`);
  const [path, text] = [stage.newest(), stage.project.read(stage.newest())];
  stage.remove(path);
  await stage.advised('reset', `restore the file ${name} first`);
  stage.project.write(path, text);
  await stage.ok('reset', '--allow-destructive');
  expect(await stage.values('SELECT TITLE FROM BILL')).toEqual([]);
});

describe('after a squash', () => {
  async function squashed() {
    const stage = await withItems();
    const middle = await stage.release('note', item(note));
    await stage.release('bill', item(note), bill);
    await stage.ok('migrate');
    await stage.project.ok('squash');
    return { ...stage, middle };
  }

  test('--to names the squashed changeset', async () => {
    const stage = await squashed();
    await stage.release('no_bill', item(note));
    const printed = await stage.advised(`migrate --to ${stage.middle}`, /pass --to \d+/);
    await stage.ok('migrate', '--to', /pass --to (\S+)/.exec(printed)?.[1] ?? '');
    expect(await stage.values('SELECT COUNT(*) FROM BILL')).toEqual(['0']);
    await stage.ok('migrate');
    await stage.expectWell();
  });

  test('a new file takes the place of a rollback', async () => {
    const stage = await squashed();
    const printed = await stage.advised('rollback', 'make the change that you want in a new file');
    stage.project.declare(item(note));
    await follow(stage.project, printed, { flags: ['--allow-destructive'] });
    await stage.ok('migrate');
    await expect(stage.values('SELECT * FROM BILL')).rejects.toThrow('no such table');
    await stage.expectWell();
  });
});

describe.runIf(mysql.available)('a half-done changeset', () => {
  const [first, last] = ['CREATE TABLE ONE (N INT)', "UPDATE ITEM SET TITLE = 'lamp' WHERE ID = 1"];

  async function halfDone(): Promise<Stage> {
    const stage = await withItems(mysql);
    writeSql(stage.project, 'old', { id: 'old', sql: [`${first}; SELECT nonsense`], rollback: ['DROP TABLE ONE'] });
    await stage.advised('migrate', 'The steps before this one stand');
    return stage;
  }

  test('that was written anew gets the old names', async () => {
    const stage = await halfDone();
    stage.remove(stage.newest());
    const sql = [`${first}; ${last}`];
    writeSql(stage.project, 'new', { id: 'new', sql });
    await stage.advised('migrate', 'give the new file and its changeset the old names');
    stage.remove(stage.newest());
    writeSql(stage.project, 'old', { id: 'old', sql });
    await stage.ok('migrate');
    await stage.expectWell();
  });

  test('has its plan restored, loses what has not run, and is rolled back', async () => {
    const stage = await halfDone();
    await stage.db.run('CREATE TABLE backup AS SELECT * FROM hope_db_plan; DELETE FROM hope_db_plan');
    await stage.advised('migrate', 'restore that table from a backup');
    await stage.db.run('INSERT INTO hope_db_plan SELECT * FROM backup');

    const printed = await stage.advised('rollback', 'after removing from it what has not run');
    edit(stage.project, stage.newest(), '; SELECT nonsense', '');
    await stage.follow(printed);
    await stage.expectWell();
    await stage.ok('rollback');
    expect(await stage.values("SHOW TABLES LIKE 'ONE'")).toEqual([]);
  });

  test('of another service is finished first', async () => {
    const shop = await withItems(mysql, item(), bill);
    await shop.release('swap', named('Item', 'BILL'), named('Bill', 'ITEM'));
    await shop.interrupt((steps) => steps === 2);
    const billing = billingBeside(shop);
    await billing.release('init', named('Tax', 'TAX'));
    await billing.advised('migrate', 'let the service that keeps that ledger finish it first');
    for (const service of [shop, billing]) {
      await service.ok('migrate');
      await service.expectWell('BILL');
    }
  });
});

describeEngines('move-ledger --targets', (engine) => {
  test('moves the rows in each database that has them, and goes on past one that refuses', async () => {
    const shop = await withItems(engine);
    const [second, empty] = [await engine.createDatabase(), await engine.createDatabase()];
    const { project, db } = shop;
    const fleet = ['--targets', 'targets.txt'];
    project.write('targets.txt', `${db.url} name=first\n${second.url} name=second\n${empty.url} name=empty\n`);
    await project.ok('migrate', '--url', second.url);
    await second.run(twoItems);
    const billing = stageOn(second);
    const bills = await billing.release('bills', bill);
    await billing.ok('migrate');
    const items = await shop.values('SELECT id FROM hope_db_ledger');

    shop.configure({ ledger: 'shop' });
    await db.run("UPDATE hope_db_ledger SET state = 'lost'");
    const partly = await project.cli('move-ledger', ...fleet, '--concurrency', '1');
    expect(partly.code).not.toBe(0);
    expect(partly.stdout + partly.stderr).toContain('is not as hope-db wrote it');
    expect(partly.stdout).toMatch(/moved +second +1 changeset/);
    expect(await valuesOf(second, 'SELECT id FROM hope_db_ledger')).toEqual([bills]);

    await db.run("UPDATE hope_db_ledger SET state = 'applied'");
    const { stdout } = await project.ok('move-ledger', ...fleet);
    expect(stdout).toMatch(/moved +first +1 changeset/);
    expect(stdout).toMatch(/up to date +second/);
    for (const each of [db, second]) {
      expect(await valuesOf(each, 'SELECT id FROM hope_db_ledger_shop')).toEqual(items);
    }
    await expect(empty.query('SELECT * FROM hope_db_ledger_shop')).rejects.toThrow();
    await project.ok('migrate', ...fleet);
    for (const service of [shop, billing]) await service.expectWell();
  });
});
