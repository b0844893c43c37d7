import { expect, test } from 'vitest';
import { formatType } from '../../src/model/column-type.js';
import { describeEngines, mysqlFamily, postgres } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { dbField, entity, field } from '../support/proto.js';
import { modelOf, tableOf } from './support.js';

const item = (...fields: string[]): string => entity('Item', 'wires: [IDENTIFIABLE]', ...fields);
const defined = (sql: string, options = '', type = 'string'): string =>
  field(`${type} a = 1`, `column_definition: "${sql}" ${options}`);
const native = (sql: string, options = '', type = 'string'): string =>
  dbField(`${type} a = 1`, `native_type: "${sql}"`, options);

async function edit(before: string, after: string) {
  const project = createProject();
  project.declare(item(before));
  await project.ok('diff', '--write', 'first');
  project.declare(item(after));
  return { ...(await project.cli('diff', '--write', 'second')), files: project.changelog().length };
}

test.each([
  [defined('varchar(10)', 'length: 10'), defined('varchar(10)', 'length: 40'), 'become VARCHAR(40)'],
  [defined('varchar(10)', 'length: 10'), defined('varchar(10)', 'length: 5'), 'become VARCHAR(5)'],
  [defined('serial', '', 'int32'), defined('serial', '', 'int64'), 'become BIGINT'],
  [
    defined('numeric(5,2)', 'type: DECIMAL precision: 5 scale: 2'),
    defined('numeric(5,2)', 'type: DECIMAL precision: 9 scale: 2'),
    'become DECIMAL(9,2)',
  ],
  [defined('my_domain'), defined('my_domain', 'length: 999'), 'become VARCHAR(999)'],
  [defined('text'), defined('text', 'nullable: false'), 'become NOT NULL'],
  [defined('text NOT NULL', 'nullable: false'), defined('text NOT NULL'), 'become nullable'],
  [
    defined("text DEFAULT 'a'", 'default_value: "a"'),
    defined("text DEFAULT 'a'", 'default_value: "b"'),
    'get its new default',
  ],
  [native('nvarchar(10)', 'length: 10'), native('nvarchar(10)', 'length: 40'), 'become VARCHAR(40)'],
])('an edit that its SQL would undo is refused at its place (%#)', async (before, after, what) => {
  const { code, stderr, files } = await edit(before, after);
  expect(stderr).toContain(`ITEM.A would not ${what}`);
  expect(stderr).toMatch(/proto\/app\.proto:\d+:\d+/);
  expect([code, files]).toEqual([1, 1]);
});

test.each([
  [defined('varchar(10)', 'length: 10'), defined('varchar(40)', 'length: 40')],
  [defined('varchar(40)'), defined('varchar(40)', 'length: 40')],
  [defined('text', 'length: 10'), defined('text', 'length: 40')],
  [defined('numeric(5, 2)'), defined('numeric(5, 2)', 'type: DECIMAL precision: 5 scale: 2')],
  [defined('text NOT NULL'), defined('text NOT NULL', 'nullable: false')],
  [defined("text DEFAULT 'it''s'"), defined("text DEFAULT 'it''s'", 'default_value: "it\'s"')],
  [native('inet'), native('inet', 'length: 45')],
])('an edit that agrees with its SQL is written (%#)', async (before, after) => {
  expect(await edit(before, after)).toMatchObject({ code: 0, files: 2 });
});

const family = (type: string, sql: string, options = ''): string =>
  entity(
    'Item',
    'wires: [NONE]',
    field(`${type} id = 1`, `id: true column_definition: "${sql}" ${options}`),
    'Item parent = 2;',
  );

test.each([
  ['string', 'varchar(20) NOT NULL', 'VARCHAR(255)'],
  ['int64', 'serial', 'BIGINT'],
  ['int64', 'numeric(10)', 'BIGINT'],
  ['int64', 'my_domain', 'BIGINT'],
])('a reference to a %s key that is defined as %s stays %s, as changelogs have it', (type, sql, expected) => {
  const { columns } = tableOf(modelOf(family(type, sql)), 'ITEM');
  expect(columns[1] && formatType(columns[1].type)).toBe(expected);
});

const uuid = "'123e4567-e89b-42d3-a456-426614174000'";
const keys = {
  postgres: [['string', 'uuid', '', uuid]],
  mysql: [
    ['int64', 'bigint unsigned NOT NULL', '', '18446744073709551615'],
    ['string', 'varchar(20) COLLATE utf8mb4_general_ci NOT NULL', 'length: 20', "'a'"],
  ],
} as const;

describeEngines(
  'a key with a column_definition',
  (engine) => {
    test.for<readonly [string, string, string, string]>(engine.name === 'postgres' ? keys.postgres : keys.mysql)(
      'of %s as %s can be referred to',
      async ([type, sql, options, value]) => {
        const [project, database] = [createProject(), await engine.createDatabase()];
        project.declare(family(type, sql, options));
        await project.ok('diff', '--write', 'first');
        await project.ok('migrate', '--url', database.url);
        await database.query(`INSERT INTO ITEM (ID, PARENT_ID) VALUES (${value}, ${value})`);
        expect(await database.query('SELECT ID FROM ITEM WHERE PARENT_ID = ID')).toHaveLength(1);
        await project.ok('drift', '--url', database.url);
      },
    );
  },
  [postgres, ...mysqlFamily],
);
