import { describe, expect, onTestFinished, test } from 'vitest';
import { catalogOf } from '../support/catalog.js';
import { citus } from '../support/citus.js';
import { describeEngines, type Engine, postgres, skipWithoutIcu, type TestDatabase } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { entity } from '../support/proto.js';
import { isQuick } from '../support/quick.js';
import { type Cells, insertRows, qualify, readRows, sorted, type Tables } from '../support/rows.js';
import { everyTableLarge, leftovers, watchRewrites } from '../support/shadows.js';
import { isUnfriendly } from '../support/unfriendly.js';
import type { Case } from './case.js';
import { irreversibleOnCitus, notForCitus, refusedOnCitus } from './citus-limits.js';
import { isUndistributable, onTenantTables, reusingDatabases, undistributable } from './on-citus.js';
import type { Question } from './questions.js';

/** In any text of a case, this stands for a schema that no other test uses. */
export const ownSchema = 'own_schema';

export type { Case };

export const item = (...fields: string[]) => [entity('Item', 'wires: [IDENTIFIABLE]', ...fields)];
export const itemWith = (options: string, ...fields: string[]) => [entity('Item', options, ...fields)];
export const destructive = ['--allow-destructive'];

export function runCases(title: string, cases: Case[] | ((engine: Engine) => Case[])): void {
  describeEngines(title, (engine) => {
    const all = typeof cases === 'function' ? cases(engine) : cases;
    for (const each of all.filter((_, position) => !(isUnfriendly || isQuick) || position % 4 === 0)) {
      const lack = [each.skips, each.exceeds].find((it) => it?.on.includes(engine.name));
      const name = lack ? `${each.name} (not without ${lack.feature})` : each.name;
      const refused = lack ? (each.exceeds?.says ?? /dbms/) : each.refused;
      test.skipIf(lack && lack === each.skips)(name, () => runCase(engine, { ...each, refused }));
    }
  });
  if (!citus.available) test.skip(`${title} on Citus (not without HOPE_DB_TEST_CITUS_URL)`);
  else if (!isUnfriendly) describe(`${title} on Citus`, () => runOnCitus(cases));
}

function runOnCitus(cases: Case[] | ((engine: Engine) => Case[])): void {
  const engine = reusingDatabases();
  for (const declared of typeof cases === 'function' ? cases(engine) : cases) {
    const { name, skips, exceeds } = declared;
    const lack = [skips, exceeds].find((it) => it?.on.includes(engine.name));
    const reason = lack ? `not without ${lack.feature}` : notForCitus[name];
    test.skipIf(reason)(reason ? `${name} (${reason})` : name, async ({ annotate }) => {
      const each = { ...onTenantTables(declared), irreversible: irreversibleOnCitus[name] };
      const refusal = (await isUndistributable(each)) ? undistributable : refusedOnCitus[name];
      if (refusal) await annotate(`refused: ${refusal.source}`);
      await (refusal ? runRefusedCase(engine, each, refusal) : runCase(engine, each));
    });
  }
}

/** Some command on the way refuses, and leaves the database as it was. */
async function runRefusedCase(engine: Engine, each: Case, refusal: RegExp): Promise<void> {
  const { db, project, declare, expectRows, localise, catalog } = await stage(engine, each);
  const apply = async (name: string, flags: string[] = []) => {
    const written = await project.cli('diff', '--write', name, ...flags);
    return written.code === 0 ? project.cli('migrate', '--url', db.url) : written;
  };
  let catalogBefore = await catalog();
  declare(each.before, each.settings?.[0]);
  let result = await apply('before');
  if (result.code === 0) {
    for (const [table, rows] of Object.entries(each.seeded ?? each.rows)) await insertRows(db, localise(table), rows);
    catalogBefore = await catalog();
    declare(each.after, each.settings?.[1]);
    result = await apply('after', each.flags);
    await expectRows(each.rows);
  }
  expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(refusal) });
  expect(await catalog()).toEqual(catalogBefore);
}

async function runCase(engine: Engine, each: Case): Promise<void> {
  const { db, project, declare, expectRows, localise, catalog, ask } = await stage(engine, each);
  const url = ['--url', db.url];

  declare(each.before, each.settings?.[0]);
  await project.ok('diff', '--write', 'before');
  await project.ok('migrate', ...url);
  for (const [table, rows] of Object.entries(each.seeded ?? each.rows)) await insertRows(db, localise(table), rows);
  const catalogBefore = await catalog();
  const storageBefore = each.inPlace && (await storageOf(db));

  declare(each.after, each.settings?.[1]);
  if (each.flags?.includes('--allow-destructive')) {
    const unflagged = each.flags.filter((flag) => flag !== '--allow-destructive');
    expect((await project.cli('diff', '--write', 'after', ...unflagged)).code).toBe(1);
  }
  await project.ok('diff', '--write', 'after', ...(each.flags ?? []));
  expect(project.changelog()).toHaveLength(2);

  if (each.refused) {
    for (const way of engine === postgres ? [[], everyTableLarge] : [[]]) {
      const { code, stderr } = await project.cli('migrate', ...url, ...way);
      expect(stderr).toMatch(each.refused);
      expect(code).toBe(1);
      expect(await catalog()).toEqual(catalogBefore);
    }
    await ask('before');
    return expectRows(each.rows);
  }

  const rewritten = engine === postgres ? await watchRewrites(db) : undefined;
  await project.ok('migrate', ...url);
  await expectRows(each.expected ?? each.rows);
  if (each.inPlace) expect(await storageOf(db)).toEqual(storageBefore);
  await each.verify?.(db);
  await ask('after');
  const catalogAfter = await catalog();
  await project.ok('diff', '--exit-code');
  await project.ok('drift', ...url);

  const fresh = await stage(engine, each);
  fresh.declare(each.after, each.settings?.[1]);
  await fresh.project.ok('diff', '--write', 'fresh');
  await fresh.project.ok('migrate', '--url', fresh.db.url);
  expect(catalogAfter).toEqual(await fresh.catalog());

  if (each.irreversible) {
    const { code, stderr } = await project.cli('rollback', ...url, '--allow-destructive');
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringMatching(each.irreversible) });
    return expect(await catalog()).toEqual(catalogAfter);
  }
  await project.ok('rollback', ...url, '--allow-destructive');
  expect(await catalog()).toEqual(catalogBefore);
  await expectRows(each.restored ?? each.rows);
  await ask('before');

  await project.ok('migrate', ...url);
  expect(await catalog()).toEqual(catalogAfter);
  // A new column may rewrite its table too, and has no other way.
  const gainsColumn = catalogAfter.columns.length > catalogBefore.columns.length;
  if (!(await rewritten?.())?.[gainsColumn ? 'retyped' : 'all'].length) return;

  // The same again, back and forth, as if the tables were too large to be rewritten.
  const warnings = [await runOnline(db, project, 'rollback', '--allow-destructive')];
  expect(await catalog()).toEqual(catalogBefore);
  await expectRows(each.restored ?? each.rows);
  await ask('before');

  warnings.push(await runOnline(db, project, 'migrate'));
  expect(await catalog()).toEqual(catalogAfter);
  await expectRows(each.expected ?? each.rows);
  await each.verify?.(db);
  await ask('after');
  await project.ok('drift', ...url);
  expect(warnings.flat().join('\n')).toMatch(each.obstacle ?? /^$/);
}

/** No table may be rewritten for a change of type without a warning. Gives the reasons in those warnings. */
async function runOnline(db: TestDatabase, project: Project, ...command: string[]): Promise<string[]> {
  const rewritten = await watchRewrites(db);
  const { stderr } = await project.ok(...command, '--url', db.url, ...everyTableLarge);
  const warnings = [...stderr.matchAll(/(\w+) is rewritten with reads and writes blocked, because (.*)/g)];
  const named = warnings.map(([, table = '']) => table.toLowerCase());
  expect((await rewritten()).retyped.filter((table) => !named.includes(table.toLowerCase()))).toEqual([]);
  expect(await leftovers(db)).toEqual([]);
  return warnings.map(([, , reason = '']) => reason);
}

async function storageOf(db: TestDatabase) {
  if (db.family !== 'postgres') return [];
  const own = "'public'::regnamespace";
  return db.query(`SELECT relfilenode AS id FROM pg_class WHERE relnamespace = ${own} AND relkind IN ('r', 'i')
    UNION ALL SELECT oid FROM pg_constraint WHERE connamespace = ${own} ORDER BY 1`);
}

async function stage(engine: Engine, { before, after, prepare, asks = [] }: Case) {
  const db = await engine.createDatabase();
  if (prepare) await db.run(prepare).catch(skipWithoutIcu);
  const project: Project = createProject();
  // On MySQL and MariaDB a schema is a database, which every test on the server can see.
  const schema = engine.family === 'mysql' ? `${db.name}_other` : ownSchema;
  if (engine.family === 'mysql') {
    onTestFinished(() => db.run(`SET foreign_key_checks = 0; DROP DATABASE IF EXISTS ${schema}`));
  }
  const localise = (text: string) => text.replaceAll(ownSchema, schema);
  const usesSchema = [...before, ...after].some((text) => text.includes(ownSchema));

  return {
    db,
    project,
    localise,
    catalog: () => catalogOf(db, { anyColumnOrder: true, schema: usesSchema ? schema : '' }),
    async ask(when: keyof Question) {
      const inSql = (text: string) => (db.engine === 'sqlite' ? text.replaceAll(`${ownSchema}.`, '') : localise(text));
      for (const probe of asks.flatMap((question) => question[when] ?? [])) {
        await db.run('BEGIN');
        await probe(db, inSql).finally(() => db.run('ROLLBACK'));
      }
    },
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
