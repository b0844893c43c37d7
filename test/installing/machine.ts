// A user's machine: one version of Node, one package manager, and the registry that the environment names.
import { exec, execFileSync } from 'node:child_process';
import { existsSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type CliResult, createProject, repositoryRoot } from '../support/project.js';

export interface Machine {
  readonly manager: 'npm' | 'pnpm';
  readonly version: number;
  /** The two take different versions of better-sqlite3. */
  readonly node: '20' | '22 or later';
}

export const titleOf = ({ manager, version, node }: Machine): string => `${manager} ${version} on Node ${node}`;

/** The folder of the machine's Node: the one that runs the tests, or the other one that the environment offers. */
export function findNode({ node }: Machine): string | undefined {
  return [dirname(process.execPath), process.env.HOPE_DB_TEST_OTHER_NODE_BIN].find((folder) => {
    const version = folder && execFileSync(join(folder, 'node'), ['--version'], { encoding: 'utf8' });
    return version && version.startsWith('v20.') === (node === '20');
  });
}

/** The npm that started the tests describes itself and this repository in these. Its other settings are the user's. */
const ofThisRun = /^(npm_(?!config_)|npm_config_(user_agent|local_prefix)$|DATABASE_URL$|FORCE_COLOR$)/;

function environment(programs: readonly string[]): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !ofThisRun.test(name));
  const path = (process.env.PATH ?? '').split(delimiter).filter((folder) => !folder.includes('node_modules'));
  return { ...Object.fromEntries(inherited), PATH: [...programs, ...path].join(delimiter), NO_COLOR: '1' };
}

function shell(cwd: string, env = environment([])) {
  const attempt = (command: string): Promise<CliResult> =>
    new Promise((resolve) => {
      const child = exec(command, { cwd, env, maxBuffer: 2 ** 26 }, (error, stdout, stderr) =>
        resolve({ code: error ? (error.code ?? 1) : 0, stdout, stderr }),
      );
      child.stdin?.end();
    });

  /** Gives what the command printed, and throws unless it succeeds. */
  async function run(command: string): Promise<string> {
    const { code, stdout, stderr } = await attempt(command);
    if (code !== 0) throw new Error(`${command} gave ${code}\n${stdout}${stderr}`);
    return stdout;
  }
  return { attempt, run };
}

/** Clones the last commit into a folder, and packs it there. Gives a function that fills a command's blanks with them. */
export async function release(folder: string): Promise<(command: string) => string> {
  const clone = join(folder, 'hope-db');
  await shell(repositoryRoot).run(`git clone --quiet . "${clone}"`);
  symlinkSync(join(repositoryRoot, 'node_modules'), join(clone, 'node_modules'));
  await shell(clone).run('npm pack --pack-destination ..');
  const commit = (await shell(clone).run('git rev-parse HEAD')).trim();
  const blanks: Record<string, string> = { '/path/to': folder, URL: `git+${pathToFileURL(clone)}`, COMMIT: commit };
  return (command) => command.replace(/\/path\/to|URL|COMMIT/g, (blank) => blanks[blank] ?? blank);
}

/** An empty project, with a shell on the machine. Its package manager is kept in `folder` for the next test. */
export async function emptyProjectOn(machine: Machine, folder: string) {
  const { manager, version } = machine;
  const [node = '', prefix] = [findNode(machine), join(folder, `${manager}-${version}`)];
  if (!existsSync(prefix))
    await shell(folder, environment([node])).run(`npm install --prefix "${prefix}" ${manager}@${version}`);

  const env = environment([join(prefix, 'node_modules/.bin'), node]);
  // If the driver is compiled, that is against this Node's own headers, and without the minutes that optimising takes.
  if (existsSync(join(node, '../include/node'))) env.npm_config_nodedir = dirname(node);
  Object.assign(env, { CFLAGS: '-O0', CXXFLAGS: '-O0', LDFLAGS: '-O0' });

  const project = createProject({ 'package.json': '{ "name": "app", "private": true }' });

  /** npx would ask before it fetches tsx, so the project gets this repository's. */
  function lendTsx(): void {
    symlinkSync(join(repositoryRoot, 'node_modules/.bin/tsx'), join(project.cwd, 'node_modules/.bin/tsx'));
  }
  return { write: project.write, lendTsx, ...shell(project.cwd, env) };
}
