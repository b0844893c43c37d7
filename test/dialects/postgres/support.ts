import { describe, onTestFinished } from 'vitest';
import type { Connection, ConnectOptions } from '../../../dialects/api/connection.js';
import { type DatabaseTarget, openConnection } from '../../../dialects/registry.js';
import { postgres } from '../../support/engines.js';
import { type CliResult, createProject } from '../../support/project.js';

export const onPostgres = describe.skipIf(!postgres.available);

/** Closed when the running test ends. */
export async function connectTo(target: DatabaseTarget, options?: ConnectOptions): Promise<Connection> {
  const connection = await openConnection(target, options);
  onTestFinished(() => connection.close());
  return connection;
}

/** A database that has been migrated to `declarations`, with a way to change them. */
export async function migrated(declarations: string[], settings: object = {}) {
  const db = await postgres.createDatabase();
  const project = createProject({ 'hope-db.config.json': JSON.stringify(settings) });

  async function attempt(next: string[], url = db.url): Promise<CliResult> {
    project.declare(...next);
    await project.ok('diff', '--write', 'change', '--allow-destructive');
    return project.cli('migrate', '--url', url);
  }

  async function change(next: string[]): Promise<void> {
    const { code, stderr } = await attempt(next);
    if (code !== 0) throw new Error(stderr);
    await project.ok('drift', '--url', db.url);
  }

  /** A role of this test's own. Roles belong to the whole server, so it goes when the test ends. */
  async function createRole(suffix: string): Promise<string> {
    const role = `${db.name}_${suffix}`;
    await db.run(`CREATE ROLE ${role} LOGIN PASSWORD 'test'`);
    onTestFinished(() => db.run(`RESET ROLE; DROP OWNED BY ${role} CASCADE; DROP ROLE ${role}`));
    return role;
  }

  const column = async (sql: string): Promise<unknown[]> => (await db.query(sql)).map((row) => Object.values(row)[0]);

  if (declarations.length > 0) await change(declarations);
  return { db, project, attempt, change, createRole, column };
}
