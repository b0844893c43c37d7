// Real installs of the last commit. They need a registry and take minutes, so they run only under HOPE_DB_TEST_INSTALL.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openProject, type Project } from '../support/project.js';
import { addDriverWithPnpmOnNode20, installCommands, sampleApp, steps } from './instructions.js';
import { emptyProjectOn, findNode, type Machine, release, titleOf } from './machine.js';

const npm10: Machine = { manager: 'npm', version: 10, node: '20' };
const npm11: Machine = { manager: 'npm', version: 11, node: '20' };
const npm12: Machine = { manager: 'npm', version: 12, node: '22 or later' };
const pnpm10: Machine = { manager: 'pnpm', version: 10, node: '20' };
const pnpm12: Machine = { manager: 'pnpm', version: 12, node: '22 or later' };

interface BrokenDriver {
  readonly cause: string;
  readonly machines: readonly Machine[];
  /** Follows the command that installs the tarball. */
  readonly mistake?: string;
}

const brokenDrivers: BrokenDriver[] = [
  { cause: "Cannot find package 'better-sqlite3'", machines: [npm11, npm12], mistake: '--omit=optional' },
  { cause: "Cannot find package 'better-sqlite3'", machines: [pnpm10] },
  { cause: 'version 13 needs Node 22', machines: [npm11, pnpm10], mistake: 'better-sqlite3@13 --ignore-scripts' },
  {
    cause: 'Could not locate the bindings file',
    machines: [npm11, npm12, pnpm10, pnpm12],
    mistake: 'better-sqlite3@12 --ignore-scripts',
  },
  // As on a platform for which version 13 has no binary.
  { cause: 'Cannot find module', machines: [npm12], mistake: '&& rm -r node_modules/better-sqlite3/prebuilds' },
];

const timeout = 15 * 60_000;
const withoutTimes = (text: string): string => text.replace(/\b\d{14}_/g, 'TIME_');

/** A command of the README, as docs/installing.md has it for the package manager. */
const typedOn = ({ manager }: Machine, command: string): string =>
  manager === 'pnpm' ? command.replace('npx hope-db', 'pnpm hope-db') : command;

test('the quick start has the steps that the installs are tested with', () => {
  expect(steps.map(({ command }) => command.split(' ', 3).join(' '))).toEqual([
    'npx hope-db init',
    'npx hope-db dev',
    `npx tsx ${sampleApp.path}`,
  ]);
  expect(steps.at(-1)?.output).toContain('Buy a lamp');
});

describe.runIf(process.env.HOPE_DB_TEST_INSTALL)('in an empty folder', { timeout }, () => {
  let downloads: Project;
  let filledIn: (command: string) => string;
  beforeAll(async () => {
    downloads = openProject();
    filledIn = await release(downloads.cwd);
  }, timeout);
  afterAll(() => downloads.remove());

  for (const source of ['tarball', 'git'] as const) {
    for (const machine of [npm10, npm11, npm12, pnpm10, pnpm12]) {
      test.runIf(findNode(machine))(`${titleOf(machine)} runs the quick start from ${source}`, async () => {
        const { run, write, lendTsx } = await emptyProjectOn(machine, downloads.cwd);
        expect(await run(`${machine.manager} --version`)).toMatch(new RegExp(`^${machine.version}\\.`));
        await run(filledIn(installCommands[machine.manager][source]));
        if (machine === pnpm10) await run(addDriverWithPnpmOnNode20);

        lendTsx();
        write(sampleApp.path, sampleApp.code);
        for (const { command, output } of steps)
          expect(withoutTimes(await run(`${typedOn(machine, command)} 2>&1`))).toContain(withoutTimes(output));
      });
    }
  }

  for (const { cause, machines, mistake = '' } of brokenDrivers) {
    for (const machine of machines) {
      test.runIf(findNode(machine))(`${titleOf(machine)} repairs the driver as advised: ${cause}`, async () => {
        const { attempt, run } = await emptyProjectOn(machine, downloads.cwd);
        const [init = '', dev = ''] = steps.map(({ command }) => typedOn(machine, command));
        await run(`${filledIn(installCommands[machine.manager].tarball)} ${mistake}`);
        await run(init);

        const { stderr } = await attempt(dev);
        expect(stderr).toContain(`cannot load the database driver better-sqlite3: ${cause}`);
        const hint = stderr.slice(stderr.indexOf('cannot load'));
        for (const [, command, folder] of hint.matchAll(/(?:run|then) "(.+?)"(?: in the folder of (\S+))?/g))
          await run(folder ? `cd node_modules/${folder} && ${command}` : `${command}`);

        expect(await run(dev)).toMatch(/^applied \d+_init$/m);
      });
    }
  }
});
