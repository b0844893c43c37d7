import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject, type Project } from '../../support/project.js';
import { entity } from '../../support/proto.js';
import { apiProto, importClient, writeClient } from './support.js';

const protoWith = (fields: string) =>
  apiProto(
    `message Note { ${fields} }`,
    `enum Right {
      ALL = 0 [(hope.constant.field) = { code: 1, message: "note", message2: "全部" }];
      READ = 1 [(hope.constant.field) = { code: 2, message: "note/read" }];
    }`,
  );
const titled = (name: string, number: number, title: string) =>
  `string ${name} = ${number} [(hope.swagger.field) = { title: "${title}" }];`;

function projectWith(ui?: object | string): Project {
  const project = createProject({
    'proto/app.proto': protoWith(titled('text', 1, 'Text')),
    'resources/hope-wire.json': JSON.stringify({ authority: { enumClass: 'app.Right', codePrefix: 100 } }),
  });
  if (ui) project.write('resources/ui.json', typeof ui === 'string' ? ui : JSON.stringify(ui, null, 2));
  return project;
}

const check = (project: Project) => project.cli('api', '--out', 'out', '--client', '--check');
const readJson = (project: Project, path: string) => JSON.parse(project.read(path));

test.each([
  [
    undefined,
    ['out/client/index.ts', 'out/types/auth.d.ts', 'out/locales/zh-CN/app.json', 'out/locales/en-US/app.json'],
  ],
  [
    { uiModuleDir: 'web', httpVendor: '../http' },
    [
      'web/packages/service/src/index.ts',
      'web/src/types/auth.d.ts',
      'web/packages/common/locales/src/langs/en-US/app.json',
    ],
  ],
  [
    {
      projectDir: 'web',
      apiDir: 'api',
      typesDir: './api/',
      langDir: 'texts',
      firstLanguage: 'de',
      secondLanguage: 'fr',
    },
    ['web/api/index.ts', 'web/api/auth.d.ts', 'web/texts/de/app.json', 'web/texts/fr/app.json'],
  ],
])('ui.json %j places the files', async (ui, paths) => {
  const project = projectWith(ui);
  await writeClient(project);
  expect(paths.filter((path) => !existsSync(join(project.cwd, path)))).toEqual([]);
  expect((await check(project)).code).toBe(0);
});

test.each([
  ['in the module of the protos', 'app/ui.json', 'app/src/main/proto', 'web'],
  ['beside the proto root', 'a/b/ui.json', 'a/b/proto', 'a/web'],
])('a ui.json %s names the front end from its own folder', async (_, path, root, app) => {
  const project = createProject({ [path]: '{ "projectDir": "../web" }', [`${root}/app.proto`]: protoWith('') });
  await writeClient(project, '--proto', root);
  expect(project.read(`${app}/packages/service/src/index.ts`)).toContain('createClient');
});

test("a ui.json in the project's folder serves the protos of another module", async () => {
  const project = createProject({ 'ui.json': '{ "apiDir": "sdk" }', 'lib/src/main/proto/app.proto': protoWith('') });
  await writeClient(project, '--proto', 'lib/src/main/proto');
  expect(project.read('out/sdk/index.ts')).toContain('createClient');
});

test('authSplit cuts the tree, and message2 is the Chinese text or else the second', async () => {
  const project = projectWith({ authSplit: '/' });
  await writeClient(project);
  expect((await importClient(project)).authorityTree.children).toMatchObject([
    { kind: 'LEAF', key: 'ALL', label: 'note', code: 101 },
    { kind: 'BRANCH', key: 'note/', children: [{ key: 'READ', label: 'read', code: 102 }] },
  ]);
  project.write('resources/ui.json', '{ "firstLanguage": "de", "secondLanguage": "ja" }');
  await writeClient(project);
  const texts = ['zh-CN', 'en-US', 'de', 'ja'].map(
    (name) => readJson(project, `out/locales/${name}/app.json`).Right.ALL,
  );
  expect(texts).toEqual(['全部', 'note', 'note', '全部']);
});

test.each([
  ['{\n"firstLanguage": "../../x" }', /must be a language.*ui\.json:2:18/s, '{ "firstLanguage": "en-GB" }'],
  ['{ "firstLanguage": "en-us" }', /both languages are en-US/, '{ "firstLanguage": "en-US", "secondLanguage": "de" }'],
  ['{ "apiDri": "a" }', /did you mean "apiDir"/, '{ "apiDir": "a" }'],
  ['{ "authSplit": "" }', /ui\.json:1:16/, '{ "authSplit": "." }'],
])('the ui.json %j is refused, and nothing is written', async (wrong, message, right) => {
  const project = projectWith(wrong);
  const { code, stderr } = await project.cli('api', '--out', 'out', '--client');
  expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(readdirSync(project.cwd).sort()).toEqual(['proto', 'resources']);
  project.write('resources/ui.json', right);
  await writeClient(project);
});

test('of two ui.json, one must go', async () => {
  const project = projectWith({});
  project.write('more/proto/more.proto', apiProto('message More {}'));
  project.write('more/resources/ui.json', '{}');
  const roots = ['--proto', 'proto', '--proto', 'more/proto'];
  await expect(writeClient(project, ...roots)).rejects.toThrow('keep one of them');
  rmSync(join(project.cwd, 'more/resources/ui.json'));
  await writeClient(project, ...roots);
});

test("app.json keeps the app's texts, while ours follow the protos", async () => {
  const project = projectWith();
  const path = 'out/locales/en-US/app.json';
  project.write(path, '{ "page": { "home": "Home" } }');
  project.write('out/locales/en-US/webapp.json', '{}');
  project.write(
    'proto/app.proto',
    protoWith(['a', 'b', 'c', 'd'].map((name, at) => titled(name, at + 1, 'Old')).join('')),
  );
  await writeClient(project);

  const { Note, ...rest } = readJson(project, path);
  const edited = JSON.stringify({ ...rest, Note: { ...Note, b: 'Mine', d: 'Mine too', hint: 'Added' } }, null, '\t');
  project.write(path, `\ufeff${edited.replaceAll('\n', '\r\n')}`);
  expect((await check(project)).code).toBe(0);

  project.write('proto/app.proto', protoWith(titled('a', 1, 'New') + titled('b', 2, 'New') + titled('e', 5, 'New')));
  expect(await check(project)).toMatchObject({ code: 3 });
  await writeClient(project);
  expect(readJson(project, path)).toEqual({
    page: { home: 'Home' },
    Note: { a: 'New', b: 'Mine', d: 'Mine too', hint: 'Added', e: 'New' },
    Right: { ALL: 'note', READ: 'note/read' },
  });
  expect(project.read('out/locales/en-US/webapp.json')).toBe('{}');
});

test.each([
  ['{ "page": ', /app\.json:1:\d+/],
  ['[]', /must hold an object/],
  ['{ /* mine */ }', /has a comment/],
  ['{ "Note": "A note" }', /give your own text another key/],
])('an app.json of %j is left as it is', async (text, message) => {
  const project = projectWith();
  const path = 'out/locales/en-US/app.json';
  project.write(path, text);
  await expect(writeClient(project)).rejects.toThrow(message);
  expect(project.read(path)).toBe(text);
  project.write(path, '{ "note": "A note" }');
  await writeClient(project);
});

test('generate and api leave the files of the other alone', async () => {
  const project = projectWith({ typesDir: '../generated' });
  project.declare(entity('Item', 'wires: [IDENTIFIABLE]'), 'enum Right { ALL = 0; }');
  await project.ok('generate', '--out', 'generated');
  await writeClient(project);
  await project.ok('generate', '--out', 'generated', '--check');
  await project.ok('generate', '--out', 'generated');
  expect((await check(project)).code).toBe(0);
});
