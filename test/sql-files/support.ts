import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { Engine } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { entity, field } from '../support/proto.js';

export const table = (name: string, ...fields: string[]): string =>
  entity(name, 'wires: [NONE]', field('int32 id = 1', 'id: true'), ...fields);

export const title = field('string title = 2', 'length: 20');
export const log = table('Log', field('string note = 2', 'length: 40'));

/** Writes SQL files by their NAME, and removes those that are null. */
export function writeFiles(project: Project, dialect: string, files: Record<string, string | null>): void {
  for (const [name, sql] of Object.entries(files)) {
    const path = `proto/sql/${name}.${dialect}.sql`;
    if (sql === null) rmSync(join(project.cwd, path));
    else project.write(path, `${sql}\n`);
  }
}

/** A project and its database. MariaDB gets the files of MySQL, unless `dialect` says otherwise. */
export async function startOn(engine: Engine, dialect: string = engine.family) {
  const [db, project] = [await engine.createDatabase(), createProject()];
  const run = (...args: string[]) => project.cli(...args, '--url', db.url);
  const ok = (...args: string[]) => project.ok(...args, '--url', db.url);
  const files = (texts: Record<string, string | null>): void => writeFiles(project, dialect, texts);
  const record = (...flags: string[]) => project.ok('diff', '--write', 'change', ...flags);
  return {
    db,
    project,
    run,
    ok,
    files,
    record,
    /** Records the edits and migrates, after which nothing has drifted. */
    async apply(...flags: string[]): Promise<void> {
      await record(...flags);
      await ok('migrate');
      expect(JSON.parse((await run('drift', '--json')).stdout).drift).toEqual([]);
    },
    /** The first column of each row, as text. */
    values: async (sql: string): Promise<string[]> => (await db.query(sql)).map((row) => String(Object.values(row)[0])),
  };
}

/** A trigger that writes `value` to LOG, with the function that PostgreSQL needs for it. */
export function logging({ family }: Engine, event: string, value: string, on = 'BOOK'): Record<string, string> {
  const insert = `INSERT INTO LOG (ID, NOTE) SELECT COUNT(*) + 1, ${value} FROM LOG;`;
  const head = `CREATE TRIGGER noted AFTER ${event} ON ${on} FOR EACH ROW`;
  if (family !== 'postgres') return { noted: `${head} BEGIN\n  ${insert}\nEND;` };
  return {
    noted: `${head} EXECUTE FUNCTION write_note();`,
    write_note: `CREATE FUNCTION write_note() RETURNS trigger LANGUAGE plpgsql AS $$\nBEGIN\n  ${insert}\n  RETURN NEW;\nEND $$;`,
  };
}
