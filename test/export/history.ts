import { expect } from 'vitest';
import { catalogOf } from '../support/catalog.js';
import type { Engine, TestDatabase } from '../support/engines.js';
import { openProject, type Project } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { readRows } from '../support/rows.js';

/** Text that one tool or another would take for a binding, a property, markup or the end of a statement. */
// biome-ignore lint/suspicious/noTemplateCurlyInString: it must stay as it is
export const awkward = 'it\'s ? \\? \\\\? :name ${user.home} {{plans}} $& `x` <a b="&amp;"> ]]> {d} -- 灯;';
const quoted = JSON.stringify(awkward);
const id = 'wires: [IDENTIFIABLE]';

const types = ['BOOLEAN', 'TINYINT', 'SMALLINT', 'FLOAT', 'DOUBLE', 'CHAR', 'CLOB', 'BLOB', 'VARBINARY', 'DATE', 'TIME']
  .concat('TIME_WITH_TIMEZONE', 'TIMESTAMP', 'TIMESTAMP_WITH_TIMEZONE')
  .map((type, at) => field(`${protoTypeOf(type)} a_${type.toLowerCase()} = ${at + 1}`, `type: ${type}`));

function protoTypeOf(type: string): string {
  if (type === 'BOOLEAN') return 'bool';
  if (type.endsWith('INT')) return 'int32';
  if (type === 'FLOAT' || type === 'DOUBLE') return 'double';
  return type === 'BLOB' || type === 'VARBINARY' ? 'bytes' : 'string';
}

const sample = entity('Sample', 'wires: [IDENTIFIABLE, AUDITABLE]', ...types);
const line = entity('Line', id, field('Item item = 1', 'nullable: false'), field('int32 amount = 2'));
const note = field('string note = 6', `default_value: ${quoted}, description: ${quoted}`);
const extra = field('string story = 7', 'table: "ITEM_EXTRA"');
const itemOptions = (title: string) => `wires: [IDENTIFIABLE, DELETABLE] description: ${quoted}
  views: { name: "brief" includes: ["id", "${title}", "state"] }
  views: { name: "stock" includes: ["state"] aggregated_fields: { type: SUM, fields: { field: "quantity" }, alias: "units" } }`;

const before = [
  'enum State { NEW = 0; PAID = 1; }',
  'enum Size { SMALL = 0; LARGE = 1; }',
  entity(
    'Item',
    itemOptions('title'),
    field('string title = 1', 'length: 40, unique: true'),
    field('int32 quantity = 2', 'nullable: false, default_value: "1"'),
    field('string price = 3', 'type: DECIMAL, precision: 10, scale: 3'),
    field('State state = 4'),
    field('Size size = 5'),
    note,
    extra,
    field('string origin = 8'),
  ),
  line,
  sample,
  entity('Tag', `${id} name: "TAG"`, field('int32 code = 1')),
];

const after = [
  'enum State { NEW = 0; SETTLED = 1; }',
  'enum Size { SMALL = 0; LARGE = 1; }',
  entity(
    'Item',
    `${itemOptions('name')} indexes: { column_list: ["state"] }`,
    field('string name = 1', 'length: 10, unique: true'),
    field('int64 quantity = 2', 'nullable: false, default_value: "2"'),
    field('string price = 3', 'type: DECIMAL, precision: 10, scale: 2'),
    field('State state = 4'),
    field('Size size = 5', 'enum_type: CODE'),
    note,
    extra,
    field('string origin = 8', 'table: "ITEM_EXTRA"'),
  ),
  line,
  sample,
  entity('Tag', `${id} name: "LABEL"`, field('string code = 1', 'length: 12'), field('string colour = 2')),
];

export function sqlFile(id: string, sql: string[], rollback?: string[], more: object[] = []): string {
  const changeSet = {
    id,
    author: 'test',
    changes: [{ sql: { sql } }, ...more],
    rollback: rollback && [{ sql: { sql: rollback } }],
  };
  return JSON.stringify({ formatVersion: 1, databaseChangeLog: [{ changeSet }] });
}

/** Three files: the tables, their rows, and then renames, type changes, enum rewrites, a move, and views that follow. */
export async function openHistory(): Promise<Project> {
  const project = openProject();
  project.declare(...before);
  await project.ok('diff', '--write', 'init');
  const rows = [
    "INSERT INTO ITEM (ID, TITLE, QUANTITY, PRICE, STATE, SIZE) VALUES (1, 'lamp', 3, 1.5, 'PAID', 'LARGE')",
    "INSERT INTO ITEM (ID, TITLE, QUANTITY, PRICE, STATE, SIZE) VALUES (2, 'desk', 4, 20.25, 'NEW', 'SMALL')",
    "INSERT INTO ITEM_EXTRA (ID, STORY) VALUES (1, 'why?'); INSERT INTO ITEM_EXTRA (ID) VALUES (2)",
    "UPDATE ITEM SET ORIGIN = 'Oslo' WHERE ID = 1",
    'INSERT INTO LINE (ID, ITEM_ID, AMOUNT) VALUES (1, 2, 5)',
    'INSERT INTO TAG (ID, CODE) VALUES (1, -42)',
  ];
  const operator = { sql: { dbms: 'postgresql', sql: `SELECT '{"a": 1}'::jsonb ?| ARRAY['a']` } };
  const emptying = ['TAG', 'LINE', 'ITEM_EXTRA', 'ITEM'].map((table) => `DELETE FROM ${table}`);
  project.write(
    `${project.changelog()[0]?.replace('.yaml', '')}_rows.yaml`,
    sqlFile('rows', rows, emptying, [operator]),
  );
  project.declare(...after);
  await project.ok('diff', '--write', 'reshape');
  return project;
}

const untouched = {
  ITEM_EXTRA: [
    { ID: 1, STORY: 'why?' },
    { ID: 2, STORY: null },
  ],
  LINE: [{ ITEM_ID: 2, AMOUNT: 5 }],
};

/** The rows after each number of files. */
const expectedRows = [
  {},
  { ITEM: [] },
  {
    ...untouched,
    ITEM: [
      { ID: 1, TITLE: 'lamp', QUANTITY: 3, PRICE: 1.5, STATE: 'PAID', SIZE: 'LARGE', ORIGIN: 'Oslo', NOTE: awkward },
      { ID: 2, TITLE: 'desk', QUANTITY: 4, PRICE: 20.25, STATE: 'NEW', SIZE: 'SMALL', ORIGIN: null, NOTE: awkward },
    ],
    TAG: [{ CODE: -42 }],
  },
  {
    ...untouched,
    ITEM: [
      { ID: 1, NAME: 'lamp', QUANTITY: 3, PRICE: 1.5, STATE: 'SETTLED', SIZE: 1, NOTE: awkward },
      { ID: 2, NAME: 'desk', QUANTITY: 4, PRICE: 20.25, STATE: 'NEW', SIZE: 0, NOTE: awkward },
    ],
    ITEM_EXTRA: [
      { ID: 1, STORY: 'why?', ORIGIN: 'Oslo' },
      { ID: 2, STORY: null, ORIGIN: null },
    ],
    LABEL: [{ CODE: '-42' }],
  },
];

export function stemsOf(project: Project): string[] {
  return project.changelog().map((path) => path.slice('migrations/'.length, -'.yaml'.length));
}

/** Without the tables in which the tools keep their own records. */
export async function catalog(db: TestDatabase) {
  const parts = Object.entries(await catalogOf(db, { anyColumnOrder: true }));
  const isOwn = (row: Record<string, unknown>) => !/^(knex_|kysely_|databasechangelog)/i.test(String(row.table));
  return Object.fromEntries(parts.map(([part, rows]) => [part, rows.filter(isOwn)]));
}

/** The catalog that `migrate` gives after each number of files. */
export async function migratedCatalogs(project: Project, engine: Engine) {
  const reference = await engine.openDatabase();
  const catalogs = [await catalog(reference)];
  try {
    for (const stem of stemsOf(project)) {
      await project.ok('migrate', '--url', reference.url, '--to', stem);
      catalogs.push(await catalog(reference));
    }
  } finally {
    await reference.drop();
  }
  return catalogs;
}

/** Gives the check that a database has the history's first files: the catalog that `migrate` gives, and the rows. */
export async function expectations(project: Project, engine: Engine) {
  const catalogs = await migratedCatalogs(project, engine);
  return async function expectFiles(db: TestDatabase, count: number): Promise<void> {
    expect(await catalog(db)).toEqual(catalogs[count]);
    await expect(db.query('SELECT * FROM hope_db_half_applied')).rejects.toThrow(
      /hope_db_half_applied\W+does(n't| not) exist|no such table: hope_db_half_applied/,
    );
    for (const [table, rows] of Object.entries(expectedRows[count] ?? {})) {
      expect(await readRows(db, table, rows), table).toEqual(rows);
    }
  };
}
