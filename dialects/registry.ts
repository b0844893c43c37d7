import { resolve } from 'node:path';
import { UsageError } from '../src/errors.js';
import type { Connection, ConnectOptions } from './api/connection.js';
import { type Dialect, type DialectName, dialectNames } from './api/dialect.js';

/** A URL, or the app's own pool: a `pg.Pool`, a mysql2 pool or a better-sqlite3 database. */
export type DatabaseTarget = string | { readonly dialect: DialectName; readonly pool: object };

const schemes: Readonly<Record<string, DialectName>> = {
  postgres: 'postgres',
  postgresql: 'postgres',
  mysql: 'mysql',
  mariadb: 'mariadb',
  sqlite: 'sqlite',
};

export function dialectOfUrl(url: string): DialectName {
  const scheme = /^([a-z0-9]+):/i.exec(url)?.[1]?.toLowerCase() ?? '';
  const name = Object.hasOwn(schemes, scheme) ? schemes[scheme] : undefined;
  if (!name) {
    throw new UsageError('the database URL names no engine that hope-db knows', {
      hint: 'start it with postgres://, postgresql://, mysql://, mariadb:// or sqlite:',
    });
  }
  // A driver would take the user, password and host for the name of a database on this machine.
  if (name !== 'sqlite' && !url.startsWith('://', scheme.length)) {
    throw new UsageError(`the database URL lacks "//" after "${scheme}:"`, {
      hint: `write ${scheme}://USER:PASSWORD@HOST:PORT/NAME`,
    });
  }
  return name;
}

/** Makes the path of a database file absolute. Any other URL stays as it is. */
export function resolveUrl(url: string, cwd: string): string {
  const path = /^sqlite:(?:\/\/)?(.*)$/is.exec(url)?.[1];
  return path?.trim() && path !== ':memory:' ? `sqlite:${resolve(cwd, path)}` : url;
}

export function parseDialectName(text: string): DialectName {
  const name = dialectNames.find((candidate) => candidate === text);
  if (name) return name;
  throw new UsageError(`unknown dialect "${text}"`, { hint: `choose from ${dialectNames.join(', ')}` });
}

export async function loadDialect(name: DialectName): Promise<Dialect> {
  switch (name) {
    case 'postgres':
      return (await import('./postgres/index.js')).postgres;
    case 'mysql':
    case 'mariadb':
      return (await import('./mysql/index.js'))[name];
    case 'sqlite':
      return (await import('./sqlite/index.js')).sqlite;
  }
}

export async function openConnection(target: DatabaseTarget, options: ConnectOptions = {}): Promise<Connection> {
  const [name, source] = typeof target === 'string' ? [dialectOfUrl(target), target] : [target.dialect, target.pool];
  switch (name) {
    case 'postgres':
      return (await import('./postgres/driver/connection.js')).connect(source, options);
    case 'mysql':
    case 'mariadb':
      return (await import('./mysql/driver/connection.js')).connect(source, options);
    case 'sqlite':
      return (await import('./sqlite/driver/connection.js')).connect(source, options);
  }
}
