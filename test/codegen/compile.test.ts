import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate } from '../../src/commands/generate.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { entity, field, protoFile } from '../support/proto.js';
import { typeErrors } from './typescript.js';

const corpus = process.env.HOPE_DB_CORPUS;
const store = join(repositoryRoot, 'test/runtime');

test('the client that the runtime suite uses is what generate writes', async () => {
  expect(await generate({ cwd: store, out: 'generated', check: true })).toMatchObject({ changed: [], removed: [] });
});

test("wrong calls do not compile, and the shop's client does", async () => {
  const project = createProject();
  await project.ok('generate', '--proto', join(repositoryRoot, 'fixtures/shop/proto'), '--out', 'shop');
  const programs = ['wrong-calls.ts', 'named-types.ts'].map((name) => join(import.meta.dirname, name));
  expect(typeErrors(project, programs)).toBe('');
});

test.skipIf(!corpus)('the clients of the corpus compile', async () => {
  const project = createProject();
  for (const name of ['rad', 'student'])
    await project.ok('generate', '--proto', join(corpus ?? '', name, 'proto'), '--out', name);
  expect(typeErrors(project)).toBe('');
});

test("a client compiles under a bundler's settings and the optional checks", async () => {
  const project = createProject();
  project.declare(entity('Plain', 'wires: [IDENTIFIABLE]', field('string name = 1')));
  await project.ok('generate', '--out', 'plain');
  await project.ok('generate', '--proto', join(repositoryRoot, 'fixtures/shop/proto'), '--out', 'shop');
  project.write(
    'use.ts',
    `import type { Client } from './shop/index';
     export const use = (app: Client, shelf?: string, limit?: number) => [app.product.update(1, { shelf }), app.product.find({ limit })];`,
  );
  const errors = typeErrors(project, [], {
    module: 'preserve',
    exactOptionalPropertyTypes: true,
    noUnusedLocals: true,
    noUnusedParameters: true,
    noPropertyAccessFromIndexSignature: true,
    erasableSyntaxOnly: true,
  });
  // An app sees the runtime's declarations, and not the sources that stand in for them here.
  expect(errors.split('\n').filter((line) => /^\S/.test(line) && !/(^|\/)(src|dialects)\//.test(line))).toEqual([]);
});

test('any legal name gives valid code', async () => {
  const names =
    'Date Promise Uint8Array Record Object Database Tables Client hope string class As Then Constructor __proto__ _ _1 Item ItemInsert ItemTypes';
  const fields = 'constructor toString __proto__ class a_b aB a1 _ then not'.split(' ');
  const project = createProject({
    'proto/other.proto': protoFile(entity('Item', 'name: "OTHER"')).replace('package app', 'package other.app'),
  });
  project.declare(
    'enum Status { default = 0; __proto__ = 1; }',
    'message boolean { enum Status { A = 0; } Status valueOf = 1; boolean next = 2; }',
    ...names.split(' ').map((name, index) => entity(name, `name: "T${index}"`, field('bytes data = 1'))),
    entity(
      'Odd',
      `description: "*/ throw 1; /*\\n@deprecated \\u2028" views: { name: "it's 1" excludes: "aB" } views: { name: "灯" view: "V2" excludes: "aB" }`,
      ...fields.map((name, index) =>
        field(`string ${name} = ${index + 1}`, `name: "C${index}'\\\\" default_value: "\${'\\n"`),
      ),
      field('Status status = 20'),
      field('boolean nested = 21'),
    ),
  );
  await project.ok('generate', '--out', 'generated');
  project.write(
    'use.ts',
    `import type { Client } from './generated/index.js';
     export const use = (app: Client) => [
       app.odd.create({ aB: 'x', a_b: 'y', status: 'default', nested: { next: {} } }), app.odd.find({ where: { not: 'a', $not: { a1: 'b' } }, orderBy: {} }),
       app.appItem.count(), app.otherAppItem.count(), app.asEntity.count(), app.constructor.count(), app.date.count(),
     ];`,
  );
  expect(typeErrors(project)).toBe('');
});

test('the examples in the manual compile', async () => {
  const project = createProject();
  const blocks = (page: string, language: string): string[] =>
    [...readFileSync(join(repositoryRoot, 'docs', page), 'utf8').matchAll(/^```(\w+)\n(.*?)^```$/gms)].flatMap(
      ([, tag, code = '']) => (tag === language ? code : []),
    );
  project.declare(...blocks('repositories.md', 'proto'));
  await project.ok('generate', '--out', 'generated');

  const given =
    "declare global { const db: import('./generated/index.js').Database; const app: import('./generated/index.js').Client; }";
  project.write('given.ts', `${given}\nexport {};`);
  const examples = ['repositories.md', 'filters.md', 'kysely.md', 'tenancy.md', 'http.md'].flatMap((page) =>
    blocks(page, 'ts'),
  );
  for (const [index, code] of examples.entries()) project.write(`example${index}.ts`, `${code}\nexport {};`);
  expect(examples.length).toBeGreaterThan(8);
  expect(typeErrors(project)).toBe('');
});
