import { expect, test } from 'vitest';
import { entity, field } from '../../support/proto.js';
import { migrated, onPostgres } from './support.js';

const states = (values: string) => [
  `enum State { ${values} }`,
  entity('Item', 'wires: [NONE]', field('string k = 1', 'id: true'), field('State state = 2'), field('int32 n = 3')),
];
const [before, after] = [states('NEW = 0; PAID = 1;'), states('NEW = 0; SETTLED = 1;')];
const rows = "INSERT INTO item VALUES ('$$', 'PAID', 0), ('a''\"', 'NEW', 0), ('b', NULL, 0), ('z', 'PAID', 0)";
const trigger = (when: string, body: string, kind = 'TRIGGER') => `
  CREATE FUNCTION act() RETURNS trigger LANGUAGE plpgsql AS $f$ BEGIN ${body}; END $f$;
  CREATE ${kind} mine ${when} FOR EACH ROW EXECUTE FUNCTION act()`;
const setBack = "UPDATE item SET state = 'PAID' WHERE k = 'z' AND state <> 'PAID'; RETURN NULL";

onPostgres.each([
  ['in batches', ['--batch-size', '2']],
  ['at once', ['--no-online']],
])('an enum rewrite %s', (_, flags) => {
  async function prepare(sql: string) {
    const made = await migrated(before);
    await made.db.run(`${rows}; ${sql}`);
    made.project.declare(...after);
    await made.project.ok('diff', '--write', 'settle');
    return { ...made, migrate: () => made.project.cli('migrate', '--url', made.db.url, ...flags) };
  }
  const stored = 'SELECT state FROM item ORDER BY k COLLATE "C"';

  test.each([
    ['trigger', 'skips a row', trigger('BEFORE UPDATE ON item', "RETURN CASE WHEN OLD.k <> 'z' THEN NEW END")],
    ['trigger', 'keeps the old value', trigger('BEFORE UPDATE ON item', 'NEW.state := OLD.state; RETURN NEW')],
    ['trigger', 'sets it back afterwards', trigger('AFTER UPDATE ON item', setBack)],
    [
      'trigger',
      'sets it back at the commit',
      trigger('AFTER UPDATE ON item INITIALLY DEFERRED', setBack, 'CONSTRAINT TRIGGER'),
    ],
    ['rule', 'does nothing instead', 'CREATE RULE mine AS ON UPDATE TO item DO INSTEAD NOTHING'],
  ])('stops at a %s that %s, and goes on once that is disabled', async (kind, _, sql) => {
    const { db, migrate, column } = await prepare(sql);
    const message = expect.stringContaining(`the ${kind} mine skipped or altered the write`);
    expect(await migrate()).toMatchObject({ code: 1, stderr: message });
    await db.run(`ALTER TABLE item DISABLE ${kind} mine`);
    expect(await migrate()).toMatchObject({ code: 0 });
    expect(await column(stored)).toEqual(['SETTLED', 'NEW', null, 'SETTLED']);
  });

  test('fires a harmless trigger once for each row that changes', async () => {
    const { migrate, column } = await prepare(trigger('BEFORE UPDATE ON item', 'NEW.n := OLD.n + 1; RETURN NEW'));
    expect(await migrate()).toMatchObject({ code: 0 });
    expect(await column(stored)).toEqual(['SETTLED', 'NEW', null, 'SETTLED']);
    expect(await column(stored.replace('state', 'n'))).toEqual([1, 0, 0, 1]);
  });
});

onPostgres('a column that moves', () => {
  test('stays where it is if a trigger keeps its values from arriving', async () => {
    const item = (options = '') => [entity('Item', 'wires: [IDENTIFIABLE]', field('string note = 1', options))];
    const { db, project, attempt, column } = await migrated(item('table: "EXTRA"'));
    await db.run(`INSERT INTO item VALUES (1); INSERT INTO extra VALUES (1, 'kept');
      ${trigger('BEFORE UPDATE ON item', 'RETURN NULL')}`);
    expect(await attempt(item())).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('the trigger mine skipped'),
    });
    expect(await column('SELECT note FROM extra')).toEqual(['kept']);
    await db.run('CREATE OR REPLACE FUNCTION act() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NEW; END $$');
    await project.ok('migrate', '--url', db.url);
    expect(await column('SELECT note FROM item')).toEqual(['kept']);
  });
});
