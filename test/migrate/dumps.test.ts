import { execFileSync } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { copyOf as releasedProject, restore } from '../released/release.js';
import { type Engine, engineAt, mariadb, mysql, sqlite, type TestDatabase } from '../support/engines.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { canStart, findPostgres, findProgram, hasProgram, startPostgres } from '../support/servers.js';

type Copy = (from: TestDatabase, to: TestDatabase) => void;

/** Pipes what one program writes into another. Either failing throws. */
function pipe([dump = '', ...dumpFlags]: string[], [client = '', ...clientFlags]: string[]): void {
  execFileSync(client, clientFlags, { input: execFileSync(dump, dumpFlags, { stdio: 'pipe' }), stdio: 'pipe' });
}

function mysqlTools(dump: string, client: string): Copy {
  const flags = ({ url, name }: TestDatabase) => {
    const { hostname, port, username, password } = new URL(url);
    const login = [`--user=${decodeURIComponent(username)}`, `--password=${decodeURIComponent(password)}`];
    return ['--no-defaults', `--host=${hostname}`, `--port=${port}`, ...login, name];
  };
  return (from, to) => pipe([dump, ...flags(from)], [client, ...flags(to)]);
}

const copyMariadb = mysqlTools('mariadb-dump', 'mariadb');
const fileOf = ({ url }: TestDatabase) => url.slice('sqlite:'.length);

/** MariaDB installs programs of the same names, so MySQL's are taken from beside its server. */
const mysqlBin = canStart('mysql') ? dirname(findProgram('mysqld') ?? '') : '';

/** pg_dump refuses a server that is newer than itself, so the server is the one that was installed with it. */
const pgBin = canStart('postgres') ? findPostgres() : undefined;

const tools: [name: string, available: boolean, start: () => Promise<Engine>, copy: Copy][] = [
  [
    'sqlite3',
    sqlite.available && hasProgram('sqlite3'),
    async () => sqlite,
    (from, to) => pipe(['sqlite3', fileOf(from), '.dump'], ['sqlite3', '-bail', fileOf(to)]),
  ],
  ['mariadb-dump', mariadb.available && hasProgram('mariadb-dump'), async () => mariadb, copyMariadb],
  [
    'mysqldump',
    mysql.available && mysqlBin !== '' && existsSync(join(mysqlBin, 'mysqldump')),
    async () => mysql,
    mysqlTools(join(mysqlBin, 'mysqldump'), join(mysqlBin, 'mysql')),
  ],
  [
    'pg_dump',
    pgBin !== undefined,
    async () => {
      const server = await startPostgres();
      onTestFinished(() => server.stop());
      return engineAt('postgres', server.url);
    },
    (from, to) => pipe([`${pgBin}/pg_dump`, from.url], [`${pgBin}/psql`, '-X', '-v', 'ON_ERROR_STOP=1', to.url]),
  ],
];

/** The shop's tables whose keys come from IDENTITY, SEQUENCE, TABLE and UUID. */
const generated = ['CATEGORY', 'SALES_ORDER', 'CARRIER', 'CUSTOMER'];

async function keysOf(db: TestDatabase, tables = generated): Promise<string[][]> {
  const rows = await Promise.all(tables.map((table) => db.query(`SELECT ID AS id FROM ${table} ORDER BY ID`)));
  return rows.map((ofTable) => ofTable.map(({ id }) => String(id)));
}

describe('a dump of the shop with every key strategy', () => {
  for (const [tool, available, start, copy] of tools) {
    test.skipIf(!available)(
      `made by ${tool} restores under another name and migrates on with no drift`,
      async () => {
        const [engine, project] = [await start(), createProject()];
        const [source, target] = [await engine.createDatabase(), await engine.createDatabase()];
        cpSync(join(repositoryRoot, 'fixtures/shop/proto'), join(project.cwd, 'proto'), { recursive: true });
        await project.ok('diff', '--write', 'init');
        await project.ok('migrate', '--url', source.url);
        await project.ok('seed', '--url', source.url, '--rows', '3');
        const dumped = await keysOf(source);

        copy(source, target);
        // Whatever in the copy still leads to the source now fails.
        if (engine.family === 'mysql') await source.run(`DROP DATABASE ${source.name}`);
        expect(await keysOf(target)).toEqual(dumped);
        expect(await project.cli('drift', '--url', target.url)).toMatchObject({ code: 0, stderr: '' });

        const catalog = 'proto/shop/domain/catalog.proto';
        project.write(catalog, project.read(catalog).replace('length: 80', 'length: 90'));
        await project.ok('diff', '--write', 'wider');
        await project.ok('migrate', '--url', target.url);
        expect(await project.cli('drift', '--url', target.url)).toMatchObject({ code: 0, stderr: '' });

        await project.ok('seed', '--url', target.url, '--rows', '2', '--seed', '7');
        await target.run(
          'INSERT INTO SALES_ORDER (CUSTOMER_ID, TENANT_ID, VERSION) SELECT ID, TENANT_ID, 0 FROM CUSTOMER LIMIT 1',
        );
        const keys = await keysOf(target);
        expect(keys.map(({ length }) => length)).toEqual([5, 6, 5, 5]);
        expect(keys.slice(0, 3).map((ofTable) => ofTable.slice(0, 3))).toEqual(dumped.slice(0, 3));
      },
      120_000,
    );
  }
});

describe.skipIf(!mariadb.available || !hasProgram('mariadb-dump'))(
  'a default that uses a sequence on mariadb (MySQL has no sequences)',
  () => {
    test('is reported in a database of the release, whose dump restores once the hint is followed', async () => {
      const [project, db] = [releasedProject('project'), await restore(mariadb, 'migrated')];
      const { code, stderr } = await project.cli('drift', '--url', db.url);
      expect({ code, stderr }).toMatchObject({ code: 0, stderr: expect.stringContaining('mariadb-dump') });
      for (const statement of stderr.match(/ALTER TABLE .*/g) ?? []) await db.run(statement);

      const target = await mariadb.createDatabase();
      copyMariadb(db, target);
      for (const { url } of [db, target])
        expect(await project.cli('drift', '--url', url)).toMatchObject({ code: 0, stderr: '' });
    });

    test('is there only while tables share the sequence', async () => {
      const [project, db] = [createProject(), await mariadb.createDatabase()];
      const table = (name: string, generator: string) =>
        entity(
          name,
          'wires: [NONE]',
          field(
            'int64 id = 1',
            `id: true description: "it's" generated_value: { strategy: SEQUENCE generator: "${generator}" }`,
          ),
        );
      async function migrateTo(...declarations: string[]) {
        project.declare(...declarations);
        await project.ok('diff', '--write', 'next');
        await project.ok('migrate', '--url', db.url);
        return (await project.ok('drift', '--url', db.url)).stderr;
      }
      const insert = (...tables: string[]) => db.run(tables.map((name) => `INSERT INTO ${name} VALUES ()`).join('; '));

      expect(await migrateTo(table('Bill', 'NUMBERS'))).toBe('');
      await insert('BILL', 'BILL');
      expect(await migrateTo(table('Bill', 'NUMBERS'), table('Refund', 'NUMBERS'))).toContain('a generator of its own');
      await insert('REFUND', 'BILL');
      expect(await keysOf(db, ['BILL', 'REFUND'])).toEqual([['1', '2', '4'], ['3']]);

      expect(await migrateTo(table('Bill', 'NUMBERS'), table('Refund', 'REFUNDS'))).toBe('');
      await insert('REFUND', 'BILL');
      const target = await mariadb.createDatabase();
      copyMariadb(db, target);
      expect(await keysOf(target, ['BILL', 'REFUND'])).toEqual([
        ['1', '2', '4', '5'],
        ['3', '4'],
      ]);
    });
  },
);
