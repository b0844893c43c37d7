import { expect, onTestFinished, test } from 'vitest';
import { catalogOf } from '../support/catalog.js';
import { describeEngines, type Engine, type TestDatabase } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { entity } from '../support/proto.js';
import { type Cells, insertRows, qualify, readRows, sorted } from '../support/rows.js';
import { isUnfriendly } from '../support/unfriendly.js';

/** Rows by table or view. Only the columns that they name are compared. */
export type Tables = Record<string, Cells[]>;

/** In any text of a case, this stands for a schema that no other test uses. */
export const ownSchema = 'own_schema';

export interface Case {
  name: string;
  before: string[];
  after: string[];
  /** hope-db.config.json before and after. */
  settings?: [object, object];
  /** For `diff --write`. */
  flags?: string[];
  rows: Tables;
  /** The rows after the migration, where they differ. */
  expected?: Tables;
  /** The rows after the rollback, where the migration discarded or filled in some values. */
  restored?: Tables;
  /** `migrate` must stop with this message, having changed nothing. */
  refused?: RegExp;
  /** Further checks of the migrated database. They must leave its rows as they were. */
  verify?(db: TestDatabase): Promise<void>;
}

export const item = (...fields: string[]) => [entity('Item', 'wires: [IDENTIFIABLE]', ...fields)];
export const itemWith = (options: string, ...fields: string[]) => [entity('Item', options, ...fields)];
export const destructive = ['--allow-destructive'];

export function runCases(title: string, cases: Case[]): void {
  describeEngines(title, (engine) => {
    const sample = cases.filter((_, position) => !isUnfriendly || position % 4 === 0);
    for (const each of sample) test(each.name, () => runCase(engine, each));
  });
}

async function runCase(engine: Engine, each: Case): Promise<void> {
  const { db, project, declare, expectRows, localise, catalog } = await stage(engine);
  const url = ['--url', db.url];

  declare(each.before, each.settings?.[0]);
  await project.ok('diff', '--write', 'before');
  await project.ok('migrate', ...url);
  for (const [table, rows] of Object.entries(each.rows)) await insertRows(db, localise(table), rows);
  const catalogBefore = await catalog();

  declare(each.after, each.settings?.[1]);
  if (each.flags?.includes('--allow-destructive')) {
    const unflagged = each.flags.filter((flag) => flag !== '--allow-destructive');
    expect((await project.cli('diff', '--write', 'after', ...unflagged)).code).toBe(1);
  }
  await project.ok('diff', '--write', 'after', ...(each.flags ?? []));
  expect(project.changelog()).toHaveLength(2);

  if (each.refused) {
    const { code, stderr } = await project.cli('migrate', ...url);
    expect(stderr).toMatch(each.refused);
    expect(code).toBe(1);
    expect(await catalog()).toEqual(catalogBefore);
    return expectRows(each.rows);
  }

  await project.ok('migrate', ...url);
  await expectRows(each.expected ?? each.rows);
  await each.verify?.(db);
  const catalogAfter = await catalog();
  await project.ok('diff', '--exit-code');
  await project.ok('drift', ...url);

  const fresh = await stage(engine);
  fresh.declare(each.after, each.settings?.[1]);
  await fresh.project.ok('diff', '--write', 'fresh');
  await fresh.project.ok('migrate', '--url', fresh.db.url);
  expect(catalogAfter).toEqual(await fresh.catalog());

  await project.ok('rollback', ...url, '--allow-destructive');
  expect(await catalog()).toEqual(catalogBefore);
  await expectRows(each.restored ?? each.rows);

  await project.ok('migrate', ...url);
  expect(await catalog()).toEqual(catalogAfter);
}

async function stage(engine: Engine) {
  const db = await engine.createDatabase();
  const project: Project = createProject();
  // On MySQL and MariaDB a schema is a database, which every test on the server can see.
  const schema = engine.family === 'mysql' ? `${db.name}_other` : ownSchema;
  if (engine.family === 'mysql') {
    onTestFinished(() => db.run(`SET foreign_key_checks = 0; DROP DATABASE IF EXISTS ${schema}`));
  }
  const localise = (text: string) => text.replaceAll(ownSchema, schema);

  return {
    db,
    project,
    localise,
    catalog: () => catalogOf(db, { anyColumnOrder: true }),
    declare(declarations: string[], settings: object = {}) {
      project.declare(...declarations.map(localise));
      project.write('hope-db.config.json', JSON.stringify(settings));
    },
    async expectRows(tables: Tables) {
      for (const [table, rows] of Object.entries(tables)) {
        expect(await readRows(db, localise(table), rows), table).toEqual(sorted(rows));
      }
    },
  };
}

/** A `verify` that inserts a row without its key, and expects a key above those in use. */
export function nextKeyExceeds(highest: number, key = 'ID', table = 'ITEM') {
  return async (db: TestDatabase) => {
    await insertRows(db, table, [{ TITLE: 'probe' }]);
    const where = `FROM ${qualify(db, table)} WHERE ${db.quote('TITLE')} = 'probe'`;
    const [row] = await db.query(`SELECT ${db.quote(key)} AS made ${where}`);
    expect(Number(row?.made)).toBeGreaterThan(highest);
    await db.run(`DELETE ${where}`);
  };
}

/** A `verify` that expects the engine to refuse a row. */
export function rejects(table: string, row: Cells) {
  return (db: TestDatabase) =>
    expect(insertRows(db, table, [row])).rejects.toThrow(/unique|duplicate|foreign key|null/i);
}
