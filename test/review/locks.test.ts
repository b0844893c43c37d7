import { describe, expect, test } from 'vitest';
import { mariadb as mariadbDialect } from '../../dialects/mysql/index.js';
import { describeEngines, mysqlFamily, postgres, type TestDatabase } from '../support/engines.js';
import { slowTest } from '../support/slow.js';
import { claimAbout, lockCases, type SlowRule, slowRules } from './lock-cases.js';
import { branchFrom, record, reportOf } from './support.js';

/** Logs, for each DDL statement that reads or rewrites a table, what the session holds on every table by then. */
const watcher = `
  CREATE SCHEMA watch;
  CREATE TABLE watch.log (name text, rule text);
  CREATE VIEW watch.state AS
    SELECT oid, relname::text AS name, pg_relation_filenode(oid) AS file, pg_stat_get_xact_numscans(oid) AS scans
    FROM pg_class WHERE relname IN ('item', 'shelf');
  CREATE FUNCTION watch.started() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
    PERFORM set_config('watch.before', (SELECT json_agg(s)::text FROM watch.state s), false);
  END $$;
  CREATE FUNCTION watch.ended() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
    WITH work AS (
      SELECT now.name, now.file <> was.file AS rewritten, now.scans > was.scans AS scanned,
        ARRAY(SELECT mode FROM pg_locks WHERE relation = now.oid AND pid = pg_backend_pid()) AS locks
      FROM watch.state now JOIN json_populate_recordset(NULL::watch.state, current_setting('watch.before')::json) was USING (oid))
    INSERT INTO watch.log SELECT upper(name), CASE
      WHEN 'AccessExclusiveLock' = ANY (locks) THEN 'blocks-reads'
      WHEN locks && '{ShareLock,ShareRowExclusiveLock,ExclusiveLock}' THEN 'blocks-writes'
      WHEN scanned THEN 'table-scan' END
    FROM work WHERE EXISTS (SELECT FROM work WHERE rewritten OR scanned);
  END $$;
  CREATE EVENT TRIGGER started ON ddl_command_start EXECUTE FUNCTION watch.started();
  CREATE EVENT TRIGGER ended ON ddl_command_end EXECUTE FUNCTION watch.ended();`;

const worstOf = (seen: readonly unknown[]): SlowRule | undefined => slowRules.find((rule) => seen.includes(rule));

describe.skipIf(!postgres.available).each([true, false])('what PostgreSQL does in migrate, online %s', (online) => {
  (online ? test : slowTest).each(lockCases)('%s', async (_, before, after) => {
    const db = await postgres.createDatabase();
    const project = await branchFrom(before, { url: db.url, online, largeTable: 0 });
    await project.ok('migrate');
    await record(project, 'change', after);
    const report = await reportOf(project);

    await db.run(`INSERT INTO item DEFAULT VALUES; UPDATE item SET ${await anyColumn(db)} = '1'; ${watcher}`);
    await project.ok('migrate');
    const log = await db.query('SELECT name, rule FROM watch.log');
    for (const table of ['ITEM', 'SHELF']) {
      expect(claimAbout(report, table), table).toBe(worstOf(log.map(({ name, rule }) => name === table && rule)));
    }
  });
});

async function anyColumn(db: TestDatabase): Promise<unknown> {
  const [row] = await db.query(
    "SELECT min(column_name) AS name FROM information_schema.columns WHERE table_name = 'item'",
  );
  return row?.name;
}

/** The server refuses an ALTER that cannot keep to its ALGORITHM and LOCK, so the first that it takes is its cost. */
const ladder: [clause: string, rule?: SlowRule][] = [
  ['ALGORITHM=INSTANT'],
  ['ALGORITHM=NOCOPY, LOCK=NONE', 'table-scan'],
  ['ALGORITHM=INPLACE, LOCK=NONE', 'table-rewrite'],
  ['LOCK=SHARED', 'blocks-writes'],
];

async function tableIds(db: TestDatabase): Promise<string> {
  if (db.engine !== 'mysql') return '';
  const sql = `SELECT space FROM information_schema.innodb_tables WHERE name LIKE '${db.name}/%' ORDER BY name`;
  return JSON.stringify(await db.query(sql));
}

async function lightestWay(db: TestDatabase, sql: string): Promise<SlowRule | undefined> {
  for (const [clause, rule] of ladder) {
    if (db.engine === 'mysql' && clause.includes('NOCOPY')) continue;
    try {
      const before = await tableIds(db);
      await db.run(sql.replace(/ALTER TABLE \S+/, `$& ${clause},`));
      // MySQL has no NOCOPY, but gives a table that it rebuilds a new id.
      const isRebuilt = db.engine !== 'mysql' || (await tableIds(db)) !== before;
      const seen = rule === 'table-rewrite' && !isRebuilt ? 'table-scan' : rule;
      // Dropping an index frees its pages without reading them, though the server does not call that instant.
      return seen === 'table-scan' && !sql.includes('ADD ') ? undefined : seen;
    } catch (error) {
      if (!/is not supported/.test(String(error))) throw error;
    }
  }
  return 'blocks-reads';
}

describeEngines(
  "what the server does with the report's SQL",
  (engine) => {
    slowTest.each(lockCases)('%s', async (_, before, after) => {
      const db = await engine.createDatabase();
      const project = await branchFrom(before, { url: db.url });
      await project.ok('migrate');
      await record(project, 'change', after);
      const report = await reportOf(project);

      const seen: { table?: string; rule?: SlowRule }[] = [];
      for (const sql of mariadbDialect.splitStatements(report.sql?.script ?? '')) {
        const table = /ALTER TABLE `(\w+)`/.exec(sql)?.[1];
        if (table) seen.push({ table, rule: await lightestWay(db, sql) });
        else await db.run(sql);
        // A review assumes the oldest supported MySQL, and before 8.0.29 DROP COLUMN rebuilds the table.
        if (engine.name === 'mysql' && sql.includes('DROP COLUMN')) seen.push({ table, rule: 'table-rewrite' });
      }
      expect(seen).not.toEqual([]);
      for (const table of ['ITEM', 'SHELF']) {
        expect(claimAbout(report, table), table).toBe(worstOf(seen.map((step) => step.table === table && step.rule)));
      }
    });
  },
  mysqlFamily,
);
