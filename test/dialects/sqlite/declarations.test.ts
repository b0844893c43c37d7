import Database from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import type { CatalogTable } from '../../../dialects/api/catalog.js';
import { introspect } from '../../../dialects/sqlite/introspect/index.js';
import { formatType } from '../../../src/model/column-type.js';
import type { Column } from '../../../src/model/schema.js';
import { dbField, dbTable, entity, field } from '../../support/proto.js';
import { stage } from './stage.js';

/** The table `t`, once `sql` has run. */
function read(sql: string): CatalogTable {
  const db = new Database(':memory:').exec(sql);
  const table = introspect(db, { names: [] }).tables.find(({ name }) => name.name === 't');
  db.close();
  if (!table) throw new Error('the SQL made no table t');
  return table;
}

function column(text: string): Column | undefined {
  const [, found] = read(`CREATE TABLE t (n INT, c ${text})`).columns;
  return found?.declaration ?? found;
}

const declarations = (sql: string) => read(sql).extras.map(({ declaration }) => declaration);

describe('a column', () => {
  test.each([
    ['varchar (40)', 'VARCHAR(40)'],
    ['NVARCHAR(40)', 'VARCHAR(40) AS NVARCHAR(40)'],
    ['DATETIME', 'TIMESTAMP AS DATETIME'],
    ['NUMERIC(10,2)', 'DECIMAL(10,2) AS NUMERIC(10,2)'],
    ['NUMERIC(19,0)', 'BIGINT AS NUMERIC(19,0)'],
    ['DECIMAL(19,4)', 'DOUBLE AS DECIMAL(19,4)'],
    ['DECIMAL_TEXT(19,4)', 'DECIMAL(19,4)'],
    ['BLOB SUB_TYPE TEXT', 'CLOB AS BLOB SUB_TYPE TEXT'],
    ['UUID', 'CLOB AS UUID'],
    ['UUID_TEXT', 'UUID'],
    ['smallint unsigned', 'SMALLINT UNSIGNED'],
    ['BIGINT UNSIGNED', 'BIGINT AS BIGINT UNSIGNED'],
    ['UNSIGNED_TEXT', 'BIGINT UNSIGNED'],
    ['BINARY(16)', 'BINARY(16) FIXED'],
    ['TIMESTAMP(3)', 'TIMESTAMP(3)'],
  ])('of type %s is declared as %s', (written, declared) => {
    const { type = { name: 'BLOB' }, definition } = column(written) ?? {};
    expect([formatType(type), definition]).toEqual([declared, undefined]);
  });

  test.each<[string, Partial<Column>]>([
    ['TEXT DEFAULT (lower(hex(randomblob(4))))', { default: { kind: 'sql', sql: 'lower(hex(randomblob(4)))' } }],
    ['TEXT DEFAULT Draft', { default: { kind: 'literal', value: 'Draft' } }],
    [`CHAR(1) DEFAULT 'yes'`, { default: { kind: 'sql', sql: `'yes'` } }],
    ['DATETIME DEFAULT CURRENT_TIMESTAMP', { default: { kind: 'now' } }],
    ['TEXT collate [nocase]', { collation: 'NOCASE' }],
    ['INTEGER AS (N * 2)', { computed: { sql: '{n} * 2', virtual: true } }],
    ['INTEGER GENERATED ALWAYS AS ([n] + 1) STORED NOT NULL', { computed: { sql: '{n} + 1' }, nullable: false }],
  ])('%s needs no definition', (written, expected) => {
    expect(column(written)).toEqual(expect.objectContaining(expected));
    expect(column(written)).not.toHaveProperty('definition');
  });

  test.each(['', 'TEXT NOT NULL ON CONFLICT IGNORE', 'INTEGER COLLATE NOCASE'])(
    '"%s" keeps a definition',
    (written) => {
      expect(column(written)?.definition).toBe(written || 'BLOB');
    },
  );

  test.each([
    ['UUID', 'CLOB'],
    ['INTEGER UNSIGNED', 'BIGINT'],
    ['TIME(3)', 'CLOB'],
  ])('of type %s is still reported as %s, which stored plans hold', (written, name) => {
    expect(read(`CREATE TABLE t (c ${written})`).columns[0]).toMatchObject({ type: { name }, definition: written });
  });
});

test('checks are declared wherever they stand, each under a name of its own', () => {
  const found = declarations(`CREATE TABLE t (
    x INT CHECK (x <> x'00'), "end" INT CONSTRAINT late CHECK (t.x < "end"),
    CHECK (CASE WHEN [end] > 0 THEN 1 END), CHECK ([end] < 9))`);
  expect(found.map((one) => one?.check)).toEqual([
    { name: 'CK_t_x', sql: `{x} <> x'00'`, columns: ['x'] },
    { name: 'late', sql: '{x} < {end}', columns: ['x', 'end'] },
    { name: expect.stringMatching(/^CK_t_end_\w{4}$/), sql: 'CASE WHEN {end} > 0 THEN 1 END', columns: ['end'] },
    { name: expect.stringMatching(/^CK_t_end_\w{4}$/), sql: '{end} < 9', columns: ['end'] },
  ]);
  expect(found[2]?.check?.name).not.toBe(found[3]?.check?.name);
});

test('an index is declared with its expressions, order, collation and condition', () => {
  const [found] = declarations(`CREATE TABLE t (a TEXT, b INT, c INT);
    CREATE UNIQUE INDEX i ON t (lower(A) DESC, [a] COLLATE NOCASE ASC, b + 1, b ISNULL) WHERE t.c IS NULL`);
  expect(found?.index).toEqual({
    name: 'i',
    kind: 'uniqueKey',
    columns: ['a', 'b', 'c'],
    keys: ['lower({a}) DESC', '{a} COLLATE NOCASE', '({b} + 1)', '({b} ISNULL)'],
    where: '{c} IS NULL',
  });
});

test('foreign keys are declared with their actions and timing, but for SET DEFAULT', () => {
  const table = read(`CREATE TABLE p (id INTEGER PRIMARY KEY);
    CREATE TABLE t (a REFERENCES P ON DELETE SET DEFAULT, b, c REFERENCES p ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED,
      d REFERENCES p NOT DEFERRABLE INITIALLY DEFERRED, CONSTRAINT pk PRIMARY KEY (a),
      FOREIGN KEY (b) REFERENCES p (id) ON DELETE SET NULL ON UPDATE CASCADE)`);
  const key = (name: string) => ({
    name: `FK_t_${name}`,
    columns: [name],
    target: { name: 'p' },
    targetColumns: ['id'],
  });
  expect(Object.fromEntries(table.extras.map(({ name, declaration }) => [name, declaration?.foreignKey]))).toEqual({
    FK_t_a: undefined,
    FK_t_b: { ...key('b'), onDelete: 'SET NULL', onUpdate: 'CASCADE' },
  });
  expect(table.foreignKeys).toEqual([key('c'), key('d')]);
  expect(table.options).toMatchObject({
    primaryKeyName: 'pk',
    foreignKeys: [{ ...key('c'), onDelete: 'RESTRICT', deferred: true }, key('d')],
  });
});

describe('drift', () => {
  const declared = [
    entity('Maker', 'wires: [IDENTIFIABLE]'),
    entity(
      'Item',
      'wires: [IDENTIFIABLE, DELETABLE]',
      dbTable(`primary_key_name: "ITEM_KEY" checks: { name: "POSITIVE" sql: "{size} > 5" }
        indexes: { name: "LIVE" unique: true keys: ["lower({code})"] }
        indexes: { name: "UNSOLD" unique: true keys: ["code"] where: "{sold} IS NOT TRUE" }
        indexes: { name: "SORTED" keys: ["code NULLS FIRST"] }`),
      dbField('Maker maker = 1', 'on_delete: RESTRICT deferred: true'),
      dbField('string code = 2', `collation: "nocase" default_sql: "'a'"`),
      dbField('uint64 size = 3', 'unsigned: true', 'default_value: "7"'),
      dbField('string host = 4', 'native_type: "inet"'),
      dbField('int32 year = 5', 'native_type: "year"', 'default_value: "2040"'),
      dbField('string made = 6', 'time_precision: 0 default_sql: "CURRENT_TIMESTAMP"', 'type: TIMESTAMP'),
      dbField('repeated int32 marks = 7', 'array: true'),
      dbField('int32 next = 8', 'computed: { sql: "{year} + 1" }'),
      field('bool sold = 9'),
    ),
  ];

  test('finds nothing in what hope-db built', async () => {
    const { db, project } = await stage(declared);
    expect(await project.cli('drift', '--url', db.url)).toMatchObject({ code: 0, stderr: '' });
  });

  test.each([
    [' ON DELETE RESTRICT', '', /RESTRICT/],
    [' DEFERRABLE INITIALLY DEFERRED', '', /deferred/],
    ['> 5', '> 4', /POSITIVE.*but is \{SIZE\} > 4/],
    [' COLLATE "nocase"', '', /nocase/],
    ['"YEAR" + 1', '"YEAR" + 2', /NEXT/],
  ])('sees when %s is changed', async (from, to, report) => {
    const { db, project, rows } = await stage(declared);
    const statements = await rows(`SELECT sql FROM sqlite_schema WHERE tbl_name = 'ITEM' ORDER BY type DESC`);
    await db.run(`DROP TABLE ITEM; ${statements.join(';').replace(from, to)}`);
    expect(await project.cli('drift', '--url', db.url)).toMatchObject({
      code: 3,
      stdout: expect.stringMatching(report),
    });
  });
});
