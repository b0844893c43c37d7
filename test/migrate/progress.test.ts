import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { showEvents } from '../../src/cli/progress.js';
import { Terminal } from '../../src/cli/terminal.js';
import { migrate } from '../../src/commands/migrate.js';
import type { RunEvent } from '../../src/migrate/options.js';
import { type Stage, withItems } from '../advice/stage.js';
import { postgres, serverEngines } from '../support/engines.js';
import { field } from '../support/proto.js';
import { slowTest } from '../support/slow.js';
import { beforeRewrite, stopAt } from './rewrite.js';
import { item } from './support.js';

async function eventsOf({ project, db }: Stage, batchSize: number): Promise<RunEvent[]> {
  const events: RunEvent[] = [];
  await migrate({ cwd: project.cwd, env: {}, url: db.url, batchSize, onEvent: (event) => events.push(event) });
  return events;
}

async function writeFill({ project }: Stage): Promise<void> {
  project.declare(item(field('string code = 2', 'length: 20, nullable: false')));
  await project.ok('diff', '--write', 'code', '--fill', 'ITEM.CODE={title}');
}

// SQLite rewrites rows in one transaction.
for (const engine of serverEngines) {
  describe.runIf(engine.available)(`batches on ${engine.name}`, () => {
    test('count their rows, with those from before a resume', async () => {
      const stage = await withItems(engine);
      await stage.db.run("INSERT INTO ITEM (ID, TITLE) VALUES (30, 'a'), (400, 'b'), (5000, 'c'), (60000, 'd')");
      await writeFill(stage);
      await stopAt(stage, (event) => event.kind === 'batch' && event.done === 3);
      expect((await eventsOf(stage, 2)).filter(({ kind }) => kind === 'batch')).toMatchObject([
        { table: 'ITEM', done: 5, total: 6, secondsLeft: expect.any(Number) },
        { table: 'ITEM', done: 6, total: 6, secondsLeft: 0 },
      ]);
    });

    slowTest('take the total of a large table from the statistics', async () => {
      const stage = await withItems(engine);
      const numbers = `(${Array.from({ length: 55 }, (_, n) => `SELECT ${n} AS n`).join(' UNION ALL ')})`;
      await stage.db.run(`INSERT INTO ITEM (ID, TITLE)
        SELECT 3 + a.n * 3025 + b.n * 55 + c.n, 'x' FROM ${numbers} a, ${numbers} b, ${numbers} c`);
      await writeFill(stage);
      await stage.db.query(engine.family === 'mysql' ? 'ANALYZE TABLE ITEM' : 'ANALYZE ITEM');
      let total = 0;
      await stopAt(stage, (event) => {
        if (event.kind === 'batch') total = event.total;
        return total > 0;
      });
      expect(Math.abs(total / 55 ** 3 - 1)).toBeLessThan(0.25);
    });
  });
}

describe.runIf(postgres.available)('a change of type', () => {
  test('says what each of its slow steps does', async () => {
    const events = await eventsOf(await beforeRewrite(), 10);
    const activities = events.flatMap((event) => (event.kind === 'step' && event.activity) || []);
    expect(activities.filter((activity) => !activity.endsWith('ITEM')).slice(0, 5)).toEqual([
      'rewriting SHELF',
      'validating the rows of SHELF',
      'building an index on SHELF',
      'analyzing SHELF',
      'swapping in the new columns',
    ]);
  });

  test('that will block is warned of before it starts, and once', async () => {
    const stage = await beforeRewrite();
    await stage.db.run('CREATE RULE on_update AS ON UPDATE TO ITEM DO ALSO NOTIFY items');
    const kinds: string[] = [];
    await stopAt(stage, ({ kind }) => kinds.push(kind) > 0 && kind === 'step');
    expect(kinds).toEqual(['warning', 'step']);
    const { stderr, stdout } = await stage.ok('migrate', '--json');
    expect(stderr.match(/ITEM is rewritten with reads and writes blocked/g)).toHaveLength(1);
    expect(JSON.parse(stdout).warnings).toHaveLength(1);

    await stage.ok('rollback');
    stage.project.write('targets.txt', `${stage.db.url}\n`);
    const fleet = await stage.project.ok('migrate', '--targets', 'targets.txt', '--json');
    expect(fleet.stderr).toMatch(new RegExp(`ITEM is rewritten with.*first for \\S*${stage.db.name}`, 's'));
  });
});

describe('the command line', () => {
  const step = { kind: 'step', changeset: 'widen', done: 2, total: 9, remaining: 0 } as const;
  const batch = { kind: 'batch', changeset: 'widen', table: 'ITEM', total: 400 } as const;

  function open(isTTY: boolean) {
    const written: string[] = [];
    const stream = { isTTY, write: (text: string) => written.push(text) };
    return {
      written,
      show: showEvents(new Terminal({ cwd: '.', env: {}, stdout: stream, stderr: stream }), undefined),
    };
  }

  test('keeps the rows and the time left in its progress line', () => {
    const { written, show } = open(true);
    show({ ...step, activity: 'rewriting ITEM' });
    show({ ...batch, done: 100, secondsLeft: 7500 });
    show({ ...step, activity: 'rewriting ITEM' });
    expect(written).toEqual([
      expect.stringContaining(' 2/9 rewriting ITEM, in widen'),
      expect.stringContaining(' 100/400 rows of ITEM, 2 h 5 min left'),
    ]);
  });

  test('without a terminal writes a line now and then, and none for what is quick', () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const { written, show } = open(false);
    for (const done of [100, 200, 300]) {
      show({ ...batch, done, secondsLeft: (400 - done) / 25 });
      vi.advanceTimersByTime(4000);
    }
    show({ ...step, done: 3, activity: 'building an index on ITEM' });
    vi.advanceTimersByTime(60_000);
    show({ ...step, done: 4, activity: 'analyzing ITEM' });
    show({ kind: 'done', changeset: 'widen' });
    vi.advanceTimersByTime(60_000);
    expect(written).toEqual(['widen: 300 of 400 rows of ITEM, 4 s left\n', 'widen: building an index on ITEM\n']);
  });
});
