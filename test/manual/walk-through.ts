import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { cliArguments, createProject, type Project, repositoryRoot } from '../support/project.js';

const modules = join(repositoryRoot, 'node_modules');
const quote = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;
const node = (...args: string[]): string => [process.execPath, ...args].map(quote).join(' ');

/** The real npx takes longer to start than the programs do. */
const npx = `npx() {
  program=$1; shift
  case $program in
    hope-db) ${node(...cliArguments)} "$@" ;;
    tsx) ${node('--import', join(modules, 'tsx/dist/loader.mjs'))} "$@" ;;
    *) return 127 ;;
  esac
}`;

/** Nothing of the developer's own: no DATABASE_URL, colours or git settings. */
const env = {
  PATH: process.env.PATH,
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'Mei',
  GIT_AUTHOR_EMAIL: 'mei@example.com',
  GIT_COMMITTER_NAME: 'Mei',
  GIT_COMMITTER_EMAIL: 'mei@example.com',
};

/**
 * Does in an empty project what a page tells its reader to do, and gives the page with the output that came.
 *
 * - In a `console` block, each line that starts with `$ ` is run.
 * - A block whose first line is `// PATH` is written to that file, or applied to it if it is a `diff` block.
 * - TypeScript is compiled before it is run.
 */
export function walkThrough(page: string): string {
  const project = createInstalledProject();
  const walked = page.replace(/^```(\w+)\n(.*?)^```$/gms, (block, language: string, text: string) => {
    if (language === 'console') {
      const commands = [...text.matchAll(/^\$ (.*)$/gm)].map(([, command = '']) => command);
      return `\`\`\`console\n${commands.map((command) => `$ ${command}\n${run(project, command)}`).join('')}\`\`\``;
    }
    const [, path, content = ''] = /^\/\/ (\S+)\n(.*)$/s.exec(text) ?? [];
    if (path) project.write(path, language === 'diff' ? patched(project.read(path), content) : content);
    else expect(language, `this block would go untested:\n${text}`).not.toBe('ts');
    return block;
  });
  return withFixedTimes(walked);
}

function createInstalledProject(): Project {
  const project = createProject({ 'package.json': '{}' });
  mkdirSync(join(project.cwd, 'node_modules'));
  symlinkSync(repositoryRoot, join(project.cwd, 'node_modules/hope-db'), 'junction');
  for (const name of ['kysely', '@types']) {
    symlinkSync(join(modules, name), join(project.cwd, 'node_modules', name), 'junction');
  }
  return project;
}

function run(project: Project, command: string): string {
  const script = /npx tsx (\S+)/.exec(command)?.[1];
  if (script) {
    const options = '--noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node';
    expect(shell(project, `${node(join(modules, 'typescript/bin/tsc'))} ${options} ${script}`)).toBe('');
  }
  return shell(project, command);
}

/** Both streams, as a terminal shows them, and the exit code unless it is 0. */
function shell({ cwd }: Project, command: string): string {
  const { stdout, status } = spawnSync('sh', ['-c', `exec 2>&1\n${npx}\n${command}`], { cwd, env, encoding: 'utf8' });
  return status === 0 ? stdout : `${stdout}(exit code ${status})\n`;
}

function patched(text: string, diff: string): string {
  const without = (sign: string): string =>
    diff
      .split('\n')
      .filter((line) => !line.startsWith(sign))
      .map((line) => line.slice(1))
      .join('\n');
  expect(text).toContain(without('+'));
  return text.replace(without('+'), () => without('-'));
}

/** Dates the first changelog file 1 March 2040, and each further one a day later. */
function withFixedTimes(page: string): string {
  const names: string[] = [];
  return page
    .replace(/\b\d{14}_(\w+)/g, (_, name: string) => {
      if (!names.includes(name)) names.push(name);
      return `2040030${names.indexOf(name) + 1}090000_${name}`;
    })
    .replace(/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ/g, '2040-03-09T09:00:00Z');
}
