import { expect, test } from 'vitest';
import { init } from '../../src/commands/init.js';
import { loadConfig } from '../../src/project/config.js';
import { loadModel } from '../../src/project/load-model.js';
import { createProject } from '../support/project.js';
import { entity, field, protoFile } from '../support/proto.js';

const item = protoFile(entity('Item', 'wires: [IDENTIFIABLE]'));

test.each<[string, Record<string, string>, string[]]>([
  ['the modules of version 2', { 'buf.yaml': 'version: v2\nmodules:\n  - path: api\n  - path: other\n' }, ['api']],
  ['a module in its own folder', { 'api/buf.yaml': 'version: v1\n' }, ['api']],
  ['a workspace', { 'buf.work.yaml': 'version: v1\ndirectories: [api]\n', 'api/buf.yaml': 'version: v1\n' }, ['api']],
  ['the roots of the first version', { 'buf.yaml': 'version: v1beta1\nbuild:\n  roots: [./api/]\n' }, ['api']],
  ['a module that is the whole project', { 'buf.yaml': 'version: v1\n', 'build/api/item.proto': item }, ['api']],
  [
    'a folder that is imported from',
    {
      'buf.yaml': 'version: v2\n',
      'api/more.proto': 'syntax = "proto3";\nimport "common/size.proto";\n',
      'common/size.proto': 'syntax = "proto3";\n',
      'unused/a.proto': 'syntax = "proto3";\n',
    },
    ['api', 'common'],
  ],
])("init finds buf's protos: %s", async (_, files, roots) => {
  const project = createProject({ 'api/shop/v1/item.proto': item, ...files });
  expect((await init({ cwd: project.cwd, env: {} })).found).toEqual(roots);
  expect((await project.ok('ddl', '--dialect', 'sqlite')).stdout).toContain('ITEM');
});

test('init passes over a buf.yaml that is not YAML', async () => {
  const { cwd } = createProject({ 'buf.yaml': 'modules: [', 'proto/item.proto': item });
  expect((await init({ cwd, env: {} })).found).toEqual(['proto']);
});

test.each([
  ['DayOfWeek', { name: 'SUNDAY', number: 7 }],
  ['Month', { name: 'DECEMBER', number: 12 }],
  ['CalendarPeriod', { name: 'YEAR', number: 7 }],
])('google.type.%s needs no file', async (name, last) => {
  const project = createProject();
  project.declare(entity('Item', 'wires: [IDENTIFIABLE]', field(`google.type.${name} a = 1`, 'enum_type: STRING')));
  const { schema } = loadModel(loadConfig({ cwd: project.cwd, env: {} }));
  expect(schema.tables[0]?.columns.find((column) => column.name === 'A')?.enum?.values.at(-1)).toEqual(last);
  await project.ok('diff', '--write', 'init');
  await project.ok('check');
  await project.ok('generate', '--out', 'client');
  expect(project.read('client/types.ts')).toContain(last.name);
});

test("a project's own copy of one of Google's enums is used", () => {
  const project = createProject({
    'proto/google/type/month.proto': 'syntax = "proto3"; package google.type; enum Month { OURS = 0; }',
  });
  project.declare(entity('Item', 'wires: [IDENTIFIABLE]', field('google.type.Month a = 1', 'enum_type: STRING')));
  const { schema } = loadModel(loadConfig({ cwd: project.cwd, env: {} }));
  expect(schema.tables[0]?.columns.find(({ name }) => name === 'A')?.enum?.values).toEqual([
    { name: 'OURS', number: 0 },
  ]);
});
