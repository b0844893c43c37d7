import { expect, test } from 'vitest';
import type { Cost, Step } from '../../../dialects/api/plan.js';
import { postgres as dialect } from '../../../dialects/postgres/index.js';
import { SchemaDraft } from '../../../src/diff/apply/draft.js';
import { isSqlChange } from '../../../src/diff/change.js';
import { diffSchemas } from '../../../src/diff/diff.js';
import { buildTransition } from '../../../src/diff/transition/build.js';
import { emptySchema, type Schema } from '../../../src/model/schema.js';
import { loadConfig } from '../../../src/project/config.js';
import { loadModel } from '../../../src/project/load-model.js';
import { postgres, type TestDatabase } from '../../support/engines.js';
import { createProject } from '../../support/project.js';
import { dbField, dbTable, entity, field } from '../../support/proto.js';
import { onPostgres } from './support.js';

const a = (options = '', type = 'string') => field(`${type} a = 1`, options);
const item = (...fields: string[]) => [entity('Item', 'wires: [NONE]', field('int64 k = 9', 'id: true'), ...fields)];
const itemWith = (options: string, ...fields: string[]) => [entity('Item', options, field('int64 k = 9'), ...fields)];
const indexed = (length: number) => itemWith('indexes: { column_list: "a" }', a(`length: ${length}`));
const shelf = entity('Shelf', 'wires: [IDENTIFIABLE]');
const checked = (length: number) => item(dbTable(`checks: { name: "C" sql: "{a} <> ''" }`), a(`length: ${length}`));
const lowered = (length: number, unique = false) =>
  item(dbTable(`indexes: { name: "I" keys: ["lower({a})"] unique: ${unique} }`), a(`length: ${length}`));
const withDb = (options: string, type = 'string', more = '') => item(dbField(`${type} a = 1`, options, more));
const doubled = dbField('int64 b = 2', 'computed: { sql: "{k} * 2" }');

/** The most work that any step does while it blocks, offline and online. */
const cases: [name: string, before: string[], after: string[], offline: Cost['work'], online: Cost['work']][] = [
  ['a constant default', item(), item(a('default_value: "x", nullable: false')), 'instant', 'instant'],
  ['a default of now', item(), item(a('type: TIMESTAMP, default_value: "now()"')), 'instant', 'instant'],
  ['a random default', item(), item(a('column_definition: "uuid DEFAULT gen_random_uuid()"')), 'rewrite', 'rewrite'],
  ['text like a call', item(), item(a('column_definition: "text DEFAULT $$f(x)$$"')), 'instant', 'instant'],
  ['a new identity', itemWith('wires: [NONE]'), itemWith('wires: [IDENTIFIABLE]'), 'rewrite', 'rewrite'],
  ['a dropped column', item(a()), item(), 'instant', 'instant'],
  ['a renamed column', item(a()), item(a('name: "B"')), 'instant', 'instant'],
  ['a wider indexed VARCHAR', indexed(10), indexed(20), 'instant', 'instant'],
  ['a narrower VARCHAR', indexed(20), indexed(10), 'rewrite', 'rewrite'],
  ['VARCHAR to CLOB', item(a()), item(a('type: CLOB')), 'instant', 'instant'],
  ['more digits', item(a('type: DECIMAL, precision: 5')), item(a('type: DECIMAL, precision: 9')), 'instant', 'instant'],
  ['INTEGER to BIGINT', item(a('', 'int32')), item(a('', 'int64')), 'rewrite', 'rewrite'],
  ['NOT NULL', item(a()), item(a('nullable: false')), 'scan', 'instant'],
  ['an index', itemWith('', a('length: 10')), indexed(10), 'scan', 'instant'],
  ['a unique key', item(a()), item(a('unique: true')), 'scan', 'instant'],
  ['a wider primary key', item(a()), item(a('id: true')), 'scan', 'instant'],
  ['a foreign key', [shelf, ...item()], [shelf, ...item('Shelf shelf = 2;')], 'scan', 'instant'],
  ['a check', item(a('length: 10')), checked(10), 'scan', 'instant'],
  ['a wider VARCHAR under a check', checked(10), checked(20), 'scan', 'instant'],
  ['an index on an expression', item(a('length: 10')), lowered(10), 'scan', 'instant'],
  ['a wider VARCHAR under such an index', lowered(10), lowered(20), 'scan', 'instant'],
  ['a wider VARCHAR under a unique one', lowered(10, true), lowered(20, true), 'scan', 'scan'],
  ['BIGINT to INTEGER UNSIGNED', item(a('', 'uint32')), withDb('unsigned: true', 'uint32'), 'scan', 'instant'],
  ['a default_sql that is stable', item(), withDb(`default_sql: "'a' || 'b'"`), 'instant', 'instant'],
  ['a default_sql that is not', item(), withDb('type: UUID default_sql: "gen_random_uuid()"'), 'rewrite', 'rewrite'],
  ['a computed column', item(), item(doubled), 'rewrite', 'rewrite'],
  ['a computed column set free', item(doubled), item(field('int64 b = 2')), 'instant', 'instant'],
];

function schemaOf(declarations: string[]): Schema {
  const project = createProject();
  project.declare(...declarations);
  return loadModel(loadConfig({ cwd: project.cwd })).schema;
}

function stepsBetween(before: Schema, after: Schema, online: boolean): readonly Step[] {
  const changes = diffSchemas(before, after).changes.flatMap((change) => (isSqlChange(change) ? [] : [change]));
  return dialect.plan(buildTransition(new SchemaDraft(before), changes), { online }).steps;
}

async function observe(db: TestDatabase) {
  const [row] =
    await db.query(`SELECT pg_relation_filenode('item') AS file, pg_stat_get_xact_numscans('item'::regclass) AS scans,
    ARRAY(SELECT mode FROM pg_locks WHERE relation = 'item'::regclass AND pid = pg_backend_pid()) AS locks`);
  return { file: row?.file, scans: row?.scans, locks: String(row?.locks) };
}

/** Runs the steps as the runner would, and gives what the server did for each that can be watched. */
async function measure(db: TestDatabase, steps: readonly Step[]): Promise<[Step, Cost][]> {
  const measured: [Step, Cost][] = [];
  await db.run('BEGIN');
  for (const step of steps) {
    if (step.sql.includes('CONCURRENTLY')) {
      for (const sql of ['COMMIT', step.sql, 'BEGIN']) await db.run(sql);
      continue;
    }
    if (step.standalone) await db.run('COMMIT; BEGIN');
    const before = await observe(db);
    await db.run(step.sql);
    const { file, scans, locks } = await observe(db);
    const work = file !== before.file ? 'rewrite' : scans !== before.scans ? 'scan' : 'instant';
    const writes = /\b(Share|ShareRowExclusive|Exclusive)Lock/.test(locks) ? 'writes' : 'nothing';
    measured.push([step, { work, blocks: locks.includes('AccessExclusive') ? 'readsAndWrites' : writes }]);
    if (step.standalone) await db.run('COMMIT; BEGIN');
  }
  await db.run('COMMIT');
  return measured;
}

onPostgres('the cost of a step is what PostgreSQL does', () => {
  test.each(cases)('%s', async (_, oldProtos, newProtos, offline, online) => {
    const [before, after] = [schemaOf(oldProtos), schemaOf(newProtos)];
    const db = await postgres.createDatabase();
    for (const [isOnline, expected] of [
      [false, offline],
      [true, online],
    ] as const) {
      await db.run('DROP SCHEMA public CASCADE; CREATE SCHEMA public');
      for (const { sql } of stepsBetween(emptySchema, before, false)) await db.run(sql);
      const hasA = before.tables.some(({ columns }) => columns.some(({ name }) => name === 'A'));
      await db.run(`INSERT INTO item (k${hasA ? ', a' : ''}) VALUES (1${hasA ? ", '1'" : ''})`);

      const measured = await measure(db, stepsBetween(before, after, isOnline));
      for (const [{ sql, cost }, actual] of measured)
        expect(cost?.work ? cost : { ...actual, work: 'instant' }, sql).toEqual(actual);
      const blocking = measured.filter(([, { blocks }]) => blocks !== 'nothing').map(([, { work }]) => work);
      expect(['rewrite', 'scan'].find((work) => blocking.some((done) => done === work)) ?? 'instant').toBe(expected);
      expect(blocking.filter((work) => work === 'rewrite').length).toBeLessThan(2);
    }
  });

  test('a replaced unique key stands until its successor does', () => {
    const keyOn = (columns: string) =>
      schemaOf(itemWith(`unique_constraints: { name: "UK", column_list: ${columns} }`, a()));
    expect(stepsBetween(keyOn('["a"]'), keyOn('["a", "k"]'), true).map(({ sql }) => sql)).toEqual([
      expect.stringMatching(/^ALTER INDEX "uk" RENAME TO "hope_db_old/),
      'CREATE UNIQUE INDEX CONCURRENTLY "uk" ON "item" ("a", "k")',
      'ALTER TABLE "item" ADD CONSTRAINT "uk" UNIQUE USING INDEX "uk"',
      expect.stringMatching(/^ALTER TABLE "item" DROP CONSTRAINT "hope_db_old/),
    ]);
  });
});
