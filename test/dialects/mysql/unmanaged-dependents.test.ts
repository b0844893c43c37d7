import { expect, onTestFinished, test } from 'vitest';
import type { Schema } from '../../../src/model/schema.js';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { entity, field } from '../../support/proto.js';
import { connect, item, planOf, schemaOf, stage as stageOn } from './support.js';

const title = (options = '') => field('string title = 1', options);
const note = field('string note = 2');

describeEngines(
  'what users added',
  (engine) => {
    const stage = (first?: Schema) => stageOn(first, engine);

    test('changing one attribute keeps the others', async () => {
      const seen = (options = '') => field('string seen = 2', `type: TIMESTAMP ${options}`);
      const { db, migrate, definition } = await stage(schemaOf(item(title('length: 10 nullable: false'), seen())));
      await db.run(`ALTER TABLE ITEM
      MODIFY TITLE VARCHAR(10) COLLATE utf8mb4_german2_ci NOT NULL COMMENT 'mine' CHECK (TITLE <> ''),
      MODIFY SEEN TIMESTAMP(3) NULL DEFAULT CURRENT_TIMESTAMP(3) ON UPDATE CURRENT_TIMESTAMP(3) INVISIBLE`);
      const before = await definition();

      await migrate(schemaOf(item(title('length: 20 nullable: false'), seen('description: "new"'))));
      // Versions print the comment before INVISIBLE or after it.
      const after = await definition();
      expect(after).toMatch(/"SEEN" .* COMMENT 'new'/);
      expect(after.replace(" COMMENT 'new'", '')).toBe(before.replace('varchar(10)', 'varchar(20)'));
    });

    test('a default that the user set outlasts a wider column', async () => {
      const { db, migrate, definition } = await stage(schemaOf(item(title('length: 10'))));
      await db.run("ALTER TABLE ITEM ALTER TITLE SET DEFAULT 'mine'");
      await migrate(schemaOf(item(title('length: 20'))));
      expect(await definition()).toMatch(
        /varchar\(20\)( CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin)? DEFAULT 'mine'/,
      );
    });

    test('a check follows a column that is renamed and widened at once', async ({ skip }) => {
      skip(engine.name === 'mysql', 'MySQL cannot rename a column that a CHECK uses');
      const { db, migrate, definition } = await stage(schemaOf(item(title('length: 10'))));
      await db.run("ALTER TABLE ITEM MODIFY TITLE VARCHAR(10) CHECK (TITLE <> '`TITLE`')");
      await db.run('SELECT * FROM ITEM AS aliased');
      await migrate(schemaOf(item(title('length: 20 name: "NAME"'))));
      expect(await definition()).toContain(`varchar(20) DEFAULT NULL CHECK ("NAME" <> '\`TITLE\`')`);
    });

    test('places that the user added to a decimal are not rounded away', async () => {
      const price = (precision: number) => schemaOf(item(title(`type: DECIMAL precision: ${precision} scale: 2`)));
      const { db, connection, plan } = await stage(price(10));
      await db.run('ALTER TABLE ITEM MODIFY TITLE DECIMAL(10,4); INSERT INTO ITEM (TITLE) VALUES (1.5), (1.555)');
      const { checks } = await plan(price(12));
      expect(await connection.query(checks[0]?.sql ?? '')).toEqual([{ count: '1' }]);
    });

    test('filling NULLs does not touch a column that updates itself', async () => {
      const { db, migrate } = await stage(schemaOf(item(title())));
      await db.run(
        `ALTER TABLE ITEM ADD stamp DATETIME ON UPDATE NOW(); INSERT INTO ITEM (stamp) VALUES ('2001-01-01')`,
      );
      await migrate(schemaOf(item(title('nullable: false default_value: "-"'))));
      expect(await db.query('SELECT TITLE, stamp FROM ITEM')).toEqual([{ TITLE: '-', stamp: '2001-01-01 00:00:00' }]);
    });

    test('a column that moves takes no write that would be left behind, and touches none that updates itself', async () => {
      const { db, connection, plan } = await stage(schemaOf(item(title('table: "MORE"'), note)));
      await db.run(`ALTER TABLE ITEM ADD stamp DATETIME ON UPDATE NOW();
      INSERT INTO ITEM (NOTE, stamp) VALUES ('0', '2001-01-01'); INSERT INTO MORE VALUES (1, '0')`);
      const { steps } = await plan(schemaOf(item(title(), field('string note = 2', 'table: "OTHER"'))));
      const accepted = { TITLE: '0', NOTE: '0' };
      for (const [at, { sql }] of steps.entries()) {
        await connection.execute([sql]);
        for (const [table, column] of [
          ['MORE', 'TITLE'],
          ['ITEM', 'NOTE'],
        ] as const) {
          const keep = table === 'ITEM' ? ', stamp = stamp' : '';
          await db.run(`UPDATE ${table} SET ${column} = 'step ${at}'${keep}`).then(
            () => Object.assign(accepted, { [column]: `step ${at}` }),
            () => {},
          );
        }
      }
      expect(await db.query('SELECT TITLE, NOTE, stamp FROM ITEM JOIN OTHER USING (ID)')).toEqual([
        { ...accepted, stamp: '2001-01-01 00:00:00' },
      ]);
    });

    test('a view or trigger that the migrating user may not read stops a rename', async () => {
      const before = schemaOf(item(title()));
      const { db } = await stage(before);
      const user = `${db.name}@'127.0.0.1'`;
      await db.run(`CREATE VIEW mine AS SELECT TITLE FROM ITEM;
      CREATE TRIGGER shout BEFORE INSERT ON ITEM FOR EACH ROW SET NEW.TITLE = UPPER(NEW.TITLE);
      CREATE USER ${user}; GRANT SELECT, INSERT, ALTER, CREATE, DROP ON ${db.name}.* TO ${user}`);
      onTestFinished(() => db.run(`DROP USER ${user}`));
      const connection = await connect(Object.assign(new URL(db.url), { username: db.name, password: '' }).href);
      const live = await connection.introspect({ names: [{ name: 'ITEM' }], narrow: true });
      const planTo = (...fields: string[]) =>
        planOf(connection.dialect, before, schemaOf(item(...fields)), { online: true, catalog: live });

      expect(planTo(title(), note).steps).toHaveLength(1);
      // MySQL hides even the trigger's name.
      const trigger = engine.name === 'mysql' ? 'a trigger' : 'trigger shout';
      expect(() => planTo(title('name: "NAME"'))).toThrow(
        new RegExp(`view mine may use.*${trigger} of ITEM may use`, 's'),
      );
    });

    test('new text in an adopted latin1 table holds emoji, and a new reference takes its collation', async () => {
      const keyed = (...fields: string[]) => entity('Item', 'wires: [NONE]', title('id: true'), ...fields);
      const { db, migrate } = await stage(schemaOf(keyed()));
      await db.run('ALTER TABLE ITEM CONVERT TO CHARACTER SET latin1');
      await migrate(schemaOf(keyed(note), entity('Line', 'wires: [IDENTIFIABLE]', field('Item item = 1'))));
      await db.run("INSERT INTO ITEM VALUES ('é', '灯😀'); INSERT INTO LINE VALUES (1, 'é')");
      expect(await db.query('SELECT NOTE FROM ITEM')).toEqual([{ NOTE: '灯😀' }]);
    });

    test('an index follows a column that is converted into a new one', async () => {
      const { db, migrate, definition } = await stage(schemaOf(item(title(), note)));
      await db.run("CREATE INDEX mine ON ITEM (NOTE, TITLE); INSERT INTO ITEM (TITLE) VALUES ('true')");
      await migrate(schemaOf(item(title('type: BOOLEAN name: "DONE"'), note)));
      expect(await definition()).toContain('KEY "mine" ("NOTE","DONE")');
      expect(await db.query('SELECT DONE FROM ITEM')).toEqual([{ DONE: 1 }]);
    });

    test('adopted keys are dropped under their own names, duplicates too', async () => {
      const { db, migrate, definition } = await stage(schemaOf(item(title('unique: true'))));
      await db.run('ALTER TABLE ITEM RENAME INDEX UK_ITEM_TITLE TO one; ALTER TABLE ITEM ADD UNIQUE two (TITLE)');
      await migrate(schemaOf(item(title())));
      expect(await definition()).not.toContain('UNIQUE');
    });

    const renamed = item(title('name: "NAME"'), note);
    const narrowKey = entity('Item', 'wires: [IDENTIFIABLE]', field('int32 id = 3', 'id: true'), title(), note);
    test.each([
      ['CREATE VIEW mine AS SELECT i.TITLE FROM ITEM i', renamed, /view mine reads ITEM.TITLE, which is renamed/],
      ['CREATE VIEW mine AS SELECT * FROM ITEM', item(note), /view mine reads ITEM.TITLE, which is dropped/],
      [
        'CREATE VIEW mine AS SELECT 1 FROM ITEM',
        entity('Item', 'name: "X" wires: [IDENTIFIABLE]', title(), note),
        /view mine reads ITEM, which is renamed/,
      ],
      [
        "CREATE TRIGGER mine BEFORE INSERT ON ITEM FOR EACH ROW SET new.title = 'x'",
        renamed,
        /trigger mine of ITEM uses title/,
      ],
      ['CREATE UNIQUE INDEX mine ON ITEM (TITLE, NOTE)', item(note), /index mine of ITEM uses TITLE/],
      ['ALTER TABLE ITEM ADD mine INT AS (LENGTH(TITLE))', item(note), /column mine of ITEM uses TITLE/],
      ["ALTER TABLE ITEM ADD CONSTRAINT mine CHECK (TITLE <> '')", item(title('type: BOOLEAN'), note), /check mine/],
      [
        'CREATE TABLE t (i BIGINT, CONSTRAINT mine FOREIGN KEY (i) REFERENCES ITEM (ID) ON DELETE SET NULL)',
        narrowKey,
        /foreign key mine of t/,
      ],
    ])('is named in a refusal: %s', async (sql, after, message) => {
      const { db, plan } = await stage(schemaOf(item(title(), note)));
      await db.run(sql);
      await expect(plan(schemaOf(after))).rejects.toThrow(message);
    });

    test('a view of other columns goes on working', async () => {
      const { db, migrate } = await stage(schemaOf(item(title(), note)));
      await db.run("CREATE VIEW mine AS SELECT NOTE AS TITLE FROM ITEM; INSERT INTO ITEM (NOTE) VALUES ('n')");
      await migrate(schemaOf(renamed));
      expect(await db.query('SELECT * FROM mine')).toEqual([{ TITLE: 'n' }]);
    });

    test('grants follow a renamed view', async () => {
      const withView = (name: string) => schemaOf(entity('Item', `views: { name: "all" view: "${name}" }`, title()));
      const { db, connection, plan } = await stage(withView('OLD'));
      await db.run(`CREATE USER ${db.name}; GRANT SELECT, UPDATE (TITLE) ON OLD TO ${db.name}`);
      onTestFinished(() => db.run(`DROP USER ${db.name}`));

      for (const { sql, doneIf } of (await plan(withView('NEW'))).steps) {
        if (doneIf) expect(await connection.query(doneIf), sql).toHaveLength(0);
        await connection.query(sql);
        if (doneIf) expect(await connection.query(doneIf), sql).toHaveLength(1);
      }
      const grants = (await db.query(`SHOW GRANTS FOR ${db.name}`)).flatMap(Object.values).slice(1);
      expect(grants).toEqual([`GRANT SELECT, UPDATE ("TITLE") ON "${db.name}"."NEW" TO "${db.name}"@"%"`]);
    });
  },
  mysqlFamily,
);
