import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeEngines } from '../support/engines.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { dbField, dbTable, entity } from '../support/proto.js';

const guide = readFileSync(join(repositoryRoot, 'docs/declaring.md'), 'utf8');
const titles = { postgres: 'PostgreSQL', mysql: 'MySQL', mariadb: 'MariaDB', sqlite: 'SQLite' };

describeEngines("the guide's examples", (engine) => {
  test('migrate, and leave no drift', async () => {
    const examples = [...guide.matchAll(/```proto\n(?:\/\/ For (.*?)\n)?(.*?)```/gs)]
      .filter(([, engines, source]) => source?.includes('message') && (engines?.includes(titles[engine.name]) ?? true))
      .map(([, , source = '']) => source);
    expect(examples.length).toBeGreaterThan(6);
    const [project, { url }] = [createProject(), await engine.createDatabase()];
    project.declare(...examples);
    await project.ok('diff', '--write', 'guide');
    await project.ok('migrate', '--url', url);
    await project.ok('drift', '--url', url);
  });
});

const index = (options: string): string => dbTable(`indexes: { ${options} }`);
const column = (type: string, options: string, persistence?: string): string =>
  dbField(`${type} c = 3`, options, persistence);

const features: Record<string, string> = {
  Check: dbTable('checks: { sql: "{n} > 0" }'),
  '`on_delete`, `on_update`': column('Item', 'on_delete: CASCADE on_update: SET_NULL'),
  '`deferred`': column('Item', 'deferred: true'),
  '`DESC` key': index('keys: "n DESC"'),
  'Expression key': index('keys: "lower({a})"'),
  'Prefix key': index('keys: "a(10)"'),
  'Operator class': index('keys: "a text_pattern_ops"'),
  '`where`': index('keys: "a" unique: true where: "{n} > 0"'),
  '`include`': index('keys: "a" include: "n"'),
  '`using` gin, gist, brin': index('keys: "n" using: "brin"'),
  '`using` fulltext, spatial': index('keys: "a" using: "fulltext"'),
  '`type: UUID`': column('string', 'type: UUID'),
  '`type: JSON`': column('string', 'type: JSON'),
  '`native_enum`': `enum State { OPEN = 0; } ${column('State', 'native_enum: "state"')}`,
  '`array`': column('repeated int32', 'array: true'),
  '`unsigned`': column('uint64', 'unsigned: true'),
  '`fixed`': column('bytes', 'fixed: true', 'length: 4'),
  '`time_precision`': column('google.protobuf.Timestamp', 'time_precision: 0'),
  '`default_sql`': column('int32', 'default_sql: "1 + 1"'),
  '`on_update_now`': column('google.protobuf.Timestamp', 'on_update_now: true'),
  '`computed`': column('int32', 'computed: { sql: "{n} + 1" }'),
  '`computed` and `virtual`': column('int32', 'computed: { sql: "{n} + 1" virtual: true }'),
};

const rows = guide
  .slice(guide.indexOf('## What each engine can do'))
  .split('\n')
  .filter((line) => /^\| [^|]/.test(line))
  .map((line) => line.slice(2, -2).split(' | '));

test.for(rows)('the guide says rightly which engines refuse %s', async ([feature = '', ...cells]) => {
  expect(features).toHaveProperty([feature]);
  const project = createProject();
  project.declare(entity('Item', 'wires: [IDENTIFIABLE]', 'string a = 1; int32 n = 2;', features[feature] ?? ''));
  const refused = [];
  for (const dialect of Object.keys(titles)) refused.push((await project.cli('ddl', '--dialect', dialect)).code !== 0);
  expect(refused).toEqual(cells.map((cell) => cell === 'No'));
});
