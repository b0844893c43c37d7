import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createProject } from '../support/project.js';
import { field } from '../support/proto.js';
import { table, title, writeFiles } from './support.js';

const view = 'CREATE VIEW titles AS\nSELECT title FROM book';

function withFiles(files: Record<string, string>) {
  const project = createProject(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`proto/sql/${name}`, text])),
  );
  project.declare(table('Book', title));
  return project;
}

describe('a bad SQL file', () => {
  test.each([
    ['a.postgres.sql', `${view};\n\n  GRANT SELECT ON titles TO app;`, 'a.postgres.sql:4:3', 'this is a second'],
    ['a.sqlite.sql', '-- Seed\nINSERT INTO book VALUES (1)', 'a.sqlite.sql:2:1', 'one CREATE statement'],
    ['a.sqlite.sql', 'CREATE SEQUENCE s', 'a.sqlite.sql:1:1', 'on sqlite it can create: view, trigger'],
    ['a.postgres.sql', 'CREATE TEMP VIEW v AS SELECT 1', 'a.postgres.sql:1:1', 'one CREATE statement'],
    ['a.mysql.sql', '', 'a.mysql.sql:1:1', 'one CREATE statement'],
    ['a.mysql.sql', 'DELIMITER //\nCREATE PROCEDURE p() BEGIN END //', 'a.mysql.sql:1:1', 'DELIMITER is a command'],
    ['a.postgres.sql', 'CREATE FUNCTION f() RETURNS int\nAS $$ SELECT 1', 'a.postgres.sql:2:4', 'never closed'],
    ['a.postgress.sql', view, 'a.postgress.sql:1:1', 'unknown dialect "postgress"'],
    ['a.oracle.sql', view, 'a.oracle.sql:1:1', 'unknown dialect "oracle"'],
    ['a.postgres.sql', 'CREATE VIEW book AS SELECT 1', 'a.postgres.sql:1:1', 'has the name of a table'],
    ['a.postgres.sql', 'CREATE INDEX i ON book (title)', 'a.postgres.sql:1:1', 'not on the materialized view'],
  ])('%s: %j', async (name, text, place, message) => {
    const { code, stderr } = await withFiles({ [name]: text }).cli('diff');
    expect(code).toBe(1);
    expect(stderr).toContain(`proto/sql/${place}`);
    expect(stderr).toContain(message);
  });

  test('creates what another does', async () => {
    const { stderr } = await withFiles({ 'a.mysql.sql': view, 'b.mariadb.sql': view }).cli('diff');
    expect(stderr).toContain('view titles is also created by proto/sql/a.mysql.sql');
  });
});

test('other files in sql/ are none of ours', async () => {
  const project = withFiles({
    'report.sql': 'SELECT 1',
    '001.up.sql': view,
    'schema.oracle.sql': 'CREATE TABLE t (a int)',
  });
  await project.ok('diff', '--write', 'first');
  expect(project.read(project.changelog()[0] ?? '')).toContain('formatVersion: 1');
});

test('line ends, outer comments and the terminator are no edit', async () => {
  const project = withFiles({ 'views/titles.postgresql.sql': view });
  await project.ok('diff', '--write', 'first');
  expect(project.read(project.changelog()[0] ?? '')).toContain('formatVersion: 2');
  project.write('proto/sql/views/titles.postgresql.sql', `-- All of them.\r\n${view.replace('\n', '\r\n')};\r\n`);
  await project.ok('diff', '--exit-code');
});

test('dropping a sequence is destructive, and renaming its file is not', async () => {
  const project = withFiles({ 'tickets.postgres.sql': 'CREATE SEQUENCE tickets' });
  await project.ok('diff', '--write', 'first');
  writeFiles(project, 'postgres', { tickets: null, numbers: 'CREATE SEQUENCE tickets' });
  expect((await project.ok('diff', '--write', 'moved', '--dialect', 'postgres')).stdout).not.toMatch(
    /(DROP|CREATE) SEQUENCE/,
  );
  writeFiles(project, 'postgres', { numbers: null });
  expect((await project.ok('diff')).stdout).toContain('sequence tickets (numbers.postgres.sql) [destructive]');
  expect((await project.cli('diff', '--write', 'gone')).stderr).toContain('drop sequence tickets');
});

test('check, docs and review know of them', async () => {
  const project = withFiles({ 'tickets.postgres.sql': 'CREATE SEQUENCE tickets' });
  const git = (...args: string[]) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], {
      cwd: project.cwd,
      stdio: 'pipe',
    });
  await project.ok('diff', '--write', 'first');
  git('init', '-b', 'main');
  git('add', '.');
  git('commit', '-m', 'first');
  writeFiles(project, 'postgres', { tickets: null, titles: view });
  const checked = await project.cli('check');
  expect(checked.stdout + checked.stderr).toContain('behind the protos: add view titles (titles.postgres.sql)');
  await project.ok('diff', '--write', 'second', '--allow-destructive');
  const { stdout } = await project.cli('review', '--base', 'main');
  expect(stdout).toContain('view titles (titles.postgres.sql)');
  expect(stdout).toContain('sequence tickets is dropped');
  await project.ok('docs', '--out', 'reference');
  expect(project.read('reference/index.html')).toContain('<code>titles.postgres.sql</code>');
});

test('a branch that writes a view conflicts with one that renames its column', async () => {
  const project = withFiles({});
  await project.ok('diff', '--write', 'first');
  writeFiles(project, 'sqlite', { titles: view });
  await project.ok('diff', '--write', 'a_view');
  const path = project.changelog()[1] ?? '';
  const theirs = project.read(path);
  rmSync(join(project.cwd, path));
  writeFiles(project, 'sqlite', { titles: null });
  project.declare(table('Book', field('string name = 2', 'length: 20')));
  await project.ok('diff', '--write', 'b_rename');
  project.write(path, theirs);
  expect((await project.cli('diff')).stderr).toContain('conflict over column BOOK.TITLE');
});
