import { spawnSync } from 'node:child_process';
import { expect } from 'vitest';
import { catalogOf } from '../../support/catalog.js';
import { sqlite } from '../../support/engines.js';
import { type CliResult, createProject } from '../../support/project.js';

export const hasClient = spawnSync('sqlite3', ['-version']).status === 0;

/** Pipes a script to the sqlite3 client. */
export function runInClient(url: string, script: string) {
  return spawnSync('sqlite3', [url.slice('sqlite:'.length)], { input: script, encoding: 'utf8' });
}

/** A project whose declarations are migrated into a new file, in which `sql` is then run. */
export async function stage(declarations: string[], sql = '') {
  const [db, project] = [await sqlite.createDatabase(), createProject()];
  let changes = 0;

  async function tryChange(...next: string[]): Promise<CliResult> {
    project.declare(...next);
    await project.ok('diff', '--write', `change${++changes}`, '--allow-destructive');
    return project.cli('migrate', '--url', db.url);
  }

  async function change(...next: string[]): Promise<void> {
    const { code, stderr } = await tryChange(...next);
    expect(code, stderr).toBe(0);
  }

  async function expectRefusal(next: string[], message: RegExp): Promise<void> {
    const before = await catalogOf(db);
    expect(await tryChange(...next)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
    expect(await catalogOf(db)).toEqual(before);
  }

  /** Another database, built by the whole changelog in one run. */
  async function migrateFresh() {
    const fresh = await sqlite.createDatabase();
    await project.ok('migrate', '--url', fresh.url);
    return fresh;
  }

  /** Each row as its values. */
  const rows = async (query: string) => (await db.query(query)).map(Object.values);

  await change(...declarations);
  await db.run(sql);
  return { db, project, change, expectRefusal, migrateFresh, rows };
}
