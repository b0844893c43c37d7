import { expect, test } from 'vitest';
import { type Engine, mysqlFamily, postgres, sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { dbTable, field } from '../support/proto.js';
import { item } from './protos-support.js';
import { advised, follow } from './support.js';

/** `migrate` meets what `sql` made, and goes through after `remedy`: SQL, or the statement that the hint spells out. */
type Row = readonly [hint: string, after: string, sql: readonly string[], remedy: string | RegExp];

const [a, b] = [field('string a = 1', 'length: 20'), field('string b = 2', 'length: 20')];
const withoutB = item(a);
const longerB = item(a, field('string b = 2', 'length: 40'));
const view = 'CREATE VIEW mine AS SELECT B FROM ITEM';

async function meeting(engine: Engine, after: string, sql: readonly string[]) {
  const [project, db] = [createProject(), await engine.createDatabase()];
  const flags = ['--url', db.url];
  project.declare(item(a, b));
  await project.ok('diff', '--write', 'init');
  await project.ok('migrate', ...flags);
  for (const statement of sql) await db.run(statement);
  project.declare(after);
  await project.ok('diff', '--write', 'change', '--allow-destructive');
  return { project, db, flags };
}

function testRows(engine: Engine, rows: readonly Row[]): void {
  for (const [hint, after, sql, remedy] of rows) {
    test.skipIf(!engine.available)(`${hint}, after ${sql.at(-1)} (${engine.name})`, async () => {
      const { project, db, flags } = await meeting(engine, after, sql);
      const printed = await advised(project, ['migrate', ...flags], hint);
      await db.run(typeof remedy === 'string' ? remedy : (remedy.exec(printed)?.[0] ?? ''));
      await project.ok('migrate', ...flags);
      expect((await project.ok('status', ...flags)).stdout).not.toContain('pending');
    });
  }
}

testRows(sqlite, [
  [
    'correct the rows',
    item(a, b, dbTable('checks: { sql: "{a} <> \'x\'" }')),
    ["INSERT INTO ITEM (A) VALUES ('x')"],
    "UPDATE ITEM SET A = 'y'",
  ],
  ['remove the cause', withoutB, [view], 'DROP VIEW mine'],
  ['drop or change it first', withoutB, ['CREATE INDEX mine ON ITEM (A, B)'], 'DROP INDEX mine'],
  [
    'drop it, or make it as the changeset would',
    item(a, b, field('string c = 3')),
    ['ALTER TABLE ITEM ADD C BLOB'],
    'ALTER TABLE ITEM DROP C',
  ],
]);

const dropFirst = 'drop it before this change';

testRows(postgres, [
  [dropFirst, withoutB, [view], 'DROP VIEW mine'],
  [dropFirst, longerB, ['CREATE MATERIALIZED VIEW mine AS SELECT b FROM item'], 'DROP MATERIALIZED VIEW mine'],
  [dropFirst, withoutB, ['CREATE INDEX mine ON item (a, b)'], 'DROP INDEX mine'],
  [dropFirst, longerB, ['ALTER TABLE item ADD mine text GENERATED ALWAYS AS (b) STORED'], 'ALTER TABLE item DROP mine'],
  [
    'REPLICA IDENTITY FULL before this change',
    withoutB,
    [
      'ALTER TABLE item ALTER b SET NOT NULL',
      'CREATE UNIQUE INDEX mine ON item (b)',
      'ALTER TABLE item REPLICA IDENTITY USING INDEX mine',
    ],
    /ALTER TABLE \S+ REPLICA IDENTITY FULL/,
  ],
]);

for (const engine of mysqlFamily) {
  testRows(engine, [['drop it, migrate, and make it again', withoutB, [view], 'DROP VIEW mine']]);
}

test('a rollback discards values once it is allowed to', async () => {
  const { project, db, flags } = await meeting(sqlite, item(a, b, field('string c = 3')), []);
  await project.ok('migrate', ...flags);
  await db.run("INSERT INTO ITEM (C) VALUES ('x')");
  await advised(project, ['rollback', ...flags], 'pass --allow-destructive to discard this data');
  await project.ok('rollback', '--allow-destructive', ...flags);
});

test.skipIf(!postgres.available)('a busy table is migrated once it is free', async () => {
  const { project, db, flags } = await meeting(postgres, withoutB, ['BEGIN', 'LOCK TABLE item IN SHARE MODE']);
  const printed = await advised(
    project,
    ['migrate', '--retries', '0', '--lock-timeout', '20', ...flags],
    'again once it has finished',
  );
  await db.run('COMMIT');
  await follow(project, printed, { flags });
});

for (const engine of mysqlFamily) {
  test.skipIf(!engine.available).each([
    ['drift', 'let "hope-db migrate" finish it'],
    ['status', 'Run "hope-db migrate" to finish the half-applied changeset'],
    ['rollback', 'finish it with "hope-db migrate"'],
  ])(`%s of a half-applied changeset (${engine.name})`, async (command, hint) => {
    const changes = [{ sql: 'CREATE TABLE one (a INT); INSERT INTO two VALUES (1)' }];
    const changelog = JSON.stringify({ databaseChangeLog: [{ changeSet: { id: 'one', changes, rollback: [] } }] });
    const [project, db] = [createProject({ 'migrations/1.yaml': changelog }), await engine.createDatabase()];
    const flags = ['--url', db.url];
    expect((await project.cli('migrate', ...flags)).code).toBe(1);
    const printed = await advised(project, [command, ...flags], hint);
    await db.run('CREATE TABLE two (a INT)');
    await follow(project, printed, { flags });
    await project.ok(command, ...flags);
  });
}

test.skipIf(!postgres.available).each([
  ['write schema=NAME, or name such a schema', 'schema=acme,public', 'schema=acme'],
  ['keep one schema=NAME', 'schema=acme&schema=other', 'schema=acme'],
  ['name one, or remove the parameter', 'schema=', ''],
  ['choose from', 'sslmode=never', 'sslmode=disable'],
])('a URL is corrected: %s', async (hint, wrong, right) => {
  const [project, db] = [createProject(), await postgres.createDatabase()];
  project.declare(item());
  await project.ok('diff', '--write', 'init');
  await db.run('CREATE SCHEMA acme');
  await advised(project, ['migrate', '--url', `${db.url}?${wrong}`], hint);
  await project.ok('migrate', '--url', `${db.url}?${right}`);
});

for (const engine of mysqlFamily) {
  test.skipIf(!engine.available)(`a rollback that stopped halfway is finished (${engine.name})`, async () => {
    const changeSet = {
      id: 'one',
      changes: [{ sql: 'CREATE TABLE one (a INT)' }],
      rollback: 'DROP TABLE one; DROP TABLE two',
    };
    const project = createProject({ 'migrations/1.yaml': JSON.stringify({ databaseChangeLog: [{ changeSet }] }) });
    const db = await engine.createDatabase();
    const flags = ['--url', db.url];
    await project.ok('migrate', ...flags);
    expect((await project.cli('rollback', ...flags)).code).toBe(1);
    const printed = await advised(project, ['migrate', ...flags], 'run "hope-db rollback" to finish that first');
    await db.run('CREATE TABLE two (a INT)');
    await follow(project, printed, { flags });
    await project.ok('migrate', ...flags);
  });
}
