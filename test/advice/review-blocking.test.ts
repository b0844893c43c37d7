import { execFile, spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { mariadb as mariadbDialect } from '../../dialects/mysql/index.js';
import { isAtLeast } from '../../dialects/mysql/server.js';
import type { Finding } from '../../src/review/report.js';
import { branchFrom, commit, git, item, itemWith, record, reportOf, rulesIn, shelf } from '../review/support.js';
import { describeEngines, type Engine, mariadb, mysqlFamily, type TestDatabase } from '../support/engines.js';
import type { Project } from '../support/project.js';
import { dbField, entity, field } from '../support/proto.js';
import { slowTest } from '../support/slow.js';

const count = (type: string, options = 'nullable: false'): string => field(`${type} count = 1`, options);
const [small, large] = [count('int32'), count('int64')];
const quietHour = 'a quiet hour';

async function blockingIn(project: Project, dialect?: string): Promise<Finding[]> {
  return (await reportOf(project, dialect)).findings.filter(({ rule }) => rule.startsWith('blocks-'));
}

async function changed(before: string[], after: string[], config: object): Promise<Project> {
  const project = await branchFrom(before, config);
  await record(project, 'change', after);
  return project;
}

describe('a change of type on PostgreSQL', () => {
  const config = { dialect: 'postgres' };

  test('blocks nothing, and its SQL is the plain statement with a line on large tables', async () => {
    const { verdict, findings, sql } = await reportOf(await changed([item(small)], [item(large)], config));
    expect(verdict).toBe('safe');
    expect(findings).toMatchObject([
      { rule: 'online-retype', message: 'ITEM, if it has 16 MB or more; a smaller table is locked briefly instead' },
      { rule: 'brief-lock' },
    ]);
    expect(sql?.script).toMatch(
      /-- If the table has 16 MB or more, .*\nALTER TABLE "item"\s+ALTER COLUMN "count" TYPE/,
    );
    expect(sql?.script).not.toContain('hope_db_shadow');
  });

  test('blocks under a high "largeTable", until that is lowered', async () => {
    const project = await changed([item(small)], [item(large)], { ...config, largeTable: 5000 });
    expect(await blockingIn(project)).toMatchObject([
      { message: expect.stringContaining('less than 5000 MB'), advice: expect.stringContaining('to 100 or less') },
    ]);
    project.write('hope-db.config.json', JSON.stringify({ ...config, largeTable: 100 }));
    expect(await blockingIn(project)).toEqual([]);
  });

  const keyless = (...fields: string[]): string => itemWith('wires: [NONE]', ...fields);
  const note = (options = ''): string => field('string note = 2', options);
  test.each([
    ['it has no primary key', 'a primary key first', keyless(small), keyless(large), item(small), item(large)],
    [
      'the same changeset moves a column',
      'a changelog file of its own',
      item(small, note()),
      item(large, note('table: "MORE"')),
      item(large, note()),
      item(large, note('table: "MORE"')),
    ],
  ])('blocks because %s', async (because, advice, before, after, first, second) => {
    const project = await changed([before], [after], config);
    expect((await blockingIn(project))[0]).toMatchObject({
      message: expect.stringContaining(`because ${because}`),
      advice: expect.stringContaining(advice),
    });
    rmSync(join(project.cwd, project.changelog().at(-1) ?? ''));
    await record(project, 'first', [first]);
    await record(project, 'second', [second]);
    const report = await reportOf(project);
    expect(rulesIn(report)).toContain('online-retype');
    expect(JSON.stringify(report.findings)).not.toContain('because');
  });

  test('blocks on a distributed table', async () => {
    const tenanted = (column: string): string[] => [itemWith('wires: [IDENTIFIABLE, TENANTABLE]', column)];
    const project = await changed(tenanted(small), tenanted(large), { ...config, distribute: true });
    expect(await blockingIn(project)).toMatchObject([
      { message: expect.stringContaining('because it is distributed'), advice: expect.stringContaining(quietHour) },
    ]);
  });
});

test('on SQLite, a change of type holds up the writes to every table', async () => {
  const project = await changed([item(count('string'))], [item(large)], { dialect: 'sqlite' });
  expect(await blockingIn(project)).toMatchObject([{ consequence: expect.stringContaining('every table') }]);
});

const ways = { tool: 'pt-online-schema-change', column: 'Add a nullable column', upgrade: '11.2' };
const keyed = (type: string): string[] => [
  itemWith('wires: [NONE]', field(`${type} id = 1`, 'id: true generated_value: { strategy: IDENTITY }')),
  entity('Line', 'wires: [IDENTIFIABLE]', field('Item item = 1')),
];
const line = entity('Line', 'wires: [IDENTIFIABLE]', field('Item item = 1'));
const cascading = (column: string): string[] => [
  item(column, dbField('Shelf shelf = 2', 'on_delete: CASCADE')),
  shelf(),
];
const cases: [name: string, before: string[], after: string[], offered: (keyof typeof ways)[]][] = [
  ['a wider column', [item(small)], [item(large)], ['tool', 'column', 'upgrade']],
  ['a narrower column', [item(large)], [item(small)], ['column', 'upgrade']],
  ['a column of a table that is referred to', [item(small), line], [item(large), line], ['column', 'upgrade']],
  ['a column beside a cascading key', cascading(small), cascading(large), ['tool', 'column']],
  ['a key that is referred to', keyed('int32'), keyed('int64'), ['tool', 'upgrade']],
];

test.each(cases)('the ways around the copy for %s', async (_, before, after, offered) => {
  const project = await changed(before, after, {});
  for (const dialect of ['mariadb', 'mysql']) {
    const advice = (await blockingIn(project, dialect)).find(({ table }) => table?.name === 'ITEM')?.advice ?? '';
    const found = Object.entries(ways).filter(([, words]) => advice.toLowerCase().includes(words.toLowerCase()));
    expect(found.map(([way]) => way)).toEqual(offered.filter((way) => way !== 'upgrade' || dialect === 'mariadb'));
    // Markdown cuts a longer line.
    expect(advice.length).toBeLessThanOrEqual(400);
  }
});

async function deployed(engine: Engine, before: string[], after: string[]) {
  const db = await engine.createDatabase();
  const project = await branchFrom(before, { url: db.url });
  await project.ok('migrate');
  await db.run(
    before.join().includes('count') ? 'INSERT INTO ITEM (COUNT) VALUES (7)' : 'INSERT INTO ITEM () VALUES ()',
  );
  await record(project, 'change', after);
  return { db, project };
}

async function runScript(
  project: Project,
  db: TestDatabase,
  copy: (table: string, clauses: string) => Promise<unknown>,
) {
  for (const sql of mariadbDialect.splitStatements((await project.ok('migrate', '--dry-run')).stdout)) {
    const [, table, clauses] = /^ALTER TABLE `(\w+)`\s+(MODIFY .*)/ms.exec(sql) ?? [];
    await (table && clauses ? copy(table, clauses) : db.run(sql));
  }
}

const hasTool = spawnSync(ways.tool, ['--version']).status === 0;

describeEngines(
  'following the advice on a copy',
  (engine) => {
    for (const [name, before, after] of cases.filter(([, , , offered]) => offered.includes('tool'))) {
      (hasTool ? slowTest : test.skip)(`${ways.tool} changes ${name}`, async () => {
        const { db, project } = await deployed(engine, before, after);
        const rows = await db.query('SELECT COUNT(*) AS n, SUM(ID) AS ids FROM ITEM');
        const { hostname, port, username, password } = new URL(db.url);
        const copied: string[] = [];
        await runScript(project, db, (table, clauses) => {
          copied.push(table);
          const source = `h=${hostname},P=${port},u=${username},p=${password},D=${db.name},t=${table}`;
          // The last two keep it from looking for replicas, and from calling its maker.
          const flags = ['--execute', '--recursion-method=none', '--no-version-check'];
          return promisify(execFile)(ways.tool, ['--alter', clauses, ...flags, source]);
        });
        expect(copied).toContain('ITEM');
        expect(await db.query('SELECT COUNT(*) AS n, SUM(ID) AS ids FROM ITEM')).toEqual(rows);
        expect((await project.ok('migrate', '--dry-run')).stdout).not.toContain('ALTER TABLE');
        await project.ok('drift');
        await project.ok('rollback', '--allow-destructive');
        await project.ok('drift');
      });
    }

    test.each([
      ['make it required with --fill', 'nullable: false'],
      ['copy the older values in batches', ''],
    ])('a new column takes over, and no step makes writers wait: %s', async (advice, required) => {
      const [small, large] = [count('int32', required), count('int64', required)];
      const { db, project } = await deployed(engine, [item(small)], [item(large)]);
      expect((await blockingIn(project))[0]?.advice).toContain(advice);
      rmSync(join(project.cwd, project.changelog().at(-1) ?? ''));
      async function release(fields: string[], ...flags: string[]): Promise<void> {
        project.declare(item(...fields));
        await project.ok('diff', '--write', 'step', '--allow-destructive', ...flags);
        const locks = await blockingIn(project);
        expect(locks, JSON.stringify(locks)).toEqual([]);
        await project.ok('migrate');
        commit(project.cwd);
        git(project.cwd, 'branch', '-f', 'main');
      }
      const total = (options = ''): string => field('int64 total = 2', options);
      await release([small, total()]);
      await db.run('INSERT INTO ITEM (COUNT, TOTAL) VALUES (8, 8)');
      if (required) await release([small, total(required)], '--fill', 'ITEM.TOTAL={count}');
      else await db.run('UPDATE ITEM SET TOTAL = COUNT WHERE TOTAL IS NULL ORDER BY ID LIMIT 1000');
      await release([total(required)]);
      const rows = await db.query('SELECT TOTAL AS total FROM ITEM ORDER BY ID');
      expect(rows.map((row) => Number(row.total))).toEqual([7, 8]);
    });
  },
  mysqlFamily,
);

describe.skipIf(!mariadb.available)('MariaDB copies without a lock from 11.2, where review says so', () => {
  test.each(cases)('%s', async (_, before, after, offered) => {
    const { db, project } = await deployed(mariadb, before, after);
    const [server] = await db.query('SELECT VERSION() AS version');
    const script = runScript(project, db, (table, clauses) => db.run(`ALTER TABLE ${table} ${clauses}, LOCK=NONE`));
    if (offered.includes('upgrade') && isAtLeast(String(server?.version), '11.2')) await script;
    else await expect(script).rejects.toThrow('LOCK=NONE is not supported');
  });
});
