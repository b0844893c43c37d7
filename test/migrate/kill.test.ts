import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { migrate } from '../../src/commands/migrate.js';
import { rollback } from '../../src/commands/rollback.js';
import { openClient } from '../support/clients.js';
import { describeEngines, engineAt, serverEngines, sqlite } from '../support/engines.js';
import { cliArguments, repositoryRoot } from '../support/project.js';
import { canStart, startServer } from '../support/servers.js';
import { slowTest } from '../support/slow.js';
import { mixedMigration } from './mixed.js';
import { startProxy, writes } from './proxy.js';

describeEngines(
  'a migrator that dies',
  (engine) => {
    slowTest('after any statement of a migration or a rollback leaves what the next run finishes', async () => {
      const [{ project, up, down, prepare }, db] = [await mixedMigration(), await engine.createDatabase()];
      const { expectMigrated, expectRolledBack } = await prepare(db);
      const proxy = await startProxy(db.url);
      let kills = 0;

      async function killAndFinish(command: (url: string) => string[], at: number): Promise<string> {
        let [seen, last] = [0, ''];
        proxy.cutAt((message) => {
          if (!writes.test(message) || ++seen !== at) return false;
          last = message;
          return true;
        });
        const { code, stderr } = await project.cli(...command(proxy.url));
        expect(code, stderr).toBe(last ? 1 : 0);
        if (!last) return 'undisturbed';
        kills++;
        await project.ok(...command(db.url));
        await project.ok('drift', '--url', db.url);
        return `killed at ${last}`;
      }

      for (let at = 1, killsBefore = -1; kills > killsBefore; at++) {
        killsBefore = kills;
        await expectMigrated(db, await killAndFinish(up, at));
        await expectRolledBack(db, await killAndFinish(down, at));
      }
      expect(kills).toBeGreaterThan(20);
    });

    it('by SIGKILL leaves no lock', async () => {
      const [{ project, up, prepare }, db] = [await mixedMigration(), await engine.createDatabase()];
      const { expectMigrated } = await prepare(db);
      const proxy = await startProxy(db.url);
      const child = spawn(process.execPath, [...cliArguments, ...up(proxy.url)], { cwd: project.cwd, stdio: 'ignore' });
      proxy.cutAt((message) => /ALTER TABLE/.test(message) && child.kill('SIGKILL'));
      expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);
      await project.ok(...up(db.url));
      await expectMigrated(db, 'after SIGKILL');
    });
  },
  serverEngines,
);

describe('a migrator that dies on sqlite', () => {
  slowTest('before any statement of a migration or a rollback leaves files that the next run finishes', async () => {
    const [{ project, up, down, prepare, init }, db] = [await mixedMigration(), await sqlite.createDatabase()];
    const { expectMigrated, expectRolledBack } = await prepare(db);
    const path = db.url.slice('sqlite:'.length);

    // The database and its journal, copied at one moment, are what a kill at that moment leaves.
    const remains: string[] = [];
    const pool = new Database(path, {
      verbose(sql) {
        if (!writes.test(String(sql))) return;
        const copy = join(project.cwd, `${remains.length}.db`);
        for (const end of ['', '-journal']) if (existsSync(path + end)) copyFileSync(path + end, copy + end);
        remains.push(`sqlite:${copy}`);
      },
    });
    onTestFinished(() => void pool.close());
    pool.pragma('cache_size = 1');
    const options = { cwd: project.cwd, database: { dialect: 'sqlite', pool } } as const;
    await migrate(options);
    const ofMigrate = remains.length;
    await rollback({ ...options, to: init });

    expect(ofMigrate).toBeGreaterThan(10);
    for (const [at, url] of remains.entries()) {
      await project.ok(...(at < ofMigrate ? up : down)(url));
      const client = await openClient(url);
      await (at < ofMigrate ? expectMigrated : expectRolledBack)(client, url).finally(() => client.close());
    }
  });

  slowTest('by SIGKILL leaves no lock', async () => {
    const [{ project, up, prepare }, db] = [await mixedMigration(), await sqlite.createDatabase()];
    const { expectMigrated } = await prepare(db);
    const script = [
      '--import',
      join(repositoryRoot, 'node_modules/tsx/dist/loader.mjs'),
      join(import.meta.dirname, 'die.ts'),
    ];
    for (const pattern of ['^DROP TABLE', '^COMMIT']) {
      const child = spawn(process.execPath, [...script, db.url.slice('sqlite:'.length), pattern], { cwd: project.cwd });
      expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);
    }
    await project.ok(...up(db.url));
    await expectMigrated(db, 'after SIGKILL');
  });
});

describe.each(['postgres', 'mariadb', 'mysql'] as const)('a %s server that crashes', (name) => {
  it.skipIf(!canStart(name))('during a migration leaves what the next run finishes', async () => {
    const server = await startServer[name]();
    onTestFinished(() => server.stop());
    const [{ project, up, prepare }, db] = [await mixedMigration(), await engineAt(name, server.url).openDatabase()];
    const { expectMigrated } = await prepare(db);
    await db.close();

    const proxy = await startProxy(db.url);
    let crash: Promise<void> | undefined;
    proxy.cutAt((message) => {
      if (/CREATE UNIQUE|ALTER TABLE.*UNIQUE/s.test(message)) crash ??= server.kill();
      return false;
    });
    const { code, stderr } = await project.cli(...up(proxy.url));
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining('The connection was lost') });
    await crash;
    await server.restart();

    await project.ok(...up(db.url));
    const client = await openClient(db.url);
    await expectMigrated(client, 'after the crash').finally(() => client.close());
  });
});

describeEngines('eight runs at once', (engine) => {
  it('all succeed, and apply each changeset once', async () => {
    const [{ project, up, prepare }, db] = [await mixedMigration(), await engine.createDatabase()];
    const { expectMigrated } = await prepare(db);
    const empty = await engine.createDatabase();
    for (const [{ url }, changesets] of [
      [db, 2],
      [empty, 3],
    ] as const) {
      const runs = await Promise.all(Array.from({ length: 8 }, () => project.ok(...up(url))));
      expect(runs.flatMap(({ stdout }) => stdout.match(/^applied /gm) ?? [])).toHaveLength(changesets);
    }
    await expectMigrated(db, 'after eight runs');
  });
});
