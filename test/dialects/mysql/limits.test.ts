import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mariadb, mysql } from '../../../dialects/mysql/index.js';
import { type ColumnType, emptySchema, type Schema, type Table } from '../../../src/model/schema.js';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { entity, field } from '../../support/proto.js';
import { item, planOf, schemaOf, stage } from './support.js';

function tableOf(types: ColumnType[], rest: Partial<Table> = {}): Schema {
  const columns = types.map((type, at) => ({ name: `C${at}`, type, nullable: at % 3 === 1 }));
  return {
    tables: [{ name: { name: 'T' }, columns, primaryKey: [], indexes: [], foreignKeys: [], scripts: [], ...rest }],
    views: [],
  };
}

const anyType = fc.constantFrom<ColumnType>(
  { name: 'BOOLEAN' },
  { name: 'BIGINT' },
  { name: 'TIME' },
  { name: 'TIMESTAMP' },
  { name: 'DECIMAL', precision: 21, scale: 4 },
  { name: 'CHAR', length: 9 },
  { name: 'VARCHAR', length: 63 },
  { name: 'VARCHAR', length: 64 },
);
const large: ColumnType[] = [{ name: 'CLOB' }, { name: 'JSON' }];
const bytes = (length: number): ColumnType => ({ name: 'VARBINARY', length });

/** Each grows by about a byte at a time. */
const growing: Record<string, (types: ColumnType[], size: number) => Schema> = {
  'a row': (types, size) => tableOf([...types, ...large, bytes(size)]),
  'a page': (types, size) =>
    tableOf([
      ...types,
      ...large,
      ...Array.from({ length: Math.floor(size / 200) }, () => bytes(199)),
      bytes((size % 200) + 1),
    ]),
  'a key': (types, size) =>
    tableOf([bytes(size), ...types], {
      indexes: [{ name: 'K', kind: 'index', columns: Array.from({ length: types.length + 1 }, (_, at) => `C${at}`) }],
    }),
  'a file name': (types, size) => tableOf(types, { name: { name: '灯'.repeat(48) + 'x'.repeat(Math.min(size, 20)) } }),
};

describeEngines(
  'limits',
  (engine) => {
    test.each(Object.entries(growing))('%s is refused exactly where the server refuses it', async (_, grow) => {
      const { connection } = await stage(emptySchema, engine);
      const { dialect } = connection;
      const build = async (schema: Schema) => {
        await connection.execute(planOf(dialect, emptySchema, schema).steps.map(({ sql }) => sql));
        await connection.execute(planOf(dialect, schema, emptySchema).steps.map(({ sql }) => sql));
      };
      for (const types of fc.sample(fc.array(anyType, { minLength: 1, maxLength: 9 }), { seed: 11, numRuns: 8 })) {
        let size = 1;
        for (let step = 2 ** 15; step >= 1; step /= 2)
          if (dialect.limits(grow(types, size + step)).length === 0) size += step;
        await build(grow(types, size));
        // MySQL reports a file name that is too long as error 168 of its storage engine.
        await expect(build(grow(types, size + 1))).rejects.toThrow(/too (large|long)|error 168/i);
      }
    });
  },
  mysqlFamily,
);

test.each<[string, string, RegExp]>([
  ['a long key', item(field('string a = 1', 'length: 769 unique: true')), /3,076 bytes under utf8mb4.*3,072/],
  ['wire columns', entity('Item', '', field('string a = 1', 'length: 16380')), /a row of table ITEM .* allows 65,535/],
  ['a CLOB in a key', item(field('string a = 1', 'type: CLOB unique: true')), /cannot index a CLOB/],
  ['a long VARCHAR', item(field('string a = 1', 'length: 16384')), /column A .* allows 16,383/],
  ['a long comment', item(field('string a = 1', `description: "${'灯'.repeat(1025)}"`)), /1,025 characters/],
  ['a long name', item(field('string a = 1', `name: "${'a'.repeat(65)}"`)), /65 characters/],
  ['an emoji in a name', item(field('string a = 1', 'name: "a😀"')), /such as an emoji/],
])('%s is reported', (_, declaration, message) => {
  for (const each of [mariadb, mysql]) {
    expect(each.limits(schemaOf(declaration))).toMatchObject([{ message: expect.stringMatching(message) }]);
  }
});
