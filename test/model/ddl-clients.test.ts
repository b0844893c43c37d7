import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { catalogOf } from '../support/catalog.js';
import type { EngineName } from '../support/clients.js';
import { describeEngines, type TestDatabase } from '../support/engines.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { entity, field, protoFile } from '../support/proto.js';

const programs: Record<EngineName, string> = {
  postgres: 'psql',
  mysql: 'mysql',
  mariadb: 'mariadb',
  sqlite: 'sqlite3',
};

function argumentsFor({ engine, url, name }: TestDatabase): string[] {
  if (engine === 'sqlite') return ['-bail', url.slice('sqlite:'.length)];
  if (engine === 'postgres') return ['--no-psqlrc', '--set=ON_ERROR_STOP=1', url];
  const { hostname, port, username, password } = new URL(url);
  const login = [`--user=${decodeURIComponent(username)}`, `--password=${decodeURIComponent(password)}`];
  return ['--no-defaults', '--protocol=tcp', `--host=${hostname}`, `--port=${port || 3306}`, ...login, name];
}

/** Text that a client might take for the end of a statement, a command or a variable of its own. */
const awkward = JSON.stringify("it's; \\g :name -- 灯 \n.quit\n/\ngo\r\n\\q\n/* ? $$");
const awkwardText = protoFile(
  entity(
    'Note',
    `description: ${awkward}`,
    field('string body = 1', `default_value: ${awkward}, description: ${awkward}`),
  ),
);

const corpus = process.env.HOPE_DB_CORPUS;
const roots = [
  { name: 'the shop', root: join(repositoryRoot, 'fixtures/shop/proto') },
  { name: 'awkward text', root: 'proto' },
  { name: 'rad', root: corpus && join(corpus, 'rad/proto') },
  { name: 'student', root: corpus && join(corpus, 'student/proto') },
];

describeEngines("ddl in the engine's own client", (engine) => {
  const program = programs[engine.name];
  const isMissing = !process.env.CI && spawnSync(program, ['--version']).error !== undefined;

  for (const { name, root } of roots) {
    test.skipIf(isMissing || !root)(`${program} builds ${name} as migrate does`, async () => {
      const project = createProject({ 'proto/note.proto': awkwardText });
      const [byClient, byMigrate] = [await engine.createDatabase(), await engine.createDatabase()];
      const proto = ['--proto', root ?? ''];

      const { stdout: input } = await project.ok('ddl', '--dialect', engine.name, ...proto);
      // In this locale a client would not assume UTF-8 unless the script says so.
      const env = { ...process.env, LC_ALL: 'C' };
      const { status, stderr } = spawnSync(program, argumentsFor(byClient), { input, env, encoding: 'utf8' });
      expect(status, stderr).toBe(0);
      await project.ok('diff', '--write', 'init', ...proto);
      await project.ok('migrate', '--url', byMigrate.url);

      const catalog = await catalogOf(byMigrate);
      expect(catalog.tables).not.toEqual([]);
      expect(await catalogOf(byClient)).toEqual(catalog);
      await project.ok('drift', '--url', byMigrate.url);
    });
  }
});
