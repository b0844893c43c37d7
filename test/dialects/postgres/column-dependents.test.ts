import { expect, test } from 'vitest';
import { postgres as dialect } from '../../../dialects/postgres/index.js';
import { SchemaDraft } from '../../../src/diff/apply/draft.js';
import { isSqlChange } from '../../../src/diff/change.js';
import { diffSchemas } from '../../../src/diff/diff.js';
import { buildTransition } from '../../../src/diff/transition/build.js';
import { loadConfig } from '../../../src/project/config.js';
import { loadModel } from '../../../src/project/load-model.js';
import { catalogOf } from '../../support/catalog.js';
import { createProject } from '../../support/project.js';
import { entity, field } from '../../support/proto.js';
import { migrated, onPostgres } from './support.js';

const email = (length: number) => field('string email = 1', `length: ${length}`);
const item = (...fields: string[]) => [entity('Item', 'wires: [IDENTIFIABLE]', ...fields)];
const generated = 'text GENERATED ALWAYS AS (lower(email)) STORED';

onPostgres('widening a VARCHAR', () => {
  test.each([
    ['CREATE INDEX mine ON item (lower(email))', true],
    ['CREATE INDEX mine ON item (id) WHERE email IS NULL', true],
    ["ALTER TABLE item ADD CONSTRAINT mine CHECK (email <> '')", true],
    ['CREATE INDEX mine ON item (email DESC)', false],
  ])('after %s is called a scan if the server scans', async (sql, scans) => {
    const { db, project, column } = await migrated(item(email(10)));
    await db.run(`INSERT INTO item (email) VALUES ('a'); ${sql}`);
    project.declare(...item(email(20)));
    await project.ok('diff', '--write', 'widen');
    const { stdout } = await project.ok('migrate', '--url', db.url, '--dry-run');
    expect(/scans the table for: .*mine/.test(stdout)).toBe(scans);

    const count = async () => Number(await column("SELECT pg_stat_get_xact_numscans('item'::regclass)"));
    await db.run('BEGIN');
    const before = await count();
    await db.run('ALTER TABLE item ALTER email TYPE varchar(20)');
    expect((await count()) > before).toBe(scans);
    await db.run('ROLLBACK');
    await project.ok('migrate', '--url', db.url);
  });
});

onPostgres('widening a VARCHAR with no database at hand', () => {
  const script = (sql: string) => `liquibase: { version: 1, sql: "${sql}" }`;
  test.each([
    [script('CREATE INDEX mine ON ITEM (lower(EMAIL))'), 'scan'],
    [script('CREATE INDEX mine ON ITEM (EMAIL)'), 'instant'],
  ])('under %s costs: %s', (options, work) => {
    const schemaOf = (length: number) => {
      const project = createProject();
      project.declare(entity('Item', options, email(length)));
      return loadModel(loadConfig({ cwd: project.cwd })).schema;
    };
    const changes = diffSchemas(schemaOf(10), schemaOf(20)).changes.flatMap((one) => (isSqlChange(one) ? [] : [one]));
    const { steps } = dialect.plan(buildTransition(new SchemaDraft(schemaOf(10)), changes), { online: true });
    expect(steps.map(({ cost }) => cost)).toEqual([{ work, blocks: 'readsAndWrites' }]);
  });
});

onPostgres('a column that something else is computed from', () => {
  const [byHand, rule] = [
    `ALTER TABLE item ADD COLUMN mine ${generated}`,
    'CREATE RULE mine AS ON DELETE TO item WHERE OLD.email IS NULL DO INSTEAD NOTHING',
  ];
  test.each([
    ['widened', byHand, item(email(20)), 'change the type of ITEM.EMAIL while the generated column ITEM.mine'],
    ['dropped', byHand, item(), 'drop ITEM.EMAIL while the generated column ITEM.mine'],
    ['widened under a rule', rule, item(email(20)), 'change the type of ITEM.EMAIL while the rule mine'],
  ])('is refused before it is %s', async (_, sql, after, message) => {
    const { db, attempt } = await migrated(item(email(10)));
    await db.run(sql);
    const before = await catalogOf(db);
    expect(await attempt(after)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
    expect(await catalogOf(db)).toEqual(before);
  });

  const declared = field('string lowered = 2', `column_definition: "${generated}"`);
  test('is widened by following the hint, and dropped together with the generated column', async () => {
    const { db, change, column } = await migrated(item(email(10), declared));
    await db.run("INSERT INTO item (email) VALUES ('A')");
    await change(item(email(20)));
    await change(item(email(20), declared));
    expect(await column('SELECT lowered FROM item')).toEqual(['a']);
    await change(item());
  });

  test('is refused when the generated column is declared', async () => {
    const { attempt } = await migrated(item(email(10), declared));
    const said = await attempt(item(email(20), declared)).then(({ stderr }) => stderr, String);
    expect(said).toContain('remove the generated column in this migration, and declare it again in the next');
  });
});

onPostgres("a CHECK of a column's definition that uses another column", () => {
  const phone = (check: string) => field('string phone = 2', `column_definition: "varchar(20) ${check}"`);
  const either = 'CHECK (EMAIL IS NOT NULL OR PHONE IS NOT NULL)';

  test.each([either, `CONSTRAINT reachable ${either}`])('goes with its column on a rollback: %s', async (check) => {
    const { db, project, change } = await migrated(item(email(10)));
    const before = await catalogOf(db);
    await change(item(email(10), phone(check)));
    await project.ok('rollback', '--url', db.url);
    expect(await catalogOf(db)).toEqual(before);
  });

  test('can be changed', async () => {
    const { db, change } = await migrated(item(email(10), phone(either)));
    await change(item(email(10), phone('CHECK (EMAIL <> PHONE)')));
    await db.run('INSERT INTO item DEFAULT VALUES');
    await expect(db.run("INSERT INTO item (email, phone) VALUES ('a', 'a')")).rejects.toThrow(/check/);
  });

  test("is not mistaken for a user's on the same columns", async () => {
    const { db, attempt } = await migrated(item(email(10), phone(either)));
    await db.run('ALTER TABLE item ADD CHECK (email <> phone)');
    const { stderr } = await attempt(item(email(10)));
    expect(stderr).toMatch(/item_check1 on ITEM, which hope-db does not manage, would be lost/);
  });
});
