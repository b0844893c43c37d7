import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import Module from 'node:module';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import type { Project } from '../support/project.js';
import { install, node, openApp } from './app.js';

const bin = 'node_modules/hope-db/dist/src/cli/bin.cjs';
const note = (more = '') => `syntax = "proto3";
  package app;
  import "apihug/protobuf/domain/annotations.proto";
  enum Mood { CALM = 0; }
  message Note {
    option (hope.persistence.table) = { wires: [IDENTIFIABLE] };
    Mood mood = 1;
    map<string, string> tags = 2;
    ${more}
  }`;

let app: Project;
beforeAll(() => {
  app = openApp({ 'proto/note.proto': note() });
  install(app, 'better-sqlite3');
});
afterAll(() => app.remove());

test('the command line loads a parser only for input that needs it', () => {
  const parsers = ['protobufjs', 'dotenv', 'jsonc-parser'];
  for (const name of parsers) rmSync(join(app.cwd, 'node_modules', name));
  const plain = node(app, [bin, 'diff']);
  for (const name of parsers) install(app, name);
  expect(plain.stdout, plain.stderr).toContain('+ table NOTE');

  app.write('proto/note.proto', note('reserved 3;'));
  app.write('hope-db.config.json', '{ "online": true, }');
  app.write('.env', 'DATABASE_URL=sqlite:app.db');
  expect(node(app, [bin, 'ddl']).stdout).toMatch(/CREATE TABLE "NOTE"/i);
});

test('seed works whether or not Node can require an ES module', () => {
  for (const [at, flags] of [[], ['--no-experimental-require-module']].entries()) {
    const run = (...args: string[]) => node(app, [...flags, bin, ...args, '--url', `sqlite:seeded${at}.db`]);
    expect(run('dev', 'init').status).toBe(0);
    expect(run('seed', '--rows', '2').status).toBe(0);
  }
});

test('a command that is left waiting for nothing does not pass for a success', () => {
  app.write('stall.cjs', `require('commander').Command.prototype.parseAsync = () => new Promise(() => {});`);
  const stalled = node(app, ['--require', './stall.cjs', bin, 'migrate']);
  expect([stalled.status, stalled.stderr]).toEqual([1, 'error: the command stopped before it had finished\n']);
});

test.runIf('enableCompileCache' in Module)("Node's compiled code is kept in the cache, unless that is off", () => {
  const home = { HOME: join(app.cwd, 'home'), TMPDIR: join(app.cwd, 'home') };
  expect(node(app, [bin, '--version'], { ...home, HOPE_DB_CACHE: 'off' }).status).toBe(0);
  expect(existsSync(home.HOME)).toBe(false);

  expect(node(app, [bin, '--version'], home).status).toBe(0);
  const cache = join(home.HOME, '.cache/hope-db');
  expect(statSync(cache).mode & 0o777).toBe(0o700);
  expect(readdirSync(join(cache, 'compiled'), { recursive: true }).length).toBeGreaterThan(1);
});

test('a cache that cannot be made stops nothing, and one that is misnamed is reported', () => {
  expect(node(app, [bin, 'diff'], { HOPE_DB_CACHE: join(app.cwd, 'proto/note.proto/cache') }).status).toBe(0);
  const misnamed = node(app, [bin, 'diff'], { HOPE_DB_CACHE: 'cache' });
  expect([misnamed.status, misnamed.stderr.trim()]).toEqual([
    2,
    'error: HOPE_DB_CACHE must be "off" or an absolute path',
  ]);
});
