import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { clients, clientTool, knexTool, kyselyTool } from '../export/tools.js';
import { startProxy, writes } from '../migrate/proxy.js';
import { describeEngines, type Engine, serverEngines } from '../support/engines.js';
import { repositoryRoot } from '../support/project.js';
import { field } from '../support/proto.js';
import { hasProgram } from '../support/servers.js';
import { log, logging, startOn, table, title } from './support.js';

/** Two changelog files. The second recodes an enum and retypes a column under a view, and edits a function and a trigger. */
async function twoReleases(engine: Engine) {
  const it = await startOn(engine);
  const release = async (state: string, length: number, factor: number): Promise<void> => {
    const columns = [
      field('string title = 2', `length: ${length}`),
      field('State state = 3', 'enum_type: STRING length: 10'),
    ];
    it.project.declare(`enum State { ${state} = 0; DONE = 1; }`, table('Book', ...columns), log);
    const body =
      engine.family === 'mysql'
        ? `DETERMINISTIC BEGIN RETURN ${factor}; END`
        : `LANGUAGE sql AS $$ SELECT ${factor} $$`;
    const value = engine.family === 'sqlite' ? factor : 'scaling()';
    it.files({
      ...logging(engine, 'UPDATE', `'release ${factor}?'`),
      ...(engine.family !== 'sqlite' && { scaling: `CREATE FUNCTION scaling() RETURNS int ${body}` }),
      sizes: `CREATE VIEW sizes AS SELECT length(TITLE) * ${value} AS size FROM BOOK`,
    });
    await it.record();
  };
  await release('OPEN', 20, 1);
  await release('FRESH', 30, 2);
  async function expectRelease(number: number, state: string): Promise<void> {
    expect(await it.values('SELECT STATE FROM BOOK')).toEqual([state]);
    await it.db.run("DELETE FROM LOG; UPDATE BOOK SET TITLE = 'Emma'");
    expect(await it.values('SELECT NOTE FROM LOG')).toEqual([`release ${number}?`]);
    expect(await it.values('SELECT size FROM sizes')).toEqual([`${4 * number}`]);
  }
  return { ...it, expectRelease, seed: () => it.db.run("INSERT INTO BOOK VALUES (1, 'Emma', 'OPEN')") };
}

describeEngines('exported SQL files', (engine) => {
  test.for([
    ['sql', clientTool],
    ['knex', knexTool],
    ['kysely', kyselyTool],
  ] as const)('go up and down with %s', async ([format, toolFor], { skip }) => {
    skip(format === 'sql' && !hasProgram(clients[engine.name]));
    const { db, project, seed, expectRelease } = await twoReleases(engine);
    await project.ok('export', '--format', format, '--dialect', engine.name, '--out', 'out');
    symlinkSync(join(repositoryRoot, 'node_modules'), join(project.cwd, 'node_modules'));
    const tool = await toolFor(db, join(project.cwd, 'out'));
    await tool.up();
    await seed();
    await tool.up();
    await expectRelease(2, 'FRESH');
    await tool.down();
    await expectRelease(1, 'OPEN');
  });
});

describeEngines(
  'a migrator that dies among SQL files',
  (engine) => {
    test('after any statement leaves what the next run finishes', async () => {
      const { db, project, ok, seed, expectRelease } = await twoReleases(engine);
      await ok('migrate');
      await ok('rollback');
      await seed();
      const proxy = await startProxy(db.url);
      let at = 0;
      for (let wasKilled = true; wasKilled; ) {
        let seen = 0;
        at++;
        proxy.cutAt((message) => writes.test(message) && !/hope_db_(ledger|plan)/.test(message) && ++seen === at);
        wasKilled = (await project.cli('migrate', '--url', proxy.url)).code !== 0;
        await ok('migrate');
        await ok('drift');
        await expectRelease(2, 'FRESH');
        await ok('rollback');
      }
      expect(at).toBeGreaterThan(3);
    });
  },
  serverEngines,
);

describeEngines('SQL files', (engine) => {
  test('are made again with the view of the protos that they read', async () => {
    const { db, files, apply, values, project } = await startOn(engine);
    const declare = (includes: string): void =>
      project.declare(
        table('Book', title, field('int32 pages = 3')).replace(
          'wires:',
          `views: { name: "brief" includes: [${includes}] } wires:`,
        ),
      );
    declare('"title"');
    files({ loud: 'CREATE VIEW loud AS SELECT upper(TITLE) AS title FROM V_BOOK_BRIEF' });
    await apply();
    await db.run("INSERT INTO BOOK VALUES (1, 'Emma', 400)");
    declare('"pages", "title"');
    await apply();
    expect(await values('SELECT title FROM loud')).toEqual(['EMMA']);
    declare('"pages"');
    expect((await project.cli('diff')).stderr).toContain('still names column V_BOOK_BRIEF.TITLE');
  });
});
