import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { advised, follow } from '../advice/support.js';
import { item, release } from '../migrate/support.js';
import { branchFrom, reportOf, rulesIn } from '../review/support.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';

const code = field('string code = 2', 'length: 30, nullable: false');

async function start() {
  const project = createProject();
  await release(project, 'init', item());
  project.declare(item(code));
  return project;
}

it.each([
  [['--fill', 'CODE'], 'is not of the form TABLE.COLUMN=SQL'],
  [['--fill', 'ITEM.COD=1'], 'ITEM.CODE'],
  [['--fill', 'ITEM.TITLE=1'], 'names no column that these changes add'],
  [['--fill', 'ITEM.CODE={titel}'], 'reads {titel}'],
  [['--fill', 'ITEM.CODE=1; DELETE FROM ITEM'], 'is not one SQL expression'],
  [['--fill', 'ITEM.CODE=1) OR (2'], 'is not one SQL expression'],
  [['--fill', 'ITEM.CODE=1', '--fill', 'Item.code=2'], 'is given twice'],
  [['--fill', 'ITEM.CODE=(SELECT MAX(TITLE) FROM ITEM WHERE ID < {id})'], 'give the table an alias'],
  [['--fill', 'ITEM.CODE=(SELECT {title} FROM SHELF s, public."item")'], 'give the table an alias'],
  [['--fill', 'ITEM.CODE=1', '--empty'], 'takes no --fill'],
])('refuses %j, and writes nothing', async (flags, message) => {
  const project = await start();
  const { code, stderr } = await project.cli('diff', '--write', 'next', ...flags);
  expect([code > 0, project.changelog().length]).toEqual([true, 1]);
  expect(stderr).toContain(message);
});

it.each([
  '(SELECT MAX(o.TITLE) FROM ITEM o WHERE o.ID < {id})',
  'COALESCE({title}, (SELECT MAX(TITLE) FROM ITEM))',
  '(SELECT s.ITEM FROM SHELF s WHERE s.ID = ITEM.ID AND s.LABEL = {title} ORDER BY s.ID, ITEM LIMIT 1)',
])('takes %s, where nothing hides the row', async (sql) => {
  const project = await start();
  expect((await project.ok('diff', '--fill', `ITEM.CODE=${sql}`)).stdout).toContain('fill ITEM.CODE');
});

it('refuses a fill that reads another, which then takes two files', async () => {
  const project = await start();
  const required = (...fields: string[]) =>
    entity('Item', 'wires: [IDENTIFIABLE]', field('string title = 1', 'length: 20, nullable: false'), ...fields);
  const [title, copy] = [
    ['--fill', "ITEM.TITLE='none'"],
    ['--fill', 'ITEM.CODE={title}'],
  ];
  project.declare(required(code));
  await advised(project, ['diff', '--write', 'both', ...title, ...copy], 'only makes ITEM.TITLE required');
  project.declare(required());
  await project.ok('diff', '--write', 'title', ...title);
  project.declare(required(code));
  await project.ok('diff', '--write', 'code', ...copy);
  expect(project.changelog()).toHaveLength(3);
});

it('finds a conflict with a branch that renames what a fill reads', async () => {
  const project = await start();
  await project.ok('diff', '--write', 'ours', '--fill', 'ITEM.CODE={title}');
  const [, path = ''] = project.changelog();
  const ours = project.read(path);
  rmSync(join(project.cwd, path));
  await release(project, 'theirs', item().replace('string title', 'string heading'));
  project.write(path, ours);
  expect((await project.cli('check')).stderr).toContain('conflict over column ITEM.TITLE');
});

it('is in the Liquibase export for the engines that have no dialect', async () => {
  const project = await start();
  await project.ok('diff', '--write', 'next', '--fill', 'ITEM.CODE=UPPER({title})');
  await project.ok('export', '--format', 'liquibase', '--out', 'out');
  const names = readdirSync(join(project.cwd, 'out'), { recursive: true, encoding: 'utf8' });
  const xml = project.read(`out/${names.find((name) => name.endsWith('_next.xml'))}`);
  const oracle = xml.split('<changeSet').find((changeSet) => /dbms="[^"]*oracle/.test(changeSet));
  expect(oracle).toMatch(/<addColumn.*UPDATE \S+ SET \S+ = \(UPPER.*<addNotNullConstraint/s);
});

it('shows review the fill, which is the answer to a new tenant column', async () => {
  const project = await branchFrom([item()]);
  project.declare(item().replace('IDENTIFIABLE', 'IDENTIFIABLE, TENANTABLE'));
  await project.ok('diff', '--write', 'tenants', '--fill', 'ITEM.TENANT_ID=7');
  const report = await reportOf(project, 'postgres');
  expect(report.findings.find(({ rule }) => rule === 'tenancy-added')).toMatchObject({ level: 'warning' });
  expect(rulesIn(report)).not.toContain('no-rollback');
  expect(JSON.stringify(report)).toContain('fill ITEM.TENANT_ID with 7');
});

it('repeats the flags that it was given in the command that records the changes', async () => {
  const project = await start();
  await follow(project, (await project.ok('diff', '--fill', 'ITEM.CODE=LOWER({title})')).stderr);
  expect(project.read(project.changelog()[1] ?? '')).toContain('LOWER({TITLE})');
});

it('does not export a file from --empty before it has SQL', async () => {
  const project = await start();
  await project.ok('diff', '--write', 'later', '--empty');
  const { stderr } = await project.ok('export', '--format', 'sql', '--dialect', 'sqlite', '--out', 'out');
  expect(stderr).toContain('is not exported yet');
  expect(readdirSync(join(project.cwd, 'out')).filter((name) => name.includes('later'))).toEqual([]);
});
