import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { postgres as offline } from '../../dialects/postgres/index.js';
import { reusingDatabases } from '../cases/on-citus.js';
import { catalogOf } from '../support/catalog.js';
import { type CitusDatabase, citus, distributionOf, runAt } from '../support/citus.js';
import { migratedClient } from '../support/client.js';
import { openClient } from '../support/clients.js';
import { postgres, type TestDatabase } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { dbField, entity, field } from '../support/proto.js';
import { findPostgres } from '../support/servers.js';
import { allLocal, distributed, itemCount, itemsIn, shop, shopProject, stock, tenantEntity, title } from './shop.js';

const anyCase = "CREATE COLLATION any_case (provider = icu, locale = '@colStrength=secondary', deterministic = false)";
const off = { distribute: false };
const layoutOf = async (db: TestDatabase) => (await distributionOf(db)).map(({ table, by }) => `${table} ${by}`);

async function expectDistributed(db: TestDatabase, expected = distributed): Promise<void> {
  expect(await layoutOf(db)).toEqual(expected);
  const groups = (await distributionOf(db)).filter(({ by }) => by === 'tenant_id').map(({ group }) => group);
  expect(new Set(groups).size).toBe(1);
  expect(await db.query('SELECT FROM pg_dist_partition WHERE pg_relation_size(logicalrelid) > 0')).toEqual([]);
}

/** As psql would: a statement at a time, in one session. */
async function runScript(url: string, script: string): Promise<void> {
  const client = await openClient(url);
  try {
    for (const statement of offline.splitStatements(script)) await client.run(statement);
  } finally {
    await client.close();
  }
}

async function exported(project: ReturnType<typeof shopProject>, direction: 'up' | 'down'): Promise<string> {
  await project.ok('export', '--format', 'sql', '--dialect', 'postgres', '--out', 'out');
  const name = project
    .changelog()
    .at(-1)
    ?.replace(/^.*\/|\.yaml$/g, '');
  return project.read(`out/${name}.${direction}.sql`);
}

test('diff warns that a row without a tenant will not take the default', async () => {
  const items = [tenantEntity('Item', '', dbField('int64 tenant_id = 2', 'default_sql: "7"'))];
  const [project, filled] = [shopProject(), shopProject()];
  for (const each of [project, filled]) await each.record('first', items, off);
  expect((await project.record('on', items)).stderr).toMatch(
    /ITEM.TENANT_ID becomes required[\s\S]*--fill 'ITEM.TENANT_ID=SQL'/,
  );
  expect((await filled.record('on', items, { flags: ['--fill', 'ITEM.TENANT_ID=1'] })).stderr).not.toContain('--fill');
});

describe.runIf(postgres.available)('without Citus', () => {
  test('migrate sends nothing of it, an export does without it, and distribute refuses', async () => {
    const [db, other, project] = [await postgres.createDatabase(), await postgres.createDatabase(), shopProject()];
    await project.record('first');
    expect((await project.ok('migrate', '--url', db.url, '--dry-run')).stdout).not.toMatch(/citus|distribute/i);
    await project.ok('migrate', '--url', db.url);
    await runScript(other.url, await exported(project, 'up'));
    expect(await catalogOf(other)).toEqual(await catalogOf(db));
    await project.ok('drift', '--url', db.url);
    expect((await project.cli('distribute', '--url', db.url)).stderr).toContain('does not have Citus');
  });
});

describe.runIf(citus.available)('on Citus', () => {
  const engine = reusingDatabases();

  async function stocked({
    settings = {},
    distribute = true,
    as = (db: CitusDatabase) => Promise.resolve(db.url),
  } = {}) {
    const [db, project] = [await engine.createDatabase(), shopProject(settings)];
    const url = ['--url', await as(db)];
    await project.record('first', shop(), { distribute });
    await project.ok('migrate', ...url);
    await stock(db, distribute);
    return { db, project, url, items: await itemsIn(db) };
  }

  /** A role that policies bind. */
  async function asOwner(db: CitusDatabase): Promise<string> {
    const username = `${db.name}_owner`;
    await db.run(`CREATE ROLE ${username} LOGIN; GRANT ALL ON SCHEMA public TO ${username}`);
    onTestFinished(() => db.run(`DROP OWNED BY ${username} CASCADE; DROP ROLE ${username}`));
    return Object.assign(new URL(db.url), { username }).href;
  }

  test('a later table is colocated with the first, whatever the default number of shards is by then', async () => {
    const { db, project, url } = await stocked();
    await expectDistributed(db);
    await project.record('tags', shop({ more: [tenantEntity('Tag', '', title, field('Country country = 2'))] }));
    await project.ok('migrate', '--url', `${db.url}?options=-c%20citus.shard_count%3D3`);
    await expectDistributed(db, [...distributed, 'tag tenant_id']);
    await project.ok('drift', ...url);
    await project.ok('reset', ...url, '--allow-destructive');
    await expectDistributed(db, [...distributed, 'tag tenant_id']);
    expect(await itemsIn(db)).toEqual([]);
  });

  test('switching on and off keeps the rows, the next key and what users added', async () => {
    const { db, project, url, items } = await stocked(off);
    await db.run(`CREATE VIEW mine AS SELECT title FROM item; COMMENT ON VIEW mine IS 'it''s mine';
      CREATE INDEX by_hand ON item (title); COMMENT ON INDEX by_hand IS 'mine'; COMMENT ON COLUMN item.title IS NULL;
      GRANT SELECT ON mine, country TO pg_monitor; GRANT UPDATE (title) ON item TO pg_monitor;
      GRANT USAGE ON SEQUENCE item_id_seq TO pg_monitor`);
    const added = () =>
      db.query(`SELECT relname, COALESCE(relacl, acldefault('r', relowner))::text, obj_description(oid, 'pg_class'),
          (SELECT array_agg(attacl::text) FROM pg_attribute WHERE attrelid = c.oid AND attacl IS NOT NULL)
        FROM pg_class c WHERE relname IN ('mine', 'by_hand', 'country', 'item', 'item_id_seq') ORDER BY 1`);
    const before = [await catalogOf(db), await added()];

    await project.record('on');
    expect((await project.ok('migrate', ...url, '--dry-run')).stdout).toContain(
      'blocks reads and writes while it copies',
    );
    await project.ok('migrate', ...url);
    await expectDistributed(db);
    expect(await itemsIn(db)).toEqual(items);

    await project.record('off', shop(), { ...off, flags: ['--allow-destructive'] });
    await project.ok('migrate', ...url);
    expect(await layoutOf(db)).toEqual(allLocal);
    expect(await itemsIn(db)).toEqual(items);
    expect([await catalogOf(db), await added()]).toEqual(before);
    expect(await db.query("INSERT INTO item (title) VALUES ('new') RETURNING id")).toEqual([
      { id: `${itemCount + 1}` },
    ]);
    for (const worker of db.workerUrls)
      expect(await runAt(worker, "SELECT conname FROM pg_constraint WHERE conname LIKE 'item%'")).toEqual([]);
  });

  test('switching off refuses to lose what Citus would drop with a table', async () => {
    const { db, project, url, items } = await stocked();
    await db.run("CREATE FUNCTION named(country) RETURNS text LANGUAGE sql AS 'SELECT $1.name'");
    await project.record('off', shop(), { ...off, flags: ['--allow-destructive'] });
    expect((await project.cli('migrate', ...url)).stderr).toMatch(/drop them first.*function public\.named/);
    await expectDistributed(db);
    await db.run('DROP FUNCTION named');
    await project.ok('migrate', ...url);
    expect(await itemsIn(db)).toEqual(items);
  });

  test('switching on names what users added and Citus cannot take', async () => {
    const { db, project, url } = await stocked(off);
    await db.run(`CREATE UNIQUE INDEX global ON item (title); CREATE TABLE outsider (id bigint REFERENCES shelf);
      CREATE TRIGGER quiet BEFORE UPDATE ON country FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()`);
    await project.record('on');
    const before = await catalogOf(db);
    expect((await project.cli('migrate', ...url)).stderr).toContain('outsider');
    await db.run('DROP TABLE outsider');
    const { stderr } = await project.cli('migrate', ...url);
    expect(stderr).toContain('Citus cannot distribute ITEM: it has the unique index global');
    expect(stderr).toContain('Citus cannot distribute COUNTRY: it has the trigger quiet');
    expect((await catalogOf(db)).indexes).toEqual(before.indexes);
    await db.run('DROP INDEX global; DROP TRIGGER quiet ON country; CREATE PUBLICATION feed FOR TABLE shelf');
    expect((await project.cli('migrate', ...url)).stderr).toMatch(/out of their publications first: shelf/);
    await db.run('DROP PUBLICATION feed');
    await project.ok('migrate', ...url);
    await expectDistributed(db);
  });

  test('a change that Citus cannot make is refused, also by an export, and goes through as the hint says', async () => {
    const { db, project, url, items } = await stocked();
    const retyped = shop().map((text) =>
      text.includes('TENANTABLE') ? text.replace(/}$/, `${field('int32 tenant_id = 9')}\n}`) : text,
    );
    await project.record('retype', retyped);
    const before = await catalogOf(db);
    const { stderr } = await project.cli('migrate', ...url);
    expect(stderr).toMatch(/Citus cannot change the tenant column ITEM.TENANT_ID[\s\S]*one with "distribute" off/);
    await expect(runScript(db.url, await exported(project, 'up'))).rejects.toThrow(/Citus cannot change the tenant/);
    expect(await catalogOf(db)).toEqual(before);

    rmSync(join(project.cwd, project.changelog().at(-1) ?? ''));
    await project.record('off', shop(), { ...off, flags: ['--allow-destructive'] });
    await project.record('retype', retyped, off);
    await project.record('on', retyped);
    await project.ok('migrate', ...url);
    await expectDistributed(db);
    expect(await itemsIn(db)).toEqual(items.map((item) => ({ ...item, tenant_id: Number(item.tenant_id) })));
  });

  test('an owner whom the policies bind moves, checks and fills every row', async () => {
    const { db, project, url, items } = await stocked({ ...off, settings: { rowLevelSecurity: true }, as: asOwner });
    await project.record('on');
    await project.ok('migrate', ...url);
    await expectDistributed(db);

    await project.record('narrow', shop({ title: field('string title = 1', 'length: 7') }));
    expect((await project.cli('migrate', ...url)).stderr).toContain('6 rows');
    await expect(runScript(url[1] ?? '', await exported(project, 'up'))).rejects.toThrow('6 row(s)');
    rmSync(join(project.cwd, project.changelog().at(-1) ?? ''));

    const coded = shop({ item: [field('string code = 4', 'length: 30 nullable: false')] });
    await project.record('code', coded, { flags: ['--fill', 'ITEM.CODE=upper({TITLE})'] });
    const filled = () => db.query('SELECT FROM item WHERE code = upper(title)');
    await runScript(url[1] ?? '', (await project.ok('migrate', ...url, '--dry-run')).stdout);
    expect(await filled()).toHaveLength(itemCount);
    await project.ok('rollback', ...url, '--allow-destructive');
    await project.ok('migrate', ...url, '--batch-size', '5');
    expect(await filled()).toHaveLength(itemCount);
    await project.ok('drift', ...url);
    expect(await runAt(url[1] ?? '', 'SELECT id FROM item UNION ALL SELECT id FROM item_more')).toEqual([]);

    await project.ok('rollback', ...url, '--allow-destructive');
    await project.ok('rollback', ...url, '--allow-destructive');
    expect(await layoutOf(db)).toEqual(allLocal);
    expect(await itemsIn(db)).toEqual(items);
    expect(await runAt(url[1] ?? '', 'SELECT id FROM item UNION ALL SELECT id FROM item_more')).toEqual([]);
  });

  test('a volatile fill is refused before any DDL, and one that reads the row and the clock is made', async () => {
    const { db, project, url } = await stocked();
    const coded = shop({ item: [field('string code = 4', 'length: 40 nullable: false')] });
    await project.record('code', coded, { flags: ['--fill', 'ITEM.CODE=random()'] });
    const before = await catalogOf(db);
    expect((await project.cli('migrate', ...url)).stderr).toMatch(/volatile function, which Citus refuses/);
    expect(await catalogOf(db)).toEqual(before);
    const file = project.changelog().at(-1) ?? '';
    project.write(file, project.read(file).replace('random()', 'concat({NOTE}, extract(century FROM now()))'));
    await project.ok('migrate', ...url);
    expect(await db.query("SELECT FROM item WHERE code = title || '21'")).toHaveLength(itemCount);
  });

  test('every copy of a reference table gets the same values in a new column', async () => {
    const { db, project, url } = await stocked();
    const since = dbField('string since = 2', 'default_sql: "now()"', 'type: TIMESTAMP');
    await project.record('since', shop({ country: [since] }));
    await project.ok('migrate', ...url);
    const copies = await db.query(
      "SELECT DISTINCT result, success FROM run_command_on_placements('country', 'SELECT since FROM %s')",
    );
    expect(copies).toEqual([{ result: expect.stringMatching(/^\d{4}-/), success: true }]);
    await project.record(
      'token',
      shop({ country: [since, dbField('string token = 3', 'default_sql: "md5(random()::text)"')] }),
    );
    expect((await project.cli('migrate', ...url)).stderr).toContain('Citus cannot give every node the same default');
  });

  test('functions and views of SQL files work on the shards', async () => {
    const { db, project, url } = await stocked();
    const loud = (body: string) =>
      project.write(
        'proto/sql/loud.postgres.sql',
        `CREATE FUNCTION loud(word text) RETURNS text LANGUAGE sql IMMUTABLE AS $$ SELECT ${body} $$`,
      );
    const declarations = shop({ item: [dbField('string shout = 4', 'computed: { sql: "loud({title})" }')] });
    project.write(
      'proto/sql/shouts.postgres.sql',
      'CREATE VIEW shouts AS SELECT shout FROM item WHERE shout = loud(title)',
    );
    for (const [at, body] of ['upper(word)', "upper(word) || '!'"].entries()) {
      loud(body);
      await project.record(`loud${at}`, declarations);
      await project.ok('migrate', ...url);
      expect(await db.query('SELECT FROM shouts')).toHaveLength(itemCount);
    }
    expect(await db.query('SELECT max(shout) FROM shouts')).toEqual([{ max: 'ITEM 9B!' }]);
    await project.ok('drift', ...url);
    await project.ok('reset', ...url, '--allow-destructive');
  });

  test('a database that gets Citus later is told to distribute, and does', async () => {
    const [db, project] = [await citus.createPlainDatabase(), shopProject()];
    const url = ['--url', db.url];
    await project.record('first');
    await project.ok('migrate', ...url);
    await stock(db);
    const items = await itemsIn(db);
    await db.addCitus();

    const drift = await project.cli('drift', ...url);
    expect(drift.stdout).toContain('table ITEM: distribution should be by tenant_id, but is local');
    expect(drift).toMatchObject({ code: 3, stderr: expect.stringContaining('run "hope-db distribute"') });
    await project.record('tags', shop({ more: [tenantEntity('Tag', '', field('Item item = 1'))] }));
    expect((await project.cli('migrate', ...url)).stderr).toContain('run "hope-db distribute" first');
    expect((await project.ok('distribute', ...url, '--dry-run')).stdout).toContain('create_distributed_table');
    expect(await layoutOf(db)).toEqual(allLocal);

    expect((await project.ok('distribute', ...url)).stdout).toContain('Distributed 4 tables');
    await project.ok('migrate', ...url);
    await expectDistributed(db, [...distributed, 'tag tenant_id']);
    expect(await itemsIn(db)).toEqual(items);
    await project.ok('drift', ...url);
    expect((await project.ok('distribute', ...url)).stdout).toContain('Nothing to do');
  });

  test('drift sees a table that was spread otherwise by hand', async () => {
    const { db, project, url } = await stocked();
    await project.record('tags', shop({ more: [tenantEntity('Tag', '', title)] }));
    await project.ok('migrate', ...url);
    await db.run("SELECT update_distributed_table_colocation('tag', 'none'), create_reference_table('setting')");
    const { stdout, code } = await project.cli('drift', ...url);
    expect(stdout).toMatch(/table TAG: colocation should be with \w+, but is apart from it/);
    expect(stdout).toContain('table SETTING: distribution should be local, but is a copy on every node');
    expect(code).toBe(3);
  });

  test('an export distributes and undistributes, and baseline and pull take the result', async () => {
    const [db, project] = [await engine.createDatabase(), shopProject()];
    await project.record('first', shop(), off);
    await runScript(db.url, await exported(project, 'up'));
    await stock(db, false);
    const items = await itemsIn(db);
    await project.record('on');
    await runScript(db.url, await exported(project, 'up'));
    await expectDistributed(db);
    await runScript(db.url, `SET hope_db.allow_destructive = on;\n${await exported(project, 'down')}`);
    expect(await layoutOf(db)).toEqual(allLocal);
    await runScript(db.url, await exported(project, 'up'));
    expect(await itemsIn(db)).toEqual(items);

    const pulled = await createProject().ok('pull', '--url', db.url, '--out', 'proto', '--json');
    expect(pulled.stdout + pulled.stderr).toMatch(/Citus/);
    expect(pulled.stdout).not.toMatch(/_\d{6}|citus_tables/);
    await project.ok('baseline', '--url', db.url);
    await project.ok('drift', '--url', db.url);
  });

  test('a table of a distributed schema is retyped the plain way, with a warning whatever its size', async () => {
    const [db, project] = [await citus.createDatabase(), shopProject()];
    const url = ['--url', db.url, '--schema', 'north'];
    const counted = (type: string): string[] => [tenantEntity('Item', '', field(`${type} count = 1`))];
    const warning = 'ITEM is rewritten with reads and writes blocked, because it is distributed';
    await project.record('first', counted('int32'), off);
    await project.ok('migrate', ...url);
    await db.run("INSERT INTO north.item (count) VALUES (7); SELECT citus_schema_distribute('north')");
    await project.record('widen', counted('int64'), off);
    expect((await project.ok('migrate', ...url, '--large-table', '0')).stderr).toContain(warning);
    await project.ok('drift', ...url);
    expect((await project.ok('rollback', ...url)).stderr).toContain(warning);
    expect(await db.query('SELECT count FROM north.item')).toEqual([{ count: 7 }]);
  });

  test.each([
    ['an identity', 'generated_value: { strategy: IDENTITY }', 'generated_value: { strategy: IDENTITY }'],
    ['a serial', 'column_definition: "serial"', 'column_definition: "bigserial"'],
    [
      'a defined identity',
      'column_definition: "integer GENERATED ALWAYS AS IDENTITY"',
      'column_definition: "bigint GENERATED ALWAYS AS IDENTITY"',
    ],
  ])('a new type for %s in a distributed schema is refused, and made as the hint says', async (_, before, after) => {
    const [db, project] = [await citus.createDatabase(), shopProject()];
    const url = ['--url', db.url, '--schema', 'north'];
    const keyed = (type: string, options: string): string[] => [
      entity('Item', 'wires: [NONE]', title, field(`${type} id = 2`, `id: true ${options}`)),
    ];
    await project.record('first', keyed('int32', before), off);
    await project.ok('migrate', ...url);
    await db.run("INSERT INTO north.item (title) VALUES ('lamp'); SELECT citus_schema_distribute('north')");
    await project.record('widen', keyed('int64', after), off);
    const { stderr } = await project.cli('migrate', ...url);
    expect(stderr).toContain('Citus cannot change the type of the generated key ITEM.ID in a distributed schema');
    expect(stderr).toContain("citus_schema_distribute('north')");
    await project.ok('drift', ...url);

    const dump = execFileSync(`${findPostgres()}/pg_dump`, [db.url, '--schema', 'north']);
    const first = ['ALTER SCHEMA north RENAME TO north_old', 'SET citus.enable_schema_based_sharding = off'];
    const restore = ['-X1', '-v', 'ON_ERROR_STOP=1', ...first.flatMap((sql) => ['-c', sql]), '-f', '-', db.url];
    execFileSync(`${findPostgres()}/psql`, restore, { input: dump });
    await project.ok('migrate', ...url);
    await db.run("SELECT citus_schema_distribute('north')");
    await db.run("INSERT INTO north.item (title) VALUES ('desk')");
    await project.ok('drift', ...url);
    expect(await db.query('SELECT title FROM north.item ORDER BY id')).toEqual([{ title: 'lamp' }, { title: 'desk' }]);
  });

  test("the client's patterns mind case, whatever the column's collation", async () => {
    async function createDatabase() {
      const db = await citus.createDatabase();
      await db.run(anyCase);
      return db;
    }
    const items = [tenantEntity('Item', '', dbField('string code = 1', 'collation: "any_case"'))];
    const config = { 'hope-db.config.json': '{ "distribute": true }' };
    const { db } = await migratedClient({ ...citus, createDatabase }, items, config);
    await db.as({ tenant: 1 }).item.createMany([{ code: 'Élan' }, { code: 'ÉLAN' }]);
    for (const { item } of [db.as({ tenant: 1 }), db.unscoped()]) {
      expect(await item.count({ where: { code: { contains: 'lan' } } })).toBe(1);
      expect(await item.count({ where: { code: { ilike: '%lan' } } })).toBe(2);
    }
  });

  test("an export's row checks compare exactly, whatever the column's collation", async () => {
    const [db, project] = [await engine.createDatabase(), shopProject()];
    await db.run(anyCase);
    await project.record('first', [tenantEntity('Item', '', dbField('string code = 1', 'collation: "any_case"'))]);
    await runScript(db.url, await exported(project, 'up'));
    await db.run("INSERT INTO item (code, tenant_id) VALUES ('lamp', 1), ('LAMP', 2)");
    await project.record('coded', ['enum Code { LAMP = 0; }', tenantEntity('Item', '', field('Code code = 1'))]);
    const script = await exported(project, 'up');
    await expect(runScript(db.url, script)).rejects.toThrow(/\b1 .*a value that is not in the enum/);
    await db.run("UPDATE item SET code = 'LAMP'");
    await runScript(db.url, script);
  });

  test('the output of ddl distributes', async () => {
    const [db, project] = [await engine.createDatabase(), shopProject()];
    await project.record('first');
    await runScript(db.url, (await project.ok('ddl', '--dialect', 'postgres')).stdout);
    await expectDistributed(db);
  });
});
