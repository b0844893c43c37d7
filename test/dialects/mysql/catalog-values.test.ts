import { expect, test } from 'vitest';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { createProject } from '../../support/project.js';
import { entity, field } from '../../support/proto.js';
import { connect, item } from './support.js';

describeEngines(
  'what the catalog reports',
  (engine) => {
    async function start(...declarations: string[]) {
      const [project, db] = [createProject(), await engine.createDatabase('CHARACTER SET utf8mb4')];
      let changes = 0;
      async function migrate(...next: string[]) {
        project.declare(...next);
        await project.ok('diff', '--write', `change${changes++}`);
        await project.ok('migrate', '--url', db.url);
        await project.ok('drift', '--url', db.url);
      }
      if (declarations.length > 0) project.declare(...declarations);
      return { project, db, migrate };
    }

    test('a default is exact, also after its column is restated', async () => {
      const texts = ['café', 'cafÃ©', '灯€\u0081', "it's", 'a\\b', "\\'é\\\\'", 'é\n"`', 'é😀'];
      const described = (description: string) =>
        item(
          ...texts.map((text, at) =>
            field(`string c${at} = ${at + 1}`, `type: CLOB default_value: ${JSON.stringify(text)} ${description}`),
          ),
        );
      const { db, migrate } = await start();
      await migrate(described(''));
      await migrate(described('description: "new"'));
      await db.run('INSERT INTO ITEM () VALUES ()');
      const [{ ID, ...row } = {}] = await db.query('SELECT * FROM ITEM');
      expect(Object.values(row)).toEqual(texts);
    });

    test('pull copies the text in expressions', async () => {
      const { project, db } = await start();
      await db.run(`CREATE TABLE t (id INT PRIMARY KEY, "é" VARCHAR(9), a TEXT DEFAULT (CONCAT('é', '灯')),
        g VARCHAR(20) AS (CONCAT("é", 'ü')), CONSTRAINT sane CHECK ("é" <> 'ñ'))`);
      const copy = await engine.createDatabase();
      await project.ok('pull', '--out', 'proto', '--url', db.url);
      await project.ok('diff', '--write', 'init');
      await project.ok('migrate', '--url', copy.url);
      await copy.run(`INSERT INTO t (id, "é") VALUES (1, 'x')`);
      expect(await copy.query('SELECT a, g FROM t')).toEqual([{ a: 'é灯', g: 'xü' }]);
      await expect(copy.run(`INSERT INTO t (id, "é") VALUES (2, 'ñ')`)).rejects.toThrow(/sane/);
    });

    // MariaDB lacks a faithful way to print a string that is not UTF-8 in an expression.
    test.skipIf(engine.name === 'mariadb')('pull copies defaults that are not UTF-8', async () => {
      const [{ project, db }, copy] = [await start(), await engine.createDatabase()];
      await db.run(`CREATE TABLE t (id INT PRIMARY KEY, a TEXT DEFAULT (_latin1 X'E9'),
        b VARBINARY(4) DEFAULT 0x6100FF, c VARBINARY(4) NOT NULL DEFAULT 0x0027, d BINARY(2) DEFAULT 'a')`);
      await project.ok('pull', '--out', 'proto', '--url', db.url);
      await project.ok('diff', '--write', 'init');
      await project.ok('migrate', '--url', copy.url);
      await copy.run('INSERT INTO t (id) VALUES (1)');
      expect(await copy.query('SELECT a, HEX(b) AS b, HEX(c) AS c, HEX(d) AS d FROM t')).toEqual([
        { a: 'é', b: '6100FF', c: '0027', d: '6100' },
      ]);
    });

    test('a TINYINT is adopted as a bool, and stays one through changes', async () => {
      const flag = (options: string) =>
        entity('Item', 'wires: [IDENTIFIABLE]', field('int32 id = 1', 'id: true'), field('bool done = 2', options));
      const { project, db, migrate } = await start(flag('default_value: "true"'));
      await db.run('CREATE TABLE ITEM (ID INT AUTO_INCREMENT PRIMARY KEY, DONE TINYINT DEFAULT 0)');
      expect(await project.cli('baseline', '--url', db.url)).toMatchObject({ code: 1 });

      project.declare(flag('default_value: "false"'));
      await project.ok('baseline', '--url', db.url);
      await project.ok('drift', '--url', db.url);
      await migrate(flag('default_value: "true" nullable: false'));
      await db.run('INSERT INTO ITEM (ID) VALUES (1)');
      expect(await db.query('SELECT DONE FROM ITEM')).toEqual([{ DONE: 1 }]);
      await db.run('ALTER TABLE ITEM ALTER DONE SET DEFAULT 2');
      expect((await project.cli('drift', '--url', db.url)).stdout).toContain('default should be "true", but is "2"');
    });

    test('an unsigned integer gets a type that holds its values', async () => {
      const { db } = await start();
      await db.run('CREATE TABLE t (a TINYINT UNSIGNED, b SMALLINT UNSIGNED, c INT UNSIGNED, d INT ZEROFILL, e INT)');
      const { tables } = await (await connect(db.url)).introspect({ names: [] });
      const types = tables[0]?.columns.map(({ type }) => type.name);
      expect(types).toEqual(['SMALLINT', 'INTEGER', 'BIGINT', 'BIGINT', 'INTEGER']);
    });

    test('an unsigned key that is declared as int32 is adopted with its references', async () => {
      const { project, db } = await start(
        entity(
          'Item',
          'wires: [IDENTIFIABLE]',
          field('int32 id = 1', 'id: true column_definition: "int unsigned NOT NULL"'),
        ),
        entity('Line', 'wires: [IDENTIFIABLE]', field('int32 id = 1', 'id: true'), field('Item item = 2')),
      );
      await db.run(`CREATE TABLE ITEM (ID INT UNSIGNED AUTO_INCREMENT PRIMARY KEY);
        CREATE TABLE LINE (ID INT AUTO_INCREMENT PRIMARY KEY, ITEM_ID INT UNSIGNED, FOREIGN KEY (ITEM_ID) REFERENCES ITEM (ID))`);
      await project.ok('baseline', '--url', db.url);
      expect(await project.cli('drift', '--url', db.url)).toMatchObject({ code: 0 });
    });
  },
  mysqlFamily,
);
