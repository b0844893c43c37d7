// The one list of engines. Each part loads when it is first asked for, so an app's client loads no planner.

import { type Diagnostic, UsageError } from '../src/errors.js';
import type { Adoption } from './api/adoption.js';
import type { Connection, ConnectOptions } from './api/connection.js';
import { type Dialect, type DialectName, dialectNames } from './api/dialect.js';
import type { ExportSupport } from './api/export.js';
import type { Pool } from './api/runtime.js';
import type { ServerAdmin } from './api/server-admin.js';
import { pathOfUrl, resolveFileUrl } from './shared/driver/file-url.js';
import { withAcquireTimeout } from './shared/driver/pool-timeout.js';

/** A URL, or the app's own pool: a `pg.Pool`, a mysql2 pool or a better-sqlite3 database. */
export type DatabaseTarget = string | { readonly dialect: DialectName; readonly pool: object };

/** A target whose URL has been read and found sound. */
export interface Database {
  readonly dialect: DialectName;
  /** For the engine's driver: a server's URL as read, a file's URL, or the app's pool. */
  readonly source: string | object;
  /** The schema that the URL names. */
  readonly schema?: string;
  readonly warnings: readonly Diagnostic[];
}

interface Engine {
  readonly urlSchemes: readonly string[];
  /** For an engine whose URL names a file and no server: the URL with that file's absolute path. */
  resolveFileUrl?(url: string, cwd: string): string;
  runtime(): Promise<{ openPool(source: string | object): Promise<Pool> }>;
}

interface Tools {
  readUrl(url: string): Promise<Omit<Database, 'dialect'>>;
  dialect(): Promise<Dialect>;
  driver(): Promise<{ connect(source: string | object, options: ConnectOptions): Promise<Connection> }>;
  adoption(): Promise<Adoption>;
  exportSupport(): Promise<ExportSupport>;
  serverAdmin?(): Promise<ServerAdmin>;
}

const engines: Readonly<Record<DialectName, Engine>> = {
  postgres: { urlSchemes: ['postgres', 'postgresql'], runtime: () => import('./postgres/runtime/pool.js') },
  mysql: { urlSchemes: ['mysql'], runtime: () => import('./mysql/runtime/pool.js') },
  mariadb: { urlSchemes: ['mariadb'], runtime: () => import('./mysql/runtime/pool.js') },
  sqlite: { urlSchemes: ['sqlite'], resolveFileUrl, runtime: () => import('./sqlite/runtime/pool.js') },
};

/** Apart from `engines`, so that a bundler can leave all of this out of an app that only queries. */
const tools: Readonly<Record<DialectName, Tools>> = {
  postgres: {
    async readUrl(url) {
      const { PostgresUrl } = await import('./postgres/driver/url.js');
      const source = new PostgresUrl(url);
      return { source, schema: source.schema, warnings: source.warnings };
    },
    dialect: async () => (await import('./postgres/index.js')).postgres,
    driver: () => import('./postgres/driver/connection.js'),
    adoption: async () => (await import('./postgres/adoption.js')).adoption,
    exportSupport: async () => (await import('./postgres/export.js')).exportSupport,
    serverAdmin: async () => (await import('./postgres/driver/server-admin.js')).serverAdmin,
  },
  mysql: {
    readUrl: readMysqlUrl,
    dialect: async () => (await import('./mysql/index.js')).mysql,
    driver: () => import('./mysql/driver/connection.js'),
    adoption: async () => (await import('./mysql/adoption.js')).mysql,
    exportSupport: async () => (await import('./mysql/export.js')).mysql,
    serverAdmin: async () => (await import('./mysql/driver/server-admin.js')).serverAdmin,
  },
  mariadb: {
    readUrl: readMysqlUrl,
    dialect: async () => (await import('./mysql/index.js')).mariadb,
    driver: () => import('./mysql/driver/connection.js'),
    adoption: async () => (await import('./mysql/adoption.js')).mariadb,
    exportSupport: async () => (await import('./mysql/export.js')).mariadb,
    serverAdmin: async () => (await import('./mysql/driver/server-admin.js')).serverAdmin,
  },
  sqlite: {
    readUrl: async (url) => ({ source: `sqlite://${pathOfUrl(url)}`, warnings: [] }),
    dialect: async () => (await import('./sqlite/index.js')).sqlite,
    driver: () => import('./sqlite/driver/connection.js'),
    adoption: async () => (await import('./sqlite/adoption.js')).adoption,
    exportSupport: async () => (await import('./sqlite/export.js')).exportSupport,
  },
};

async function readMysqlUrl(url: string): Promise<Omit<Database, 'dialect'>> {
  const { MysqlUrl } = await import('./mysql/driver/url.js');
  const source = new MysqlUrl(url);
  return { source, warnings: source.warnings };
}

export function parseDialectName(text: string): DialectName {
  const name = dialectNames.find((candidate) => candidate === text);
  if (name) return name;
  throw new UsageError(`unknown dialect "${text}"`, { hint: `choose from ${dialectNames.join(', ')}` });
}

export function dialectOfUrl(url: string): DialectName {
  const { scheme, name } = readScheme(url);
  if (!name) {
    const starts = Object.values(engines).flatMap(({ urlSchemes, resolveFileUrl }) =>
      urlSchemes.map((known) => (resolveFileUrl ? `${known}:` : `${known}://`)),
    );
    throw new UsageError('the database URL names no engine that hope-db knows', {
      hint: `start it with ${starts.slice(0, -1).join(', ')} or ${starts.at(-1)}`,
    });
  }
  // A driver would take the user, password and host for the name of a database on this machine.
  if (!engines[name].resolveFileUrl && !url.startsWith('://', scheme.length)) {
    throw new UsageError(`the database URL lacks "//" after "${scheme}:"`, {
      hint: `write ${scheme}://USER:PASSWORD@HOST:PORT/NAME`,
    });
  }
  return name;
}

/** Makes the path of a database file absolute. Any other URL stays as it is. */
export function resolveUrl(url: string, cwd: string): string {
  const { name } = readScheme(url);
  return (name && engines[name].resolveFileUrl?.(url, cwd)) ?? url;
}

export function loadDialect(name: DialectName): Promise<Dialect> {
  return tools[name].dialect();
}

export function loadAdoption(name: DialectName): Promise<Adoption> {
  return tools[name].adoption();
}

export function loadExportSupport(name: DialectName): Promise<ExportSupport> {
  return tools[name].exportSupport();
}

/** Undefined for an engine that has no server. */
export async function loadServerAdmin(name: DialectName): Promise<ServerAdmin | undefined> {
  return tools[name].serverAdmin?.();
}

/** Reads a target's URL, unless that has been done. It connects to nothing. */
export async function readTarget(target: DatabaseTarget | Database): Promise<Database> {
  if (typeof target !== 'string' && 'source' in target) return target;
  const dialect = dialectOf(target);
  return {
    dialect,
    ...(typeof target === 'string' ? await tools[dialect].readUrl(target) : { source: target.pool, warnings: [] }),
  };
}

/** A session for migrating. */
export async function openConnection(
  target: DatabaseTarget | Database,
  options: ConnectOptions = {},
): Promise<Connection> {
  const { dialect, source } = await readTarget(target);
  return Object.assign(await (await tools[dialect].driver()).connect(source, options), { openedWith: options });
}

/** Connections for an app's queries. */
export async function openPool(target: DatabaseTarget): Promise<Pool> {
  const engine = engines[dialectOf(target)];
  const { openPool } = await engine.runtime();
  // The app's own pool has timeouts of its own, and so has the one connection to a file.
  if (typeof target !== 'string') return openPool(target.pool);
  return engine.resolveFileUrl ? openPool(target) : withAcquireTimeout(await openPool(target));
}

function dialectOf(target: DatabaseTarget): DialectName {
  return typeof target === 'string' ? dialectOfUrl(target) : parseDialectName(target.dialect);
}

function readScheme(url: string): { scheme: string; name: DialectName | undefined } {
  const [, scheme = '', bare = ''] = /^((?:jdbc:)?([a-z0-9]+)):/.exec(url.toLowerCase()) ?? [];
  return { scheme, name: dialectNames.find((name) => engines[name].urlSchemes.includes(bare)) };
}
