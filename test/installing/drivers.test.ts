import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { describeEngines } from '../support/engines.js';
import type { Project } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { install, node, openApp } from './app.js';

const drivers = { postgres: 'pg', mysql: 'mysql2', sqlite: 'better-sqlite3' };
const runsVersion13 = Number(process.versions.napi) >= 10;

let app: Project;
beforeAll(async () => {
  app = openApp({
    'migrate.mjs': `import { migrate } from 'hope-db';
      await import('hope-db/runtime');
      await migrate().then(() => console.log('migrated'), (error) => console.log(error.message));`,
  });
  app.declare(entity('Note', '', field('string title = 1')));
  await app.ok('diff', '--write', 'init');
  // So each test also shows that the library does not load what only the command line needs.
  for (const name of ['@faker-js', '@dagrejs', 'commander', 'protobufjs', 'randexp']) uninstall(name);
});
afterAll(() => app.remove());

const migrate = (url: string, env = {}) => node(app, ['migrate.mjs'], { DATABASE_URL: url, ...env }).stdout;

function uninstall(name: string): void {
  rmSync(join(app.cwd, 'node_modules', name), { recursive: true, force: true });
}

function replace(name: string, version: string, code: string): void {
  uninstall(name);
  const exports = { '.': './index.js', './promise': './index.js', './package.json': './package.json' };
  app.write(`node_modules/${name}/package.json`, JSON.stringify({ name, version, exports }));
  app.write(`node_modules/${name}/index.js`, code);
}

describeEngines('a driver that does not load', (engine) => {
  const name = drivers[engine.family];

  test('shows the cause, and works once it is installed', async () => {
    const { url } = await engine.createDatabase();
    replace(name, '1.0.0', "require('a-lost-dependency');");
    expect(migrate(url)).toContain(`${name}: Cannot find module 'a-lost-dependency' (delete node_modules, and run`);

    uninstall(name);
    expect(migrate(url)).toMatch(new RegExp(`Cannot find package '${name}'.*run "npm install ${name}`));
    expect(migrate(url, { npm_config_user_agent: 'pnpm/10.0.0' })).toContain('run "pnpm ');

    install(app, name);
    expect(migrate(url)).toBe('migrated\n');
  });
});

describe('better-sqlite3', () => {
  test('whose install script did not run is built on Node 20, and replaced on a later one', () => {
    const error = "new Error('Could not locate the bindings file. Tried:\\n a path')";
    replace('better-sqlite3', '12.11.1', `module.exports = function () { throw ${error}; };`);
    const command = runsVersion13
      ? 'npm install better-sqlite3@13'
      : 'npm rebuild better-sqlite3 --ignore-scripts=false';
    expect(migrate('sqlite:app.db')).toContain(`Could not locate the bindings file (run "${command}")`);
  });

  test.each(['20.19.0', '22.13.0'])('13 is refused on Node %s, which it would crash', (version) => {
    app.write(
      'older.cjs',
      `Object.defineProperties(process.versions, { node: { value: '${version}' }, napi: { value: '9' } });`,
    );
    replace('better-sqlite3', '13.2.0', 'module.exports = function () { process.exit(139); };');
    expect(migrate('sqlite:app.db', { NODE_OPTIONS: '--require ./older.cjs' })).toMatch(
      /version 13 needs Node 22.*run "npm install better-sqlite3@12"/,
    );
  });
});
