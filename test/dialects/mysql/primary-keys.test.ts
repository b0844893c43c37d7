import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { catalogOf } from '../../support/catalog.js';
import { engineAt } from '../../support/engines.js';
import { createProject } from '../../support/project.js';
import { entity, field } from '../../support/proto.js';
import { canStart, type Server, startMariadb, startMysql } from '../../support/servers.js';
import { isMariadbFrom } from './support.js';

const log = (...fields: string[]) => entity('Log', 'wires: [NONE]', ...fields);
const code = (options = '') => field('string code = 1', `length: 9 nullable: false ${options}`);
const note = (options = '') => field('string note = 2', `length: 9 ${options}`);
const keyed = code('id: true');

for (const name of ['mysql', 'mariadb'] as const) {
  describe.skipIf(!canStart(name))(`a server of ${name} that wants primary keys`, () => {
    let server: Server;
    beforeAll(async () => {
      server = await (name === 'mysql' ? startMysql() : startMariadb());
    }, 180_000);
    afterAll(() => server.stop());
    const required = name === 'mysql' ? 'sql_require_primary_key' : 'innodb_force_primary_key';
    const generated = 'sql_generate_invisible_primary_key';

    async function open(...on: string[]) {
      const [project, db] = [createProject(), await engineAt(name, server.url).createDatabase()];
      async function turnOn(...settings: string[]) {
        for (const setting of name === 'mysql' ? [required, generated] : [required])
          await db.run(`SET GLOBAL ${setting} = ${settings.includes(setting) ? 'ON' : 'OFF'}`);
      }
      async function migrateTo(...declarations: string[]) {
        project.declare(...declarations);
        await project.ok('diff', '--write', 'next', '--allow-destructive');
        return project.cli('migrate', '--url', db.url);
      }
      async function refuses(...declarations: string[]) {
        const before = await catalogOf(db);
        const stderr = expect.stringMatching(
          new RegExp(`table LOG .* no primary key, and this server has ${required}`),
        );
        expect(await migrateTo(...declarations)).toMatchObject({ code: 1, stderr });
        expect(await catalogOf(db)).toEqual(before);
      }
      await turnOn(...on);
      return { project, db, turnOn, migrateTo, refuses };
    }
    const done = { code: 0, stderr: '' };

    test('gets no statement of a changeset that makes a table without one', async () => {
      const { project, migrateTo, refuses } = await open(required);
      const item = entity('Item', 'wires: [IDENTIFIABLE]');
      await refuses(item, log(code()));
      for (const file of project.changelog()) rmSync(join(project.cwd, file));
      expect(await migrateTo(item, log(keyed))).toMatchObject(done);
    });

    test("takes hope-db's own tables and every change of a key, but not its loss", async () => {
      const { db, migrateTo, refuses } = await open(required);
      const counted = entity(
        'Item',
        'wires: [NONE]',
        field('int32 id = 1', 'id: true generated_value: { strategy: TABLE }'),
      );
      expect(await migrateTo(counted, log(keyed, note()))).toMatchObject(done);
      await db.run("INSERT INTO LOG VALUES ('true', 'n')");
      const converted = field('bool code = 1', 'id: true');
      for (const fields of [
        [keyed, note('table: "MORE"')],
        [keyed, note()],
        [converted, note()],
        [converted, note('id: true')],
      ])
        expect(await migrateTo(counted, log(...fields))).toMatchObject(done);
      expect(await db.query('SELECT CODE, NOTE FROM LOG')).toEqual([{ CODE: 1, NOTE: 'n' }]);
      await refuses(log(field('bool code = 1'), note()));
    });

    test('alters an older table without one only to give it one', async () => {
      const { project, db, turnOn, migrateTo, refuses } = await open();
      expect(await migrateTo(log(code()))).toMatchObject(done);
      await turnOn(required);
      // MariaDB 11 allows this, and hope-db keeps to what the oldest supported version allows.
      if (!(await isMariadbFrom(11, 0, db)))
        await expect(db.run('ALTER TABLE LOG MODIFY CODE INT NOT NULL')).rejects.toThrow(/primary key/);
      await refuses(log(field('int32 code = 1', 'nullable: false'), note()));
      rmSync(join(project.cwd, project.changelog().at(-1) ?? ''));
      expect(await migrateTo(log(keyed, note()))).toMatchObject(done);
      const unique = entity('Tag', 'wires: [NONE]', code('unique: true'));
      expect(await migrateTo(log(keyed, note()), unique)).toMatchObject({ code: name === 'mysql' ? 1 : 0 });
    });

    test('takes both kinds of refused change once the setting is off', async () => {
      const { project, db, turnOn, refuses } = await open();
      for (const fields of [[code()], [code(), note()]]) {
        await turnOn(required);
        await refuses(log(...fields));
        await turnOn();
        await project.ok('migrate', '--url', db.url);
      }
      await project.ok('drift', '--url', db.url);
    });

    // MariaDB has no generated keys.
    describe.skipIf(name === 'mariadb')('and generates them', () => {
      test.each([[[generated]], [[generated, required]]])('swaps the invisible key under %s', async (settings) => {
        const { project, db, migrateTo } = await open(...settings);
        const key = async () => (await catalogOf(db)).indexes.map(({ columns }) => columns);
        expect(await migrateTo(log(code()))).toMatchObject(done);
        await db.run("INSERT INTO LOG VALUES ('a'), ('b')");
        expect(await migrateTo(log(code(), note()))).toMatchObject(done);
        const asCreated = await catalogOf(db);
        expect(await migrateTo(log(keyed, note()))).toMatchObject(done);
        expect(await key()).toEqual(['CODE']);
        expect(await migrateTo(log(code(), note()))).toMatchObject(done);
        expect(await key()).toEqual(['my_row_id']);
        expect(await catalogOf(db)).toEqual(asCreated);
        await project.ok('drift', '--url', db.url);
        expect(await db.query('SELECT CODE FROM LOG ORDER BY CODE')).toEqual([{ CODE: 'a' }, { CODE: 'b' }]);
      });
    });
  });
}
