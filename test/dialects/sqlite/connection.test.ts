import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as tick } from 'node:timers/promises';
import Database from 'better-sqlite3';
import { describe, expect, onTestFinished, test } from 'vitest';
import { type DatabaseTarget, openConnection } from '../../../dialects/registry.js';
import { sqlite } from '../../support/engines.js';
import { cliArguments, createProject, repositoryRoot } from '../../support/project.js';

async function connect(target: DatabaseTarget) {
  const connection = await openConnection(target);
  onTestFinished(() => connection.close());
  return connection;
}

async function prepare(sql: string) {
  const db = await sqlite.createDatabase();
  await db.run(sql);
  const connection = await connect(db.url);
  return {
    db,
    connection,
    migrate: (...statements: string[]) => connection.transaction(() => connection.execute(statements)),
    rows: async (query: string) => (await db.query(query)).map(Object.values),
  };
}

describe('opening', () => {
  test('a missing file is not created by a reader', async () => {
    const path = join(createProject().cwd, 'missing.db');
    const connection = await openConnection(`sqlite:${path}`, { readOnly: true });
    expect(await connection.hasTable('hope_db_ledger')).toBe(false);
    await connection.close();
    expect(existsSync(path)).toBe(false);
  });

  test('what cannot be a database is refused by name', async () => {
    const { cwd } = createProject();
    writeFileSync(join(cwd, 'notes.txt'), 'not a database, '.repeat(20));
    await expect(openConnection(`sqlite:${cwd}/notes.txt`)).rejects.toThrow(/notes.txt: file is not a database/);
    await expect(openConnection(`sqlite:${cwd}/no/such.db`)).rejects.toThrow(/cannot open.*such.db/);
    await expect(openConnection('sqlite:')).rejects.toThrow(/names no file/);
  });

  test('a driver whose native part does not load is named, with what to do', () => {
    const project = createProject({ 'migrations/.keep': '' });
    const command = ['--no-addons', ...cliArguments, 'status', '--url', 'sqlite:app.db'];
    const { status, stderr } = spawnSync(process.execPath, command, { cwd: project.cwd, encoding: 'utf8' });
    expect(stderr).toContain('loading addons is disabled');
    const isNode20 = process.version.startsWith('v20.');
    expect(stderr).toContain(isNode20 ? 'npm rebuild better-sqlite3' : 'npm install better-sqlite3@13');
    expect(status).toBe(1);
  });

  test("the app's database is left open and as it was", async () => {
    const pool = new Database(':memory:', { timeout: 1234 });
    const connection = await openConnection({ dialect: 'sqlite', pool });
    const failing = () => connection.execute(['PRAGMA legacy_alter_table = ON', 'nonsense']);
    await expect(connection.withLock(() => connection.transaction(failing))).rejects.toThrow(/syntax/);
    await connection.close();
    const settings = ['foreign_keys', 'legacy_alter_table', 'busy_timeout'];
    expect(settings.map((name) => pool.pragma(name, { simple: true }))).toEqual([1, 0, 1234]);
  });
});

describe('the lock', () => {
  test('gives eight migrators in one process their turns, and keeps nobody from the data', async () => {
    const { db, rows } = await prepare('CREATE TABLE t (n); INSERT INTO t VALUES (0); CREATE TABLE app (n)');
    const migrator = async () => {
      const connection = await connect(db.url);
      await connection.withLock(async () => {
        const [row] = await connection.query<{ n: number }>('SELECT n FROM t');
        await tick();
        await db.run('INSERT INTO app VALUES (1)');
        await connection.transaction(() => connection.query('UPDATE t SET n = ?', [Number(row?.n) + 1]));
      });
    };
    await Promise.all(Array.from({ length: 8 }, migrator));
    expect(await rows('SELECT n, (SELECT count(*) FROM app) FROM t')).toEqual([[8, 8]]);
  });

  test('dies with its process', async () => {
    const { db, connection } = await prepare('');
    const code = `const { openConnection } = await import('./dialects/registry.ts');
      const connection = await openConnection(process.argv[1]);
      await connection.withLock(() => new Promise(() => { console.log('held'); process.stdin.resume(); }));`;
    const holder = spawn(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', code, db.url], {
      cwd: repositoryRoot,
    });
    onTestFinished(() => void holder.kill('SIGKILL'));
    await once(holder.stdout, 'data');
    expect(
      await connection.withLock(
        async () => holder.killed,
        () => holder.kill('SIGKILL'),
      ),
    ).toBe(true);
  });

  test("a transaction waits for the app's without stopping it, or times out", async () => {
    const { db, connection, migrate, rows } = await prepare('CREATE TABLE t (n); BEGIN; INSERT INTO t VALUES (1)');
    await connection.setLockTimeout(1);
    await expect(migrate('INSERT INTO t VALUES (0)')).rejects.toMatchObject({ reason: 'lockTimeout' });
    await connection.setLockTimeout(undefined);
    await Promise.all([migrate('INSERT INTO t VALUES (2)'), tick().then(() => db.run('COMMIT'))]);
    expect(await rows('SELECT n FROM t')).toEqual([[1], [2]]);
  });
});

describe('hand-written SQL in a transaction', () => {
  const family = `
    CREATE TABLE parent (id INTEGER PRIMARY KEY, up REFERENCES parent ON DELETE CASCADE);
    CREATE TABLE follows (id REFERENCES parent ON DELETE CASCADE ON UPDATE CASCADE);
    CREATE TABLE forgets (id DEFAULT 9 REFERENCES parent (id) ON DELETE SET NULL ON UPDATE SET DEFAULT);
    CREATE TABLE insists (id REFERENCES parent (id));
    CREATE TABLE requests (id);
    CREATE TRIGGER obeys AFTER INSERT ON requests BEGIN DELETE FROM parent WHERE id = NEW.id; END;
    INSERT INTO parent VALUES (1, NULL), (2, 1), (3, 2), (4, NULL), (9, NULL);
    INSERT INTO follows VALUES (3), (4); INSERT INTO forgets VALUES (3), (4); INSERT INTO insists VALUES (9);`;
  const everything = ['parent', 'follows', 'forgets']
    .map((name) => `SELECT '${name}', id FROM ${name}`)
    .join(' UNION ALL ');

  test.each([
    'DELETE FROM parent WHERE id = 1',
    'WITH doomed AS (SELECT 1) DELETE FROM main."PARENT" WHERE id IN doomed',
    'UPDATE OR ABORT parent SET id = 40 WHERE id = 4',
    'INSERT INTO parent VALUES (4, NULL) ON CONFLICT DO UPDATE SET id = 40',
    'INSERT INTO requests VALUES (2)',
  ])('cascades as SQLite itself would: %s', async (statement) => {
    const [ours, native] = [await prepare(family), await prepare(family + statement)];
    await ours.migrate(statement);
    expect(await ours.rows(everything)).toEqual(await native.rows(everything));
  });

  test.each([
    'DELETE FROM parent WHERE id = 9',
    'INSERT INTO insists VALUES (404)',
    'INSERT INTO requests VALUES (9)',
    'ALTER TABLE insists ADD COLUMN other REFERENCES parent DEFAULT 404',
  ])('leaves no orphan, even if the table is then renamed: %s', async (statement) => {
    const { migrate, rows } = await prepare(family);
    await expect(migrate(statement, 'ALTER TABLE insists RENAME TO firm')).rejects.toThrow(/1 row of firm.*parent/);
    expect(await rows('SELECT * FROM insists JOIN parent USING (id)')).toEqual([[9, null]]);
  });

  test('does not cascade once it has turned foreign keys off', async () => {
    const { connection, migrate, rows } = await prepare(family);
    await connection.execute(['PRAGMA foreign_keys = OFF']);
    await migrate('DELETE FROM parent WHERE id = 4', 'INSERT INTO parent VALUES (4, NULL)');
    expect(await rows('SELECT id FROM follows')).toEqual([[3], [4]]);
  });

  test('cannot commit half of it', async () => {
    const { migrate, rows } = await prepare('CREATE TABLE t (n)');
    await expect(migrate('INSERT INTO t VALUES (1)', '/* done */ commit')).rejects.toThrow(/ends the transaction/);
    expect(await rows('SELECT * FROM t')).toEqual([]);
  });
});

test('keywords, aliases, columns and WITH clauses are not taken for the tables that they are named like', async () => {
  const names = ['select', 'values', 'alias', 'a', 'local', 'joined', 'listed', 'nested'];
  const { connection } = await prepare(`${names.map((name) => `CREATE TABLE "${name}" (a);`).join('')}
    CREATE VIEW v AS WITH local (b) AS (VALUES (1))
    SELECT b, b IS DISTINCT FROM alias.a FROM (SELECT a FROM nested) alias, local, (VALUES (1))
    JOIN (joined) ON b IN (alias.a, 2) WHERE b IN listed ORDER BY 1, b`);
  const { views } = await connection.introspect({ names: [] });
  expect(views[0]).toMatchObject({
    columns: { length: 2 },
    reads: ['nested', 'joined', 'listed'].map((name) => ({ name })),
  });
});

test('introspection reads a schema that hope-db did not make', async () => {
  const { connection } = await prepare(`
    CREATE TABLE Users (id integer primary key, mail nvarchar (80) not null unique, joined datetime default current_timestamp,
      score money default (1 + 1), boss int references users on delete set null, check (score > 0));
    CREATE TABLE posts (author int references USERS, body text default 'it''s');
    CREATE INDEX by_author ON posts (author asc);
    CREATE INDEX newest ON posts (author desc);
    CREATE VIRTUAL TABLE search USING fts5 (words);
    CREATE VIEW broken AS SELECT * FROM gone;
    CREATE VIEW feed AS SELECT mail AS posts FROM (SELECT * FROM users)`);
  expect(await connection.introspect({ names: [] })).toMatchObject({
    tables: [
      {
        columns: [
          { name: 'id', nullable: false, generated: { strategy: 'identity' } },
          { name: 'mail', nullable: false, type: { name: 'VARCHAR', length: 80 } },
          { name: 'joined', type: { name: 'TIMESTAMP' }, default: { kind: 'now' } },
          { name: 'score', definition: 'money default (1 + 1)' },
          { name: 'boss', type: { name: 'INTEGER' } },
        ],
        indexes: [{ kind: 'uniqueKey', columns: ['mail'] }],
        extras: [
          { kind: 'foreignKey', columns: ['boss'] },
          { kind: 'check', columns: ['score'] },
        ],
      },
      {
        columns: [{ name: 'author' }, { name: 'body', default: { kind: 'literal', value: "it's" } }],
        indexes: [{ name: 'by_author', kind: 'index' }],
        foreignKeys: [{ columns: ['author'], target: { name: 'Users' }, targetColumns: ['id'] }],
        extras: [{ kind: 'index', name: 'newest' }],
      },
    ],
    views: [{ columns: [] }, { columns: ['posts'], reads: [{ name: 'Users' }] }],
  });
});
