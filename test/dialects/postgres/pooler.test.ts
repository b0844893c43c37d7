import { describe, expect, test, vi } from 'vitest';
import { openClient } from '../../support/clients.js';
import { postgres } from '../../support/engines.js';
import { startPooler } from '../../support/pooler.js';
import { entity, field } from '../../support/proto.js';
import { hasProgram } from '../../support/servers.js';
import { slowTest } from '../../support/slow.js';
import { connectTo, migrated } from './support.js';

const item = (options: string) => [entity('Item', 'wires: [IDENTIFIABLE]', field('string title = 1', options))];

describe.skipIf(!postgres.available || !hasProgram('pgbouncer'))('behind PgBouncer', () => {
  test('migrators take turns in transaction mode, and leave no lock or setting behind', async () => {
    const { db, project, column } = await migrated(item('length: 10'));
    const url = await startPooler(db, 'transaction', 3);
    await db.run("INSERT INTO item (title) VALUES ('a')");
    project.declare(...item('length: 10, unique: true, nullable: false'));
    await project.ok('diff', '--write', 'unique');

    const runs = await Promise.all(Array.from({ length: 6 }, () => project.ok('migrate', '--url', url, '--json')));
    expect(runs.flatMap(({ stdout }) => JSON.parse(stdout).applied)).toHaveLength(1);
    await project.ok('drift', '--url', url);

    const locks = `SELECT 1 FROM pg_locks JOIN pg_database d ON d.oid = database AND datname = current_database()`;
    expect(await column(`${locks} WHERE locktype = 'advisory'`)).toEqual([]);
    const clients = await Promise.all([1, 2, 3].map(() => openClient(url)));
    for (const client of clients) await client.run('BEGIN');
    for (const client of clients) {
      const changed = "SELECT name FROM pg_settings WHERE source = 'session' AND name !~ 'TimeZone|application_name'";
      expect(await client.query(`${changed} AND name NOT LIKE 'transaction_%'`)).toEqual([]);
      expect(await client.query("SELECT 1 WHERE current_setting('hope_db.unscoped', true) = 'on'")).toEqual([]);
    }
    await Promise.all(clients.map((client) => client.close()));
  });

  test('a pooled migrator and a direct one share the lock', async () => {
    const db = await postgres.createDatabase();
    const [pooled, direct] = [await connectTo(await startPooler(db, 'session', 5)), await connectTo(db.url)];
    const events: string[] = [];
    let waiter: Promise<unknown> | undefined;
    await pooled.withLock(async () => {
      waiter = direct.withLock(
        async () => events.push('direct'),
        () => events.push('waiting'),
      );
      await vi.waitFor(() => expect(events).not.toEqual([]), 60_000);
      events.push('pooled');
    });
    await waiter;
    expect(events).toEqual(['waiting', 'pooled', 'direct']);
  });

  slowTest('a pool of one is refused before any DDL, and a pool of two will do', async () => {
    const { db, project, attempt, column } = await migrated([]);
    const { code, stderr } = await attempt(item('length: 10'), await startPooler(db, 'transaction', 1));
    expect(stderr).toMatch(/takes two connections/);
    expect(code).toBe(1);
    expect(await column("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")).toEqual([]);
    expect(stderr).toContain('raise the pool size');
    await project.ok('migrate', '--url', await startPooler(db, 'transaction', 2));
    await project.ok('drift', '--url', db.url);
  });
});
