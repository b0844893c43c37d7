import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compareDumps } from '../../scripts/round-trip/compare.js';
import { dump } from '../../scripts/round-trip/dump.js';
import { templatePath } from '../../src/project/templates.js';
import { lacksProtoc, protoc } from '../proto/support.js';
import { catalogOf } from '../support/catalog.js';
import { describeEngines, type Engine, postgres, sqlite, type TestDatabase } from '../support/engines.js';
import { createProject, type Project, repositoryRoot } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { openClient } from './client.js';
import { legacySchemas } from './legacy.js';

const corpus = process.env.HOPE_DB_CORPUS;

async function pulledFrom(engine: Engine, sql: string) {
  const [project, db] = [createProject(), await engine.createDatabase()];
  await db.run(sql);
  const { stderr } = await project.ok('pull', '--out', 'proto', '--url', db.url);
  return { project, db, warnings: stderr.split('\n').filter((line) => line.startsWith('warning')) };
}

/** Builds a second database from the pulled protos. */
async function rebuild(project: Project, engine: Engine): Promise<TestDatabase> {
  const copy = await engine.createDatabase();
  expect((await project.ok('diff', '--write', 'init')).stderr).not.toContain('warning');
  await project.ok('migrate', '--url', copy.url);
  await project.ok('drift', '--url', copy.url);
  if (!lacksProtoc) {
    const files = readdirSync(join(project.cwd, 'proto')).filter((file) => file.endsWith('.proto'));
    protoc(join(project.cwd, 'proto'), '-I.', `-I${templatePath('definitions')}`, '-o../out.pb', ...files);
  }
  return copy;
}

describeEngines('pull', (engine) => {
  test('a legacy schema comes back whole, and is adopted', async () => {
    const { project, db, warnings } = await pulledFrom(engine, legacySchemas[engine.name]);
    expect(warnings).toEqual([]);
    const copy = await rebuild(project, engine);
    compareDumps(engine.name, await dump(db), await dump(copy));
    expect(project.read('proto/order.proto')).toMatch(/^ {2}Customer customer = 2 /m);
    expect(project.read('proto/order_line.proto')).not.toMatch(/name: "(order_line|line|quantity)"/);

    const catalog = await catalogOf(db);
    await project.ok('baseline', '--url', db.url);
    await project.ok('drift', '--url', db.url);
    expect(await catalogOf(db)).toEqual(catalog);

    const file = 'proto/invoice.proto';
    project.write(file, project.read(file).replace(/}\n$/, '  string memo = 99;\n}\n'));
    project.declare(entity('Badge', '', field('Customer customer = 1')));
    await project.ok('diff', '--write', 'memo');
    await project.ok('migrate', '--url', db.url);
    await project.ok('drift', '--url', db.url);
  });

  test("keeps a foreign key's derived name when its index has that name too", async () => {
    const { project, db } = await pulledFrom(
      engine,
      `CREATE TABLE ITEM (CODE INTEGER NOT NULL PRIMARY KEY);
      CREATE TABLE PAIR (CODE INTEGER, CONSTRAINT FK_PAIR_CODE FOREIGN KEY (CODE) REFERENCES ITEM (CODE));
      CREATE INDEX FK_PAIR_CODE ON PAIR (CODE)`,
    );
    const namesIn = async (it: TestDatabase) => (await catalogOf(it)).constraints.map(({ name }) => name).sort();
    expect(await namesIn(await rebuild(project, engine))).toEqual(await namesIn(db));
  });

  test('keeps an emoji in expressions', async () => {
    const { project } = await pulledFrom(
      engine,
      `CREATE TABLE NOTE (MOOD VARCHAR(9) DEFAULT (lower('A😀?')),
        CALM VARCHAR(9) GENERATED ALWAYS AS (replace(MOOD, '😀', '')) STORED,
        CONSTRAINT POLITE CHECK (MOOD <> '😠'))${engine.family === 'mysql' ? ' CHARSET utf8mb4' : ''}`,
    );
    expect(project.read('proto/note.proto')).toMatch(/'😠'[\s\S]*'A😀\?'[\s\S]*'😀'/);
  });

  test.skipIf(!corpus)("ApiHug's sample comes back whole, with its wires and no SQL", async () => {
    const [source, db] = [createProject(), await engine.createDatabase()];
    await source.ok('diff', '--write', 'init', '--proto', join(corpus ?? '', 'rad/proto'));
    await source.ok('migrate', '--url', db.url);
    const project = createProject();
    const { stderr } = await project.ok('pull', '--out', 'proto', '--url', db.url);
    expect(stderr.match(/^warning.*/gm)).toEqual([
      expect.stringMatching(/sys_tenant_member has the columns of TENANTABLE/i),
    ]);

    const files = readdirSync(join(project.cwd, 'proto'));
    expect(files).toHaveLength(11);
    expect(files.map((file) => project.read(`proto/${file}`)).join()).not.toMatch(/liquibase|column_definition/);
    expect(project.read('proto/sys_customer.proto')).toContain('wires: [ALL]');
    expect(project.read('proto/sys_customer.proto')).not.toMatch(/name: |created_at|tenant_id = 0/);
    expect(await catalogOf(await rebuild(project, engine))).toEqual(await catalogOf(db));
  });
});

describe('pull', () => {
  const item = 'CREATE TABLE item (item_code VARCHAR(8) NOT NULL PRIMARY KEY, price DECIMAL(8,2) DEFAULT 1.50)';

  test('declares both of two indexes on the same column', async () => {
    const indexes = 'CREATE INDEX IDX_ITEM_SIZE ON ITEM (SIZE); CREATE INDEX AGAIN ON ITEM (SIZE)';
    const { project } = await pulledFrom(sqlite, `CREATE TABLE ITEM (SIZE INTEGER); ${indexes}`);
    expect(project.read('proto/item.proto')).not.toContain('liquibase');
    const { indexes: made } = await catalogOf(await rebuild(project, sqlite));
    expect(made.map(({ name }) => name)).toEqual(['AGAIN', 'IDX_ITEM_SIZE']);
  });

  test('writes a naming rule in place of names', async () => {
    const { project } = await pulledFrom(sqlite, item);
    expect(JSON.parse(project.read('resources/hope-wire.json'))).toEqual({
      persistence: { format: 'SNAKE', upper: 'LOWER' },
    });
    expect(project.read('proto/item.proto')).toBe(`syntax = "proto3";

package app;

import "apihug/protobuf/domain/annotations.proto";

message Item {
  option (hope.persistence.table) = {
    wires: [NONE]
  };

  string item_code = 1 [(hope.persistence.column) = { length: 8, id: true }];
  string price = 2 [(hope.persistence.column) = { type: DECIMAL, precision: 8, scale: 2, default_value: "1.50" }];
}
`);
  });

  test('leaves the naming rule alone where it would rename other protos', async () => {
    const [project, db] = [createProject(), await sqlite.createDatabase()];
    project.declare('message Other {}');
    await db.run(item);
    await project.ok('pull', '--out', 'proto/shop', '--package', 'shop', '--url', db.url);
    expect(existsSync(join(project.cwd, 'resources'))).toBe(false);
    expect(project.read('proto/shop/item.proto')).toContain('name: "item_code"');
  });

  test('writes nothing when one of its files is there', async () => {
    const [project, db] = [createProject({ 'out/item.proto': 'mine' }), await sqlite.createDatabase()];
    await db.run(`${item}; CREATE TABLE basket (n INTEGER)`);
    const { code, stderr } = await project.cli('pull', '--out', 'out', '--url', db.url);
    expect([code, stderr]).toEqual([1, expect.stringContaining('out/item.proto')]);
    expect(readdirSync(join(project.cwd, 'out'))).toEqual(['item.proto']);
    expect(project.read('out/item.proto')).toBe('mine');
  });

  test('keeps a UNIQUE constraint on SQLite as a declared key', async () => {
    const { project } = await pulledFrom(sqlite, 'CREATE TABLE t (a TEXT UNIQUE, b TEXT, c TEXT, UNIQUE (b, c))');
    expect(project.read('proto/t.proto')).toContain('unique_constraints: { column_list: ["b", "c"] }');
    expect(project.read('proto/t.proto')).toContain(
      'string a = 1 [(hope.persistence.column) = { unique: true, type: CLOB }]',
    );
  });

  test.skipIf(!postgres.available)("gives repositories lists, and an engine's own types as their text", async () => {
    const { project, db } = await pulledFrom(
      postgres,
      'CREATE TABLE post (id serial PRIMARY KEY, tags text[], age interval)',
    );
    const client = await openClient(project, db);
    const values = { tags: ['a', 'b,c'], age: '1 day 02:00:00' };
    expect(await client.post.create(values).finally(() => client.close())).toEqual({ id: 1, ...values });
  });

  test.skipIf(!postgres.available)('writes the example of the docs', async () => {
    const docs = readFileSync(join(repositoryRoot, 'docs/adopting.md'), 'utf8');
    const [sql, proto] = ['sql', 'proto'].map((language) => docs.split(`\`\`\`${language}\n`)[1]?.split('```')[0]);
    const { project } = await pulledFrom(postgres, `CREATE TABLE member (id bigserial PRIMARY KEY); ${sql}`);
    expect(project.read('proto/loan.proto')).toContain(proto);
  });

  test.skipIf(!postgres.available)('names the values of enums whatever their labels', async () => {
    const { project, db } = await pulledFrom(
      postgres,
      `CREATE TYPE grade AS ENUM ('a+', 'A', 'a', '1', '優', 'grade a', 'say "no"');
      CREATE TYPE size AS ENUM ('A', 'B');
      CREATE TYPE shape AS ENUM ('A', 'option');
      CREATE TYPE unused AS ENUM ('x');
      CREATE TABLE a (grade grade DEFAULT 'a', size size, shape shape);
      CREATE TABLE shape_2 (size size, sizes size[])`,
    );
    compareDumps('postgres', await dump(db), await dump(await rebuild(project, postgres)));
    expect(project.read('proto/size.proto')).toContain('SIZE_A = 0 [(hope.db.value) = { label: "A" }];');
    expect(readdirSync(join(project.cwd, 'proto/sql'))).toEqual(['unused.postgres.sql']);
  });

  test.skipIf(!postgres.available)('keeps as SQL what no option may declare', async () => {
    const { project, db, warnings } = await pulledFrom(
      postgres,
      `CREATE TABLE parent (id numeric(10,0) PRIMARY KEY, "desc" integer, CHECK (true));
      CREATE UNIQUE INDEX one_row ON parent ((true));
      CREATE INDEX twice ON parent ("desc", "desc");
      CREATE INDEX roomy ON parent ("desc" DESC) WITH (fillfactor = 70);
      CREATE TABLE child (
        unlike integer REFERENCES parent, never_null numeric(10,0) NOT NULL REFERENCES parent ON DELETE SET NULL,
        a integer NOT NULL, b integer GENERATED ALWAYS AS (a + 1) STORED PRIMARY KEY, tenant_id uuid NOT NULL)`,
    );
    expect(warnings).toEqual([]);
    expect(compareDumps('postgres', await dump(db), await dump(await rebuild(project, postgres)))).toEqual([]);
    await project.ok('baseline', '--url', db.url);
    await project.ok('drift', '--url', db.url);
  });

  test('gives SQL files safe names, and leaves out those of a table that it leaves out', async () => {
    const { project } = await pulledFrom(
      sqlite,
      `${item}; CREATE TABLE knex_migrations (name TEXT);
      CREATE TRIGGER noted AFTER INSERT ON knex_migrations BEGIN SELECT 1; END;
      CREATE TRIGGER priced AFTER INSERT ON item BEGIN SELECT 1; END;
      CREATE VIEW "../up" AS SELECT 1; CREATE VIEW "./:up" AS SELECT 2`,
    );
    expect(readdirSync(join(project.cwd, 'proto/sql'))).toEqual([
      '_._up.sqlite.sql',
      '__up.sqlite.sql',
      'item.priced.sqlite.sql',
    ]);
  });

  test.skipIf(!postgres.available)('takes one schema for the default one', async () => {
    const [project, db] = [createProject(), await postgres.createDatabase()];
    await db.run(`CREATE TABLE other (n integer); CREATE SCHEMA north; SET search_path = north; ${item}`);
    const where = ['--url', db.url, '--schema', 'north'];
    await project.ok('pull', '--out', 'proto', ...where);
    expect(readdirSync(join(project.cwd, 'proto'))).toEqual(['item.proto']);
    expect(project.read('proto/item.proto')).not.toContain('north');
    await project.ok('baseline', ...where);
    await project.ok('drift', ...where);
    expect(await db.query('SELECT id FROM north.hope_db_ledger')).toHaveLength(1);
  });

  test.skipIf(!postgres.available)('gives no TENANTABLE to a table whose key sets the tenant to NULL', async () => {
    const { project } = await pulledFrom(
      postgres,
      `CREATE TABLE member (code text, tenant_id bigint, UNIQUE (tenant_id, code));
      CREATE TABLE task (code text, tenant_id bigint,
        FOREIGN KEY (tenant_id, code) REFERENCES member (tenant_id, code) ON DELETE SET NULL)`,
    );
    expect(project.read('proto/member.proto')).toContain('TENANTABLE');
    expect(project.read('proto/task.proto')).toContain('SET_NULL');
    expect(project.read('proto/task.proto')).not.toContain('TENANTABLE');
  });

  test.skipIf(!postgres.available)('reports what it cannot keep', async () => {
    const { warnings } = await pulledFrom(
      postgres,
      `CREATE TABLE "LOUD" (a integer, b integer, PRIMARY KEY (b, a));
      CREATE TABLE event (day date) PARTITION BY RANGE (day);
      CREATE TABLE event_old PARTITION OF event DEFAULT;
      CREATE TABLE flyway_schema_history (version text);
      CREATE TABLE note (tenant_id bigint, body text)`,
    );
    expect(warnings.sort()).toEqual([
      expect.stringContaining('not pulled: partition event_old'),
      expect.stringContaining('not pulled: table flyway_schema_history'),
      expect.stringContaining('not pulled: the partitioning of table event'),
      expect.stringContaining('table LOUD will be spelled in lower case'),
      expect.stringContaining('table LOUD will have its columns in another order'),
      expect.stringContaining('table note has the columns of TENANTABLE'),
    ]);
  });
});

describeEngines(
  'pull of the current time',
  (engine) => {
    test('gives a rebuilt database the same values in any time zone', async () => {
      const defaults = [
        'timestamp DEFAULT now()',
        'timestamp(3) DEFAULT LOCALTIMESTAMP',
        'timestamp DEFAULT CURRENT_DATE',
        "timestamp DEFAULT (now() AT TIME ZONE 'utc')",
        'timestamptz DEFAULT now()',
        "timestamptz DEFAULT (now() AT TIME ZONE 'UTC')",
        'date DEFAULT CURRENT_DATE',
        'time DEFAULT now()',
        'timetz DEFAULT CURRENT_TIME',
      ];
      const columns = defaults.map((sql, at) => `c${at} ${sql}`);
      const { project, db } = await pulledFrom(engine, `CREATE TABLE clock (${columns})`);
      expect(project.read('proto/clock.proto').match(/default_value/g)).toHaveLength(2);
      const copy = await rebuild(project, engine);
      compareDumps(engine.name, await dump(db), await dump(copy));

      // Both tables take their defaults in one transaction, and so from one instant.
      await copy.run(`CREATE TABLE original (${columns}); SET TimeZone = 'Pacific/Kiritimati';
        INSERT INTO original DEFAULT VALUES; INSERT INTO clock DEFAULT VALUES`);
      const rowOf = (table: string) => copy.query(`SELECT it::text FROM ${table} it`);
      expect(await rowOf('clock')).toEqual(await rowOf('original'));

      await copy.run("DROP TABLE original; ALTER TABLE clock ALTER c0 SET DEFAULT (now() AT TIME ZONE 'UTC')");
      expect((await project.cli('drift', '--url', copy.url)).stdout).toMatch(
        /C0: default should be now\(\), but is the current time in UTC/,
      );
      const original = await dump(db);
      const edited = original.map((sql) => sql.replace('now()', "(now() AT TIME ZONE 'UTC'::text)"));
      expect(() => compareDumps(engine.name, original, edited)).toThrow('the dumps differ');
    });
  },
  [postgres],
);
