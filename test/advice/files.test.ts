import { expect, test } from 'vitest';
import { docs } from '../../src/commands/docs.js';
import { exportChangelog } from '../../src/commands/export.js';
import { createProject } from '../support/project.js';
import { entity, field, protoFile } from '../support/proto.js';
import { add, broken, brokenProject, change, expectMended, type MarkedFiles, remove } from './edits.js';
import { item } from './protos-support.js';
import { advised } from './support.js';

const [proto, config] = ['proto/app.proto', 'hope-db.config.json'];
const migrate = 'migrate --url sqlite:app.db';
const changelog = (changes: string, keys = ''): string =>
  `databaseChangeLog:\n- changeSet:\n    id: one\n    ${keys}\n    changes:\n    - ${changes}\n`;
const table = 'sql: CREATE TABLE t (a INT)';

test.each([
  ['replace the no-break or full-width space in line 4', changelog(table, `author:${change('\u00a0', ' ')}mei`)],
  ['replace the no-break or full-width space in line 4', changelog(table, `author:${change('\u3000', ' ')}mei`)],
  ['did you mean "author"?', changelog(table, `${change('auther', 'author')}: mei`)],
  ['did you mean "changes"?', changelog(table).replace('changes', change('chnages', 'changes'))],
])('a changelog file: %s', async (hint, text) => {
  const files = { 'migrations/1_one.yaml': text };
  await expectMended(brokenProject(files), migrate, hint, files);
});

test.each([
  ['remove it: other changes undo themselves', /^( +)changes:/m, `${remove('$1rollback: DROP TABLE ITEM\n')}$&`],
  ['types look like BIGINT, VARCHAR(80) and DECIMAL(10,2)', 'VARCHAR(255)', change('STRING', 'VARCHAR(80)')],
])('a generated file that was edited: %s', async (hint, from, to) => {
  const project = createProject({ [proto]: protoFile(item(field('string a = 1'))) });
  await project.ok('diff', '--write', 'init');
  const [path = ''] = project.changelog();
  const edited = project.read(path).replace(from, to);
  project.write(path, broken(edited));
  await expectMended(project, migrate, hint, { [path]: edited });
});

const wire = (persistence: string): string => `{ "persistence": { ${persistence} } }`;
const twoRoots = (format: string, settings = ''): MarkedFiles => ({
  [config]: `{ "proto": ["proto", "more/proto"] ${settings} }`,
  'more/proto/shelf.proto': protoFile(entity('Shelf', 'wires: [IDENTIFIABLE]')),
  'resources/hope-wire.json': wire('"format": "SNAKE"'),
  'more/resources/hope-wire.json': wire(`"format": "${format}"`),
});

test.each<[hint: string, files: MarkedFiles]>([
  ['use up to 40 lower-case letters', { [config]: `{ "ledger": "${change('My-Shop', 'my_shop')}" }` }],
  ['write paths with /', { [config]: `{ "migrations": "db${change('\\', '/')}tables" }` }],
  ['did you mean "sqlite"?', { [config]: `{ "dialect": "${change('sqlte', 'sqlite')}" }` }],
  ['did you mean "gbk"?', { [config]: `{ "encoding": "gbk${remove('k')}" }` }],
  ['write the name alone', { [config]: `{ "collation": "${change("'NOCASE'", 'NOCASE')}" }` }],
  ['did you mean "format"?', { 'resources/hope-wire.json': wire(`"${change('fromat', 'format')}": "SNAKE"`) }],
  ['make them agree', twoRoots(change('CAMEL', 'SNAKE'))],
  ['or set "format" in', twoRoots('CAMEL', add(', "format": "SNAKE"'))],
  ['remove the NUL byte', { [proto]: protoFile(item(), `// ${remove('\0')}`) }],
])('settings and text: %s', async (hint, others) => {
  const files = { [proto]: protoFile(item()), ...others };
  const project = brokenProject(files);
  await expectMended(project, 'diff --write init', hint, files);
  await project.ok(...migrate.split(' '));
});

test('a ledger that a flag names is spelt as advised', async () => {
  const project = createProject({ 'migrations/1_one.yaml': changelog(table) });
  await expectMended(project, `${migrate} --ledger ${change('My-Shop', 'my_shop')}`, 'use up to 40 lower-case letters');
});

test('the functions ask for the folder and the format that the command line requires', async () => {
  const project = createProject({ [proto]: protoFile(item()) });
  await project.ok('diff', '--write', 'init');
  const options = { cwd: project.cwd, env: {}, out: '', format: 'knex' } as const;
  const hinting = (hint: string) => ({ diagnostics: [{ hint: expect.stringMatching(hint) }] });
  await expect(docs(options)).rejects.toMatchObject(hinting('pass --out'));
  await docs({ ...options, out: 'site' });
  await expect(exportChangelog(options)).rejects.toMatchObject(hinting('pass --out'));
  const format = 'flyway' as never;
  await expect(exportChangelog({ ...options, format })).rejects.toMatchObject(hinting('choose from .*knex'));
  expect((await exportChangelog({ ...options, out: 'knex' })).written).toHaveLength(1);
});

const lamp = '灯';
const text = protoFile(item(field('string a = 1', `default_value: "${lamp}"`)));
const inGbk = (source: string): Buffer => Buffer.from(source.replace(lamp, '\xb5\xc6'), 'latin1');
const encoding = (name: string) => ({ [config]: JSON.stringify({ encoding: name }) });
type Files = Record<string, string | Uint8Array>;

test.each<[hint: string, files: Files, mended: Files]>([
  ['save it as UTF-8, or set', { [proto]: inGbk(text) }, { [proto]: text }],
  ['such as "gbk"', { [proto]: inGbk(text) }, encoding('gbk')],
  ['such as "utf-16le"', { [proto]: Buffer.from(text, 'utf16le') }, encoding('utf-16le')],
  ['such as "utf-16be"', { [proto]: Buffer.from(text, 'utf16le').swap16() }, encoding('utf-16be')],
  ['or correct "encoding"', { [proto]: inGbk(text), ...encoding('utf-8') }, encoding('gbk')],
  ['save it again as UTF-8', { [proto]: Buffer.concat([Buffer.from('\ufeff'), inGbk(text)]) }, { [proto]: text }],
  [
    'does not apply to changelog files',
    { [proto]: text, 'migrations/1.yaml': inGbk(changelog(table, `author: ${lamp}`)), ...encoding('gbk') },
    { 'migrations/1.yaml': changelog(table, `author: ${lamp}`) },
  ],
])('an encoding: %s', async (hint, files, mended) => {
  const project = createProject(files);
  await advised(project, ['diff'], hint);
  for (const [path, content] of Object.entries(mended)) project.write(path, content);
  await project.ok('diff', '--write', 'init');
  expect(project.read(project.changelog().at(-1) ?? '')).toContain(lamp);
});
