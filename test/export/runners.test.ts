import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { item, valuesOf, writeSql } from '../migrate/support.js';
import { describeEngines, type Engine, sqlite } from '../support/engines.js';
import { createProject, type Project, repositoryRoot } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { hasProgram } from '../support/servers.js';
import { expectations, openHistory, sqlFile, stemsOf } from './history.js';
import { clients, clientTool, knexTool, kyselyTool, openKnex } from './tools.js';

const tools = { sql: clientTool, knex: knexTool, kysely: kyselyTool };
const formats = ['sql', 'knex', 'kysely'] as const;

let history: Project;
beforeAll(async () => {
  history = await openHistory();
});
afterAll(() => history.remove());

async function stage(project: Project, format: keyof typeof tools, engine: Engine) {
  const out = `${format}-${engine.name}`;
  const { stderr } = await project.ok(
    'export',
    '--format',
    format,
    '--out',
    out,
    ...(format === 'sql' ? ['--dialect', engine.name] : []),
  );
  if (format === 'kysely') linkPackages(project);
  const db = await engine.createDatabase();
  return { db, tool: await tools[format](db, join(project.cwd, out)), warnings: stderr };
}

/** A history in which one row's price gives way to cents. */
async function withFill(price: string): Promise<Project> {
  const project = createProject();
  project.declare(item(field('string price = 2', 'type: DECIMAL, precision: 10, scale: 3')));
  await project.ok('diff', '--write', 'init');
  writeSql(project, 'rows', { id: 'rows', sql: [`INSERT INTO ITEM (PRICE) VALUES (${price})`] });
  project.declare(item(field('int64 cents = 3', 'nullable: false')));
  await project.ok('diff', '--write', 'cents', '--allow-destructive', '--fill', 'ITEM.CENTS={price} * 100');
  return project;
}

const linked = new Set<Project>();
function linkPackages(project: Project): void {
  if (!linked.has(project)) symlinkSync(join(repositoryRoot, 'node_modules'), join(project.cwd, 'node_modules'));
  linked.add(project);
}

const sessionQueries = {
  sqlite: '(SELECT foreign_keys FROM pragma_foreign_keys) AS value',
  postgres: "COALESCE(current_setting('hope_db.unscoped', true), '') AS value",
  mysql: 'CONCAT(@@sql_mode, @@time_zone, @@collation_connection) AS value',
};

describeEngines('exports', (engine) => {
  let expectFiles: Awaited<ReturnType<typeof expectations>>;
  beforeAll(async () => {
    expectFiles = await expectations(history, engine);
  });

  for (const format of formats) {
    describe.skipIf(format === 'sql' && !hasProgram(clients[engine.name]))(format, () => {
      test('fills a column, unless a value would be rounded', async () => {
        const refused = await stage(await withFill('12.505'), format, engine);
        // In a stored program, MariaDB raises its own error for the row check's cast.
        await expect(refused.tool.latest()).rejects.toThrow(/do not fit BIGINT|Truncated incorrect INTEGER/);
        const { db, tool } = await stage(await withFill('12.5'), format, engine);
        await tool.latest();
        expect(await valuesOf(db, 'SELECT CENTS FROM ITEM')).toEqual(['1250']);
      });

      test('goes up and down as migrate does, and leaves the session as it was', async () => {
        const { db, tool } = await stage(history, format, engine);
        const session = await tool.query?.(sessionQueries[engine.family]);
        await tool.latest();
        await expectFiles(db, 3);
        for (const left of [2, 1, 0]) {
          await tool.down();
          await expectFiles(db, left);
        }
        expect(await tool.query?.(sessionQueries[engine.family])).toEqual(session);
      });

      test('stops at rows that do not fit, and at data that a rollback would discard', async () => {
        const { db, tool } = await stage(history, format, engine);
        await tool.up();
        await tool.up();
        await db.run('UPDATE ITEM SET PRICE = 1.505 WHERE ID = 1');
        await expect(tool.up()).rejects.toThrow(/ITEM\.PRICE: 1 row\(s\)/);
        await db.run('UPDATE ITEM SET PRICE = 1.5 WHERE PRICE = 1.505');
        await expectFiles(db, 2);

        await tool.up();
        await db.run("UPDATE LABEL SET COLOUR = 'red'");
        await expect(tool.down()).rejects.toThrow(/LABEL\.COLOUR: 1 row\(s\) hold a value that would be discarded; to/);
        await expectFiles(db, 3);
        await tool.down(true);
        await expectFiles(db, 2);
      });

      test('cannot undo SQL that has no rollback', async () => {
        const project = createProject({ 'migrations/1_own.yaml': sqlFile('own', ['CREATE TABLE own (n INTEGER)']) });
        const { db, tool, warnings } = await stage(project, format, engine);
        expect(warnings).toContain('undoing 1_own will fail');
        await tool.up();
        await expect(tool.down(true)).rejects.toThrow('changeset own has hand-written SQL and no rollback');
        expect(await db.query('SELECT * FROM own')).toEqual([]);
      });

      test('never repeats a step of a migration that failed half way', async () => {
        // The second statement commits the first on every engine.
        const commits = {
          sqlite: 'VACUUM',
          postgres: 'CREATE INDEX CONCURRENTLY i ON own (n)',
          mysql: 'CREATE INDEX i ON own (n)',
        };
        const steps = ['UPDATE own SET n = n + 1', commits[engine.family], 'DELETE FROM missing'];
        const project = createProject({ 'migrations/1_own.yaml': sqlFile('own', steps, []) });
        const { db, tool } = await stage(project, format, engine);
        await db.run('CREATE TABLE own (n INTEGER); INSERT INTO own VALUES (0)');
        // Kysely has all of a PostgreSQL run in one transaction.
        const atomic = format === 'kysely' && engine.name === 'postgres';
        await expect(tool.up()).rejects.toThrow(atomic ? 'inside a transaction' : 'missing');
        await expect(tool.up()).rejects.toThrow(atomic ? 'inside a transaction' : 'hope_db_half_applied');
        expect(await db.query('SELECT n FROM own')).toEqual([{ n: atomic ? 0 : 1 }]);
      });
    });
  }
});

describe('a SQLite rebuild', () => {
  async function rebuilding(format: keyof typeof tools) {
    const project = createProject();
    for (const length of [20, 10]) {
      const extra = field('string story = 2', 'table: "ITEM_EXTRA"');
      project.declare(entity('Item', 'wires: [IDENTIFIABLE]', field('string title = 1', `length: ${length}`), extra));
      await project.ok('diff', '--write', `length_${length}`);
    }
    const staged = await stage(project, format, sqlite);
    await staged.tool.up();
    await staged.db.run("INSERT INTO ITEM VALUES (1, 'lamp'); INSERT INTO ITEM_EXTRA VALUES (1, 'kept')");
    return { ...staged, project };
  }

  test.for(['knex', 'kysely'] as const)("stops rather than lose a user's trigger in %s", async (format) => {
    const { db, tool } = await rebuilding(format);
    await db.run('CREATE TRIGGER mine AFTER INSERT ON ITEM BEGIN SELECT 1; END');
    await expect(tool.up()).rejects.toThrow('would lose trigger mine');
    expect(await db.query("SELECT name FROM sqlite_schema WHERE type = 'trigger'")).toEqual([{ name: 'mine' }]);
    expect(await tool.query?.(sessionQueries.sqlite)).toEqual([{ value: 1 }]);
  });

  test("stops rather than cascade inside the app's own transaction", async () => {
    const { db, project } = await rebuilding('knex');
    const instance = openKnex(db, {});
    const { up } = await import(join(project.cwd, 'knex-sqlite', `${stemsOf(project)[1]}.cjs`));
    await expect(instance.transaction((trx) => up(trx))).rejects.toThrow('PRAGMA foreign_keys = OFF');
    expect(await db.query('SELECT STORY FROM ITEM_EXTRA')).toEqual([{ STORY: 'kept' }]);
  });
});
