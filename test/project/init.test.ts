import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { init } from '../../src/commands/init.js';
import { loadConfig } from '../../src/project/config.js';
import { loadModel } from '../../src/project/load-model.js';
import { createProject, type Project } from '../support/project.js';
import { entity, protoFile } from '../support/proto.js';

const tablesOf = ({ cwd }: Project) =>
  loadModel(loadConfig({ cwd, env: {} })).schema.tables.map((table) => table.name.name);

test('an empty folder becomes a project, and the definitions make no tables', async () => {
  const project = createProject();
  const { stdout } = await project.ok(
    'init',
    '--definitions',
    '--dialect',
    'postgres',
    '--url',
    'postgres://me:s3cret@localhost/a',
  );
  expect(stdout).toContain('created  proto/apihug/protobuf/domain/annotations.proto');
  expect(stdout).toContain('created  proto/hope/db/options.proto');
  expect(tablesOf(project)).toEqual(['NOTE']);
  expect(loadConfig({ cwd: project.cwd, env: {} })).toMatchObject({ dialect: 'postgres', url: undefined });
});

test('an ApiHug project keeps its protos and gets no example', async () => {
  const item = protoFile('import "common/kind.proto";', entity('Item', '', 'Kind kind = 1;'));
  const project = createProject({
    'shop/src/main/proto/app/item.proto': item,
    'shop/build/resources/main/proto/app/item.proto': item,
    'shop/src/main/resources/hope-wire.json': '{ "persistence": { "format": "SNAKE", "upper": "LOWER" } }',
    'proto/src/main/proto/common/kind.proto': protoFile('enum Kind { A = 0; }'),
    'other/proto/api.proto': protoFile('message Unrelated {}'),
  });
  const { found, created } = await init({ cwd: project.cwd, env: {} });
  expect(found).toEqual(['proto/src/main/proto', 'shop/src/main/proto']);
  expect(created.filter((path) => path.endsWith('.proto'))).toEqual([]);
  expect(tablesOf(project)).toEqual(['item']);
});

test('nothing is overwritten', async () => {
  const files = {
    'hope-db.config.json': '{ "proto": "schema" }',
    '.github/workflows/hope-db.yml': 'mine',
    'include/google/type/date.proto': 'mine',
  };
  const project = createProject(files);
  await project.ok('init', '--definitions', 'include');
  for (const [path, content] of Object.entries(files)) expect(project.read(path)).toBe(content);
  expect(existsSync(join(project.cwd, 'schema/app/domain/note.proto'))).toBe(true);
  expect(await init({ cwd: project.cwd, env: {}, definitions: 'include' })).toMatchObject({ created: [] });
});
