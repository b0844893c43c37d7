import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { field, protoFile } from '../support/proto.js';
import { add, brokenProject, change, expectMended, type MarkedFiles, remove } from './edits.js';
import { item, shelf } from './protos-support.js';
import { advised, commandsIn, follow } from './support.js';

const url = '--url sqlite:app.db';
const flags = url.split(' ');
const a = field('string a = 1');
const config = (text: string): MarkedFiles => ({ 'hope-db.config.json': text });

async function started(files: MarkedFiles = {}) {
  const first = createProject({ 'proto/app.proto': protoFile(item(a)) });
  await first.ok('diff', '--write', 'init');
  const [path = ''] = first.changelog();
  return brokenProject({ 'proto/app.proto': protoFile(item(a)), [path]: first.read(path), ...files });
}

const declared = (...declarations: string[]): MarkedFiles => ({ 'proto/app.proto': protoFile(...declarations) });
const replaced = declared(item(field('string b = 2')));
const targets = (line: string): MarkedFiles => ({ 'targets.txt': line });

test.each<[hint: string, line: string, files?: MarkedFiles]>([
  ['pass --url', `migrate ${add(url)}`],
  ['or set "url" in', 'migrate', config(add('{ "url": "sqlite:app.db" }'))],
  ['pass --dialect', `ddl ${add('--dialect sqlite')}`],
  ['or set "dialect" in', 'ddl', config(add('{ "dialect": "sqlite" }'))],
  ['pass --proto DIR', `diff --proto ${change('nowhere', 'proto')}`],
  ['did you mean "dialect"?', 'diff', config(`{ "dialect${remove('s')}": "sqlite" }`)],
  ['write the URL out in full', 'migrate', { '.env': `DATABASE_URL=sqlite:${change(`\${FILE}`, 'app.db')}` }],
  ['start it with', `migrate --url ${change('lite', 'sqlite')}:app.db`],
  ['write sqlite:PATH', `migrate --url sqlite:${add('app.db')}`],
  ['remove the "?" and what follows it', `migrate ${url}${remove('?mode=rw')}`],
  ['give each target a file of its own', `migrate --url sqlite:${change('app.db --schema acme', 'acme.db')}`],
  ['or name it with --migrations', `migrate ${url} --migrations ${change('nowhere', 'migrations')}`],
  ['name the folder that holds the changelog files', `diff --migrations ${change('proto/app.proto', 'migrations')}`],
  [
    'move other files out of migrations',
    `migrate ${url}`,
    { [`${change('migrations', 'notes')}/old.sql`]: 'SELECT 1' },
  ],
  ['pass --out', `generate ${add('--out client')}`],
  ['or set "out" in', 'generate', config(add('{ "out": "client" }'))],
  ['or choose another --out', `generate --out ${change('src', 'client')}`, { 'src/index.ts': 'export {};' }],
  ['move it', 'docs --out docs', { [`docs/${change('index', 'mine')}.html`]: '<p>Mine</p>' }],
  ['use up to', `diff --write ${change('a/b', 'a_b')}`, declared(item(a), shelf())],
  ['pass --allow-destructive if that is meant', `diff --write b ${add('--allow-destructive')}`, replaced],
  ['--rename TABLE.OLD=NEW', `diff --write b ${add('--rename ITEM.A=B')}`, replaced],
  ['for a column, write TABLE.OLD=NEW', `diff --write b --rename ITEM.A${add('=B')}`, replaced],
  ['with OLD from the changelog', `diff --write b --rename ITEM.${change('B=A', 'A=B')}`, replaced],
  ['use --no-rename ITEM.A', `diff ${add('--no-rename ITEM.A')}`, declared(item(field('string b = 1')))],
  ['write TABLE.COLUMN', `diff --no-rename ${change('ITEM:A', 'ITEM.A')}`, declared(item(field('string b = 1')))],
  [
    'put double quotes around a value that has spaces',
    'migrate --targets targets.txt',
    targets(`sqlite:a.db name=${change('A B', '"A B"')}`),
  ],
  ['remove the comma or semicolon', 'migrate --targets targets.txt', targets(`sqlite:a.db${remove(',')} name=a`)],
])('%s: %s', async (hint, line, files) => {
  await expectMended(await started(files), line, hint, files);
});

test('after pull, check gives one error, and sends to baseline', async () => {
  const [project, db] = [createProject(), await sqlite.createDatabase()];
  for (const name of ['a', 'b', 'c', 'd']) await db.run(`CREATE TABLE ${name} (id INTEGER PRIMARY KEY)`);
  await project.ok('pull', '--out', 'proto', '--url', db.url);
  const printed = await advised(project, ['check'], 'as after "pull", run "hope-db baseline"');
  expect(printed.match(/^error:.*/gm)).toEqual(['error: there is no changelog yet']);
  await project.ok(...(commandsIn(printed)[0] ?? []), '--url', db.url);
  await project.ok('check');
  await project.ok('drift', '--url', db.url);
});

test('pull refuses a package and a folder, and takes those that it suggests', async () => {
  const project = await started();
  await project.ok('migrate', ...flags);
  await expectMended(
    project,
    `pull ${url} --out one --package ${change('my-shop', 'shop.domain')}`,
    'try one like shop.domain',
  );
  await expectMended(project, `pull ${url} --out ${change('one', 'two')}`, 'name another folder with --out');
});

test('without a database, check sends to the first diff', async () => {
  const project = createProject(declared(item(a)));
  const printed = await advised(project, ['check'], 'otherwise run "hope-db diff --write init"');
  await project.ok(...(commandsIn(printed)[1] ?? []));
  await project.ok('check');
});

test.each<[line: string, hint: string, files: MarkedFiles]>([
  ['check', 'run "hope-db diff --write NAME"', declared(item(a), shelf())],
  ['check', 'run "hope-db diff --write NAME --allow-destructive"', replaced],
  ['check', 'run "hope-db generate"', config('{ "out": "client" }')],
  ['diff', 'Record this with "hope-db diff --write NAME"', declared(item(a), shelf())],
  ['diff', 'Record this with "hope-db diff --write NAME --allow-destructive"', replaced],
])('%s says: %s', async (line, hint, files) => {
  const project = await started(files);
  await follow(project, await advised(project, [line], hint));
  await project.ok('check');
});

test.each([`migrate ${url}`, 'export --format knex --out knex'])(
  '%s, with no changelog, says how to start one',
  async (line) => {
    const project = createProject(declared(item(a)));
    await follow(project, await advised(project, line.split(' '), 'start one with "hope-db diff --write init"'));
    await project.ok(...line.split(' '));
  },
);

test('an empty folder is sent to init', async () => {
  const project = createProject();
  await follow(project, await advised(project, ['diff'], 'or run "hope-db init"'));
  await project.ok('diff', '--write', 'init');
});

test('a client that the config does not name is generated again', async () => {
  const project = await started();
  await project.ok('generate', '--out', 'client');
  project.declare(item(a), shelf());
  await project.ok('diff', '--write', 'shelf');
  await follow(project, await advised(project, ['check'], 'run "hope-db generate --out client"'));
  expect((await project.ok('check')).stderr).not.toContain('client');
});

test('a stale client is an error once the config names its folder', async () => {
  const project = await started();
  await project.ok('generate', '--out', 'client');
  project.declare(item(a), shelf());
  await project.ok('diff', '--write', 'shelf');
  await advised(project, ['check'], 'set "out" in hope-db.config.json to make this an error');
  project.write('hope-db.config.json', '{ "out": "client" }');
  await follow(project, await advised(project, ['check'], /^error: .*client/m));
  await project.ok('check');
});

test('a dry run of a fleet is sent to status', async () => {
  const project = await started(targets('sqlite:app.db'));
  await project.ok('migrate', ...flags);
  const printed = await advised(
    project,
    ['migrate', '--dry-run', '--targets', 'targets.txt'],
    'try "hope-db status --targets FILE"',
  );
  expect((await follow(project, printed, { blanks: { FILE: 'targets.txt' } })).stdout).toContain('app.db');
});

test.each([
  ['status', 'Run "hope-db migrate" to apply'],
  ['baseline', 'or build it with "hope-db migrate"'],
])('%s of an empty database says: %s', async (command, hint) => {
  const [project, db] = [await started(), await sqlite.createDatabase()];
  await follow(project, await advised(project, [command, '--url', db.url], hint), { flags: ['--url', db.url] });
  expect(await db.query('SELECT * FROM ITEM')).toEqual([]);
});

test('baseline of an empty database, with no changelog, says how to build it', async () => {
  const [project, db] = [createProject(declared(item(a))), await sqlite.createDatabase()];
  const flags = ['--url', db.url];
  await follow(
    project,
    await advised(project, ['baseline', ...flags], 'or build it with "hope-db diff --write init" and'),
    { flags },
  );
  expect(await db.query('SELECT * FROM ITEM')).toEqual([]);
});

test('baseline of another schema is sent to pull', async () => {
  const [project, db] = [createProject(declared(item(a))), await sqlite.createDatabase()];
  const flags = ['--url', db.url];
  await db.run('CREATE TABLE ITEM (ID INTEGER PRIMARY KEY, B TEXT)');
  const printed = await advised(project, ['baseline', ...flags], '"hope-db pull --out DIR" writes protos that match');
  await follow(project, printed, { flags, blanks: { DIR: 'pulled' } });
  await project.ok('baseline', '--proto', 'pulled', ...flags);
});

test('an unknown --to is sent to status', async () => {
  const project = await started();
  await project.ok('migrate', ...flags);
  const printed = await advised(project, ['migrate', '--to', 'first', ...flags], '"hope-db status" lists them');
  const [id = ''] = /\d+_init/.exec((await follow(project, printed, { flags })).stdout) ?? [];
  await expectMended(project, `migrate ${url} --to ${id}${remove('x')}`, `did you mean "${id}"?`);
});

test('an export is kept apart from another, and made again after its file changed', async () => {
  const project = await started();
  const line = 'export --format sql --out sql --dialect sqlite';
  await project.ok(...line.split(' '));
  await expectMended(
    project,
    `export --format sql --dialect postgres --out ${change('sql', 'other')}`,
    'choose another --out',
  );
  const [path = ''] = project.changelog();
  project.write(path, project.read(path).replace('(255)', '(99)'));
  await advised(project, line.split(' '), 'if the export has not run anywhere, delete it and export again');
  rmSync(join(project.cwd, 'sql'), { recursive: true });
  await project.ok(...line.split(' '));
});

test('a sample that the tables refuse is sent to status, and from there to migrate', async () => {
  const [project, flags] = [createProject(), ['--url', 'sqlite:app.db']];
  project.declare(item());
  await project.ok('diff', '--write', 'init');
  await project.ok('migrate', ...flags);
  project.declare(item(field('string a = 1')));
  await project.ok('diff', '--write', 'a');
  const status = await follow(
    project,
    await advised(project, ['seed', '--rows', '2', ...flags], '"hope-db status" says'),
    { flags },
  );
  await follow(project, status.stdout + status.stderr, { flags });
  await project.ok('seed', '--rows', '2', ...flags);
});
