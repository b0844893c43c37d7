import Database from 'better-sqlite3';
import { afterAll, expect, test } from 'vitest';
import { sqlite } from '../../../dialects/sqlite/index.js';
import { type ColumnType, parseType } from '../../../src/model/column-type.js';

const db = new Database(':memory:').defaultSafeIntegers();
afterAll(() => db.close());

function typeOf(text: string): ColumnType {
  const type = parseType(text);
  if (!type) throw new Error(`no such type: ${text}`);
  return type;
}

/** What a column of one type holds of a value that was in a column of another, or that it does not fit. */
function carried(value: string, fromText: string, toText: string): unknown {
  const [from, to] = [typeOf(fromText), typeOf(toText)];
  db.exec(`DROP TABLE IF EXISTS t; CREATE TABLE t (a ${sqlite.sql.type(from)}, b ${sqlite.sql.type(to)});
    INSERT INTO t (a) VALUES (${value}); UPDATE t SET b = ${sqlite.values.convert('a', from, to)}`);
  return db
    .prepare(`SELECT iif(${sqlite.values.misfit('a', from, to)}, 'misfit', b) FROM t`)
    .pluck()
    .get();
}

const uuid = '123e4567-e89b-42d3-a456-426614174000';
const largest = '18446744073709551615';

test.each<[value: string, from: string, to: string, result: unknown]>([
  [`'${largest}'`, 'CLOB', 'BIGINT UNSIGNED', largest],
  [`'18446744073709551616'`, 'DECIMAL(30,0)', 'BIGINT UNSIGNED', 'misfit'],
  [`'99.00'`, 'DECIMAL(30,2)', 'BIGINT UNSIGNED', '99'],
  ['1.5', 'DECIMAL(5,2)', 'BIGINT UNSIGNED', 'misfit'],
  ['-1', 'BIGINT', 'BIGINT UNSIGNED', 'misfit'],
  ['9223372036854775807', 'BIGINT', 'BIGINT UNSIGNED', '9223372036854775807'],
  ['1', 'BOOLEAN', 'BIGINT UNSIGNED', '1'],
  [`'9223372036854775807'`, 'BIGINT UNSIGNED', 'BIGINT', 9223372036854775807n],
  [`'9223372036854775808'`, 'BIGINT UNSIGNED', 'BIGINT', 'misfit'],
  [`'${largest}'`, 'BIGINT UNSIGNED', 'DECIMAL(22,2)', `${largest}.00`],
  [`'${largest}'`, 'BIGINT UNSIGNED', 'VARCHAR(20)', largest],
  [`'${largest}'`, 'BIGINT UNSIGNED', 'DOUBLE', 'misfit'],
  [`'${largest}'`, 'BIGINT UNSIGNED', 'BIGINT UNSIGNED AS BIGINT UNSIGNED', 'misfit'],
  [`'12'`, 'BIGINT UNSIGNED', 'DOUBLE', 12],
  ['255', 'INTEGER', 'TINYINT UNSIGNED', 255n],
  ['255', 'TINYINT UNSIGNED', 'TINYINT', 'misfit'],

  [`'${uuid}  '`, 'CHAR(38)', 'UUID', uuid],
  [`'${uuid.toUpperCase()}'`, 'CLOB', 'UUID', 'misfit'],
  [`'${uuid}'`, 'UUID', 'VARCHAR(36)', uuid],
  [`'${uuid}'`, 'UUID', 'VARCHAR(35)', 'misfit'],
  [`'${uuid}'`, 'UUID', 'BLOB', 'misfit'],
  ['5', 'INTEGER', 'UUID', 'misfit'],

  [`X'0102'`, 'BLOB', 'BINARY(2) FIXED', Buffer.from([1, 2])],
  [`X'01'`, 'BLOB', 'BINARY(2) FIXED', 'misfit'],
  [`'é'`, 'CLOB', 'BINARY(2) FIXED', Buffer.from('é')],

  [`'2040-01-31 23:59:59.120'`, 'TIMESTAMP', 'TIMESTAMP(2)', '2040-01-31 23:59:59.120'],
  [`'2040-01-31 23:59:59.120'`, 'TIMESTAMP', 'TIMESTAMP(1)', 'misfit'],
  [`'2040-01-31'`, 'DATE', 'TIMESTAMP(0)', '2040-01-31 00:00:00.000'],
  [`'23:59:59.000010'`, 'TIME', 'TIME(5)', '23:59:59.000010'],
  [`'23:59:59.000010'`, 'TIME', 'TIME(4)', 'misfit'],
  [`'23:59:59+08:45'`, 'TIME_WITH_TIMEZONE', 'TIME_WITH_TIMEZONE(0)', '23:59:59+08:45'],
  [`'23:59:59.500000+08:45'`, 'TIME_WITH_TIMEZONE', 'TIME_WITH_TIMEZONE(0)', 'misfit'],

  [`'[1,255]'`, 'JSON', 'TINYINT UNSIGNED ARRAY', '[1,255]'],
  [`'[1,256]'`, 'INTEGER ARRAY', 'TINYINT UNSIGNED ARRAY', 'misfit'],
  [`'[1.5]'`, 'JSON', 'INTEGER ARRAY', 'misfit'],
  [`'["1"]'`, 'JSON', 'INTEGER ARRAY', 'misfit'],
  [`'[9007199254740993,"-5"]'`, 'JSON', 'BIGINT ARRAY', '[9007199254740993,"-5"]'],
  [`'[1]'`, 'INTEGER ARRAY', 'CLOB ARRAY', 'misfit'],
  [`'["abc"]'`, 'CLOB ARRAY', 'VARCHAR(2) ARRAY', 'misfit'],
  [`'["${uuid}"]'`, 'CLOB', 'UUID ARRAY', `["${uuid}"]`],
  [`'["1.25"]'`, 'JSON', 'DECIMAL(3,1) ARRAY', 'misfit'],
  [`'["2040-01-31T23:59:59.120Z"]'`, 'JSON', 'TIMESTAMP(2) ARRAY', '["2040-01-31T23:59:59.120Z"]'],
  [`'["2040-01-31T23:59:59.120Z"]'`, 'JSON', 'TIMESTAMP(0) ARRAY', 'misfit'],
  [`'["AQI="]'`, 'JSON', 'VARBINARY(2) ARRAY', '["AQI="]'],
  [`'["AQID"]'`, 'JSON', 'VARBINARY(2) ARRAY', 'misfit'],
  [`'{}'`, 'JSON', 'CLOB ARRAY', 'misfit'],
  [`'[oops'`, 'JSON', 'CLOB ARRAY', 'misfit'],

  [`'10.0.0.1'`, 'CLOB', 'CLOB AS inet', '10.0.0.1'],
  [`'007'`, 'CLOB', 'CLOB AS inet', 'misfit'],
  [`'007'`, 'CLOB', 'CLOB AS citext', '007'],
  ['9007199254740993', 'BIGINT', 'BIGINT AS real', 'misfit'],
  ['0.5', 'DOUBLE', 'DOUBLE AS text', '0.5'],
  [`'2040-01-31 23:59:59'`, 'TIMESTAMP AS DATETIME', 'TIMESTAMP', '2040-01-31 23:59:59'],
])('%s from %s to %s gives %s', (value, from, to, result) => {
  expect(carried(value, from, to)).toEqual(result);
});

test.each([
  [0, /:\d\d\.000$/],
  [2, /:\d\d\.\d\d0$/],
])('the current time has no more than %d places', (timePrecision, form) => {
  const column = {
    name: 'a',
    nullable: true,
    type: { name: 'TIMESTAMP', timePrecision },
    default: { kind: 'now' },
  } as const;
  expect(
    db
      .prepare(`SELECT ${sqlite.sql.defaultValue(column)}`)
      .pluck()
      .get(),
  ).toMatch(form);
});
