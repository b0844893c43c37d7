import { expect, test } from 'vitest';
import { createProject } from '../support/project.js';

const entity = (name: string, wires = '') =>
  `message ${name} { option (hope.persistence.table) = { wires: [IDENTIFIABLE${wires}] }; string name = 1; }`;

async function projectWith(files: Record<string, string> = {}) {
  const project = createProject(files);
  async function declare(declaration: string) {
    project.declare(declaration);
    await project.ok('diff', '--write', `step${declaration.length}`);
  }
  await declare(entity('Note'));
  return { project, addTenant: () => declare(entity('Note', ', TENANTABLE')) };
}

test('with "out", generate needs no flag, and check warns of a missing client and fails on a stale one', async () => {
  const { project, addTenant } = await projectWith({ 'hope-db.config.json': '{ "out": "src/db" }' });
  const stale = { code: 3, stderr: expect.stringContaining('error: the generated client in src/db is out of date') };
  expect((await project.ok('check')).stderr).toContain('warning: there is no generated client in src/db');
  expect((await project.ok('generate')).stdout).toContain('Wrote src/db/index.ts');
  expect((await project.ok('generate')).stdout).toBe('The client is up to date.\n');
  expect((await project.ok('generate', '--out', 'other')).stdout).toContain('Wrote other/index.ts');
  expect((await project.ok('check')).stderr).not.toContain('client');
  await addTenant();
  expect(await project.cli('check')).toMatchObject(stale);
  await project.ok('generate');
  expect((await project.ok('check')).stderr).not.toContain('client');
});

test('without it, check warns of the stale clients that are its own', async () => {
  const { project, addTenant } = await projectWith({
    'service/hope-db.config.json': '{}',
    'lib/definition.ts': "export const own = {\n    table: 'NOTE',\n};\n",
  });
  expect(await project.cli('generate')).toMatchObject({ code: 2, stderr: expect.stringContaining('or set "out"') });
  for (const out of ['src/db', 'service/db', 'node_modules/db']) await project.ok('generate', '--out', out);
  project.write('billing/app.proto', project.read('proto/app.proto').replace('Note', 'Invoice'));
  await project.ok('generate', '--proto', 'billing', '--out', 'billing/db');
  expect((await project.ok('check')).stderr).not.toContain('client');
  await addTenant();
  expect((await project.ok('check')).stderr.match(/.*generated client.*/g)).toEqual([
    'warning: the generated client in src/db is out of date',
  ]);
});

test('after init, check passes without a client, whatever else is in its folder', async () => {
  const project = createProject({ 'src/generated/index.ts': 'export const byAnotherTool = true;' });
  await project.ok('init');
  await project.ok('diff', '--write', 'init');
  await project.ok('check');
});
