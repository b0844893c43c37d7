import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { databaseOf, withConnection } from '../../src/migrate/database.js';
import { openChangelogFolder } from '../../src/migrate/folder.js';
import { readLedger } from '../../src/migrate/ledger/table.js';
import { loadConfig } from '../../src/project/config.js';
import { advised, edit, follow } from '../advice/support.js';
import { release, statesOf, valuesOf } from '../migrate/support.js';
import { catalogOf } from '../support/catalog.js';
import { describeEngines, sqlite, type TestDatabase } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { copyOf, expectSettled, item, json, label, longHistory, note, size, squashedCopy, stemsOf } from './history.js';

const insert = "INSERT INTO ITEM (TITLE) VALUES ('lamp')";

/** Whether `migrate` can tell, without parsing or locking, that there is nothing to do. */
function isQuick({ cwd }: Project, { url }: TestDatabase): Promise<boolean> {
  const config = loadConfig({ cwd, env: {}, url });
  return withConnection(databaseOf({ url }, config), { readOnly: true }, async (connection) =>
    openChangelogFolder(config).matches((await readLedger(connection)) ?? []),
  );
}

describeEngines('a squashed changelog', (engine) => {
  test('serves an old database and a fresh one, beside old code, and can be squashed again', async () => {
    const old = await longHistory();
    const [db, fresh] = [await engine.createDatabase(), await engine.createDatabase()];
    await old.ok('migrate', '--url', db.url);
    const project = await squashedCopy(old);
    expect(stemsOf(project)).toEqual([`${stemsOf(old)[0]}_squashed_3`]);
    expect(project.read(project.changelog()[0] ?? '')).not.toContain('addColumn');
    expect((await json(project, 'diff')).changes).toEqual([]);
    expect((await json(project, 'migrate', '--url', fresh.url)).applied).toEqual(stemsOf(project));
    expect(await catalogOf(fresh)).toEqual(await catalogOf(db));

    await expectSettled(project, db);
    await expectSettled(old, fresh);
    for (const each of [db, fresh])
      expect([await isQuick(project, each), await isQuick(old, each)]).toEqual([true, true]);

    const next = await release(project, 'size', item(label, note, size));
    await project.ok('migrate', '--url', db.url);
    const undone = await json(project, 'rollback', '--to', stemsOf(old)[2] ?? '', '--url', db.url);
    expect(undone).toEqual({ rolledBack: [next], warnings: [] });
    await advised(project, ['rollback', '--allow-destructive', '--url', db.url], 'ran the files that it replaces');
    await project.ok('rollback', '--url', fresh.url);
    expect([(await catalogOf(fresh)).tables, await statesOf(old, fresh.url)]).toEqual([[], Array(3).fill('pending')]);

    const again = await squashedCopy(project);
    for (const each of [db, fresh]) {
      await project.ok('migrate', '--url', each.url);
      await expectSettled(again, each);
      expect(await isQuick(again, each)).toBe(true);
    }
  });

  test('tells a database that is partway what to do', async () => {
    const old = await longHistory();
    const db = await engine.createDatabase();
    await old.ok('migrate', '--to', stemsOf(old)[1] ?? '', '--url', db.url);
    const project = await squashedCopy(old);
    expect(await statesOf(project, db.url)).toEqual(['applied', 'applied', 'partway']);
    const printed = await advised(project, ['migrate', '--url', db.url], `it lacks "${stemsOf(old)[2]}"`);
    await follow(old, printed, { flags: ['--url', db.url] });
    await expectSettled(project, db);
  });

  test('keeps hand-written SQL in its place, and what drift knows of it', async () => {
    const old = await longHistory(`${insert}; CREATE INDEX BY_HAND ON ITEM (TITLE)`);
    await release(old, 'table', entity('Item', 'name: "GOODS" wires: [IDENTIFIABLE]', label, note));
    const [db, fresh] = [await engine.createDatabase(), await engine.createDatabase()];
    await old.ok('migrate', '--url', db.url);
    const project = copyOf(old);
    expect((await project.ok('squash')).stdout).toContain('Kept the hand-written SQL of changeset "by-hand"');
    expect(project.read(project.changelog()[0] ?? '')).toContain('DELETE FROM ITEM');
    await project.ok('migrate', '--url', fresh.url);
    expect(await valuesOf(fresh, 'SELECT LABEL FROM GOODS')).toEqual(['lamp']);
    expect(await catalogOf(fresh)).toEqual(await catalogOf(db));
    for (const each of [db, fresh]) await expectSettled(project, each);

    // The index was observed on ITEM, and no change of the new file renames that.
    const bare = copyOf(old);
    expect((await bare.ok('squash', '--without-sql')).stderr).toMatch(
      /left out hand-written SQL of changeset "by-hand"\s+INSERT/,
    );
    await expectSettled(bare, db);
    await db.run('CREATE INDEX STRAY ON GOODS (NOTE)');
    expect((await bare.cli('drift', '--url', db.url)).code).toBe(3);
  });

  test('keeps a liquibase entry, and its adoption', async () => {
    const old = createProject();
    const entry = 'liquibase: [{ version: 1, sql: ["CREATE INDEX BY_LABEL ON ITEM (LABEL)"] }]';
    await release(old, 'init', item(label));
    await release(old, 'note', item(label, note));
    await release(old, 'entry', entity('Item', `wires: [IDENTIFIABLE] ${entry}`, label, note));
    const [db, fresh] = [await engine.createDatabase(), await engine.createDatabase()];
    const declared = 'wires: [IDENTIFIABLE] indexes: [{ name: "BY_LABEL", column_list: ["LABEL"] }]';
    await release(old, 'adopt', entity('Item', declared, label, note));
    await old.ok('migrate', '--url', db.url);
    const project = await squashedCopy(old, '--without-sql');
    expect((await json(project, 'diff')).changes).toEqual([]);
    await project.ok('migrate', '--url', fresh.url);
    expect(await catalogOf(fresh)).toEqual(await catalogOf(db));
    await expectSettled(project, db);
  });

  test('goes on with a database that was adopted in another letter case', async () => {
    const old = createProject();
    const db = await engine.createDatabase();
    await db.run(`CREATE TABLE "Item" ("Id" BIGINT NOT NULL PRIMARY KEY, "Title" VARCHAR(20))`);
    const id = field('int64 id = 9', 'id: TRUE');
    old.declare(entity('Item', 'wires: [NONE]', id, field('string title = 1', 'length: 20')));
    await old.ok('baseline', '--url', db.url);
    await release(old, 'rename', entity('Item', 'wires: [NONE]', id, label));
    await old.ok('migrate', '--url', db.url);
    const project = await squashedCopy(old);
    await release(project, 'note', entity('Item', 'wires: [NONE]', id, label, note));
    await project.ok('migrate', '--url', db.url);
    await expectSettled(project, db);
    expect(await db.query('SELECT NOTE FROM "Item"')).toEqual([]);
  });

  test('is taken up again after a failure on a fresh database', async () => {
    const project = await squashedCopy(await longHistory(`${insert}; DELETE FROM ELSEWHERE`));
    const db = await engine.createDatabase();
    expect((await project.cli('migrate', '--url', db.url)).code).toBe(1);
    await db.run('CREATE TABLE ELSEWHERE (ID INTEGER)');
    await project.ok('migrate', '--url', db.url);
    expect(await valuesOf(db, 'SELECT LABEL FROM ITEM')).toEqual(['lamp']);
    await expectSettled(project, db);
  });

  test('made by hand, it is advised to an end without warnings', async () => {
    const old = await longHistory();
    const db = await engine.createDatabase();
    await old.ok('migrate', '--url', db.url);
    const project = copyOf(old);
    rmSync(join(project.cwd, 'migrations'), { recursive: true });
    await project.ok('diff', '--write', 'all');
    const printed = await advised(project, ['migrate', '--url', db.url], 'run "hope-db baseline"');
    expect((await follow(project, printed, { flags: ['--url', db.url] })).stderr).not.toContain('warning');
    await expectSettled(project, db);
    expect(await isQuick(project, db)).toBe(true);
    expect((await json(old, 'migrate', '--url', db.url)).applied).toEqual([]);

    await advised(project, ['rollback', '--url', db.url], 'ran the files that it replaces');
    await release(project, 'size', item(label, note, size));
    await project.ok('migrate', '--url', db.url);
    await expectSettled(await squashedCopy(project), db);
    expect((await json(project, 'rollback', '--url', db.url)).warnings).toEqual([]);
  });
});

test('a dry run of a squashed file gives a script that keeps the ledger', async () => {
  const old = await longHistory();
  const [project, db] = [await squashedCopy(old), await sqlite.createDatabase()];
  const { script } = await json(project, 'migrate', '--dry-run', '--url', db.url);
  // Lines that start with a dot are for the sqlite3 shell.
  await db.run(script.replace(/^\..*/gm, ''));
  for (const code of [project, old]) await expectSettled(code, db);
});

test('a fleet has no warning, and the ledger keeps the wires that a table gained', async () => {
  const old = await longHistory();
  await release(old, 'wire', entity('Item', 'wires: [IDENTIFIABLE, DELETABLE]', label, note));
  const [db, fresh] = [await sqlite.createDatabase(), await sqlite.createDatabase()];
  await old.ok('migrate', '--url', db.url);
  const project = await squashedCopy(old);
  project.write('targets.txt', `${db.url}\n${fresh.url}\n`);
  for (const command of ['migrate', 'status', 'drift']) {
    expect((await project.ok(command, '--targets', 'targets.txt')).stderr).not.toContain('warning');
  }
  await project.ok('drift', '--accept-views', '--url', db.url);
  await expectSettled(old, db);
  for (const each of [db, fresh]) {
    const [notes = '', ...others] = await valuesOf(
      each,
      `SELECT notes FROM hope_db_ledger WHERE notes LIKE '%"wires":%'`,
    );
    expect([JSON.parse(notes ?? '').wires, others]).toEqual([
      [{ name: { name: 'ITEM' }, gained: ['deleted'], lost: [] }],
      [],
    ]);
  }
});

test('a squashed file that is edited later is refused', async () => {
  const [project, db] = [await squashedCopy(await longHistory()), await sqlite.createDatabase()];
  await project.ok('migrate', '--url', db.url);
  edit(project, project.changelog()[0] ?? '', 'VARCHAR(30)', 'VARCHAR(31)');
  await advised(project, ['migrate', '--url', db.url], 'was edited after it was applied');
});

test('a database that lacks SQL which was left out does not pass over it', async () => {
  const old = createProject();
  await release(
    old,
    'init',
    entity('Item', 'wires: [IDENTIFIABLE] liquibase: [{ version: 1, sql: ["SELECT 1"] }]', label),
  );
  const db = await sqlite.createDatabase();
  await old.ok('migrate', '--url', db.url);
  old.write(
    'migrations/2999_sql.yaml',
    'databaseChangeLog: [{ changeSet: { id: tidy, changes: [sql: DELETE FROM ITEM] } }]',
  );
  await advised(await squashedCopy(old, '--without-sql'), ['migrate', '--url', db.url], 'it lacks "tidy"');
});

test('reset rebuilds a database that ran all the old files, or some', async () => {
  const old = await longHistory();
  const project = await squashedCopy(old);
  for (const to of stemsOf(old).slice(1)) {
    const db = await sqlite.createDatabase();
    await old.ok('migrate', '--to', to, '--url', db.url);
    await project.ok('reset', '--allow-destructive', '--url', db.url);
    await expectSettled(project, db);
  }
});
