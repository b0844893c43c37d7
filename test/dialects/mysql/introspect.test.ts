import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Column, ColumnDefault, ColumnType, Schema, Table } from '../../../src/model/schema.js';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { entity, field } from '../../support/proto.js';
import { item, schemaOf, stage as stageOn } from './support.js';

const awkward = fc.string({ unit: fc.constantFrom(...'a\'"\\`?%_;灯😀 \n\r\t\0\x1a()', 'NULL', '--'), maxLength: 6 });
const texts = ['', 'NULL', ...fc.sample(awkward, { seed: 8, numRuns: 40 })];

const defaults: [ColumnType, string[]][] = [
  [{ name: 'VARCHAR', length: 30 }, texts],
  [{ name: 'CLOB' }, texts],
  [{ name: 'CHAR', length: 4 }, ['a ']],
  [{ name: 'JSON' }, ['{"a":"b\\"c\'😀"}', '[]', 'null']],
  [{ name: 'BIT' }, ['true', 'false']],
  [{ name: 'TINYINT' }, ['-128']],
  [{ name: 'BIGINT' }, ['-9223372036854775808']],
  [{ name: 'NUMERIC', precision: 6, scale: 2 }, ['-0.50']],
  [{ name: 'FLOAT' }, ['1e+21', '-1.5e-7', '0.30000000000000004', '5e-324']],
  [{ name: 'BINARY', length: 4 }, ['', '00ff27']],
  [{ name: 'BLOB' }, ['', '00ff27']],
  [{ name: 'DATE' }, ['2040-01-31', 'now']],
  [{ name: 'TIME' }, ['23:59:59', '23:59:59.500000', 'now']],
  [{ name: 'TIME_WITH_TIMEZONE' }, ['23:59:59+08:00', 'now']],
  [{ name: 'TIMESTAMP_WITH_TIMEZONE' }, ['2040-01-31 23:59:59', '2040-01-31 23:59:59.000001', 'now']],
];

const compared = ({ name, type, nullable, default: value, comment, generated, definition }: Column) => ({
  name,
  type,
  nullable,
  value,
  comment,
  generated,
  definition,
});

describeEngines(
  'introspection',
  (engine) => {
    const stage = (first?: Schema) => stageOn(first, engine);

    test('gives back every kind of default and comment, and rows get those defaults', async () => {
      const columns = defaults
        .flatMap(([type, values]) => values.map((value) => ({ type, value })))
        .map(({ type, value }, at): Column => {
          const given: ColumnDefault = value === 'now' ? { kind: 'now' } : { kind: 'literal', value };
          return {
            name: `C${at}`,
            type,
            nullable: at % 2 === 0,
            default: given,
            comment: `${value.replaceAll('\0', '')}.`,
          };
        });
      const table: Table = {
        name: { name: 'T`?' },
        comment: "灯😀\\' ",
        columns,
        primaryKey: [],
        indexes: [],
        foreignKeys: [],
        scripts: [],
      };
      const { db, connection } = await stage({ tables: [table], views: [] });

      const [live] = (await connection.introspect({ names: [] })).tables;
      const stored = connection.dialect.normalize(table);
      expect(live?.columns.map(compared)).toEqual(stored.columns.map(compared));
      expect(live).toMatchObject({ name: table.name, comment: "灯?\\' ", extras: [] });

      await db.run('FLUSH TABLES "T`?"; INSERT INTO "T`?" () VALUES ()');
      const [row = {}] = await db.query('SELECT * FROM "T`?"');
      expect(Object.values(row).slice(0, texts.length * 2)).toEqual([...texts, ...texts]);
    });

    test('reads a legacy table faithfully', async () => {
      const { db, connection } = await stage();
      await db.run(`CREATE TABLE old (
      id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY, flag BIT(1) DEFAULT b'1', body TEXT, parent INT UNSIGNED,
      changed TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP,
      KEY start (body(10)), CONSTRAINT up FOREIGN KEY (parent) REFERENCES old (id) ON DELETE SET NULL,
      CONSTRAINT sane CHECK (flag < 2))`);
      const [table] = (await connection.introspect({ names: [] })).tables;
      const unsigned = engine.name === 'mysql' ? 'int unsigned' : 'int(10) unsigned';
      expect(table?.columns).toMatchObject([
        { type: { name: 'BIGINT' }, definition: `${unsigned} NOT NULL`, generated: { strategy: 'identity' } },
        { type: { name: 'BOOLEAN' }, default: { value: 'true' } },
        { type: { name: 'CLOB' }, definition: 'text' },
        { nullable: true },
        { default: { kind: 'now' }, definition: expect.stringContaining('ON UPDATE') },
      ]);
      expect(table?.extras.map(({ kind, name }) => `${kind} ${name}`)).toEqual([
        'index start',
        'foreignKey up',
        'check sane',
      ]);
    });

    test('reads two copies of a database alike', async () => {
      const key = field('int64 id = 1', 'id: true generated_value: { strategy: SEQUENCE generator: "s" }');
      const schema = schemaOf(entity('Item', 'views: { name: "all" }', key));
      const [one, other] = [await stage(schema), await stage(schema)];
      const catalog = await one.connection.introspect({ names: [] });
      expect(catalog.views).toMatchObject([{ reads: [{ name: 'ITEM' }] }]);
      expect(await other.connection.introspect({ names: [] })).toEqual(catalog);
    });

    test('narrows to the tables asked for and those that refer to them', async () => {
      const { connection } = await stage(
        schemaOf(item(), entity('Line', '', field('Item item = 1')), entity('Far', '')),
      );
      const { tables } = await connection.introspect({ names: [{ name: 'ITEM' }], narrow: true });
      expect(tables.map(({ name }) => name.name)).toEqual(['ITEM', 'LINE']);
    });
  },
  mysqlFamily,
);
