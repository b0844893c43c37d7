import { expect, it } from 'vitest';
import { catalogOf } from '../support/catalog.js';
import { describeEngines } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { item, release, statesOf, valuesOf, writeSql } from './support.js';

describeEngines('rollback', (engine) => {
  async function start() {
    const [project, db] = [createProject(), await engine.createDatabase()];
    const init = await release(project, 'init', item());
    const up = () => project.ok('migrate', '--url', db.url);
    const down = (...args: string[]) => project.cli('rollback', '--url', db.url, ...args);
    await up();
    await db.run("INSERT INTO ITEM (TITLE) VALUES ('lamp')");
    return { project, db, init, up, down };
  }

  it('gives the same catalog after up, down and up as after up', async () => {
    const { project, db, init, up, down } = await start();
    const first = await catalogOf(db);
    const article = entity(
      'Item',
      'name: "ARTICLE", wires: [IDENTIFIABLE], views: { name: "all" }',
      field('string heading = 1', 'name: "TITLE", length: 40, unique: true'),
    );
    await release(project, 'rename', article);
    await release(project, 'more', article, entity('Tag', '', field('Item item = 1')));
    await up();
    const last = await catalogOf(db);

    expect((await down('--to', init, '--dry-run')).stdout).toContain('DROP TABLE');
    expect(await catalogOf(db)).toEqual(last);
    expect((await down('--to', init)).stdout).toMatch(/^rolled back \d+_more\nrolled back \d+_rename\n$/);
    expect(await catalogOf(db)).toEqual(first);
    expect((await down('--to', init)).stdout).toBe('Nothing to roll back.\n');
    await up();
    expect(await catalogOf(db)).toEqual(last);
    expect(await valuesOf(db, 'SELECT TITLE FROM ARTICLE')).toEqual(['lamp']);
  });

  it('discards values only with --allow-destructive, and otherwise undoes nothing', async () => {
    const { project, db, init, up, down } = await start();
    await release(project, 'note', item(field('string note = 2')));
    await release(project, 'empty', item(field('string note = 2'), field('string spare = 3', 'table: "ITEM_MORE"')));
    await up();
    await db.run("UPDATE ITEM SET NOTE = 'keep me'");

    expect(await down('--to', init)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/ITEM\.NOTE: 1 row holds.*--allow-destructive/s),
    });
    expect(await statesOf(project, db.url)).toEqual(['applied', 'applied', 'applied']);
    expect((await down()).code).toBe(0);
    expect((await down('--allow-destructive')).code).toBe(0);
    expect((await down()).stderr).toContain('ITEM: 1 row would be discarded');
    expect(await valuesOf(db, 'SELECT TITLE FROM ITEM')).toEqual(['lamp']);
  });

  it('checks the rows against the narrower column that it brings back', async () => {
    const { project, db, up, down } = await start();
    await release(project, 'wider', entity('Item', 'wires: [IDENTIFIABLE]', field('string title = 1', 'length: 40')));
    await up();
    await db.run(`UPDATE ITEM SET TITLE = '${'x'.repeat(21)}'`);
    expect(await down('--allow-destructive')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('ITEM.TITLE: 1 row'),
    });
    expect(await statesOf(project, db.url)).toEqual(['applied', 'applied']);
  });

  it('does not start while hand-written SQL has no rollback, which may be added later', async () => {
    const { project, db, up, down } = await start();
    const shout = { id: 'shout', sql: ['UPDATE ITEM SET TITLE = UPPER(TITLE)'] };
    const add = {
      id: 'add',
      sql: ["INSERT INTO ITEM (TITLE) VALUES ('desk')"],
      rollback: ["DELETE FROM ITEM WHERE TITLE = 'desk'"],
    };
    writeSql(project, 'data', shout, add);
    await up();
    expect(await down()).toMatchObject({ code: 1, stderr: expect.stringContaining('no rollback') });
    expect(await valuesOf(db, 'SELECT TITLE FROM ITEM ORDER BY ID')).toEqual(['LAMP', 'desk']);

    writeSql(project, 'data', { ...shout, rollback: ['UPDATE ITEM SET TITLE = LOWER(TITLE)'] }, add);
    expect((await down('--to', 'shout')).stdout).toBe('rolled back add\n');
    expect((await up()).stdout).toBe('applied add\n');
    expect((await down()).stdout).toBe('rolled back add\nrolled back shout\n');
    expect(await valuesOf(db, 'SELECT TITLE FROM ITEM')).toEqual(['lamp']);
  });

  it.each([
    ['its table', '', 'ITEM'],
    ['a secondary table', ', table: "ITEM_MORE"', 'ITEM_MORE'],
  ])('brings a NOT NULL column back to %s once a rollback fills it', async (_, placement, table) => {
    const [project, db] = [createProject(), await engine.createDatabase()];
    const viewed = (...fields: string[]) =>
      entity('Item', 'wires: [IDENTIFIABLE], views: { name: "all" }', field('string title = 1'), ...fields);
    await release(project, 'init', viewed(field('string code = 2', `nullable: false, unique: true${placement}`)));
    await project.ok('migrate', '--url', db.url);
    const before = await catalogOf(db, { anyColumnOrder: true });
    const file = `migrations/${await release(project, 'drop', viewed())}.yaml`;
    await project.ok('migrate', '--url', db.url);
    await db.run("INSERT INTO ITEM (TITLE) VALUES ('lamp'), ('desk')");

    expect(await project.cli('rollback', '--url', db.url)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/CODE: 2 rows.*"rollback" with SQL that fills/s),
    });
    project.write(file, `${project.read(file)}      rollback: UPDATE ${table} SET CODE = ID\n`);
    await project.ok('rollback', '--url', db.url);
    expect(await valuesOf(db, 'SELECT CODE FROM V_ITEM_ALL ORDER BY ID')).toEqual(['1', '2']);
    expect(await catalogOf(db, { anyColumnOrder: true })).toEqual(before);
    await project.ok('drift', '--url', db.url);
  });

  it('says that a dropped table comes back without what its liquibase entries made', async () => {
    const { project, up, down } = await start();
    const index = 'liquibase: { version: 1, sql: "CREATE INDEX by_label ON TAG (LABEL)" }';
    await release(project, 'tag', item(), entity('Tag', index, field('string label = 1')));
    await release(project, 'drop', item());
    await up();
    expect(await down()).toMatchObject({ code: 0, stderr: expect.stringContaining('entries made (version 1)') });
  });

  it('stops at a liquibase entry, unless that did not run here or its table goes too', async () => {
    const { project, db, init, up, down } = await start();
    const tag = (...entries: string[]) =>
      entity('Tag', entries.map((entry) => `liquibase: { ${entry} }`).join(' '), field('string label = 1'));
    const index = 'version: 1, sql: "CREATE INDEX by_label ON TAG (LABEL)"';
    await release(project, 'tag', item(), tag());
    await release(project, 'index', item(), tag(index));
    await release(project, 'oracle', item(), tag(index, 'version: 2, dbms: [ORACLE], sql: "nonsense"'));
    await up();
    expect((await down()).code).toBe(0);
    expect((await down()).stderr).toContain('no rollback');
    expect(await down('--to', init)).toMatchObject({ code: 0, stderr: '' });
    await expect(db.query('SELECT * FROM TAG')).rejects.toThrow(/no such table|does not exist|doesn't exist/);
  });
});
