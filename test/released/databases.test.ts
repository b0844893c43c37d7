import { beforeEach, expect, type TestContext, test } from 'vitest';
import { drift, migrate, rollback, type StatusResult, status } from '../../src/index.js';
import { catalogOf } from '../support/catalog.js';
import { describeEngines, type TestDatabase } from '../support/engines.js';
import type { Project } from '../support/project.js';
import { copyOf, edit, pinnedEngines, recorded, restore, writeNextChange } from './release.js';
import { type Rows, rowsOf } from './rows.js';

/** What one `rollback` of the release left: the changesets undone so far, and the tables that went or changed. */
interface Rollback {
  pending: string[];
  gone: string[];
  changed: Rows;
}

const checksums = recorded<Record<string, string>>('checksums.json');
const on = ({ cwd }: Project, { url }: TestDatabase) => ({ cwd, url, env: {} });

async function ledgerOf(db: TestDatabase): Promise<Record<string, unknown>> {
  const rows = await db.query("SELECT id, checksum FROM hope_db_ledger WHERE state = 'applied'");
  return Object.fromEntries(rows.map(({ id, checksum }) => [id, checksum]));
}

function after(rows: Rows, { gone, changed }: Rollback): Rows {
  return Object.fromEntries(Object.entries({ ...rows, ...changed }).filter(([table]) => !gone.includes(table)));
}

/** Where an engine ignores the case of a name, altering a column or table gives it the declared spelling. */
function inAnyCase(rows: Rows): unknown {
  return JSON.parse(JSON.stringify(rows).replace(/"\w+":/g, (name) => name.toLowerCase()));
}

test('the released changelog agrees with its protos and settings', async () => {
  const project = copyOf('project');
  expect(JSON.parse((await project.ok('diff', '--json')).stdout).changes).toEqual([]);
  expect(JSON.parse((await project.ok('check', '--json')).stdout).ok).toBe(true);
});

describeEngines(
  'what the release stored',
  (engine) => {
    const kept = <Value>(name: string) => recorded<Value>(`databases/${engine.name}/${name}.json`);
    const statuses = kept<Record<string, StatusResult>>('status');
    const rows = kept<Rows>('rows');
    const rollbacks = kept<[Rollback, ...Rollback[]]>('rollbacks');
    const last = rollbacks[0].pending;

    let skip: TestContext['skip'];
    beforeEach((context) => {
      skip = context.skip;
    });

    async function open(dump: string, folder = 'project') {
      const [project, db] = [copyOf(folder), await restore(engine, dump)];
      const options = on(project, db);
      expect(await status(options)).toMatchObject(statuses[dump] ?? { recorded: true });
      if (engine.name === 'postgres' && folder === 'project') {
        const [server] = await db.query("SELECT current_setting('server_version_num')::int < 160000 AS old");
        skip(Boolean(server?.old), 'the ledger has digests of the views as PostgreSQL 16 and later print them');
      }
      return { project, db, options };
    }

    test('the changelog builds a new database with the same checksums and schema', async () => {
      const [project, db] = [copyOf('project'), await engine.createDatabase()];
      await migrate(on(project, db));
      expect(await ledgerOf(db)).toEqual(checksums);
      const released = await restore(engine, 'migrated');
      // The release gave this key a default that no dump restores. This is what `drift` advises in its place.
      if (engine.name === 'mariadb') await released.run('ALTER TABLE PURCHASE MODIFY NUMBER BIGINT AUTO_INCREMENT');
      expect(await catalogOf(db, { anyColumnOrder: true })).toEqual(
        await catalogOf(released, { anyColumnOrder: true }),
      );
    });

    test('a migrated database is up to date, takes a new change, and keeps its rows', async () => {
      const { project, db, options } = await open('migrated');
      expect((await migrate(options)).applied).toEqual([]);
      expect((await drift(options)).drift).toEqual([]);

      const next = await writeNextChange(project);
      expect((await migrate(options)).applied).toEqual([next]);
      expect(await ledgerOf(db)).toEqual({ ...checksums, [next]: expect.any(String) });
      expect((await drift(options)).drift).toEqual([]);
      expect(await rowsOf(db)).toEqual(rows);
    });

    test('a migrated database shows an edited changeset and a replaced view', async () => {
      const { project, db, options } = await open('migrated');
      const view = Object.keys(rows).find((name) => /^v_line_sales$/i.test(name));
      await db.run(`CREATE TABLE copied AS SELECT * FROM "${view}"; DROP VIEW "${view}"`);
      await db.run(`CREATE VIEW "${view}" AS SELECT * FROM copied`);
      expect((await drift(options)).drift).toMatchObject([{ kind: 'view' }]);

      edit(project, `db/changelog/${last[0]}.yaml`, 'BIN + 100', 'BIN + 200');
      const { changesets } = await status(options);
      expect(changesets.filter(({ state }) => state !== 'applied')).toMatchObject([{ id: last[0], state: 'edited' }]);
    });

    test('a migrated database rolls back file by file, as it did under the release', async () => {
      const { db, options } = await open('migrated');
      let expected = rows;
      for (const step of rollbacks) {
        await rollback({ ...options, allowDestructive: true });
        const { changesets } = await status(options);
        expect(changesets.filter(({ state }) => state === 'pending').map(({ id }) => id)).toEqual(step.pending);
        expected = after(expected, step);
        expect(await rowsOf(db)).toEqual(expected);
        expect((await drift(options)).drift).toEqual([]);
      }
      expect(await ledgerOf(db)).toEqual({});
    });

    test('a half-applied migration is finished, and rewrites no row twice', async () => {
      const { db, options } = await open('half-applied');
      expect((await migrate(options)).applied).toEqual(last);
      expect(await rowsOf(db)).toEqual(rows);
      expect(await ledgerOf(db)).toEqual(checksums);
      expect(await db.query('SELECT * FROM hope_db_plan')).toEqual([]);
      expect((await drift(options)).drift).toEqual([]);
    });

    test('a half-done rollback is finished', async () => {
      const { db, options } = await open('half-rolled-back');
      expect((await rollback(options)).rolledBack).toEqual(last);
      expect(await rowsOf(db)).toEqual(after(rows, rollbacks[0]));
      expect((await drift(options)).drift).toEqual([]);
    });

    test('an adopted database keeps its spellings and notes through a new change and back', async () => {
      const { project, db, options } = await open('adopted', `databases/${engine.name}/adopted`);
      const adoptedRows = kept<Rows>('adopted-rows');
      const { adopted } = kept<{ adopted: Record<'unmanaged' | 'accepted', object[]> }>('drift');
      expect(await drift(options)).toMatchObject({
        drift: [],
        unmanaged: adopted.unmanaged,
        accepted: adopted.accepted,
      });
      await project.ok('diff', '--exit-code');

      edit(project, 'proto/member.proto', 'length: 40', 'length: 60');
      await project.ok('diff', '--write', 'longer');
      expect((await migrate(options)).applied).toHaveLength(1);
      expect(JSON.stringify((await catalogOf(db)).columns)).toContain('(60)');
      expect((await drift(options)).drift).toEqual([]);
      expect(inAnyCase(await rowsOf(db))).toEqual(inAnyCase(adoptedRows));

      await rollback(options);
      expect(JSON.stringify((await catalogOf(db)).columns)).not.toContain('(60)');
      expect(inAnyCase(await rowsOf(db))).toEqual(inAnyCase(adoptedRows));

      // These go through the repositories, which read the spellings too.
      await project.ok('seed', '--rows', '1', '--url', db.url);
      expect(await db.query('SELECT * FROM "Member"')).toHaveLength(3);
    });
  },
  pinnedEngines,
);
