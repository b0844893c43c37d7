import { expect, it } from 'vitest';
import { advised, follow } from '../advice/support.js';
import { catalogOf } from '../support/catalog.js';
import { describeEngines } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { item, release, statesOf, valuesOf } from './support.js';

const bill = (...fields: string[]) => entity('Bill', 'wires: [IDENTIFIABLE]', ...fields);
const name = (project: Project, ledger: string) => project.write('hope-db.config.json', JSON.stringify({ ledger }));

it('refuses a name that cannot be part of a table name', async () => {
  const project = createProject();
  expect((await project.cli('status', '--ledger', 'a-b')).stderr).toContain('cannot be the name of a ledger');
  name(project, 'Billing');
  expect((await project.cli('status')).stderr).toMatch(/hope-db.config.json:1:11/);
});

describeEngines('services that share a database', (engine) => {
  async function start() {
    const [shop, billing, db] = [createProject(), createProject(), await engine.createDatabase()];
    const [items, bills] = [await release(shop, 'items', item()), await release(billing, 'bills', bill())];
    return { shop, billing, db, items, bills, url: ['--url', db.url] };
  }

  it('migrate and roll back apart, and neither takes a table of the other', async () => {
    const { shop, billing, db, bills, url } = await start();
    name(billing, 'billing');
    expect((await shop.ok('migrate', ...url)).stderr).toBe('');
    expect((await billing.ok('migrate', '--dry-run', ...url)).stdout).toContain('hope_db_ledger_billing');
    billing.write('targets.txt', db.url);
    await billing.ok('migrate', '--targets', 'targets.txt');
    expect(await valuesOf(db, 'SELECT id FROM hope_db_ledger_billing')).toEqual([bills]);
    for (const project of [shop, billing]) await project.ok('drift', ...url);
    const { written } = JSON.parse((await shop.ok('pull', '--out', 'pulled', '--json', ...url)).stdout);
    expect(written.map((path: string) => shop.read(path)).join()).not.toMatch(/hope_?db_?(ledger|plan)/i);

    await release(billing, 'theirs', bill(), item());
    await advised(billing, ['migrate', ...url], 'ITEM already exists, and it belongs to the ledger "default"');
    await shop.ok('rollback', ...url);
    await billing.ok('migrate', ...url);
    expect(await statesOf(shop, db.url)).toEqual(['pending']);
    await advised(shop, ['baseline', ...url], 'belongs to the ledger "billing"');
  });

  it('are told how to part a ledger that they share, and run nothing again', async () => {
    const { shop, billing, db, items, bills, url } = await start();
    for (const project of [shop, billing]) await project.ok('migrate', ...url);
    await db.run("INSERT INTO ITEM (TITLE) VALUES ('Lamp')");
    await advised(shop, ['rollback', ...url], 'give this one a "ledger" in hope-db.config.json');
    name(shop, 'shop');
    for (const command of ['status', 'drift', 'rollback', 'baseline']) {
      await advised(shop, [command, ...url], 'recorded in the ledger "default"');
    }
    await follow(shop, await advised(shop, ['migrate', ...url], 'move-ledger'), { flags: url });
    expect(await valuesOf(db, 'SELECT id FROM hope_db_ledger_shop')).toEqual([items]);
    expect(await valuesOf(db, 'SELECT id FROM hope_db_ledger')).toEqual([bills]);
    for (const project of [shop, billing]) {
      expect(await project.ok('migrate', ...url)).toMatchObject({
        stdout: expect.stringMatching(/^Nothing/),
        stderr: '',
      });
      await project.ok('drift', ...url);
    }
    await billing.ok('rollback', ...url);

    shop.write('hope-db.config.json', '{}');
    await follow(shop, await advised(shop, ['migrate', ...url], 'recorded in the ledger "shop"'), { flags: url });
    expect(await statesOf(shop, db.url)).toEqual(['applied']);
    expect(await valuesOf(db, 'SELECT TITLE FROM ITEM')).toEqual(['Lamp']);
  });

  it('adopt no table while a ledger does not show what it made', async () => {
    const { shop, billing, db, url } = await start();
    name(billing, 'billing');
    for (const project of [shop, billing]) await project.ok('migrate', ...url);
    await db.run(`UPDATE hope_db_ledger SET notes = '{"views":[],"made":[]}'`);
    await release(billing, 'theirs', bill(field('string note = 1')), item());
    const before = await catalogOf(db);
    await advised(billing, ['migrate', ...url], 'it may belong to the ledger "default"');
    expect(await catalogOf(db)).toEqual(before);
  });
});
