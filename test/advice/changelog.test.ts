import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { type Engine, mysql, postgres, sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { dbTable, entity, field, protoFile } from '../support/proto.js';
import { add, broken, brokenProject, change, expectMended, remove } from './edits.js';
import { item } from './protos-support.js';
import { advised, follow } from './support.js';

const file = (changes: string, keys = ''): string =>
  `databaseChangeLog:\n- changeSet:\n    id: one\n    ${keys}\n    changes:\n    - ${changes}\n`;
const table = 'CREATE TABLE t (a INT)';
const sql = (text: string, keys = ''): string => file(`sql: { sql: '${text}' ${keys} }`);

const rows: [hint: string, text: string, engine?: Engine][] = [
  [
    'one starts with "databaseChangeLog:"',
    `${add('databaseChangeLog:\n')}- changeSet: { id: one, changes: [{ sql: ${table} }] }`,
  ],
  [
    'indent it further',
    `databaseChangeLog:\n- changeSet:\n  ${add('  ')}id: one\n  ${add('  ')}changes: [{ sql: ${table} }]`,
  ],
  [
    'start it with "- changeSet:"',
    `databaseChangeLog:\n- ${change('one', `changeSet: { id: one, changes: [{ sql: ${table} }] }`)}`,
  ],
  ['put a value that starts with "!" in quotes', sql(table, `, dbms: ${change('!mysql', '"!mysql"')}`)],
  ['write the value out', file(`sql: ${table}`, `author: ${remove('&me ')}mei\n    comment: ${change('*me', 'mei')}`)],
  ['list one kind only', sql(table, `, dbms: "sqlite${remove(', !mysql')}"`)],
  ['did you mean "sqlite"?', sql(table, `, dbms: ${change('sqlte', 'sqlite')}`)],
  ['put it on each "sql"', file(`sql: { sql: ${table}, dbms: sqlite }`, remove('dbms: sqlite'))],
  [
    'write its SQL in a "sql" change',
    file(change('createSequence: { sequenceName: s }', 'sql: CREATE SEQUENCE s')),
    postgres,
  ],
  [
    'ids must be unique across all files',
    `${sql(table)}- changeSet: { id: ${change('one', 'two')}, changes: [{ sql: SELECT 1 }] }`,
  ],
  ['remove it; hope-db commits each statement', sql(`${table}${remove('; COMMIT')}`)],
  ['remove it: a trigger or routine needs none', sql(`${remove('DELIMITER //; ')}${table}`)],
  ['write the SQL as a "|" block', file(`sql: ${change('>', '|')}\n        -- for tests\n        ${table}`)],
  ['write endDelimiter: "GO"', file(`sql: { sql: "${table}\\nGO\\nSELECT 1", endDelimiter: '${remove('\\n')}GO' }`)],
  ['remove it', sql(`${table}${remove('; \\timing')}`), postgres],
  [
    'write them as INSERT statements',
    sql(`${table}; ${change('COPY t FROM stdin', 'INSERT INTO t VALUES (1)')}`),
    postgres,
  ],
  ['remove it, and its UNLOCK TABLES', sql(`${table}${remove('; LOCK TABLES t WRITE; UNLOCK TABLES')}`), mysql],
  ['remove it, or put the statements in one', sql(`${remove('SET autocommit = 0; ')}${table}`), mysql],
  ['remove the cause or correct the changeset', sql(`${table}; INSERT INTO ${change('u', 't')} VALUES (1)`), mysql],
];

for (const [hint, text, engine = sqlite] of rows) {
  test.skipIf(!engine.available)(hint, async () => {
    const files = { 'migrations/1_one.yaml': text };
    await expectMended(brokenProject(files), `migrate --url ${(await engine.createDatabase()).url}`, hint, files);
  });
}

test.each([
  [
    'rollback',
    'give it a "rollback" with the SQL that undoes it',
    file(`sql: ${table}`, add('rollback: DROP TABLE t')),
  ],
  ['rollback', 'or "rollback: []" if nothing needs undoing', file(`sql: ${table}`, add('rollback: []'))],
])('%s: %s', async (command, hint, text) => {
  const files = { 'migrations/1_one.yaml': text };
  const project = brokenProject(files);
  await project.ok('migrate', '--url', 'sqlite:app.db');
  await expectMended(project, `${command} --url sqlite:app.db`, hint, files);
});

test('an edited changeset is put back, and a missing one restored', async () => {
  const [path, text, url] = ['migrations/1_one.yaml', file(`sql: ${table}`, 'rollback: []'), '--url sqlite:app.db'];
  const project = createProject({ [path]: text });
  await project.ok('migrate', ...url.split(' '));
  const edited = text.replace('INT', change('TEXT', 'INT'));
  project.write(path, broken(edited));
  await expectMended(project, `migrate ${url}`, 'put it back as it was, and make the change in a new changeset', {
    [path]: edited,
  });
  rmSync(join(project.cwd, path));
  await expectMended(project, `rollback ${url}`, 'restore the file 1_one', { [path]: add(text) });
});

const scripted = (...entries: string[]): string => entity('Item', `wires: [IDENTIFIABLE] ${entries.join(' ')}`);
const entry = (version: string, text = 'SELECT 1'): string => `liquibase: { version: ${version} sql: "${text}" }`;
const titled = (length: string, definition: string): string =>
  item(field('string a = 1', `length: ${length} column_definition: "varchar(${definition})"`));
const states = (value: string, named: string): string =>
  `enum State { ${value} = 0; }\n${item(field('State a = 1'), dbTable(`checks: { sql: "{a} = '${named}'" }`))}`;

test.each([
  [
    'put it back as it was, and add a new version',
    scripted(entry('1')),
    scripted(entry('1', `SELECT ${change('2', '1')}`), add(entry('2', 'SELECT 2'))),
  ],
  ['give it a higher version', scripted(entry('2')), scripted(entry('2'), entry(change('1', '3')))],
  ['edit that too', titled('10', '10'), titled('20', change('10', '20'))],
  ['edit its SQL in the same change', states('ON', 'ON'), states('LIVE', change('ON', 'LIVE'))],
])('diff: %s', async (hint, before, after) => {
  const project = createProject({ 'proto/app.proto': protoFile(before) });
  await project.ok('diff', '--write', 'init');
  project.declare(broken(after));
  await expectMended(project, 'diff --write next', hint, { 'proto/app.proto': protoFile(after) });
  await project.ok('migrate', '--url', 'sqlite:app.db');
});

test.each([
  ['remove it, edit the proto, and run', file('addColumn: { tableName: ITEM, columns: [] }')],
  ['delete its file and run', file('renameColumn: { tableName: ITEM, oldColumnName: X, newColumnName: Y }')],
])('a file is written anew: %s', async (hint, text) => {
  const project = createProject({ 'proto/app.proto': protoFile(item()) });
  await project.ok('diff', '--write', 'init');
  project.write('migrations/9_by_hand.yaml', text);
  const printed = await advised(project, ['check'], hint);
  rmSync(join(project.cwd, 'migrations/9_by_hand.yaml'));
  project.declare(item(field('string a = 1')));
  await follow(project, printed);
  await project.ok('check');
});

test('of two files that conflict, one is written again', async () => {
  const sized = (length: number): string => item(field('string a = 1', `length: ${length}`));
  const project = createProject({ 'proto/app.proto': protoFile(sized(10)) });
  await project.ok('diff', '--write', 'init');
  const branch = async (length: number): Promise<[path: string, text: string]> => {
    project.declare(sized(length));
    await project.ok('diff', '--write', `to_${length}`);
    const path = project.changelog().at(-1) ?? '';
    const text = project.read(path);
    rmSync(join(project.cwd, path));
    return [path, text];
  };
  const [theirs, ours] = [await branch(20), await branch(30)];
  project.write(...theirs);
  project.write(...ours);
  const printed = await advised(project, ['check'], 'delete the one that has not been deployed');
  rmSync(join(project.cwd, ours[0]));
  await follow(project, printed);
  await project.ok('check');
});
