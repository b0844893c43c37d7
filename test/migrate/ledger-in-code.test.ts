import { expect, onTestFinished, test } from 'vitest';
import { migrationSource } from '../../src/knex.js';
import { testDatabase } from '../../src/testing/index.js';
import { openKnex } from '../export/tools.js';
import { type Client, openClient } from '../support/clients.js';
import { describeEngines, sqlite } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { entity, field } from '../support/proto.js';

/** A project with a changelog file for each entity. */
async function service(config: object, ...entities: string[]): Promise<Project> {
  const project = createProject({ 'hope-db.config.json': JSON.stringify(config) });
  const declared: string[] = [];
  for (const name of entities) {
    declared.push(entity(name, 'wires: [IDENTIFIABLE]', field('string a = 1')));
    project.declare(...declared);
    await project.ok('diff', '--write', name.toLowerCase());
  }
  return project;
}

/** The last words of the files in a ledger. Undefined if its table is not there. */
function filesIn(db: Client, table: string): Promise<string[] | undefined> {
  return db.query(`SELECT file FROM ${table} ORDER BY file`).then(
    (rows) => rows.map(({ file }) => String(file).replace(/^\d+_/, '')),
    (error: Error) => void expect(error.message).toMatch(/no such table|not exist|doesn't exist/),
  );
}

describeEngines('the setting ledger', (engine) => {
  test("testDatabase keeps the config's ledger, or the option's", async () => {
    const [server, project] = [await engine.createDatabase(), await service({ ledger: 'billing' }, 'Invoice')];
    for (const [ledger, used, unused] of [
      [undefined, 'billing', 'shop'],
      ['shop', 'shop', 'billing'],
    ] as const) {
      const database = await testDatabase({ cwd: project.cwd, url: server.url, ledger });
      onTestFinished(database.drop);
      const db = await openClient(database.url);
      onTestFinished(db.close);
      expect(await filesIn(db, `hope_db_ledger_${used}`)).toEqual(['invoice']);
      for (const other of [`hope_db_ledger_${unused}`, 'hope_db_ledger'])
        expect(await filesIn(db, other)).toBeUndefined();
      expect((await project.ok('migrate', '--url', database.url, '--ledger', used)).stdout).toContain('Nothing to do');
    }
  });

  test('two services run Knex on one database, each with its ledger', async () => {
    const db = await engine.createDatabase();
    const [billing, shop] = [await service({ ledger: 'billing' }, 'Invoice', 'Refund'), await service({}, 'Cart')];
    const byConfig = openKnex(db, {
      tableName: 'knex_billing',
      migrationSource: migrationSource({ cwd: billing.cwd }),
    });
    const source = migrationSource({ cwd: shop.cwd, ledger: 'shop' });
    const byOption = openKnex(db, { tableName: 'knex_shop', migrationSource: source });
    const ledgers = async () => [await filesIn(db, 'hope_db_ledger_billing'), await filesIn(db, 'hope_db_ledger_shop')];

    await byConfig.migrate.latest();
    await byOption.migrate.latest();
    await db.run("INSERT INTO CART (A) VALUES ('kept')");
    expect(await ledgers()).toEqual([['invoice', 'refund'], ['cart']]);
    expect(await filesIn(db, 'hope_db_ledger')).toBeUndefined();
    await billing.ok('drift', '--url', db.url);

    await byConfig.migrate.down();
    expect(await ledgers()).toEqual([['invoice'], ['cart']]);
    await expect(db.query('SELECT * FROM REFUND')).rejects.toThrow(/no such table|exist/);
    expect(await db.query('SELECT A AS a FROM CART')).toEqual([{ a: 'kept' }]);
  });
});

test('Knex refuses a ledger whose rows have not moved yet, and goes on once they have', async () => {
  const [db, project] = [await sqlite.createDatabase(), await service({}, 'Invoice', 'Refund')];
  await openKnex(db, { migrationSource: migrationSource({ cwd: project.cwd }) }).migrate.up();
  const { migrate } = openKnex(db, { migrationSource: migrationSource({ cwd: project.cwd, ledger: 'billing' }) });
  await expect(migrate.down()).rejects.toThrow('move-ledger');
  await expect(migrate.latest()).rejects.toThrow('move-ledger');
  await project.ok('move-ledger', '--url', db.url, '--ledger', 'billing');
  await migrate.latest();
  expect(await filesIn(db, 'hope_db_ledger_billing')).toEqual(['invoice', 'refund']);
});

test('a name that no ledger may have is refused', async () => {
  const { cwd } = await service({}, 'Invoice');
  const ledger = 'Billing Service';
  await expect(testDatabase({ cwd, ledger })).rejects.toThrow('lower-case letters');
  expect(() => migrationSource({ cwd, ledger })).toThrow('lower-case letters');
});
