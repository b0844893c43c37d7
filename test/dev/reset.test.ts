import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { advised, follow } from '../advice/support.js';
import { item, statesOf, valuesOf } from '../migrate/support.js';
import { describeEngines, sqlite } from '../support/engines.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { developOn } from './support.js';

const reset = ['reset', '--allow-destructive'];
const refersTo = (name: string, number: number) =>
  `${field(`int64 other_id = ${number}`)}
${dbTable(`foreign_keys: { fields: ["other_id"] entity: "${name}" }`)}`;
const colour = 'enum Colour { RED = 0; BLUE = 1; }';
const tag = entity(
  'Tag',
  'wires: [IDENTIFIABLE]',
  refersTo('Item', 1),
  dbField('Colour colour = 2', 'native_enum: "colour"', 'enum_type: STRING'),
);

describeEngines('reset', (engine) => {
  const fileDialect = engine.family;

  test("lists, refuses a user's dependents, and drops only what its ledger manages", async () => {
    const { project, db, expectInStep } = await developOn(engine);
    project.declare(item(refersTo('Tag', 2)), tag, colour);
    project.write(`proto/sql/titles.${fileDialect}.sql`, 'CREATE VIEW TITLES AS SELECT TITLE FROM ITEM');
    await project.ok('dev');
    await db.run("INSERT INTO ITEM (ID, TITLE) VALUES (1, 'mine')");
    const other = createProject({ 'hope-db.config.json': JSON.stringify({ url: db.url, ledger: 'billing' }) });
    other.declare(entity('Bill', 'wires: [IDENTIFIABLE]', field('string title = 1')));
    await other.ok('dev');
    await db.run("INSERT INTO BILL (ID, TITLE) VALUES (1, 'theirs')");

    const listed = await advised(project, ['reset'], 'pass --allow-destructive');
    expect(
      listed
        .toUpperCase()
        .match(/DROP \w+ \w+/g)
        ?.sort(),
    ).toEqual(['DROP TABLE ITEM', 'DROP TABLE TAG', 'DROP VIEW TITLES']);
    await db.run('CREATE VIEW REPORT AS SELECT TITLE FROM ITEM');
    await db.run('CREATE TABLE NOTES (ITEM_ID BIGINT, FOREIGN KEY (ITEM_ID) REFERENCES ITEM (ID))');
    await advised(project, reset, /view REPORT reads ITEM\s+table NOTES has a foreign key to ITEM/i);
    expect(await valuesOf(db, 'SELECT TITLE FROM REPORT')).toEqual(['mine']);

    await db.run('DROP VIEW REPORT');
    await db.run('DROP TABLE NOTES');
    await db.run('CREATE TABLE NOTES (N INTEGER)');
    await db.run('INSERT INTO NOTES VALUES (7)');
    await project.ok(...reset, '--seed', '--rows', '3');
    const titles = await valuesOf(db, 'SELECT TITLE FROM TITLES');
    expect(titles).toHaveLength(3);
    expect(titles).not.toContain('mine');
    expect(await valuesOf(db, 'SELECT N FROM NOTES')).toEqual(['7']);
    expect(await valuesOf(db, 'SELECT TITLE FROM BILL')).toEqual(['theirs']);
    expect(await statesOf(other, db.url)).toEqual(['applied']);
    await expectInStep();
  });

  test('drops what lost and half-applied changesets made', async () => {
    const { project, db, newest, expectInStep } = await developOn(engine);
    project.declare(item());
    await project.ok('dev');
    const all = [item(refersTo('Tag', 2)), tag, colour];
    project.declare(...all);
    project.write(`proto/sql/titles.${fileDialect}.sql`, 'CREATE VIEW TITLES AS SELECT TITLE FROM ITEM');
    await project.ok('dev', 'lost');
    const lost = newest();
    const shelf = entity('Shelf', 'wires: [IDENTIFIABLE]', refersTo('Tag', 1));
    project.declare(...all, shelf);
    project.write(`proto/sql/broken.${fileDialect}.sql`, 'CREATE VIEW BROKEN AS SELECT no_such_column FROM ITEM');
    await advised(project, ['dev', 'broken'], 'no_such_column');
    if (engine.family === 'mysql') expect(await statesOf(project, db.url)).toContain('half-applied');
    for (const path of [newest(), lost, `proto/sql/broken.${fileDialect}.sql`]) rmSync(join(project.cwd, path));

    await project.ok(...reset);
    for (const name of ['TAG', 'SHELF', 'TITLES']) {
      await expect(db.query(`SELECT * FROM ${name}`)).rejects.toThrow(/exist|no such/);
    }
    await project.ok('dev', 'again');
    await expectInStep();
  });

  test('rebuilds the shop, with its views', async () => {
    const db = await engine.createDatabase();
    const project = createProject({ 'hope-db.config.json': JSON.stringify({ url: db.url }) });
    cpSync(join(repositoryRoot, 'fixtures/shop/proto'), join(project.cwd, 'proto'), { recursive: true });
    await project.ok('dev');
    await project.ok(...reset, '--seed');
    const { dropped } = JSON.parse((await project.ok(...reset, '--json')).stdout);
    expect(dropped).toContainEqual(expect.stringMatching(/^view /));
    await project.ok('drift');
  });
});

test.skipIf(!sqlite.available)('a changelog that cannot run stops a reset before it drops anything', async () => {
  const { project, db, newest } = await developOn(sqlite);
  project.declare(item());
  await project.ok('dev');
  await db.run("INSERT INTO ITEM (ID, TITLE) VALUES (1, 'a')");
  project.write(
    'migrations/29990101000000_twice.yaml',
    project
      .read(newest())
      .replace(/id: \w+/, 'id: twice')
      .replace(/parents: .*\n/, ''),
  );
  await advised(project, reset, 'there is already a table ITEM');
  expect(await valuesOf(db, 'SELECT TITLE FROM ITEM')).toEqual(['a']);
});

test.skipIf(!sqlite.available)('a squashed file is not redone, and a reset drops what the old files made', async () => {
  const { project, commit, expectInStep } = await developOn(sqlite);
  project.declare(item());
  await project.ok('dev');
  project.declare(item(), tag, colour);
  await project.ok('dev');
  commit();
  await project.ok('squash');
  await advised(project, ['dev', '--redo'], /squashed|is committed/);
  for (let round = 0; round < 2; round++) {
    const { dropped, warnings } = JSON.parse((await project.ok(...reset, '--json')).stdout);
    expect([dropped, warnings]).toEqual([['table ITEM', 'table TAG'], []]);
  }
  await expectInStep();
});

describeEngines('reset beside another service', (engine) => {
  const bill = entity('Bill', 'wires: [IDENTIFIABLE]', field('string title = 1'));

  test('names its tables while they share a ledger, and leaves them once they do not', async () => {
    const { project, db } = await developOn(engine);
    const other = createProject({ 'hope-db.config.json': JSON.stringify({ url: db.url }) });
    other.declare(bill);
    await other.ok('dev', 'bills');
    await db.run("INSERT INTO BILL (ID, TITLE) VALUES (1, 'theirs')");
    project.declare(item());
    await project.ok('dev');

    const printed = await advised(project, ['reset'], 'a reset drops what it made too: BILL');
    await follow(project, printed, { flags: ['--ledger', 'items'] });
    await advised(project, reset, 'this changelog is recorded in the ledger "items"');
    await project.ok(...reset, '--ledger', 'items');
    expect(await valuesOf(db, 'SELECT TITLE FROM BILL')).toEqual(['theirs']);
  });

  test('leaves a table that another ledger has made under a name that was once its own', async () => {
    const { project, db, newest } = await developOn(engine);
    project.declare(item());
    await project.ok('dev');
    const other = createProject({ 'hope-db.config.json': JSON.stringify({ url: db.url, ledger: 'billing' }) });
    other.declare(bill);
    project.declare(item(), bill);
    await project.ok('dev', 'bills');
    rmSync(join(project.cwd, newest()));
    await db.run('DROP TABLE BILL');
    await other.ok('dev');
    await db.run("INSERT INTO BILL (ID, TITLE) VALUES (1, 'theirs')");

    expect((await project.ok(...reset)).stderr).toContain('BILL stays: it belongs to the ledger "billing"');
    expect(await valuesOf(db, 'SELECT TITLE FROM BILL')).toEqual(['theirs']);
  });
});
