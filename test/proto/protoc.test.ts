import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import protobuf from 'protobufjs';
import { describe, expect, test } from 'vitest';
import { diskFiles } from '../../src/project/files.js';
import { templatePath } from '../../src/project/templates.js';
import { parseProto } from '../../src/proto/parse.js';
import { createProject, type Project, repositoryRoot } from '../support/project.js';
import { optionSources } from './option-sources.js';
import { bare, lacksProtoc, protoc } from './support.js';

const definitions = templatePath('definitions');
const corpus = process.env.HOPE_DB_CORPUS;
const imports = [
  'apihug/protobuf/domain/annotations.proto',
  'apihug/protobuf/extend/constant.proto',
  'hope/db/options.proto',
];

/** descriptor.proto, extended with our options. */
function loadDescriptors(keepCase: boolean): protobuf.Root {
  const root = new protobuf.Root();
  root.resolvePath = (_, path) =>
    join(path.startsWith('google/') ? join(repositoryRoot, 'node_modules/protobufjs') : definitions, path);
  root.loadSync(imports, { keepCase }).resolveAll();
  return root;
}

interface Descriptor {
  name: string;
  number?: number;
  options?: Record<string, Record<string, unknown>>;
  field?: Descriptor[];
  value?: Descriptor[];
}

/** What protoc makes of a file. */
function compile(source: string): { messageType: Descriptor[]; enumType: Descriptor[] } {
  const project = createProject({ 'app.proto': source });
  protoc(project.cwd, '-I.', `-I${definitions}`, '-oout.pb', 'app.proto');
  const set = loadDescriptors(false).lookupType('google.protobuf.FileDescriptorSet');
  return set.toObject(set.decode(readFileSync(join(project.cwd, 'out.pb'))), { enums: String }).file[0];
}

/** The wire format has no empty lists, and no empty names. */
function withoutEmpties(data: unknown): unknown {
  const isEmpty = (key: string, value: unknown) =>
    Array.isArray(value) ? value.length === 0 : value === '' && !/^(defaultValue|\d+)$/.test(key);
  return JSON.parse(JSON.stringify(data, (key, value) => (isEmpty(key, value) ? undefined : value)));
}

const inBrackets = (options: string[]) => (options.length > 0 ? `[${options.join(', ')}]` : '');

describe.skipIf(lacksProtoc)('against protoc', () => {
  test('options in any spelling read as protoc reads them', () => {
    const root = loadDescriptors(true);
    const declarations = fc.tuple(
      optionSources('hope.persistence.table', root.lookupType('hope.persistence.Table')),
      optionSources('hope.persistence.column', root.lookupType('hope.persistence.Column')),
      optionSources('hope.constant.field', root.lookupType('hope.constant.Meta')),
    );
    const samples = fc
      .sample(declarations, { seed: 1772, numRuns: 300 })
      .map(
        ([table, column, constant], index) =>
          `message M${index} {\n${table.map((option) => `option ${option};\n`).join('')}string f = ${index + 1} ${inBrackets(column)};\n}\n` +
          `enum E${index} { V${index} = 0 ${inBrackets(constant)}; }`,
      );
    const source = [
      'syntax = "proto3"; package hope.app;',
      ...imports.map((path) => `import "${path}";`),
      ...samples,
    ].join('\n');

    const theirs = compile(source);
    const ours = parseProto(source, 'app.proto');
    for (const [index, sample] of samples.entries()) {
      const [message, expected] = [ours.messages[index], theirs.messageType[index]];
      const actual = {
        table: bare(message?.table),
        number: message?.fields[0]?.number,
        column: bare(message?.fields[0]?.column),
        code: ours.enums[index]?.values[0]?.code,
      };
      expect(withoutEmpties(actual), sample).toEqual(
        withoutEmpties({
          table: expected?.options?.['.hope.persistence.table'],
          number: expected?.field?.[0]?.number,
          column: expected?.field?.[0]?.options?.['.hope.persistence.column'],
          code: theirs.enumType[index]?.value?.[0]?.options?.['.hope.constant.field']?.code,
        }),
      );
    }
  });

  test('every hope.db option reads as protoc reads it', () => {
    const root = loadDescriptors(true);
    const sourcesOf = (name: string, type: string) =>
      optionSources(`hope.db.${name}`, root.lookupType(`hope.db.${type}`));
    const samples = fc
      .sample(fc.tuple(sourcesOf('table', 'Table'), sourcesOf('column', 'Column'), sourcesOf('value', 'Value')), {
        seed: 57720,
        numRuns: 100,
      })
      .map(
        ([table, column, value], index) =>
          `message M${index} { option (hope.persistence.table) = {};\n${table.map((option) => `option ${option};\n`).join('')}string f = 1 ${inBrackets(column)};\n}\n` +
          `enum E${index} { V${index} = 0 ${inBrackets(value)}; }`,
      );
    const source = [
      'syntax = "proto3"; package hope.app;',
      ...imports.map((path) => `import "${path}";`),
      ...samples,
    ].join('\n');
    /** Each of these says no more than an unset key. */
    const said = (data: unknown): unknown =>
      withoutEmpties(
        JSON.parse(
          JSON.stringify(data, (_, value) => ([false, 'INFERRED', 'NO_ACTION'].includes(value) ? undefined : value)),
        ),
      );

    const theirs = compile(source);
    const ours = parseProto(source, 'app.proto');
    for (const [index, sample] of samples.entries()) {
      const [message, expected] = [ours.messages[index], theirs.messageType[index]];
      const actual = [message?.db, message?.fields[0]?.db, ours.enums[index]?.values[0]?.label];
      expect(said(bare(actual)), sample).toEqual(
        said([
          expected?.options?.['.hope.db.table'],
          expected?.field?.[0]?.options?.['.hope.db.column'],
          theirs.enumType[index]?.value?.[0]?.options?.['.hope.db.value']?.label,
        ]),
      );
    }
  });

  test('the shop compiles against our definitions', () => {
    const shop = join(repositoryRoot, 'fixtures/shop/proto');
    const project = createProject();
    protoc(project.cwd, `-I${shop}`, `-I${definitions}`, '-oout.pb', ...(diskFiles.list(shop, '.proto') ?? []));
    expect(project.read('out.pb')).toContain('shop/domain/catalog.proto');
  });

  /** The descriptors of all files in `roots`, as text in which their names can be found. */
  function compileRoots(project: Project, ...roots: string[]): string {
    const files = roots.flatMap((root) => diskFiles.list(root, '.proto') ?? []);
    protoc(project.cwd, '-Iinclude', ...roots.map((root) => `-I${root}`), '-oout.pb', ...files);
    return project.read('out.pb');
  }

  test("the shop's services compile once older definitions are deleted and placed again", async () => {
    const roots = ['shop', 'shop-api'].map((name) => join(repositoryRoot, 'fixtures', name, 'proto'));
    const project = createProject({
      'include/apihug/protobuf/swagger/annotations.proto': 'syntax = "proto3"; package hope.swagger;',
    });
    await project.ok('init', '--definitions', 'include');
    expect(() => compileRoots(project, ...roots)).toThrow('hope.swagger.');

    rmSync(join(project.cwd, 'include/apihug/protobuf'), { recursive: true });
    await project.ok('init', '--definitions', 'include');
    expect(compileRoots(project, ...roots)).toContain('/shelves/{shelf}');
  });

  test.skipIf(!corpus)("the services of ApiHug's sample project compile (HOPE_DB_CORPUS)", async () => {
    const project = createProject();
    await project.ok('init', '--definitions', 'include');
    expect(compileRoots(project, join(corpus ?? '', 'rad/proto'))).toContain('AccessLogService');
  });

  test('what init writes compiles', async () => {
    const project = createProject();
    await project.ok('init', '--definitions');
    protoc(project.cwd, '-Iproto', '-oout.pb', 'proto/app/domain/note.proto');
    expect(project.read('out.pb')).toContain('Something to remember');
  });
});
