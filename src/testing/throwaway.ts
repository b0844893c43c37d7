import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ServerAdmin } from '../../dialects/api/server-admin.js';
import { spelling } from '../../dialects/shared/driver/server-url.js';
import { HopeDbError } from '../errors.js';
import { withConnection } from '../migrate/database.js';

/** An empty database that nothing else uses. */
export interface Throwaway {
  readonly url: string;
  drop(): Promise<void>;
}

/** MySQL makes DROP DATABASE wait for a transaction that a test has left open. */
const lockTimeout = 10_000;

export async function throwawayFile(): Promise<Throwaway> {
  const folder = await mkdtemp(join(tmpdir(), 'hope-db-test-'));
  return { url: `sqlite:${join(folder, 'test.db')}`, drop: () => rm(folder, { recursive: true, force: true }) };
}

/** Takes only the server, the account and the parameters from `serverUrl`. */
export async function throwawayOnServer(serverUrl: string, admin: ServerAdmin): Promise<Throwaway> {
  const name = `hope_db_test_${randomBytes(8).toString('hex')}`;
  const { databaseParameters, schemaParameters } = admin;
  const url = withDatabase(serverUrl, name, databaseParameters);
  const maintenanceUrls = admin.maintenanceDatabases.map((database) =>
    withDatabase(serverUrl, database, [...databaseParameters, ...schemaParameters]),
  );
  const drop = (): Promise<void> => administer(maintenanceUrls, admin.drop(name));

  await administer(maintenanceUrls, `CREATE DATABASE ${name}`);
  await droppingOnFailure({ url, drop }, async () => {
    // A proxy may send every name to one database.
    const row = await withConnection({ target: url }, {}, async (connection) =>
      (await connection.query(`SELECT ${admin.currentDatabase} AS name`)).at(0),
    );
    if (row?.name === name) return;
    throw new HopeDbError(`the URL of the new database ${name} leads to ${row?.name}`, {
      hint: 'give the URL of the server itself, and not of a proxy',
    });
  });
  return { url, drop };
}

export async function droppingOnFailure(database: Throwaway, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    await database.drop().catch((cause: Error) => {
      process.emitWarning(`a test database was left behind: ${cause.message}`, 'HopeDbWarning');
    });
    throw error;
  }
}

/** Runs a statement through the first of the URLs that connects. */
async function administer(urls: readonly string[], sql: string): Promise<void> {
  const failures: unknown[] = [];
  for (const target of urls) {
    let hasConnected = false;
    try {
      return await withConnection({ target }, {}, async (connection) => {
        hasConnected = true;
        await connection.setLockTimeout(lockTimeout);
        await connection.query(sql);
      });
    } catch (error) {
      if (hasConnected) throw error;
      failures.push(error);
    }
  }
  throw failures[0];
}

/** Edits the text, since drivers take URLs that the URL class refuses, such as one with a user and no host. */
function withDatabase(url: string, name: string, leftOut: readonly string[]): string {
  const [, server, query = ''] = /^(.*?:\/\/[^/?#]*)[^?#]*(?:\?([^#]*))?/s.exec(url) ?? [];
  const kept = query.split('&').filter((parameter) => {
    const [key] = new URLSearchParams(parameter).keys();
    return key !== undefined && !leftOut.includes(spelling(key));
  });
  return `${server}/${name}${kept.length > 0 ? `?${kept.join('&')}` : ''}`;
}
