import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, it, onTestFinished } from 'vitest';
import { migrate } from '../../src/commands/migrate.js';
import { catalogOf } from '../support/catalog.js';
import { describeEngines, mariadb, mysqlFamily } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { startProxy } from './proxy.js';
import { item, release, statesOf, valuesOf, writeSql } from './support.js';

describeEngines('migrate', (engine) => {
  async function start() {
    const [project, db] = [createProject(), await engine.createDatabase()];
    const init = await release(project, 'init', item());
    const run = (...args: string[]) => project.cli('migrate', '--url', db.url, ...args);
    return { project, db, init, run };
  }

  it('applies what is pending, up to --to, and then has nothing to do', async () => {
    const { project, db, init, run } = await start();
    const second = await release(project, 'note', item(field('string note = 2')));
    expect(await statesOf(project, db.url)).toEqual(['pending', 'pending']);
    expect((await run('--to', `${init}x`)).stderr).toContain(`did you mean "${init}"`);
    expect(await run('--to', init)).toEqual({ code: 0, stdout: `applied ${init}\n`, stderr: '' });
    expect(await statesOf(project, db.url)).toEqual(['applied', 'pending']);
    expect((await run()).stdout).toBe(`applied ${second}\n`);
    expect((await run()).stdout).toContain('Nothing to do');
    expect(await db.query('SELECT ID, TITLE, NOTE FROM ITEM')).toEqual([]);
  });

  it('stops at an edited changeset, but not at a new layout, and reports a missing one', async () => {
    const { project, db, init, run } = await start();
    writeSql(project, 'seed', { id: 'seed', sql: ["INSERT INTO ITEM (TITLE) VALUES ('a')"] });
    await run();
    const [path = '', seed = ''] = project.changelog();
    const text = project.read(path);

    project.write(path, text.replace('VARCHAR(20)', 'VARCHAR(21)'));
    expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining(`"${init}" was edited`) });
    expect(await statesOf(project, db.url)).toEqual(['edited', 'applied']);

    project.write(path, `# A remark\n${text.replaceAll('\n', '\r\n')}`);
    expect(await run()).toMatchObject({ code: 0, stderr: '' });
    rmSync(join(project.cwd, seed));
    expect(await run()).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('"seed" is applied in this database, but missing'),
    });
    expect(await statesOf(project, db.url)).toEqual(['applied', 'missing']);
  });

  it('names the table, column and count of rows that do not fit, and changes nothing', async () => {
    const { project, db, run } = await start();
    await run();
    await db.run("INSERT INTO ITEM (TITLE) VALUES ('ok'), ('too long'), ('far too long')");
    const narrow = entity('Item', 'wires: [IDENTIFIABLE]', field('string title = 1', 'length: 3'));
    await release(project, 'narrow', narrow, entity('Other', ''));
    const before = await catalogOf(db);

    for (const args of [['--dry-run'], []]) {
      expect(await run(...args)).toMatchObject({
        code: 1,
        stdout: '',
        stderr: expect.stringContaining('ITEM.TITLE: 2 rows'),
      });
    }
    expect(await catalogOf(db)).toEqual(before);
    expect(await statesOf(project, db.url)).toEqual(['applied', 'pending']);
    await db.run("DELETE FROM ITEM WHERE TITLE <> 'ok'");
    expect((await run()).code).toBe(0);
  });

  it('shows a failure, and runs each statement once when the changeset is corrected', async () => {
    const { project, db, run } = await start();
    const insert = (title: string, table = 'ITEM') => `INSERT INTO ${table} (TITLE) VALUES ('${title}')`;
    const write = (table: string) =>
      writeSql(project, 'seed', { id: 'seed', sql: [`${insert('1')}; ${insert('2', table)}; ${insert('3')}`] });
    write('ITME');
    const { code, stderr } = await run();
    expect(code).toBe(1);
    expect(stderr).toMatch(/changeset "seed" failed: .*itme/i);
    expect(stderr).toContain(insert('2', 'ITME'));
    expect(stderr).toContain('run "hope-db migrate" again');

    const atomic = engine.family !== 'mysql';
    expect(await valuesOf(db, 'SELECT TITLE FROM ITEM')).toEqual(atomic ? [] : ['1']);
    expect(await statesOf(project, db.url)).toEqual(['applied', atomic ? 'pending' : 'half-applied']);
    write('ITEM');
    expect((await run()).code).toBe(0);
    expect(await valuesOf(db, 'SELECT TITLE FROM ITEM ORDER BY ID')).toEqual(['1', '2', '3']);
  });

  it('keeps a secondary table whose own columns have moved while one that was added by hand holds values', async () => {
    const [project, db] = [createProject(), await engine.createDatabase()];
    await release(project, 'init', item(field('string note = 2', 'table: "MORE"')));
    await project.ok('migrate', '--url', db.url);
    await db.run(
      "ALTER TABLE MORE ADD mine INTEGER; INSERT INTO ITEM (ID) VALUES (1); INSERT INTO MORE VALUES (1, 'a', 42)",
    );
    await release(project, 'home', item(field('string note = 2')));
    expect(await project.cli('migrate', '--url', db.url)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('MORE.mine: 1 row'),
    });
    expect(await valuesOf(db, 'SELECT mine FROM MORE')).toEqual(['42']);
  });

  it.skipIf(engine.name === 'sqlite').each(['precision: 12', 'precision: 10, table: "MORE"'])(
    'does not round a column that was widened by hand when it gets %s',
    async (options) => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      const priced = (more: string) => item(field('string price = 2', `type: DECIMAL, scale: 2, ${more}`));
      await release(project, 'init', priced('precision: 10'));
      await project.ok('migrate', '--url', db.url);
      await db.run(`ALTER TABLE ITEM DROP COLUMN PRICE; ALTER TABLE ITEM ADD PRICE DECIMAL(10,4);
        INSERT INTO ITEM (PRICE) VALUES (1.5), (1.2345)`);
      await release(project, 'change', priced(options));
      expect(await project.cli('migrate', '--url', db.url)).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('PRICE: 1 row does not fit'),
      });
    },
  );

  it('refuses a table that is in the way before any DDL', async () => {
    const { project, db, run } = await start();
    await release(project, 'more', item(), entity('Zebra', ''));
    await db.run('CREATE TABLE ZEBRA (A INTEGER)');
    const before = await catalogOf(db);
    expect(await run()).toMatchObject({ code: 1, stderr: expect.stringMatching(/ZEBRA already exists.*baseline/s) });
    expect(await catalogOf(db)).toEqual(before);
  });

  it('gets an earlier file after a later one when branches merge, and refuses a conflict', async () => {
    const { project, db, run } = await start();
    async function branch(name: string, stamp: string, declaration: string) {
      const stem = await release(project, name, declaration);
      const text = project.read(`migrations/${stem}.yaml`);
      rmSync(join(project.cwd, `migrations/${stem}.yaml`));
      return () => project.write(`migrations/${stamp}_${name}.yaml`, text);
    }
    const early = await branch('early', '29000101000000', item(field('string early = 2')));
    const late = await branch('late', '29000102000000', item(field('string late = 3')));
    const clash = await branch('clash', '29000103000000', item(field('int32 late = 3')));

    late();
    await run();
    early();
    expect((await run()).stdout).toMatch(/^applied \d+_early\n$/);
    expect(await db.query('SELECT EARLY, LATE FROM ITEM')).toEqual([]);
    await project.ok('drift', '--url', db.url);
    expect((await project.ok('rollback', '--url', db.url)).stdout).toMatch(/^rolled back \d+_early\n$/);
    clash();
    expect(await run()).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('LATE') });
  });

  it('changes nothing in a dry run, whose script leaves migrate nothing to do', async () => {
    const { project, db, run } = await start();
    writeSql(project, 'seed', {
      id: 'seed\nDROP TABLE ITEM;',
      sql: ["INSERT INTO ITEM (TITLE) VALUES ('a;b') -- why", 'CREATE INDEX mine ON ITEM (TITLE)'],
    });
    const { stdout } = await run('--dry-run');
    await expect(db.query('SELECT * FROM hope_db_ledger')).rejects.toThrow(
      /no such table|does not exist|doesn't exist/,
    );
    await db.run(stdout.replace(/^\.bail on$/m, ''));
    expect((await run()).stdout).toContain('Nothing to do');
    expect(await valuesOf(db, 'SELECT TITLE FROM ITEM')).toEqual(['a;b']);
    await project.ok('drift', '--url', db.url);
  });

  it('refuses hand-written transactions, and a ledger from a newer version', async () => {
    const { project, db, init, run } = await start();
    writeSql(project, 'own', { id: 'own', sql: ['DELETE FROM ITEM; /* now */ COMMIT'] });
    expect(await run()).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('ends a transaction') });
    await run('--to', init);
    await db.run('UPDATE hope_db_ledger SET format = 2');
    expect((await run()).stderr).toContain('upgrade hope-db');
  });
});

describeEngines(
  'a half-applied changeset',
  (engine) => {
    const table = (name: string, definition = 'INTEGER') =>
      entity(name, 'wires: [IDENTIFIABLE]', field('int32 n = 1', `column_definition: "${definition}"`));

    it('resumes at the statement that failed, and may be corrected only from there', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      const path = `migrations/${await release(project, 'init', table('A', 'SMALLINT'), table('B', 'INTEGR'), table('C'))}.yaml`;
      const run = () => project.cli('migrate', '--url', db.url);
      expect((await run()).code).toBe(1);
      await db.run('INSERT INTO A (N) VALUES (7)');
      expect((await project.ok('status', '--url', db.url)).stdout).toMatch(/half-applied .*INTEGR/);
      expect((await project.cli('rollback', '--url', db.url)).stderr).toContain('half applied');

      const corrected = project.read(path).replace('INTEGR', 'INTEGER');
      project.write(path, corrected.replace('SMALLINT', 'TINYINT'));
      expect((await run()).stderr).toMatch(/edited in the part that already ran.*CREATE TABLE `A`/s);
      project.write(path, corrected);
      const { stdout } = await project.ok('migrate', '--url', db.url, '--dry-run');
      expect(stdout.match(/CREATE TABLE `.`/g)).toEqual(['CREATE TABLE `B`', 'CREATE TABLE `C`']);
      expect((await run()).code).toBe(0);
      expect(await valuesOf(db, 'SELECT N FROM A')).toEqual(['7']);
      expect(await db.query('SELECT * FROM hope_db_plan')).toEqual([]);
    });

    it('checks again the rows that were written while it waited', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      const price = (scale: number) =>
        entity('Z', 'wires: [IDENTIFIABLE]', field('string price = 1', `type: DECIMAL, precision: 8, scale: ${scale}`));
      await release(project, 'init', table('A'), price(2));
      await project.ok('migrate', '--url', db.url);
      const wider = (definition: string) =>
        entity(
          'A',
          'wires: [IDENTIFIABLE]',
          field('int32 n = 1', 'column_definition: "INTEGER"'),
          field('int32 m = 2', `column_definition: "${definition}"`),
        );
      await release(project, 'round', entity('New', ''), wider('INTEGER DEFAULT 0 UNIQUE'), price(1));
      await db.run('INSERT INTO A (N) VALUES (1), (2)');
      expect((await project.cli('migrate', '--url', db.url)).code).toBe(1);

      await db.run('DELETE FROM A; INSERT INTO Z (PRICE) VALUES (1.25)');
      expect((await project.cli('migrate', '--url', db.url)).stderr).toContain('Z.PRICE: 1 row');
      await db.run('UPDATE Z SET PRICE = 1.2');
      await project.ok('migrate', '--url', db.url);
    });

    it('resumes after one statement has renamed several tables whose rows were checked', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      const named = (message: string, name: string, length: number) =>
        entity(message, `name: "${name}", wires: [IDENTIFIABLE]`, field('string title = 1', `length: ${length}`));
      await release(project, 'init', named('A', 'A1', 20), named('B', 'B1', 20));
      await project.ok('migrate', '--url', db.url);
      await release(project, 'rename', named('A', 'A2', 10), named('B', 'B2', 10));
      const proxy = await startProxy(db.url);
      proxy.cutAt((message) => message.includes('RENAME TABLE'));
      expect((await project.cli('migrate', '--url', proxy.url)).code).toBe(1);
      await project.ok('migrate', '--url', db.url);
      await project.ok('drift', '--url', db.url);
    });

    it('does not call a procedure twice when the answer to the first call is lost', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      await db.run('CREATE TABLE TALLY (N INTEGER); CREATE PROCEDURE bump() INSERT INTO TALLY VALUES (1)');
      writeSql(project, 'call', { id: 'call', sql: ['CALL bump()'] });
      const proxy = await startProxy(db.url);
      proxy.cutAt((message) => message.includes('CALL bump'));
      expect((await project.cli('migrate', '--url', proxy.url)).code).toBe(1);
      await project.ok('migrate', '--url', db.url);
      expect(await valuesOf(db, 'SELECT N FROM TALLY')).toEqual(['1']);
    });

    it('warns of SQL that names only the other of MySQL and MariaDB', async () => {
      const [dbms, title] = engine === mariadb ? ['mysql', 'MariaDB'] : ['mariadb', 'MySQL'];
      const [project, db] = [createProject(), await engine.createDatabase()];
      writeSql(project, 'only', { id: 'only', sql: ['nonsense'], dbms });
      expect((await project.ok('migrate', '--url', db.url)).stderr).toMatch(
        new RegExp(`warning: .*"only" is skipped.*${title}`),
      );
    });
  },
  mysqlFamily,
);

describeEngines(
  'migrate',
  (engine) => {
    it('reports a limit of the engine before the first file runs', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      await release(project, 'init', item());
      await release(project, 'key', item(field('string code = 2', 'length: 2000, unique: true')));
      await release(project, 'mend', item(field('string code = 2', 'length: 20, unique: true')));
      expect(await project.cli('migrate', '--url', db.url)).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/3,?072/),
      });
      expect((await catalogOf(db)).tables).toEqual([]);
    });
  },
  mysqlFamily,
);

it("uses the app's own database, and with nothing to do only reads the ledger", async () => {
  const project = createProject();
  const init = await release(project, 'init', item());
  const statements: string[] = [];
  const path = join(project.cwd, 'app.db');
  const pool = new Database(path, { verbose: (sql) => statements.push(String(sql)) });
  onTestFinished(() => void pool.close());
  const options = { cwd: project.cwd, database: { dialect: 'sqlite', pool } } as const;
  expect(await migrate(options)).toEqual({ applied: [init], warnings: [] });

  project.write(`migrations/${init}.yaml`, `${project.read(`migrations/${init}.yaml`)}\n# A remark\n`);
  await migrate(options);
  rmSync(`${path}-hope-db-lock`);
  statements.length = 0;
  expect(await migrate(options)).toEqual({ applied: [], warnings: [] });
  expect(statements.filter((sql) => !/^(SELECT|PRAGMA)/.test(sql))).toEqual([]);
  expect(existsSync(`${path}-hope-db-lock`)).toBe(false);
});

it('refuses a changelog folder that is not there', async () => {
  const project = createProject();
  expect(await project.cli('migrate', '--url', 'sqlite::memory:')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no changelog folder migrations'),
  });
  mkdirSync(join(project.cwd, 'migrations'));
  await project.ok('migrate', '--url', 'sqlite::memory:');
});
