import { execFile } from 'node:child_process';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { parseProto } from '../../src/proto/parse.js';
import { advised } from '../advice/support.js';
import { postgres } from '../support/engines.js';
import { cliArguments, createProject } from '../support/project.js';
import { entity, field, protoFile } from '../support/proto.js';
import { slowTest } from '../support/slow.js';

const lines = (length: number, line: (at: number) => string): string =>
  Array.from({ length }, (_, at) => line(at)).join('\n');

slowTest('a file of many small messages is read in a small heap', async () => {
  // A quarter of the messages and of the heap that the manual states.
  const project = createProject();
  project.declare(
    lines(105_000, (at) => `message M${at} { int32 a = 1; }`),
    entity('Item', '', field('M104999 last = 1')),
  );
  const command = ['--max-old-space-size=128', ...cliArguments, 'ddl', '--dialect', 'sqlite'];
  const { stdout } = await promisify(execFile)(process.execPath, command, { cwd: project.cwd });
  expect(stdout).toContain('"LAST"');
});

test('a file that is read block by block gives what a short one does', () => {
  const text = 'syntax = "proto3";\n// Above\nmessage A { B b = 1; message C {} }\nenum B { X = 0; }\npackage late;\n';
  const proto = parseProto(text + ' '.repeat(2 ** 20), 'a.proto');
  expect(proto.messages.map(({ fullName }) => fullName)).toEqual(['late.A', 'late.A.C']);
  expect(proto).toEqual(parseProto(text, 'a.proto'));
});

test('one declaration of too many tokens is refused at its line', () => {
  const text = protoFile(
    'message M {',
    lines(250_000, (at) => `A a${at} = ${at + 20_000};`),
    '}',
  );
  expect(() => parseProto(text, 'a.proto')).toThrow(/^a\.proto:2000\d\d:\d+: .* limit of 1,000,000 tokens/);
});

function tooManyDeclarations(): string {
  const fields = [...'abcdefghijklmnopqrs'].map((name, at) => `A ${name}=${at + 1};`).join('');
  return `syntax = "proto3";\n${lines(50_001, (at) => `message M${at}{${fields}}`)}`;
}

slowTest('a file of too many declarations is refused at its line', () => {
  const text = tooManyDeclarations();
  expect(() => parseProto(text, 'a.proto')).toThrow(/^a\.proto:50002:1: .* limit of 1,000,000 messages, fields/);
});

test.runIf(process.env.HOPE_DB_TEST_FULL_SIZE)('such a file is moved out of the proto root, as advised', async () => {
  const project = createProject({ 'proto/api.proto': tooManyDeclarations() });
  project.declare(entity('Item', '', field('string title = 1')));
  await advised(project, ['diff'], 'keep only the protos that tables use under the proto roots');
  renameSync(join(project.cwd, 'proto/api.proto'), join(project.cwd, 'api.proto'));
  expect((await project.ok('diff')).stdout).toContain('+ table ITEM');
});

test.skipIf(!postgres.available)('a description of megabytes reaches the database whole', async () => {
  const description = `${'word '.repeat(2 ** 19)}灯 "\\ \x7f\u0085\u2028 $& #: \n end`;
  const [project, db] = [createProject(), await postgres.createDatabase()];
  project.declare(entity('Item', `description: ${JSON.stringify(description)}`, field('string title = 1')));
  await project.ok('diff', '--write', 'init');
  await project.ok('migrate', '--url', db.url);
  const [row] = await db.query("SELECT obj_description('item'::regclass) AS stored");
  expect(row?.stored === description).toBe(true);
  expect(JSON.parse((await project.ok('diff', '--json')).stdout)).toMatchObject({ changes: [] });
});
