import assert from 'node:assert/strict';
import { join } from 'node:path';
import { asc, eq, gt } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import type { PgColumn, PgTable } from 'drizzle-orm/pg-core';
import pg from 'pg';
import { startPostgres } from '../../test/support/servers.js';
import { protoSources } from '../schemas/proto.js';
import { type Kind, table } from '../schemas/shape.js';
import { emptyDatabase } from '../support/databases.js';
import { type Cost, comparison, cost, inTurn, markdown, timeEach, within } from '../support/figures.js';
import { Project } from '../support/hope-db.js';
import { drizzleProject } from '../support/peers.js';
import { insertBatches } from '../support/pg-insert.js';
import type { Workbench } from '../support/workbench.js';

type Row = Record<string, unknown>;

/** What this job uses of the client that it generates. */
interface Client {
  connect(url: string): Promise<{
    close(): Promise<void>;
    unscoped(): {
      t0: {
        get(id: number): Promise<Row | undefined>;
        find(options: object): Promise<Row[]>;
        createMany(rows: readonly Row[]): Promise<unknown>;
      };
    };
  }>;
}

const shape = table(0);
const names = shape.columns.map(({ name }) => name);
const rowCount = 100_000;

const values: Record<Kind, (row: number) => unknown> = {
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
  const url = await emptyDatabase(await bench.serve(startPostgres({ autovacuum: 'off', max_wal_size: '4GB' })), 'app');
  const project = new Project(bench, protoSources([shape]));
  await project.run(['diff', '--write', 'init']);
  await project.run(['migrate', '--url', url]);
  await project.run(['generate', '--out', 'client']);
  const client: Client = await import(join(project.cwd, 'client/index.ts'));
  const { t0 }: { t0: PgTable & { id: PgColumn } } = await import(join(drizzleProject(bench, [shape]), 'schema.ts'));

  const db = await client.connect(url);
  const pool = new pg.Pool({ connectionString: url });
  try {
    const [ours, theirs] = [db.unscoped().t0, drizzle(pool)];
    const rows = Array.from({ length: rowCount }, (_, row) =>
      Object.fromEntries(shape.columns.map(({ name, kind }) => [name, values[kind](row)])),
    );
    const inserting = (insert: () => Promise<unknown>) => async (): Promise<Cost> => {
      await pool.query('TRUNCATE t0 RESTART IDENTITY; CHECKPOINT');
      const spent = await timeEach(1, insert);
      assert.equal((await pool.query('SELECT count(DISTINCT title0)::int AS n FROM t0')).rows[0].n, rowCount);
      return spent;
    };
    const insert = await inTurn(3, {
      ours: inserting(() => ours.createMany(rows)),
      values: inserting(() => insertBatches(pool, shape, rows, 'values')),
      arrays: inserting(() => insertBatches(pool, shape, rows, 'arrays')),
    });
    await pool.query('VACUUM ANALYZE t0');

    const select = `SELECT id, ${names.join(', ')} FROM t0`;
    const getting = (get: (id: number) => Promise<Row | undefined>) => () =>
      timeEach(200, async (id) => assert.equal((await get(id))?.count2, id - 1));
    const get = await inTurn(41, {
      ours: getting((id) => ours.get(id)),
      pg: getting(async (id) => (await pool.query(`${select} WHERE id = $1`, [id])).rows[0]),
      drizzle: getting(async (id) => (await theirs.select().from(t0).where(eq(t0.id, id)))[0]),
    });
    const finding = (find: (id: number) => Promise<Row[]>) => () =>
      timeEach(50, async (id) => assert.equal((await find(id))[99]?.count2, id + 99));
    const find = await inTurn(41, {
      ours: finding((id) => ours.find({ where: { id: { gt: id } }, orderBy: { id: 'asc' }, limit: 100 })),
      pg: finding(async (id) => (await pool.query(`${select} WHERE id > $1 ORDER BY id LIMIT $2`, [id, 100])).rows),
      drizzle: finding((id) => theirs.select().from(t0).where(gt(t0.id, id)).orderBy(asc(t0.id)).limit(100)),
    });

    return markdown(comparison, [
      ...Object.entries({ '`get`': get, '`find` of 100 rows': find }).flatMap(([job, costs]) => [
        [job, cost(costs.ours), 'pg', cost(costs.pg), ...within(1.25, costs.ours, costs.pg)],
        [job, cost(costs.ours), 'Drizzle', cost(costs.drizzle), ...within(1, costs.ours, costs.drizzle)],
      ]),
      ...Object.entries({ 'pg, `VALUES`': insert.values, 'pg, `unnest`': insert.arrays }).map(([name, costs]) => [
        '`createMany` of 100,000 rows',
        cost(insert.ours),
        name,
        cost(costs),
        ...within(1.25, insert.ours, costs),
      ]),
    ]);
  } finally {
    await Promise.all([db.close(), pool.end()]);
  }
}
