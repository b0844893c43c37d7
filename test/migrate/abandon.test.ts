import { execFileSync } from 'node:child_process';
import { describe, expect, onTestFinished, test } from 'vitest';
import { abandon } from '../../src/commands/abandon.js';
import { rollback } from '../../src/commands/rollback.js';
import { withItems } from '../advice/stage.js';
import { edit } from '../advice/support.js';
import { openClient } from '../support/clients.js';
import { describeEngines, postgres } from '../support/engines.js';
import { slowTest } from '../support/slow.js';
import { startProxy } from './proxy.js';
import { beforeRewrite, doing, everythingIn, schemaOf, shelves, stopAt } from './rewrite.js';
import { statesOf } from './support.js';

const swap = doing('swapping');
const instead = /give that up instead, run "hope-db abandon"/;

describe.runIf(postgres.available)('an online rewrite', () => {
  slowTest('that is abandoned at any step before the swap leaves nothing behind', async () => {
    const stage = await beforeRewrite();
    const before = await everythingIn(stage);
    let [stops, reachedSwap] = [0, false];
    while (!reachedSwap) {
      let steps = 0;
      await stopAt(stage, (event) => {
        reachedSwap = swap(event);
        return event.kind === 'step' && ++steps === stops + 3;
      });
      stops++;
      expect((await schemaOf(stage)).own).not.toEqual(before.own);
      await stage.ok('abandon');
      expect(await everythingIn(stage)).toEqual(before);
    }
    expect(stops).toBeGreaterThan(8);
    await stage.ok('migrate');
    await stage.expectWell();
  });

  test('is abandoned as each hint says, whatever became of its file', async () => {
    const stage = await beforeRewrite();
    const before = await everythingIn(stage);
    const [path, text] = [stage.newest(), stage.project.read(stage.newest())];
    const follows = async (line: string, spoil = (): void => {}): Promise<void> => {
      await stopAt(stage, swap);
      spoil();
      const printed = await stage.advised(line, instead);
      await stage.follow(printed.slice(printed.search(instead)));
      expect(await everythingIn(stage)).toEqual(before);
      stage.project.write(path, text);
    };
    await follows('status');
    await follows('rollback');
    await follows('migrate', () => stage.project.write(path, text.replaceAll('BIGINT', 'SMALLINT')));
    await follows('migrate --dry-run', () => stage.remove(path));
    expect((await stage.ok('abandon')).stdout).toBe('Nothing to abandon.\n');
  });

  test('is abandoned after a lost connection, also if abandon loses its own', async () => {
    const stage = await beforeRewrite();
    const before = await everythingIn(stage);
    const proxy = await startProxy(stage.db.url);
    proxy.cutAt((message) => message.includes('INDEX CONCURRENTLY'));
    const lost = await stage.project.cli('migrate', '--url', proxy.url);
    expect(lost.stderr).toContain('or give up the rewrite with "hope-db abandon"');

    proxy.cutAt((message) => message.includes('DELETE FROM'));
    const halfDone = await stage.db.query('SELECT * FROM hope_db_ledger ORDER BY 1');
    const cut = await stage.project.cli('abandon', '--url', proxy.url);
    expect(cut.stderr).toContain('either all or nothing was undone');
    expect(await stage.db.query('SELECT * FROM hope_db_ledger ORDER BY 1')).toEqual(halfDone);
    await stage.follow(cut.stderr);
    expect(await everythingIn(stage)).toEqual(before);
  });

  test('on a busy table is abandoned once that is free', async () => {
    const stage = await beforeRewrite();
    const before = await everythingIn(stage);
    await stopAt(stage, swap);
    const reader = await openClient(stage.db.url);
    onTestFinished(() => reader.close());
    await reader.run('BEGIN; SELECT * FROM SHELF, ITEM');
    await stage.advised('migrate --lock-timeout 20 --retries 0', instead);
    const prepared = await everythingIn(stage);
    await stage.advised('abandon --lock-timeout 20 --retries 0', 'or raise --retries');
    expect(await everythingIn(stage)).toEqual(prepared);

    const commits: Promise<void>[] = [];
    const onEvent = () => commits.push(reader.run('COMMIT'));
    const result = await abandon({ cwd: stage.project.cwd, url: stage.db.url, lockTimeout: 20, onEvent });
    expect(result).toMatchObject({ abandoned: expect.stringMatching(/_widen$/), state: 'pending' });
    expect(await Promise.all(commits)).not.toEqual([]);
    expect(await everythingIn(stage)).toEqual(before);
  });

  test('is not abandoned from under a view of a shadow, and is by the script of a dry run', async () => {
    const stage = await beforeRewrite();
    const before = await everythingIn(stage);
    await stopAt(stage, swap);
    await stage.db.run('CREATE VIEW all_shelves AS SELECT * FROM SHELF');
    const prepared = await everythingIn(stage);
    await stage.advised('abandon', 'remove the cause');
    const { stdout } = await stage.ok('abandon', '--dry-run');
    expect(await everythingIn(stage)).toEqual(prepared);
    await stage.db.run('DROP VIEW all_shelves');
    await stage.db.run(stdout);
    expect(await everythingIn(stage)).toEqual(before);
  });

  test('past its swap is finished and rolled back instead', async () => {
    const stage = await beforeRewrite();
    const { own } = await schemaOf(stage);
    await stopAt(stage, doing('validating the constraints'));
    const swapped = await everythingIn(stage);
    for (const command of ['status', 'rollback'])
      expect(await stage.advised(command, /half.applied/)).not.toMatch(instead);
    const printed = await stage.advised('abandon', 'has gone too far');
    expect(await everythingIn(stage)).toEqual(swapped);
    await stage.follow(printed);
    expect(await statesOf(stage.project, stage.db.url)).toEqual(['applied', 'pending']);
    expect((await schemaOf(stage)).own).toEqual(own);
    expect(await stage.values('SELECT DISTINCT pg_typeof(ID)::text FROM SHELF')).toEqual(['integer']);
  });

  test('of a rollback is abandoned in a fleet, and leaves the changeset applied', async () => {
    const stage = await beforeRewrite();
    await stage.ok('migrate');
    const before = await everythingIn(stage);
    await stopAt(stage, swap, rollback);
    await stage.advised('migrate', instead);
    stage.project.write('targets.txt', `${stage.db.url}\n`);
    const { stdout } = await stage.project.ok('abandon', '--targets', 'targets.txt', '--json');
    expect(JSON.parse(stdout).targets).toMatchObject([{ outcome: 'done', result: { state: 'applied' } }]);
    expect(await everythingIn(stage)).toEqual(before);

    await stopAt(stage, doing('validating the constraints'), rollback);
    await stage.follow(await stage.advised('abandon', 'then apply the changeset again'));
    await stage.expectWell();
  });

  test('of the rollback of a squashed file gives the ledger its old row back', async () => {
    const stage = await beforeRewrite();
    edit(stage.project, stage.newest(), /^( +)changes:\n/m, '$1rollback: []\n$1changes:\n$1  - sql: SELECT 1\n');
    await stage.project.ok('squash');
    await stage.ok('reset', '--allow-destructive');
    const before = await everythingIn(stage);
    await stopAt(stage, swap, (options) => rollback({ ...options, allowDestructive: true }));
    await stage.ok('abandon');
    expect(await everythingIn(stage)).toEqual(before);
  });

  test('after complete changes leaves those, which are then undone as the warning says', async () => {
    const stage = await beforeRewrite();
    const [before, path] = [await everythingIn(stage), stage.newest()];
    const first =
      "$1rollback: ['DELETE FROM SHELF WHERE ID = 9']\n$1changes:\n$1  - sql: INSERT INTO SHELF VALUES (9)\n";
    edit(stage.project, path, /^( +)changes:\n/m, first);
    await stopAt(stage, swap);
    const printed = await stage.advised('abandon', 'stays half done, since its first change was complete');
    expect(await schemaOf(stage)).toEqual({ catalog: before.catalog, own: before.own });
    expect(await stage.values('SELECT ID FROM SHELF ORDER BY ID')).toEqual(['7', '8', '9']);
    edit(stage.project, path, /(?<=VALUES \(9\)\n).*/s, '');
    await stage.follow(printed);
    expect(await everythingIn(stage)).toEqual(before);
  });

  test.each(['swapping', 'validating the constraints'])(
    'stopped at %s leaves nothing after a reset',
    async (activity) => {
      const stage = await beforeRewrite();
      const before = await schemaOf(stage);
      await stopAt(stage, doing(activity));
      stage.remove(stage.newest());
      await stage.ok('reset', '--allow-destructive');
      expect(await schemaOf(stage)).toEqual(before);
    },
  );

  test.each(['swapping', 'validating the constraints'])(
    'stopped at %s leaves nothing after a redo',
    async (activity) => {
      const stage = await beforeRewrite();
      const { own } = await schemaOf(stage);
      await stopAt(stage, doing(activity));
      stage.project.declare(...shelves('narrow'));
      execFileSync('git', ['init', '-q'], { cwd: stage.project.cwd });
      await stage.ok('dev', '--redo');
      expect((await schemaOf(stage)).own).toEqual(own);
      expect(stage.project.changelog()).toHaveLength(1);
      await stage.expectWell();
    },
  );
});

describeEngines('abandon', (engine) => {
  test('leaves alone a database that has nothing half done', async () => {
    const stage = await withItems(engine);
    expect(JSON.parse((await stage.ok('abandon', '--json')).stdout)).toEqual({ warnings: [] });
    await stage.expectWell();
  });
});
