import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import * as knex from '../../src/knex.js';
import * as runtime from '../../src/runtime/index.js';
import { openClient } from '../support/clients.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { slowTest } from '../support/slow.js';
import { copyOf, edit, recorded } from './release.js';
import { commitAll, flagsIn, pathsIn } from './surface.js';

type Lists = Record<string, string[]>;
type Step =
  { command: string; code: number; paths: string[] } | { file: string; from: string; to: string } | { sql: string };

const surface = recorded<Record<'flags' | 'values' | 'package', Lists>>('surface.json');
const lost = (released: string[], today: string[]) => released.filter((one) => !today.includes(one));

test.each(Object.entries(surface.flags))(
  'the command "%s" keeps its flags and their choices',
  async (command, flags) => {
    const { stdout } = await createProject().ok(...(command ? [command] : []), '--help');
    expect(lost(flags, flagsIn(stdout))).toEqual([]);
  },
);

test.each(Object.entries(surface.values))('%s keeps its values', (name, values) => {
  const today = { 'hope-db': library, 'hope-db/runtime': runtime, 'hope-db/knex': knex }[name];
  expect(lost(values, Object.keys(today ?? {}))).toEqual([]);
});

test.each(Object.entries(surface.package))('package.json keeps its %s', (key, names) => {
  const manifest = JSON.parse(readFileSync(join(repositoryRoot, 'package.json'), 'utf8'));
  expect(lost(names, Object.keys(manifest[key]))).toEqual([]);
});

slowTest('a script gets the same exit codes, and every field of --json that it got', async () => {
  const project = copyOf('project');
  commitAll(project.cwd);
  for (const step of recorded<Step[]>('json-output.json')) {
    if ('sql' in step) {
      const db = await openClient(`sqlite:${join(project.cwd, 'shop.db')}`);
      await db.run(step.sql).finally(() => db.close());
    } else if ('file' in step) {
      if (step.from) edit(project, step.file, step.from, step.to);
      else project.write(step.file, step.to);
    } else {
      if (step.command.startsWith('drift --targets')) {
        // The release wrongly passed a SQLite target whose folder is missing. With the folder, all is as it was.
        expect((await project.cli(...step.command.split(' '))).code).toBe(1);
        project.write('nowhere/.keep', '');
      }
      const { code, stdout, stderr } = await project.cli(...step.command.split(' '));
      const paths = stdout ? pathsIn(JSON.parse(stdout)) : [];
      expect
        .soft({ code, lost: lost(step.paths, paths) }, `${step.command}\n${stderr}`)
        .toEqual({ code: step.code, lost: [] });
    }
  }
});
