import { expect, test } from 'vitest';
import { describeEngines, type Engine } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';

const item = (declaration: string, options = '') => [
  'message Size { int32 width = 1; }',
  entity('Item', 'wires: [IDENTIFIABLE]', field(`${declaration} data = 1`, options)),
];

/** A database with the first model, and a changelog that goes on to the second. */
async function change(engine: Engine, before: string[], after: string[]) {
  const [project, db] = [createProject(), await engine.createDatabase()];
  project.declare(...before);
  await project.ok('diff', '--write', 'first');
  await project.ok('migrate', '--url', db.url);
  project.declare(...after);
  await project.ok('diff', '--write', 'second', '--allow-destructive');
  async function migrateOver(values: readonly string[]) {
    const rows = values.map((value, at) => `(${at + 1}, '${value}')`);
    await db.run(`DELETE FROM ITEM; INSERT INTO ITEM (ID, DATA) VALUES (99, NULL), ${rows.join(', ')}`);
    return project.cli('migrate', '--url', db.url);
  }
  return { db, migrateOver };
}

/** From, to, values that fit, and values that do not. */
const shapes: [string, string[], string[], string[], string[]][] = [
  [
    'a string becomes a list',
    item('string'),
    item('repeated string'),
    ['[]', ' ["a", "5"]'],
    ['5', '"a"', 'true', 'null', '{"a":"b"}', '[5]', '["a",null]', '[["a"]]'],
  ],
  ['a string becomes a map', item('string'), item('map<string, int32>'), ['{}', '{"a":1}'], ['[1]', '{"a":"1"}']],
  ['a string becomes a message', item('string'), item('Size'), ['{"width":1}'], ['5', '[]']],
  ['a list becomes a map', item('repeated bool'), item('map<string, bool>'), ['{"a":true}'], ['[true]']],
  ['a list gets other items', item('repeated string'), item('repeated double'), ['[]', '[1,2.5]'], ['["a"]']],
  ['text holds a list', item('string', 'type: CLOB'), item('repeated int64', 'type: CLOB'), ['[1,"2"]'], ['5', '[1']],
  ['a list moves', item('string'), item('repeated string', 'table: "MORE"'), ['["a"]'], ['5', '[5]']],
];

describeEngines('a column that comes to hold JSON', (engine) => {
  test.each(shapes)('refuses values of another shape when %s', async (_, before, after, fitting, misfits) => {
    const { migrateOver } = await change(engine, before, after);
    const refused = await migrateOver([...fitting, ...misfits]);
    expect(refused.stderr).toMatch(new RegExp(`DATA: ${misfits.length} rows? holds? no JSON`));
    expect(refused.code).toBe(1);
    expect(await migrateOver(fitting)).toMatchObject({ code: 0, stderr: '' });
  });

  test('keeps every digit, or refuses', async () => {
    const { db, migrateOver } = await change(engine, item('string', 'type: CLOB'), item('Size'));
    const long = '12345678901234567890.123';
    const exact = '{"a":[0.1,1.50,1e2,-0,18446744073709551615,true],"b\\\\":"\\"1.00000000000000000001: x"}';
    if (engine.name === 'mysql') {
      // Only MySQL keeps a number as a double.
      const lossy = [long, '18446744073709551617', '1e-400', '1,"a":2'].map((value) => `{"a":${value}}`);
      expect((await migrateOver([exact, ...lossy])).stderr).toContain('DATA: 4 rows do not fit JSON');
      const large = JSON.stringify({ rows: Array.from({ length: 10_000 }, (_, at) => ({ name: `n${at}`, at })) });
      expect(await migrateOver([exact, large])).toMatchObject({ code: 0, stderr: '' });
    } else {
      expect(await migrateOver([`{"a":${long}}`, exact])).toMatchObject({ code: 0, stderr: '' });
      expect(await db.query('SELECT DATA AS data FROM ITEM WHERE ID = 1')).toEqual([
        { data: expect.stringContaining(long) },
      ]);
    }
  });
});
