import { expect, onTestFinished, test } from 'vitest';
import { openConnection } from '../../dialects/registry.js';
import { planOf, schemaOf } from '../dialects/mysql/support.js';
import { describeEngines, mysqlFamily, sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';

const model = (values: string) => [
  `enum State { NONE = 0; ${values} }`,
  entity('Item', 'wires: [IDENTIFIABLE]', field('State state = 1', 'enum_type: CODE'), field('int32 edits = 2')),
];
// Two codes swap, so afterwards no value shows by itself whether it was rewritten.
const [before, after] = [model('A = 1; B = 2;'), model('B = 1; A = 2;')];

const triggers = {
  sqlite: {
    harmful: [
      'BEFORE UPDATE ON ITEM BEGIN SELECT RAISE(IGNORE); END',
      'AFTER UPDATE ON ITEM WHEN OLD.ID = 2 BEGIN UPDATE ITEM SET STATE = OLD.STATE WHERE ID = OLD.ID; END',
    ],
    counting: 'AFTER UPDATE OF STATE ON ITEM BEGIN UPDATE ITEM SET EDITS = EDITS + 1 WHERE ID = OLD.ID; END',
  },
  mysql: {
    harmful: ['BEFORE UPDATE ON ITEM FOR EACH ROW SET new.state = OLD.STATE'],
    counting: 'BEFORE UPDATE ON ITEM FOR EACH ROW SET NEW.EDITS = OLD.EDITS + 1',
  },
};

describeEngines(
  'an enum rewrite',
  (engine) => {
    const { harmful, counting } = triggers[engine.family === 'sqlite' ? 'sqlite' : 'mysql'];
    async function withTrigger(trigger: string) {
      const [project, db] = [createProject(), await engine.createDatabase()];
      project.declare(...before);
      await project.ok('diff', '--write', 'first');
      await project.ok('migrate', '--url', db.url);
      await db.run(`INSERT INTO ITEM (ID, STATE, EDITS) VALUES (1, 1, 0), (2, 2, 0); CREATE TRIGGER keeper ${trigger}`);
      project.declare(...after);
      await project.ok('diff', '--write', 'second');
      const column = async (name: string) =>
        (await db.query(`SELECT ${name} AS v FROM ITEM ORDER BY ID`)).map(({ v }) => v);
      return { db, column, migrate: (url = db.url) => project.cli('migrate', '--url', url) };
    }

    test.each(harmful)('changes nothing under a trigger %s, until that is dropped', async (trigger) => {
      const { db, column, migrate } = await withTrigger(trigger);
      expect(await migrate()).toMatchObject({ code: 1, stderr: expect.stringMatching(/keeper.*drop the trigger/s) });
      expect(await column('STATE')).toEqual([1, 2]);
      await db.run('DROP TRIGGER keeper');
      expect(await migrate()).toMatchObject({ code: 0 });
      expect(await column('STATE')).toEqual([2, 1]);
    });

    test('fires a trigger that leaves the column alone', async () => {
      const { column, migrate } = await withTrigger(counting);
      expect(await migrate()).toMatchObject({ code: 0 });
      expect([await column('STATE'), await column('EDITS')]).toEqual([
        [2, 1],
        [1, 1],
      ]);
    });

    // SQLite has no users.
    test.skipIf(engine === sqlite)('is refused to a user who cannot read the triggers', async () => {
      const { db, column, migrate } = await withTrigger(counting);
      const url = Object.assign(new URL(db.url), { username: db.name, password: 'secret' });
      onTestFinished(() => db.run(`DROP USER IF EXISTS ${db.name}`));
      await db.run(`CREATE USER ${db.name} IDENTIFIED BY 'secret'`);
      await db.run(`GRANT SELECT, INSERT, UPDATE, DELETE, CREATE, ALTER, DROP ON ${db.name}.* TO ${db.name}`);
      const stderr = expect.stringContaining('grant the migrating user TRIGGER');
      expect(await migrate(url.href)).toMatchObject({ code: 1, stderr });
      await db.run(`GRANT TRIGGER ON ${db.name}.* TO ${db.name}`);
      expect(await migrate(url.href)).toMatchObject({ code: 0 });
      expect(await column('STATE')).toEqual([2, 1]);
    });

    test('asks the server for such a trigger, if it was planned for export', async () => {
      const { db } = await withTrigger(harmful[0] ?? '');
      const connection = await openConnection(db.url);
      await connection.close();
      const { checks } = planOf(connection.dialect, schemaOf(...before), schemaOf(...after), { online: false });
      const refused = async () => {
        const counts = await Promise.all(checks.map(({ sql }) => db.query(sql)));
        return counts.reduce((sum, [row]) => sum + Number(row?.count), 0);
      };
      expect(await refused()).toBe(2);
      await db.run('DROP TRIGGER keeper');
      expect(await refused()).toBe(0);
    });
  },
  [sqlite, ...mysqlFamily],
);
