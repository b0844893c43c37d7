import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeEngines } from '../support/engines.js';
import { type Project, repositoryRoot } from '../support/project.js';
import { slowTest } from '../support/slow.js';
import { copyOf, filesIn, pinnedEngines, recorded, release, restore } from './release.js';
import { commitAll } from './surface.js';

const load = (program: string) => import(join(release, 'programs', program));

function addPrograms(project: Project, folder: string): void {
  for (const [path, bytes] of Object.entries(filesIn(join(release, 'programs'))))
    project.write(`${folder}/${path}`, bytes);
}

slowTest('the released programs compile, with the released client and with one generated over it', async () => {
  const project = copyOf('project');
  addPrograms(project, 'released');
  addPrograms(project, 'regenerated');
  await project.ok('generate', '--out', 'regenerated/generated');

  const source = (path: string) => [join(repositoryRoot, 'src', path)];
  const compilerOptions = {
    strict: true,
    noUncheckedIndexedAccess: true,
    verbatimModuleSyntax: true,
    skipLibCheck: true,
    noEmit: true,
    target: 'es2023',
    module: 'nodenext',
    types: ['node'],
    paths: {
      'hope-db': source('index.ts'),
      'hope-db/runtime': source('runtime/index.ts'),
      'hope-db/knex': source('knex.ts'),
    },
  };
  project.write('package.json', '{ "type": "module" }');
  project.write('tsconfig.json', JSON.stringify({ compilerOptions, include: ['released', 'regenerated/client.ts'] }));
  symlinkSync(join(repositoryRoot, 'node_modules'), join(project.cwd, 'node_modules'), 'junction');
  const tsc = join(repositoryRoot, 'node_modules/typescript/bin/tsc');
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc, '-p', project.cwd], { encoding: 'utf8' });
  expect({ status, output: stdout + stderr }).toEqual({ status: 0, output: '' });
});

test('a program on the library sees what it saw under the release', async () => {
  const { cwd } = copyOf('project');
  commitAll(cwd);
  const { run } = await load('library.ts');
  expect(await run(cwd)).toMatchObject(recorded<object>('library.json'));
});

describeEngines(
  'the released client',
  (engine) => {
    test('reads, writes and fails as it did under the release', async () => {
      const { seen, cursor } = recorded<{ seen: object; cursor: string }>(`databases/${engine.name}/client.json`);
      const [{ run }, { url }] = [await load('client.ts'), await restore(engine, 'migrated')];
      expect((await run(url, cursor)).seen).toEqual(seen);
    });
  },
  pinnedEngines,
);
