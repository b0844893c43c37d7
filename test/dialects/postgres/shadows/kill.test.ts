import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { startProxy, writes } from '../../../migrate/proxy.js';
import { catalogOf } from '../../../support/catalog.js';
import type { Client } from '../../../support/clients.js';
import { entity, field } from '../../../support/proto.js';
import { everyTableLarge, leftovers, watchRewrites } from '../../../support/shadows.js';
import { slowTest } from '../../../support/slow.js';
import { onPostgres } from '../support.js';
import { large } from './support.js';

const keyed = (type: string) => [
  entity(
    'Shelf',
    'views: { name: "all" view: "SHELVES" }',
    field(`${type} id = 1`, 'id: true generated_value: { strategy: IDENTITY }'),
    field('int32 hits = 2'),
  ),
  entity('Item', 'wires: [IDENTIFIABLE]', field('Shelf shelf = 1')),
];

/** Keeps a few shelves of its own, each with an item and a note, and knows what they must hold. */
class Writer {
  /** The hits of each shelf. */
  readonly shelves = new Map<number, number>();
  rounds = 0;

  /** `tables` are in the order in which its transactions lock them. */
  constructor(
    private readonly client: Client,
    private readonly tables: readonly string[],
  ) {}

  async write(): Promise<void> {
    const { client, shelves } = this;
    const [oldest = 0, next = 0] = shelves.keys();
    await client.run(`BEGIN; ${this.tables.map((table) => `DELETE FROM ${table} WHERE FALSE`).join('; ')}`);
    const id = Number((await client.query('INSERT INTO shelf (hits) VALUES (0) RETURNING id'))[0]?.id);
    await client.run(`INSERT INTO item (shelf_id) VALUES (${id}); INSERT INTO note VALUES (${id});
      UPDATE shelf SET hits = hits + 1 WHERE id = ${next}; COMMIT`);
    if (shelves.has(next)) shelves.set(next, (shelves.get(next) ?? 0) + 1);
    expect(shelves.has(id)).toBe(false);
    shelves.set(id, 0);
    if (shelves.size > 3) {
      await client.run(`DELETE FROM item WHERE shelf_id = ${oldest}; DELETE FROM shelf WHERE id = ${oldest}`);
      shelves.delete(oldest);
    }
    expect(await client.query(`SELECT hits FROM shelves WHERE id = ${id}`)).toEqual([{ hits: 0 }]);
    this.rounds++;
  }
}

async function whileWriting(writers: readonly Writer[], work: () => Promise<void>): Promise<void> {
  let isDone = false;
  const writing = writers.map(async (writer) => {
    while (!isDone) await writer.write().then(() => sleep(15));
  });
  const working = work().finally(() => {
    isDone = true;
  });
  await Promise.all([working, ...writing]);
}

onPostgres('a migrator that dies while it retypes a key online', () => {
  slowTest('after any statement, forward or back, leaves what the next run finishes, and no write fails', async () => {
    const { db, project, declare, session, column } = await large(keyed('int32'));
    // The writers leave these rows alone, so only the copying can carry them over.
    const still = Array.from({ length: 12 }, (_, at): [number, number] => [at + 1, 7]);
    await db.run(`CREATE TABLE note (shelf_id integer REFERENCES shelf ON DELETE CASCADE);
      CREATE VIEW busy AS SELECT id FROM shelf WHERE hits > 0;
      INSERT INTO shelf (hits) SELECT 7 FROM generate_series(1, ${still.length});
      INSERT INTO item (shelf_id) SELECT id FROM shelf; INSERT INTO note SELECT id FROM shelf`);
    const writers = [
      new Writer(await session(), ['shelf', 'item', 'note']),
      new Writer(await session(), ['note', 'item', 'shelf']),
    ];
    const catalog = () => catalogOf(db, { anyColumnOrder: true });
    const [narrow, first] = [await catalog(), basename(project.changelog()[0] ?? '', '.yaml')];
    await declare(keyed('int64'));
    await project.ok('migrate', '--url', db.url);
    const wide = await catalog();
    await project.ok('rollback', '--allow-destructive', '--url', db.url);

    const [proxy, rewritten] = [await startProxy(db.url), await watchRewrites(db)];
    const flags = [...everyTableLarge, '--batch-size', '12'];
    const killed: string[] = [];

    async function killAndFinish(command: string[], at: number, expected: typeof wide): Promise<void> {
      let [seen, last] = [0, ''];
      proxy.cutAt((message) => {
        if (!writes.test(message) || ++seen !== at) return false;
        last = message;
        return true;
      });
      await whileWriting(writers, async () => {
        const { code, stderr } = await project.cli(...command, '--url', proxy.url, ...flags);
        expect(code, stderr).toBe(last ? 1 : 0);
        if (!last) return;
        killed.push(last);
        await project.ok(...command, '--url', db.url, ...flags);
      });

      const rows = [...still, ...writers.flatMap(({ shelves }) => [...shelves])].sort(([a], [b]) => a - b);
      const ids = rows.map(([id]) => id);
      expect(await column('SELECT ARRAY[id::int, hits] FROM shelf ORDER BY id'), last).toEqual(rows);
      expect(await column('SELECT shelf_id::int FROM item ORDER BY 1'), last).toEqual(ids);
      expect(await column('SELECT shelf_id FROM note ORDER BY 1'), last).toEqual(ids);
      expect(await catalog(), last).toEqual(expected);
      expect(await leftovers(db), last).toEqual([]);
    }

    for (let at = 1, killsBefore = -1; killed.length > killsBefore; at++) {
      killsBefore = killed.length;
      await killAndFinish(['migrate'], at, wide);
      await killAndFinish(['rollback', '--allow-destructive', '--to', first], at, narrow);
    }
    for (const step of ['ADD COLUMN', 'SET "hope_db_shadow_1"', 'VALIDATE', 'CONCURRENTLY', 'RENAME COLUMN'])
      expect(killed.join()).toContain(step);
    for (const { rounds } of writers) expect(rounds).toBeGreaterThan(killed.length);
    expect((await rewritten()).all).toEqual([]);
    await project.ok('drift', '--url', db.url);
  });
});
