import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dbField, dbTable, entity, field } from '../../../support/proto.js';
import { migrated, onPostgres } from '../support.js';

const item = (...fields: string[]) => [entity('Item', 'wires: [IDENTIFIABLE]', ...fields)];

onPostgres('columns with options', () => {
  test('read back as they were declared', async () => {
    const list = (number: number, type: string, value: string, options = '', more = '') =>
      dbField(
        `repeated ${type} l${number} = ${number}`,
        `array: true ${more}`,
        `${options} default_value: ${JSON.stringify(value)}`,
      );
    const { db, change, column } = await migrated([]);
    await db.run('CREATE DOMAIN year AS integer CHECK (VALUE > 1900)');
    await change(
      item(
        list(1, 'string', '["a b","\\"\\\\","NULL",""]'),
        list(2, 'int64', '[1,"9007199254740993"]'),
        list(3, 'bool', '[true]'),
        list(4, 'bytes', '["YQ=="]'),
        list(5, 'string', '["1.5"]', 'type: DECIMAL precision: 4 scale: 2'),
        list(6, 'string', '["2040-01-31 01:00:00"]', 'type: TIMESTAMP_WITH_TIMEZONE', 'time_precision: 0'),
        list(7, 'uint32', '[4294967295]', '', 'unsigned: true'),
        list(8, 'string', '["10.0.0.1"]', '', 'native_type: "inet[]"'),
        dbField('int32 made = 10', 'native_type: "public.YEAR"', 'default_value: "2000"'),
        dbField('string address = 11', 'native_type: "inet"', 'default_value: "10.0.0.1"'),
        dbField('uint64 big = 12', 'unsigned: true', 'default_value: "18446744073709551615"'),
        dbField('int32 tiny = 13', 'unsigned: true', 'type: TINYINT'),
        dbField('string at = 14', 'time_precision: 2', 'type: TIME default_value: "now()"'),
        dbField('string token = 15', 'type: UUID', 'default_value: "123e4567-e89b-42d3-a456-426614174000"'),
        dbField('string plain = 16', 'native_type: "varchar(9)" collation: "default"'),
        dbField('string seen = 17', 'default_sql: "now()"', 'type: TIMESTAMP'),
        dbField('bytes hash = 18', 'fixed: true', 'type: BINARY length: 2'),
        dbField('float ratio = 19', 'native_type: "float4"', 'default_value: "0.5"'),
        dbTable(`indexes: { name: "BY_LIST" keys: ["l1"] using: "gin" }
          indexes: { name: "BY_PLAIN" keys: ["plain varchar_pattern_ops DESC NULLS LAST"] include: ["made"] }
          indexes: { name: "BY_MADE" keys: ["made NULLS LAST"] }`),
      ),
    );
    await db.run('INSERT INTO item DEFAULT VALUES');
    expect(await column('SELECT unnest(l1) FROM item')).toEqual(['a b', '"\\', 'NULL', '']);
    expect(await column("SELECT concat_ws(' ', l2, convert_from(l4[1], 'UTF8'), l5, big) FROM item")).toEqual([
      '{1,9007199254740993} a {1.50} 18446744073709551615',
    ]);
  });

  test('keep within their bounds through a rename, and drift sees those go', async () => {
    const bounded = (suffix: string) =>
      item(
        dbField('int32 tiny = 1', 'unsigned: true', `type: TINYINT name: "TINY${suffix}"`),
        dbField('bytes hash = 2', 'fixed: true', `type: BINARY length: 2 name: "HASH${suffix}"`),
        dbField('repeated uint32 sizes = 3', 'unsigned: true array: true', `name: "SIZES${suffix}"`),
      );
    const { db, project, change } = await migrated(bounded(''));
    await change(bounded('2'));
    await db.run("INSERT INTO item (tiny2, hash2, sizes2) VALUES (255, 'ab', '{0,4294967295}')");
    for (const wrong of ['tiny2 = 256', 'tiny2 = -1', "hash2 = 'a'", "sizes2 = '{1,-1}'"]) {
      await expect(db.run(`UPDATE item SET ${wrong}`)).rejects.toThrow(`hope_db_bounds_${wrong.split(' ')[0]}`);
    }
    await db.run('ALTER TABLE item DROP CONSTRAINT hope_db_bounds_tiny2');
    expect(await project.cli('drift', '--url', db.url)).toMatchObject({ stdout: expect.stringContaining('UNSIGNED') });
  });

  test('that hold bytes in an array do not become JSON', async () => {
    const { db, attempt } = await migrated(item(dbField('repeated bytes parts = 1', 'array: true')));
    await db.run("INSERT INTO item (parts) VALUES ('{a}')");
    expect((await attempt(item(field('repeated bytes parts = 1')))).stderr).toMatch(/1 row does not fit/);
  });

  const doubled = (type: string) =>
    item(field(`${type} n = 1`), dbField('int64 twice = 2', 'computed: { sql: "{n} * 2" }'));

  test("that are computed keep a user's view and grants when they are made again, and never lose an index", async () => {
    const { db, project, attempt, createRole, column } = await migrated(doubled('int32'));
    const role = await createRole('reader');
    await db.run(`INSERT INTO item (n) VALUES (4); CREATE VIEW mine AS SELECT twice FROM item;
      GRANT SELECT (twice) ON item TO ${role}; CREATE INDEX theirs ON item (twice)`);
    expect((await attempt(doubled('int64'))).stderr).toMatch(
      /theirs on ITEM, which hope-db does not manage, would be lost/,
    );
    await db.run('DROP INDEX theirs');
    await project.ok('migrate', '--url', db.url);
    expect(await column('SELECT twice::text FROM mine')).toEqual(['8']);
    expect(await column(`SELECT has_column_privilege('${role}', 'item', 'twice', 'SELECT')::text`)).toEqual(['true']);
  });

  test('that are virtual become stored, and ordinary with their values, or are refused before version 18', async () => {
    const twice = (more: string) => dbField('int64 twice = 2', `computed: { sql: "{n} * 2" ${more} }`);
    const [virtual, stored] = [
      item(field('int32 n = 1'), twice('virtual: true')),
      item(field('int32 n = 1'), twice('')),
    ];
    const { db, project, attempt, change, column } = await migrated(stored);
    await db.run('INSERT INTO item (n) VALUES (4)');
    if (Number(await column('SHOW server_version_num')) < 180000) {
      expect((await attempt(virtual)).stderr).toMatch(
        /ITEM.TWICE is virtual, which needs PostgreSQL 18: remove "virtual"/,
      );
      rmSync(join(project.cwd, project.changelog().at(-1) ?? ''));
      await change(stored);
      expect(await column('SELECT twice::text FROM item')).toEqual(['8']);
      return;
    }
    const state = `SELECT concat(twice, attgenerated::text) FROM item, pg_attribute
      WHERE attrelid = 'item'::regclass AND attname = 'twice'`;
    for (const [next, expected] of [
      [virtual, '8v'],
      [stored, '8s'],
      [virtual, '8v'],
      [item(field('int64 twice = 2')), '8'],
    ] as const) {
      await change(next);
      expect(await column(state)).toEqual([expected]);
    }
  });

  test('under a deferred key are filled and made NOT NULL in one transaction', async () => {
    const placed = (options: string) => [
      entity('Shelf', 'wires: [IDENTIFIABLE]'),
      ...item(
        dbTable('foreign_keys: { fields: ["place"] entity: "Shelf" deferred: true }'),
        field('int64 place = 1', options),
      ),
    ];
    const { db, project, column } = await migrated(placed(''));
    await db.run('INSERT INTO shelf VALUES (1); INSERT INTO item DEFAULT VALUES');
    project.declare(...placed('nullable: false default_value: "1"'));
    await project.ok('diff', '--write', 'fill');
    await project.ok('migrate', '--url', db.url, '--no-online');
    expect(await column('SELECT place::text FROM item')).toEqual(['1']);
  });
});

onPostgres('PostgreSQL refuses before any DDL', () => {
  const state = (options: string, label = 'A') => [
    `enum State { A = 0 [(hope.db.value) = { label: "${label}" }]; }`,
    ...item(dbField('State state = 1', options)),
  ];
  const indexed = (options: string) => item(field('string a = 1'), dbTable(`indexes: { name: "I" ${options} }`));
  const computed = (name: string, options: string, more = '') =>
    dbField(`int32 ${name}`, `computed: { ${options} }`, more);
  test.each([
    ['an enum named like a built-in type', state('native_enum: "interval"'), /is a built-in type/],
    ['an enum named like a table', state('native_enum: "item"'), /the type of the table or view/],
    ['a long label', state('native_enum: "state"', '灯'.repeat(22)), /allows 63 bytes/],
    ['a sorted hash index', indexed('keys: ["a DESC"] using: "hash"'), /has an order.*dbms/s],
    ['a fulltext index', indexed('keys: ["a"] using: "fulltext"'), /method fulltext.*dbms/s],
    ['a prefix', indexed('keys: ["a(5)"]'), /prefix.*dbms/s],
    [
      'a check named like the primary key',
      item(dbTable('checks: { name: "ITEM_PKEY" sql: "{id} > 0" }')),
      /check ITEM_PKEY of ITEM has the same name as primary key/,
    ],
    [
      'a column computed from a computed one',
      item(field('int32 n = 1'), computed('a = 2', 'sql: "{n}"'), computed('b = 3', 'sql: "{a}"')),
      /ITEM.B is computed from A/,
    ],
    [
      'a key on a virtual column',
      item(field('int32 n = 1'), computed('a = 2', 'sql: "{n}" virtual: true', 'unique: true')),
      /ITEM.A is virtual/,
    ],
  ])('%s', async (_, declarations, message) => {
    const { attempt, column } = await migrated([]);
    expect(await attempt(declarations)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
    expect(await column("SELECT to_regclass('item')::text")).toEqual([null]);
  });
});
