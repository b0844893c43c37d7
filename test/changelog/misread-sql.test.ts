import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseChangelogFile } from '../../src/changelog/parse.js';
import { check } from '../../src/commands/check.js';
import { migrationSource } from '../../src/knex.js';
import { openKnex } from '../export/tools.js';
import { item, release, statesOf, valuesOf } from '../migrate/support.js';
import { branchFrom, reportOf } from '../review/support.js';
import { describeEngines, type Engine, sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';

const path = 'migrations/29990101000000_data.yaml';
const joined = 'YAML joins this line to the SQL comment above it';

/** A file whose changeset has these lines. The first is line 4. */
const fileOf = (...lines: string[]) =>
  `databaseChangeLog:\n  - changeSet:\n      id: data\n${lines.map((line) => line && `      ${line}`).join('\n')}\n`;
const sqlOf = (first: string, ...rest: string[]) =>
  fileOf('changes:', `  - sql: ${first}`, ...rest.map((line) => line && `      ${line}`));
const checksumOf = (text: string) => parseChangelogFile({ name: 'a', path, text }).changeSets[0]?.checksum;

const deletion = ['DELETE FROM ITEM -- old ones', "WHERE TITLE = 'old'"];

async function start(engine: Engine) {
  const [project, db] = [createProject(), await engine.createDatabase()];
  await release(project, 'init', item());
  await project.ok('migrate', '--url', db.url);
  await db.run("INSERT INTO ITEM (TITLE) VALUES ('old'), ('new')");
  const run = (command: string, text: string) => {
    project.write(path, text);
    return project.cli(command, '--url', db.url);
  };
  return { project, db, run, titles: () => valuesOf(db, 'SELECT TITLE FROM ITEM ORDER BY ID') };
}

async function findingsOf(text: string, dialect?: string) {
  const project = createProject();
  await release(project, 'init', item());
  project.write(path, text);
  const { findings } = await check({ cwd: project.cwd, env: {}, dialect });
  return findings.filter(({ place }) => place?.file === path);
}

describeEngines('a comment that YAML joins to the next line', (engine) => {
  const comment = engine.family === 'mysql' ? '#' : '--';
  const lines = deletion.map((line) => line.replace('--', comment));

  test('stops migrate and rollback before any row is lost, and the hint mends it', async () => {
    const { run, titles, db } = await start(engine);
    const refused = await run('migrate', sqlOf('>', ...lines));
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining(`${path}:7:13`) });
    expect(refused.stderr).toContain(joined);
    expect(await titles()).toEqual(['old', 'new']);

    const withRollback = (style: string) =>
      `${sqlOf('|', ...lines)}      rollback: ${style}\n${lines.map((line) => `        ${line}\n`).join('')}`;
    expect(await run('migrate', withRollback('>'))).toMatchObject({ code: 0 });
    expect(await titles()).toEqual(['new']);

    await db.run("INSERT INTO ITEM (TITLE) VALUES ('old')");
    expect(await run('rollback', withRollback('>'))).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(joined),
    });
    expect(await titles()).toEqual(['new', 'old']);
    expect(await run('rollback', withRollback('|'))).toMatchObject({ code: 0 });
    expect(await titles()).toEqual(['new']);
  });
});

test('a changeset that has run with its lines joined stays valid', async () => {
  const { project, db, run } = await start(sqlite);
  const [asRead, folded] = [sqlOf('|', deletion.join(' ')), sqlOf('>', ...deletion)];
  expect(checksumOf(folded)).toBe(checksumOf(asRead));
  expect(await run('migrate', asRead)).toMatchObject({ code: 0 });
  project.write(path, folded);
  await release(project, 'later', item('string note = 2;'));
  await project.ok('migrate', '--url', db.url);
  expect(await statesOf(project, db.url)).toEqual(['applied', 'applied', 'applied']);
});

test('Knex, a dry run and every export refuse it too', async () => {
  const { project, db, titles } = await start(sqlite);
  project.write(path, sqlOf('>', ...deletion));
  const instance = openKnex(db, { migrationSource: migrationSource({ cwd: project.cwd }) });
  await expect(instance.migrate.latest()).rejects.toThrow(joined);
  expect(await titles()).toEqual(['old', 'new']);
  expect((await project.cli('migrate', '--dry-run', '--url', db.url)).stderr).toContain(joined);
  for (const format of ['sql', 'knex', 'kysely', 'liquibase']) {
    const result = await project.cli('export', '--format', format, '--out', 'out', '--dialect', 'sqlite');
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining(joined) });
  }
  expect(existsSync(join(project.cwd, 'out'))).toBe(false);
});

test('an export has neither a misread rollback nor misread SQL for an engine that only Liquibase knows', async () => {
  const project = createProject();
  await release(project, 'init', item());
  const folded = deletion.map((line) => `  ${line}`);
  for (const [out, text] of Object.entries({
    down: fileOf('changes: { sql: SELECT 1 }', 'rollback: >', ...folded),
    up: `${sqlOf('>', ...deletion)}      dbms: oracle\n`,
  })) {
    project.write(path, text);
    expect((await project.ok('export', '--format', 'liquibase', '--out', out)).stderr).toContain(joined);
    expect(project.read(`${out}/29990101000000_data.xml`)).not.toContain('old ones');
  }
});

test('review reports it', async () => {
  const project = await branchFrom([item()]);
  project.write(path, sqlOf('>', ...deletion));
  const { verdict, findings } = await reportOf(project);
  expect(verdict).toBe('broken');
  expect(findings[0]).toMatchObject({ message: expect.stringContaining(joined), place: { file: path, line: 7 } });
});

describe('check', () => {
  test.each<[string, string, string, number]>([
    ['a folded block', 'sqlite', sqlOf('>-', ...deletion), 7],
    ['plain text', 'sqlite', sqlOf('DELETE FROM ITEM -- old ones', 'WHERE ID = 1'), 6],
    ['single quotes', 'sqlite', sqlOf("'DELETE FROM ITEM -- it''s old  ", "WHERE ID = 1'"), 6],
    ['double quotes', 'sqlite', sqlOf('"DELETE FROM \\"ITEM\\" -- \\u706f', 'WHERE ID = 1"'), 6],
    ['an escaped line end', 'sqlite', sqlOf('"DELETE FROM ITEM -- old \\', 'WHERE ID = 1"'), 6],
    [
      'a list of texts',
      'sqlite',
      sqlOf('', 'sql:', '- SELECT 1', '- >', '  -- first', '  -- second', '  SELECT 2'),
      11,
    ],
    ['a rollback', 'sqlite', fileOf('changes: { sql: SELECT 1 }', 'rollback:', '- sql: SELECT 1 --', '    + 1'), 7],
    ['bare dashes on MySQL', 'mysql', sqlOf('>', 'DELETE FROM ITEM --', 'WHERE ID = 1'), 7],
    ["MySQL's versioned comment", 'mysql', sqlOf('>', '/*!50000 DELETE FROM ITEM # old', 'WHERE ID = 1', '', '*/'), 7],
    ['a DO block', 'postgres', sqlOf('>', 'DO $x$ BEGIN', ...deletion, '', '; END $x$'), 8],
    [
      'a quoted body',
      'postgres',
      sqlOf('>', "CREATE FUNCTION f() RETURNS void AS 'SELECT 1 -- a", "+ 1' LANGUAGE sql"),
      7,
    ],
    ['an operator that YAML cuts off', 'postgres', sqlOf("UPDATE ITEM SET A = B #>> '{a}' WHERE ID = 1"), 5],
    [
      'a delimiter that is folded',
      'sqlite',
      sqlOf('', 'endDelimiter: GO', 'sql: >', '  SELECT 1', '  GO', '  SELECT 2'),
      9,
    ],
  ])('finds the line in %s', async (_, dialect, text, line) => {
    expect(await findingsOf(text, dialect)).toMatchObject([{ severity: 'error', place: { line } }]);
  });

  test.each<[string, string, string]>([
    ['a comment on the last line', 'sqlite', sqlOf('>', 'DELETE FROM ITEM', 'WHERE ID = 1 -- old')],
    ['a blank line after the comment', 'sqlite', sqlOf('>', '-- one', '-- two', '', 'SELECT 1')],
    ['a line that is indented further', 'sqlite', sqlOf('>', 'DELETE FROM ITEM -- old', '  WHERE ID = 1')],
    ['a written line end', 'sqlite', sqlOf('"DELETE FROM ITEM -- old\\n', 'WHERE ID = 1"')],
    ['dashes in a string or block comment', 'sqlite', sqlOf('>', "SELECT '--' /* --", '*/', '+ 1')],
    ['two minus signs on MySQL', 'mysql', sqlOf('>', 'SELECT 1--1', '+ 1')],
    ['an operator of PostgreSQL', 'postgres', sqlOf('>', 'SELECT 1 # 2', '+ 1')],
    ['a YAML comment', 'postgres', sqlOf('SELECT 1 #--- why')],
    ['SQL for another engine', 'sqlite', `${sqlOf('>', ...deletion)}      dbms: mysql\n`],
    ['a delimiter of backslashes', 'sqlite', sqlOf('', 'endDelimiter: \\\\', 'sql: |', '  SELECT 1\\\\', '  SELECT 2')],
  ])('accepts %s', async (_, dialect, text) => {
    expect(await findingsOf(text, dialect)).toEqual([]);
  });

  test('with no engine named, only warns of what holds on some', async () => {
    expect(await findingsOf(sqlOf('>', ...deletion))).toMatchObject([{ severity: 'error' }]);
    expect(await findingsOf(sqlOf('>', 'SELECT 1 # 2', '+ 1'))).toMatchObject([
      { severity: 'warning', message: expect.stringMatching(/^on MySQL and MariaDB, /) },
    ]);
  });
});

test.each([
  ['\\nGO', 'GO'],
  ['"\\nGO"', 'GO'],
  ['^GO$', 'GO'],
  ['\\$\\$', '$$'],
])("Liquibase's endDelimiter %s is refused, and either hint works", async (pattern, plain) => {
  const { run, titles } = await start(sqlite);
  const statements = ["DELETE FROM ITEM WHERE TITLE = 'old'", plain, "UPDATE ITEM SET TITLE = 'kept'", plain];
  const file = (key: string) => sqlOf('', key, 'sql: |', ...statements.map((line) => `  ${line}`));
  const written = file(`endDelimiter: ${pattern}`);
  const [found] = await findingsOf(written);
  expect(found).toMatchObject({ severity: 'error', place: { line: 6 } });
  expect(found?.hint).toContain(`write endDelimiter: "${plain}"`);
  expect((await run('migrate', written)).stderr).toContain('is a pattern');
  expect(checksumOf(file('splitStatements: false'))).toBe(checksumOf(written));
  expect(await run('migrate', file(`endDelimiter: "${plain}"`))).toMatchObject({ code: 0 });
  expect(await titles()).toEqual(['kept']);
});
