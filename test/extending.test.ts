import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { createProject, repositoryRoot } from './support/project.js';
import { slowTest } from './support/slow.js';

/** The files in which the compiler complains after an edit of the model. */
function filesBrokenBy(anchor: string, addition: string, file = 'schema.ts') {
  const { cwd } = createProject({});
  for (const name of ['src', 'dialects', 'package.json', 'tsconfig.json']) {
    cpSync(join(repositoryRoot, name), join(cwd, name), { recursive: true });
  }
  symlinkSync(join(repositoryRoot, 'node_modules'), join(cwd, 'node_modules'));
  const path = join(cwd, 'src/model', file);
  const source = readFileSync(path, 'utf8');
  expect(source.includes(anchor)).toBe(true);
  writeFileSync(path, source.replace(anchor, `${anchor}\n${addition}`));
  const { stdout } = spawnSync(join(cwd, 'node_modules/.bin/tsc'), ['--noEmit'], { cwd, encoding: 'utf8' });
  return [...new Set(stdout.match(/^[\w/.-]+(?=\(\d+,\d+\): error)/gm))];
}

const engines = ['postgres', 'mysql', 'sqlite'];

function expectBreaks(files: string[], places: string[]) {
  expect(places.filter((place) => !files.some((file) => new RegExp(`^${place}`).test(file)))).toEqual([]);
}

const everywhere = [
  'src/diff/',
  'src/changelog/shapes/',
  'src/drift/',
  'dialects/liquibase/',
  'dialects/shared/introspect/normalize.ts',
  ...engines.map((engine) => `dialects/${engine}/(plan|sql)/`),
];

slowTest.each(['Column', 'Index', 'ForeignKey', 'Table'])('an optional attribute of %s cannot be forgotten', (type) => {
  const base = ['Index', 'ForeignKey'].includes(type) ? ' extends ForSomeEngines' : '';
  expectBreaks(filesBrokenBy(`export interface ${type}${base} {`, 'readonly invented?: string;'), everywhere);
});

slowTest('a new kind of part cannot be forgotten', () => {
  const part = 'readonly invented?: readonly { readonly name: string; readonly columns: readonly string[] }[];';
  expectBreaks(filesBrokenBy('export interface Table {', part), [
    ...everywhere,
    'dialects/shared/row-checks/',
    ...engines.map((engine) => `dialects/${engine}/plan/`),
  ]);
});

slowTest('a new column type cannot be forgotten', () => {
  expectBreaks(filesBrokenBy('const types = {', "INVENTED: { family: 'text' },", 'column-type.ts'), [
    'src/model/entities/columns/sql-type.ts',
    'dialects/liquibase/',
    ...engines.map((engine) => `dialects/${engine}/sql/types.ts`),
  ]);
});
