import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { projectSources } from '../schemas/changelog.js';
import { type History, variedHistory } from '../schemas/history.js';
import { protoPath, tableFile } from '../schemas/proto.js';
import { type Sources, type Table, withNewColumn } from '../schemas/shape.js';
import { type Outcome, type RunOptions, repositoryRoot, type Workbench, write } from './workbench.js';

/** A user's project, worked on through the built command line. */
export class Project {
  readonly cwd: string;
  readonly #bench: Workbench;
  readonly #cache: string;

  constructor(bench: Workbench, sources: Sources) {
    this.#bench = bench;
    this.cwd = bench.folder(sources, { 'node_modules/hope-db': '.', 'node_modules/kysely': 'node_modules/kysely' });
    this.#cache = join(this.cwd, 'cache');
  }

  run(args: readonly string[], options: RunOptions = {}): Promise<Outcome> {
    const command = [process.execPath, join(repositoryRoot, 'dist/src/cli/bin.cjs'), ...args];
    return this.#bench.run(this.cwd, command, { ...options, env: { HOPE_DB_CACHE: this.#cache } });
  }

  /**
   * Adds a column, has it written to the changelog, and takes both back. A cold run pays for filling the cache. A warm one
   * finds what a run before the edit left there, and nothing from an earlier round, which has seen the edit.
   */
  async writeNewColumn(table: Table, cache: 'warm' | 'cold'): Promise<Outcome> {
    rmSync(this.#cache, { recursive: true, force: true });
    if (cache === 'warm') await this.run(['diff', '--exit-code']);
    write(this.cwd, { [protoPath(table)]: tableFile(withNewColumn(table)) });
    const outcome = await this.run(['diff', '--write', 'added']);
    const name = table.name.toUpperCase();
    assert.equal(outcome.stdout, `~ table ${name}\n    + column ADDED VARCHAR(255)\n`);
    const file = join(this.cwd, outcome.stderr.replace('Wrote ', '').trim());
    assert.match(readFileSync(file, 'utf8'), new RegExp(`addColumn:\\s+tableName: ${name}\\s+column: \\{name: ADDED`));
    rmSync(file);
    write(this.cwd, { [protoPath(table)]: tableFile(table) });
    return outcome;
  }

  async migrateNothing(url: string): Promise<Outcome> {
    const outcome = await this.run(['migrate', '--url', url]);
    assert.match(outcome.stdout + outcome.stderr, /Nothing to do/);
    return outcome;
  }

  /** Throws if there is drift. */
  drift(url: string): Promise<Outcome> {
    return this.run(['drift', '--url', url]);
  }
}

export interface VariedProject extends History {
  readonly project: Project;
  /** The table in the middle, which gets the new column. */
  readonly edited: Table;
}

/** Jobs of one run share the files, which take seconds to make. */
const made = new Map<string, Sources>();

export async function variedProject(bench: Workbench, tableCount: number, fileCount: number): Promise<VariedProject> {
  const history = variedHistory(tableCount, fileCount);
  const key = `${tableCount} ${fileCount}`;
  const sources = made.get(key) ?? (await projectSources(history));
  made.set(key, sources);
  const edited = history.tables[Math.floor(tableCount / 2)];
  assert(edited);
  return { ...history, project: new Project(bench, sources), edited };
}
