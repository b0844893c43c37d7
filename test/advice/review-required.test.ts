import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { connect, type Definition } from '../../src/runtime/index.js';
import { branchFrom, commit, git, item, itemWith, record, reportOf, rulesIn, shelf } from '../review/support.js';
import { postgres, sqlite } from '../support/engines.js';
import type { Project } from '../support/project.js';
import { field } from '../support/proto.js';
import { withItems } from './stage.js';
import { advised, edit } from './support.js';

const a = field('int32 a = 1');
const b = (options = ''): string => field('int32 b = 2', options);
const required = 'nullable: false';
const defined = (sql: string): string => b(`column_definition: "${sql}"`);
const tenanted = (...fields: string[]): string => itemWith('wires: [IDENTIFIABLE, TENANTABLE]', a, ...fields);

const words = { correct: 'correct such rows', fill: '--fill', default: 'a default', nullable: 'nullable at first' };
type Way = keyof typeof words;

async function waysIn(project: Project, rule: string, about: RegExp): Promise<string[]> {
  const { findings } = await reportOf(project);
  const advice = findings.find((it) => it.rule === rule && about.test(it.message))?.advice;
  expect(advice, JSON.stringify(findings)).toBeDefined();
  return Object.entries(words).flatMap(([way, text]) => (advice?.toLowerCase().includes(text) ? way : []));
}

interface Case {
  readonly name: string;
  readonly column?: string;
  readonly before: string;
  readonly after: string;
  readonly config?: object;
  /** Each way that review must offer, and no other, with the declaration that it ends in if that is not `after`. */
  readonly ways: Partial<Record<Way, string | true>>;
}

const withDefault = item(a, b(`${required} default_value: "1"`));
const cases: Case[] = [
  {
    name: 'a column becomes required',
    before: item(a, b()),
    after: item(a, b(required)),
    ways: { correct: true, fill: true, default: withDefault },
  },
  { name: 'a column is new', before: item(a), after: item(a, b(required)), ways: { fill: true, default: withDefault } },
  {
    name: 'a unique column becomes required',
    before: item(a, b('unique: true')),
    after: item(a, b(`unique: true ${required}`)),
    ways: { correct: true, fill: true },
  },
  {
    name: 'a reference is new',
    column: 'SHELF_ID',
    before: item(a),
    after: item(a, field('Shelf shelf = 2', required)),
    ways: { fill: true },
  },
  {
    name: 'a definition gains NOT NULL',
    before: item(a, defined('integer')),
    after: item(a, defined('integer NOT NULL')),
    ways: { correct: true },
  },
  {
    name: 'a column with a definition is new',
    before: item(a),
    after: item(a, defined('integer NOT NULL')),
    ways: { nullable: item(a, defined('integer')) },
  },
  {
    name: '"distribute" makes the tenant required',
    column: 'TENANT_ID',
    before: tenanted(),
    after: tenanted(),
    config: { distribute: true },
    ways: { correct: true, fill: true },
  },
];

describe.each(cases)('when $name', ({ column = 'B', before, after, config, ways }) => {
  test.each(Object.entries(ways))('the rows get through by: %s', async (way, declaration) => {
    const db = await sqlite.createDatabase();
    const project = await branchFrom([before, shelf()], { url: db.url });
    await project.ok('migrate');
    await db.run('INSERT INTO SHELF (ID) VALUES (1), (2); INSERT INTO ITEM (A) VALUES (1), (2)');
    if (before === after) await db.run(`UPDATE ITEM SET ${column} = NULL`);
    project.write('hope-db.config.json', JSON.stringify({ url: db.url, ...config }));
    await record(project, 'change', [after, shelf()]);
    expect(await waysIn(project, 'may-fail', /NULL|no tenant/)).toEqual(Object.keys(ways));
    await advised(project, ['migrate'], 'Stopped');

    if (way === 'correct') await db.run(`UPDATE ITEM SET ${column} = A`);
    else {
      rmSync(join(project.cwd, project.changelog().at(-1) ?? ''));
      if (declaration !== true) project.declare(declaration, shelf());
      await project.ok('diff', '--write', 'change', ...(way === 'fill' ? ['--fill', `ITEM.${column}={a}`] : []));
    }
    await project.ok('migrate');
    const values = { default: [1, 1], nullable: [null, null] }[way] ?? [1, 2];
    expect(await db.query(`SELECT A, ${column} AS value FROM ITEM ORDER BY ID`)).toEqual(
      values.map((value, at) => ({ A: at + 1, value })),
    );
  });
});

test('for the running app, a new unique column is nullable at first, and gets no default', async () => {
  const project = await branchFrom([item(a)], { dialect: 'sqlite' });
  await record(project, 'change', [item(a, b(`unique: true ${required}`))]);
  expect(await waysIn(project, 'breaks-running-code', /is new/)).toEqual(['nullable']);
  rmSync(join(project.cwd, project.changelog().at(-1) ?? ''));
  await record(project, 'change', [item(a, b('unique: true'))]);
  expect(rulesIn(await reportOf(project))).not.toContain('breaks-running-code');
});

test('a unique column in a file with SQL is made nullable, and required in a later file', async () => {
  const stage = await withItems(sqlite, item(field('string title = 1')));
  const withB = (options: string): string => item(field('string title = 1'), b(`unique: true ${options}`));
  await stage.release('b', withB(required));
  edit(stage.project, stage.newest(), /^( +)changes:\n/m, '$1changes:\n$1  - sql: UPDATE ITEM SET TITLE = TITLE\n');
  const printed = await stage.advised('migrate', 'make it nullable in both instead, and required in a later file');
  edit(stage.project, stage.newest(), 'nullable: false', 'nullable: true');
  stage.project.declare(withB(''));
  await stage.follow(printed);
  stage.project.declare(withB(required));
  await stage.project.ok('diff', '--write', 'required', '--fill', 'ITEM.B={id}');
  await stage.ok('migrate');
  await stage.expectWell();
  expect(await stage.values('SELECT B FROM ITEM ORDER BY ID')).toEqual(['1', '2']);
});

test.runIf(postgres.available)('the app is stopped while "distribute" is switched, and gets a new client', async () => {
  const raw = await postgres.createDatabase();
  const config = { url: raw.url, out: 'client' };
  const project = await branchFrom([tenanted(b('table: "MORE"'))], config);
  await project.ok('migrate');
  let runs = 0;
  async function runApp(): Promise<void> {
    await project.ok('generate');
    // A module is loaded once for each path.
    const path = `loaded/${++runs}.ts`;
    project.write(path, project.read('client/definition.ts'));
    const { definition }: { definition: Definition } = await import(join(project.cwd, path));
    const db = await connect(definition, raw.url);
    try {
      const items = db.as({ tenant: 7n }).item;
      await items.create({ a: runs, b: runs });
      await items.upsert({ id: 1n, a: 1, b: runs * 10 });
      const all = await items.find({ orderBy: { id: 'asc' } });
      expect(all).toMatchObject([{ a: 1, b: runs * 10 }, ...[2, 3].slice(0, runs - 1).map((n) => ({ a: n, b: n }))]);
    } finally {
      await db.close();
    }
  }
  await runApp();

  for (const isOn of [true, false]) {
    project.write('hope-db.config.json', JSON.stringify({ ...config, distribute: isOn }));
    await project.ok('diff', '--write', 'switch', '--allow-destructive');
    const printed = await advised(project, ['review', '--base', 'main'], 'a client that was generated with the new');
    expect(printed).not.toMatch(/a default|nullable at first/);
    await project.ok('migrate');
    await runApp();
    commit(project.cwd);
    git(project.cwd, 'branch', '-f', 'main');
  }
});
