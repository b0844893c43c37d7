/// <reference lib="esnext.disposable" preserve="true" />
import { dialectOfUrl, loadServerAdmin, readTarget } from '../../dialects/registry.js';
import { readChangelog } from '../changelog/read.js';
import { migrate } from '../commands/migrate.js';
import { HopeDbError, UsageError } from '../errors.js';
import { loadConfig, type ProjectOptions } from '../project/config.js';
import { isPlainObject } from '../runtime/values/guards.js';
import { droppingOnFailure, type Throwaway, throwawayFile, throwawayOnServer } from './throwaway.js';

export interface TestDatabaseOptions extends Pick<ProjectOptions, 'cwd' | 'migrations' | 'ledger'> {
  /** The server to make the database on. The database that it names is not used. Without it, SQLite. */
  readonly url?: string | undefined;
}

export interface TestDatabase extends AsyncDisposable {
  /** For `connect`. */
  readonly url: string;
  /** Close the clients first. It may be called more than once. */
  drop(): Promise<void>;
}

/**
 * Makes a new database, and applies the project's changelog to it.
 *
 * @example
 * ```ts
 * import { testDatabase } from 'hope-db/testing';
 * import { connect } from './generated/index.js';
 *
 * const database = await testDatabase();
 * const db = await connect(database.url);
 * await db.as({ tenant: 1 }).product.create({ title: 'Lamp' });
 * await db.close();
 * await database.drop();
 * ```
 */
export async function testDatabase(options: TestDatabaseOptions = {}): Promise<TestDatabase> {
  checkOptions(options);
  const project = { cwd: options.cwd, migrations: options.migrations, ledger: options.ledger };
  const database = await createEmpty(options.url, project);
  await droppingOnFailure(database, async () => {
    const { applied } = await migrate({ ...project, url: database.url });
    if (applied.length > 0) return;
    throw new HopeDbError('the changelog has no changeset', { hint: 'write one with "hope-db diff --write init"' });
  });
  const { url, drop } = database;
  return { url, drop, [Symbol.asyncDispose]: drop };
}

/** A mistake here would otherwise pass for a wish to test on SQLite. */
function checkOptions(options: unknown): void {
  if (!isPlainObject(options)) throw new UsageError('testDatabase takes an object', { hint: 'write { url }' });
  for (const [name, value] of Object.entries(options)) {
    if (!['url', 'cwd', 'migrations', 'ledger'].includes(name)) {
      throw new UsageError(`testDatabase takes the options url, cwd, migrations and ledger, and not ${name}`);
    }
    if (value !== undefined && (typeof value !== 'string' || value === '')) {
      throw new UsageError(`the ${name} for testDatabase must be a string that is not empty`);
    }
  }
}

async function createEmpty(url: string | undefined, project: ProjectOptions): Promise<Throwaway> {
  const admin = url === undefined ? undefined : await loadServerAdmin(dialectOfUrl(url));
  if (url === undefined || !admin) return throwawayFile();
  // It is edited as text, so it must be sound.
  await readTarget(url);
  const other = admin.schemasAreDatabases && schemaIn(readChangelog(loadConfig({ ...project, url })).files);
  if (other) {
    throw new HopeDbError(`the changelog reaches into ${other}, which on this engine is another database`, {
      hint: 'test on SQLite or PostgreSQL, or run "hope-db migrate" on a server of its own',
    });
  }
  return throwawayOnServer(url, admin);
}

/** The first schema or catalog in any name within a changelog's data, even of a table that was later dropped. */
function schemaIn(data: unknown): string | undefined {
  if (typeof data !== 'object' || data === null) return undefined;
  for (const [key, value] of Object.entries(data)) {
    const found = (key === 'schema' || key === 'catalog') && typeof value === 'string' ? value : schemaIn(value);
    if (found) return found;
  }
  return undefined;
}
