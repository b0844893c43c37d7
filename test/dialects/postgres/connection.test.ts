import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openConnection } from '../../../dialects/registry.js';
import { postgres } from '../../support/engines.js';
import { freePort } from '../../support/servers.js';
import { connectTo, onPostgres } from './support.js';

onPostgres('a PostgreSQL connection', () => {
  test.each([
    ['a missing table', 'INSERT INTO missing VALUES (1)'],
    ['an unclosed quote', "SELECT 'open"],
    ['a COPY with no data', 'COPY a FROM STDIN'],
  ])('names the statement of a batch that has %s, and rolls back', async (_, bad) => {
    const db = await postgres.createDatabase();
    const connection = await connectTo(db.url);
    const batch = ['CREATE TABLE a (n int)', '-- nothing', 'SELECT 1', bad, "SELECT 'fine'"];
    await expect(connection.transaction(() => connection.execute(batch))).rejects.toMatchObject({ sql: bad });
    expect(await db.query("SELECT to_regclass('a') AS found")).toEqual([{ found: null }]);
  });

  test('does not report a commit after an error was swallowed', async () => {
    const connection = await connectTo((await postgres.createDatabase()).url);
    const work = () => connection.query('SELECT 1 / 0').catch(() => []);
    await expect(connection.transaction(work)).rejects.toThrow(/aborted/);
    expect(await connection.query('SELECT 1 AS one')).toEqual([{ one: 1 }]);
  });

  test('tells a lock timeout from a refusal and from a lost connection', async () => {
    const db = await postgres.createDatabase();
    const connection = await connectTo(db.url);
    await db.run('CREATE TABLE a (n int)');
    await db.run('BEGIN; LOCK TABLE a');
    await connection.setLockTimeout(10);
    await expect(connection.query('SELECT FROM a')).rejects.toMatchObject({ reason: 'lockTimeout' });
    await expect(connection.query('SELECT FROM b')).rejects.toMatchObject({ reason: 'refused' });
    const hangUp = 'SELECT pg_terminate_backend(pg_backend_pid())';
    await expect(connection.query(hangUp)).rejects.toMatchObject({ reason: 'disconnected' });
  });

  test("reads values without loss whatever the app's parsers and settings, and restores the session", async () => {
    const db = await postgres.createDatabase();
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    const pool = new pg.Pool({ connectionString: db.url, max: 1, types });
    onTestFinished(() => pool.end());
    await pool.query("SET TIME ZONE 'Asia/Shanghai'; SET DateStyle = German; SET lock_timeout = '7s'");
    const settings = async () =>
      (await pool.query('SELECT name, setting FROM pg_settings WHERE name !~ $1', ['^plpgsql'])).rows;
    const before = await settings();

    const connection = await openConnection({ dialect: 'postgres', pool }, { schema: 'other' });
    await connection.setLockTimeout(5);
    const values = "SELECT 9007199254740993 AS big, timestamptz '2040-01-31 08:00:00.000001+08' AS at";
    expect(await connection.withLock(() => connection.query(values))).toEqual([
      { big: '9007199254740993', at: '2040-01-31 00:00:00.000001+00' },
    ]);
    await connection.close();

    expect(await settings()).toEqual(before);
    const left = "SELECT current_setting('hope_db.unscoped') AS unscoped, count(*)::int AS locks FROM pg_locks";
    const { rows } = await pool.query(`${left} WHERE locktype = 'advisory' AND pid = pg_backend_pid()`);
    expect(rows).toEqual([{ unscoped: '', locks: 0 }]);
  });

  test('builds an index concurrently while another migrator waits', async () => {
    const db = await postgres.createDatabase();
    await db.run('CREATE TABLE a AS SELECT generate_series(1, 1000) AS n');
    const [first, second] = [await connectTo(db.url), await connectTo(db.url)];
    const onWait = vi.fn();
    let waiter: Promise<unknown> | undefined;
    await first.withLock(async () => {
      waiter = second.withLock(
        () => second.query("SELECT indisvalid FROM pg_index WHERE indrelid = 'a'::regclass"),
        onWait,
      );
      await vi.waitFor(() => expect(onWait).toHaveBeenCalledOnce(), 60_000);
      await first.execute(['CREATE INDEX CONCURRENTLY ON a (n)']);
    });
    expect(await waiter).toEqual([{ indisvalid: true }]);
  });

  test('gives each schema its own lock and its own tables', async () => {
    const db = await postgres.createDatabase();
    await db.run('CREATE TABLE hope_db_ledger ()');
    const [main, tenant] = [await connectTo(db.url), await connectTo(db.url, { schema: 'Tenant "1"' })];
    await main.withLock(() => tenant.withLock(() => tenant.execute(['CREATE TABLE a ()'])));
    expect([await tenant.hasTable('a'), await tenant.hasTable('hope_db_ledger')]).toEqual([true, false]);
    expect([await main.hasTable('a'), await main.hasTable('hope_db_ledger')]).toEqual([false, true]);
  });

  test('keeps its default schema once another is named after the user', async () => {
    const db = await postgres.createDatabase();
    await db.run('CREATE TABLE hope_db_ledger ()');
    await db.run('CREATE SCHEMA AUTHORIZATION CURRENT_USER CREATE TABLE a ()');
    expect(await (await connectTo(db.url)).hasTable('hope_db_ledger')).toBe(true);
  });

  test('keeps the password out of a failure to connect', async () => {
    const url = `postgres://someone:s3cret@127.0.0.1:${await freePort()}/shop`;
    await expect(openConnection(url)).rejects.toThrow(/^cannot connect to postgres:\/\/someone:\*\*\*@(?!.*s3cret)/);
  });
});
