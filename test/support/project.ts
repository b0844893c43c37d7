import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { runCli } from '../../src/cli/program.js';
import { protoFile } from './proto.js';

export const repositoryRoot = fileURLToPath(new URL('../..', import.meta.url));

/** Arguments for `node` that run the command line in a process of its own. */
export const cliArguments = process.env.HOPE_DB_TEST_FROM_SOURCE
  ? ['--import', join(repositoryRoot, 'node_modules/tsx/dist/loader.mjs'), join(repositoryRoot, 'src/cli/bin.ts')]
  : [join(repositoryRoot, 'dist/src/cli/bin.cjs')];

export interface CliResult {
  code: number;
  stdout: string;
  stderr: string;
}

export type Project = ReturnType<typeof openProject>;

/** A user's project in a temporary folder, removed when the running test ends. */
export function createProject(files: Record<string, string | Uint8Array> = {}): Project {
  const project = openProject(files);
  onTestFinished(project.remove);
  return project;
}

/** For use outside a test. The caller removes it. */
export function openProject(files: Record<string, string | Uint8Array> = {}) {
  const cwd = mkdtempSync(join(tmpdir(), 'hope-db-project-'));

  function write(path: string, content: string | Uint8Array): void {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), content);
  }

  /** Runs the command line in this process. */
  async function cli(...args: string[]): Promise<CliResult> {
    const output = { stdout: '', stderr: '' };
    const stream = (name: 'stdout' | 'stderr') => ({
      write(text: string) {
        output[name] += text;
      },
    });
    const code = await runCli(args, { cwd, env: {}, stdout: stream('stdout'), stderr: stream('stderr') });
    return { code, ...output };
  }

  /** Like `cli`, but throws unless the exit code is 0. */
  async function ok(...args: string[]): Promise<CliResult> {
    const result = await cli(...args);
    if (result.code === 0) return result;
    throw new Error(`hope-db ${args.join(' ')} gave ${result.code}\n${result.stdout}${result.stderr}`);
  }

  for (const [path, content] of Object.entries(files)) write(path, content);
  return {
    cwd,
    write,
    cli,
    ok,
    read: (path: string) => readFileSync(join(cwd, path), 'utf8'),
    /** Replaces `proto/app.proto`. */
    declare: (...declarations: string[]) => write('proto/app.proto', protoFile(...declarations)),
    /** Paths of the changelog files, oldest first. */
    changelog: () =>
      readdirSync(join(cwd, 'migrations'))
        .filter((name) => name.endsWith('.yaml'))
        .sort()
        .map((name) => `migrations/${name}`),
    remove: () => rmSync(cwd, { recursive: true, force: true }),
  };
}
