import { expect, test } from 'vitest';
import { parseType } from '../../../src/model/column-type.js';
import type { ColumnType, Schema } from '../../../src/model/schema.js';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { stage } from './support.js';

/** From, to, the values that fit with what they become, and the values that do not. */
const pairs: [string, string, Record<string, string>, string[]][] = [
  ['VARCHAR(30)', 'VARCHAR(2)', { '灯😀': '灯😀' }, ['abc', 'ab ']],
  ['VARCHAR(30)', 'CHAR(5)', { ' a': ' a' }, ['a ']],
  ['VARCHAR(30)', 'TINYINT', { '-128': '-128', 0: '0' }, ['128', '01', '+1', '1 ', '1.0', '', '-0', 'x', '1\n']],
  ['VARCHAR(30)', 'BIGINT', { '9223372036854775807': '9223372036854775807' }, ['9223372036854775808', '1e3']],
  ['VARCHAR(30)', 'DECIMAL(4,2)', { '1.5': '1.50', '-99.990': '-99.99' }, ['1.234', '100', '.5', '1.', '-0.0', '1\n']],
  ['VARCHAR(30)', 'DOUBLE', { '0.1': '0.1' }, ['0.10000000000000000001', 'NaN', '1e999', '']],
  ['VARCHAR(30)', 'BOOLEAN', { true: '1', false: '0' }, ['TRUE', '1', '']],
  ['VARCHAR(30)', 'DATE', { '2040-02-29': '2040-02-29' }, ['2041-02-29', '2040-2-1', '0000-00-00', '2040-01-01 ']],
  ['VARCHAR(30)', 'TIME', { '23:59:59.000001': '23:59:59.000001' }, ['25:00:00', '1:02:03', '01:02:03.1234567']],
  [
    'VARCHAR(30)',
    'TIMESTAMP',
    { '2040-01-31 01:02:03': '2040-01-31 01:02:03.000000' },
    ['2040-01-31', '2040-02-31 00:00:00'],
  ],
  ['VARCHAR(30)', 'JSON', { '[1]': '[1]' }, ['[1', '']],
  ['VARCHAR(30)', 'VARBINARY(4)', { '😀': '😀' }, ['灯灯']],
  ['BOOLEAN', 'VARCHAR(4)', { 1: 'true' }, ['0']],
  ['TIMESTAMP', 'VARCHAR(19)', { '2040-01-31 01:02:03': '2040-01-31 01:02:03' }, ['2040-01-31 01:02:03.5']],
  ['TIMESTAMP', 'DATE', { '2040-01-31 00:00:00': '2040-01-31' }, ['2040-01-31 00:00:00.000001']],
  ['BIGINT', 'DOUBLE', { '9007199254740992': '9.007199254740992e15' }, ['9007199254740993', '9223372036854775807']],
  ['BIGINT', 'BOOLEAN', { 0: '0', 1: '1' }, ['2', '-1']],
  ['DOUBLE', 'BIGINT', { '-3': '-3' }, ['0.5', '9223372036854775808', '1e300']],
  ['DOUBLE', 'DECIMAL(4,2)', { '0.1': '0.10' }, ['0.125', '100', '1e300', '1e-300']],
  ['DOUBLE', 'VARCHAR(4)', { '0.25': '0.25' }, ['0.125']],
  ['DECIMAL(30,20)', 'DOUBLE', { '0.1': '0.1' }, ['0.10000000000000000001']],
  ['DECIMAL(10,4)', 'DECIMAL(4,2)', { '99.99': '99.99' }, ['99.995', '0.001', '-100']],
  ['DATE', 'INTEGER', {}, ['2040-01-31']],
  ['DATE', 'BOOLEAN', {}, ['2040-01-31']],
  ['BLOB', 'JSON', {}, ['[1]']],
];

function schemaWith(text: string): Schema {
  const type: ColumnType | undefined = parseType(text);
  if (!type) throw new Error(`no type ${text}`);
  const columns = [{ name: 'V', type, nullable: true }];
  return {
    tables: [{ name: { name: 'T' }, columns, primaryKey: [], indexes: [], foreignKeys: [], scripts: [] }],
    views: [],
  };
}

describeEngines(
  'a change of type',
  (engine) => {
    test.each(pairs)('%s to %s', async (from, to, fitting, misfits) => {
      const { db, connection, plan, migrate } = await stage(schemaWith(from), engine);
      const { checks } = await plan(schemaWith(to));
      const refused = async () => Number((await connection.query(checks[0]?.sql ?? ''))[0]?.count);

      for (const value of misfits) {
        await db.query('INSERT INTO T VALUES (?)', [value]);
        expect(await refused(), JSON.stringify(value)).toBe(1);
        await db.run('DELETE FROM T');
      }
      for (const value of [...Object.keys(fitting), null]) await db.query('INSERT INTO T VALUES (?)', [value]);
      expect(await refused()).toBe(0);

      await migrate(schemaWith(to));
      const rows = await db.query('SELECT CAST(V AS CHAR) AS v FROM T');
      expect(rows.map(({ v }) => v)).toEqual([...Object.values(fitting), null]);
    });

    test('counts bytes that are not UTF-8', async () => {
      const { db, connection, plan } = await stage(schemaWith('BLOB'), engine);
      await db.run("INSERT INTO T VALUES (X'ff'), (X'e781af'), (X'e781')");
      const { checks } = await plan(schemaWith('CLOB'));
      expect(await connection.query(checks[0]?.sql ?? '')).toEqual([{ count: '2' }]);
    });
  },
  mysqlFamily,
);
