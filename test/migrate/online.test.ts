import { expect, it, onTestFinished, vi } from 'vitest';
import { migrate } from '../../src/commands/migrate.js';
import { openClient } from '../support/clients.js';
import { describeEngines, type Engine, postgres, serverEngines } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { item, release, statesOf, valuesOf, writeSql } from './support.js';

async function start(engine: Engine) {
  const [project, db] = [createProject(), await engine.createDatabase()];
  await release(project, 'init', item());
  await project.ok('migrate', '--url', db.url);
  const writer = await openClient(db.url);
  onTestFinished(() => writer.close());
  return { project, db, writer, options: { cwd: project.cwd, url: db.url } };
}

describeEngines(
  'a busy table',
  (engine) => {
    it('stays open to others while migrate steps aside and retries', async () => {
      const { project, db, writer, options } = await start(engine);
      await release(project, 'note', item(field('string note = 2')));
      await writer.run("BEGIN; INSERT INTO ITEM (TITLE) VALUES ('slow')");

      const refusal = await project.cli('migrate', '--url', db.url, '--retries', '0', '--lock-timeout', '20');
      expect(refusal).toMatchObject({ code: 1, stderr: expect.stringContaining('keeps the table locked') });
      expect(await statesOf(project, db.url)).toEqual(['applied', 'pending']);

      const onEvent = vi.fn();
      const run = migrate({ ...options, lockTimeout: 20, onEvent });
      await vi.waitFor(() => expect(onEvent).toHaveBeenCalledWith(expect.objectContaining({ kind: 'retry' })), 60_000);
      await db.run("INSERT INTO ITEM (TITLE) VALUES ('quick')");
      await writer.run('COMMIT');
      expect((await run).applied).toHaveLength(1);
      expect(await valuesOf(db, 'SELECT TITLE FROM ITEM WHERE NOTE IS NULL ORDER BY ID')).toEqual(['slow', 'quick']);
    });

    it('has its rows rewritten once each, in batches along a composite key', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      const pairs = (dark: number, light: number) => [
        `enum Shade { DARK = 0 [(hope.constant.field) = { code: ${dark} }]; LIGHT = 1 [(hope.constant.field) = { code: ${light} }]; }`,
        entity(
          'Pair',
          'wires: [NONE]',
          field('string a = 1', 'id: true, length: 9'),
          field('int64 b = 2', 'id: true'),
          field('Shade shade = 3', 'enum_type: CODE'),
        ),
      ];
      await release(project, 'init', ...pairs(1, 2));
      await project.ok('migrate', '--url', db.url);
      const keys = ["'it''s ?'", "'灯\\'", "''"].flatMap((a) => [2n, 3n, 4n].map((b) => `(${a}, ${2n ** 60n + b}, 1)`));
      await db.run(`INSERT INTO PAIR (A, B, SHADE) VALUES ${keys}`);
      await release(project, 'swap', ...pairs(2, 1));
      await project.ok('migrate', '--url', db.url, '--batch-size', '2');
      expect(await valuesOf(db, 'SELECT SHADE FROM PAIR')).toEqual(keys.map(() => '2'));
    });
  },
  serverEngines,
);

describeEngines(
  'a concurrent index build',
  (engine) => {
    const indexed = entity(
      'Item',
      'wires: [IDENTIFIABLE], indexes: { name: "BY_TITLE", column_list: "title" }',
      field('string title = 1', 'length: 20'),
    );
    const builders =
      "FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'CREATE%INDEX CONC%' AND wait_event = 'virtualxid'";
    const validity = "SELECT indisvalid FROM pg_index WHERE indexrelid = 'by_title'::regclass";

    it('is for tables that were there before the run, unless --no-online', async () => {
      const { project, db } = await start(engine);
      await release(project, 'index', indexed);
      const script = async (...args: string[]) => (await project.ok('migrate', '--dry-run', ...args)).stdout;
      expect(await script('--url', db.url)).toContain('CREATE INDEX CONCURRENTLY');
      expect(await script('--url', db.url, '--no-online')).not.toContain('CONCURRENTLY');
      expect(await script('--url', (await engine.createDatabase()).url)).not.toContain('CONCURRENTLY');
    });

    it('that meets a duplicate written after the check leaves no index, and works once the rows are corrected', async () => {
      const { project, db, writer } = await start(engine);
      await release(
        project,
        'unique',
        entity('Item', 'wires: [IDENTIFIABLE]', field('string title = 1', 'length: 20, unique: true')),
      );
      await writer.run("BEGIN; INSERT INTO ITEM (TITLE) VALUES ('twin'), ('twin')");
      const run = project.cli('migrate', '--url', db.url);
      await vi.waitFor(async () => expect(await db.query(`SELECT 1 ${builders}`)).toHaveLength(1), 60_000);
      await writer.run('COMMIT');
      expect(await run).toMatchObject({ code: 1, stderr: expect.stringContaining('could not create unique index') });
      await project.ok('drift', '--url', db.url);

      await db.run('DELETE FROM ITEM WHERE ID = 2');
      await project.ok('migrate', '--url', db.url);
      await expect(db.run("INSERT INTO ITEM (TITLE) VALUES ('twin')")).rejects.toThrow('duplicate key');
    });

    it('finishes while another migrator waits', async () => {
      const { project, db, writer, options } = await start(engine);
      await release(project, 'index', indexed);
      await writer.run("BEGIN; INSERT INTO ITEM (TITLE) VALUES ('slow')");
      const first = migrate(options);
      await vi.waitFor(async () => expect(await db.query(`SELECT 1 ${builders}`)).toHaveLength(1), 60_000);
      const onEvent = vi.fn();
      const second = migrate({ ...options, onEvent });
      await vi.waitFor(() => expect(onEvent).toHaveBeenCalledWith({ kind: 'waiting' }), 60_000);
      await writer.run('COMMIT');
      expect([(await first).applied.length, (await second).applied.length]).toEqual([1, 0]);
      expect(await valuesOf(db, validity)).toEqual(['true']);
    });

    it.each(['planned', 'hand-written'])(
      'that was killed leaves an invalid index, which is rebuilt: %s',
      async (kind) => {
        const { project, db, writer } = await start(engine);
        if (kind === 'planned') await release(project, 'index', indexed);
        else
          writeSql(project, 'index', {
            id: 'index',
            sql: ['CREATE INDEX CONCURRENTLY IF NOT EXISTS by_title ON item (title)'],
          });
        await writer.run("BEGIN; INSERT INTO ITEM (TITLE) VALUES ('slow')");
        const run = project.cli('migrate', '--url', db.url);
        await vi.waitFor(
          async () => expect(await db.query(`SELECT pg_terminate_backend(pid) ${builders}`)).toHaveLength(1),
          60_000,
        );
        expect((await run).code).toBe(1);
        await writer.run('COMMIT');
        expect(await valuesOf(db, validity)).toEqual(['false']);

        await project.ok('migrate', '--url', db.url);
        expect(await valuesOf(db, validity)).toEqual(['true']);
        await project.ok('drift', '--url', db.url);
      },
    );
  },
  [postgres],
);
