import { expect, test } from 'vitest';
import { advised, edit } from '../advice/support.js';
import { release } from '../migrate/support.js';
import { commit, git, reportOf, rulesIn } from '../review/support.js';
import { sqlite } from '../support/engines.js';
import type { Project } from '../support/project.js';
import { field } from '../support/proto.js';
import { copyOf, expectSettled, item, json, label, longHistory, note, size, squashedCopy, stemsOf } from './history.js';

/** Brings the newest file of a branch into a project. */
function merge(branch: Project, project: Project, name = stemsOf(branch).at(-1)): void {
  project.write(`migrations/${name}.yaml`, branch.read(branch.changelog().at(-1) ?? ''));
}

async function onFeatureBranch(): Promise<Project> {
  const project = await longHistory();
  git(project.cwd, 'init', '-qb', 'main');
  commit(project.cwd);
  git(project.cwd, 'switch', '-qc', 'feature');
  return project;
}

test('--to leaves later files as they are', async () => {
  const old = await longHistory();
  const [first = '', second = '', third] = stemsOf(old);
  const project = await squashedCopy(old, '--to', second);
  expect(stemsOf(project)).toEqual([`${first}_squashed_2`, third]);
  await project.ok('check');
  await advised(project, ['squash', '--to', first], `pass --to ${first}_squashed_2`);
  await advised(project, ['squash', '--to', second], 'fewer than two files');
  await advised(project, ['squash', '--to', 'nowhere'], 'no changeset or file "nowhere"');
});

test('a file that still waits for its SQL stays', async () => {
  const project = await longHistory();
  await project.ok('diff', '--write', 'later', '--empty');
  const [first, , , waiting] = stemsOf(project);
  await project.ok('squash');
  expect(stemsOf(project)).toEqual([`${first}_squashed_3`, waiting]);
  await project.ok('check');
});

test('a changelog that does not replay, or has misread SQL, is left alone', async () => {
  const project = await longHistory('DELETE FROM ITEM');
  const files = project.changelog();
  const broken = copyOf(project);
  edit(broken, files[2] ?? '', 'oldColumnName: TITLE', 'oldColumnName: NONE');
  await advised(broken, ['squash'], 'does not fit the changes before it');
  edit(
    project,
    files[1] ?? '',
    /- sql: DELETE FROM ITEM/,
    '- sql: >\n            DELETE FROM ITEM -- old\n            WHERE ID = 1',
  );
  await advised(project, ['squash'], 'comment');
  expect([project.changelog(), broken.changelog()]).toEqual([files, files]);
});

test('an old file that comes back is named', async () => {
  const old = await longHistory();
  const project = await squashedCopy(old);
  merge(old, project);
  await advised(project, ['check'], `delete ${old.changelog().at(-1)}`);
});

test('a branch that was open during the squash merges, though its file sorts among the old ones', async () => {
  const old = await longHistory();
  const [, second = ''] = stemsOf(old);
  const branch = copyOf(old);
  await release(branch, 'size', item(label, note, size));
  edit(branch, branch.changelog().at(-1) ?? '', stemsOf(old)[2] ?? '', second);
  const project = await squashedCopy(old);
  for (const each of [old, project]) merge(branch, each, `${second}_size`);

  const [db, fresh] = [await sqlite.createDatabase(), await sqlite.createDatabase()];
  await old.ok('migrate', '--url', db.url);
  await project.ok('migrate', '--url', fresh.url);
  for (const each of [db, fresh]) await expectSettled(project, each);
  expect((await json(project, 'rollback', '--url', db.url)).rolledBack).toEqual([stemsOf(branch).at(-1)]);
  expect((await json(project, 'migrate', '--url', db.url)).applied).toEqual([stemsOf(branch).at(-1)]);
  await expectSettled(project, db);
});

test('two branches whose parent was squashed still conflict', async () => {
  const old = await longHistory();
  const project = await squashedCopy(old);
  for (const length of [40, 50]) {
    const branch = copyOf(old);
    await release(branch, `to${length}`, item(label, field('string note = 2', `length: ${length}`)));
    merge(branch, project);
  }
  await advised(project, ['check'], 'come from different branches');
});

test('review notes a squash, and reports only what the branch adds', async () => {
  const project = await onFeatureBranch();
  await project.ok('squash');
  const report = await reportOf(project);
  expect([rulesIn(report), report.changes]).toEqual([['changelog-squashed'], []]);

  const edited = copyOf(project);
  edit(edited, edited.changelog()[0] ?? '', 'VARCHAR(30)', 'VARCHAR(31)');
  expect(rulesIn(await reportOf(edited))).toContain('changelog-edited');

  await release(project, 'size', item(label, note, size));
  expect((await reportOf(project)).files).toEqual(project.changelog().slice(1));
  await project.ok('squash');
  expect(rulesIn(await reportOf(project))).toContain('changelog-squashed-early');
});

test('review finds no conflict with a base that has squashed since', async () => {
  const project = await onFeatureBranch();
  git(project.cwd, 'switch', '-q', 'main');
  await project.ok('squash');
  commit(project.cwd);
  git(project.cwd, 'switch', '-q', 'feature');
  await release(project, 'size', item(label, note, size));
  expect(rulesIn(await reportOf(project)).filter((rule) => rule.startsWith('changelog'))).toEqual([]);
});

test('a fill is kept after SQL that may insert rows, and otherwise named as left out', async () => {
  const [seeded, plain] = [await longHistory("INSERT INTO ITEM (TITLE) VALUES ('lamp')"), await longHistory()];
  for (const project of [seeded, plain]) {
    project.declare(item(label, note, field('int32 size = 3', 'nullable: FALSE')));
    await project.ok('diff', '--write', 'size', '--fill', 'ITEM.SIZE=7');
  }
  await advised(plain, ['squash'], /left out a fill of changeset "\w+_size"\s+ITEM.SIZE = 7/);
  expect((await json(seeded, 'squash')).warnings).toEqual([]);
  const db = await sqlite.createDatabase();
  await seeded.ok('migrate', '--url', db.url);
  expect((await db.query('SELECT SIZE FROM ITEM')).map(({ SIZE }) => Number(SIZE))).toEqual([7]);
});
