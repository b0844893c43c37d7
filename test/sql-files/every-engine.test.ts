import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeEngines } from '../support/engines.js';
import { entity, field } from '../support/proto.js';
import { log, logging, startOn, table, title } from './support.js';

const views = {
  // The reader sorts first, and must be made last.
  a_short: 'CREATE VIEW a_short AS SELECT TITLE FROM titles WHERE length(TITLE) < 5',
  titles: '-- Every title.\nCREATE VIEW titles AS SELECT b.ID, b.TITLE FROM BOOK b;',
};
const notes = 'SELECT NOTE FROM LOG ORDER BY ID';
const state = (first: string): string[] => [
  `enum State { ${first} = 0; DONE = 1; }`,
  table('Book', title, field('State state = 3', 'enum_type: STRING length: 10')),
  log,
];

describeEngines('SQL files', (engine) => {
  async function library() {
    const it = await startOn(engine);
    it.project.declare(table('Book', title), log);
    it.files({ ...views, ...logging(engine, 'INSERT', 'NEW.TITLE') });
    await it.apply();
    await it.db.run("INSERT INTO BOOK (ID, TITLE) VALUES (1, 'Emma')");
    return it;
  }

  test('are created in order, replaced, dropped and rolled back', async () => {
    const { db, files, apply, ok, values, project } = await library();
    expect(await values('SELECT * FROM a_short')).toEqual(['Emma']);
    expect((await project.ok('diff')).stderr).toContain('No changes');

    files({
      titles: 'CREATE VIEW titles AS SELECT upper(TITLE) AS TITLE FROM BOOK',
      ...logging(engine, 'INSERT', "'second'"),
    });
    await apply();
    await db.run("INSERT INTO BOOK (ID, TITLE) VALUES (2, 'Ulysses')");
    expect(await values('SELECT * FROM a_short')).toEqual(['EMMA']);

    files({ a_short: null, noted: null });
    await apply();
    await db.run("INSERT INTO BOOK (ID, TITLE) VALUES (3, 'Unnoted')");
    await expect(values('SELECT * FROM a_short')).rejects.toThrow(/a_short/);

    await ok('rollback');
    await ok('rollback');
    await db.run("INSERT INTO BOOK (ID, TITLE) VALUES (4, 'Middlemarch')");
    expect(await values(notes)).toEqual(['Emma', 'second', 'Middlemarch']);
    expect(await values('SELECT * FROM a_short')).toEqual(['Emma']);
    await ok('drift');
  });

  test('give way to a view of the protos that has the same name, and come back', async () => {
    const { files, apply, ok, values, project } = await library();
    const view = 'wires: [NONE] views: { name: "titles" view: "titles" includes: ["title"] }';
    project.declare(entity('Book', view, field('int32 id = 1', 'id: true'), title), log);
    files({ titles: null });
    await apply();
    expect(await values('SELECT * FROM titles')).toEqual(['Emma']);
    expect(await values('SELECT * FROM a_short')).toEqual(['Emma']);
    await ok('rollback');
    expect(await values('SELECT * FROM titles')).toEqual(['1']);
    expect(await values('SELECT * FROM a_short')).toEqual(['Emma']);
  });

  test('are there once after a change of type under them', async () => {
    const { db, apply, values, project } = await library();
    project.declare(table('Book', field('string title = 2', 'length: 30 nullable: false')), log);
    await apply();
    await db.run("INSERT INTO BOOK (ID, TITLE) VALUES (2, 'Kim')");
    expect(await values(notes)).toEqual(['Emma', 'Kim']);
    expect(await values('SELECT * FROM a_short ORDER BY 1')).toEqual(['Emma', 'Kim']);
  });

  test('follow a renamed table and column once they are edited, and back', async () => {
    const { db, files, apply, ok, values, project } = await library();
    project.declare(table('Work', field('string name = 2', 'length: 20')), log);
    const renames = ['--rename', 'BOOK=WORK', '--rename', 'BOOK.TITLE=NAME'];
    expect((await project.cli('diff', ...renames)).stderr).toContain(
      'still names table BOOK, which is renamed to WORK',
    );

    files({
      titles: 'CREATE VIEW titles AS SELECT ID, NAME AS TITLE FROM WORK',
      ...logging(engine, 'INSERT', 'NEW.NAME', 'WORK'),
    });
    await apply(...renames);
    await db.run("INSERT INTO WORK (ID, NAME) VALUES (2, 'Kim')");
    await ok('rollback');
    await db.run("INSERT INTO BOOK (ID, TITLE) VALUES (3, 'She')");
    expect(await values(notes)).toEqual(['Emma', 'Kim', 'She']);
    expect(await values('SELECT * FROM a_short ORDER BY 1')).toEqual(['Emma', 'Kim', 'She']);
  });

  test('a view of * has the columns that a fresh build would give it', async () => {
    const { db, files, apply, project } = await library();
    files({ whole: 'CREATE VIEW whole AS SELECT * FROM BOOK', again: 'CREATE VIEW again AS SELECT w.* FROM whole w' });
    await apply();
    project.declare(table('Book', title, field('int32 pages = 3')), log);
    await apply();
    const [row = {}] = await db.query('SELECT * FROM again');
    expect(Object.keys(row).map((name) => name.toLowerCase())).toEqual(['id', 'title', 'pages']);
  });

  test("keep a user's view over them, and are not dropped from under it", async () => {
    const { db, files, apply, record, run, values } = await library();
    await db.run('CREATE VIEW mine AS SELECT TITLE FROM a_short');
    files({ a_short: 'CREATE VIEW a_short AS SELECT TITLE FROM titles WHERE length(TITLE) < 9' });
    await apply();
    files({ a_short: null });
    await record();
    expect((await run('migrate')).stderr).toContain('the view mine, which hope-db does not manage, reads view a_short');
    expect(await values('SELECT * FROM mine')).toEqual(['Emma']);
  });

  test("a trigger fires for the migration's own rewrite only where it cannot be held back", async () => {
    const { db, files, apply, values, project } = await startOn(engine);
    project.declare(...state('OPEN'));
    files(logging(engine, 'UPDATE', 'NEW.STATE'));
    await apply();
    await db.run("INSERT INTO BOOK (ID, STATE) VALUES (1, 'OPEN')");
    project.declare(...state('FRESH'));
    await apply();
    expect(await values('SELECT STATE FROM BOOK')).toEqual(['FRESH']);
    await db.run("UPDATE BOOK SET STATE = 'DONE'");
    expect(await values(notes)).toEqual(engine.family === 'mysql' ? ['FRESH', 'DONE'] : ['DONE']);
  });

  test('drift reports what is missing or replaced, and nothing as unmanaged', async () => {
    const { db, run, ok } = await library();
    await db.run(`DROP TRIGGER noted${engine.family === 'postgres' ? ' ON BOOK' : ''}`);
    await db.run('DROP VIEW a_short; CREATE VIEW a_short AS SELECT TITLE FROM titles');
    const found = async () => JSON.parse((await run('drift', '--json')).stdout);
    const { drift, unmanaged } = await found();
    expect(drift.map(({ message }: { message: string }) => message.toLowerCase())).toEqual([
      'view a_short was replaced',
      'trigger noted on book is missing',
    ]);
    expect(unmanaged).toEqual([]);
    await run('drift', '--accept-views');
    expect((await found()).drift).toHaveLength(1);
    await ok('status');
  });

  test('ddl builds a database that baseline adopts, unless an object is missing', async () => {
    const { project } = await library();
    const other = await engine.createDatabase();
    const { statements } = JSON.parse((await project.ok('ddl', '--dialect', engine.name, '--json')).stdout);
    const view = statements.find((sql: string) => sql.startsWith('CREATE VIEW a_short'));
    for (const sql of statements) if (!sql.includes('a_short')) await other.query(sql);
    expect((await project.cli('baseline', '--url', other.url)).stderr).toContain('view a_short is missing');
    await other.query(view);
    await project.ok('baseline', '--url', other.url);
    await project.ok('drift', '--url', other.url);
  });

  test('a dry run and an export have their statements', async () => {
    const { project, ok, files, record } = await library();
    files({ titles: 'CREATE VIEW titles AS SELECT lower(TITLE) AS TITLE FROM BOOK' });
    await record();
    expect((await ok('migrate', '--dry-run')).stdout).toContain('VIEW titles AS SELECT lower(TITLE)');
    for (const format of ['sql', 'knex', 'kysely', 'liquibase']) {
      await project.ok('export', '--format', format, '--dialect', engine.name, '--out', format);
      const names = readdirSync(join(project.cwd, format), { recursive: true, withFileTypes: true }).filter((entry) =>
        entry.isFile(),
      );
      const text = names
        .map((entry) => project.read(join(entry.parentPath, entry.name).slice(project.cwd.length)))
        .join();
      expect(text).toContain('TRIGGER noted AFTER INSERT');
      expect(text).toContain('VIEW titles AS SELECT lower(TITLE)');
    }
  });
});
