import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { migrate } from '../../src/commands/migrate.js';
import { rollback } from '../../src/commands/rollback.js';
import { broken, change, mended } from '../advice/edits.js';
import { advised, commandsIn, follow } from '../advice/support.js';
import { reusingDatabases } from '../cases/on-citus.js';
import { type CitusDatabase, citus, distributionOf } from '../support/citus.js';
import { dbField, entity, field } from '../support/proto.js';
import { allLocal, distributed, itemsIn, shop, shopProject, stock, tenantEntity, title } from './shop.js';

const off = { distribute: false, flags: ['--allow-destructive'] };

async function stockedOn(db: CitusDatabase, declarations = shop(), distribute = true) {
  const [project, flags] = [shopProject(), ['--url', db.url]];
  const ok = (...args: string[]) => project.ok(...args, ...flags);
  await project.record('first', declarations, { distribute });
  await ok('migrate');
  await stock(db, distribute);
  const items = await itemsIn(db);
  return {
    db,
    project,
    ok,
    advised: (command: string, advice: string | RegExp) => advised(project, [...command.split(' '), ...flags], advice),
    follow: (text: string) => follow(project, text, { flags }),
    async expectWell(layout = distributed): Promise<void> {
      expect((await distributionOf(db)).map(({ table, by }) => `${table} ${by}`)).toEqual(layout);
      expect(await itemsIn(db)).toEqual(items);
      await ok('drift');
    },
  };
}

describe.runIf(citus.available)('advice on Citus', () => {
  const engine = reusingDatabases();

  describe('what Citus cannot alter goes through in three files', () => {
    const key = (type: string, strategy: string): string =>
      field(`${type} id = 9`, `id: true ${strategy && `generated_value: { strategy: ${strategy} }`}`);
    const tag = (...fields: string[]): string => entity('Tag', 'wires: [TENANTABLE]', title, ...fields);
    const given = key('int64', '');
    const numbered = key('int64', 'IDENTITY');
    const changes: [refusal: string, tag: string][] = [
      ['add an identity to', tag(change(given, numbered))],
      ['drop the identity of', tag(change(numbered, given))],
      ['change the type of the generated key', tag(key(change('int32', 'int64'), 'IDENTITY'))],
      ['add the generated key', tag(change('', numbered))],
      ['parse the values', tag(given, dbField('string data = 2', change('', 'type: JSON')))],
      ['stop computing', tag(given, dbField('string loud = 2', change('computed: { sql: "upper({title})" }', '')))],
      [
        'change the default of the tenant column',
        tag(given, dbField('int64 tenant_id = 2', change('', 'default_sql: "7"'))),
      ],
      [
        'give every node the same default',
        `${tenantEntity('Post', '', field('Tag tag = 1'))}
        ${entity('Tag', 'wires: [NONE]', title, given, change('', dbField('string token = 2', 'default_sql: "md5(random()::text)"')))}`,
      ],
    ];

    async function refused(before: string, after: string) {
      const [db, project] = [await engine.createDatabase(), shopProject()];
      const ok = (...args: string[]) => project.ok(...args, '--url', db.url);
      await project.record('first', [before]);
      await ok('migrate');
      const [column, value] = before.includes('id: true') ? [', id', ', 1'] : ['', ''];
      await db.run(`INSERT INTO tag (title${column}) VALUES ('lamp'${value})`);
      await project.record('refused', [after], { flags: off.flags });
      async function inThreeFiles(from: string, to: string): Promise<void> {
        await project.record('gather', [from], off);
        await project.record('change', [to], off);
        await project.record('spread', [to]);
        await ok('migrate');
        await ok('drift');
        expect(await db.query('SELECT title FROM tag')).toEqual([{ title: 'lamp' }]);
        expect((await distributionOf(db)).filter(({ by }) => by === 'local')).toEqual([]);
      }
      return { db, project, ok, inThreeFiles };
    }

    test.each(changes)('%s', async (refusal, marked) => {
      const { db, project, inThreeFiles } = await refused(broken(marked), mended(marked));
      const printed = await advised(project, ['migrate', '--url', db.url], `Citus cannot ${refusal}`);
      expect(printed).toContain('delete its changelog file');
      rmSync(join(project.cwd, project.changelog().at(-1) ?? ''));
      await inThreeFiles(broken(marked), mended(marked));
    });

    test('in place of a rollback', async () => {
      const { db, project, ok, inThreeFiles } = await refused(tag(numbered), tag());
      await ok('migrate');
      await advised(project, ['rollback', '--url', db.url, ...off.flags], 'unless it is applied here');
      await inThreeFiles(tag(), tag(numbered));
    });
  });

  test.each([
    ['take these out of their publications', 'TABLE shelf, setting', 'DROP TABLE shelf'],
    ["publish = 'insert, update, delete'", 'ALL TABLES', "SET (publish = 'insert, update, delete')"],
  ])('%s', async (advice, published, alteration) => {
    const { db, project, ok, advised, expectWell } = await stockedOn(await citus.createDatabase(), shop(), false);
    await db.run(`CREATE PUBLICATION feed FOR ${published}`);
    await project.record('on');
    await advised('migrate', advice);
    await db.run(`ALTER PUBLICATION feed ${alteration}`);
    await ok('migrate');
    await expectWell();
  });

  test.each(['by hand', 'by a SQL file'])('a function of rows, made %s, is dropped and created again', async (how) => {
    const { db, project, ok, advised, expectWell } = await stockedOn(await engine.createDatabase());
    const create = "CREATE FUNCTION named(country) RETURNS text LANGUAGE sql AS 'SELECT $1.name'";
    if (how === 'by hand') await db.run(create);
    else {
      project.write('proto/sql/named.postgres.sql', create);
      await project.record('named');
      await ok('migrate');
    }
    await project.record('off', shop(), off);
    await advised('migrate', /drop them first and create them again afterwards: function public\.named/);
    await db.run('DROP FUNCTION named');
    await ok('migrate');
    await db.run(create);
    expect(await db.query('SELECT named(country) FROM country')).toEqual([{ named: 'Peru' }]);
    await expectWell(allLocal);
  });

  test('the mark that a dropped identity column leaves is cleared', async () => {
    const { db, project, ok, advised, expectWell } = await stockedOn(await engine.createDatabase(), shop(), false);
    await db.run('ALTER TABLE item ADD COLUMN n int GENERATED ALWAYS AS IDENTITY; ALTER TABLE item DROP COLUMN n');
    await project.record('on');
    await ok('migrate');
    await project.record('off', shop(), off);
    const printed = await advised('migrate', 'first have a superuser run this');
    await db.run(/on the coordinator: (UPDATE .*)/.exec(printed)?.[1] ?? '');
    await ok('migrate');
    await expectWell(allLocal);
  });

  test('an identity that a column_definition made leaves no mark', async () => {
    const numbered = field('int64 n = 2', 'column_definition: "BIGINT GENERATED ALWAYS AS IDENTITY"');
    const withTag = (...fields: string[]): string[] => [...shop(), tenantEntity('Tag', '', title, ...fields)];
    const { project, ok, expectWell } = await stockedOn(await engine.createDatabase(), withTag(numbered));
    await project.record('dropped', withTag(), { flags: off.flags });
    await project.record('off', withTag(), off);
    await ok('migrate');
    await expectWell([...allLocal, 'tag local'].sort());
  });

  describe('of "hope-db distribute"', () => {
    test('install Citus, and drop what it cannot take', async () => {
      const { db, ok, advised, expectWell } = await stockedOn(await citus.createPlainDatabase());
      await db.run(`CREATE UNIQUE INDEX global ON item (title);
        CREATE TABLE outsider (id bigint, tenant_id bigint, CONSTRAINT inward FOREIGN KEY (id, tenant_id) REFERENCES shelf);
        CREATE TRIGGER quiet BEFORE UPDATE ON country FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()`);
      await advised('distribute', /CREATE EXTENSION citus.*citus_set_coordinator_host.*citus_add_node/);
      await db.addCitus();
      const printed = await advised('distribute', 'drop that, then run the command again');
      for (const name of ['index global', 'table outsider', 'trigger quiet']) expect(printed).toContain(name);
      await db.run('DROP INDEX global; DROP TRIGGER quiet ON country; ALTER TABLE outsider DROP CONSTRAINT inward');
      await ok('distribute');
      await expectWell([...distributed, 'outsider local'].sort());
    });

    test.each([false, true])('switch it on, with the file written already: %s', async (isWritten) => {
      const { project, ok, advised, follow, expectWell } = await stockedOn(
        await engine.createDatabase(),
        shop(),
        false,
      );
      if (isWritten) await project.record('on');
      const printed = await advised('distribute', 'set "distribute": true in hope-db.config.json');
      project.write('hope-db.config.json', '{ "distribute": true }');
      await project.ok(...(commandsIn(printed)[0] ?? []));
      await follow(printed.slice(printed.lastIndexOf('"hope-db')));
      await expectWell();
      await ok('distribute');
    });

    test('give an entity TENANTABLE', async () => {
      const [db, project] = [await engine.createDatabase(), shopProject()];
      const url = ['--url', db.url];
      await project.record('first', [entity('Item', 'wires: [IDENTIFIABLE]', title)]);
      await project.ok('migrate', ...url);
      await db.run("INSERT INTO item (title) VALUES ('lamp')");
      const printed = await advised(project, ['distribute', ...url], 'TENANTABLE');
      project.declare(tenantEntity('Item', '', title));
      await project.ok(...(commandsIn(printed)[0] ?? []));
      await follow(project, printed.slice(printed.lastIndexOf('"hope-db')), { flags: url });
      expect(await distributionOf(db)).toMatchObject([{ table: 'item', by: 'tenant_id' }]);
      expect(await db.query('SELECT title FROM item')).toEqual([{ title: 'lamp' }]);
    });

    test.each(Object.entries({ migrate, rollback }))('let %s finish what it began without Citus', async (name, run) => {
      const more = [tenantEntity('Tag', '', field('Item item = 1'))];
      const tagged = shop({
        itemOptions: 'indexes: { column_list: ["title"] } indexes: { column_list: ["tenant_id", "title"] }',
        more,
      });
      const [first, second] = name === 'migrate' ? [shop(), tagged] : [tagged, shop()];
      const { db, project, ok, advised, follow, expectWell } = await stockedOn(
        await citus.createPlainDatabase(),
        first,
      );
      await project.record('second', second, { flags: off.flags });
      if (name === 'rollback') await ok('migrate');
      let builds = 0;
      const stopping = run({
        cwd: project.cwd,
        url: db.url,
        onEvent(event) {
          if (event.kind === 'step' && event.activity?.includes('building an index') && ++builds === 2)
            throw new Error('stopped');
        },
      });
      await expect(stopping).rejects.toThrow('stopped');
      await db.addCitus();
      await follow(await advised('distribute', `let "hope-db ${name}" finish it`));
      await ok('distribute');
      await expectWell([...distributed, 'tag tenant_id']);
    });

    test('after a baseline', async () => {
      const { db, advised, follow, expectWell } = await stockedOn(await citus.createPlainDatabase());
      await db.run('DROP TABLE hope_db_ledger');
      await db.addCitus();
      await follow(await advised('baseline', 'run "hope-db distribute"'));
      await expectWell();
    });
  });
});
