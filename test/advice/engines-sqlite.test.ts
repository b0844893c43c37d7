import Database from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { migrate } from '../../src/commands/migrate.js';
import { sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { dbField, dbTable, field } from '../support/proto.js';
import { add, change, remove } from './edits.js';
import { a, type Refusal, release, rewrite, run, type Step, testRefusals, writeSqlFirst } from './engines-support.js';
import { item, shelf, testProtoRows } from './protos-support.js';
import { advised, edit } from './support.js';

const twice = dbField('int64 b = 2', 'computed: { sql: "{a} * 2" }');

testProtoRows([
  [
    'or a trigger in an SQL file',
    item(dbField('google.protobuf.Timestamp seen = 1', remove('on_update_now: true'))),
    {
      'proto/sql/seen.sqlite.sql': add(
        'CREATE TRIGGER seen AFTER UPDATE ON ITEM BEGIN UPDATE ITEM SET SEEN = CURRENT_TIMESTAMP WHERE ID = NEW.ID; END',
      ),
    },
  ],
  [
    'or declare a signed integer',
    item(dbField(`${change('uint64', 'int64')} a = 1`, `${remove('unsigned: true')} native_type: "bigint"`)),
  ],
  [
    'or declare a check or computed column with hope.db options',
    item(
      field('int64 b = 1', remove('column_definition: "integer CHECK (A > 0)"')),
      add(dbTable('checks: { sql: "{b} > 0" }')),
    ),
  ],
  [
    'or list the engines that it is for in "dbms"',
    [
      shelf(),
      item(
        a,
        twice,
        dbTable(`foreign_keys: { entity: "Shelf" fields: "b" on_delete: SET_NULL ${add('dbms: [POSTGRESQL]')} }`),
      ),
    ],
  ],
]);

const b = field('int32 b = 2');
const parent = (action: string): string[] => [
  item(a, field('int64 b = 2'), action && dbTable(`foreign_keys: { entity: "Item" fields: "b" on_delete: ${action} }`)),
];
const sqlChangeFirst =
  (sql: string): Step =>
  async ({ project }) =>
    edit(project, project.changelog().at(-1) ?? '', /^( *)changes:\n( *)-/m, `$1changes:\n$2- sql: ${sql}\n$2-`);
const takenColumn = (hint: string, remedy: Step): Refusal => ({
  hint,
  before: [item(a, b)],
  byHand: 'ALTER TABLE ITEM ADD TITLE BLOB',
  after: [item(a, field('int32 b = 2', 'name: "TITLE"'))],
  remedy,
});

testRefusals(sqlite, [
  {
    hint: 'declare it first as it is, and change it in a second step',
    before: parent(''),
    after(project) {
      writeSqlFirst(
        project,
        'ALTER TABLE ITEM DROP B; ALTER TABLE ITEM ADD B BIGINT REFERENCES ITEM (ID) ON DELETE CASCADE',
      );
      project.declare(...parent('SET_NULL'));
    },
    remedy: rewrite(parent('CASCADE')),
    async afterwards(refused) {
      await release(parent('SET_NULL'))(refused);
      await refused.project.ok('migrate', '--url', 'sqlite:fresh.db');
    },
  },
  takenColumn('rename or drop it first', run('ALTER TABLE ITEM DROP TITLE')),
  takenColumn('in an "sql" change before this one', sqlChangeFirst('ALTER TABLE ITEM RENAME TITLE TO OLDER')),
  {
    hint: 'drop or change it first, for instance in an "sql" change',
    before: [item(a, b)],
    byHand: 'CREATE INDEX mine ON ITEM (A, B)',
    after: [item(a)],
    remedy: sqlChangeFirst('DROP INDEX mine'),
  },
]);

test.skipIf(!sqlite.available)("the app's transaction ends before a migration", async () => {
  const [project, pool] = [createProject(), new Database(':memory:')];
  onTestFinished(() => void pool.close());
  project.declare(item(a));
  await project.ok('diff', '--write', 'init');
  const options = { cwd: project.cwd, database: { dialect: 'sqlite', pool } } as const;
  pool.exec('BEGIN; CREATE TABLE mine AS SELECT 7 AS a');
  await expect(migrate(options)).rejects.toMatchObject({ diagnostics: [{ hint: 'end that one before migrating' }] });
  pool.exec('COMMIT');
  expect((await migrate(options)).applied).toHaveLength(1);
  expect(pool.prepare('SELECT a FROM mine').all()).toEqual([{ a: 7 }]);
});

test.skipIf(!sqlite.available)('each target gets a file of its own', async () => {
  const project = createProject();
  project.declare(item(a));
  await project.ok('diff', '--write', 'init');
  await advised(
    project,
    ['migrate', '--url', 'sqlite:app.db', '--schema', 'north'],
    'give each target a file of its own',
  );
  await project.ok('migrate', '--url', 'sqlite:north.db');
});
