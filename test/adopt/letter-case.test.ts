import { expect, onTestFinished, test } from 'vitest';
import { catalogOf } from '../support/catalog.js';
import { describeEngines, postgres, serverEngines, type TestDatabase } from '../support/engines.js';
import { jdbcUrl, runLiquibase } from '../support/liquibase.js';
import { createProject, type Project } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { hasProgram } from '../support/servers.js';
import { openClient } from './client.js';

const changelog = (table: string) => `databaseChangeLog:
  - changeSet:
      id: one
      author: test
      changes:
        - createTable:
            tableName: ${table}
            columns:
              - column: { name: USER, type: BIGINT, autoIncrement: true, constraints: { primaryKey: true } }
              - column: { name: GROUP, type: VARCHAR(20), constraints: { unique: true } }
              - column: { name: LIMIT, type: INT }
              - column: { name: DESC, type: VARCHAR(20) }
              - column: { name: Note, type: VARCHAR(20) }
`;

const user = field('int64 user = 1', 'id: true, generated_value: { strategy: IDENTITY }');
const text = (declaration: string, options = '') => field(`string ${declaration}`, `length: 20 ${options}`);
const order = (options: string, ...fields: string[]) => entity('Order', `wires: [NONE] ${options}`, user, ...fields);

async function withClient(
  project: Project,
  db: TestDatabase,
  work: (client: Awaited<ReturnType<typeof openClient>>) => Promise<void>,
) {
  const client = await openClient(project, db);
  await work(client).finally(() => client.close());
}

describeEngines(
  'a database with its own letter case',
  (engine) => {
    test.skipIf(!hasProgram('java'))('is adopted from Liquibase, migrated, used and rolled back', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      // Liquibase keeps a reserved word in upper case on PostgreSQL; a dump from Windows has lower-case tables.
      const stored = engine === postgres ? 'ORDER' : 'order';
      project.write('changelog.yaml', changelog(stored));
      await runLiquibase(project.cwd, jdbcUrl(db), ['update'], 'changelog.yaml');
      await db.run(`INSERT INTO "${stored}" ("GROUP", "LIMIT", "Note") VALUES ('a', 300, 'first')`);
      const catalog = await catalogOf(db);
      const run = (...command: string[]) => project.ok(...command, '--url', db.url);
      const change = async (name: string, ...declarations: string[]) => {
        project.declare(...declarations);
        await project.ok('diff', '--write', name, '--allow-destructive');
        await run('migrate', '--dry-run');
        await run('migrate');
        await run('drift');
      };

      project.declare(
        order('', text('group = 2', 'unique: true'), field('int32 limit = 3'), text('desc = 4'), text('note = 5')),
      );
      expect((await run('baseline')).stdout).toContain(`is spelled "${stored}"`);
      expect(await catalogOf(db)).toEqual(catalog);
      await run('drift');
      await withClient(project, db, async (client) => {
        expect(await client.order.create({ group: 'b' })).toMatchObject({ user: 2n, group: 'b' });
        await expect(client.order.create({ group: 'b' })).rejects.toThrow('another order has the same');
        expect(await client.order.update(2, { limit: 5 })).toMatchObject({ limit: 5 });
        const query = client.$kysely.selectFrom('order').select('note').where('group', '=', 'a');
        expect(await query.execute()).toEqual([{ note: 'first' }]);
      });
      const refusal = await project.cli('rollback', '--url', db.url);
      expect(refusal.stderr).toContain(`error: ${stored}: 2 rows would be discarded`);

      const fields = [text('group = 2'), field('int64 limit = 3'), text('remark = 5'), text('extra = 6')];
      const options = `unique_constraints: { name: "UK_PAIR", column_list: ["group", "limit"] }
        views: { name: "brief" includes: ["group", "limit"] }`;
      const line = entity('Line', 'wires: [IDENTIFIABLE]', field('Order order = 1'));
      await change('reshape', order(options, ...fields), line);
      await db.run(`INSERT INTO "${stored}" ("GROUP", "LIMIT") VALUES ('a', 7)`);
      await change('rename', order(`name: "PURCHASE" ${options}`, ...fields), line);
      expect(await db.query('SELECT "GROUP" FROM PURCHASE')).toHaveLength(3);

      const moved = [text('group = 2', 'table: "PURCHASE_MORE"'), ...fields.slice(1)];
      await change(
        'split',
        order('name: "PURCHASE" views: { name: "brief" includes: ["group", "limit"] }', ...moved),
        line,
      );
      await run('seed', '--rows', '2');
      expect(await db.query('SELECT * FROM PURCHASE_MORE')).toHaveLength(5);
      await db.run('DELETE FROM LINE');
      await db.run('DELETE FROM PURCHASE WHERE "USER" > 2');

      for (let left = 3; left > 0; left--) {
        await run('rollback', '--allow-destructive');
        await run('drift');
      }
      expect(await db.query(`SELECT "GROUP", "LIMIT", "DESC", "Note" FROM "${stored}" ORDER BY "USER"`)).toEqual([
        { GROUP: 'a', LIMIT: 300, DESC: null, Note: 'first' },
        { GROUP: 'b', LIMIT: 5, DESC: null, Note: null },
      ]);
    });

    test('keeps the spelling of a view, and starts a counter above its keys', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      await db.run(`CREATE TABLE "Order" ("USER" BIGINT NOT NULL PRIMARY KEY, "GROUP" VARCHAR(20))`);
      await db.run(`CREATE VIEW "Order_Brief" AS SELECT "GROUP" FROM "Order"`);
      await db.run(`INSERT INTO "Order" VALUES (7, 'a')`);
      const declare = (options: string) =>
        project.declare(
          entity(
            'Order',
            'wires: [NONE] views: { name: "brief" view: "ORDER_BRIEF" includes: "group" }',
            field('int64 user = 1', 'id: true, generated_value: { strategy: TABLE }'),
            field('string group = 2', options),
          ),
        );
      declare('length: 20');
      await project.ok('baseline', '--url', db.url);
      declare('length: 10, nullable: false');
      await project.ok('diff', '--write', 'shorter');
      await project.ok('migrate', '--url', db.url);
      await project.ok('drift', '--url', db.url);
      expect(await db.query('SELECT "GROUP" FROM "Order_Brief"')).toEqual([{ GROUP: 'a' }]);
      await withClient(project, db, async (client) => {
        expect(await client.order.views.brief.count({ where: { group: 'a' } })).toBe(1);
        expect(await client.order.create({ group: 'b' })).toEqual({ user: 8n, group: 'b' });
      });
    });

    test('is refused where two tables could be meant', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      for (const name of ['Item', 'iTem']) await db.run(`CREATE TABLE "${name}" (CODE BIGINT NOT NULL PRIMARY KEY)`);
      project.declare(entity('Item', 'wires: [NONE]', field('int64 code = 1', 'id: true')));
      const { code, stderr } = await project.cli('baseline', '--url', db.url);
      expect([code, stderr]).toEqual([1, expect.stringContaining('could be "Item" or "iTem"')]);
    });
  },
  serverEngines,
);

test.skipIf(!postgres.available)('pull gives protos that both adopt and rebuild quoted upper-case names', async () => {
  const [project, db, next] = [createProject(), await postgres.createDatabase(), await postgres.createDatabase()];
  await db.run(`CREATE TABLE "USER" ("ID" serial PRIMARY KEY, "NAME" varchar(20) CHECK ("NAME" <> '"NAME"'));
    CREATE VIEW shown AS SELECT "NAME" FROM "USER";
    CREATE FUNCTION shout() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW."NAME" = upper(NEW."NAME"); RETURN NEW; END $$;
    CREATE TRIGGER shout BEFORE INSERT ON "USER" FOR EACH ROW EXECUTE FUNCTION shout()`);
  await project.ok('pull', '--out', 'proto', '--url', db.url);
  await project.ok('baseline', '--url', db.url);
  await project.ok('migrate', '--url', next.url);
  for (const { url } of [db, next]) await project.ok('drift', '--url', url);
  await next.run(`INSERT INTO "user" (name) VALUES ('an')`);
  expect(await next.query('SELECT * FROM shown')).toEqual([{ name: 'AN' }]);
  await expect(next.run(`INSERT INTO "user" (name) VALUES ('"name"')`)).rejects.toThrow('USER_NAME_check');
});

describeEngines(
  'a user who may not read the spellings',
  (engine) => {
    test('still connects, and reaches the tables that are spelled as declared', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      for (const name of ['"Item"', 'PLAIN']) await db.run(`CREATE TABLE ${name} (CODE BIGINT NOT NULL PRIMARY KEY)`);
      project.declare(
        ...['Item', 'Plain'].map((name) => entity(name, 'wires: [NONE]', field('int64 code = 1', 'id: true'))),
      );
      await project.ok('baseline', '--url', db.url);

      const url = new URL(db.url);
      url.username = url.password = `${db.name}_app`;
      const password = engine === postgres ? 'PASSWORD' : 'IDENTIFIED BY';
      const account = engine === postgres ? url.username : `${url.username}@'127.0.0.1'`;
      await db.run(`CREATE USER ${account} ${password} '${url.password}'`);
      onTestFinished(async () => {
        if (engine === postgres) await db.run(`DROP OWNED BY ${account}`);
        await db.run(`DROP USER ${account}`);
      });
      await db.run(`GRANT SELECT ON PLAIN TO ${account}`);
      await withClient(project, { ...db, url: url.href }, async (client) => {
        expect(await client.plain.count()).toBe(0);
      });
    });
  },
  serverEngines,
);
