// The API stands apart: the database commands neither mind its mistakes nor load its code.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { diff } from '../../src/index.js';
import { parseProto } from '../../src/proto/parse.js';
import { cliArguments, createProject } from '../support/project.js';
import { entity, field, protoFile } from '../support/proto.js';
import { apiField, readFolder, rpc, service } from './support.js';

const item = entity('Item', 'wires: [IDENTIFIABLE]', field('string title = 1', 'length: 10'));
const config = { 'hope-db.config.json': '{ "dialect": "sqlite", "url": "sqlite:app.db", "out": "db" }' };

const inProtos = [
  service('rpc Get(Item) return Item'),
  service('rpc Get(Item returns (Item) { option (hope.swagger.operation) = { get "/{id}" }; }'),
  service('option (hope.swagger.svc) = { path: "/a, description: “b” };', '# no comment'),
  service('option (hope.persistence.tabel) = {};', '// }', '/* { */ option (a) = "}\\"}";'),
  service('rpc ?', '// Not of a persistence.table', 'option (a) = "a message to {user}";'),
  'service my-things {}',
  `message Form { ${apiField('string a = 1', 'max_length: "x" patern: 1')} }`,
  'message Form { string a = 1 [(hope.swagger.feild) = {}]; }',
  'message Form { string a = 1 [hope.swagger.field = {}]; }',
  'message Form { string a = 1 [(hope.swagger.field) = {}, (hope.swagger.field) = {}]; }',
  'message Form { option (hope.swagger.schema) = { jsonschema: 1 }; Missing a = 1; }',
  'enum Kind { option (hope.swagger.enm) = { titel: 1 }; A = 0 [(hope.constant.field) = { message: 1 }]; }',
];
const inSettings = [
  '{ "apiRoot": "/a", "apiRoot": "/b" }',
  '{ "apiRoot": 1, "api": { "tags": {} } }',
  '{ "authority": { "enumClass": "No", "codePrefix": "" } }',
];

test.each([...inProtos.map((proto) => [proto, '{}']), ...inSettings.map((wire) => ['', wire])])(
  'only the API minds mistake %#',
  async (proto = '', wire = '') => {
    const project = createProject({ ...config, 'proto/app.proto': protoFile(item) });
    await project.ok('diff', '--write', 'first');
    await project.ok('generate');
    const ddl = await project.ok('ddl');

    project.declare(item, proto);
    project.write('resources/hope-wire.json', wire);
    for (const command of [['diff'], ['check'], ['generate']]) await project.ok(...command);
    expect(await project.ok('ddl')).toEqual(ddl);
    expect(() => readFolder(project.cwd)).toThrow(/^(?:proto\/app\.proto|resources\/hope-wire\.json):\d+:\d+: /);
  },
);

test.each(['\n', '\r\n'])('what follows a skipped service keeps its place and comment, with %j', (lineEnd) => {
  const text = protoFile('service A {\n  /* }\n */ rpc ?\n} message B {} service C { } // Of C\n// Of D\nmessage D {}');
  expect(parseProto(text.replaceAll('\n', lineEnd), 'app.proto').messages).toMatchObject([
    { name: 'B', place: { line: 7, column: 11 } },
    { name: 'D', place: { line: 9, column: 9 }, leadingComment: 'Of D' },
  ]);
});

test.each([
  ['a service that is never closed', `service A {\n${item}`],
  ['a service that is closed after an entity', `service A {\n${item}\n}`],
  ['a service with no block before an entity', `service A\n${item}`],
  ['an enum in a service', service('enum Status { NEW = 0; }')],
  ['a message in a service', service('message /* of JSON */ Address // too\n{ string city = 1; }')],
  ['a service with no block before an enum', 'service A\nenum Status { NEW = 0; }'],
  ['a misspelt entity in a service', service(item.replace('persistence.table', 'persistance.table'))],
  ['an entity after an open quote and /*', `service A { option (a) = "/b/*;\n}\n${item.replace(/}\s*$/, '/* c */ }')}`],
  ['a misspelt rule of an entity', entity('Item', '', 'string a = 1 [(hope.swagger.feild) = {}];')],
])('%s still stops them', (_, text) => {
  expect(() => parseProto(protoFile(text), 'app.proto')).toThrow(/^app\.proto:\d+:\d+: /);
});

test('an enum that a service has swallowed does not give way to another of its name', async () => {
  const order = entity('Order', '', field('Status status = 1', ''));
  const project = createProject({
    ...config,
    'proto/common.proto': 'syntax = "proto3"; enum Status { OTHER = 0; }',
    'proto/app.proto': protoFile(order, 'service A {', 'enum Status { NEW = 0; }', '}'),
  });
  const { code, stderr } = await project.cli('ddl');
  expect([code, stderr]).toEqual([1, expect.stringContaining('close the service before it')]);
  project.declare(order, 'service A {}', 'enum Status { NEW = 0; }');
  await project.ok('ddl');
});

test('with the cache, an edit beside a faulty service is seen', async () => {
  const project = createProject({ ...config, 'proto/app.proto': protoFile(service('rpc ?'), item) });
  const options = { cwd: project.cwd, env: { HOPE_DB_CACHE: join(project.cwd, '.cache') } };
  await diff({ ...options, write: 'first' });
  expect((await diff(options)).changes).toEqual([]);
  project.declare(service('rpc ??'), item);
  expect((await diff(options)).changes).toEqual([]);
  project.declare(service('rpc ??'), item.replace('10', '20'));
  expect((await diff(options)).changes).toHaveLength(1);
});

test.skipIf(process.env.HOPE_DB_TEST_FROM_SOURCE)('no database command loads the code of the API', () => {
  const project = createProject({
    ...config,
    'proto/app.proto': protoFile(item, service(rpc('Get', 'get: "/a"'))),
    'spy.cjs': `process.on('exit', () => require('fs').writeFileSync('loaded.txt', Object.keys(require.cache).join('\\n')));`,
  });
  const loadsApi = (...args: string[]): boolean => {
    execFileSync(process.execPath, ['--require', './spy.cjs', ...cliArguments, ...args], {
      cwd: project.cwd,
      env: {},
      stdio: 'pipe',
    });
    const chunks = project
      .read('loaded.txt')
      .split('\n')
      .filter((path) => path.includes('chunks'));
    return chunks.some((path) => readFileSync(path, 'utf8').includes('hope.swagger.operation'));
  };
  const commands = [['diff', '--write', 'first'], ['generate'], ['check'], ['ddl'], ['migrate']];
  expect(commands.filter((args) => loadsApi(...args))).toEqual([]);
  expect(loadsApi('api', '--out', 'api')).toBe(true);
});
