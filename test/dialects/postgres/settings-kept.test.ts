import { expect, test } from 'vitest';
import { catalogOf } from '../../support/catalog.js';
import { entity, field } from '../../support/proto.js';
import { migrated, onPostgres } from './support.js';

const required = (declaration: string, more = '') => field(declaration, `nullable: false ${more}`);
const item = (options: string, ...fields: string[]) => [entity('Item', `wires: [IDENTIFIABLE] ${options}`, ...fields)];
const keyed = (columns: string, b = required('int32 b = 2')) =>
  item(columns && `unique_constraints: { column_list: [${columns}] }`, required('int32 a = 1'), b);
const bare = (a: string, b: string, ...more: string[]) => [
  entity('Item', 'wires: [NONE]', required('int32 a = 1', a), required('int32 b = 2', b), ...more),
];
const publish = 'CREATE PUBLICATION feed FOR TABLE item';
const onKey = (statements: string) => `DO $$ DECLARE key text := (SELECT conname FROM pg_constraint
  WHERE conrelid = 'item'::regclass AND contype IN ('u', 'p') ORDER BY contype DESC LIMIT 1);
  BEGIN EXECUTE replace($sql$${statements}$sql$, '<key>', quote_ident(key)); END $$`;
const identity = onKey('ALTER TABLE item REPLICA IDENTITY USING INDEX <key>');
const version = 'SELECT current_setting($$server_version_num$$)::int / 10000';

onPostgres('what users set on an index that is replaced', () => {
  const settings = onKey(`ALTER TABLE item REPLICA IDENTITY USING INDEX <key>, CLUSTER ON <key>;
    ALTER INDEX <key> SET (fillfactor = 70); COMMENT ON INDEX <key> IS 'it''s'; COMMENT ON CONSTRAINT <key> ON item IS 'mine'`);
  const found = `SELECT pg_get_constraintdef(k.oid) AS key, indisclustered, reloptions::text,
      obj_description(c.oid, 'pg_class') AS comment, obj_description(k.oid, 'pg_constraint') AS "keyComment"
    FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_constraint k ON conindid = indexrelid
    WHERE indrelid = 'item'::regclass AND indisreplident`;
  const kept = { indisclustered: true, reloptions: '{fillfactor=70}', comment: "it's", keyComment: 'mine' };

  test.each([
    ['a unique key', keyed('"a"'), keyed('"a", "b"'), 'UNIQUE'],
    ['a key of a rewritten table', keyed('"a"'), keyed('"a", "b"', required('int64 b = 2')), 'UNIQUE'],
    ['a primary key', bare('id: true', ''), bare('id: true', 'id: true'), 'PRIMARY KEY'],
  ])('goes to the successor of %s', async (_, before, after, kind) => {
    const { db, project, change } = await migrated(before);
    await db.run(`INSERT INTO item (a, b) VALUES (1, 1); ${publish}; ${settings}`);
    await change(after);
    expect(await db.query(found)).toEqual([{ key: `${kind} (a, b)`, ...kept }]);
    await db.run('UPDATE item SET b = 2');
    await project.ok('rollback', '--url', db.url, '--no-online');
    expect(await db.query(found)).toEqual([{ key: `${kind} (a)`, ...kept }]);
  });

  test('includes its tablespace', async ({ skip, onTestFinished }) => {
    const indexed = (columns: string) =>
      item(`indexes: { name: "IX", column_list: [${columns}] }`, field('int32 a = 1'), field('int32 b = 2'));
    const { db, change, column } = await migrated(indexed('"a"'));
    const inPlace = await column("SELECT name FROM pg_settings WHERE name = 'allow_in_place_tablespaces'");
    if (inPlace.length === 0) skip('this server cannot make a tablespace inside its data folder');
    await db.run('SET allow_in_place_tablespaces = on');
    await db.run(`CREATE TABLESPACE ${db.name} LOCATION ''`);
    onTestFinished(async () => {
      await db.run('DROP TABLE item');
      await db.run(`DROP TABLESPACE ${db.name}`);
    });
    await db.run(`ALTER INDEX ix SET TABLESPACE ${db.name}`);
    await change(indexed('"a", "b"'));
    expect(await column("SELECT tablespace FROM pg_indexes WHERE indexname = 'ix'")).toEqual([db.name]);
  });

  test('a published table has its NULLs filled while its primary key is replaced', async () => {
    const { db, project, column } = await migrated(bare('id: true', '', field('int32 c = 3')));
    await db.run(`INSERT INTO item VALUES (1, 1, NULL); ${publish}`);
    project.declare(...bare('id: true', 'id: true', required('int32 c = 3', 'default_value: "7"')));
    await project.ok('diff', '--write', 'change', '--allow-destructive');
    await project.ok('migrate', '--url', db.url, '--no-online');
    expect(await column('SELECT c FROM item')).toEqual([7]);
    expect(await column("SELECT relreplident FROM pg_class WHERE relname = 'item'")).toEqual(['d']);
  });

  const [byA, byAB] = [bare('id: true', ''), bare('id: true', 'id: true')];
  const full = 'ALTER TABLE item REPLICA IDENTITY FULL';
  const plainly = 'ALTER PUBLICATION feed SET TABLE item';
  const rekey = (clause: string) => `ALTER TABLE item DROP CONSTRAINT item_pkey, ADD PRIMARY KEY (a) ${clause}`;
  test.for([
    ['no successor', keyed('"a"'), `${publish}; ${identity}`, keyed(''), /nothing replaces it/, full, 13],
    ['a nullable successor', keyed('"a"'), identity, keyed('"a", "b"', field('int32 b = 2')), /NOT NULL/, full, 13],
    ['no primary key', byA, publish, bare('', ''), /feed, so its updates/, full, 13],
    ['a deferrable key', byA, rekey('DEFERRABLE'), byAB, /is DEFERRABLE/, rekey(''), 13],
    ['a column list', byA, `${publish} (a)`, byAB, /column list .* lacks B/, plainly, 15],
    ['a row filter', byAB, `${publish} WHERE (b > 0)`, byA, /row filter .* uses b/, plainly, 15],
  ] as const)(
    'is refused with %s, until the hint is followed',
    async ([, before, sql, after, message, mend, since], { skip }) => {
      const { db, project, attempt, column } = await migrated([...before]);
      if (Number(await column(version)) < since) skip('column lists and row filters came with PostgreSQL 15');
      await db.run(`INSERT INTO item (a, b) VALUES (1, 1); ${sql}`);
      const catalog = await catalogOf(db);
      expect(await attempt([...after])).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
      expect(await catalogOf(db)).toEqual(catalog);
      await db.run(mend);
      await project.ok('migrate', '--url', db.url);
      await db.run('UPDATE item SET b = 2');
    },
  );

  test('a replica identity whose index is gone is drift', async () => {
    const { db, project } = await migrated(keyed(''));
    await db.run('CREATE UNIQUE INDEX i ON item (a); ALTER TABLE item REPLICA IDENTITY USING INDEX i; DROP INDEX i');
    const { code, stdout, stderr } = await project.cli('drift', '--url', db.url);
    expect(stdout + stderr).toMatch(/REPLICA IDENTITY USING INDEX.*a dropped index/);
    expect(code).not.toBe(0);
  });
});

onPostgres('what users set on other things that are made again', () => {
  const note = (options: string) => item('', field('int32 n = 1'), field('string note = 2', options));

  test('a column keeps its settings when it is widened and when it moves', async () => {
    const { db, project, attempt, createRole, column } = await migrated(note('length: 10'));
    const compression = Number(await column(version)) > 13 ? ', ALTER note SET COMPRESSION pglz' : '';
    await db.run(`ALTER TABLE item ALTER note TYPE varchar(10) COLLATE "C";
      ALTER TABLE item ALTER note SET STORAGE EXTERNAL, ALTER note SET STATISTICS 7, ALTER note SET (n_distinct = 3)${compression};
      GRANT SELECT (note) ON item TO ${await createRole('reader')};
      CREATE INDEX lowered ON item (lower(note)); ALTER INDEX lowered ALTER 1 SET STATISTICS 8;
      CREATE STATISTICS paired ON n, note FROM item; ALTER STATISTICS paired SET STATISTICS 9`);
    const settings = () =>
      db.query(`SELECT attstorage, attstattarget, 'n_distinct=3' = ANY (attoptions) AS estimated, attacl::text, attcollation, to_json(a) ->> 'attcompression' AS c
        FROM pg_attribute a WHERE attname = 'note' AND attrelid IN (to_regclass('item'), to_regclass('extra'))`);
    const before = await settings();
    expect(before).toMatchObject([{ attstorage: 'e', attstattarget: 7, estimated: true }]);
    expect(await attempt(note('length: 20'))).toMatchObject({ code: 0 });
    expect(await settings()).toEqual(before);
    expect(await column("SELECT attstattarget::int FROM pg_attribute WHERE attrelid = 'lowered'::regclass")).toEqual([
      8,
    ]);
    expect(await column('SELECT stxstattarget::int FROM pg_statistic_ext')).toEqual([9]);

    await db.run(`DROP INDEX lowered; ${publish}`);
    const { stderr } = await attempt(note('length: 20 table: "EXTRA"'));
    expect(stderr).toMatch(/statistics object paired, which hope-db does not manage, would be lost/);
    expect(stderr).toMatch(/ITEM.NOTE would leave the publication feed/);
    await db.run('DROP STATISTICS paired; ALTER PUBLICATION feed DROP TABLE item');
    await project.ok('migrate', '--url', db.url);
    expect(await settings()).toEqual(before);
    await project.ok('rollback', '--url', db.url);
    expect(await settings()).toEqual(before);
  });

  test('the next sequence of a key gets the grants, cache and comment of the last', async () => {
    const from = (strategy: string) => bare(`id: true generated_value: { strategy: ${strategy} }`, '');
    const { db, change, attempt, createRole } = await migrated(from('SEQUENCE generator: "OLD_SEQ"'));
    const app = await createRole('app');
    await db.run(
      `GRANT USAGE ON old_seq TO ${app}; ALTER SEQUENCE old_seq CACHE 5; COMMENT ON SEQUENCE old_seq IS 'keys'`,
    );
    for (const strategy of ['IDENTITY', 'SEQUENCE generator: "NEW_SEQ"']) {
      await change(from(strategy));
      expect(
        await db.query(`SELECT has_sequence_privilege('${app}', seqrelid, 'USAGE') AS usable, seqcache::int AS cache,
          obj_description(seqrelid, 'pg_class') AS comment FROM pg_sequence`),
      ).toEqual([{ usable: true, cache: 5, comment: 'keys' }]);
    }
    await db.run('ALTER SEQUENCE new_seq INCREMENT 2');
    expect((await attempt(from('IDENTITY'))).stderr).toMatch(/new_seq of ITEM has an increment/);
  });

  test('views, triggers, policies and foreign keys keep their comments, and views their defaults', async () => {
    const shop = (type: string) => [
      entity('Shelf', 'wires: [NONE]', field(`${type} id = 1`, 'id: true')),
      ...item(
        'views: { name: "list", view: "LIST", includes: ["size"] }',
        field(`${type} size = 1`),
        'Shelf shelf = 2;',
      ),
    ];
    const { db, attempt, column } = await migrated(shop('int32'));
    const [key] = await column("SELECT conname FROM pg_constraint WHERE contype = 'f'");
    await db.run(`CREATE VIEW mine AS SELECT size FROM item;
      ALTER VIEW mine ALTER size SET DEFAULT 1; ALTER VIEW list ALTER size SET DEFAULT 2; COMMENT ON COLUMN list.size IS 'my column';
      CREATE TRIGGER guard BEFORE UPDATE OF size ON item FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
      CREATE POLICY small ON item USING (size < 9);
      COMMENT ON TRIGGER guard ON item IS 'my trigger'; COMMENT ON POLICY small ON item IS 'my policy';
      COMMENT ON CONSTRAINT "${key}" ON item IS 'my key'`);
    expect(await attempt(shop('int64'))).toMatchObject({ code: 0 });
    expect(await column("SELECT description FROM pg_description WHERE description LIKE 'my %' ORDER BY 1")).toEqual([
      'my column',
      'my key',
      'my policy',
      'my trigger',
    ]);
    await db.run('INSERT INTO mine DEFAULT VALUES; INSERT INTO list DEFAULT VALUES');
    expect(await column('SELECT size::int FROM item ORDER BY 1')).toEqual([1, 2]);
  });
});
