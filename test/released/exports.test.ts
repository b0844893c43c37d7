import { promises as fs, readdirSync, symlinkSync } from 'node:fs';
import path, { join } from 'node:path';
import Database from 'better-sqlite3';
import knex from 'knex';
import { FileMigrationProvider, Kysely, Migrator, SqliteDialect } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { migrationSource } from '../../src/knex.js';
import { catalogOf } from '../support/catalog.js';
import { sqlite, type TestDatabase } from '../support/engines.js';
import { repositoryRoot } from '../support/project.js';
import { copyOf, edit, filesIn, recorded, release, restore, writeNextChange } from './release.js';
import { rowsOf } from './rows.js';

const stems = readdirSync(join(release, 'project/db/changelog'))
  .map((name) => name.replace(/\.ya?ml$/, ''))
  .sort();

/** The project with a kept export, whose folder is named `FORMAT` or `FORMAT-DIALECT`, in `out`. */
function openExport(name: string) {
  const project = copyOf('project');
  const [format = '', dialect] = name.split('-');
  const kept = filesIn(join(release, 'exports', name));
  for (const [file, bytes] of Object.entries(kept)) project.write(`out/${file}`, bytes);
  const flags = ['--format', format, ...(dialect ? ['--dialect', dialect] : [])];
  const exportTo = (out: string) => project.cli('export', ...flags, '--out', out);
  async function exportNext(): Promise<string> {
    const next = await writeNextChange(project);
    expect(await exportTo('out')).toMatchObject({ code: 0 });
    return next;
  }
  return { project, exportTo, exportNext, out: join(project.cwd, 'out') };
}

function textsIn(folder: string): Record<string, string> {
  return Object.fromEntries(Object.entries(filesIn(folder)).map(([name, bytes]) => [name, bytes.toString()]));
}

/** What Liquibase knows the changesets by, and the files that it is led to. */
const identitiesIn = (xml = '') =>
  xml.match(/(?<=<(changeSet|include|databaseChangeLog)\b[^>]*\s)(id|author|logicalFilePath|file)="[^"]*"/g) ?? [];

describe.each(readdirSync(join(release, 'exports')))('the released export %s', (name) => {
  const { 'master.xml': master, ...kept } = textsIn(join(release, 'exports', name));

  test('stays as it is, and gains only the files of a new change', async () => {
    const { exportNext, out } = openExport(name);
    const next = await exportNext();
    const { 'master.xml': newMaster, ...files } = textsIn(out);
    const added = Object.keys(kept).flatMap((file) =>
      file.startsWith(`${stems[0]}.`) ? file.replace(/^[^.]+/, next) : [],
    );
    expect(files).toEqual({ ...kept, ...Object.fromEntries(added.map((file) => [file, expect.any(String)])) });
    expect(identitiesIn(newMaster)).toEqual(master ? [...identitiesIn(master), `file="${next}.xml"`] : []);
  });

  test('has the names that a new export has', async () => {
    const { project, exportTo } = openExport(name);
    expect(await exportTo('again')).toMatchObject({ code: 0 });
    const names = (folder: string) => Object.entries(textsIn(folder)).map(([file, text]) => [file, identitiesIn(text)]);
    expect(names(join(project.cwd, 'again'))).toEqual(names(join(release, 'exports', name)));
  });
});

test('a released export still tells that its changelog file was edited', async () => {
  const { project, exportTo } = openExport('sql-postgres');
  edit(project, `db/changelog/${stems.at(-1)}.yaml`, 'BIN + 100', 'BIN + 200');
  expect(await exportTo('out')).toMatchObject({ code: 1, stderr: expect.stringContaining(`${stems.at(-1)}.up.sql`) });
});

describe('a database that ran the released export runs only the new change', () => {
  const fileOf = ({ url }: TestDatabase) => url.slice('sqlite:'.length);
  const titleType = async (db: TestDatabase) =>
    (await catalogOf(db)).columns.find(({ table, name }) => /^product\.title$/i.test(`${table}.${name}`))?.type;

  function openKnex(db: TestDatabase) {
    const instance = knex({ client: 'better-sqlite3', connection: { filename: fileOf(db) }, useNullAsDefault: true });
    onTestFinished(() => instance.destroy());
    return instance;
  }

  test('under Knex', async () => {
    const [{ exportNext, out }, db] = [openExport('knex'), await sqlite.createDatabase()];
    const { migrate } = openKnex(db);
    await migrate.latest({ directory: out });
    const next = await exportNext();
    expect(await migrate.latest({ directory: out })).toEqual([2, [`${next}.cjs`]]);
    expect(await titleType(db)).toBe('VARCHAR(90)');
  });

  test('under Kysely', async () => {
    const [{ project, exportNext, out }, db] = [openExport('kysely'), await sqlite.createDatabase()];
    symlinkSync(join(repositoryRoot, 'node_modules'), join(project.cwd, 'node_modules'), 'junction');
    const kysely = new Kysely({ dialect: new SqliteDialect({ database: new Database(fileOf(db)) }) });
    onTestFinished(() => kysely.destroy());
    const migrator = new Migrator({
      db: kysely,
      provider: new FileMigrationProvider({ fs, path, migrationFolder: out }),
    });
    expect((await migrator.migrateToLatest()).error).toBeUndefined();
    const next = await exportNext();
    expect(await migrator.migrateToLatest()).toEqual({
      results: [{ migrationName: next, direction: 'Up', status: 'Success' }],
    });
    expect(await titleType(db)).toBe('VARCHAR(90)');
  });

  test('and hope-db/knex names the files as it did, over a released ledger', async () => {
    const [{ cwd }, db] = [copyOf('project'), await restore(sqlite, 'half-applied')];
    expect(await openKnex(db).migrate.latest({ migrationSource: migrationSource({ cwd }) })).toEqual([1, stems]);
    expect(await rowsOf(db)).toEqual(recorded('databases/sqlite/rows.json'));
  });
});
