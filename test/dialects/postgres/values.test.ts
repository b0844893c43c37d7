import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { postgres as dialect } from '../../../dialects/postgres/index.js';
import { parseType } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import { postgres, type TestDatabase } from '../../support/engines.js';
import { onPostgres } from './support.js';

const misfit = null;
const uuid = '123e4567-e89b-42d3-a456-426614174000';
const typeOf = (name: string): ColumnType => parseType(name) ?? expect.fail(`no type ${name}`);

/** Each value as PostgreSQL reads it, and what it prints afterwards. */
const conversions: [from: string, to: string, values: Record<string, string | null>][] = [
  [
    'CLOB',
    'INTEGER',
    {
      '-2147483648': '-2147483648',
      2147483648: misfit,
      '007': misfit,
      ' 7': misfit,
      '-0': misfit,
      '٣': misfit,
      '7\n': misfit,
    },
  ],
  ['CLOB', 'DECIMAL(4,2)', { 1.5: '1.50', '1.500': '1.50', 1.505: misfit, 100: misfit, NaN: misfit, '1e1': misfit }],
  [
    'CLOB',
    'DOUBLE',
    { 0.1: '0.1', '1e+300': '1e+300', '1e+999': misfit, '1e-999': misfit, '9007199254740993': misfit },
  ],
  ['CLOB', 'BOOLEAN', { true: 'true', yes: misfit }],
  ['CLOB', 'CHAR(2)', { 灯: '灯', 'a ': misfit, abc: misfit }],
  ['CLOB', 'VARCHAR(2)', { 'a ': 'a ', 'ab ': misfit }],
  ['CLOB', 'VARBINARY(3)', { 灯: '\\xe781af', '\\a': '\\x5c61', 灯a: misfit }],
  [
    'CLOB',
    'DATE',
    { '2000-02-29': '2000-02-29', '1900-02-29': misfit, '2023-04-31': misfit, '0000-01-01': misfit, today: misfit },
  ],
  ['CLOB', 'TIME', { '23:59:59.000001': '23:59:59.000001', '24:00:00': misfit, '1:00:00': misfit }],
  [
    'CLOB',
    'TIME_WITH_TIMEZONE',
    { '01:00:00+08:00': '01:00:00+08', '01:00:00-03:30': '01:00:00-03:30', '01:00:00+16:00': misfit },
  ],
  ['CLOB', 'TIMESTAMP_WITH_TIMEZONE', { '2040-01-31 23:00:00': '2040-02-01 07:00:00+08', '2040-01-31': misfit }],
  [
    'CLOB',
    'JSON',
    {
      '{"a":[1,{}]}': '{"a": [1, {}]}',
      '{"a":1,"a":2}': misfit,
      '"\\u0000"': misfit,
      '"\\ud800"': misfit,
      '1e99999': misfit,
    },
  ],
  ['CLOB', 'UUID', { [uuid]: uuid, [uuid.toUpperCase()]: misfit, [uuid.replaceAll('-', '')]: misfit }],
  ['UUID', 'VARCHAR(36)', { [uuid]: uuid }],
  ['UUID', 'VARCHAR(32)', { [uuid]: misfit }],
  ['UUID', 'BIGINT', { [uuid]: misfit }],
  ['BIGINT', 'INTEGER UNSIGNED', { 4294967295: '4294967295', 4294967296: misfit, '-1': misfit }],
  ['BIGINT UNSIGNED', 'BIGINT', { '9223372036854775807': '9223372036854775807', '9223372036854775808': misfit }],
  ['CLOB', 'BINARY(3) FIXED', { 灯: '\\xe781af', ab: misfit }],
  ['TIME', 'TIME(0)', { '23:59:59': '23:59:59', '23:59:59.9': misfit }],
  [
    'CLOB',
    'TIMESTAMP_WITH_TIMEZONE(3)',
    { '2040-01-31 01:00:00.123000': '2040-01-31 09:00:00.123+08', '2040-01-31 01:00:00.123400': misfit },
  ],
  ['DATE', 'TIMESTAMP(0)', { '2040-01-31': '2040-01-31 00:00:00' }],
  [
    'JSON',
    'CLOB ARRAY',
    {
      '["a\\nb","\\"","NULL",null]': '{"a\nb","\\"","NULL",NULL}',
      '[]': '{}',
      '[1]': misfit,
      '[["a"]]': misfit,
      null: misfit,
    },
  ],
  ['JSON', 'VARCHAR(2) ARRAY', { '["ab"]': '{ab}', '["ab "]': misfit, '{}': misfit }],
  ['JSON', 'BIGINT ARRAY', { '[1.0,"9007199254740993"]': '{1,9007199254740993}', '[1.5]': misfit, '["x"]': misfit }],
  ['JSON', 'BOOLEAN ARRAY', { '[true,false]': '{t,f}', '["true"]': misfit }],
  [
    'JSON',
    'TIMESTAMP(3) ARRAY',
    { '["2040-01-31T01:00:00.5Z"]': '{"2040-01-31 01:00:00.5"}', '["2040-01-31T01:00:00.0005Z"]': misfit },
  ],
  ['JSON', 'BLOB ARRAY', { '[]': '{}', '["YQ=="]': misfit }],
  [
    'BIGINT ARRAY',
    'JSON',
    { '{1,NULL}': '[1, null]', '{9007199254740993}': '["9007199254740993"]', '[0:0]={1}': misfit },
  ],
  ['BLOB ARRAY', 'JSON', { '{}': '[]', '{a}': misfit }],
  ['INTEGER ARRAY', 'CLOB', { '{1,2}': '[1,2]' }],
  ['CLOB', 'INTEGER ARRAY', { '[1, 2]': '{1,2}', '{1,2}': misfit }],
  ['CLOB ARRAY', 'INTEGER ARRAY', { '{1,NULL}': '{1,NULL}', '{01}': misfit, '{x}': misfit }],
  ['DECIMAL(4,2) ARRAY', 'SMALLINT ARRAY', { '{1.00}': '{1}', '{1.50}': misfit }],
  ['DECIMAL(4,2) ARRAY', 'DECIMAL(4,1) ARRAY', { '{1.50}': '{1.5}', '{1.55}': misfit }],
  ['INTEGER ARRAY', 'BOOLEAN ARRAY', { '{0,1}': '{f,t}', '{2}': misfit }],
  ['UUID ARRAY', 'INTEGER ARRAY', { '{}': '{}', [`{${uuid}}`]: misfit }],
  ['INTEGER', 'INTEGER ARRAY', { 1: misfit }],
  ['CLOB AS inet', 'VARCHAR(8)', { '10.0.0.1': '10.0.0.1', '10.0.0.1/8': misfit }],
  ['CLOB', 'CLOB AS macaddr', { '08:00:2b:01:02:03': '08:00:2b:01:02:03', '08002b010203': misfit }],
  ['CLOB', 'CLOB AS bit(2)', { 10: '10', 101: misfit }],
  ['DOUBLE', 'FLOAT AS real', { 0.1: '0.1', 0.123456789: misfit }],
  ['FLOAT AS real', 'DOUBLE', { 0.1: '0.1', '1e+30': '1e+30' }],
  ['DECIMAL(38,10) AS numeric', 'INTEGER', { '1.00': '1', 1.5: misfit, NaN: misfit }],
  ['JSON AS json', 'JSON', { '{"a":1}': '{"a": 1}', '{"a":1,"a":2}': misfit }],
  ['FLOAT ARRAY AS real[]', 'DOUBLE ARRAY', { '{0.1}': '{0.1}' }],
  ['DOUBLE ARRAY', 'FLOAT ARRAY AS real[]', { '{0.1}': '{0.1}', '{0.123456789}': misfit }],
  ['JSON', 'CLOB ARRAY AS inet[]', { '["10.0.0.1"]': '{10.0.0.1}', '[1]': misfit }],
  ['CLOB ARRAY AS inet[]', 'JSON', { '{10.0.0.0/8}': '["10.0.0.0/8"]', '{10.0.0.1}': '["10.0.0.1"]' }],
  ['JSON', 'CLOB', { '{"a b": [1, "\\" "]}': '{"a b":[1,"\\" "]}' }],
  ['TIMESTAMP_WITH_TIMEZONE', 'CLOB', { '2040-01-31 08:00:00.5+08': '2040-01-31 00:00:00.500000', infinity: misfit }],
  ['TIMESTAMP_WITH_TIMEZONE', 'DATE', { '2040-01-31 00:00+00': '2040-01-31', '2040-01-31 00:00+08': misfit }],
  ['TIMESTAMP', 'TIMESTAMP_WITH_TIMEZONE', { '2040-01-31 00:00': '2040-01-31 08:00:00+08' }],
  ['DATE', 'TIMESTAMP', { '2040-01-31': '2040-01-31 00:00:00', '400000-01-01': misfit }],
  [
    'DOUBLE',
    'BIGINT',
    { '9007199254740992': '9007199254740992', 1.5: misfit, '1e19': misfit, NaN: misfit, Infinity: misfit },
  ],
  ['DOUBLE', 'DECIMAL(20,17)', { '0.30000000000000004': '0.30000000000000004', '1e-18': misfit }],
  ['BIGINT', 'DOUBLE', { '9007199254740992': '9.007199254740992e+15', '9007199254740993': misfit }],
  ['SMALLINT', 'TINYINT', { '-128': '-128', 128: misfit }],
  ['INTEGER', 'BOOLEAN', { 0: 'false', 1: 'true', 2: misfit }],
  ['BOOLEAN', 'DECIMAL(2,1)', { true: '1.0' }],
  ['DECIMAL(5,2)', 'INTEGER', { 2: '2', 2.5: misfit, NaN: misfit }],
  ['DATE', 'INTEGER', { '2040-01-31': misfit }],
];

onPostgres('values on PostgreSQL', () => {
  let db: TestDatabase;
  beforeAll(async () => {
    db = await postgres.openDatabase();
    await db.run("SET TIME ZONE 'Asia/Shanghai'; SET standard_conforming_strings = off");
  });
  afterAll(() => db.drop());

  async function convert(from: string, to: string, inputs: readonly string[]): Promise<unknown[]> {
    const [source, target] = [typeOf(from), typeOf(to)];
    const converted = `(${dialect.values.convert('v', source, target)})::${dialect.sql.type(target)}::text`;
    const rows = await db.query(
      `SELECT CASE WHEN ${dialect.values.misfit('v', source, target)} THEN NULL ELSE ${converted} END AS result
       FROM (SELECT input::${dialect.sql.type(source)} AS v FROM unnest($1::text[]) input OFFSET 0) inputs`,
      [inputs],
    );
    return rows.map(({ result }) => result);
  }

  test.each(conversions)('%s to %s', async (from, to, values) => {
    expect(await convert(from, to, Object.keys(values))).toEqual(Object.values(values));
  });

  test('text is JSON exactly when JSON.parse says so', async () => {
    const piece = fc.constantFrom(...'[ ] { } , : "k": "a:" " \\ "\\n" 0 1 - . e true nul \u0001'.split(' '), ' ');
    const inputs = fc
      .sample(fc.array(piece, { maxLength: 5 }), { seed: 1, numRuns: 4000 })
      .map((pieces) => pieces.join(''));
    inputs.push(...fc.sample(fc.json({ maxDepth: 4 }), { seed: 1, numRuns: 200 }));
    const parses = (text: string): boolean => {
      try {
        return JSON.parse(text) !== undefined;
      } catch {
        return false;
      }
    };
    const results = await convert('CLOB', 'JSON', inputs);
    expect(inputs.filter((input, at) => parses(input) !== (results[at] !== null))).toEqual([]);
  });

  test('bytes are text exactly when they are UTF-8 without a NUL', async () => {
    const byte = fc.constantFrom(
      0,
      0x41,
      0x7f,
      0x80,
      0x8f,
      0x90,
      0x9f,
      0xa0,
      0xbf,
      0xc1,
      0xc2,
      0xe0,
      0xed,
      0xef,
      0xf0,
      0xf4,
      0xf5,
    );
    const inputs = fc
      .sample(fc.array(byte, { maxLength: 4 }), { seed: 1, numRuns: 5000 })
      .map((bytes) => Buffer.from(bytes));
    const expected = inputs.map((bytes) =>
      Buffer.from(String(bytes)).equals(bytes) && !bytes.includes(0) ? String(bytes) : null,
    );
    expect(
      await convert(
        'BLOB',
        'CLOB',
        inputs.map((bytes) => `\\x${bytes.toString('hex')}`),
      ),
    ).toEqual(expected);
  });

  test.each(['on', 'off'])('a literal is its text with standard_conforming_strings %s', async (setting) => {
    const texts = ["\\'; SELECT 1 --", 'a\\', '\r\n\t\u0085', '$$', '灯😀', ''];
    await db.run(`SET standard_conforming_strings = ${setting}`);
    expect(await db.query(`SELECT ARRAY[${texts.map(dialect.sql.text)}] AS texts`)).toEqual([{ texts }]);
  });
});
