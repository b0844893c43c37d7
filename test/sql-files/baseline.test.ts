import { expect, test } from 'vitest';
import { describeEngines, type Engine } from '../support/engines.js';
import { log, logging, startOn, table, title } from './support.js';

/** An object of each kind. Each has another text for another number. */
function objectsFor(engine: Engine, n: number): Record<string, string> {
  const everywhere = {
    ...logging(engine, 'INSERT', `'it''s ${n}'`),
    short: `CREATE VIEW short AS SELECT TITLE FROM BOOK WHERE length(TITLE) < ${n} AND TITLE IN ('a', 'é')`,
  };
  if (engine.family === 'sqlite') return everywhere;
  if (engine.family === 'mysql') {
    return {
      ...everywhere,
      pad: `CREATE FUNCTION pad(s VARCHAR(${n})) RETURNS TEXT DETERMINISTIC RETURN CONCAT(s, 'it''s')`,
      tidy: `CREATE PROCEDURE tidy() BEGIN DELETE FROM LOG WHERE ID > ${n}; END`,
    };
  }
  return {
    ...everywhere,
    noted: `CREATE TRIGGER noted AFTER INSERT ON public.BOOK FOR EACH ROW WHEN (NEW.ID > ${n}) EXECUTE FUNCTION write_note()`,
    pad: `CREATE FUNCTION other.pad(s varchar DEFAULT '${n}') RETURNS text LANGUAGE sql AS 'SELECT s'`,
    total: `CREATE AGGREGATE total(int) (SFUNC = int4pl, STYPE = int, INITCOND = '${n}')`,
    counted: `CREATE RECURSIVE VIEW counted (n) AS SELECT 1 UNION SELECT n + 1 FROM counted WHERE n < ${n}`,
    kept: `CREATE MATERIALIZED VIEW kept AS SELECT ID + ${n} AS id FROM BOOK WITH DATA`,
    kept_id: `CREATE INDEX kept_id ON kept (id) WHERE id > ${n}`,
    tickets: `CREATE SEQUENCE tickets INCREMENT ${n} OWNED BY book.id`,
    small: `CREATE DOMAIN small AS int CHECK (VALUE < ${n})`,
    mood: `CREATE TYPE mood AS ENUM ('${n}')`,
    mine: `CREATE POLICY mine ON BOOK USING (EXISTS (SELECT FROM LOG WHERE LOG.ID = BOOK.ID + ${n}))`,
    fixed: `CREATE RULE fixed AS ON DELETE TO short DO INSTEAD DELETE FROM LOG WHERE ID = ${n}`,
  };
}

describeEngines('baseline', (engine) => {
  test('refuses each object that differs from its file, and adopts those that differ in layout only', async () => {
    const { db, files, run, ok, project } = await startOn(engine);
    project.declare(table('Book', title), log);
    const objects = objectsFor(engine, 5);
    files(objects);
    const { statements } = JSON.parse((await project.ok('ddl', '--dialect', engine.name, '--json')).stdout);
    for (const sql of statements) await db.query(sql);
    if (engine.family === 'postgres') {
      // As a dump and a restore would leave it.
      const [{ query } = {}] = await db.query("SELECT pg_get_viewdef('short') AS query");
      await db.run(`CREATE OR REPLACE VIEW short AS ${query}`);
    }

    files(objectsFor(engine, 6));
    const named = [...(await run('baseline')).stderr.matchAll(/is not what (\w+)\.\w+\.sql creates/g)];
    // MySQL's dry run, which comes first, stops at the trigger.
    const expected = engine.family === 'mysql' ? ['noted'] : Object.keys(objects);
    expect(named.map(([, name]) => name).sort()).toEqual(expected.sort());
    if (engine.family === 'mysql') {
      files({ noted: objects.noted ?? '' });
      expect((await ok('baseline', '--dry-run')).stderr).toContain('could not be compared');
      expect((await run('baseline')).stderr.match(/\w+(?=\.mysql\.sql creates)/g)).toEqual(['pad', 'short', 'tidy']);
    }

    const relaid = Object.entries(objects).map(([name, sql]) => [name, sql.replace(/ (FROM|WHERE) /g, '\n  $1 ')]);
    files(Object.fromEntries(relaid));
    expect((await ok('baseline')).stderr).not.toContain('could not be compared');
    const { drift, unmanaged } = JSON.parse((await ok('drift', '--json')).stdout);
    expect([drift, unmanaged]).toEqual([[], []]);
  });

  test('finds the changelog file whose texts the database has', async () => {
    const { db, files, record, ok, project, values } = await startOn(engine);
    project.declare(table('Book', title));
    for (const n of [1, 2, 3]) {
      files({ answer: `CREATE VIEW answer AS SELECT ${n} AS n` });
      await record();
      if (n !== 2) continue;
      const { statements } = JSON.parse((await project.ok('ddl', '--dialect', engine.name, '--json')).stdout);
      for (const sql of statements) await db.query(sql);
    }
    const { recorded, pending } = JSON.parse((await ok('baseline', '--json')).stdout);
    expect([recorded.length, pending.length]).toEqual([2, 1]);
    await ok('migrate');
    expect(await values('SELECT n FROM answer')).toEqual(['3']);
  });
});
