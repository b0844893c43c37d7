import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Server } from '../../test/support/servers.js';
import type { Sources } from '../schemas/shape.js';
import type { Cost } from './figures.js';

export const repositoryRoot = fileURLToPath(new URL('../..', import.meta.url));

export interface Outcome extends Cost {
  readonly stdout: string;
  readonly stderr: string;
  /** It was stopped at `limit`. */
  readonly capped: boolean;
}

export interface RunOptions {
  readonly env?: Readonly<Record<string, string>>;
  /** In seconds. Without it, a process that takes ten minutes is a failure. */
  readonly limit?: number;
  readonly exitCode?: number;
  readonly onOutput?: (stdoutSoFar: string) => void;
}

/** Only these are passed on, so that no DATABASE_URL or PGHOST can point a tool at anything of the user's. */
const inherited = ['PATH', 'HOME', 'JAVA_HOME', 'TMPDIR'].map((name) => [name, process.env[name]]);

/** The folders, servers and processes of one job. */
export class Workbench {
  readonly #root = mkdtempSync(join(tmpdir(), 'hope-db-bench-'));
  readonly #servers: Server[] = [];
  readonly #groups = new Set<number>();
  readonly #small: boolean;

  constructor(small: boolean) {
    this.#small = small;
  }

  /** The second is for `--small`, which shows that a job works and gives no figure worth keeping. */
  size(full: number, small: number): number {
    return this.#small ? small : full;
  }

  rounds(full: number): number {
    return this.size(full, 1);
  }

  /** `links` are symbolic links in the folder, to paths in this repository. */
  folder(sources: Sources, links: Readonly<Record<string, string>> = {}): string {
    const folder = mkdtempSync(join(this.#root, 'project-'));
    write(folder, { 'package.json': '{ "type": "module" }', ...sources });
    for (const [path, target] of Object.entries(links)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      symlinkSync(join(repositoryRoot, target), join(folder, path));
    }
    return folder;
  }

  async serve(starting: Promise<Server>): Promise<Server> {
    const server = await starting;
    this.#servers.push(server);
    return server;
  }

  /** Runs a whole process under GNU time, and throws unless it ends as expected. */
  async run(cwd: string, command: readonly string[], options: RunOptions = {}): Promise<Outcome> {
    const report = join(this.#root, 'time.txt');
    const env = { ...Object.fromEntries(inherited), LANG: 'C.UTF-8', NO_COLOR: '1', ...options.env };
    // A process that flushes a file would otherwise wait for what the one before it left unwritten.
    execFileSync('sync');
    const child = spawn('time', ['-q', '-f', '%M', '-o', report, ...command], { cwd, env, detached: true });
    // Forking this process, which holds the projects' sources, is no part of a contender's time.
    const start = performance.now();
    const output = { stdout: '', stderr: '', capped: false };
    child.stdin.end();
    child.stdout.setEncoding('utf8').on('data', (text) => {
      output.stdout += text;
      options.onOutput?.(output.stdout);
    });
    child.stderr.setEncoding('utf8').on('data', (text) => {
      output.stderr += text;
    });
    await once(child, 'spawn');
    const group = -Number(child.pid);
    this.#groups.add(group);
    const stop = (): void => {
      output.capped = process.kill(group, 'SIGKILL');
    };
    const timer = setTimeout(stop, (options.limit ?? 600) * 1000);
    const [code] = await once(child, 'close');
    const seconds = (performance.now() - start) / 1000;
    clearTimeout(timer);
    this.#groups.delete(group);

    if (output.capped && options.limit) return { ...output, seconds, mebibytes: Number.NaN };
    if (code !== (options.exitCode ?? 0)) {
      throw new Error(`${command.join(' ')} gave ${code}\n${`${output.stdout}${output.stderr}`.slice(-3000)}`);
    }
    return { ...output, seconds, mebibytes: Number(readFileSync(report, 'utf8')) / 1024 };
  }

  async clear(): Promise<void> {
    for (const group of this.#groups) process.kill(group, 'SIGKILL');
    await Promise.all(this.#servers.splice(0).map((server) => server.stop()));
    rmSync(this.#root, { recursive: true, force: true });
  }
}

export function write(folder: string, sources: Sources): void {
  for (const [path, text] of Object.entries(sources)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}
