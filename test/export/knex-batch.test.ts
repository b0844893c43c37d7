import { expect, onTestFinished, test, vi } from 'vitest';
import * as replay from '../../src/changelog/replay.js';
import { migrationSource } from '../../src/knex.js';
import * as ledger from '../../src/migrate/ledger/table.js';
import { statesOf, valuesOf } from '../migrate/support.js';
import { describeEngines, sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { openKnex } from './tools.js';

const nameOf = (n: number) => `f${String(n).padStart(3, '0')}`;

/** Each file makes a table and puts its number in it. */
function projectOf(files: number) {
  const project = createProject();
  for (let n = 1; n <= files; n++) {
    const createTable = { tableName: `T${n}`, entity: `app.T${n}`, columns: [{ name: 'N', type: 'INTEGER' }] };
    const changes = [{ createTable }, { sql: `INSERT INTO T${n} VALUES (${n})` }];
    const databaseChangeLog = [{ changeSet: { id: nameOf(n), changes, rollback: [] } }];
    project.write(`migrations/${nameOf(n)}.yaml`, JSON.stringify({ databaseChangeLog }));
  }
  return project;
}

async function workFor(files: number) {
  const { cwd } = projectOf(files);
  const instance = openKnex(await sqlite.createDatabase(), { migrationSource: migrationSource({ cwd }) });
  const [applyChangeSet, readLedger] = [vi.spyOn(replay, 'applyChangeSet'), vi.spyOn(ledger, 'readLedger')];
  onTestFinished(() => void vi.restoreAllMocks());
  vi.clearAllMocks();
  const [, done] = await instance.migrate.latest();
  expect(done).toHaveLength(files);
  const readings = await Promise.all(readLedger.mock.results.map(({ value }) => value));
  return { replayed: applyChangeSet.mock.calls.length, ledgerRows: readings.flat().length };
}

test('three times the pending files take about three times the work', async () => {
  const [few, many] = [await workFor(10), await workFor(30)];
  expect(few.replayed).toBeGreaterThanOrEqual(10);
  expect(many.replayed).toBeLessThan(4 * few.replayed);
  expect(many.ledgerRows).toBeLessThan(4 * few.ledgerRows);
});

describeEngines('a batch of hope-db/knex', (engine) => {
  test('runs each file once, whatever another migrator does between two of them', async () => {
    const [project, db] = [projectOf(7), await engine.createDatabase()];
    const source = migrationSource({ cwd: project.cwd });
    const before: Record<string, string[]> = {
      f003: ['migrate', '--to', 'f004'],
      f006: ['rollback', '--to', 'f003', '--allow-destructive'],
    };
    const getMigration = async (file: string) => {
      const migration = await source.getMigration(file);
      const up: typeof migration.up = async (knex) => {
        if (before[file]) await project.ok(...before[file], '--url', db.url);
        await migration.up(knex);
      };
      return { ...migration, up };
    };
    await openKnex(db, { migrationSource: { ...source, getMigration } }).migrate.latest();
    expect(await statesOf(project, db.url)).toEqual(Array(7).fill('applied'));
    for (let n = 1; n <= 7; n++) expect(await valuesOf(db, `SELECT N FROM T${n}`)).toEqual([String(n)]);
  });
});

test.each([
  ['a change that does not fit', '{ renameTable: { oldTableName: NONE, newTableName: OTHER } }', 'does not fit'],
  ['a name that is taken', '{ renameTable: { oldTableName: T1, newTableName: MINE } }', 'MINE already exists'],
  ['a statement that fails', '{ sql: SELECT nonsense }', 'nonsense'],
])('%s stops the batch at its own file', async (_, change, message) => {
  const [project, db] = [projectOf(3), await sqlite.createDatabase()];
  await db.run('CREATE TABLE MINE (N INTEGER)');
  project.write('migrations/f004.yaml', `databaseChangeLog: [{ changeSet: { id: f004, changes: [${change}] } }]`);
  const instance = openKnex(db, { migrationSource: migrationSource({ cwd: project.cwd }) });
  await expect(instance.migrate.latest()).rejects.toThrow(message);
  expect(await valuesOf(db, 'SELECT name FROM knex_migrations ORDER BY id')).toEqual(['f001', 'f002', 'f003']);
  expect(await statesOf(project, db.url)).toEqual(['applied', 'applied', 'applied', 'pending']);
});
