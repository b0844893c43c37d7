import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { sql } from 'kysely';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { expect, test, vi } from 'vitest';
import { connect as connectWith, type DatabaseTarget } from '../../src/runtime/index.js';
import { describeEngines, type Engine } from '../support/engines.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { definition } from './generated/definition.js';
import { connect, type DatabaseTypes } from './generated/index.js';
import { collect, untyped, useStoreDatabase } from './store.js';

interface AppPool {
  readonly target: DatabaseTarget;
  /** What the app's own query for the sample gives. */
  read(): Promise<unknown>;
  end(): Promise<unknown>;
}

/** A pool with settings that would spoil values, were they to apply to ours. */
function appPool(engine: Engine, url: string): AppPool {
  const query = 'SELECT BIG, WIDE, DAY, MOMENT, COUNTS FROM SAMPLE';
  if (engine.name === 'sqlite') {
    const pool = new Sqlite(url.slice('sqlite:'.length));
    return {
      target: { dialect: 'sqlite', pool },
      read: async () => pool.prepare(query).all(),
      end: async () => pool.close(),
    };
  }
  if (engine.name === 'postgres') {
    const types = new pg.TypeOverrides();
    for (const oid of [pg.types.builtins.INT8, pg.types.builtins.NUMERIC]) types.setTypeParser(oid, Number);
    const pool = new pg.Pool({ connectionString: url, types, max: 1, options: '-c bytea_output=escape' });
    return {
      target: { dialect: 'postgres', pool },
      read: async () => (await pool.query(query)).rows,
      end: () => pool.end(),
    };
  }
  const options = {
    decimalNumbers: true,
    timezone: '+09:00',
    namedPlaceholders: true,
    typeCast: () => 'spoiled',
    flags: ['-FOUND_ROWS'],
  };
  const pool = mysql.createPool({ uri: url, connectionLimit: 1, ...options });
  return { target: { dialect: 'mysql', pool }, read: async () => (await pool.query(query))[0], end: () => pool.end() };
}

describeEngines('connect', (engine) => {
  const store = useStoreDatabase(engine)();

  test("the app's own pool gives the same values, and is left as it was found", async () => {
    const values = {
      big: 2n ** 63n - 1n,
      wide: `${'9'.repeat(20)}.0000000001`,
      day: '2040-01-01',
      moment: new Date(1),
      counts: { a: 1 },
      blob: Uint8Array.of(0, 92, 65, 255),
    };
    const { id } = await store.db.sample.create(values);
    const app = appPool(engine, store.raw.url);
    const before = await app.read();
    const db = await connect(app.target);
    expect(await db.sample.update(id, values)).toMatchObject(values);
    // Only MariaDB has RETURNING, so the server was asked what it is.
    expect(await db.$kysely.insertInto('country').values({ code: 'CN' }).returning('code').execute()).toEqual([
      { code: 'CN' },
    ]);
    await db.close();
    expect(await app.read()).toEqual(before);
    await app.end();
  });

  test('without row-level security, statements and streams need no transaction', async () => {
    const db = await connectWith<DatabaseTypes>({ ...definition, rowLevelSecurity: undefined }, store.raw.url);
    const { note } = db.as({ tenant: 1 });
    await note.createMany(Array(501).fill({}));
    await store.bob.note.create({});
    for (let round = 0; round < 11; round++) for await (const _ of note.stream()) break;
    expect(await collect(note.stream())).toHaveLength(501);
    await expect(collect(db.$kysely.selectFrom('event').select(sql`nonsense`.as('n')).stream())).rejects.toThrow(
      'nonsense',
    );
    await Promise.all([db.close(), db.close()]);
    const closed = {
      postgres: 'Cannot use a pool after calling end',
      mysql: 'Pool is closed',
      sqlite: 'The database connection is not open',
    };
    await expect(note.count()).rejects.toThrow(closed[engine.family]);
  });

  test.runIf(engine.name !== 'sqlite')('a lost connection fails its transaction, and the pool goes on', async () => {
    const [identify, kill, failure] =
      engine.name === 'postgres'
        ? ['pg_backend_pid()', 'SELECT pg_terminate_backend(#)', 'the transaction was rolled back by an earlier error']
        : ['connection_id()', 'KILL #', 'connection is in closed state'];
    const doomed = store.db.$transaction(async (tx) => {
      await tx.event.create({});
      const { rows } = await sql<{ id: unknown }>`select ${sql.raw(identify)} as id`.execute(tx.$kysely);
      await store.raw.run(kill.replace('#', String(rows[0]?.id)));
      await vi.waitFor(() => expect(tx.event.create({})).rejects.toThrow(failure));
    });
    await expect(doomed).rejects.toThrow(failure);
    expect(await store.db.event.count()).toBe(0);
  });

  test.runIf(engine.name !== 'sqlite')('a query fails, and does not hang, when streams hold the pool', async () => {
    await store.db.event.create({});
    const streams = Array.from({ length: 10 }, () => store.db.event.stream()[Symbol.asyncIterator]());
    await Promise.all(streams.map((stream) => stream.next()));
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    try {
      const refusal = expect(store.db.event.count()).rejects.toThrow('no connection has come free for 30 seconds');
      await vi.advanceTimersByTimeAsync(30_000);
      await refusal;
    } finally {
      vi.useRealTimers();
      await Promise.all(streams.map((stream) => stream.return?.()));
    }
    expect(await store.db.event.count()).toBe(1);
  });

  test.runIf(engine.family === 'mysql')('prepared statements do not pile up on the server', async () => {
    const counts = await store.db.$transaction(async (tx) => {
      for (let limit = 1; limit <= 200; limit++) await tx.country.find({ where: { code: 'a' }, limit });
      const status = sql<{
        Value: string;
      }>`show session status where variable_name in ('Com_stmt_prepare', 'Com_stmt_close')`;
      return (await status.execute(tx.$kysely)).rows.map((row) => Number(row.Value));
    });
    expect(Math.max(...counts) - Math.min(...counts)).toBeLessThan(100);
  });

  test.runIf(engine.name === 'sqlite')(
    'waiting for a transaction from inside it is an error and not a hang',
    async () => {
      vi.useFakeTimers();
      try {
        const outcome = expect(store.db.$transaction(() => store.db.event.count())).rejects.toThrow(
          'use the client that its callback is given',
        );
        await vi.advanceTimersByTimeAsync(5000);
        await outcome;
      } finally {
        vi.useRealTimers();
      }
      expect(await store.db.event.count()).toBe(0);
    },
  );

  test.runIf(engine.name !== 'sqlite')('a failure to connect does not show the password', async () => {
    const url = Object.assign(new URL(store.raw.url), { username: 'nobody', password: 'hunter2' });
    const error = await connect(url.href).catch((failure: unknown) => failure);
    expect(String(error)).toMatch(/cannot connect to .*nobody:\*\*\*@/);
    expect(JSON.stringify(error)).not.toContain('hunter2');
  });
});

test('a target that is no database is refused', async () => {
  await expect(connect(`sqlite:${join(createProject().cwd, 'typo.db')}`)).rejects.toThrow('cannot open');
  await expect(untyped({ connect }, 'connect', undefined)).rejects.toThrow('needs a database URL');
  await expect(connect({ dialect: 'postgres', pool: {} })).rejects.toThrow('must be a pg.Pool');
});

test('the runtime loads Kysely and no other package, and none of the tooling', () => {
  const project = createProject({
    'hooks.mjs': `import { writeSync } from 'node:fs';
      export async function resolve(specifier, context, next) {
        const resolved = await next(specifier, context);
        writeSync(1, resolved.url + '\\n');
        return resolved;
      }`,
    'main.mjs': `import { register } from 'node:module';
      register('./hooks.mjs', import.meta.url);
      await import(process.argv[2]);`,
  });
  const entry = new URL('../../src/runtime/index.ts', import.meta.url).href;
  const output = execFileSync(process.execPath, ['--import', 'tsx', join(project.cwd, 'main.mjs'), entry], {
    cwd: repositoryRoot,
    encoding: 'utf8',
  });
  const loaded = output.split('\n').filter((url) => url.startsWith('file:'));
  expect(new Set(loaded.flatMap((url) => /node_modules\/([^/]+)/.exec(url)?.[1] ?? []))).toEqual(new Set(['kysely']));
  expect(
    loaded.filter((url) =>
      /\/(src\/(cli|proto|project|diff|changelog|plan|drift|migrate|codegen)|dialects\/(postgres|mysql|sqlite))\//.test(
        url.slice(entry.indexOf('/src/')),
      ),
    ),
  ).toEqual([]);
});
