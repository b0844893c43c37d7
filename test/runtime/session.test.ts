import { sql } from 'kysely';
import mysql2 from 'mysql2/promise';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { connect as connectWith, type DatabaseTarget } from '../../src/runtime/index.js';
import { describeEngines, mysqlFamily, postgres, type TestDatabase } from '../support/engines.js';
import { startPooler } from '../support/pooler.js';
import { hasProgram } from '../support/servers.js';
import { definition } from './generated/definition.js';
import type { Database, DatabaseTypes } from './generated/index.js';
import { collect, migrateStore } from './store.js';

const values = {
  real: 0.1 + 0.2,
  short: '',
  fixed: 'a',
  long: "灯 é 😀 \\ '",
  day: '2030-02-03',
  moment: new Date('2030-02-03T04:05:06.789Z'),
  instant: new Date('2030-02-03T04:05:06.789Z'),
  blob: Uint8Array.of(0, 92, 65, 255),
};

/** Without row-level security, so that statements run outside transactions too. */
async function open(target: DatabaseTarget): Promise<Database> {
  const db = await connectWith<DatabaseTypes>({ ...definition, rowLevelSecurity: undefined }, target);
  onTestFinished(() => db.close());
  return db;
}

async function expectRightValues(db: Database, raw: TestDatabase): Promise<void> {
  await raw.run('DELETE FROM SAMPLE');
  expect(await db.sample.create(values)).toMatchObject(values);
  await db.sample.createMany([values, { ...values, long: null }]);
  expect(await raw.query(`SELECT ${raw.quote('LONG')} AS "text" FROM SAMPLE ORDER BY ID`)).toEqual(
    [values.long, values.long, null].map((text) => ({ text })),
  );
  const expected = [values, values, { ...values, long: null }];
  expect(await db.sample.find()).toMatchObject(expected);
  expect(await collect(db.sample.stream())).toMatchObject(expected);
  expect(await db.$transaction((tx) => tx.sample.find(), { isolationLevel: 'repeatable read' })).toMatchObject(
    expected,
  );
  expect(await db.sample.count({ where: values })).toBe(2);
  expect((await sql`select ${sql.lit('a\\b 灯')} as 名`.execute(db.$kysely)).rows).toEqual([{ 名: 'a\\b 灯' }]);

  await db.sample.create({ moment: new Date() });
  const anHour = raw.family === 'postgres' ? sql`interval '1 hour'` : sql`interval 1 hour`;
  const purge = db.$kysely.deleteFrom('sample').where('moment', '<', sql<Date>`now() - ${anHour}`);
  expect((await purge.executeTakeFirst()).numDeletedRows).toBe(0n);
}

describe.skipIf(!postgres.available)('the client on PostgreSQL with unusual settings', () => {
  const unusual = {
    TimeZone: 'Asia/Tokyo',
    DateStyle: 'German, DMY',
    IntervalStyle: 'sql_standard',
    extra_float_digits: '-3',
    bytea_output: 'escape',
    standard_conforming_strings: 'off',
    array_nulls: 'off',
  };
  const show = `SELECT ${Object.keys(unusual).map((name) => `current_setting('${name}') AS "${name}"`)}`;
  let raw: TestDatabase;
  beforeAll(async () => {
    raw = await postgres.openDatabase();
    await migrateStore(raw);
    for (const [name, value] of Object.entries(unusual))
      await raw.run(`ALTER DATABASE ${raw.name} SET ${name} = '${value}'`);
  });
  afterAll(() => raw?.drop());

  function appPool(config: pg.PoolConfig = {}): pg.Pool {
    const pool = new pg.Pool({ connectionString: raw.url, max: 1, ...config });
    onTestFinished(() => pool.end());
    return pool;
  }

  test('reads and writes right values on its own pool', async () => {
    await expectRightValues(await open(raw.url), raw);
  });

  test("does so on the app's pool, and leaves its settings", async () => {
    const pool = appPool();
    await pool.query("SET client_encoding = 'LATIN1'");
    const db = await open({ dialect: 'postgres', pool });
    await expectRightValues(db, raw);
    await expect(sql`select 1 / 0`.execute(db.$kysely)).rejects.toThrow('division by zero');
    await expect(sql`select 1; select 1 / 0`.execute(db.$kysely)).rejects.toThrow('division by zero');
    const several = await sql`select 1; select interval '1 day 2 hours'::text as span`.execute(db.$kysely);
    expect(several.rows).toEqual([{ span: '1 day 02:00:00' }]);
    await sql`vacuum sample`.execute(db.$kysely);
    expect((await pool.query(show)).rows).toEqual([unusual]);
    expect((await pool.query('SHOW client_encoding')).rows).toEqual([{ client_encoding: 'LATIN1' }]);
  });

  test('does so where the app has wrapped the connections of its pool', async () => {
    const pool = appPool();
    const connect = pool.connect.bind(pool);
    const binding: ProxyHandler<pg.PoolClient> = {
      get(client, name) {
        const member = Reflect.get(client, name);
        return typeof member === 'function' ? member.bind(client) : member;
      },
    };
    const only = await pool.connect();
    only.release();
    const wrapped = new Proxy(only, binding);
    Object.assign(pool, { connect: () => connect().then(() => wrapped) });
    await expectRightValues(await open({ dialect: 'postgres', pool }), raw);
  });

  test("a statement on the app's pool is still one round trip", async () => {
    const pool = appPool();
    let trips = 0;
    pool.on('connect', (client) => Reflect.get(client, 'connection').on('readyForQuery', () => trips++));
    const db = await open({ dialect: 'postgres', pool });
    trips = 0;
    await db.sample.count();
    await db.sample.find({ where: { day: values.day } });
    expect(trips).toBe(2);
  });

  test.each(['SET extra_float_digits = -3', "SELECT set_config('DateStyle', 'German', false)"])(
    'notices when the app later runs %s',
    async (statement) => {
      const pool = appPool();
      await pool.query(`SET TimeZone = 'UTC'; SET DateStyle = ISO; SET IntervalStyle = postgres; SET array_nulls = on;
        SET extra_float_digits = 1; SET bytea_output = hex; SET standard_conforming_strings = on`);
      const db = await open({ dialect: 'postgres', pool });
      await pool.query(statement);
      await expectRightValues(db, raw);
    },
  );

  test.runIf(hasProgram('pgbouncer'))('does so behind PgBouncer, and leaves nothing on its sessions', async () => {
    const url = await startPooler(raw, 'transaction', 1);
    const pool = appPool({ connectionString: url });
    await expectRightValues(await open(url), raw);
    await expectRightValues(await open({ dialect: 'postgres', pool }), raw);
    expect((await pool.query(show)).rows).toEqual([unusual]);
  });

  test("a URL's schema is refused until it has a ledger of its own, and is then the one that is used", async () => {
    const url = `${raw.url}?schema=Shop`;
    await expect(open(url)).rejects.toThrow('the URL names the schema Shop, but this database was migrated in public');
    await raw.run(`CREATE SCHEMA "Shop"; CREATE TABLE "Shop".hope_db_ledger (LIKE hope_db_ledger);
      CREATE TABLE "Shop".country (LIKE country); INSERT INTO "Shop".country (code) VALUES ('CN')`);
    const pooled = hasProgram('pgbouncer') ? [await startPooler(raw, 'transaction', 1)] : [];
    for (const server of [raw.url, ...pooled]) {
      const db = await open(`${server}?schema=Shop`);
      expect([await db.country.count(), await db.$transaction((tx) => tx.country.count())]).toEqual([1, 1]);
      expect(await (await open(server)).country.count()).toBe(0);
    }
  });

  test("the app's parsers change no value, and binary results are refused", async () => {
    const pool = appPool({ types: { getTypeParser: () => () => 'spoiled' } });
    const db = await open({ dialect: 'postgres', pool });
    await expectRightValues(db, raw);
    const id = '123e4567-e89b-12d3-a456-426614174000';
    expect((await sql`select ${id}::uuid as id`.execute(db.$kysely)).rows).toEqual([{ id }]);
    const binary = appPool(Object.assign({ max: 1 }, { binary: true }));
    await expect(open({ dialect: 'postgres', pool: binary })).rejects.toThrow('results in binary');
  });

  test('a Date in raw SQL is the same instant in any zone of the process', async () => {
    vi.stubEnv('TZ', 'America/St_Johns');
    onTestFinished(() => void vi.unstubAllEnvs());
    const { $kysely } = await open(raw.url);
    expect((await sql`select ${values.moment}::timestamp as at`.execute($kysely)).rows).toEqual([
      { at: values.moment },
    ]);
  });
});

describeEngines(
  'the client with unusual settings',
  (engine) => {
    const modes = `ANSI,NO_BACKSLASH_ESCAPES,PAD_CHAR_TO_FULL_LENGTH,HIGH_NOT_PRECEDENCE${
      engine.name === 'mariadb' ? ',EMPTY_STRING_IS_NULL,ORACLE' : ''
    }`;
    const unusual = `SET NAMES latin1, time_zone = '+05:30', sql_mode = '${modes}', autocommit = 0, sql_select_limit = 1,
      sql_safe_updates = 1, sql_auto_is_null = 1, group_concat_max_len = 4, auto_increment_increment = 7,
      completion_type = 'CHAIN', foreign_key_checks = 0, div_precision_increment = 0, lc_messages = 'de_DE'`;
    const show =
      'SHOW SESSION VARIABLES WHERE Variable_name NOT REGEXP "timestamp|insert_id|identity|_count|in_trans|seed|gtid|statement_id"'.replaceAll(
        '"',
        "'",
      );
    let raw: TestDatabase;
    beforeAll(async () => {
      raw = await engine.openDatabase();
      await migrateStore(raw);
      await raw.run('ALTER TABLE SAMPLE MODIFY INSTANT TIMESTAMP(6) NULL');
    });
    afterAll(() => raw?.drop());

    function appPool(options: mysql2.PoolOptions = {}): mysql2.Pool {
      const pool = mysql2.createPool({ uri: raw.url, connectionLimit: 1, ...options });
      onTestFinished(() => pool.end());
      return pool;
    }

    async function expectRightSession(db: Database): Promise<void> {
      await expectRightValues(db, raw);
      expect(await raw.query('SELECT DISTINCT INSTANT FROM SAMPLE WHERE INSTANT IS NOT NULL')).toEqual([
        { INSTANT: '2030-02-03 04:05:06.789000' },
      ]);
      const { $kysely } = db;
      await expect($kysely.updateTable('sample').set({ short: sql`'too long'` }).execute()).rejects.toThrow('too long');
      expect((await $kysely.updateTable('sample').set({ day: values.day }).executeTakeFirst()).numUpdatedRows).toBe(4n);
      const computed = sql`select concat(length(group_concat(repeat('a', 2000) separator 'b'))) as size, 1 / 8 as part from SAMPLE`;
      expect((await computed.execute($kysely)).rows).toEqual([{ size: '8003', part: '0.1250' }]);
      await expect(
        db.as({ tenant: 1 }).$kysely.insertInto('note').values({ productId: 404n }).execute(),
      ).rejects.toMatchObject({ name: 'ForeignKeyViolationError' });
    }

    test('pins its own session, again after raw SQL has changed it', async () => {
      const db = await open(raw.url);
      await sql.raw(unusual).execute(db.$kysely);
      await expectRightSession(db);
    });

    test.each(['before', 'after'])(
      "borrows the app's session, changed %s connecting, and puts it back",
      async (when) => {
        const pool = appPool({ charset: 'latin1', flags: ['-FOUND_ROWS'] });
        const early = when === 'after' ? await open({ dialect: 'mysql', pool }) : undefined;
        await pool.query(unusual);
        const variables = async () => {
          await pool.query('SET sql_select_limit = DEFAULT');
          const [rows] = await pool.query(show);
          await pool.query('SET sql_select_limit = 1');
          return rows;
        };
        const before = await variables();
        await expectRightSession(early ?? (await open({ dialect: 'mysql', pool })));
        expect((await pool.query("SELECT HEX('é') AS e, @@sql_select_limit AS n"))[0]).toEqual([{ e: 'E9', n: 1 }]);
        expect(await variables()).toEqual(before);
      },
    );

    test('sends nothing more on a session that is as it should be', async () => {
      const pool = appPool();
      await pool.query("SET time_zone = '+00:00'");
      const db = await open({ dialect: 'mysql', pool });
      const questions = async () => {
        const [[row]] = await pool.query<mysql2.RowDataPacket[]>("SHOW SESSION STATUS LIKE 'Questions'");
        return Number(row?.Value);
      };
      const before = await questions();
      await db.sample.count();
      expect((await questions()) - before).toBe(2);
    });

    test('a Date in raw SQL is the same instant in any zone of the pool', async () => {
      const { $kysely } = await open({ dialect: 'mysql', pool: appPool({ timezone: '+09:00' }) });
      const query = sql`select cast(${values.moment} as datetime(3)) as at`;
      expect((await query.execute($kysely)).rows).toEqual([{ at: values.moment }]);
    });

    test.each([270_000, 5_000_000])('sorts rows with %i bytes of JSON', async (size) => {
      await raw.run('DELETE FROM SAMPLE');
      const pool = appPool();
      const [before] = await pool.query('SELECT @@sort_buffer_size');
      const db = await open({ dialect: 'mysql', pool });
      const counts = { ['k'.repeat(50)]: 1 };
      for (const medium of [2, 1, 3]) await db.sample.create({ medium, counts });
      await raw.run(`UPDATE SAMPLE SET COUNTS = JSON_OBJECT('a', REPEAT('x', ${size}))`);
      // With a LONGTEXT or LONGBLOB among the columns, MySQL would sort only the rows' keys.
      if (engine.name === 'mysql') {
        await expect(raw.query('SELECT COUNTS FROM SAMPLE ORDER BY MEDIUM')).rejects.toThrow('Out of sort memory');
      }
      const options = { select: ['medium', 'counts'], orderBy: { medium: 'desc' } } as const;
      for (const rows of [
        await db.sample.find(options),
        await collect(db.sample.stream(options)),
        await db.$transaction((tx) => tx.sample.find(options)),
      ]) {
        expect(rows.map((row) => [row.medium, String(row.counts?.a).length])).toEqual([3, 2, 1].map((n) => [n, size]));
      }
      expect((await pool.query('SELECT @@sort_buffer_size'))[0]).toEqual(before);
    });
  },
  mysqlFamily,
);
