import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { openClient } from '../support/clients.js';
import { type Engine, engines, type TestDatabase } from '../support/engines.js';
import { createProject, type Project, repositoryRoot } from '../support/project.js';

/** What the release made. Tests work on copies, and never write here. */
export const release = join(repositoryRoot, 'fixtures/released/ad2492f');

/** An engine joins the tests by having a folder in `databases`. */
export const pinnedEngines = engines.filter(({ name }) => existsSync(join(release, 'databases', name)));

export function recorded<Value>(path: string): Value {
  return JSON.parse(readFileSync(join(release, path), 'utf8'));
}

/** The bytes of each file under a folder, by its path there. */
export function filesIn(folder: string): Record<string, Buffer> {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  const files = paths.filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(files.map((path) => [path, readFileSync(join(folder, path))]));
}

export function copyOf(folder: string): Project {
  return createProject(filesIn(join(release, folder)));
}

export function edit(project: Project, path: string, from: string, to: string): void {
  const text = project.read(path);
  if (!text.includes(from)) throw new Error(`${path} has no ${from}`);
  project.write(path, text.replace(from, to));
}

/** Writes a changelog file that widens a column under a view, and adds an index. Gives its name. */
export async function writeNextChange(project: Project): Promise<string> {
  edit(project, 'proto/shop.proto', 'length: 80', 'length: 90');
  edit(project, 'proto/shop.proto', 'indexes: { name: "BY_STATUS"', 'indexes: { column_list: ["price"] } $&');
  await project.ok('diff', '--write', 'next');
  const newest = readdirSync(join(project.cwd, 'db/changelog')).sort().at(-1) ?? '';
  if (!newest.endsWith('_next.yaml')) throw new Error('the new changelog file does not sort last');
  return newest.replace('.yaml', '');
}

/** A new database from a dump, which runs in a session of its own because it changes settings. */
export async function restore(engine: Engine, dump: string): Promise<TestDatabase> {
  const db = await engine.createDatabase();
  const client = await openClient(db.url);
  const sql = readFileSync(join(release, 'databases', engine.name, `${dump}.sql`), 'utf8');
  await client.run(sql).finally(() => client.close());
  return db;
}
