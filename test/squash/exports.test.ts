import { cpSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { migrationSource } from '../../src/knex.js';
import { advised } from '../advice/support.js';
import { knexTool, kyselyTool, openKnex } from '../export/tools.js';
import { release } from '../migrate/support.js';
import { catalogOf } from '../support/catalog.js';
import { describeEngines, postgres, sqlite, type TestDatabase } from '../support/engines.js';
import { jdbcUrl, runLiquibase } from '../support/liquibase.js';
import { type Project, repositoryRoot } from '../support/project.js';
import { hasProgram } from '../support/servers.js';
import { copyOf, expectSettled, item, json, label, longHistory, note, size, squashedCopy, stemsOf } from './history.js';

const exporting = (format: string, out = 'out') => ['export', '--format', format, '--out', out];

/** Migrates with the export of the long history, and then with that folder after a squash and one more file. */
async function expectToGoOn(format: string, db: TestDatabase, latest: (project: Project) => Promise<unknown>) {
  const old = await longHistory();
  symlinkSync(join(repositoryRoot, 'node_modules'), join(old.cwd, 'node_modules'));
  await old.ok(...exporting(format));
  await latest(old);
  const project = await squashedCopy(old);
  expect(await json(project, ...exporting(format))).toEqual({ written: [], warnings: [] });
  await release(project, 'size', item(label, note, size));
  expect((await json(project, ...exporting(format))).warnings).toEqual([]);
  await latest(project);
  expect(await db.query('SELECT LABEL, NOTE, SIZE FROM ITEM')).toEqual([]);
}

describeEngines('after a squash', (engine) => {
  test.each([
    ['knex', knexTool],
    ['kysely', kyselyTool],
  ])('%s goes on with its export', async (format, open) => {
    const db = await engine.createDatabase();
    await expectToGoOn(format, db, async ({ cwd }) => (await open(db, join(cwd, 'out'))).latest());
  });

  test('hope-db/knex goes on, and builds a fresh database', async () => {
    const latest = ({ cwd }: Project, db: TestDatabase) =>
      openKnex(db, { migrationSource: migrationSource({ cwd }) }).migrate.latest();
    const old = await longHistory();
    const [db, fresh] = [await engine.createDatabase(), await engine.createDatabase()];
    await latest(old, db);
    const project = await squashedCopy(old);
    await release(project, 'size', item(label, note, size));
    for (const each of [db, fresh]) {
      await latest(project, each);
      await expectSettled(project, each);
    }
    expect(await catalogOf(fresh)).toEqual(await catalogOf(db));
  });
});

test.skipIf(!postgres.available || !hasProgram('java'))(
  'Liquibase goes on with its export after a squash',
  async () => {
    const db = await postgres.createDatabase();
    await expectToGoOn('liquibase', db, ({ cwd }) => runLiquibase(cwd, jdbcUrl(db), ['update'], 'out/master.xml'));
  },
);

test('a new folder takes --fresh, and outlives a second squash', async () => {
  const project = await squashedCopy(await longHistory());
  await advised(project, exporting('knex'), 'pass --fresh');
  await project.ok(...exporting('knex'), '--fresh');
  await release(project, 'size', item(label, note, size));
  await project.ok(...exporting('knex'));
  const names = stemsOf(project).map((stem) => `${stem}.cjs`);
  await project.ok('squash');
  expect(await json(project, ...exporting('knex'))).toEqual({ written: [], warnings: [] });
  expect(readdirSync(join(project.cwd, 'out')).sort()).toEqual(names);
  const db = await sqlite.createDatabase();
  await (await knexTool(db, join(project.cwd, 'out'))).latest();
  expect(await db.query('SELECT LABEL, NOTE, SIZE FROM ITEM')).toEqual([]);
});

test('a folder that lacks some old files is completed from the commit before', async () => {
  const old = await longHistory();
  await old.ok(...exporting('kysely'));
  await release(old, 'size', item(label, note, size));
  const project = copyOf(old);
  await project.ok('squash');
  await advised(project, exporting('kysely'), `it lacks ${stemsOf(old)[3]}`);
  await old.ok(...exporting('kysely'));
  cpSync(join(old.cwd, 'out'), join(project.cwd, 'out'), { recursive: true });
  expect(await json(project, ...exporting('kysely'))).toEqual({ written: [], warnings: [] });
});
