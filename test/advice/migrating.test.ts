import { describe, expect, test } from 'vitest';
import { item, writeSql } from '../migrate/support.js';
import { writeFiles } from '../sql-files/support.js';
import { mariadb, postgres, sqlite } from '../support/engines.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { type Stage, withItems } from './stage.js';
import { advised, edit } from './support.js';

const title = field('string title = 1', 'length: 20');
const note = field('string note = 2', 'length: 20');
const code = (options = '') => field('string code = 3', `length: 20, nullable: false${options}`);
const scripted = (sql: string, ...fields: string[]) =>
  entity('Item', `wires: [IDENTIFIABLE] liquibase: { version: 1 sql: "${sql}" }`, title, ...fields);

async function writeFill({ project }: Stage, sql: string): Promise<void> {
  project.declare(item(note, code()));
  await project.ok('diff', '--write', 'code', '--fill', `ITEM.CODE=${sql}`);
}

describe('a required column', () => {
  test('in a file with SQL gets a default', async () => {
    const stage = await withItems();
    await stage.release('code', item(code()));
    const path = stage.newest();
    stage.project.write(path, `${stage.project.read(path)}        - sql: UPDATE ITEM SET CODE = TITLE WHERE ID = 1\n`);
    const printed = await stage.advised('migrate', `give the column a default, both in ${path} and in its proto`);
    edit(stage.project, path, 'name: CODE', 'name: CODE, defaultValue: none');
    stage.project.declare(item(code(', default_value: "none"')));
    await stage.follow(printed);
    await stage.project.ok('diff', '--exit-code');
    expect(await stage.values('SELECT CODE FROM ITEM ORDER BY ID')).toEqual(['lamp', 'none']);
  });

  test('is filled once the rows that the fill reads are corrected', async () => {
    const stage = await withItems(sqlite, item(note));
    await writeFill(stage, '{note}');
    const printed = await stage.advised('migrate', 'or the rows that it reads');
    await stage.db.run('UPDATE ITEM SET NOTE = TITLE');
    await stage.follow(printed);
    await stage.expectWell();
  });

  test.runIf(postgres.available)('whose fill was interrupted is finished by a real run, and by hand', async () => {
    const stage = await withItems(postgres, item(note));
    await stage.db.run('UPDATE ITEM SET NOTE = TITLE');
    await writeFill(stage, '{note}');
    await stage.interrupt((steps) => steps === 3);
    await stage.db.run('INSERT INTO ITEM (ID) VALUES (-1)');
    await stage.advised('migrate --dry-run', 'run the command without --dry-run');
    const printed = await stage.advised('migrate', 'give them a value in that column yourself');
    await stage.db.run("UPDATE ITEM SET CODE = 'late' WHERE ID = -1");
    await stage.follow(printed);
    expect(await stage.values('SELECT CODE FROM ITEM ORDER BY ID')).toEqual(['late', 'lamp', 'desk']);
  });
});

describe('a rollback', () => {
  test('past a file that is not applied undoes the one before, if that is wanted too', async () => {
    const stage = await withItems();
    await stage.release('note', item(note));
    await stage.ok('migrate');
    await stage.db.run('UPDATE ITEM SET NOTE = TITLE');
    await stage.release('code', item(note, code()));
    await stage.advised('rollback', 'Only if you want that too, pass --allow-destructive');
    await stage.ok('rollback', '--allow-destructive');
    expect(await stage.db.query('SELECT * FROM ITEM WHERE ID = 1')).toEqual([{ ID: 1, TITLE: 'lamp' }]);
  });

  test('repeats what the entries of a dropped table made', async () => {
    const index = 'CREATE INDEX by_title ON TAG (TITLE)';
    const stage = await withItems(sqlite, item(), entity('Tag', `liquibase: { version: 1 sql: "${index}" }`, title));
    await stage.release('drop', item());
    await stage.ok('migrate');
    await stage.advised('rollback --dry-run', 'a "rollback" can repeat what you need');
    stage.project.write(stage.newest(), `${stage.project.read(stage.newest())}      rollback: ${index}\n`);
    expect((await stage.ok('rollback')).stderr).not.toContain('entries made');
    expect(await stage.values("SELECT tbl_name FROM sqlite_schema WHERE name = 'by_title'")).toEqual(['TAG']);
  });

  test('that lacks values gives way to a changeset that adds the column again', async () => {
    const stage = await withItems(sqlite, item(note));
    await writeFill(stage, '{title}');
    await stage.release('drop', item(note));
    await stage.ok('migrate');
    await stage.advised('rollback', 'or add the column again in a new changeset');
    await writeFill(stage, '{title}');
    await stage.ok('migrate');
    await stage.expectWell();
  });
});

describe('values that nobody agreed to lose', () => {
  test('are copied from a secondary table, and their column dropped', async () => {
    const stage = await withItems(sqlite, item(field('string note = 2', 'length: 20, table: "MORE"')));
    await stage.db.run("ALTER TABLE MORE ADD MINE TEXT; INSERT INTO MORE VALUES (1, 'a', 'mine'), (2, 'b', NULL)");
    await stage.release('merge', item(note));
    await stage.advised('migrate', 'copy the values elsewhere if you need them, and drop the column first');
    await stage.db.run('CREATE TABLE kept AS SELECT ID, MINE FROM MORE; ALTER TABLE MORE DROP MINE');
    await stage.ok('migrate');
    expect(await stage.values('SELECT NOTE FROM ITEM ORDER BY ID')).toEqual(['a', 'b']);
    await stage.expectWell();
  });

  test.runIf(postgres.available)('are set to NULL in a column that is to be computed', async () => {
    // As an earlier pull wrote a column that is computed with one of the database's functions.
    const sql = "CREATE FUNCTION size_of(value text) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT length(value)'";
    const pulled = (size: string) =>
      entity(
        'Item',
        `wires: [IDENTIFIABLE] liquibase: { version: 1 dbms: [POSTGRESQL] comment: "Functions" sql: "${sql}" }`,
        title,
        size,
      );
    const stage = await withItems(postgres, pulled(field('int32 size = 2', 'column_definition: "integer"')));
    await stage.db.run('UPDATE ITEM SET SIZE = 99');
    writeFiles(stage.project, 'postgres', { size_of: sql });
    stage.project.declare(item(dbField('int32 size = 2', 'computed: { sql: "size_of({title})" }')));
    await stage.project.ok('diff', '--write', 'declare');
    await stage.advised('migrate', 'set it to NULL if its values may go');
    await stage.db.run('UPDATE ITEM SET SIZE = NULL');
    await stage.ok('migrate');
    expect(await stage.values('SELECT SIZE FROM ITEM')).toEqual(['4', '4']);
    await stage.expectWell();
  });
});

test.runIf(postgres.available)('an index that its declaration cannot describe is dropped, and made again', async () => {
  const stage = await withItems(postgres, scripted('CREATE INDEX by_title ON item (title DESC)'));
  await stage.db.run('DROP INDEX by_title; ALTER TABLE item ADD CONSTRAINT by_title UNIQUE (title) DEFERRABLE');
  await stage.release('declare', item(dbTable('indexes: { name: "by_title" keys: ["title DESC"] }')));
  await stage.advised('migrate', 'drop it, and this migration will make it as it is declared');
  await stage.db.run('ALTER TABLE item DROP CONSTRAINT by_title');
  await stage.ok('migrate');
  expect(await stage.values("SELECT pg_get_indexdef('by_title'::regclass)")).toEqual([
    expect.stringContaining('(title DESC)'),
  ]);
  await stage.expectWell();
});

describe('the objects of SQL files', () => {
  const mine = 'CREATE VIEW mine AS SELECT TITLE FROM titles';

  test.each([
    ['drop that view before this change', 'DROP VIEW mine'],
    ['or make it read something else', `DROP VIEW mine; ${mine.replace('titles', 'ITEM')}`],
  ])('%s', async (hint, remedy) => {
    const stage = await withItems();
    writeFiles(stage.project, 'sqlite', { titles: 'CREATE VIEW titles AS SELECT TITLE FROM ITEM' });
    await stage.release('titles', item());
    await stage.ok('migrate');
    await stage.db.run(mine);
    writeFiles(stage.project, 'sqlite', { titles: null });
    await stage.release('drop', item());
    await stage.advised('migrate', hint);
    await stage.db.run(remedy);
    await stage.ok('migrate');
    await stage.expectWell();
  });

  test.runIf(postgres.available)('drop that view, migrate, and make it again', async () => {
    const stage = await withItems(postgres);
    const kept = mine.replace('VIEW', 'MATERIALIZED VIEW');
    const declare = (columns: string) => {
      writeFiles(stage.project, 'postgres', { titles: `CREATE VIEW titles AS SELECT ${columns} FROM item` });
      return stage.release('titles', item());
    };
    await declare('title');
    await stage.ok('migrate');
    await stage.db.run(kept);
    await declare('id, title');
    await stage.advised('migrate', 'drop that view, migrate, and make it again');
    await stage.db.run('DROP MATERIALIZED VIEW mine');
    await stage.ok('migrate');
    await stage.db.run(kept);
    expect(await stage.values('SELECT title FROM mine ORDER BY 1')).toEqual(['desk', 'lamp']);
  });

  test.runIf(postgres.available)('a function that a table uses gets another name', async () => {
    const stage = await withItems(postgres);
    const slug = (name: string, type: string) =>
      `CREATE FUNCTION ${name}(value text) RETURNS ${type} LANGUAGE sql IMMUTABLE AS 'SELECT lower(value)'`;
    const using = (name: string) => item(dbTable(`checks: { name: "SHORT" sql: "length(${name}({title})) < 9" }`));
    writeFiles(stage.project, 'postgres', { slug: slug('slug', 'text') });
    await stage.release('slug', using('slug'));
    await stage.ok('migrate');
    writeFiles(stage.project, 'postgres', { slug: slug('slug', 'varchar') });
    expect((await stage.project.cli('diff')).stderr).toContain('declare the new one under another name');
    writeFiles(stage.project, 'postgres', { slug: slug('slug_2', 'varchar') });
    await stage.release('slug_2', using('slug_2'));
    await stage.ok('migrate');
    await stage.expectWell();
  });

  test.runIf(postgres.available)('a sequence that was used is rolled back once that is allowed', async () => {
    const stage = await withItems(postgres);
    writeFiles(stage.project, 'postgres', { tickets: 'CREATE SEQUENCE tickets' });
    await stage.release('tickets', item());
    await stage.ok('migrate');
    await stage.db.run("SELECT nextval('tickets')");
    await stage.advised('rollback', /with the sequence.*pass --allow-destructive/s);
    await stage.ok('rollback', '--allow-destructive');
    expect(await stage.values("SELECT to_regclass('tickets')")).toEqual([null]);
  });
});

test('a trigger is dropped for an enum rewrite, and made again for the new values', async () => {
  const model = (values: string) => [`enum State { ${values} }`, item(field('State state = 2'))];
  const keeper = (state: string) =>
    `CREATE TRIGGER keeper BEFORE UPDATE ON ITEM WHEN OLD.STATE = '${state}' BEGIN SELECT RAISE(IGNORE); END`;
  const stage = await withItems(sqlite, ...model('DONE = 0;'));
  await stage.db.run(`UPDATE ITEM SET STATE = 'DONE'; ${keeper('DONE')}`);
  await stage.release('closed', ...model('CLOSED = 0;'));
  await stage.advised('migrate', 'drop the trigger, migrate, and make it again for the new values');
  await stage.db.run('DROP TRIGGER keeper');
  await stage.ok('migrate');
  await stage.db.run(`${keeper('CLOSED')}; UPDATE ITEM SET TITLE = 'kept out'`);
  expect(await stage.values('SELECT DISTINCT STATE FROM ITEM')).toEqual(['CLOSED']);
  expect(await stage.values('SELECT TITLE FROM ITEM ORDER BY ID')).toEqual(['lamp', 'desk']);
});

describe.runIf(mariadb.available)('hand-written SQL on MariaDB', () => {
  const shout = 'UPDATE ITEM SET TITLE = UPPER(TITLE)';
  const expectShouted = async (stage: Stage) => {
    await stage.ok('migrate');
    expect(await stage.values('SELECT TITLE FROM ITEM ORDER BY ID')).toEqual(['LAMP', 'DESK']);
  };

  test.each([
    ["put the database's name before the tables", `USE NAME; ${shout}`, shout.replace('ITEM', 'NAME.ITEM')],
    [
      'put the statements in one BEGIN NOT ATOMIC block',
      `SAVEPOINT a; DELETE FROM ITEM; ROLLBACK TO a; ${shout}`,
      `BEGIN NOT ATOMIC SAVEPOINT a; DELETE FROM ITEM; ROLLBACK TO a; ${shout}; END`,
    ],
  ])('%s', async (hint, wrong, right) => {
    const stage = await withItems(mariadb);
    const write = (sql: string) =>
      writeSql(stage.project, 'shout', { id: 'shout', sql: [sql.replace('NAME', stage.db.name)] });
    write(wrong);
    await stage.advised('migrate', hint);
    write(right);
    await expectShouted(stage);
  });

  test('names both engines, or is repeated in a new changeset once it is applied', async () => {
    const stage = await withItems(mariadb);
    const write = (id: string, dbms: string) => writeSql(stage.project, id, { id, sql: [shout], dbms });
    write('one', 'mysql');
    await stage.advised('migrate --dry-run', 'name both to run it on either');
    write('one', 'mysql, mariadb');
    await expectShouted(stage);

    await stage.db.run('UPDATE ITEM SET TITLE = LOWER(TITLE)');
    write('second', 'mysql');
    await stage.advised('migrate', 'if a database has this changeset, repeat it for MARIADB in a new one');
    write('third', 'mariadb');
    await expectShouted(stage);
  });

  const entries = (...engines: string[]) => {
    const all = engines.map((dbms, at) => `liquibase: { version: ${at + 1} dbms: [${dbms}] sql: "${shout}" }`);
    return entity('Item', `wires: [IDENTIFIABLE] ${all.join(' ')}`, title);
  };
  const check = ['check', '--dialect', 'mariadb'];

  test('in a new entry lists MARIADB too', async () => {
    const stage = await withItems(mariadb);
    stage.project.declare(entries('MYSQL'));
    await advised(stage.project, check, 'list MARIADB in "dbms" too');
    await stage.release('both', entries('MYSQL, MARIADB'));
    await expectShouted(stage);
  });

  test('in an entry that the changelog has is repeated in a new version', async () => {
    const stage = await withItems(mariadb);
    await stage.release('shout', entries('MYSQL'));
    await advised(stage.project, check, 'if the changelog has this version, repeat it for MARIADB in a new one');
    await stage.advised('migrate', 'repeat it for MARIADB in a new version');
    await stage.release('both', entries('MYSQL', 'MARIADB'));
    await expectShouted(stage);
  });
});
