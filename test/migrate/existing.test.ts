import { expect, it } from 'vitest';
import { advised, follow } from '../advice/support.js';
import { catalogOf } from '../support/catalog.js';
import { describeEngines, sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { dbTable, entity, field } from '../support/proto.js';
import { release, statesOf, valuesOf } from './support.js';

const item = (options: string, ...fields: string[]) =>
  entity('Item', `wires: [IDENTIFIABLE] ${options}`, field('string title = 1', 'length: 20'), ...fields);
const byTitle = 'indexes: [{ name: "BY_TITLE", column_list: ["title"] }]';
const note = field('string note = 2', 'length: 30');

describeEngines('what is there already', (engine) => {
  async function start() {
    const [project, db] = [createProject(), await engine.createDatabase()];
    const url = ['--url', db.url];
    await release(project, 'init', item(''));
    await project.ok('migrate', ...url);
    await db.run("INSERT INTO ITEM (TITLE) VALUES ('Lamp'), ('Lamp')");
    return { project, db, url };
  }

  it('an index and a column made by hand are adopted, and the rest runs', async () => {
    const { project, db, url } = await start();
    await db.run('CREATE INDEX BY_TITLE ON ITEM (TITLE)');
    await db.run('ALTER TABLE ITEM ADD COLUMN NOTE VARCHAR(30)');
    await db.run("UPDATE ITEM SET NOTE = 'kept'");
    await release(project, 'more', item(byTitle, note, field('int32 stock = 3')));
    expect((await project.ok('migrate', '--dry-run', ...url)).stdout).not.toMatch(/CREATE INDEX|ADD (INDEX|KEY)/);
    const { stderr } = await project.ok('migrate', ...url);
    expect(stderr).toMatch(/index BY_TITLE on ITEM is already there/);
    expect(stderr).toMatch(/column ITEM.NOTE is already there/);
    await project.ok('drift', ...url);
    expect((await project.cli('rollback', ...url)).stderr).toContain('--allow-destructive');
    expect(await valuesOf(db, 'SELECT NOTE FROM ITEM WHERE STOCK IS NULL')).toEqual(['kept', 'kept']);
    await project.ok('rollback', '--allow-destructive', ...url);
    await project.ok('drift', ...url);
  });

  it('one that differs is refused before any DDL, with a way out', async () => {
    const { project, db, url } = await start();
    await db.run('CREATE INDEX BY_TITLE ON ITEM (TITLE, ID)');
    await release(project, 'first', item('', note));
    await release(project, 'second', item(byTitle, note));
    const before = await catalogOf(db);
    const printed = await advised(project, ['migrate', ...url], 'columns should be (title), but is (title, id)');
    expect(await catalogOf(db)).toEqual(before);
    expect(await statesOf(project, db.url)).toEqual(['applied', 'pending', 'pending']);
    await db.run(`DROP INDEX BY_TITLE${engine.family === 'mysql' ? ' ON ITEM' : ''}`);
    await follow(project, printed, { flags: url });
    await project.ok('drift', ...url);
  });

  it('tables, keys, checks, views and objects are adopted, and a view with another text is not', async () => {
    const { project, db, url } = await start();
    project.write(
      `proto/sql/titles.${engine.name}.sql`,
      'CREATE VIEW titles AS SELECT TITLE FROM ITEM WHERE ID > 1;\n',
    );
    const parts = 'checks: [{ name: "HAS_STOCK", sql: "{stock} > 0" }]';
    const view = 'views: [{ name: "Names", includes: ["title"] }]';
    const unique = 'unique_constraints: [{ name: "ONE_STOCK", column_list: ["stock"] }]';
    const shelf = entity('Shelf', 'wires: [IDENTIFIABLE]', note);
    const id = await release(
      project,
      'more',
      item(`${unique} ${view}`, field('int32 stock = 3'), dbTable(parts)),
      shelf,
    );
    await project.ok('migrate', ...url);
    await db.run(`DELETE FROM hope_db_ledger WHERE id = '${id}'`);
    const replaceView = async (lowest: number) => {
      await db.run('DROP VIEW titles');
      await db.run(`CREATE VIEW titles AS SELECT TITLE FROM ITEM WHERE ID > ${lowest}`);
    };
    await replaceView(2);
    await advised(project, ['migrate', ...url], /view titles in .* already exists.*its definition differs/s);
    await replaceView(1);
    const before = await catalogOf(db);
    const { stderr } = await project.ok('migrate', ...url);
    expect(stderr.match(/so it is adopted/g)).toHaveLength(6);
    expect(await catalogOf(db)).toEqual(before);
    await project.ok('drift', ...url);
  });

  if (engine.name !== 'postgres') return;
  it('an object that the run drops is not adopted under its qualified name', async () => {
    const { project, db, url } = await start();
    for (const name of ['titles', 'public.titles']) {
      project.write('proto/sql/titles.postgres.sql', `CREATE VIEW ${name} AS SELECT title FROM item`);
      await project.ok('diff', '--write', 'titles', '--allow-destructive');
      expect((await project.ok('migrate', ...url)).stderr).not.toMatch(/adopted/);
    }
    expect(await valuesOf(db, 'SELECT title FROM titles')).toEqual(['Lamp', 'Lamp']);
  });

  it('an invalid index is not adopted, but built again', async () => {
    const { project, db, url } = await start();
    await expect(db.run('CREATE UNIQUE INDEX CONCURRENTLY ONE_TITLE ON ITEM (TITLE)')).rejects.toThrow();
    await db.run('DELETE FROM ITEM');
    await release(project, 'unique', item('unique_constraints: [{ name: "ONE_TITLE", column_list: ["title"] }]'));
    expect((await project.ok('migrate', ...url)).stderr).not.toMatch(/adopted/);
    await expect(db.run("INSERT INTO ITEM (TITLE) VALUES ('a'), ('a')")).rejects.toThrow(/one_title/);
    await project.ok('drift', ...url);
  });
});

it('a view that the run drops is not adopted under another name that the engine stores alike', async () => {
  const [project, db] = [createProject(), await sqlite.createDatabase()];
  const view = 'views: { name: "titles" view: "TITLES" includes: ["title"] }';
  await release(project, 'init', item(view));
  await project.ok('migrate', '--url', db.url);
  await db.run("INSERT INTO ITEM (TITLE) VALUES ('Lamp')");
  await release(project, 'qualified', item(`schema: "other" ${view}`));
  expect((await project.ok('migrate', '--url', db.url)).stderr).not.toMatch(/adopted/);
  expect(await valuesOf(db, 'SELECT TITLE FROM TITLES')).toEqual(['Lamp']);
});
