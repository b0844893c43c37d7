import { expect, test } from 'vitest';
import { createProject } from '../support/project.js';
import { entity } from '../support/proto.js';

test('int64 changes the client and its format, and not the schema', async () => {
  const project = createProject();
  const item = (options = '') => entity('Item', '', `string name = 1 ${options};`);
  const generated = async (): Promise<string> => {
    await project.ok('generate', '--out', 'client');
    return project.read('client/definition.ts');
  };
  project.declare(item());
  await project.ok('diff', '--write', 'init');
  const [ddl, diff] = [await project.ok('ddl', '--dialect', 'postgres'), await project.ok('diff')];
  expect(await generated()).toMatch(/format: 1,\s+entities/);

  project.write('hope-db.config.json', '{ "int64": "string" }');
  expect(await generated()).toMatch(/format: 2,\s+int64: 'string'/);
  expect((await project.ok('ddl', '--dialect', 'postgres')).stdout).toBe(ddl.stdout);
  expect((await project.ok('diff')).stdout).toBe(diff.stdout);

  project.write('hope-db.config.json', '{ "int64": "bigint" }');
  project.declare(item('[(hope.db.column) = { hidden: true }]'));
  expect(await generated()).toMatch(/format: 2,\s+entities/);

  project.write('hope-db.config.json', '{ "int64": "number" }');
  expect((await project.cli('diff')).stderr).toMatch(/bigint.*string/s);
});
