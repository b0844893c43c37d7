import { join } from 'node:path';
import { type Family, openClient, type Row } from '../../test/support/clients.js';
import { type Server, startMysql, startPostgres } from '../../test/support/servers.js';
import type { Workbench } from './workbench.js';

export async function query(url: string, sql: string): Promise<Row[]> {
  const client = await openClient(url);
  try {
    return await client.query(sql);
  } finally {
    await client.close();
  }
}

/** Makes an empty database, in place of any of that name, and gives its URL. */
export async function emptyDatabase(server: Server, name: string): Promise<string> {
  await query(server.url, `DROP DATABASE IF EXISTS ${name}`);
  await query(server.url, `CREATE DATABASE ${name}`);
  return new URL(name, server.url).href;
}

export const engineTitles: Record<Family, string> = { postgres: 'PostgreSQL', mysql: 'MySQL', sqlite: 'SQLite' };

/** Starts the engine, and gives a way to make empty databases on it. */
export async function startEngine(bench: Workbench, engine: Family): Promise<(name: string) => Promise<string>> {
  if (engine === 'sqlite') return async (name) => `sqlite:${join(bench.folder({}), `${name}.db`)}`;
  // psql's one transaction needs more locks than the default allows. Autovacuum would slow whoever came next.
  const settings = { max_locks_per_transaction: '256', autovacuum: 'off', max_wal_size: '4GB' };
  const server = await bench.serve(engine === 'postgres' ? startPostgres(settings) : startMysql());
  return (name) => emptyDatabase(server, name);
}
