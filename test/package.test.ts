import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { expect, test } from 'vitest';
import * as library from '../src/index.js';
import { postgres } from './support/engines.js';
import { createProject, repositoryRoot } from './support/project.js';
import { entity, field } from './support/proto.js';

const commands = readdirSync(join(repositoryRoot, 'src/cli/commands')).map((file) => file.replace(/\.ts$/, ''));

test.each(commands)('%s has examples, a function, and each of its flags in the command reference', async (command) => {
  const { stdout } = await createProject().ok(command, '--help');
  expect(stdout).toMatch(new RegExp(`Examples:\\n.*\\n  hope-db ${command}`));
  const inCamelCase = command.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  expect(library).toHaveProperty(command === 'export' ? 'exportChangelog' : inCamelCase);

  const reference = readFileSync(join(repositoryRoot, 'docs/commands.md'), 'utf8').split('\n');
  const row = reference.find((line) => line.startsWith(`| \`${command}\` |`));
  const flags = [...stdout.matchAll(/^ {2}(--[a-z-]+)/gm)].map(([, flag]) => flag);
  const own = flags.filter((flag) => !['--proto', '--migrations', '--url', '--json'].includes(flag));
  expect(
    row
      ?.split('|')
      .at(-2)
      ?.match(/--[a-z-]+/g)
      ?.sort(),
  ).toEqual(own.sort());
  expect(flags).toContain('--json');
});

test.skipIf(!postgres.available)("an app migrates at start-up on its own pool, which stays the app's", async () => {
  const [db, project] = [await postgres.createDatabase(), createProject()];
  project.declare(entity('Item', '', field('string title = 1')));
  const pool = new pg.Pool({ connectionString: db.url });
  const options = { cwd: project.cwd, database: { dialect: 'postgres', pool } } as const;

  await library.diff({ cwd: project.cwd, write: 'init' });
  expect((await library.migrate(options)).applied).toHaveLength(1);
  expect((await library.migrate(options)).applied).toHaveLength(0);
  expect((await pool.query('SELECT * FROM ITEM')).rows).toEqual([]);
  await pool.end();

  project.declare(entity('Item', 'nmae: "X"'));
  await expect(library.diff({ cwd: project.cwd })).rejects.toBeInstanceOf(library.HopeDbError);
});
