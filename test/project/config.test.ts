import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig, type ProjectOptions, requireDialect, requireUrl } from '../../src/project/config.js';
import { configReaders } from '../../src/project/config-file.js';
import { templatePath } from '../../src/project/templates.js';
import { diagnosticsOf } from '../proto/support.js';
import { createProject, repositoryRoot } from '../support/project.js';

const configFile = 'hope-db.config.json';
const wire = (persistence: object) => JSON.stringify({ name: 'shop', persistence });

function load(files: Record<string, string | Uint8Array>, options: ProjectOptions = {}) {
  return loadConfig({ cwd: createProject(files).cwd, env: {}, ...options });
}

test('a project needs no config', () => {
  const config = load({ '.env/pyvenv.cfg': 'A virtual environment of Python may have this name.' });
  expect(config).toMatchObject({
    proto: [join(config.cwd, 'proto')],
    migrations: join(config.cwd, 'migrations'),
    online: true,
  });
  expect(() => requireUrl(config)).toThrow('DATABASE_URL');
  expect(() => requireDialect(config)).toThrow('--dialect');
});

test('a flag beats the environment, which beats .env, which beats the config', () => {
  const inConfig = { [configFile]: '{ "url": "sqlite:/config" }' };
  const inBoth = { ...inConfig, '.env': '# local\r\nnot a setting\r\nexport DATABASE_URL = "sqlite:/dot#env"\r\n' };
  const env = { DATABASE_URL: 'sqlite:/env' };
  expect(load(inBoth, { env, url: 'sqlite:/flag' }).url).toBe('sqlite:/flag');
  expect(load(inBoth, { env }).url).toBe('sqlite:/env');
  expect(load(inBoth, { env: { DATABASE_URL: '' } }).url).toBe('sqlite:/dot#env');
  expect(load(inConfig).url).toBe('sqlite:/config');
  expect(() => load(inBoth, { url: '' })).toThrow('--url is empty');
});

test('the dialect comes from its flag, a URL flag, the config or any other URL', () => {
  const files = { [configFile]: '{ "dialect": "mariadb" }' };
  const env = { DATABASE_URL: 'mysql://localhost/a' };
  expect(requireDialect(load(files, { dialect: 'sqlite', url: 'postgres://localhost/a' }))).toBe('sqlite');
  expect(requireDialect(load(files, { url: 'postgres://localhost/a' }))).toBe('postgres');
  expect(requireDialect(load(files, { env }))).toBe('mariadb');
  expect(requireDialect(load({}, { env }))).toBe('mysql');
});

test('the config overrides hope-wire.json key by key', () => {
  const { settings, lint } = load({
    [configFile]: `{ // ours
      "proto": "src/main/proto", "upper": "LOWER", "persistence": { "tenantType": "INTEGER" },
      "uniqueAmongLive": true, "url": null, "lint": { "__proto__": "off" }, }`,
    'src/main/resources/hope-wire.json': wire({
      format: 'CAMEL',
      upper: 'UPPER',
      tenantType: 'STRING',
      liquibase: true,
    }),
  });
  expect(settings).toEqual({
    identifyType: 'LONG',
    tenantType: 'INTEGER',
    format: 'CAMEL',
    upper: 'LOWER',
    uniqueAmongLive: true,
    rowLevelSecurity: false,
    distribute: false,
  });
  expect(lint.get('__proto__')).toMatchObject({ level: 'off', place: { line: 3 } });
});

test('several hope-wire.json files must agree, unless the config decides', () => {
  const files = { 'a/resources/hope-wire.json': wire({ format: 'CAMEL' }), 'b/resources/hope-wire.json': wire({}) };
  const options = { proto: ['a/proto', 'b/proto'] };
  expect(() => load(files, options)).toThrow('"format" is CAMEL in a/resources/hope-wire.json but DEFAULT in b/');
  expect(load({ ...files, [configFile]: '{ "format": "SNAKE" }' }, options).settings.format).toBe('SNAKE');
});

test('every settings file goes through the decoder', () => {
  const inGbk = (before: string, after: string) =>
    Buffer.concat([Buffer.from(before), Buffer.from('c9ccc6b7', 'hex'), Buffer.from(after)]);
  const config = load({
    [configFile]: inGbk('{ "migrations": "', '", "encoding": "gbk" }'),
    'resources/hope-wire.json': inGbk('{ "name": "', '", "persistence": { "format": "CAMEL" } }'),
    '.env': Buffer.from('\ufeffDATABASE_URL=sqlite:/商品\r\n', 'utf16le'),
  });
  expect(config).toMatchObject({
    migrations: join(config.cwd, '商品'),
    url: 'sqlite:/商品',
    settings: { format: 'CAMEL' },
  });
});

test.each<[file: string, marked: string, message: string, hint?: string]>([
  [configFile, '{ ‸"migration": "m" }', 'unknown setting "migration"', 'did you mean "migrations"?'],
  [configFile, '{ ‸"constructor": 1 }', 'unknown setting "constructor"'],
  [configFile, '{ "persistence": { ‸"fromat": "SNAKE" } }', 'unknown setting', 'did you mean "format"?'],
  [configFile, '{ "dialect": ‸"postgresql" }', 'unknown value', 'did you mean "postgres"?'],
  [configFile, '{ "lint": { "a": ‸"eror" } }', 'unknown value for "a"', 'did you mean "error"?'],
  [configFile, '{ "online": ‸"false" }', 'must be true or false'],
  [configFile, '{ "lockTimeout": ‸"5s" }', 'milliseconds'],
  [configFile, '{ "proto": ‸[] }', 'at least one'],
  [configFile, '{ "encoding": ‸"ebcdic" }', 'unknown encoding'],
  [configFile, '{ "online": true, ‸"online": false }', 'set twice'],
  [configFile, '{ ‸"upper": "LOWER", "persistence": { "upper": "UPPER" } }', 'also set'],
  [configFile, '{ "online": true ‸"proto": "p" }', 'comma expected'],
  [configFile, String.raw`{ "migrations": ‸"db\new" }`, 'control character', 'write paths with /'],
  ['resources/hope-wire.json', '‸', 'value expected'],
  [configFile, '‸[]', 'must hold an object'],
  ['resources/hope-wire.json', '{ "persistence": { "format": ‸"snake" } }', 'unknown value', 'did you mean "SNAKE"?'],
  ['resources/hope-wire.json', '{ "persistence": { ‸"identityType": "STRING" } }', 'unknown setting', '"identifyType"'],
])('%s: %s', (file, marked, message, hint) => {
  const excerpt = marked.replace('‸', '');
  expect(diagnosticsOf(() => load({ [file]: `\n${excerpt}` }))).toMatchObject([
    {
      message: expect.stringContaining(message),
      place: { file, line: 2, column: marked.indexOf('‸') + 1 },
      excerpt,
      ...(hint && { hint: expect.stringContaining(hint) }),
    },
  ]);
});

test.each([
  [configFile, '{ "url": "postgres://me:s3cret@localhost/a", "oops": 1 }'],
  [configFile, '{ "url": postgres://me:s3cret@localhost/a }'],
  [configFile, '['.repeat(100_000)],
  ['.env', `DATABASE_URL=postgres://me:s3cret@\${HOST}/a`],
])('a bad %s is an error that shows no password (%#)', (file, content) => {
  const diagnostics = diagnosticsOf(() => requireUrl(load({ [file]: content })));
  expect(diagnostics).toHaveLength(1);
  expect(JSON.stringify(diagnostics)).not.toContain('s3cret');
});

test('the JSON Schema and the manual list exactly the keys that are read', () => {
  const keys = Object.keys(configReaders);
  const schema = JSON.parse(readFileSync(templatePath('config.schema.json'), 'utf8'));
  expect(Object.keys(schema.properties).sort()).toEqual(keys.toSorted());
  const manual = readFileSync(join(repositoryRoot, 'docs/configuration.md'), 'utf8');
  expect(keys.filter((key) => !manual.includes(`\`${key}\``) && !manual.includes(`"${key}"`))).toEqual([]);
});
