import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import * as build from '../../src/cache/build.js';
import { diff } from '../../src/commands/diff.js';
import { migrate } from '../../src/commands/migrate.js';
import { createProject, type Project, repositoryRoot } from '../support/project.js';
import { dbField, dbTable, entity, field, protoFile } from '../support/proto.js';
import { workOf } from './work.js';

const padding = 'x'.repeat(70_000);
const corpus = process.env.HOPE_DB_CORPUS;
const keyed = 'wires: [IDENTIFIABLE]';

/** Makes a project large enough to be cached, and fills its cache. */
async function withCache(project: Project) {
  await project.ok('diff', '--write', 'init');
  const file = String(project.changelog()[0]);
  project.write(file, `${project.read(file)}# ${padding}\n`);
  const folder = createProject().cwd;
  const cached = { cwd: project.cwd, env: { HOPE_DB_CACHE: folder } };
  await diff(cached);
  expect(readdirSync(folder)).toHaveLength(1);
  return { project, file, cached, uncached: { ...cached, env: { HOPE_DB_CACHE: 'off' } } };
}

function cachedProject(protos = join(repositoryRoot, 'fixtures/shop/proto')) {
  const project = createProject();
  cpSync(protos, join(project.cwd, 'proto'), { recursive: true });
  return withCache(project);
}

function writeProtos(project: Project, files: Record<string, string>): Project {
  for (const [name, text] of Object.entries(files)) project.write(`proto/${name}.proto`, protoFile(text));
  return project;
}

const outcome = (options: Parameters<typeof diff>[0]) => diff(options).catch((error) => error.diagnostics);

async function expectSameUnread(protos?: string): Promise<void> {
  const { cached, uncached } = await cachedProject(protos);
  expect(await diff(cached)).toEqual(await diff(uncached));
  expect(await workOf(() => diff(cached))).toEqual({ parsed: 0, resolved: 0, changelog: 0 });
}

test('the shop is not parsed again', () => expectSameUnread());

test.skipIf(!corpus)("ApiHug's project is not parsed again", () => expectSameUnread(`${corpus}/rad/proto`));

test('an edit in a chain of references costs its own file and that of its target', async () => {
  const link = (at: number, ...more: string[]) =>
    entity(`T${at}`, keyed, ...(at > 0 ? [dbField(`T${at - 1} up = 1`, 'inverse: "down"')] : []), ...more);
  const chain = Object.fromEntries(Array.from({ length: 20 }, (_, at) => [`t${at}`, link(at)]));
  const { project, cached } = await withCache(writeProtos(createProject(), chain));
  writeProtos(project, { t10: link(10, field('string title = 2')) });
  // The target of an inverse is resolved. Its own target gives a key, for which one more type is looked up.
  expect(await workOf(() => diff({ ...cached, write: 'title' }))).toEqual({ parsed: 4, resolved: 2, changelog: 0 });
  expect(await workOf(() => diff(cached))).toEqual({ parsed: 4, resolved: 2, changelog: 1 });
});

test('a table that the newest file changed is not resolved again until that file is edited or removed', async () => {
  const item = (...fields: string[]) => ({ item: entity('Item', keyed, ...fields) });
  const { project, cached, uncached } = await withCache(writeProtos(createProject(), item()));
  writeProtos(project, item(field('string title = 1', 'length: 20')));
  await diff({ ...cached, write: 'title' });
  // This much text makes the run save what it found.
  project.write('proto/padding.proto', `// ${padding}`);
  await diff(cached);
  expect(await workOf(() => diff(cached))).toEqual({ parsed: 0, resolved: 0, changelog: 1 });

  const newest = String(project.changelog()[1]);
  project.write(newest, project.read(newest).replace('VARCHAR(20)', 'VARCHAR(9)'));
  expect((await diff(cached)).changes).toHaveLength(1);
  rmSync(join(project.cwd, newest));
  expect((await diff(cached)).changes).toHaveLength(1);
  expect(await diff(cached)).toEqual(await diff(uncached));
});

test('no edit gives another result or error than it does without the cache', async () => {
  const { project, file, cached, uncached } = await cachedProject();
  const constants = 'proto/shop/infra/constant.proto';
  const edits = [
    () => project.declare(entity('Item', '', field('string title = 1'))),
    () => project.declare(entity('Item', '', field('strong title = 1'))),
    () => project.declare(entity('Item', '', field('int32 count = 1', 'lenght: 3'))),
    () => project.declare(),
    () => project.write('hope-db.config.json', '{ "upper": "LOWER" }'),
    () => project.write(file, project.read(file).replace(/VARCHAR\(\d/, 'VARCHAR(9')),
    () => project.write(constants, project.read(constants).replace(/^enum /m, 'enum Other')),
    () => rmSync(join(project.cwd, constants)),
  ];
  const outcomes = new Set<string>();
  for (const edit of edits) {
    edit();
    const expected = await outcome(uncached);
    expect(await outcome(cached)).toEqual(expected);
    outcomes.add(JSON.stringify(expected));
  }
  expect(outcomes.size).toBeGreaterThan(5);
});

const title = field('string title = 1', 'length: 9');
const indexed = (name: string, index: string) =>
  entity(name, `${keyed} indexes: { name: "${index}" column_list: ["title"] }`, title);
const numbered = (name: string, sequence: string) =>
  entity(
    name,
    '',
    field('int64 id = 1', `id: true, generated_value: { strategy: SEQUENCE, generator: "${sequence}" }`),
  );

/** In each, only `a` is edited, and what comes of it shows only beside `b`. */
test.each<[string, { a: string; b: string; c?: string }, string, RegExp]>([
  ['takes a derived name', { a: indexed('A', ''), b: indexed('B', '') }, indexed('A', 'IDX_B_TITLE'), /IDX_B_TITLE → /],
  ['frees one', { a: indexed('A', 'IDX_B_TITLE'), b: indexed('B', '') }, indexed('A', 'own'), /→ IDX_B_TITLE /],
  ["takes the engine's name", { a: indexed('A', ''), b: indexed('B', '') }, indexed('A', 'b_pkey'), /same name/],
  ["takes a sequence's name", { a: indexed('A', ''), b: numbered('B', 'ids') }, indexed('A', 'IDS'), /clashes/],
  [
    'takes the name of a key that is not made',
    { a: indexed('A', ''), b: entity('B', `${keyed} unique_constraints: { name: "by_id" column_list: ["id"] }`) },
    indexed('A', 'by_id'),
    /clashes/,
  ],
  [
    'names a key that is not made',
    { a: entity('A', keyed), b: indexed('B', '') },
    entity('A', `${keyed} indexes: { name: "IDX_B_TITLE" unique: true column_list: ["id"] }`),
    /IDX_B_TITLE → /,
  ],
  [
    'has another catalog',
    { a: entity('A', keyed), b: entity('B', `${keyed} catalog: "one"`) },
    entity('A', `${keyed} catalog: "two"`),
    /only one database/,
  ],
  [
    'takes the name of an inverse',
    { a: entity('A', keyed), b: entity('B', keyed, dbField('A a = 1', 'inverse: "title"')) },
    entity('A', keyed, title),
    /has a field of that name/,
  ],
  [
    'names an inverse as a field',
    { a: entity('A', keyed), b: entity('B', keyed, title) },
    entity('A', keyed, dbField('B b = 1', 'inverse: "title"')),
    /has a field of that name/,
  ],
  [
    'repeats an inverse',
    { a: entity('A', keyed), b: entity('B', keyed, dbField('C c = 1', 'inverse: "kids"')), c: entity('C', keyed) },
    entity('A', keyed, dbField('C c = 1', 'inverse: "kids"')),
    /has a relation of that name/,
  ],
  [
    'drops a type that a held message uses',
    { a: 'enum Kind { X = 0; }', b: 'message Held { Kind kind = 1; }', c: entity('C', keyed, field('Held held = 1')) },
    '',
    /unknown type/,
  ],
  [
    'breaks a message within a held message',
    { a: 'message Held { message In {} In in = 1; }', b: entity('B', keyed, field('Held held = 1')) },
    'message Held { message In { Gone gone = 1; } In in = 1; }',
    /unknown type/,
  ],
  [
    'repeats an enum',
    { a: '', b: 'enum Kind { X = 0; }', c: entity('C', keyed, field('Kind kind = 1')) },
    'enum Kind { X = 0; }',
    /already declared/,
  ],
  [
    'changes a key within a key',
    {
      a: entity('A', '', field('int32 id = 1', 'id: true')),
      b: entity('B', '', field('A a = 1', 'id: true')),
      c: entity('C', keyed, field('B b = 1')),
    },
    entity('A', '', field('int64 id = 1', 'id: true')),
    /column B_ID: INTEGER → BIGINT/,
  ],
  [
    'loses the unique key that another refers to',
    {
      a: entity('A', keyed, field('string title = 1', 'length: 9, unique: true')),
      b: entity('B', keyed, dbTable('foreign_keys: { fields: "title" entity: "A" references: "title" }'), title),
    },
    entity('A', keyed, title),
    /needs a unique target/,
  ],
])('an edit that %s reaches the other file', async (_, files, a, expected) => {
  const project = writeProtos(createProject({ 'hope-db.config.json': '{ "dialect": "postgres" }' }), files);
  const { cached, uncached } = await withCache(project);
  writeProtos(project, { a });
  const found = await outcome(cached);
  expect(JSON.stringify(found)).toMatch(expected);
  expect(found).toEqual(await outcome(uncached));
});

test('a small project leaves no cache', async () => {
  const [project, folder] = [createProject(), createProject().cwd];
  project.declare(entity('Item', keyed));
  for (const write of ['init', undefined]) await diff({ cwd: project.cwd, env: { HOPE_DB_CACHE: folder }, write });
  expect(readdirSync(folder)).toEqual([]);
});

test('another build of hope-db starts afresh', async () => {
  const { cached, uncached } = await cachedProject();
  const everything = await workOf(() => diff(uncached));
  const spy = vi.spyOn(build, 'buildId').mockReturnValue('another');
  onTestFinished(() => spy.mockRestore());
  expect(await workOf(() => diff(cached))).toEqual(everything);
});

test('migrate reads the changelog itself', async () => {
  const { cached } = await cachedProject();
  const work = await workOf(() => migrate({ ...cached, url: 'sqlite:app.db' }));
  expect(work).toEqual({ parsed: 0, resolved: 0, changelog: 1 });
});
