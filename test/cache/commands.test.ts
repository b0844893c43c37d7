import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import * as build from '../../src/cache/build.js';
import * as changelogParser from '../../src/changelog/parse.js';
import { readCachedChangelog, readChangelog } from '../../src/changelog/read.js';
import { diff } from '../../src/commands/diff.js';
import { migrate } from '../../src/commands/migrate.js';
import { loadConfig } from '../../src/project/config.js';
import { diskFiles } from '../../src/project/files.js';
import { readProtos } from '../../src/project/load-model.js';
import * as protoParser from '../../src/proto/parse.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { entity, field, protoFile } from '../support/proto.js';

const padding = 'x'.repeat(70_000);
const corpus = process.env.HOPE_DB_CORPUS;

/** A project that is large enough to be cached, with its cache filled. */
async function cachedProject(protos = join(repositoryRoot, 'fixtures/shop/proto')) {
  const project = createProject({ 'proto/padding.proto': protoFile(`// ${padding}`) });
  cpSync(protos, join(project.cwd, 'proto'), { recursive: true });
  await project.ok('diff', '--write', 'init');
  const file = String(project.changelog()[0]);
  project.write(file, `${project.read(file)}# ${padding}\n`);
  const folder = createProject().cwd;
  const cached = { cwd: project.cwd, env: { HOPE_DB_CACHE: folder } };
  await diff(cached);
  expect(readdirSync(folder)).toHaveLength(2);
  return { project, file, cached, uncached: { ...cached, env: { HOPE_DB_CACHE: 'off' } } };
}

async function parsesDuring(work: () => Promise<unknown>) {
  const spies = [vi.spyOn(protoParser, 'parseProto'), vi.spyOn(changelogParser, 'parseChangelogFile')];
  await work();
  const [protos, changelog] = spies.map((spy) => spy.mock.calls.length);
  vi.restoreAllMocks();
  return { protos, changelog };
}

async function expectSameReading(protos?: string): Promise<void> {
  const { cached, uncached } = await cachedProject(protos);
  expect(readProtos(loadConfig(cached), diskFiles)).toEqual(readProtos(loadConfig(uncached), diskFiles));
  expect(await readCachedChangelog(loadConfig(cached))).toEqual(await readChangelog(loadConfig(uncached)));
}

test('the shop reads the same from the cache', () => expectSameReading());

test.skipIf(!corpus)("ApiHug's project reads the same from the cache", () => expectSameReading(`${corpus}/rad/proto`));

test('only the file that changed is parsed', async () => {
  const { project, cached } = await cachedProject();
  project.declare(entity('Item', ''));
  expect(await parsesDuring(() => diff(cached))).toEqual({ protos: 1, changelog: 0 });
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
  const outcome = (options: typeof cached) => diff(options).catch((error) => error.diagnostics);
  const outcomes = new Set<string>();
  for (const edit of edits) {
    edit();
    const expected = await outcome(uncached);
    expect(await outcome(cached)).toEqual(expected);
    outcomes.add(JSON.stringify(expected));
  }
  expect(outcomes.size).toBeGreaterThan(5);
});

test('another build of hope-db starts afresh', async () => {
  const { cached, uncached } = await cachedProject();
  const everything = await parsesDuring(() => diff(uncached));
  vi.spyOn(build, 'buildId').mockReturnValue('another');
  expect(await parsesDuring(() => diff(cached))).toEqual(everything);
});

test('migrate reads the changelog itself', async () => {
  const { cached } = await cachedProject();
  expect(await parsesDuring(() => migrate({ ...cached, url: 'sqlite:app.db' }))).toEqual({ protos: 0, changelog: 1 });
});
