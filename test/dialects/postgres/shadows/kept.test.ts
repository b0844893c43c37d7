import { expect, test } from 'vitest';
import { catalogOf } from '../../../support/catalog.js';
import type { Client } from '../../../support/clients.js';
import { field } from '../../../support/proto.js';
import { leftovers } from '../../../support/shadows.js';
import { onPostgres } from '../support.js';
import { large, valued } from './support.js';

const item = (type: string) => valued(`type: ${type} nullable: false`, field('string text = 3'));

/** What `catalogOf` leaves out. */
async function everything(db: Client) {
  const own = "'public'::regnamespace";
  return [
    await catalogOf(db, { anyColumnOrder: true }),
    await db.query(`SELECT relname, relacl::text, reloptions, relreplident, indisreplident, indisclustered,
        obj_description(c.oid, 'pg_class') FROM pg_class c LEFT JOIN pg_index ON indexrelid = c.oid
      WHERE relnamespace = ${own} AND relname !~ '^hope_db' ORDER BY 1`),
    await db.query(`SELECT relname, attname, attacl::text, attstattarget, attoptions
      FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
      WHERE relnamespace = ${own} AND relname !~ '^hope_db' AND attnum > 0 AND NOT attisdropped ORDER BY 1, 2`),
    await db.query(`SELECT conname, obj_description(oid, 'pg_constraint') FROM pg_constraint
      WHERE connamespace = ${own} AND conname !~ '^hope_db' ORDER BY 1`),
  ];
}

onPostgres('what users added to a column that is retyped online', () => {
  test('ends as it does when the server retypes the column itself', async () => {
    const [online, plain] = [await large(item('INTEGER')), await large(item('INTEGER'))];
    const [version] = await plain.column('SHOW server_version_num');
    for (const { db } of [online, plain]) {
      await db.run(`INSERT INTO item VALUES (1, 10, 'a'), (2, 20, NULL);
        CREATE INDEX partial ON item (text DESC NULLS LAST) WITH (fillfactor = 70) WHERE value > 5 AND text <> 'value';
        CREATE INDEX expression ON item ((value % 7), lower(text) text_pattern_ops, (value::text));
        CREATE INDEX hashed ON item USING hash (value);
        CREATE UNIQUE INDEX covering ON item (text) INCLUDE (value);
        CREATE UNIQUE INDEX nulls ON item (value, text) ${Number(version) >= 150000 ? 'NULLS NOT DISTINCT' : ''};
        ALTER INDEX expression ALTER COLUMN 1 SET STATISTICS 50;
        ALTER TABLE item ADD CONSTRAINT "it's one" UNIQUE (value), ADD CONSTRAINT "100%" CHECK (value % 10 = 0),
          ALTER value SET DEFAULT 30, ALTER value SET STATISTICS 500, ALTER value SET (n_distinct = -1);
        ALTER TABLE item REPLICA IDENTITY USING INDEX "it's one", CLUSTER ON nulls;
        CREATE SCHEMA other; CREATE TABLE other.tens (ten integer PRIMARY KEY); INSERT INTO other.tens VALUES (10), (20);
        ALTER TABLE item ADD CONSTRAINT outgoing FOREIGN KEY (value) REFERENCES other.tens;
        CREATE TABLE note (value integer CONSTRAINT incoming REFERENCES item (value) ON DELETE CASCADE INITIALLY DEFERRED);
        CREATE VIEW inner_view WITH (security_barrier) AS SELECT id, value FROM item;
        CREATE VIEW outer_view AS SELECT id FROM inner_view;
        CREATE POLICY mine ON item USING (value > 0);
        GRANT SELECT ON outer_view TO PUBLIC; GRANT SELECT (value), UPDATE (value) ON item TO PUBLIC;
        COMMENT ON COLUMN item.value IS 'it''s \\ $$'; COMMENT ON INDEX partial IS 'few'; COMMENT ON VIEW outer_view IS 'ids';
        COMMENT ON CONSTRAINT "it's one" ON item IS 'one'; COMMENT ON CONSTRAINT "100%" ON item IS '%s';
        COMMENT ON CONSTRAINT incoming ON note IS 'in'`);
    }
    await online.retype(item('BIGINT'));
    expect((await plain.attempt(item('BIGINT'))).code).toBe(0);
    expect(await everything(online.db)).toEqual(await everything(plain.db));
    expect(await online.column('SELECT value FROM inner_view ORDER BY 1')).toEqual(['10', '20']);
  });

  test('stays unvalidated if it was, also a foreign key whose index only includes the column', async () => {
    const { db, declare, run } = await large(item('INTEGER'));
    await db.run(`CREATE UNIQUE INDEX one ON item (text) INCLUDE (value); CREATE TABLE note AS SELECT 'a' AS text;
      ALTER TABLE note ADD CONSTRAINT loose FOREIGN KEY (text) REFERENCES item (text) NOT VALID`);
    await declare(item('BIGINT'));
    expect(await run('migrate')).toMatchObject({ code: 0, stderr: '' });
    expect(await leftovers(db)).toEqual(['unvalidated loose']);
  });

  test('stops the changeset before the copying if it is an index that the new type cannot have', async () => {
    const { db, declare, run } = await large(item('VARCHAR'));
    await db.run('CREATE INDEX mine ON item (value varchar_pattern_ops)');
    await declare(item('BIGINT'));
    expect((await run('migrate')).stderr).toMatch(/varchar_pattern_ops.*Nothing of the changeset was applied/s);
    expect(await leftovers(db)).toEqual([]);
  });

  test('during the copying is kept, or stops the swap', async () => {
    const { db, begin, run, online, column } = await large(item('INTEGER'));
    const view = (where: string) => `CREATE OR REPLACE VIEW mine AS SELECT value FROM item WHERE ${where}`;
    await db.run(`INSERT INTO item VALUES (1, 10, 'a'); ${view('TRUE')}; CREATE POLICY own ON item USING (value > 0);
      CREATE UNIQUE INDEX one ON item (value); GRANT SELECT ON mine TO PUBLIC`);
    await begin(item('BIGINT'));
    for (const [change, undo, named] of [
      ['CREATE INDEX late ON item (value)', 'DROP INDEX late', 'index late'],
      ['CREATE VIEW late AS TABLE mine', 'DROP VIEW late', 'view late'],
      ['CREATE STATISTICS late ON id, value FROM item', 'DROP STATISTICS late', 'statistics object late'],
      [view('id > 5'), view('TRUE'), 'view mine'],
      ['REVOKE SELECT ON mine FROM PUBLIC', 'GRANT SELECT ON mine TO PUBLIC', 'view mine'],
      ['ALTER POLICY own ON item USING (value > 5)', 'ALTER POLICY own ON item USING (value > 0)', 'policy own'],
      ['ALTER TABLE item REPLICA IDENTITY USING INDEX one', 'ALTER TABLE item REPLICA IDENTITY DEFAULT', 'index one'],
    ] as const) {
      await db.run(change);
      expect(await run('migrate'), change).toMatchObject({ code: 1, stderr: expect.stringContaining(named) });
      expect(await column('SELECT value FROM item')).toEqual([10]);
      await db.run(undo);
    }

    await db.run(`ALTER TABLE item ADD CONSTRAINT small CHECK (value < 50); COMMENT ON COLUMN item.value IS 'late';
      GRANT SELECT (value) ON item TO PUBLIC; CREATE TABLE note (value integer REFERENCES item (value))`);
    await online('migrate');
    await expect(db.run('UPDATE item SET value = 50')).rejects.toThrow(/"small"/);
    await expect(db.run('INSERT INTO note VALUES (9)')).rejects.toThrow(/foreign key/);
    expect(
      await db.query(`SELECT col_description(attrelid, attnum) AS comment, has_column_privilege('public', attrelid, attnum, 'SELECT') AS granted
        FROM pg_attribute WHERE attrelid = 'item'::regclass AND attname = 'value'`),
    ).toEqual([{ comment: 'late', granted: true }]);
  });
});
