import { describe, expect, test } from 'vitest';
import { mariadb, mysql } from '../../../dialects/mysql/index.js';
import { compareWithCatalog } from '../../../src/drift/compare.js';
import { type ColumnType, parseType } from '../../../src/model/column-type.js';
import { check, index, itemOf } from '../../cases/options/declare.js';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { dbField, dbTable, entity, field } from '../../support/proto.js';
import { planOf, schemaOf, stage } from './support.js';

const title = (db = '', options = '') => dbField('string title = 1', db, options);
const size = (db = '') => dbField('int32 size = 2', db);
const box = (options: string, ...fields: string[]) =>
  entity('Box', 'wires: [IDENTIFIABLE]', dbTable(options), ...fields);
const toItem = (more = '') => `foreign_keys: { name: "TO_ITEM" fields: ["item"] entity: "Item" ${more} } `;
const itemKey = field('int64 item = 1');
const typeOf = (text: string): ColumnType => parseType(text) ?? expect.unreachable(text);

describeEngines(
  'options',
  (engine) => {
    test('a value fits a native type exactly if the server keeps it as it is', async () => {
      const { connection } = await stage(undefined, engine);
      const cases: [from: string, to: string, fits: string[], misfits: string[]][] = [
        ['BIGINT', 'INTEGER AS mediumint unsigned', ['0', '16777215'], ['-1', '16777216']],
        ['INTEGER', 'SMALLINT AS year', ['0', '1901', '2155'], ['70', '2156']],
        ['INTEGER', 'INTEGER AS bit(3)', ['7'], ['8', '-1']],
        ['BIGINT UNSIGNED', 'BIGINT', ['9223372036854775807'], ['9223372036854775808']],
        ['VARCHAR(30)', 'BIGINT UNSIGNED', ["'18446744073709551615'"], ["'-1'", "'18446744073709551616'"]],
        ['DOUBLE', 'DOUBLE AS float', ['0.5'], ['0.1', '1e300']],
        ['TIMESTAMP', 'TIMESTAMP AS timestamp', ["'2038-01-19 03:14:07'"], ["'2040-01-01'", "'2001-01-01 00:00:00.5'"]],
        ['TIME', 'TIME(2)', ["'10:00:00.12'"], ["'10:00:00.123'"]],
        ['VARCHAR(9)', "VARCHAR(9) AS set('a','b')", ["''", "'a,b'"], ["'b,a'", "'a,a'", "'A'", "'c'"]],
        ["VARCHAR(9) AS enum('7','x')", 'INTEGER', ["'7'"], ["'x'"]],
        ['BLOB', 'BLOB AS tinyblob', ["REPEAT('a', 255)"], ["REPEAT('a', 256)"]],
        ['VARBINARY(9)', 'BINARY(2) FIXED', ["X'0100'"], ["X'01'", "X'010203'"]],
        ['VARCHAR(40)', 'UUID', ["'00000000-0000-8000-0100-00000000000a'"], ["'00000000-0000-8000-0100-00000000000A'"]],
        ['INTEGER ARRAY', 'TINYINT ARRAY', ["'[]'", "'[127, null]'"], ["'[1, 128]'"]],
      ];
      const { sql, values } = connection.dialect;
      for (const [source, target, fits, misfits] of cases) {
        const [from, to] = [typeOf(source), typeOf(target)];
        const rows = [...fits, ...misfits].map((value, at) => `(${at}, ${value})`);
        await connection.execute([
          'DROP TABLE IF EXISTS t',
          `CREATE TABLE t (id INT PRIMARY KEY, v ${sql.type(from)})`,
          `INSERT INTO t VALUES ${rows.join(', ')}`,
        ]);
        const found = await connection.query(`SELECT id FROM t WHERE ${values.misfit('v', from, to)} ORDER BY id`);
        expect(
          found.map(({ id }) => Number(id)),
          `${source} to ${target}`,
        ).toEqual(misfits.map((_, at) => fits.length + at));
      }
    });

    test('text is checked against its new character set, and against the bytes of a TEXT', async () => {
      const { db, connection, plan } = await stage(schemaOf(...itemOf('', title())), engine);
      await db.run("INSERT INTO ITEM (TITLE) VALUES ('é'), ('灯'), (REPEAT('é', 200))");
      const counts = async (options: string) => {
        const { checks } = await plan(schemaOf(...itemOf('', title(options))));
        const found: [string, number][] = [];
        for (const { problem, sql } of checks) found.push([problem, Number((await connection.query(sql))[0]?.count)]);
        return found.filter(([, count]) => count > 0);
      };
      expect(await counts('native_type: "tinytext"')).toEqual([['do not fit the 255 bytes of a tinytext', 1]]);
      expect(await counts('native_type: "tinytext" collation: "latin1_bin"')).toEqual([
        ['hold a character that latin1 does not have', 1],
      ]);
    });

    test('a column that is added to an adopted table that ignores case ignores it too', async () => {
      const { db, migrate } = await stage(schemaOf(...itemOf('', size())), engine);
      await db.run('ALTER TABLE ITEM CONVERT TO CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci');
      await migrate(schemaOf(...itemOf('', size(), title())));
      await db.run("INSERT INTO ITEM (TITLE) VALUES ('Ann')");
      expect(await db.query("SELECT TITLE FROM ITEM WHERE TITLE = 'ANN'")).toEqual([{ TITLE: 'Ann' }]);
    });

    test('an exported UPDATE leaves a column with on_update_now alone', async () => {
      const seen = dbField('string seen = 3', 'on_update_now: true', 'type: TIMESTAMP');
      const before = schemaOf(...itemOf('', title(), seen));
      const after = schemaOf(...itemOf('', title('', 'nullable: false default_value: "-"'), seen));
      const { db, connection } = await stage(before, engine);
      await db.run("INSERT INTO ITEM (SEEN) VALUES ('2001-01-01')");
      await connection.execute(
        planOf(connection.dialect, before, after, { online: false }).steps.map(({ sql }) => sql),
      );
      expect(await db.query("SELECT TITLE FROM ITEM WHERE SEEN = '2001-01-01'")).toEqual([{ TITLE: '-' }]);
    });

    test("a foreign key's index comes and goes with the need for it", async () => {
      const version = (options: string) => schemaOf(...itemOf('', title()), box(options, itemKey, size()));
      const { connection, migrate } = await stage(version(''), engine);
      const indexesAfter = async (options: string) => {
        await migrate(version(options));
        const catalog = await connection.introspect({ names: [] });
        expect(compareWithCatalog(version(options), catalog, connection.dialect).differences).toEqual([]);
        return catalog.tables[0]?.indexes.map(({ name }) => name);
      };
      expect(await indexesAfter(toItem())).toEqual(['TO_ITEM']);
      expect(await indexesAfter(toItem() + index('PAIR', ['item', 'size']))).toEqual(['PAIR']);
      expect(await indexesAfter(toItem())).toEqual(['TO_ITEM']);
      expect(await indexesAfter('')).toEqual([]);
    });

    test('a declared index that the server made for a foreign key outlives a wider one', async () => {
      const version = (more = '') =>
        schemaOf(...itemOf('', title()), box(toItem() + index('TO_ITEM', ['item']) + more, itemKey, size()));
      const { db, migrate, definition } = await stage(version(), engine);
      await db.run(`ALTER TABLE BOX DROP FOREIGN KEY TO_ITEM; ALTER TABLE BOX DROP INDEX TO_ITEM;
        ALTER TABLE BOX ADD CONSTRAINT TO_ITEM FOREIGN KEY (ITEM) REFERENCES ITEM (ID)`);
      await migrate(version(index('PAIR', ['item', 'size'])));
      expect(await definition('BOX')).toContain('KEY "TO_ITEM" ("ITEM")');
    });

    test('a check keeps a name of the kind that MySQL changes with its table', async () => {
      const version = (name: string) =>
        schemaOf(
          entity('Item', `name: "${name}" wires: [IDENTIFIABLE]`, dbTable(check('ITEM_chk_1', '{size} > 0')), size()),
        );
      const { db, migrate } = await stage(version('ITEM'), engine);
      await migrate(version('THING'));
      await expect(db.run('INSERT INTO THING (SIZE) VALUES (0)')).rejects.toThrow('ITEM_chk_1');
    });

    test('an apostrophe in a check compares by the collation of its column, and is read back as one', async () => {
      const schema = schemaOf(...itemOf(check('C', "{title} <> 'it''s'"), title('collation: "utf8mb4_general_ci"')));
      const { db, connection } = await stage(schema, engine);
      await expect(db.run("INSERT INTO ITEM (TITLE) VALUES ('IT''S')")).rejects.toThrow(/constraint/i);
      const [table] = (await connection.introspect({ names: [] })).tables;
      expect(table?.extras[0]?.declaration?.check?.sql).toBe("{TITLE} <> 'it''s'");
    });

    test('a TIMESTAMP does not update itself on a server that would make it', async () => {
      const { connection, migrate, definition } = await stage(undefined, engine);
      await connection.query('SET SESSION explicit_defaults_for_timestamp = 0');
      await migrate(schemaOf(...itemOf('', title('native_type: "timestamp"', 'type: TIMESTAMP nullable: false'))));
      expect(await definition()).toContain('"TITLE" timestamp NOT NULL,');
    });
  },
  mysqlFamily,
);

describe.each([mysql, mariadb])('the limits of options on $name', (dialect) => {
  const problems = (...declarations: string[]) => dialect.limits(schemaOf(...declarations));
  const boxed = (options: string, ...fields: string[]) => [...itemOf('', title()), box(options, ...fields)];
  const computed = (sql: string, options = '') => dbField('int64 more = 5', `computed: { sql: "${sql}" }`, options);

  test.each([
    ['is partial', itemOf(index('K', ['title'], 'unique: true where: "{size} > 0"'), title(), size())],
    ['includes columns', itemOf(index('K', ['title'], 'include: ["size"]'), title(), size())],
    ['uses gin', itemOf(index('K', ['title'], 'using: "gin"'), title())],
    ['says where NULLs go', itemOf(index('K', ['title NULLS LAST']), title())],
    ['is fulltext on other than stored text', itemOf(index('K', ['size'], 'using: "fulltext"'), size())],
    ['cannot check an auto-increment', itemOf(check('C', '{id} > 0'), title())],
    ['is deferred', boxed(toItem('deferred: true'), itemKey)],
    ['writes ON DELETE SET NULL', boxed(toItem('on_delete: SET_NULL') + check('C', '{item} > 0'), itemKey)],
    ['has ON UPDATE CASCADE', boxed(toItem('on_update: CASCADE'), itemKey, computed('{item} + 1'))],
    ['cannot join INTEGER to BIGINT', boxed(toItem(), field('int32 item = 1'))],
  ])('name dbms for what %s', (words, declarations) => {
    expect(problems(...declarations)).toMatchObject([
      { message: expect.stringContaining(words), hint: expect.stringContaining('dbms') },
    ]);
  });

  test.each([
    ['has the collation C', itemOf('', title('collation: "C"'))],
    ['is computed from ID', itemOf('', computed('{id} + 1'))],
    [
      'ends in a space',
      ['enum E { A = 0 [(hope.db.value) = { label: "a " }]; }', ...itemOf('', dbField('E e = 1', 'native_enum: "e"'))],
    ],
  ])('refuse a column that %s', (words, declarations) => {
    expect(problems(...declarations)).toMatchObject([{ message: expect.stringContaining(words) }]);
  });

  test('count the bytes of a prefix and of a narrow character set', () => {
    expect(problems(...itemOf(index('K', ['title(768)']), title('', 'type: CLOB')))).toEqual([]);
    expect(problems(...itemOf(index('K', ['title(769)']), title('', 'type: CLOB')))).toHaveLength(1);
    expect(problems(...itemOf(index('K', ['title']), title('collation: "latin1_bin"', 'length: 3072')))).toEqual([]);
  });

  test('differ between the two', () => {
    const onMysql = Number(dialect === mysql);
    const positive = check('C', '{size} > 0');
    expect(problems(...itemOf(positive, size()), box(positive, size()))).toHaveLength(onMysql);
    expect(problems(...itemOf(index('K', ['lower({title})']), title()))).toHaveLength(1 - onMysql);
    expect(problems(...itemOf('', size(), computed('{size}', 'nullable: false')))).toHaveLength(1 - onMysql);
  });
});
