import { expect, test } from 'vitest';
import { migrated } from '../dialects/postgres/support.js';
import { postgres } from '../support/engines.js';
import { startPooler } from '../support/pooler.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { hasProgram } from '../support/servers.js';
import { add, change, remove } from './edits.js';
import { a, release, rewrite, run, testRefusals } from './engines-support.js';
import { item, state, testProtoRows } from './protos-support.js';
import { advised } from './support.js';

const keyless = (...fields: string[]): string => entity('Item', 'wires: [NONE]', ...fields);
const keyedBy = (type: string, strategy: string, dbOptions = ''): string =>
  keyless(dbField(`${type} id = 9`, dbOptions, `id: true generated_value: { strategy: ${strategy} }`), a);
const acrossSchemas = (schema: string, native: string, dbms: string): string[] => [
  state,
  entity('Shelf', `wires: [NONE] schema: "${schema}"`, dbField('State s = 1', native, 'id: true')),
  entity(
    'Item',
    'wires: [IDENTIFIABLE] schema: "shop"',
    dbField('State s = 1', native),
    dbTable(`foreign_keys: { entity: "Shelf" fields: "s" ${dbms} }`),
  ),
];
const native = 'native_enum: "state"';

testProtoRows(
  [
    ['make it signed', keyedBy(change('uint64', 'int64'), 'IDENTITY', remove('unsigned: true'))],
    ['take its keys from a SEQUENCE', keyedBy('uint64', change('IDENTITY', 'SEQUENCE'), 'unsigned: true')],
    ['put both tables in one schema', acrossSchemas(change('store', 'shop'), native, '')],
    ['remove native_enum', acrossSchemas('store', remove(native), '')],
    ['or give it a "dbms" list without POSTGRESQL', acrossSchemas('store', native, add('dbms: [MYSQL]'))],
    [
      'move some to a secondary table',
      item(
        ...Array.from({ length: 1600 }, (_, n) => field(`bool f${n} = ${n + 1}`, n < 800 ? '' : add('table: "MORE"'))),
      ),
    ],
  ],
  postgres,
);

const b = (options = '', type = 'string'): string => field(`${type} b = 2`, options);
const [short, long] = [b('length: 10'), b('length: 20')];
const lowered = field('string c = 3', 'column_definition: "text GENERATED ALWAYS AS (lower(b)) STORED"');
const index = (options: string): string => dbTable(`indexes: { name: "BY_B" ${options} }`);
const renamed = (length: number): string => b(`length: ${length} name: "TITLE"`);

const rule = 'CREATE RULE mine AS ON DELETE TO item WHERE OLD.b IS NULL DO INSTEAD NOTHING';
const view = (column: string): string => `CREATE VIEW mine AS SELECT ${column} FROM item`;
const trigger = `CREATE TRIGGER mine BEFORE UPDATE OF b ON item FOR EACH ROW
  EXECUTE FUNCTION suppress_redundant_updates_trigger()`;
const inTwoSteps = {
  before: [item(a, short)],
  after: [item(a, renamed(20))],
  remedy: rewrite([item(a, renamed(10))]),
  afterwards: release([item(a, renamed(20))]),
};

const day = (type = 'int32'): string => field(`${type} day = 3`, 'nullable: false default_value: "1"');
const dated = (...parts: string[]): string[] => [
  keyless(a, b('nullable: false default_value: "1"', 'int32'), day(), ...parts),
];
const partitionedBy = (key: string): string => `ALTER TABLE item RENAME TO plain;
  CREATE TABLE item (LIKE plain INCLUDING DEFAULTS) PARTITION BY RANGE (${key});
  CREATE TABLE early PARTITION OF item DEFAULT; INSERT INTO item SELECT * FROM plain; DROP TABLE plain;`;
const copy = (options = ''): string => entity('Newer', `wires: [NONE] ${options}`, a, day('int64'));
const uniqueByB = index('keys: ["b", "day"] unique: true');
const withIndex = `${partitionedBy('day')} CREATE UNIQUE INDEX by_b ON item (b, day);`;
const wider = index('keys: ["b", "day", "a"] unique: true');

testRefusals(postgres, [
  {
    hint: 'for anything else, declare a new column',
    before: [item(a, b('column_definition: "text"'))],
    after: [item(a, b('column_definition: "text UNIQUE"'))],
    remedy: rewrite([
      item(a, b('column_definition: "text"'), field('string c = 3', 'column_definition: "text UNIQUE"')),
    ]),
  },
  {
    hint: 'remove the generated column in this migration, and declare it again in the next',
    before: [item(a, short, lowered)],
    after: [item(a, long, lowered)],
    remedy: rewrite([item(a, long)]),
    afterwards: release([item(a, long, lowered)]),
  },
  {
    hint: 'while the rule mine',
    before: [item(a, short)],
    byHand: rule,
    after: [item(a, long)],
    remedy: run('DROP RULE mine ON item'),
    afterwards: run(rule),
  },
  { ...inTwoSteps, hint: 'make the rename in a migration of its own', byHand: trigger },
  { ...inTwoSteps, hint: 'must be made again, but reads', byHand: view('b') },
  {
    ...inTwoSteps,
    hint: 'drop it before this change, and create it again afterwards',
    byHand: view('b'),
    remedy: run('DROP VIEW mine'),
    afterwards: run(view('title')),
  },
  {
    hint: 'declare a plain index instead',
    before: dated(),
    byHand: partitionedBy('(day + 1)'),
    after: dated(index('keys: "b" unique: true')),
    remedy: rewrite(dated(index('keys: "b"'))),
  },
  {
    hint: 'add DAY to the key',
    before: dated(),
    byHand: partitionedBy('day'),
    after: dated(index('keys: "b" unique: true')),
    remedy: rewrite(dated(uniqueByB)),
  },
  {
    hint: 'leave the column as it is',
    before: [keyless(a, day())],
    byHand: partitionedBy('day'),
    after: [keyless(a, short, day('int64'))],
    remedy: rewrite([keyless(a, short, day())]),
  },
  {
    hint: 'or copy the rows to a new table',
    before: [keyless(a, day())],
    byHand: partitionedBy('day'),
    after: [keyless(a, day('int64'))],
    remedy: rewrite([keyless(a, day()), copy()]),
    async afterwards(refused) {
      await refused.db.run('INSERT INTO newer (a, day) SELECT a, day FROM item');
      await release([copy()])(refused);
      await release([copy('name: "ITEM"')])(refused);
    },
  },
  {
    hint: 'give that partition REPLICA IDENTITY FULL before this change',
    before: dated(uniqueByB),
    byHand: `${withIndex} ALTER TABLE early REPLICA IDENTITY USING INDEX early_b_day_idx`,
    after: dated(wider),
    remedy: run('ALTER TABLE early REPLICA IDENTITY FULL'),
    async afterwards({ db }) {
      const [found] = await db.query("SELECT indexname FROM pg_indexes WHERE tablename = 'early'");
      await db.run(`ALTER TABLE early REPLICA IDENTITY USING INDEX "${found?.indexname}"`);
    },
  },
  {
    hint: 'give it those of by_b, with no comment and no CLUSTER',
    before: dated(uniqueByB),
    byHand: `${withIndex} ALTER INDEX early_b_day_idx SET (fillfactor = 70);
      COMMENT ON INDEX early_b_day_idx IS 'mine'; ALTER TABLE early CLUSTER ON early_b_day_idx`,
    after: dated(wider),
    remedy: run(`ALTER INDEX early_b_day_idx RESET (fillfactor);
      COMMENT ON INDEX early_b_day_idx IS NULL; ALTER TABLE early SET WITHOUT CLUSTER`),
  },
  {
    hint: 'SET WITHOUT CLUSTER before this change',
    before: [item(a, short, index('keys: "b"'))],
    byHand: 'ALTER TABLE item CLUSTER ON by_b',
    after: [item(a, short, index('keys: "b" where: "{a} > 0"'))],
    remedy: ({ db, printed }) => db.run(`${/ALTER TABLE .* CLUSTER/.exec(printed)}`),
  },
  {
    hint: 'drop ITEM from the publication before this change, and add the tables to it afterwards',
    before: [item(a, short)],
    byHand: 'CREATE PUBLICATION feed FOR TABLE item',
    after: [item(a, b('length: 10 table: "MORE"'))],
    remedy: run('ALTER PUBLICATION feed DROP TABLE item'),
    afterwards: run('ALTER PUBLICATION feed ADD TABLE item, more'),
  },
  {
    hint: 'alter it to INCREMENT 1 NO MINVALUE NO MAXVALUE NO CYCLE before this change',
    before: [keyedBy('int64', 'SEQUENCE generator: "NUMBERS"')],
    byHand: 'ALTER SEQUENCE numbers INCREMENT 2 MAXVALUE 999 CYCLE',
    after: [keyedBy('int64', 'IDENTITY')],
    remedy: ({ db, printed }) => db.run(`ALTER SEQUENCE numbers ${/INCREMENT 1.* CYCLE/.exec(printed)}`),
    afterwards: run(
      'ALTER TABLE item ALTER id SET INCREMENT 2; INSERT INTO item (a) VALUES (8); DELETE FROM item WHERE a = 8',
    ),
  },
]);

test.skipIf(!postgres.available)('a virtual column is stored instead, before PostgreSQL 18', async ({ skip }) => {
  const { db, project, column } = await migrated([item(a)]);
  skip(Number(await column('SHOW server_version_num')) >= 180000, 'this server has virtual columns');
  const twice = (more: string) => item(a, dbField('int64 twice = 2', `computed: { sql: "{a} * 2" ${more} }`));
  await db.run('INSERT INTO item (a) VALUES (7)');
  project.declare(twice('virtual: true'));
  await project.ok('diff', '--write', 'twice');

  const printed = await advised(project, ['migrate', '--url', db.url], 'remove "virtual" to have it stored');
  await rewrite([twice('')])({ project, printed: `${/remove "virtual".*/.exec(printed)}` });
  await project.ok('migrate', '--url', db.url);
  expect(await column('SELECT twice::text FROM item')).toEqual(['14']);
});

test.skipIf(!postgres.available)('a URL leads back to the ledger that is there', async () => {
  const { db, project, column } = await migrated([item(a)]);
  await db.run('INSERT INTO item (a) VALUES (7); CREATE SCHEMA shop');
  const path = (schemas: string): string => `options=-csearch_path%3D${schemas}`;
  for (const [wrong, hint, right] of [
    ['schema=shop', 'remove the schema from the URL', ''],
    [path('shop,public'), 'put public first in search_path', path('public,shop')],
    ['search_path=public,shop', 'write schema=NAME', 'schema=public'],
    ['search_path=public,shop', `give the whole path as ${path('FIRST,SECOND')}`, path('public,shop')],
  ] as const) {
    await advised(project, ['migrate', '--url', `${db.url}?${wrong}`], hint);
    await project.ok('migrate', '--url', `${db.url}?${right}`);
  }
  expect(await column("SELECT schemaname FROM pg_tables WHERE tablename = 'item'")).toEqual(['public']);
  expect(await column('SELECT a FROM item')).toEqual([7]);
});

test.skipIf(!postgres.available || !hasProgram('pgbouncer'))(
  'a schema is migrated past a pooler, or through it',
  async () => {
    const { db, project, column } = await migrated([]);
    project.declare(item(a));
    await project.ok('diff', '--write', 'init');
    const pooled = await startPooler(db, 'transaction', 3);
    const migrate = (url: string, schema: string) => ['migrate', '--url', url, '--schema', schema];

    await advised(project, migrate(pooled, 'north'), 'connect to PostgreSQL directly');
    await project.ok(...migrate(db.url, 'north'));

    await advised(
      project,
      migrate(pooled, 'south'),
      "create the schema, put it first in the role's search_path and restart the pooler",
    );
    await db.run(`CREATE SCHEMA south; ALTER ROLE CURRENT_USER IN DATABASE ${db.name} SET search_path = south`);
    await project.ok(...migrate(await startPooler(db, 'transaction', 3), 'south'));
    expect(await column("SELECT schemaname FROM pg_tables WHERE tablename = 'item' ORDER BY 1")).toEqual([
      'north',
      'south',
    ]);
  },
);
