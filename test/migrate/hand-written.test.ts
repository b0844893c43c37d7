import { expect, it } from 'vitest';
import { describeEngines, type Engine, mysqlFamily, postgres, sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { item, release, statesOf, valuesOf, writeSql } from './support.js';

async function start(engine: Engine) {
  const [project, db] = [createProject(), await engine.createDatabase()];
  const tag = entity('Tag', 'wires: [IDENTIFIABLE]', field('Item item = 1'));
  await release(project, 'init', item(), tag);
  await project.ok('migrate', '--url', db.url);
  await db.run("INSERT INTO ITEM (TITLE) VALUES ('lamp')");
  const run = (...sql: string[]) => {
    writeSql(project, 'data', { id: 'data', sql });
    return project.cli('migrate', '--url', db.url);
  };
  return { project, db, tag, run, titles: () => valuesOf(db, 'SELECT TITLE FROM ITEM ORDER BY ID') };
}

const keysOff = {
  sqlite: 'PRAGMA foreign_keys = OFF',
  postgres: 'SET session_replication_role = replica',
  mysql: '/*!40014 SET foreign_key_checks = 0 */',
};

describeEngines('hand-written SQL', (engine) => {
  it('leaves its settings to no later changeset', async () => {
    const { project, db, tag } = await start(engine);
    const sql = {
      sqlite: ['PRAGMA legacy_alter_table = ON'],
      postgres: ["SET client_encoding = 'LATIN1'", "SELECT pg_catalog.set_config('search_path', '', false)"],
      mysql: ['SET NAMES latin1', "SET sql_mode = 'NO_BACKSLASH_ESCAPES'"],
    }[engine.family];
    writeSql(project, 'settings', { id: 'settings', sql });
    await release(project, 'note', item(field('string note = 2', 'default_value: "灯\\\\"')), tag);
    await project.ok('migrate', '--url', db.url);
    expect(await valuesOf(db, 'SELECT NOTE FROM ITEM')).toEqual(['灯\\']);
  });

  it('turns foreign keys off for its own changeset only', async () => {
    const { project, db } = await start(engine);
    await db.run('CREATE TABLE child (item BIGINT, FOREIGN KEY (item) REFERENCES ITEM (ID) ON DELETE CASCADE)');
    await db.run('INSERT INTO child VALUES (1)');
    writeSql(project, 'data', { id: 'off', sql: [keysOff[engine.family]] }, { id: 'on', sql: ['DELETE FROM ITEM'] });
    await project.ok('migrate', '--url', db.url);
    expect(await valuesOf(db, 'SELECT item FROM child')).toEqual([]);
  });

  it('has its settings back when it is resumed', async () => {
    const { project, db, run } = await start(engine);
    const begun = [keysOff[engine.family], engine.family === 'mysql' ? 'DO 1' : 'VACUUM'];
    expect((await run(...begun, 'SELECT nonsense')).code).toBe(1);
    expect(await statesOf(project, db.url)).toEqual(['applied', 'half-applied']);
    await db.run('CREATE TABLE child (item BIGINT, FOREIGN KEY (item) REFERENCES ITEM (ID) ON DELETE CASCADE)');
    await db.run('INSERT INTO child VALUES (1)');
    expect(await run(...begun, 'DELETE FROM ITEM', 'INSERT INTO ITEM (ID) VALUES (1)')).toMatchObject({ code: 0 });
    expect(await valuesOf(db, 'SELECT item FROM child')).toEqual(['1']);
  });

  it('is refused before it runs if it would end the transaction or needs a client', async () => {
    const { run, titles } = await start(engine);
    const unfit = ['ABORT', 'COMMIT AND CHAIN', 'BEGIN ISOLATION LEVEL SERIALIZABLE', 'USE other', 'DELIMITER //'];
    const more = {
      sqlite: ['.bail on'],
      postgres: ['COPY item (title) FROM stdin', '\\set a 1'],
      mysql: ['LOCK TABLES ITEM WRITE', 'SAVEPOINT a', 'SET autocommit = 0'],
    }[engine.family];
    const { code, stderr } = await run("UPDATE ITEM SET TITLE = 'desk'", ...unfit, ...more);
    expect(code).toBe(1);
    for (const statement of [...unfit, ...more]) expect(stderr).toContain(`: ${statement}\n`);
    expect(await titles()).toEqual(['lamp']);
  });
});

describeEngines(
  'a resumed changeset',
  (engine) => {
    it.each([
      ['SET @title = (SELECT MAX(TITLE) FROM ITEM)', '@title'],
      ['SELECT ID, TITLE INTO @id, @title FROM ITEM', '@title'],
      ['INSERT INTO TAG (ITEM_ID) VALUES (1)', 'LAST_INSERT_ID()'],
    ])('does not read what was lost since %s', async (first, value) => {
      const { run, titles } = await start(engine);
      const last = `UPDATE ITEM SET TITLE = CONCAT(${value}, '!')`;
      await run(first, 'SELECT nonsense', last);
      expect(await run(first, last)).toMatchObject({ code: 1, stderr: expect.stringContaining(`reads ${value}`) });
      expect(await titles()).toEqual(['lamp']);
      expect((await run(first, first, last)).code).toBe(0);
      expect(await titles()).toEqual([value === '@title' ? 'lamp!' : '2!']);
    });
  },
  mysqlFamily,
);

describeEngines(
  'a savepoint',
  (engine) => {
    it('works where a file is one transaction', async () => {
      const { run, titles } = await start(engine);
      expect((await run('SAVEPOINT a', 'DELETE FROM ITEM', 'ROLLBACK TO a')).code).toBe(0);
      expect(await titles()).toEqual(['lamp']);
    });
  },
  [sqlite, postgres],
  'DDL in transactions',
);

describeEngines(
  'SQL that is sent whole',
  (engine) => {
    it('has its settings back when it is resumed, and its other statements do not run again', async () => {
      const { project, db, titles } = await start(engine);
      const run = (last: string) => {
        const whole = { sql: "SET app.title = 'set'; UPDATE ITEM SET TITLE = TITLE || '!';", splitStatements: false };
        const changes = [whole, { sql: 'VACUUM' }, { sql: last }].map((sql) => ({ sql }));
        const changeSet = { id: 'data', author: 'test', changes };
        project.write('migrations/29990101000000_data.yaml', JSON.stringify({ databaseChangeLog: [{ changeSet }] }));
        return project.cli('migrate', '--url', db.url);
      };
      expect((await run('SELECT nonsense')).code).toBe(1);
      expect(await run("INSERT INTO ITEM (TITLE) VALUES (current_setting('app.title'))")).toMatchObject({ code: 0 });
      expect(await titles()).toEqual(['lamp!', 'set']);
    });
  },
  [postgres],
);
