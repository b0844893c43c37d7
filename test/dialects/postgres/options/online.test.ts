import { expect, onTestFinished, test, vi } from 'vitest';
import { startProxy } from '../../../migrate/proxy.js';
import { openClient } from '../../../support/clients.js';
import { dbField, dbTable, entity, field } from '../../../support/proto.js';
import { migrated, onPostgres } from '../support.js';

const shelf = entity('Shelf', 'wires: [IDENTIFIABLE]');
const items = (options = '', labels = 'NEW = 0; OLD = 1;', state = '') => [
  shelf,
  `enum State { ${labels} }`,
  entity(
    'Item',
    'wires: [IDENTIFIABLE]',
    dbTable(options),
    field('int32 price = 1'),
    field('int64 place = 2'),
    dbField('State state = 3', 'native_enum: "state"', state),
  ),
];
const constraints = `checks: { name: "PRICED" sql: "{price} > 0" }
  foreign_keys: { name: "PLACED" fields: ["place"] entity: "Shelf" on_delete: CASCADE }`;
const unvalidated = "SELECT conname FROM pg_constraint WHERE conname IN ('priced', 'placed') AND NOT convalidated";

async function filled() {
  const made = await migrated(items());
  await made.db.run(`INSERT INTO shelf VALUES (1);
    INSERT INTO item (price, place, state) SELECT n, 1, 'NEW' FROM generate_series(1, 20000) n`);
  return made;
}

onPostgres('a check and a foreign key on a table in use', () => {
  test('are validated while both tables take writes, and hold for those writes', async () => {
    const { db, project, attempt, column } = await filled();
    // Keeps each validation open, with the locks that it took, until the test lets it go.
    await db.run(`CREATE FUNCTION hold() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
        IF current_query() LIKE '%VALIDATE%priced%' THEN PERFORM pg_advisory_xact_lock(1); END IF;
        IF current_query() LIKE '%VALIDATE%placed%' THEN PERFORM pg_advisory_xact_lock(2); END IF;
      END $$;
      CREATE EVENT TRIGGER hold ON ddl_command_end EXECUTE FUNCTION hold()`);
    const writer = await openClient(db.url);
    onTestFinished(() => writer.close());
    await writer.run("SET lock_timeout = '2s'; SELECT pg_advisory_lock(1), pg_advisory_lock(2)");

    const run = attempt(items(constraints));
    for (const held of [1, 2]) {
      const waiting = `SELECT objid::integer FROM pg_locks WHERE locktype = 'advisory' AND NOT granted
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;
      await vi.waitFor(async () => expect((await column(waiting)).map(Number)).toEqual([held]), 60_000);
      await writer.run(`INSERT INTO shelf VALUES (${held + 1}); INSERT INTO item (price, place) VALUES (5, ${held + 1});
        UPDATE item SET price = 7 WHERE id = 1; DELETE FROM item WHERE id = ${held + 1}`);
      await expect(writer.run('INSERT INTO item (price) VALUES (0)')).rejects.toThrow(/"priced"/);
      await expect(writer.run('INSERT INTO item (place) VALUES (99)')).rejects.toThrow(/"placed"/);
      await writer.run(`SELECT pg_advisory_unlock(${held})`);
    }
    expect(await run).toMatchObject({ code: 0 });
    expect(await column(unvalidated)).toEqual([]);
    expect(await column('SELECT count(*)::text FROM item')).toEqual(['20000']);
    await project.ok('drift', '--url', db.url);
  });

  test('are finished by the next run after a kill at each step, with a label that they use', async () => {
    const { db, project, attempt, column } = await filled();
    const proxy = await startProxy(db.url);
    const seen = new Set<string>();
    proxy.cutAt((message) => {
      const step = message.includes('hope_db_ledger')
        ? null
        : /ADD VALUE|NOT VALID|VALIDATE.*|CONCURRENTLY/.exec(message);
      return step !== null && !seen.has(step[0]) && Boolean(seen.add(step[0]));
    });
    const lost = `indexes: { name: "LOST_ONES" keys: ["price DESC"] where: "{state} = 'LOST'" }`;
    let { code } = await attempt(items(`${constraints} ${lost}`, 'NEW = 0; LOST = 2; OLD = 1;'), proxy.url);
    for (let runs = 0; code !== 0 && runs < 10; runs++) ({ code } = await project.cli('migrate', '--url', proxy.url));
    expect([code, seen.size]).toEqual([0, 5]);
    expect(await column(unvalidated)).toEqual([]);
    expect(await column('SELECT enum_range(NULL::state)::text')).toEqual(['{NEW,LOST,OLD}']);
    await project.ok('drift', '--url', db.url);
  });

  test('stop at a row that a writer added after the row checks, and go on once it is corrected', async () => {
    const { db, project, attempt, column } = await filled();
    await db.run(`CREATE FUNCTION slip() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
        IF current_query() LIKE '%NOT VALID%' AND NOT EXISTS (SELECT FROM pg_constraint WHERE conname = 'priced')
        THEN UPDATE item SET price = 0 WHERE id = 1; END IF;
      END $$;
      CREATE EVENT TRIGGER slip ON ddl_command_start EXECUTE FUNCTION slip()`);
    expect(await attempt(items(constraints))).toMatchObject({ code: 1, stderr: expect.stringContaining('"priced"') });
    await db.run('DROP FUNCTION slip CASCADE; UPDATE item SET price = 1 WHERE id = 1');
    await project.ok('migrate', '--url', db.url);
    expect(await column(unvalidated)).toEqual([]);
  });

  test('reach every partition, as does a partial index', async () => {
    const { db, change, column } = await migrated(items());
    await db.run(`ALTER TABLE item RENAME TO plain; CREATE TABLE item (LIKE plain INCLUDING COMMENTS) PARTITION BY RANGE (id); DROP TABLE plain;
      ALTER TABLE item ADD PRIMARY KEY (id), ALTER id ADD GENERATED BY DEFAULT AS IDENTITY;
      CREATE TABLE low PARTITION OF item FOR VALUES FROM (0) TO (10); CREATE TABLE high PARTITION OF item DEFAULT`);
    await change(items(`${constraints} indexes: { name: "DEAR" keys: ["abs({place})"] where: "{price} > 9" }`));
    expect(await column(unvalidated)).toEqual([]);
    await expect(db.run('INSERT INTO high (id, price) VALUES (11, 0)')).rejects.toThrow(/"priced"/);
    const partial = 'SELECT indrelid::regclass::text FROM pg_index WHERE indisvalid AND indpred IS NOT NULL ORDER BY 1';
    expect(await column(partial)).toEqual(['high', 'item', 'low']);
  });
});

onPostgres('what is built online, and cannot be', () => {
  const notes = (options: string, labels: string, ...more: string[]) => [
    `enum Kind { ${labels} }`,
    entity(
      'Note',
      'wires: [IDENTIFIABLE]',
      dbTable(options),
      field('string body = 1'),
      field('Kind kind = 2'),
      ...more,
    ),
  ];
  const index = (options: string) => `indexes: { name: "BAD" ${options} }`;

  test.each([
    ['an unknown function', index('keys: ["nope({body})"]'), /function nope/],
    ['a key that is not immutable', index('keys: ["({body} || random())"]'), /IMMUTABLE/],
    [
      'a predicate that is not immutable',
      index('keys: ["body"] unique: true where: "{body} < now()::text"'),
      /IMMUTABLE/,
    ],
    ['an unknown operator class', index('keys: ["body nope_ops"]'), /nope_ops/],
    ['a method that the type lacks', index('keys: ["extra"] using: "gin"'), /no default operator class/],
    ['a key that fails for one row', index('keys: ["({body}::integer)"]'), /invalid input syntax/],
    [
      'a predicate that fails for one row',
      index('keys: ["kind"] where: "{body}::integer > 0"'),
      /invalid input syntax/,
    ],
    ['a check that waits for new enum values', `checks: { name: "BAD" sql: "{kind} IN (SELECT 'C')" }`, /subquery/],
  ])('%s leaves the table as it was', async (_, bad, reason) => {
    const { db, attempt, column } = await migrated(notes('', 'A = 0;'));
    await db.run("INSERT INTO note (body, kind) VALUES ('1', 'A'), ('one', 'A')");
    expect(await attempt(notes(bad, 'C = 0;', field('int32 extra = 3')))).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(reason),
    });
    expect(await column("SELECT to_jsonb(note)::text FROM note WHERE body = '1'")).toEqual([
      '{"id": 1, "body": "1", "kind": "A"}',
    ]);
    expect(await column("SELECT relname FROM pg_class WHERE relname ~ '^(bad|hope_db_trial)'")).toEqual([]);
  });

  test('a key is not tried on the rows that its predicate leaves out', async () => {
    const { db, change, column } = await migrated(notes('', 'A = 0;'));
    await db.run("INSERT INTO note (body) VALUES ('1'), ('one')");
    await change(notes(index(`keys: ["({body}::integer)"] where: "{body} ~ '^[0-9]+$'"`), 'A = 0;'));
    expect(await column("SELECT relname FROM pg_class WHERE relname ~ '^(bad|hope_db_trial)'")).toEqual(['bad']);
  });
});
