import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { dbField, dbTable, entity, field } from '../../../support/proto.js';
import { migrated, onPostgres } from '../support.js';

const labelled = (...labels: string[]) =>
  labels.map((label, at) => `V${at} = ${at} [(hope.db.value) = { label: ${JSON.stringify(label)} }];`).join(' ');
const item = (values: string, { type = 'state', column = '', table = '', more = '' } = {}) => [
  `enum State { ${values} }`,
  entity(
    'Item',
    'wires: [IDENTIFIABLE]',
    dbTable(table),
    dbField('State state = 1', `native_enum: "${type}"`, column),
    more,
  ),
];
const states = 'SELECT state::text FROM item ORDER BY id';
const file = "SELECT pg_relation_filenode('item')::text";
const types = "SELECT typname::text FROM pg_type WHERE typtype = 'e' ORDER BY 1";

onPostgres('a native enum', () => {
  test('swaps labels, and gives a new value one that another had, without touching a row', async () => {
    const { db, change, column } = await migrated(item(labelled('a', "b'\\", 'c')));
    await db.run("INSERT INTO item (state) VALUES ('a'), ('b''\\'), ('c')");
    const before = await column(file);
    await change(item(labelled("b'\\", 'a', 'd', 'c'), { type: 'Mood' }));
    expect(await column(states)).toEqual(["b'\\", 'a', 'd']);
    expect(await column('SELECT unnest(enum_range(NULL::"Mood"))::text')).toEqual(["b'\\", 'a', 'd', 'c']);
    expect(await column(file)).toEqual(before);
  });

  test('leaves a check and a partial index meaning what their text says when labels swap', async () => {
    const table = `checks: { name: "C" sql: "{state} <> 'a' OR {id} > 5" }
      indexes: { name: "I" unique: true keys: ["state"] where: "{state} = 'a'" }`;
    const { db, project } = await migrated(item(labelled('a', 'b'), { table }));
    // `diff` would have the two edited, but a changelog that is written by hand can leave them.
    const stored = (...labels: string[]) => ({
      enum: {
        stores: 'name',
        native: 'state',
        values: labels.map((label, at) => ({ name: `V${at}`, number: at, label })),
      },
    });
    const modifyColumn = { tableName: 'ITEM', columnName: 'STATE', from: stored('a', 'b'), to: stored('b', 'a') };
    const databaseChangeLog = [{ changeSet: { id: 'swap', author: 'me', changes: [{ modifyColumn }] } }];
    const parents = project.changelog().map((file) => basename(file, '.yaml'));
    project.write(
      'migrations/29990101000000_swap.yaml',
      JSON.stringify({ formatVersion: 2, parents, databaseChangeLog }),
    );
    await project.ok('migrate', '--url', db.url);
    await project.ok('drift', '--url', db.url);
    await db.run("INSERT INTO item VALUES (1, 'b'), (2, 'b'), (6, 'a')");
    await expect(db.run("INSERT INTO item VALUES (3, 'a')")).rejects.toThrow(/"c"/);
    await expect(db.run("INSERT INTO item VALUES (7, 'a')")).rejects.toThrow(/"i"/);
  });

  test('fills NULLs with a new first value, while another column narrows', async () => {
    const note = (length: number) => field('string note = 2', `length: ${length}`);
    const { db, change, column } = await migrated(item('OLD = 0;', { more: note(9) }));
    await db.run("INSERT INTO item (state, note) VALUES (NULL, 'x'), ('OLD', 'y')");
    await change(item('NEW = 0; OLD = 1;', { column: 'nullable: false default_value: "NEW"', more: note(2) }));
    expect(await column(states)).toEqual(['NEW', 'OLD']);
  });

  test('is split between two columns that shared it, and shared again', async () => {
    const other = (type: string) => ({ more: dbField('State other = 2', `native_enum: "${type}"`) });
    const { db, change, column } = await migrated(item('A = 0; B = 1;', other('state')));
    await db.run("INSERT INTO item (state, other) VALUES ('A', 'B')");
    await change(item('A = 0; C = 1;', other('second')));
    expect(await column(types)).toEqual(['second', 'state']);
    await change(item('A = 0; C = 1;', { type: 'third', ...other('third') }));
    expect(await column(types)).toEqual(['third']);
    expect(await column('SELECT state::text || other::text FROM item')).toEqual(['AC']);
  });

  test('takes the name of a table that goes, and gives it back', async () => {
    const { db, project, change, column } = await migrated([
      entity('State', 'wires: [IDENTIFIABLE]', field('int32 n = 7')),
    ]);
    await change(item('A = 0;'));
    expect(await column(types)).toEqual(['state']);
    await project.ok('rollback', '--url', db.url, '--allow-destructive');
    expect(await column(types)).toEqual([]);
  });

  test('is replaced under the function and the view of SQL files', async () => {
    const { db, project, change, column } = await migrated([]);
    project.write(
      'proto/sql/is_a.postgres.sql',
      "CREATE FUNCTION is_a(state) RETURNS boolean LANGUAGE sql AS $$ SELECT $1 = 'A' $$",
    );
    project.write(
      'proto/sql/sorted.postgres.sql',
      'CREATE VIEW sorted AS SELECT state, is_a(state) FROM item ORDER BY state',
    );
    await change(item('A = 0; B = 1;'));
    await db.run("INSERT INTO item (state) VALUES ('A'), ('B')");
    await change(item('B = 0; A = 1;'));
    expect(await column("SELECT concat(state, ' ', is_a) FROM sorted")).toEqual(['B f', 'A t']);
  });

  test("is replaced under a user's view, but not under a user's column", async () => {
    const { db, project, attempt, column } = await migrated(item('A = 0; B = 1;'));
    await db.run(`INSERT INTO item (state) VALUES ('B'); CREATE VIEW mine AS SELECT state FROM item;
      CREATE TABLE theirs (kept state); INSERT INTO theirs VALUES ('A')`);
    expect(await attempt(item('B = 0;'))).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/kept of table theirs/),
    });
    expect(await column('SELECT kept::text FROM theirs')).toEqual(['A']);
    await db.run('DROP TABLE theirs');
    await project.ok('migrate', '--url', db.url);
    expect(await column('SELECT state::text FROM mine')).toEqual(['B']);
    expect(await column(types)).toEqual(['state']);
  });
});
