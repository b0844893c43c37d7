import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync, statfsSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type EngineName, openClient } from './clients.js';
import { isQuick } from './quick.js';

/** A throwaway server on loopback. */
export interface Server {
  readonly url: string;
  /** Ends it at once, as a crash would. */
  kill(): Promise<void>;
  /** Starts it again on the same port and files. */
  restart(): Promise<void>;
  /** Ends it and removes its files. */
  stop(): Promise<void>;
}

export const serverNames = ['postgres', 'mariadb', 'mysql'] as const;
export type ServerName = (typeof serverNames)[number];

export function urlVariable(name: ServerName, unfriendly: boolean): string {
  return `HOPE_DB_TEST_${unfriendly ? 'UNFRIENDLY_' : ''}${name.toUpperCase()}_URL`;
}

const isRoot = process.getuid?.() === 0;
/** PostgreSQL and PgBouncer refuse to run as root. */
export const unprivileged = isRoot ? { uid: 65534, gid: 65534 } : {};

export function findProgram(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** Whether a test that needs an outside program can run. A missing one is a skip, but in CI a failure. */
export function hasProgram(name: string): boolean {
  if (isQuick && name === 'java') return false;
  if (findProgram(name)) return true;
  if (process.env.CI) throw new Error(`${name} is not installed, and CI skips nothing`);
  return false;
}

/** `HOPE_DB_TEST_ENGINES=mysql,sqlite` skips the suites of the others. */
export function isChosen(engine: EngineName): boolean {
  return process.env.HOPE_DB_TEST_ENGINES?.split(',').includes(engine) ?? true;
}

/** Whether a test can start a server of its own. */
export function canStart(engine: ServerName): boolean {
  return !isQuick && isChosen(engine) && isInstalled(engine);
}

/** MySQL is not on every machine that runs CI, so it may be skipped there. */
export function isInstalled(engine: ServerName): boolean {
  if (engine === 'postgres') return findPostgres() !== undefined || hasProgram('initdb');
  return engine === 'mariadb' ? hasProgram('mariadbd') : findMysql() !== undefined;
}

/** The folder of PostgreSQL's programs: the one given, that of `initdb` on PATH, or Debian's newest, which is not on PATH. */
export function findPostgres(): string | undefined {
  if (process.env.HOPE_DB_TEST_POSTGRES_BIN) return process.env.HOPE_DB_TEST_POSTGRES_BIN;
  const onPath = findProgram('initdb');
  if (onPath) return dirname(realpathSync(onPath));
  const debian = '/usr/lib/postgresql';
  return (existsSync(debian) ? readdirSync(debian) : [])
    .sort((a, b) => Number(b) - Number(a))
    .map((version) => join(debian, version, 'bin'))
    .find((folder) => existsSync(join(folder, 'initdb')));
}

/** MariaDB installs a `mysqld` too, as a link to its own server. */
function findMysql(): string | undefined {
  const program = findProgram('mysqld');
  return program && !/mariadb/i.test(execFileSync(program, ['--version'], { encoding: 'utf8' })) ? program : undefined;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as { port: number };
  await once(server.close(), 'close');
  return port;
}

export async function startPostgres(settings: Record<string, string> = {}): Promise<Server> {
  const bin = findPostgres();
  if (!bin) throw new Error("PostgreSQL's initdb is not on PATH");
  const folder = dataFolder('postgres');
  const data = join(folder, 'data');
  if (isRoot) chownSync(folder, 65534, 65534);
  const options = { ...unprivileged, cwd: folder };
  const init = ['-D', data, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'];
  execFileSync(join(bin, 'initdb'), init, { ...options, stdio: 'pipe' });

  const port = await freePort();
  const all = { listen_addresses: '127.0.0.1', port, unix_socket_directories: folder, fsync: 'off', ...settings };
  const flags = Object.entries(all).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  return supervise({
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    folder,
    launch: () => spawn(join(bin, 'postgres'), ['-D', data, ...flags], { ...options, stdio: 'ignore' }),
    // An immediate shutdown takes the backends along and needs crash recovery. SIGKILL would orphan them.
    crashSignal: 'SIGQUIT',
  });
}

const isFixedAtSetUp = (flag: string) => flag.startsWith('--lower-case-table-names');

/** Its default character set is latin1, so that nothing passes by leaning on the server's. */
export async function startMariadb(extraFlags: string[] = []): Promise<Server> {
  const [server, install] = [findProgram('mariadbd'), findProgram('mariadb-install-db')];
  if (!server || !install) throw new Error('mariadbd is not on PATH');
  const folder = dataFolder('mariadb');
  const common = [
    '--no-defaults',
    `--datadir=${join(folder, 'data')}`,
    `--tmpdir=${folder}`,
    '--innodb-log-file-size=32M',
    ...(isRoot ? ['--user=root'] : []),
  ];
  execFileSync(
    install,
    [...common, ...extraFlags.filter(isFixedAtSetUp), '--auth-root-authentication-method=normal', '--skip-test-db'],
    { stdio: 'pipe' },
  );

  const port = await freePort();
  const flags = [
    '--bind-address=127.0.0.1',
    `--port=${port}`,
    `--socket=${join(folder, 'socket')}`,
    '--character-set-server=latin1',
    '--innodb-flush-log-at-trx-commit=2',
  ];
  return supervise({
    url: `mariadb://root@127.0.0.1:${port}/mysql`,
    folder,
    launch: () => spawn(server, [...common, ...flags, ...extraFlags], { stdio: 'ignore' }),
    crashSignal: 'SIGKILL',
  });
}

/** As for MariaDB, its default character set is latin1. */
export async function startMysql(extraFlags: string[] = []): Promise<Server> {
  const server = findMysql();
  if (!server) throw new Error("MySQL's mysqld is not on PATH");
  const folder = dataFolder('mysql');
  const port = await freePort();
  const flags = [
    '--no-defaults',
    `--datadir=${join(folder, 'data')}`,
    `--tmpdir=${folder}`,
    `--socket=${join(folder, 'socket')}`,
    '--bind-address=127.0.0.1',
    `--port=${port}`,
    '--mysqlx=OFF',
    '--secure-file-priv=NULL',
    '--skip-log-bin',
    '--character-set-server=latin1',
    '--innodb-redo-log-capacity=64M',
    '--innodb-flush-log-at-trx-commit=2',
    '--innodb-doublewrite=OFF',
    // Its log writer threads spin, and take the processor from the tests.
    '--innodb-log-writer-threads=OFF',
    ...(isRoot ? ['--user=root'] : []),
  ];
  execFileSync(server, [...flags, ...extraFlags.filter(isFixedAtSetUp), '--initialize-insecure'], { stdio: 'pipe' });
  return supervise({
    url: `mysql://root@127.0.0.1:${port}/mysql`,
    folder,
    launch: () => spawn(server, [...flags, ...extraFlags], { stdio: 'ignore' }),
    crashSignal: 'SIGKILL',
  });
}

export const startServer = {
  postgres: () => startPostgres(),
  mariadb: () => startMariadb(),
  mysql: () => startMysql(),
};

/** In memory where there is room, since DDL is mostly file work. */
function dataFolder(engine: string): string {
  const memory = existsSync('/dev/shm') ? statfsSync('/dev/shm') : undefined;
  const roomy = memory && memory.bavail * memory.bsize > 4 * 2 ** 30;
  return mkdtempSync(join(roomy ? '/dev/shm' : tmpdir(), `hope-db-${engine}-`));
}

interface Recipe {
  url: string;
  folder: string;
  launch(): ChildProcess;
  crashSignal: NodeJS.Signals;
}

async function supervise({ url, folder, launch, crashSignal }: Recipe): Promise<Server> {
  let child: ChildProcess;
  const running = () => child.exitCode === null && child.signalCode === null;

  async function restart() {
    child = launch();
    for (let attempt = 0; ; attempt++) {
      try {
        return await (await openClient(url)).close();
      } catch (cause) {
        if (!running() || attempt > 600) throw new Error(`the server for ${url} did not start`, { cause });
        await sleep(100);
      }
    }
  }

  async function kill() {
    if (!running()) return;
    child.kill(crashSignal);
    await once(child, 'exit');
  }

  await restart();
  return {
    url,
    kill,
    restart,
    async stop() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
