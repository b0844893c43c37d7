import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, onTestFinished, TestRunner, test } from 'vitest';
import { type Client, type EngineName, type Family, openClient } from './clients.js';
import { isQuick } from './quick.js';
import { isChosen, type ServerName, urlVariable } from './servers.js';
import { asUser, isUnfriendly, prepareDatabase } from './unfriendly.js';

/** An empty database, with a client of its own. */
export interface TestDatabase extends Client {
  /** For migrating. On an unfriendly server, this user and that of `appUrl` have only the privileges that they need. */
  readonly url: string;
  readonly appUrl: string;
  readonly name: string;
  /** Quotes a name as hope-db stores it, which on PostgreSQL folds one with no lower-case letter. */
  quote(name: string): string;
  drop(): Promise<void>;
}

export interface Engine {
  readonly name: EngineName;
  readonly family: Family;
  readonly available: boolean;
  /** Dropped when the running test ends. `clauses` follow CREATE DATABASE's name. */
  createDatabase(clauses?: string): Promise<TestDatabase>;
  /** For use outside a test. The caller drops it. */
  openDatabase(clauses?: string): Promise<TestDatabase>;
}

/** An engine on the server at a URL, or SQLite. */
export function engineAt(name: EngineName, serverUrl?: string): Engine {
  async function openDatabase(clauses = '') {
    if (name === 'sqlite') return openFile();
    // A driver that got no URL of a server would try its own default one.
    if (!serverUrl) throw new Error(`this test needs ${name}, and must be skipped without it`);
    return openOnServer(serverUrl, clauses);
  }
  return {
    name,
    family: name === 'mariadb' ? 'mysql' : name,
    available: isChosen(name) && (name === 'sqlite' || Boolean(serverUrl)),
    openDatabase,
    async createDatabase(clauses) {
      const db = await openDatabase(clauses);
      onTestFinished(() => db.drop());
      return db;
    },
  };
}

const onServer = (name: ServerName) => engineAt(name, process.env[urlVariable(name, isUnfriendly)]);

export const sqlite = engineAt('sqlite');
export const postgres = onServer('postgres');
export const mariadb = onServer('mariadb');
export const mysql = onServer('mysql');
export const mysqlFamily = [mariadb, mysql];
export const serverEngines = [postgres, ...mysqlFamily];
export const engines = isUnfriendly ? serverEngines : [sqlite, ...serverEngines];

/**
 * One suite for each engine. An engine that is not there shows as skipped, as do all but the first in the quick set.
 * A suite that is for MariaDB or for several engines, and not for MySQL, must say what MySQL lacks.
 */
export function describeEngines(
  title: string,
  suite: (engine: Engine) => void,
  among = engines,
  mysqlLacks?: string,
): void {
  const running = among.filter((engine) => engine.available).slice(0, isQuick ? 1 : undefined);
  for (const engine of among)
    describe.runIf(running.includes(engine))(`${title} on ${engine.name}`, () => suite(engine));
  if (mysqlLacks) test.skip(`${title} on mysql (not without ${mysqlLacks})`);
  else if (!among.includes(mysql) && (among.length > 1 || among.includes(mariadb)))
    throw new Error(`"${title}" must run on MySQL, or say what MySQL lacks`);
}

/** For the error of a CREATE COLLATION: some builds of PostgreSQL have no ICU. */
export function skipWithoutIcu(error: Error): never {
  if (error.message.includes('ICU is not supported')) TestRunner.getCurrentTest()?.context.skip(error.message);
  throw error;
}

async function openFile(): Promise<TestDatabase> {
  const folder = mkdtempSync(join(tmpdir(), 'hope-db-sqlite-'));
  return attach(`sqlite:${join(folder, 'test.db')}`, 'main', async () => rmSync(folder, { recursive: true }));
}

async function openOnServer(serverUrl: string, clauses: string): Promise<TestDatabase> {
  const name = `test_${randomBytes(6).toString('hex')}`;
  async function administer(sql: string) {
    const client = await openClient(serverUrl);
    await client.run(sql).finally(() => client.close());
  }

  await administer(`CREATE DATABASE ${name} ${clauses}`);
  const url = new URL(serverUrl);
  url.pathname = `/${name}`;
  const force = url.protocol.startsWith('postgres') ? ' WITH (FORCE)' : '';
  const db = await attach(url.href, name, () => administer(`DROP DATABASE IF EXISTS ${name}${force}`));
  if (!isUnfriendly) return db;
  if (db.family === 'postgres') await db.run(prepareDatabase(name));
  return { ...db, url: asUser(db.url, 'migrator'), appUrl: asUser(db.url, 'app') };
}

export async function attach(url: string, name: string, remove: () => Promise<void>): Promise<TestDatabase> {
  const client = await openClient(url);
  return {
    ...client,
    url,
    appUrl: url,
    name,
    quote(identifier) {
      const folds = client.engine === 'postgres' && !/\p{Ll}/u.test(identifier);
      return `"${(folds ? identifier.toLowerCase() : identifier).replaceAll('"', '""')}"`;
    },
    async drop() {
      await client.close();
      await remove();
    },
  };
}
