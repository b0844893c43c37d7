import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { branchFrom, record, reportOf, rulesIn } from '../review/support.js';
import { entity, field } from '../support/proto.js';
import { add, broken, change, mended, remove } from './edits.js';
import { item } from './protos-support.js';
import { advised, follow } from './support.js';

const review = ['review', '--base', 'main', '--dialect', 'postgres'];
const a = field('string a = 1');
const named = (name: string, options = ''): string => entity(name, `wires: [IDENTIFIABLE] ${options}`, a);

test.each([
  ['set name: "A" in its column option', item(field('string b = 1', add('name: "A"')))],
  ['set name: "ITEM" in its table option', named('Thing', add('name: "ITEM"'))],
])('a rename needs no DDL: %s', async (hint, after) => {
  const project = await branchFrom([item(a)]);
  await project.ok('migrate', '--url', 'sqlite:app.db');
  project.declare(broken(after));
  await project.ok('diff', '--write', 'rename', ...(hint.includes('table') ? ['--rename', 'ITEM=THING'] : []));
  expect(await advised(project, review, hint)).not.toContain('First deploy code');

  rmSync(join(project.cwd, project.changelog().at(-1) ?? ''));
  project.declare(mended(after));
  await project.ok('diff', '--write', 'rename');
  expect(rulesIn(await reportOf(project, 'postgres'))).not.toContain('breaks-running-code');
  expect((await project.ok('migrate', '--url', 'sqlite:app.db', '--dry-run')).stdout).not.toMatch(/ALTER|RENAME|DROP/);
});

test.each<[hint: string, rule: string, after: string, flags?: string]>([
  ['write it again with --rename', 'data-loss', item(field('string b = 2')), '--rename ITEM.A=B'],
  [
    'with --no-rename and --allow-destructive',
    'guessed-rename',
    item(field('string b = 1')),
    '--no-rename ITEM.A --allow-destructive',
  ],
  [
    'Give the column a default',
    'breaks-running-code',
    item(a, field('int32 b = 2', `nullable: false ${add('default_value: "0"')}`)),
  ],
  [
    'Or give the column a default',
    'may-fail',
    item(a, field('int32 b = 2', `nullable: false ${add('default_value: "0"')}`)),
  ],
  ['Leave the column in its table', 'breaks-running-code', item(field('string a = 1', remove('table: "MORE"')))],
  ['Leave the table in its schema', 'breaks-running-code', named('Item', remove('schema: "other"'))],
  [
    'Let the columns of the new table be nullable at first',
    'breaks-running-code',
    item(a, field('int32 b = 2', `table: "MORE" default_value: "0" nullable: ${change('false', 'true')}`)),
  ],
])('%s', async (hint, rule, after, flags) => {
  const project = await branchFrom([item(a)]);
  await record(project, 'change', [broken(after)]);
  await advised(project, review, hint);
  rmSync(join(project.cwd, project.changelog().at(-1) ?? ''));
  project.declare(mended(after));
  await project.ok('diff', '--write', 'change', ...(flags?.split(' ') ?? []));
  expect(rulesIn(await reportOf(project, 'postgres'))).not.toContain(rule);
});

test.each([
  ['Run "hope-db diff --write NAME" and commit', item(a, field('string b = 2'))],
  ['run "hope-db diff --write NAME --allow-destructive" and commit', item()],
])('%s', async (hint, after) => {
  const project = await branchFrom([item(a)]);
  project.declare(after);
  await follow(project, await advised(project, review, hint));
  expect(rulesIn(await reportOf(project, 'postgres'))).not.toContain('changelog-behind');
});

test('online changes are turned on', async () => {
  const project = await branchFrom([item(a)], { online: false });
  await record(project, 'index', [named('Item', 'indexes: { column_list: "a" }')]);
  await advised(project, review, 'with "online": true in the config');
  project.write('hope-db.config.json', '{ "online": true }');
  expect(rulesIn(await reportOf(project, 'postgres'))).not.toContain('blocks-writes');
});
