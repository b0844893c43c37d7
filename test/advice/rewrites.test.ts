import { describe, expect, test } from 'vitest';
import { rollback } from '../../src/commands/rollback.js';
import { startProxy } from '../migrate/proxy.js';
import { beforeRewrite, doing, schemaOf, stopAt } from '../migrate/rewrite.js';
import { statesOf } from '../migrate/support.js';
import { branchFrom, item, itemWith, record, reportOf } from '../review/support.js';
import { postgres } from '../support/engines.js';
import { dbField, field } from '../support/proto.js';
import { stageOn } from './stage.js';
import { edit } from './support.js';

const swap = doing('swapping');

describe.runIf(postgres.available)('an online rewrite', () => {
  test('is finished after a lost connection, and once an index of the old column is gone', async () => {
    const stage = await beforeRewrite();
    const proxy = await startProxy(stage.db.url);
    proxy.cutAt((message) => message.includes('INDEX CONCURRENTLY'));
    expect((await stage.project.cli('migrate', '--url', proxy.url)).stderr).toContain('again: it finds out');
    await stage.db.run('CREATE INDEX mine ON ITEM (STATE)');
    await stage.advised('migrate', /mine.*remove the cause/s);
    await stage.db.run('DROP INDEX mine');
    await stage.ok('migrate');
    await stage.expectWell();
  });

  test('whose copy may be out of date is abandoned, and begun again', async () => {
    const stage = await beforeRewrite();
    await stopAt(stage, swap);
    const [check] = await stage.values(`SELECT quote_ident(conname) FROM pg_constraint
      WHERE conrelid = 'shelf'::regclass AND contype = 'c' AND conname LIKE 'hope_db%' ORDER BY conname DESC`);
    await stage.db.run(`ALTER TABLE SHELF DROP CONSTRAINT ${check}`);
    const printed = await stage.advised('migrate', 'run "hope-db abandon"');
    await stage.follow(printed.slice(printed.indexOf('to give that up')));
    await stage.ok('migrate');
    await stage.expectWell();
  });

  test('of a rollback that has undone other changes is begun again', async () => {
    const stage = await beforeRewrite();
    const { own } = await schemaOf(stage);
    const withSql = '$1rollback: DELETE FROM SHELF WHERE ID = 9\n$&$1  - sql: INSERT INTO SHELF VALUES (9)\n';
    edit(stage.project, stage.newest(), /^( +)changes:\n.*/ms, withSql);
    await stage.ok('migrate');
    await stopAt(stage, swap, rollback);
    await stage.follow(await stage.advised('abandon', 'finishes it, and begins the rewrite again'));
    expect(await statesOf(stage.project, stage.db.url)).toEqual(['applied', 'pending']);
    expect(await stage.values('SELECT ID || pg_typeof(ID)::text FROM SHELF ORDER BY ID')).toEqual(
      [7, 8].map((id) => `${id}integer`),
    );
    expect((await schemaOf(stage)).own).toEqual(own);
  });

  const title = field('string title = 1');
  const [small, large] = [field('int32 count = 2'), field('int64 count = 2')];
  const keyless = (...fields: string[]): string => itemWith('wires: [NONE]', title, ...fields);
  const note = (options = ''): string => field('string note = 3', options);
  const token = dbField('string token = 3', 'default_sql: "md5(random()::text)"');
  const states = (labels: string, count: string): string[] => [
    `enum State { ${labels} }`,
    item(title, count, dbField('State state = 3', 'native_enum: "state"')),
  ];
  const asState = dbField('State count = 2', 'native_enum: "state"');
  const asText = field('State count = 2', 'enum_type: STRING');

  test.each<[because: string, before: string[], between: string[], after: string[]]>([
    ['it has no primary key', [keyless(small)], [item(title, small)], [item(title, large)]],
    [
      'the same changeset moves a column',
      [item(title, small, note())],
      [item(title, large, note())],
      [item(title, large, note('table: "MORE"'))],
    ],
    ['the same changeset adds a column', [item(title, small)], [item(title, large)], [item(title, large, token)]],
    [
      'the same changeset alters the enum type',
      states('NEW = 0;', asText),
      states('NEW = 0;', asState),
      states('NEW = 0; PAID = 1;', asState),
    ],
  ])('that blocks because %s is made in two files', async (because, before, between, after) => {
    const db = await postgres.createDatabase();
    const project = await branchFrom(before, { url: db.url, largeTable: 0 });
    const stage = stageOn(db, project);
    await stage.ok('migrate');
    await db.run("INSERT INTO ITEM (TITLE) VALUES ('lamp'), ('desk')");
    const isKeyless = because.includes('primary key');
    await record(project, 'both', isKeyless ? [keyless(large)] : after);
    const { findings } = await reportOf(project);
    expect(findings.find(({ message }) => message.includes(`because ${because}`))?.advice).toContain(
      isKeyless ? 'a primary key first, in a changelog file of its own' : 'and the other change another',
    );

    stage.remove(stage.newest());
    await record(project, 'first', between);
    await record(project, 'second', after);
    expect((await stage.ok('migrate')).stderr).not.toContain('blocked');
    await stage.expectWell();
  });
});
