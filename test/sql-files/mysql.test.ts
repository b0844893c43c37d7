import { expect, onTestFinished, test } from 'vitest';
import { describeEngines, mariadb, mysqlFamily } from '../support/engines.js';
import { dbField, field } from '../support/proto.js';
import { startOn, table, title } from './support.js';

const twice = (body: string, head = ''): string =>
  `CREATE ${head} FUNCTION twice(n INT) RETURNS INT DETERMINISTIC ${body}`;
const append = (name: string, letter: string, order = ''): string =>
  `CREATE TRIGGER ${name} BEFORE INSERT ON BOOK FOR EACH ROW ${order} SET NEW.TITLE = CONCAT(NEW.TITLE, '${letter}')`;

describeEngines(
  'SQL files',
  (engine) => {
    test('an edited routine keeps its grants, and one that the server refuses leaves the old one', async () => {
      const { db, files, apply, record, run, values, project } = await startOn(engine);
      project.declare(table('Book', title));
      files({
        twice: twice('RETURN n * 2', 'DEFINER = CURRENT_USER()'),
        four: 'CREATE ALGORITHM = MERGE SQL SECURITY INVOKER VIEW four AS SELECT twice(2) AS n',
        fill: "CREATE PROCEDURE fill(IN n INT)\nBEGIN\n  IF n > 0 THEN\n    INSERT INTO BOOK VALUES (n, 'a;b');\n  END IF;\nEND;",
      });
      await apply();
      const user = `'${db.name.slice(-24)}'@'%'`;
      await db.run(`CREATE USER ${user}; GRANT EXECUTE ON FUNCTION twice TO ${user}; CALL fill(1)`);
      onTestFinished(() => db.run(`DROP USER ${user}`));
      files({ twice: twice('RETURN n + n + 1') });
      await apply();
      expect((await values(`SHOW GRANTS FOR ${user}`)).join()).toMatch(/GRANT EXECUTE ON FUNCTION .*twice/);

      files({ twice: twice('RETURN n +') });
      await record();
      expect((await run('migrate')).code).not.toBe(0);
      expect(await db.query('SELECT n, TITLE FROM four, BOOK')).toEqual([{ n: 5, TITLE: 'a;b' }]);
    });

    test('triggers keep their order when the first is edited', async () => {
      const { db, files, apply, values, project } = await startOn(engine);
      project.declare(table('Book', title));
      files({ a: append('later', '2', 'FOLLOWS sooner'), b: append('sooner', '1') });
      await apply();
      files({ b: append('sooner', 'one') });
      await apply();
      await db.run("INSERT INTO BOOK VALUES (1, '')");
      expect(await values('SELECT TITLE FROM BOOK')).toEqual(['one2']);
    });

    test.each([
      ['edited', 'sooner', {}],
      ['edited before another', 'sooner', { a: append('later', '', 'FOLLOWS sooner') }],
      ['renamed', 'other', {}],
    ])('a trigger that is %s stays until the server has accepted its new text', async (_, name, others) => {
      const { db, files, apply, record, run, values, project } = await startOn(engine);
      project.declare(table('Book', title));
      files({ ...others, b: append('sooner', '1') });
      await apply();
      project.declare(table('Book', title, field('int32 pages = 3')));
      files({ b: append(name, 'x', 'FOLLOWS misspelled') });
      await record();
      expect((await run('migrate')).stderr).toContain("'misspelled'");
      await db.run("INSERT INTO BOOK (ID, TITLE, PAGES) VALUES (1, '', 0)");
      expect(await values('SELECT TITLE FROM BOOK')).toEqual(['1']);
    });

    test('a body that the server refuses stops the changeset before its first step', async () => {
      const { db, files, apply, record, run, project } = await startOn(engine);
      project.declare(table('Book', title));
      await apply();
      project.declare(table('Book', title, field('int32 pages = 3')));
      files({
        a: append('old_row', '').replace('SET NEW', 'SET OLD'),
        b: twice('BEGIN END'),
        c: 'CREATE PROCEDURE counts() SELECT 1 INTO undeclared',
        d: 'CREATE TRIGGER talks AFTER DELETE ON BOOK FOR EACH ROW SELECT 1',
      });
      await record();
      expect((await run('migrate')).stderr.match(/cannot read/g)).toHaveLength(4);
      await db.run("INSERT INTO BOOK VALUES (1, 'two columns')");
    });

    test('a view and a trigger whose names change in letter case only are there once', async () => {
      const { db, files, apply, values, project } = await startOn(engine);
      project.declare(table('Book', title));
      for (const name of ['marked', 'Marked']) {
        files({ a: `CREATE VIEW ${name} AS SELECT TITLE FROM BOOK`, b: append(name, '1') });
        await apply();
      }
      await db.run("INSERT INTO BOOK VALUES (1, '')");
      expect(await values('SELECT TITLE FROM Marked')).toEqual(['1']);
      expect(await values("SHOW FULL TABLES WHERE Table_type = 'VIEW'")).toHaveLength(1);
    });

    test('pull keeps the strings of a trigger as they are', async () => {
      const { db, ok, project } = await startOn(engine);
      const sql = append('marked', String.raw`it''s \\ \n 😀`);
      await db.run("SET sql_mode = ''; CREATE TABLE BOOK (ID INT PRIMARY KEY, TITLE TEXT)");
      await db.query(sql);
      await ok('pull', '--out', 'proto');
      expect(project.read(`proto/sql/BOOK.marked.${engine.name}.sql`)).toContain(sql.slice(sql.indexOf('SET')));
    });

    test('a trigger that could keep an old enum value is away while the values are rewritten', async () => {
      const { db, files, apply, values, project } = await startOn(engine);
      const declare = (name: string): void =>
        project.declare(
          `enum State { ${name} = 0; DONE = 1; }`,
          table('Book', field('State state = 2', 'enum_type: STRING length: 10')),
        );
      declare('OPEN');
      files({ frozen: 'CREATE TRIGGER frozen BEFORE UPDATE ON BOOK FOR EACH ROW SET NEW.STATE = OLD.STATE' });
      await apply();
      await db.run("INSERT INTO BOOK VALUES (1, 'OPEN')");
      declare('FRESH');
      await apply();
      await db.run("UPDATE BOOK SET STATE = 'DONE'");
      expect(await values('SELECT STATE FROM BOOK')).toEqual(['FRESH']);
    });

    const required = field('string title = 2', 'length: 20 nullable: false default_value: "none"');
    const logOf = (column: string): string => table('Log', field(`string ${column} = 2`, 'length: 40'));
    const after = (body: string): string => `CREATE TRIGGER noted AFTER UPDATE ON BOOK FOR EACH ROW ${body}`;
    const insert = (column: string): string => `INSERT INTO LOG (ID, ${column}) VALUES (1, 'x')`;

    test.each<[string, (column: string) => Record<string, string>, string[]]>([
      [
        'could keep a NULL',
        () => ({ frozen: 'CREATE TRIGGER frozen BEFORE UPDATE ON BOOK FOR EACH ROW SET NEW.TITLE = OLD.TITLE' }),
        [required],
      ],
      [
        'calls an edited procedure',
        (column) => ({ noted: after('CALL jot()'), jot: `CREATE PROCEDURE jot() ${insert(column)}` }),
        [required],
      ],
      [
        'sets off an edited trigger',
        (column) => ({
          noted: after('INSERT INTO LOG (ID) VALUES (1)'),
          fill: `CREATE TRIGGER fill BEFORE INSERT ON LOG FOR EACH ROW SET NEW.${column} = 'x'`,
        }),
        [required],
      ],
      [
        'is edited beside a new default for each row',
        (column) => ({ noted: after(insert(column)) }),
        [title, dbField('string token = 3', 'default_sql: "uuid()"')],
      ],
    ])('a trigger that %s does not stop the rewriting of rows', async (_, filesFor, fields) => {
      const { db, files, apply, values, project } = await startOn(engine);
      project.declare(table('Book', title), logOf('note'));
      files(filesFor('NOTE'));
      await apply();
      await db.run('INSERT INTO BOOK VALUES (1, NULL)');
      project.declare(table('Book', ...fields), logOf('remark'));
      files(filesFor('REMARK'));
      await apply();
      expect(await values('SELECT TITLE FROM BOOK')).toEqual([fields.includes(required) ? 'none' : 'null']);
      expect(await values('SELECT REMARK FROM LOG')).toEqual([]);
    });
  },
  mysqlFamily,
);

describeEngines(
  'SQL files',
  (engine) => {
    test("a sequence keeps its position, and MariaDB's own file takes the place of MySQL's", async () => {
      const { db, files, apply, ok, values, project } = await startOn(engine, 'mariadb');
      project.declare(table('Book', dbField('int64 ticket = 2', 'default_sql: "NEXTVAL(tickets)"')));
      project.write('proto/sql/twice.mysql.sql', twice('RETURN 0'));
      files({ tickets: 'CREATE SEQUENCE tickets NOCACHE', twice: twice('RETURN n * 2') });
      await apply();
      await db.run('INSERT INTO BOOK (ID) VALUES (1), (2)');
      files({ tickets: 'CREATE SEQUENCE tickets NOCACHE MAXVALUE 3' });
      await apply();
      await db.run('INSERT INTO BOOK (ID) VALUES (3)');
      expect(await values('SELECT twice(TICKET) FROM BOOK ORDER BY ID')).toEqual(['2', '4', '6']);
      await expect(db.run('INSERT INTO BOOK (ID) VALUES (4)')).rejects.toThrow('has run out');
      await ok('rollback');
      await db.run('INSERT INTO BOOK (ID) VALUES (4)');
    });
  },
  [mariadb],
  'sequences',
);
