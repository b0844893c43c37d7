import { expect, test } from 'vitest';
import type { Family } from './support/clients.js';
import { describeEngines, type Engine, type TestDatabase } from './support/engines.js';
import { createProject, type Project } from './support/project.js';
import { entity, field } from './support/proto.js';

type Stored = string | Buffer;

interface ColumnCase {
  type: string;
  options: string;
}

const allBytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
// Beyond the 65,535 bytes of MySQL's TEXT and BLOB.
const longText = '灯😀'.repeat(10_000);
const longBytes = Buffer.concat(Array.from({ length: 300 }, () => allBytes));
const doubles = [-Number.MAX_VALUE, Number.MAX_VALUE, 2 ** -1022, 0.1 + 0.2].map(String);
const moments = ['0001-01-01 00:00:00', '9999-12-31 23:59:59.999999', '2040-02-29 12:00:00'];
const sql = (type: string, size = ''): ColumnCase => ({ type: 'string', options: `type: ${type} ${size}` });
const proto = (type: string): ColumnCase => ({ type, options: '' });

const hugeJsonNumber = '10000000000000000000001';

const extremes: [ColumnCase, ...Stored[]][] = [
  [sql('BIT'), '0', '1'],
  [sql('BOOLEAN'), '0', '1'],
  [sql('TINYINT'), '-128', '127'],
  [sql('SMALLINT'), '-32768', '32767'],
  [sql('INTEGER'), '-2147483648', '2147483647'],
  [sql('BIGINT'), '-9223372036854775808', '9223372036854775807'],
  [proto('uint32'), '0', '4294967295'],
  [proto('uint64'), '0', '18446744073709551615'],
  [sql('FLOAT'), ...doubles],
  [sql('DOUBLE'), ...doubles],
  [sql('DECIMAL', 'precision: 15 scale: 2'), '-9999999999999.99', '9999999999999.99', '0.01'],
  [sql('DECIMAL', 'precision: 4 scale: 4'), '-0.9999', '0.0001'],
  [sql('DECIMAL'), `${'9'.repeat(28)}.${'9'.repeat(10)}`, '-0.0000000001'],
  [sql('NUMERIC', 'precision: 65 scale: 30'), `-${'9'.repeat(35)}.${'9'.repeat(30)}`],
  [sql('CHAR', 'length: 3'), '😀灯é', '007'],
  [sql('VARCHAR', 'length: 300'), '', '😀'.repeat(300), ' 1.0 ', '1e3'],
  [sql('LONGVARCHAR'), '', longText],
  [sql('CLOB'), '', longText, '0.10'],
  [sql('ROWID'), 'A'.repeat(255), '0012'],
  [sql('BINARY', 'length: 256'), Buffer.of(), Buffer.of(0), allBytes],
  [sql('VARBINARY', 'length: 256'), Buffer.of(), allBytes],
  [sql('LONGVARBINARY'), Buffer.of(), longBytes],
  [sql('BLOB'), Buffer.of(), longBytes],
  [sql('DATE'), '0001-01-01', '9999-12-31'],
  [sql('TIME'), '00:00:00', '23:59:59.999999'],
  [sql('TIME_WITH_TIMEZONE'), '00:00:00-09:30', '23:59:59.999999+12:45'],
  [sql('TIMESTAMP'), ...moments],
  [sql('TIMESTAMP_WITH_TIMEZONE'), ...moments],
  [proto('google.protobuf.Value'), '[18446744073709551615]', JSON.stringify([longText]), hugeJsonNumber],
];

const awkwardTexts = [
  '',
  ' ',
  "it's",
  '"quoted"',
  'C:\\new\\',
  "\\'",
  'a\r\n\tb',
  '灯😀',
  'NULL',
  'now()',
  '007',
  '?$1%_',
];

/** A default as written, and as it is stored where that differs. */
const defaults: [ColumnCase, string, Stored?][] = [
  ...awkwardTexts.flatMap((text): [ColumnCase, string][] => [
    [sql('VARCHAR', 'length: 20'), text],
    [sql('CLOB'), text],
  ]),
  [sql('CHAR', 'length: 3'), "a'b"],
  [sql('BOOLEAN'), 'true', '1'],
  [sql('BIT'), 'false', '0'],
  [sql('TINYINT'), '-128'],
  [sql('INTEGER'), '-1'],
  [sql('BIGINT'), '-9223372036854775808'],
  [proto('uint64'), '18446744073709551615'],
  [sql('DECIMAL', 'precision: 10 scale: 2'), '-12.25'],
  [sql('DECIMAL'), '-1.5', '-1.5000000000'],
  [sql('DOUBLE'), '-1.5e300', '-1.5e+300'],
  [sql('FLOAT'), '0.30000000000000004'],
  [sql('BLOB'), '', Buffer.of()],
  [sql('VARBINARY', 'length: 4'), '0x0027ff5c', Buffer.of(0, 0x27, 0xff, 0x5c)],
  [sql('DATE'), '2040-02-29'],
  [sql('TIME'), '23:59:59.000001'],
  [sql('TIME_WITH_TIMEZONE'), '08:00:00+05:30'],
  [sql('TIMESTAMP'), '2040-01-31T23:59:59.123456Z', '2040-01-31 23:59:59.123456'],
  [sql('TIMESTAMP_WITH_TIMEZONE'), '2040-01-01 02:00:00+08:00', '2039-12-31 18:00:00'],
  [proto('repeated string'), '[]'],
  [proto('repeated string'), JSON.stringify(['it\'s \\ "灯😀"'])],
  [proto('map<string, int32>'), '{ "bb": 1, "a": 2 }', '{"a":2,"bb":1}'],
];

async function migrated(engine: Engine, columns: ColumnCase[]): Promise<{ project: Project; db: TestDatabase }> {
  const [project, db] = [createProject(), await engine.createDatabase()];
  const fields = columns.map(({ type, options }, n) => field(`${type} c${n} = ${n + 1}`, `name: "c${n}" ${options}`));
  project.declare(entity('Sample', 'name: "sample" wires: [NONE]', 'int32 n = 1000;', ...fields));
  await project.ok('diff', '--write', 'init');
  await project.ok('migrate', '--url', db.url);
  return { project, db };
}

/** Evens out how drivers print one value: booleans, a fraction of zeros, UTC's offset, the layout of JSON objects. */
function plain(value: unknown, { type, options }: ColumnCase): unknown {
  if (value === null || Buffer.isBuffer(value)) return value;
  if (typeof value === 'boolean') return String(Number(value));
  if (type.startsWith('map')) return JSON.stringify(JSON.parse(String(value)), ['a', 'bb']);
  return options.includes('TIME') ? String(value).replace(/(\.0+)?(\+00)?$/, '') : String(value);
}

const placeholders: Record<Family, string> = { postgres: '$1', mysql: '?', sqlite: '?' };

describeEngines('column types', (engine) => {
  test('every type stores and returns its extreme values', async () => {
    const { db } = await migrated(
      engine,
      extremes.map(([column]) => column),
    );
    for (const [n, [column, ...all]] of extremes.entries()) {
      // MySQL's JSON has no numbers but 64-bit integers and doubles.
      const values = all.filter((value) => engine.name !== 'mysql' || value !== hugeJsonNumber);
      for (const [row, value] of values.entries()) {
        await db.query(`INSERT INTO sample (N, c${n}) VALUES (${row}, ${placeholders[engine.family]})`, [value]);
      }
      const rows = await db.query(`SELECT c${n} AS kept FROM sample WHERE c${n} IS NOT NULL ORDER BY N`);
      expect
        .soft(
          rows.map(({ kept }) => plain(kept, column)),
          JSON.stringify(column),
        )
        .toEqual(values);
    }
  });

  test('every kind of default is stored as written, and leaves no difference', async () => {
    const columns = defaults.map(([{ type, options }, written]) => ({
      type,
      options: `${options} default_value: ${JSON.stringify(written)}`,
    }));
    const { project, db } = await migrated(engine, columns);
    await db.run('INSERT INTO sample (N) VALUES (1)');
    const [row] = await db.query('SELECT * FROM sample');
    for (const [n, [column, written, stored = written]] of defaults.entries()) {
      expect.soft(plain(row?.[`c${n}`], column), `${column.options} ${written}`).toEqual(stored);
    }
    await project.ok('diff', '--exit-code');
    await project.ok('drift', '--url', db.url);
  });

  test('a default of the current time is in UTC, whatever the zone of the session', async () => {
    const types = ['TIMESTAMP', 'TIMESTAMP_WITH_TIMEZONE', 'DATE', 'TIME', 'TIME_WITH_TIMEZONE'];
    const { project, db } = await migrated(
      engine,
      types.map((type) => sql(type, 'default_value: "now()"')),
    );
    const setZone = {
      postgres: (zone: string) => db.run(`SET TIME ZONE INTERVAL '${zone}' HOUR TO MINUTE`),
      mysql: (zone: string) => db.run(`SET time_zone = '${zone}'`),
      sqlite: async () => {},
    }[engine.family];

    const before = Date.now();
    await setZone('-12:00');
    await db.run('INSERT INTO sample (N) VALUES (1)');
    await setZone('+00:00');
    const after = Date.now();

    const [{ c0, c1, c2, c3, c4 } = {}] = await db.query('SELECT * FROM sample');
    for (const moment of [c0, c1, `${c2} ${c3}`, `${c2} ${c4}`]) {
      const time = Date.parse(
        `${String(moment)
          .replace(' ', 'T')
          .replace(/\+00(:00)?$/, '')}Z`,
      );
      expect(time, String(moment)).toBeGreaterThan(before - 60_000);
      expect(time, String(moment)).toBeLessThan(after + 60_000);
    }
    await project.ok('diff', '--exit-code');
    await project.ok('drift', '--url', db.url);
  });
});
