import { expect, it } from 'vitest';
import { drift } from '../../src/commands/drift.js';
import { withConnection } from '../../src/migrate/database.js';
import { openChangelogFolder } from '../../src/migrate/folder.js';
import { recordAsApplied } from '../../src/migrate/ledger/record.js';
import { loadConfig } from '../../src/project/config.js';
import { describeEngines, postgres, sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { item, release, writeSql } from './support.js';

describeEngines('drift', (engine) => {
  async function start(...declarations: string[]) {
    const [project, db] = [createProject(), await engine.createDatabase()];
    await release(project, 'init', ...declarations);
    const up = () => project.ok('migrate', '--url', db.url);
    const found = async () =>
      (await drift({ cwd: project.cwd, url: db.url })).drift.map(({ message }) => message.toUpperCase());
    return { project, db, up, found };
  }

  it('reports what was added to or taken from managed tables, and only lists other tables', async () => {
    const indexed = entity(
      'Item',
      'wires: [IDENTIFIABLE], indexes: { name: "BY_TITLE", column_list: "title" }',
      field('string title = 1'),
      field('string note = 2'),
    );
    const { project, db, up, found } = await start(indexed, entity('Gone', ''));
    await up();
    await db.run('CREATE TABLE theirs (a INTEGER); CREATE VIEW their_view AS SELECT a FROM theirs');
    await release(project, 'later', indexed, entity('Gone', ''), entity('Later', ''));
    expect((await project.ok('drift', '--url', db.url)).stdout).toBe(
      'unmanaged  table theirs\nunmanaged  view their_view\nNo drift.\n',
    );

    await db.run(`DROP TABLE GONE; DROP INDEX BY_TITLE ${engine.family === 'mysql' ? 'ON ITEM' : ''}; ALTER TABLE ITEM DROP COLUMN NOTE;
      ALTER TABLE ITEM ADD COLUMN EXTRA INTEGER; CREATE INDEX MINE ON ITEM (EXTRA)`);
    expect((await found()).sort()).toEqual([
      'COLUMN ITEM.EXTRA IS NOT IN THE CHANGELOG',
      'COLUMN ITEM.NOTE IS MISSING',
      'INDEX BY_TITLE ON ITEM IS MISSING',
      'INDEX MINE ON ITEM IS NOT IN THE CHANGELOG',
      'TABLE GONE IS MISSING',
    ]);
    expect((await project.cli('drift', '--url', db.url)).code).toBe(3);
  });

  it('reports a column whose type, nullability or default is another', async () => {
    const { db, up, found } = await start(item());
    await up();
    await db.run(
      "ALTER TABLE ITEM DROP COLUMN TITLE; ALTER TABLE ITEM ADD COLUMN TITLE VARCHAR(30) NOT NULL DEFAULT 'x'",
    );
    expect(await found()).toEqual([
      'COLUMN ITEM.TITLE: TYPE SHOULD BE VARCHAR(20), BUT IS VARCHAR(30)',
      'COLUMN ITEM.TITLE: NULLABILITY SHOULD BE NULL, BUT IS NOT NULL',
      'COLUMN ITEM.TITLE: DEFAULT SHOULD BE UNSET, BUT IS "X"',
    ]);
  });

  it.skipIf(engine === sqlite)(
    'reports settings that alter how rows are kept, unless hand-written SQL made them',
    async () => {
      const { project, db, up, found } = await start(
        item(),
        entity('Tag', '', field('Item item = 1')),
        entity('Log', ''),
      );
      await up();
      const [collate, others, expected] =
        engine === postgres
          ? [
              'ALTER TABLE ITEM ALTER TITLE TYPE VARCHAR(20) COLLATE "POSIX"',
              'ALTER TABLE LOG SET UNLOGGED, ENABLE ROW LEVEL SECURITY; ALTER TABLE TAG DISABLE TRIGGER ALL',
              [/LOG: UNLOGGED/, /LOG: ENABLE ROW LEVEL SECURITY/, /TAG: DISABLE TRIGGER ALL/],
            ]
          : [
              'ALTER TABLE ITEM MODIFY TITLE VARCHAR(20) CHARACTER SET latin1',
              'ALTER TABLE LOG ENGINE = MyISAM',
              [/LOG: ENGINE/],
            ];
      writeSql(project, 'collate', { id: 'collate', sql: [collate] });
      await up();
      await db.run(others);
      expect(await found()).toEqual(expect.arrayContaining(expected.map((text) => expect.stringMatching(text))));
      expect(await found()).toHaveLength(expected.length);
      await db.run(collate.replace('POSIX', 'C').replace('latin1', 'ascii'));
      expect(await found()).toContainEqual(expect.stringContaining('ITEM.TITLE: COLLATION'));
    },
  );

  // Only PostgreSQL has a search path.
  it.runIf(engine === postgres)('finds none in a view for a session that prints names in another way', async () => {
    const { db, up, found } = await start(entity('Item', 'schema: "other", views: { name: "all" }'));
    await up();
    await db.run(`ALTER DATABASE ${db.name} SET quote_all_identifiers = on;
      ALTER DATABASE ${db.name} SET search_path = public, other`);
    expect(await found()).toEqual([]);
  });

  it('lists what hand-written SQL made, also after its table is renamed', async () => {
    const script =
      'liquibase: { version: 1, sql: ["ALTER TABLE ITEM ADD COLUMN EXTRA INTEGER", "CREATE INDEX MINE ON ITEM (EXTRA)"] }';
    const verbatim = field('int32 n = 1', 'column_definition: "INTEGER UNIQUE CHECK (N > 0)"');
    const { project, db, up, found } = await start(entity('Item', script, verbatim));
    await up();
    expect(await found()).toEqual([]);
    await release(project, 'rename', entity('Item', `name: "ARTICLE", ${script}`, verbatim));
    await up();
    expect((await project.ok('drift', '--url', db.url)).stdout).toMatch(
      /unmanaged +column ARTICLE\.EXTRA\nunmanaged +index MINE on ARTICLE/i,
    );
  });

  it('finds a view that was replaced or dropped, also after a rollback made it again', async () => {
    const viewed = (length: number) =>
      entity(
        'Item',
        'wires: [IDENTIFIABLE], views: { name: "all", view: "EVERY" }',
        field('string title = 1', `length: ${length}`),
      );
    const { project, db, up, found } = await start(viewed(20));
    await release(project, 'wider', viewed(30));
    await up();
    expect(await found()).toEqual([]);
    await project.ok('rollback', '--url', db.url);
    expect(await found()).toEqual([]);
    await db.run('DROP VIEW EVERY');
    expect(await found()).toEqual(['VIEW EVERY IS MISSING']);
    await db.run('CREATE VIEW EVERY AS SELECT ID, TITLE FROM ITEM WHERE ID > 5');
    expect(await found()).toEqual(['VIEW EVERY WAS REPLACED']);
    await project.ok('drift', '--url', db.url, '--accept-views');
    expect(await found()).toEqual([]);
  });

  it("finds none in an adopted database with another tool's names and spellings", async () => {
    const declared = (name: string) =>
      entity(
        'Item',
        'wires: [IDENTIFIABLE], indexes: { column_list: "at" }',
        field('string code = 1', 'length: 8, unique: true'),
        field('string at = 2', `name: "${name}", type: TIMESTAMP`),
      );
    const { project, db, up, found } = await start(declared('SEEN_AT'));
    const [key, moment] = {
      sqlite: ['INTEGER PRIMARY KEY AUTOINCREMENT', 'DATETIME'],
      postgres: ['BIGINT GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY', 'TIMESTAMP'],
      mysql: ['BIGINT AUTO_INCREMENT PRIMARY KEY', 'TIMESTAMP NULL'],
    }[engine.family];
    await db.run(`CREATE TABLE ITEM (id ${key}, code VARCHAR(8) UNIQUE, seen_at ${moment});
      CREATE UNIQUE INDEX uk_again ON ITEM (code); CREATE INDEX ix_1 ON ITEM (seen_at)`);
    const changesets = await openChangelogFolder(loadConfig({ cwd: project.cwd })).changesets();
    await withConnection({ target: db.url }, {}, (connection) => recordAsApplied(connection, changesets));

    expect((await project.ok('drift', '--url', db.url)).stdout).toBe('No drift.\n');
    expect((await up()).stdout).toContain('Nothing to do');
    await release(project, 'rename', declared('SHOWN_AT'));
    await up();
    expect(await found()).toEqual([]);
  });
});
