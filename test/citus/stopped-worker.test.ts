import { execSync } from 'node:child_process';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { migrate } from '../../src/commands/migrate.js';
import { catalogOf } from '../support/catalog.js';
import { type CitusDatabase, citus, emptyOut, runAt } from '../support/citus.js';
import { openClient } from '../support/clients.js';
import { field } from '../support/proto.js';
import { itemCount, itemsIn, shop, shopProject, stock, tenantEntity, title } from './shop.js';

// Shell commands for the first worker. They return once it has stopped, or takes connections again.
const { HOPE_DB_TEST_CITUS_STOP: stopCommand = '', HOPE_DB_TEST_CITUS_START: startCommand = '' } = process.env;

let isStopped = false;
function setStopped(wanted: boolean): void {
  if (wanted !== isStopped) execSync(wanted ? stopCommand : startCommand, { stdio: 'ignore' });
  isStopped = wanted;
}

const indexed = 'indexes: { name: "BY_TITLE" unique: true column_list: ["title", "tenant_id"] }';
const grown = shop({
  itemOptions: indexed,
  item: [field('string code = 4', 'length: 30 nullable: false')],
  more: [tenantEntity('Tag', '', title, field('Country country = 2'))],
});

async function stage(declarations: string[], flags: string[] = []) {
  const db = await citus.createDatabase();
  onTestFinished(() => setStopped(false));
  const project = shopProject();
  await project.record('first');
  await project.record('second', declarations, { flags });
  const [first = ''] = project.changelog();
  const options = { cwd: project.cwd, url: db.url, batchSize: 10 };
  async function start() {
    await migrate({ ...options, to: first.replace(/^.*\/|\.yaml$/g, '') });
    await stock(db);
  }
  await start();
  return { db, project, options, start };
}

/** Every shard's columns, indexes and constraints, as the workers have them, and what is left unsettled there. */
async function onWorkers({ workerUrls }: CitusDatabase): Promise<string[]> {
  const sql = `SELECT regexp_replace(fact, '_[0-9a-f]{8}(?=_)|_\\d{6,}', '', 'g') AS fact FROM (
      SELECT attrelid::regclass || ' ' || attname || ' ' || attnotnull FROM pg_attribute WHERE attnum > 0 AND NOT attisdropped AND attrelid >= 16384
      UNION ALL SELECT indexrelid::regclass || ' ' || indisvalid FROM pg_index WHERE indrelid >= 16384
      UNION ALL SELECT conname || ' ' || convalidated FROM pg_constraint WHERE conrelid >= 16384 AND contype <> 'n'
      UNION ALL SELECT 'prepared' FROM pg_prepared_xacts WHERE database = current_database()) facts (fact)
    WHERE fact !~ 'pg_toast'`;
  const facts = await Promise.all(workerUrls.map((url) => runAt(url, sql)));
  return facts.flatMap((rows) => rows.map(({ fact }) => String(fact))).sort();
}

const until = (url: string, sql: string) =>
  vi.waitUntil(async () => (await runAt(url, sql)).length > 0, { timeout: 60_000, interval: 50 });

describe.runIf(citus.available && stopCommand && startCommand)('a migration during which a worker is stopped', () => {
  test('finishes on the next run, whichever step it had come to', async () => {
    const { db, project, options, start } = await stage(grown, ['--fill', "ITEM.CODE={TITLE} || '!'"]);
    const items = await itemsIn(db);
    let steps = 0;
    await migrate({ ...options, onEvent: ({ kind }) => (steps += Number(kind === 'step')) });
    const [catalog, shards] = [await catalogOf(db), await onWorkers(db)];
    expect(steps).toBeGreaterThan(8);

    for (let stopAt = 0; stopAt < steps; stopAt++) {
      await emptyOut(db);
      await start();
      let step = 0;
      const stopping = migrate({
        ...options,
        onEvent: ({ kind }) => kind === 'step' && step++ === stopAt && setStopped(true),
      });
      await expect(stopping, `step ${stopAt}`).rejects.toThrow();
      setStopped(false);
      await migrate(options);
      expect(await catalogOf(db), `step ${stopAt}`).toEqual(catalog);
      expect(await onWorkers(db), `step ${stopAt}`).toEqual(shards);
      expect((await itemsIn(db)).map(({ id, ...item }) => item)).toEqual(
        expect.arrayContaining(items.map(({ id, ...item }) => item)),
      );
      expect(await db.query("SELECT FROM item WHERE code = title || '!'")).toHaveLength(itemCount);
      await project.ok('drift', '--url', db.url);
    }
  }, 900_000);

  test('builds an index again that some shards have, some have as invalid, and some lack', async () => {
    const { db, project, options } = await stage(shop({ itemOptions: indexed }));
    const [worker = ''] = db.workerUrls;
    // A concurrent build waits for this snapshot.
    const reader = await openClient(worker);
    await reader.run('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM pg_class');
    const stopping = project.cli('migrate', '--url', db.url);
    await until(worker, 'SELECT FROM pg_index WHERE NOT indisvalid');
    setStopped(true);
    expect(await stopping).toMatchObject({ code: 1, stderr: expect.stringContaining('run "hope-db migrate" again') });
    await reader.close();
    setStopped(false);
    expect(await onWorkers(db)).toContain('by_title false');

    await migrate(options);
    const shards = await db.query("SELECT FROM pg_dist_shard WHERE logicalrelid = 'item'::regclass");
    const built = (await onWorkers(db)).filter((fact) => /^by_title (true|false)$/.test(fact));
    // Each worker also has the table without rows.
    expect(built).toEqual(Array(shards.length + db.workerUrls.length).fill('by_title true'));
    await project.ok('drift', '--url', db.url);
  });

  test('settles a commit that the worker had only prepared', async () => {
    const { db, project, options } = await stage(shop({ itemOptions: indexed, item: [field('int32 size = 4')] }));
    const [worker = '', other = ''] = db.workerUrls;
    // The other worker cannot prepare a transaction that has DDL until the gate opens.
    const gate = await openClient(other);
    await gate.run(`SET citus.enable_ddl_propagation = off;
      CREATE TABLE gate ();
      CREATE FUNCTION wait() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0
        AS 'BEGIN PERFORM pg_advisory_lock_shared(1), pg_advisory_unlock_shared(1); RETURN NULL; END';
      CREATE CONSTRAINT TRIGGER wait AFTER INSERT ON gate INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION wait();
      CREATE FUNCTION enter() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO public.gate DEFAULT VALUES; END';
      CREATE EVENT TRIGGER enter ON ddl_command_end WHEN TAG IN ('ALTER TABLE') EXECUTE FUNCTION enter();
      SELECT pg_advisory_lock(1)`);
    const stopping = project.cli('migrate', '--url', db.url);
    await until(worker, 'SELECT FROM pg_prepared_xacts WHERE database = current_database()');
    setStopped(true);
    await gate.close();
    expect((await stopping).code).toBe(1);
    setStopped(false);

    await migrate({ ...options, retries: 0 });
    expect(await onWorkers(db)).not.toContain('prepared');
    expect(await db.query('SELECT size FROM item')).toHaveLength(itemCount);
    await project.ok('drift', '--url', db.url);
  });
});
