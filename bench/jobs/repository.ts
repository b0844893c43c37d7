import assert from 'node:assert/strict';
import { join } from 'node:path';
import { asc, eq, gt } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import type { PgColumn, PgTable } from 'drizzle-orm/pg-core';
import type { Family, Row } from '../../test/support/clients.js';
import type { Driver, Reader, Write } from '../drivers/driver.js';
import { mysqlDriver } from '../drivers/mysql.js';
import { postgresDriver } from '../drivers/postgres.js';
import { sqliteDriver } from '../drivers/sqlite.js';
import { type PlainKind, plainFields, plainTable } from '../schemas/plain.js';
import { protoSources } from '../schemas/proto.js';
import { engineTitles, query, startEngine } from '../support/databases.js';
import { type Cost, comparison, counted, inTurn, markdown, timeEach, timeRow } from '../support/figures.js';
import { Project } from '../support/hope-db.js';
import { drizzleProject } from '../support/peers.js';
import type { Workbench } from '../support/workbench.js';

/** What this job uses of the client that it generates. */
interface Database {
  unscoped(): { t0: Repository };
  close(): Promise<void>;
}

interface Repository {
  get(id: number): Promise<Row | undefined>;
  find(options: object): Promise<Row[]>;
  createMany(rows: readonly Row[]): Promise<unknown>;
  upsertMany(rows: readonly Row[], options: { on: string[] }): Promise<unknown>;
}

interface Contest {
  readonly bench: Workbench;
  readonly engine: Family;
  readonly url: string;
  readonly ours: Repository;
  readonly driver: Driver;
}

const plain = plainTable(0);
const table = {
  ...plain,
  indexes: plain.indexes.map((index) => ({ ...index, unique: index.columns[0] === 'title0' })),
};

const drivers = { postgres: postgresDriver, mysql: mysqlDriver, sqlite: sqliteDriver };

const values: Record<PlainKind, (row: number) => unknown> = {
  title: (row) => `Title ${row}`,
  label: (row) => `A label for row ${row}`,
  count: (row) => row,
  serial: (row) => BigInt(row) * 1_000_003n,
  flag: (row) => row % 2 === 0,
  price: (row) => `${row}.25`,
  moment: (row) => new Date(Date.UTC(2030, 0, 1) + row * 1001),
  note: (row) => `Some longer text that belongs to row ${row}`,
};

export async function run(bench: Workbench): Promise<string> {
  const project = new Project(bench, protoSources([table]));
  await project.run(['diff', '--write', 'init']);
  await project.run(['generate', '--out', 'client']);
  const client: { connect(url: string): Promise<Database> } = await import(join(project.cwd, 'client/index.ts'));

  const lines: string[][] = [];
  for (const engine of ['postgres', 'mysql', 'sqlite'] as const) {
    const url = await (await startEngine(bench, engine))('app');
    await project.run(['migrate', '--url', url]);
    const [db, driver] = [await client.connect(url), drivers[engine](url)];
    try {
      const contest = { bench, engine, url, ours: db.unscoped().t0, driver };
      const rows = Array.from({ length: bench.size(engine === 'postgres' ? 100_000 : 10_000, 2000) }, (_, row) =>
        Object.fromEntries(plainFields.map(({ name, kind }) => [name, values[kind](row)])),
      );
      lines.push(...(await reads(contest, rows)), ...(await writes(contest, rows)));
    } finally {
      await Promise.all([db.close(), driver.close()]);
    }
  }
  return markdown(comparison, lines);
}

async function reads({ bench, engine, url, ours, driver }: Contest, rows: readonly Row[]): Promise<string[][]> {
  await ours.createMany(rows);
  await driver.settle();
  const ourReader: Reader = {
    get: (id) => ours.get(id),
    find: (id) => ours.find({ where: { id: { gt: id } }, orderBy: { id: 'asc' }, limit: 100 }),
  };
  const jobs: Record<string, (reader: Reader) => Promise<Cost>> = {
    '`get`': ({ get }) => timeEach(200, async (id) => assert.equal((await get(id))?.count2, id - 1)),
    '`find` of 100 rows': ({ find }) => timeEach(50, async (id) => assert.equal((await find(id))[99]?.count2, id + 99)),
  };

  const orm = engine === 'postgres' ? [await drizzleReader(bench, url)] : [];
  const lines: string[][] = [];
  try {
    for (const [job, read] of Object.entries(jobs)) {
      // In pairs, so that neither side pays for collecting a third contender's garbage.
      for (const theirs of [driver, ...orm]) {
        const pair = { ours: () => read(ourReader), theirs: () => read(theirs) };
        await inTurn(bench.rounds(10), pair);
        const costs = await inTurn(bench.rounds(41), pair);
        lines.push(timeRow(`${engineTitles[engine]}, ${job}`, costs.ours, theirs.name, costs.theirs));
      }
    }
  } finally {
    await orm[0]?.close();
  }
  return lines;
}

async function drizzleReader(bench: Workbench, url: string): Promise<Reader & Pick<Driver, 'name' | 'close'>> {
  const { t0 }: { t0: PgTable & { id: PgColumn } } = await import(join(drizzleProject(bench, [table]), 'schema.ts'));
  const db = drizzle(url);
  return {
    name: 'Drizzle',
    get: async (id) => (await db.select().from(t0).where(eq(t0.id, id)))[0],
    find: (id) => db.select().from(t0).where(gt(t0.id, id)).orderBy(asc(t0.id)).limit(100),
    close: () => db.$client.end(),
  };
}

async function writes({ bench, engine, url, ours, driver }: Contest, rows: readonly Row[]): Promise<string[][]> {
  async function compare(method: string, present: readonly Row[], ourWrite: Write, theirs: Record<string, Write>) {
    const timed = (write: Write) => async (): Promise<Cost> => {
      await driver.empty();
      await Object.values(driver.inserts)[0]?.(present);
      const spent = await timeEach(1, () => write(rows));
      const [stored] = await query(url, 'SELECT count(*) AS n, sum(count2) AS total FROM T0');
      assert.deepEqual(
        [Number(stored?.n), Number(stored?.total)],
        [rows.length, (rows.length * (rows.length - 1)) / 2],
      );
      return spent;
    };
    const contenders = Object.entries({ ours: ourWrite, ...theirs }).map(([name, write]) => [name, timed(write)]);
    const { ours: ourCost, ...others } = await inTurn<string>(bench.rounds(3), Object.fromEntries(contenders));
    assert(ourCost);
    const job = `${engineTitles[engine]}, \`${method}\` of ${counted(rows.length, 'row')}`;
    return Object.entries(others).map(([name, cost]) => timeRow(job, ourCost, name, cost));
  }

  const stale = rows.filter((_, row) => row % 2 === 0).map((row) => ({ ...row, count2: -1 }));
  return [
    ...(await compare('createMany', [], (given) => ours.createMany(given), driver.inserts)),
    ...(await compare('upsertMany', stale, (given) => ours.upsertMany(given, { on: ['title0'] }), driver.upserts)),
  ];
}
