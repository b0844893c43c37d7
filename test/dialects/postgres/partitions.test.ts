import { expect, test } from 'vitest';
import { startProxy } from '../../migrate/proxy.js';
import { entity, field } from '../../support/proto.js';
import { migrated, onPostgres } from './support.js';

const shelf = entity('Shelf', 'wires: [IDENTIFIABLE]');
const event = (options = '', code = '', owner = field('int64 shelf_id = 4'), day = 'int32') => [
  shelf,
  entity(
    'Event',
    `wires: [NONE] ${options}`,
    field('int64 k = 1', 'id: true'),
    field(`${day} day = 2`, 'id: true'),
    field('string code = 3', code),
    owner,
  ),
];
const index = 'indexes: { name: "BY_CODE", column_list: "code" }';
const unique = (columns: string) => `unique_constraints: { name: "ONE_CODE", column_list: [${columns}] }`;
const everything = event(`${index} ${unique('"code", "day"')}`, 'id: true', 'Shelf shelf = 4;');

/** Two levels of partitions, one of them in another schema. */
async function partitioned() {
  const made = await migrated(event());
  await made.db.run(`
    ALTER TABLE event RENAME TO plain; ALTER INDEX event_pkey RENAME TO plain_pkey;
    CREATE TABLE event (LIKE plain, PRIMARY KEY (k, day)) PARTITION BY RANGE (day);
    DROP TABLE plain; CREATE SCHEMA "Old's";
    CREATE TABLE "Old's"."A" PARTITION OF event FOR VALUES FROM (0) TO (10);
    CREATE TABLE late PARTITION OF event FOR VALUES FROM (10) TO (30) PARTITION BY RANGE (day);
    CREATE TABLE late_a PARTITION OF late FOR VALUES FROM (10) TO (20);
    CREATE TABLE late_b PARTITION OF late FOR VALUES FROM (20) TO (30);
    INSERT INTO shelf VALUES (1); INSERT INTO event VALUES (1, 1, 'a', 1), (2, 11, 'b', 1), (3, 21, 'c', 1)`);
  /** For each partition that holds rows: how many indexes it has, and how many are valid parts of the table's. */
  const indexes = () =>
    made.column(`SELECT count(*) || '/' || count(*) FILTER (WHERE indisvalid AND relispartition)
      FROM pg_partition_tree('event') JOIN pg_index ON indrelid = relid JOIN pg_class c ON c.oid = indexrelid
      WHERE isleaf GROUP BY relid`);
  return { ...made, indexes };
}

onPostgres('a partitioned table', () => {
  test('gets indexes, keys and NOT NULL with no scan under a lock, and loses them again', async () => {
    const { db, project, change, column, indexes } = await partitioned();
    await db.run(`CREATE TABLE hope_db_scans (statement text, scans bigint);
      CREATE FUNCTION note() RETURNS event_trigger LANGUAGE plpgsql AS $$
        DECLARE total bigint := (SELECT sum(pg_stat_get_xact_numscans(relid)) FROM pg_partition_tree('event'));
        BEGIN
          IF TG_EVENT = 'ddl_command_start' THEN PERFORM set_config('test.scans', total::text, false);
          ELSIF current_query() !~ 'CONCURRENTLY|VALIDATE'
            THEN INSERT INTO hope_db_scans VALUES (current_query(), total - current_setting('test.scans')::bigint); END IF;
        END $$;
      CREATE EVENT TRIGGER starts ON ddl_command_start EXECUTE FUNCTION note();
      CREATE EVENT TRIGGER ends ON ddl_command_end EXECUTE FUNCTION note()`);
    await change(everything);
    expect(await column('SELECT statement FROM hope_db_scans')).not.toEqual([]);
    expect(await column('SELECT statement FROM hope_db_scans WHERE scans > 0')).toEqual([]);
    const [count] = await column("SELECT count(*) FROM pg_index WHERE indrelid = 'event'::regclass AND indisvalid");
    expect(await indexes()).toEqual(Array(3).fill(`${count}/${count}`));
    await expect(db.run("INSERT INTO event VALUES (9, 11, 'b', 1)")).rejects.toThrow(/unique/);
    await expect(db.run("INSERT INTO event VALUES (9, 11, 'z', 2)")).rejects.toThrow(/foreign key/);
    await expect(db.run('DELETE FROM shelf')).rejects.toThrow(/foreign key/);
    await expect(db.run('INSERT INTO event VALUES (9, 11, NULL, 1)')).rejects.toThrow(/null/);

    await project.ok('rollback', '--url', db.url);
    expect(await indexes()).toEqual(['1/1', '1/1', '1/1']);
    await db.run('INSERT INTO event VALUES (9, 11, NULL, 2)');
  });

  test('is finished by the next run after a kill at each build, validation and attachment', async () => {
    const { db, project, attempt, indexes } = await partitioned();
    const proxy = await startProxy(db.url);
    const seen = new Set<string>();
    proxy.cutAt((message) => {
      const statement = /^(?![\s\S]*hope_db_ledger)[\s\S]*?((?:CONCURRENTLY|VALIDATE|USING INDEX|CREATE INDEX).*)/.exec(
        message,
      );
      const identity = statement && `${statement[1]} ${/late_\w|"A"/.exec(message)}`;
      return identity !== null && !seen.has(identity) && Boolean(seen.add(identity));
    });
    let { code } = await attempt(everything, proxy.url);
    for (let runs = 0; code !== 0 && runs < 40; runs++) ({ code } = await project.cli('migrate', '--url', proxy.url));
    expect(code).toBe(0);
    expect(seen.size).toBeGreaterThan(12);
    await project.ok('drift', '--url', db.url);
    expect(new Set(await indexes()).size).toBe(1);
    expect((await indexes())[0]).toMatch(/^(\d)\/\1$/);
  });

  test('may lose and gain partitions before an interrupted change goes on', async () => {
    const { db, project, attempt, column, indexes } = await partitioned();
    const proxy = await startProxy(db.url);
    proxy.cutAt((message) => /CONCURRENTLY/.test(message) && !/hope_db_ledger/.test(message));
    expect(await attempt(everything, proxy.url)).toMatchObject({ code: 1 });
    await db.run(`DROP TABLE late_a; ALTER TABLE late DETACH PARTITION late_b;
      CREATE TABLE next PARTITION OF event FOR VALUES FROM (30) TO (40)`);
    await project.ok('migrate', '--url', db.url);
    await project.ok('drift', '--url', db.url);
    const [count] = await column("SELECT count(*) FROM pg_index WHERE indrelid = 'event'::regclass AND indisvalid");
    expect(await indexes()).toEqual(Array(2).fill(`${count}/${count}`));
  });

  test('does not get a second index on a partition that has an equal one', async () => {
    const { db, change, indexes } = await partitioned();
    await db.run('CREATE INDEX mine ON late_a (code)');
    await change(event(index));
    expect(await indexes()).toEqual(['2/2', '2/2', '2/2']);
  });

  test.each([
    ['a key without the partition key', '', event(unique('"code"')), /cannot be unique across .* lacks DAY/],
    ['another type for the partition key', '', event('', '', undefined, 'int64'), /is partitioned by DAY/],
    [
      "the loss of a partition's replica identity",
      'ALTER TABLE late_a REPLICA IDENTITY USING INDEX late_a_pkey',
      event('', 'id: true'),
      /late_a_pkey is the replica identity of a partition/,
    ],
  ])('is refused %s', async (_, sql, after, message) => {
    const { db, attempt, indexes } = await partitioned();
    if (sql) await db.run(sql);
    expect(await attempt(after)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
    expect(await indexes()).toEqual(['1/1', '1/1', '1/1']);
  });
});
