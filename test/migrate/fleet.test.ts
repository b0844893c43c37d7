import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { migrateFleet } from '../../src/commands/migrate.js';
import { openClient } from '../support/clients.js';
import { describeEngines, postgres } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { canStart, startPostgres } from '../support/servers.js';
import { item, release, valuesOf } from './support.js';

const words = (stdout: string) =>
  stdout
    .trimEnd()
    .split('\n')
    .map((line) => line.split(/ +/, 1).join());

describe('a fleet', () => {
  async function start() {
    const project = createProject();
    const urls = ['a', 'b', 'c', 'd'].map((name) => `sqlite:${join(project.cwd, `${name}.db`)}`);
    project.write(
      'fleet.txt',
      `# Tenants\r\n\r\n${urls.map((url, at) => `${url.replace(`${project.cwd}/`, '')} name=t${at} # a remark`).join('\r\n')}`,
    );
    const run = (command: string, ...args: string[]) =>
      project.cli(command, '--targets', 'fleet.txt', '--concurrency', '1', ...args);
    async function sql(at: number, text: string) {
      const client = await openClient(urls[at] ?? '');
      await client.run(text).finally(() => client.close());
    }
    await release(project, 'init', item());
    expect(await run('migrate')).toMatchObject({ code: 0, stderr: '4 targets: 4 migrated.\n' });
    return { project, run, sql };
  }

  it('stops at a canary that fails, and later at the first failure too many', async () => {
    const { project, run, sql } = await start();
    await release(project, 'narrow', entity('Item', 'wires: [IDENTIFIABLE]', field('string title = 1', 'length: 3')));
    for (const at of [0, 2]) await sql(at, "INSERT INTO ITEM (TITLE) VALUES ('too long')");

    const canary = await run('migrate', '--max-failures', '9');
    expect([canary.code, ...words(canary.stdout)]).toEqual([1, 'failed', 'skipped', 'skipped', 'skipped']);
    expect(canary.stdout).toMatch(/^failed +t0 +ITEM\.TITLE: 1 row/);
    await sql(0, 'DELETE FROM ITEM');
    expect(words((await run('migrate')).stdout)).toEqual(['migrated', 'migrated', 'failed', 'skipped']);
    expect(words((await run('status')).stdout)).toEqual(['up', 'up', 'pending', 'pending']);
    expect(words((await run('migrate', '--canaries', '0', '--max-failures', '1')).stdout)).toEqual([
      'up',
      'up',
      'failed',
      'migrated',
    ]);
  });

  it('has a line of drift for each target', async () => {
    const { run, sql } = await start();
    await sql(1, 'ALTER TABLE ITEM ADD COLUMN EXTRA INTEGER');
    const { code, stdout } = await run('drift');
    expect([code, ...words(stdout)]).toEqual([3, 'no', 'drifted', 'no', 'no']);
  });

  it('is not started from a file with mistakes, whose passwords stay out of the errors', async () => {
    const project = createProject();
    await release(project, 'init', item());
    const lines = [
      'sqlite::memory:',
      'sqlite::memory:',
      'pg://me:secret@127.0.0.1/x',
      'sqlite::memory: secret',
      `$\{UNSET}`,
    ];
    project.write('fleet.txt', lines.join('\n'));
    const { code, stdout, stderr } = await project.cli('migrate', '--targets', 'fleet.txt');
    expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
    expect(stderr.match(/fleet\.txt:\d/g)).toEqual(['fleet.txt:2', 'fleet.txt:3', 'fleet.txt:4', 'fleet.txt:5']);
    expect(stderr).not.toContain('secret');
  });
});

describeEngines(
  'a fleet',
  (engine) => {
    it('may be the schemas of one database', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      await release(project, 'init', item());
      project.write(
        'fleet.txt',
        ['north', 'south', '"far east"'].map((schema) => `${db.url} schema=${schema}`).join('\n'),
      );
      await project.ok('migrate', '--targets', 'fleet.txt');
      await project.ok('drift', '--targets', 'fleet.txt');
      for (const table of ['item', 'hope_db_ledger']) {
        const schemas = await valuesOf(db, `SELECT schemaname FROM pg_tables WHERE tablename = '${table}' ORDER BY 1`);
        expect(schemas).toEqual(['far east', 'north', 'south']);
      }
    });

    it.skipIf(!canStart('postgres'))(
      'on two servers, of which one stops midway, is reported truly and finished by a second run',
      async () => {
        const servers = await Promise.all([startPostgres(), startPostgres()]);
        const [, fragile] = servers;
        onTestFinished(async () => void (await Promise.all(servers.map((server) => server.stop()))));
        const project = createProject();
        await release(project, 'init', item());
        const size = Number(process.env.HOPE_DB_TEST_FLEET_SIZE ?? 16);
        const urls: string[] = [];
        for (let at = 0; at < size; at++) {
          const { url } = at % 2 === 0 ? servers[0] : fragile;
          const client = await openClient(url);
          await client.run(`CREATE DATABASE tenant_${at}`).finally(() => client.close());
          urls.push(url.replace('postgres@', 'postgres:secret@').replace(/postgres$/, `tenant_${at}`));
        }
        async function hasItem(url: string) {
          const client = await openClient(url);
          return (
            (await client.query("SELECT 1 FROM pg_tables WHERE tablename = 'item'").finally(() => client.close()))
              .length === 1
          );
        }

        const options = { cwd: project.cwd, targets: urls.map((url) => ({ url })) };
        let [reported, crash] = [0, Promise.resolve()];
        const first = await migrateFleet({
          ...options,
          onTarget() {
            if (++reported === Math.ceil(size / 3)) crash = fragile.kill();
          },
        });
        await crash;
        await fragile.restart();
        expect(JSON.stringify(first)).not.toContain('secret');
        expect(new Set(first.filter((_, at) => at % 2 === 0).map(({ outcome }) => outcome))).toEqual(new Set(['done']));
        expect(new Set(first.filter((_, at) => at % 2 === 1).map(({ outcome }) => outcome))).toEqual(
          new Set(['done', 'unreachable']),
        );
        for (const [at, url] of urls.entries())
          if (first[at]?.outcome === 'done') expect(await hasItem(url)).toBe(true);

        expect((await migrateFleet(options)).map(({ outcome }) => outcome)).toEqual(urls.map(() => 'done'));
        for (const url of urls) expect(await hasItem(url)).toBe(true);
      },
    );
  },
  [postgres],
);
