import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Engine, TestDatabase } from '../support/engines.js';
import { createProject, type Project, repositoryRoot } from '../support/project.js';

export interface Pulled {
  readonly project: Project;
  /** The database that was pulled, adopted by `baseline` and with rows. */
  readonly db: TestDatabase;
}

export async function pulledByRelease(engine: Engine): Promise<Pulled> {
  const [project, db] = [createProject(), await engine.createDatabase()];
  cpSync(join(repositoryRoot, 'fixtures/way-up', engine.name), project.cwd, { recursive: true });
  if (db.family === 'mysql') await db.run('SET sql_mode = DEFAULT');
  await db.run(readFileSync(join(project.cwd, 'schema.sql'), 'utf8'));
  await fill(db);
  await project.ok('baseline', '--url', db.url);
  return { project, db };
}

export async function fill(db: TestDatabase): Promise<void> {
  await db.run(`INSERT INTO orchard (title) VALUES ('Hillside');
    INSERT INTO crate (id, orchard_id, label, grams, state) VALUES (1, 1, 'Quince', 500, 'half-ripe')`);
}

export async function pullAgain({ project, db }: Pulled): Promise<void> {
  rmSync(join(project.cwd, 'proto'), { recursive: true });
  await project.ok('pull', '--out', 'proto', '--url', db.url);
  await project.ok('diff', '--write', 'declare');
}

export function edit(project: Project, path: string, from: string | RegExp, to: string): void {
  const text = project.read(path);
  if (text.replace(from, to) === text) throw new Error(`${path} has no ${from}`);
  project.write(path, text.replace(from, to));
}

/** What the engine numbers anew whenever it rewrites a table or builds an index. */
export async function storageOf(db: TestDatabase): Promise<unknown[]> {
  const innodb = `information_schema.INNODB_${db.engine === 'mariadb' ? 'SYS_' : ''}`;
  const rows = await db.query(
    {
      // PostgreSQL before 16 words a view otherwise than the fixture's entry does, so there it is made again.
      postgres: `SELECT relname AS name, relfilenode AS id FROM pg_class WHERE relnamespace = 'public'::regnamespace
        AND (relname NOT LIKE 'by_state%' OR current_setting('server_version_num')::int >= 160000)
        UNION ALL SELECT conname, oid FROM pg_constraint WHERE connamespace = 'public'::regnamespace AND contype <> 'n'`,
      mysql: `SELECT CONCAT(t.NAME, ' ', i.NAME) AS name, CONCAT(t.TABLE_ID, ' ', i.INDEX_ID) AS id
        FROM ${innodb}TABLES t JOIN ${innodb}INDEXES i USING (TABLE_ID) WHERE t.NAME LIKE '${db.name}/%'`,
      sqlite: 'SELECT name, rootpage AS id FROM sqlite_schema WHERE rootpage > 0',
    }[db.family],
  );
  return rows.flatMap(({ name, id }) => (String(name).includes('hope_db') ? [] : `${name} ${id}`)).sort();
}

export async function accepts(db: TestDatabase, id: number, grams: number): Promise<boolean> {
  const insert = `INSERT INTO crate (id, orchard_id, grams) VALUES (${id}, 1, ${grams})`;
  return db.run(insert).then(
    () => true,
    (error) => (/crate_weight/.test(String(error)) ? false : Promise.reject(error)),
  );
}

export async function count(db: TestDatabase, relation: string): Promise<number> {
  return Number((await db.query(`SELECT COUNT(*) AS n FROM ${relation}`))[0]?.n);
}
