import { expect, onTestFinished, test } from 'vitest';
import { advised } from '../../advice/support.js';
import { openClient } from '../../support/clients.js';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { createProject } from '../../support/project.js';
import { entity, field } from '../../support/proto.js';

/** What docs/mysql.md lists for migrating. */
const migrating = 'SELECT, INSERT, UPDATE, DELETE, CREATE, ALTER, DROP, REFERENCES, CREATE VIEW, SHOW VIEW, TRIGGER';

const item = (options: string, title = '', note = '') =>
  entity('Item', `wires: [IDENTIFIABLE] ${options}`, field('string title = 1', title), field('string note = 2', note));
const withView = (title = '', view = 'LIST') => item(`views: { name: "all" view: "${view}" }`, title);

describeEngines(
  'accounts',
  (engine) => {
    async function start() {
      const [project, db] = [createProject(), await engine.createDatabase()];
      let changes = 0;

      async function account(role: string, privileges?: string, on = `${db.name}.*`) {
        const username = `${db.name}_${role}`;
        const name = `${username}@'127.0.0.1'`;
        await db.run(`CREATE USER ${name}`);
        onTestFinished(() => db.run(`DROP USER IF EXISTS ${name}`));
        if (privileges) await db.run(`GRANT ${privileges} ON ${on} TO ${name}`);
        const url = Object.assign(new URL(db.url), { username, password: '' }).href;
        async function query(sql: string) {
          const client = await openClient(url);
          return client.query(sql).finally(() => client.close());
        }
        return { name, url, query };
      }
      async function change(...declarations: string[]) {
        project.declare(...declarations);
        await project.ok('diff', '--write', `change${changes++}`);
      }
      async function migrate(url: string, ...declarations: string[]) {
        await change(...declarations);
        await project.ok('migrate', '--url', url);
      }
      const grantsOf = async (name: string) =>
        (await db.query(`SHOW GRANTS FOR ${name}`))
          .flatMap(Object.values)
          .slice(1)
          .map((line) =>
            String(line)
              .replace(`"${db.name}".`, '')
              .replace(/ TO \S+/, ''),
          )
          .sort();
      /** As `CREATE VIEW` with no SQL SECURITY makes it. */
      async function defineBy(definer: string) {
        const [view] = await db.query(
          'SELECT VIEW_DEFINITION AS body FROM information_schema.VIEWS WHERE TABLE_SCHEMA = DATABASE()',
        );
        await db.run(`ALTER DEFINER = ${definer} SQL SECURITY DEFINER VIEW LIST AS ${view?.body}`);
      }
      return { project, db, account, change, migrate, grantsOf, defineBy };
    }

    test('a view outlives the account that migrated', async () => {
      const { project, db, account, migrate } = await start();
      const [migrator, app] = [await account('m', migrating), await account('a', 'SELECT')];
      await migrate(migrator.url, withView());
      await migrate(migrator.url, withView('name: "NAME"'));
      await db.run(`INSERT INTO ITEM (NAME) VALUES ('lamp'); DROP USER ${migrator.name}`);
      expect(await app.query('SELECT COUNT(*) AS count FROM LIST')).toEqual([{ count: '1' }]);
      await project.ok('drift', '--url', db.url);
    });

    test('a view that runs as its definer is drift only once that account is gone, and the hint mends it', async () => {
      const { project, db, account, migrate, defineBy } = await start();
      const [definer, auditor] = [await account('d', 'SELECT'), await account('a', 'SELECT, SHOW VIEW')];
      await migrate(db.url, withView());
      await defineBy(definer.name);
      for (const { url } of [db, auditor]) await project.ok('drift', '--url', url);

      await db.run(`DROP USER ${definer.name}`);
      for (const { url } of [db, auditor]) {
        const { code, stdout } = await project.cli('drift', '--url', url);
        expect(stdout).toContain(
          `view LIST: definer should be an account, but is ${db.name}_d@127.0.0.1, which does not exist`,
        );
        expect(code).not.toBe(0);
      }
      const { stderr } = await project.cli('drift', '--url', db.url);
      await db.run(/run: (.*)/.exec(stderr)?.[1] ?? '');
      expect(await auditor.query('SELECT * FROM LIST')).toEqual([]);
      await project.ok('drift', '--url', db.url);
    });

    test('a view whose definer is gone is read again once that account is made as advised', async () => {
      const { project, db, account, migrate, defineBy } = await start();
      const [definer, reader] = [await account('d', 'SELECT'), await account('r', 'SELECT')];
      await migrate(db.url, withView());
      await defineBy(definer.name);
      await db.run(`DROP USER ${definer.name}`);
      for (const { url } of [db, reader])
        await advised(
          project,
          ['drift', '--url', url],
          `create ${db.name}_d@127.0.0.1 again, with SELECT on the database`,
        );
      await account('d', 'SELECT');
      expect(await reader.query('SELECT * FROM LIST')).toEqual([]);
      await project.ok('drift', '--url', db.url);
    });

    test('a reader who is granted only such a view keeps reading it through migrations', async () => {
      const { db, account, migrate, defineBy } = await start();
      const migrator = await account('m', migrating);
      await migrate(migrator.url, withView());
      await defineBy(migrator.name);
      const reader = await account('r', 'SELECT', 'LIST');
      await migrate(migrator.url, withView('name: "NAME"'));
      await db.run("INSERT INTO ITEM (NAME) VALUES ('lamp')");
      expect(await reader.query('SELECT COUNT(*) AS count FROM LIST')).toEqual([{ count: '1' }]);
    });

    test('a rename is refused until the migrating user can see that no trigger uses the column', async () => {
      const { project, db, account, change, migrate } = await start();
      const migrator = await account('m', migrating.replace(', TRIGGER', ''));
      await migrate(migrator.url, item(''));
      await db.run('CREATE TRIGGER shout BEFORE INSERT ON ITEM FOR EACH ROW SET NEW.TITLE = UPPER(NEW.TITLE)');
      const { stderr } = await project.cli('drift', '--url', migrator.url);
      expect(stderr.includes('triggers were not compared')).toBe(engine.name === 'mysql');

      await change(item('', '', 'name: "REMARK"'));
      expect(await project.cli('migrate', '--url', migrator.url)).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('grant the migrating user TRIGGER on the database'),
      });
      await db.run("INSERT INTO ITEM (TITLE, NOTE) VALUES ('a', 'b')");
      await db.run(`GRANT TRIGGER ON ${db.name}.* TO ${migrator.name}`);
      await project.ok('migrate', '--url', migrator.url);
    });

    test('the TRIGGER privilege counts when it comes through a role, a pattern or the table', async () => {
      const { db, account, migrate } = await start();
      await migrate(db.url, item(''));
      const others = migrating.replace(', TRIGGER', '');
      const byRole = await account('r', others);
      await db.run(`CREATE ROLE ${db.name}; GRANT TRIGGER ON ${db.name}.* TO ${db.name}; GRANT ${db.name} TO ${byRole.name};
        SET DEFAULT ROLE ${db.name} ${engine.name === 'mysql' ? 'TO' : 'FOR'} ${byRole.name}`);
      onTestFinished(() => db.run(`DROP ROLE ${db.name}`));
      const byTable = await account('t', others);
      await db.run(`GRANT TRIGGER ON ITEM TO ${byTable.name}`);
      const byPattern = await account('p', 'ALL', `"${db.name.slice(0, -1).replace('_', '\\_')}%".*`);
      await db.run('CREATE TRIGGER shout BEFORE INSERT ON ITEM FOR EACH ROW SET NEW.TITLE = UPPER(NEW.TITLE)');
      for (const [at, { url }] of [byRole, byTable, byPattern].entries()) {
        await migrate(url, item('', '', `name: "NOTE${at}"`));
      }
      expect(await db.query('SELECT NOTE2 FROM ITEM')).toEqual([]);
    });

    test('grants follow a renamed table and its renamed columns', async () => {
      const { db, account, migrate, grantsOf } = await start();
      await migrate(db.url, item(''));
      const [app, lead] = [await account('a', 'SELECT, SELECT (NOTE), UPDATE (TITLE)', 'ITEM'), await account('l')];
      await db.run(`GRANT DELETE ON ITEM TO ${lead.name} WITH GRANT OPTION`);

      await migrate(db.url, item('name: "THING"', 'name: "NAME"'));
      expect(await grantsOf(app.name)).toEqual(['GRANT SELECT, SELECT ("NOTE"), UPDATE ("NAME") ON "THING"']);
      expect(await grantsOf(lead.name)).toEqual(['GRANT DELETE ON "THING" WITH GRANT OPTION']);

      await migrate(db.url, item('name: "THING"', 'name: "NOTE"', 'name: "NAME"'));
      await app.query("UPDATE THING SET NOTE = 'x'");
      await expect(app.query("UPDATE THING SET NAME = 'x'")).rejects.toThrow(/denied/);
    });

    test("a role's grants follow a table whose granted column moves away, and an odd name stays a name", async () => {
      const { db, migrate, grantsOf } = await start();
      await migrate(db.url, item(''));
      const role = `"${db.name}'s"`;
      await db.run(`CREATE ROLE ${role}; GRANT DELETE, SELECT (TITLE, NOTE) ON ITEM TO ${role}`);
      onTestFinished(() => db.run(`DROP ROLE ${role}`));
      await migrate(db.url, item('name: "THING"', '', 'table: "MORE"'));
      expect(await grantsOf(role)).toEqual(['GRANT SELECT ("TITLE"), DELETE ON "THING"']);
    });

    test('a rename is refused while the migrating user may not move the grants that it sees', async () => {
      const { project, db, account, change, migrate, grantsOf } = await start();
      const migrator = await account('m', migrating);
      await db.run(`GRANT SELECT ON mysql.* TO ${migrator.name}`);
      await migrate(migrator.url, item(''));
      const app = await account('a', 'SELECT', 'ITEM');

      await change(item('name: "THING"'));
      expect(await project.cli('migrate', '--url', migrator.url)).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('grant the migrating user SELECT on the database WITH GRANT OPTION'),
      });
      expect(await app.query('SELECT * FROM ITEM')).toEqual([]);
      await db.run(`GRANT SELECT ON ${db.name}.* TO ${migrator.name} WITH GRANT OPTION`);
      await project.ok('migrate', '--url', migrator.url);
      expect(await grantsOf(app.name)).toEqual(['GRANT SELECT ON "THING"']);
    });
  },
  mysqlFamily,
);
