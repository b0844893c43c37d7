import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFailed, onTestFinished } from 'vitest';
import { catalogOf, type EngineCatalog } from '../support/catalog.js';
import type { Engine, TestDatabase } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { leftovers } from '../support/shadows.js';
import { Dice } from './dice.js';
import { Editor } from './edits.js';
import { declarations } from './protos.js';
import { type Data, migrateData } from './rows.js';
import { addRows } from './samples.js';
import { sqlFiles } from './sql-files.js';
import { expectData, insert, otherSchemaOf } from './stored.js';
import { tidy } from './tidy.js';
import type { Server, World } from './world.js';

/** A database and its project, taken through random edits beside a model of the rows. */
export class Chain {
  readonly #project = createProject();
  readonly #editor: Editor;
  /** One for each changelog file. */
  readonly #history: { world: World; catalog: EngineCatalog }[] = [];
  /** What a failure prints. */
  readonly #story: string[] = [];
  #world: World;
  #data: Data = new Map();

  /** `flags` are for `migrate` and `rollback`. */
  static async open(engine: Engine, seed: number, flags: readonly string[]): Promise<Chain> {
    const db = await createDatabase(engine);
    const [postgres] = engine.name === 'postgres' ? await db.query('SHOW server_version_num') : [];
    const hasVirtualColumns = !postgres || Number(postgres.server_version_num) >= 180000;
    return new Chain(engine, db, new Dice(seed), flags, { engine: engine.name, hasVirtualColumns });
  }

  private constructor(
    private readonly engine: Engine,
    private readonly db: TestDatabase,
    private readonly dice: Dice,
    private readonly flags: readonly string[],
    server: Server,
  ) {
    this.#editor = new Editor(dice);
    this.#world = this.#editor.newWorld(server);
    onTestFailed(({ task }) => console.error([`The story of ${task.name}`, ...this.#story].join('\n')));
  }

  build(): Promise<void> {
    return this.#migrate(this.#world);
  }

  /**
   * Starts from a database with rows and no ledger, which is pulled and adopted. The pulled protos are then put in the
   * chain's own words, which must leave the database as it is.
   */
  async adopt(): Promise<void> {
    const { db } = this;
    const world = asPulled(this.#world);
    this.#story.push('=== the database to pull', ...declarations(world, otherSchemaOf(db)));
    await build(db, world);
    const tables = await db.query(
      db.family === 'sqlite'
        ? 'SELECT name FROM sqlite_schema'
        : `SELECT table_name AS name FROM information_schema.tables
            WHERE table_schema = ${db.family === 'mysql' ? 'DATABASE()' : 'current_schema()'}`,
    );
    for (const { name } of tables) if (/^hope_db_/.test(String(name))) await db.run(`DROP TABLE ${name}`);
    await this.#addRows();
    const catalog = await catalogIn(db);

    await this.#project.ok('pull', '--out', 'proto', '--url', db.url);
    const pulled = readdirSync(join(this.#project.cwd, 'proto')).filter((name) => name.endsWith('.proto'));
    this.#story.push('=== as pulled', ...pulled.map((name) => this.#project.read(`proto/${name}`)));
    await this.#project.ok('baseline', '--url', db.url);
    await this.#project.ok('drift', '--url', db.url);
    this.#history.push({ world, catalog });
    await this.#migrate(world);
    expect(await catalogIn(db)).toEqual(catalog);
  }

  edit(): Promise<void> {
    return this.#migrate(this.#editor.edited(this.#world, this.#data));
  }

  async expectFreshBuild(): Promise<void> {
    this.#story.push('=== a fresh build');
    await write(this.#project, this.db, this.#world);
    expect(this.#project.changelog()).toHaveLength(this.#history.length);
    const fresh = await createDatabase(this.engine);
    await build(fresh, this.#world);
    expect(this.#history.at(-1)?.catalog).toEqual(await catalogIn(fresh));
  }

  /** Squashes a copy of the project, so that the chain goes on as code that still has the old files. */
  async expectSquashed(): Promise<void> {
    this.#story.push('=== squashed');
    const copy = createProject();
    cpSync(this.#project.cwd, copy.cwd, { recursive: true });
    await copy.ok('squash');
    expect(copy.changelog()).toHaveLength(1);
    expect(JSON.parse((await copy.ok('diff', '--json')).stdout).changes).toEqual([]);
    const migrated = await copy.ok('migrate', '--json', '--url', this.db.url);
    expect(JSON.parse(migrated.stdout)).toEqual({ applied: [], warnings: [] });
    await copy.ok('drift', '--url', this.db.url);

    const fresh = await createDatabase(this.engine);
    for (const file of copy.changelog()) {
      copy.write(file, copy.read(file).replaceAll(otherSchemaOf(this.db), otherSchemaOf(fresh)));
    }
    await copy.ok('migrate', '--url', fresh.url);
    await copy.ok('drift', '--url', fresh.url);
    expect(await catalogIn(fresh)).toEqual(this.#history.at(-1)?.catalog);
  }

  /** File by file, as far as the rows allow. */
  async rollBack(): Promise<void> {
    for (let earlier = this.#history.at(-2); earlier; earlier = this.#history.at(-2)) {
      if (!(await this.#move(earlier.world, 'rollback', '--allow-destructive'))) break;
      this.#history.pop();
      expect(await catalogIn(this.db)).toEqual(earlier.catalog);
    }
  }

  async #migrate(next: World): Promise<void> {
    const files = sqlFiles(next, otherSchemaOf(this.db)).map(([, sql]) => sql);
    this.#story.push(`=== file ${this.#history.length + 1}`, ...declarations(next, otherSchemaOf(this.db)), ...files);
    const changes = await write(this.#project, this.db, next);
    if (this.#history.length > 0) this.#story.push(changes);
    const file = this.#project.changelog()[this.#history.length];
    if (!file) return;
    if (await this.#move(next, 'migrate')) {
      await this.#project.ok('drift', '--url', this.db.url);
      this.#history.push({ world: next, catalog: await catalogIn(this.db) });
    } else rmSync(join(this.#project.cwd, file));
    await this.#addRows();
  }

  /** Runs a command that leads to `next`, and expects it to be refused exactly when the model's rows do not fit. */
  async #move(next: World, ...command: string[]): Promise<boolean> {
    const moved = migrateData(this.#data, this.#world, next);
    this.#story.push(`--- ${command[0]}, which must ${moved ? 'succeed' : 'be refused'}`);
    const { code, stderr } = await this.#project.cli(...command, ...this.flags, '--url', this.db.url);
    expect(code, stderr).toBe(moved ? 0 : 1);
    if (moved) [this.#world, this.#data] = [next, moved];
    else {
      expect(stderr).toMatch(/\d+ rows?\b/);
      expect(await catalogIn(this.db), stderr).toEqual(this.#history.at(-1)?.catalog);
    }
    if (this.db.family === 'postgres') expect(await leftovers(this.db)).toEqual([]);
    await expectData(this.db, this.#world, this.#data);
    return moved !== undefined;
  }

  async #addRows(): Promise<void> {
    for (const added of addRows(this.dice, this.#world, this.#data)) {
      const values = JSON.stringify(Object.fromEntries(added.row.values));
      if (added.isAllowed) this.#story.push(`row of ${added.owner.message}: ${values}`);
      await insert(this.db, this.#world, added);
    }
  }
}

async function createDatabase(engine: Engine): Promise<TestDatabase> {
  const db = await engine.createDatabase();
  if (db.family === 'mysql') {
    onTestFinished(() => db.run(`SET foreign_key_checks = 0; DROP DATABASE IF EXISTS ${otherSchemaOf(db)}`));
  }
  return db;
}

async function catalogIn(db: TestDatabase): Promise<EngineCatalog> {
  const hasOther = db.family === 'mysql' && (await db.query(`SHOW DATABASES LIKE '${otherSchemaOf(db)}'`)).length > 0;
  return catalogOf(db, { anyColumnOrder: true, schema: hasOther ? otherSchemaOf(db) : '' });
}

/** `pull` takes a secondary table for an entity, and on MySQL and MariaDB reads one database. */
function asPulled(world: World): World {
  for (const owner of world.entities) {
    owner.inOtherSchema &&= world.engine === 'postgres';
    for (const field of owner.fields) field.secondary = '';
  }
  return tidy(world);
}

async function build(db: TestDatabase, world: World): Promise<void> {
  const project = createProject();
  await write(project, db, world);
  await project.ok('migrate', '--url', db.url);
}

/** Replaces the project's sources, and gives what `diff --write` prints. */
async function write(project: Project, db: TestDatabase, world: World): Promise<string> {
  for (const folder of ['proto', 'resources']) rmSync(join(project.cwd, folder), { recursive: true, force: true });
  project.declare(...declarations(world, otherSchemaOf(db)));
  for (const [name, sql] of sqlFiles(world, otherSchemaOf(db))) project.write(`proto/sql/${name}`, sql);
  project.write('hope-db.config.json', JSON.stringify({ tenantType: world.tenantType }));
  return (await project.ok('diff', '--write', 'step', '--allow-destructive')).stdout;
}
