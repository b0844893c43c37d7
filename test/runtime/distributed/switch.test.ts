import { expect, onTestFinished, test } from 'vitest';
import { clientDefinition } from '../../../src/codegen/definition.js';
import { loadConfig } from '../../../src/project/config.js';
import { loadModel } from '../../../src/project/load-model.js';
import { connect } from '../../../src/runtime/index.js';
import { migratedClient } from '../../support/client.js';
import { describeEngines, postgres, sqlite } from '../../support/engines.js';
import { createProject } from '../../support/project.js';
import { dbTable, entity, field } from '../../support/proto.js';

const distribute = { 'hope-db.config.json': JSON.stringify({ distribute: true }) };
const code = field('string code = 1', 'id: true length: 9');
const shelf = entity('Shelf', 'wires: [TENANTABLE]', code, field('string label = 2', 'length: 9'));
const note = entity('Note', 'wires: [IDENTIFIABLE, TENANTABLE]', field('string name = 1'));

/** A client that was generated without the setting. */
async function plainClient(url: string, ...declarations: string[]) {
  const project = createProject();
  project.declare(...declarations);
  const db = await connect(clientDefinition(loadModel(loadConfig({ cwd: project.cwd }))), url);
  onTestFinished(() => db.close());
  return db;
}

describeEngines('a client that was generated without "distribute"', (engine) => {
  test('finds out that it was switched on, although a table has gone since', async () => {
    const { raw } = await migratedClient(engine, [shelf, note], distribute);
    const db = await plainClient(raw.url, shelf, note, entity('Gone', 'wires: [TENANTABLE]', code));
    for (const tenant of [1, 2]) await db.as({ tenant }).shelf.create({ code: 'a' });
    await expect(db.unscoped().shelf.delete('a')).rejects.toThrow('several tenants have a row of shelf');
  });

  test('does not take one key that holds the tenant for the setting', async () => {
    const tenant = field('int64 tenant_id = 2', 'id: true');
    const unique = field('string label = 2', 'length: 9 unique: true');
    const book = entity('Book', 'wires: [TENANTABLE]', code, unique, field('string blurb = 3', 'table: "BOOK_TEXT"'));
    const { raw } = await migratedClient(engine, [entity('Bin', 'wires: [TENANTABLE]', code, tenant), book]);
    const db = await plainClient(raw.url, entity('Bin', 'wires: [TENANTABLE]', code), book);
    expect(await db.as({ tenant: 1 }).book.create({ code: 'a', blurb: 'b' })).toMatchObject({ blurb: 'b' });
  });
});

test.runIf(sqlite.available)('on SQLite, ON CONFLICT names a numbered key and a given one as declared', async () => {
  const { db, raw } = await migratedClient(sqlite, [shelf, note], distribute);
  for (const [tenant, text] of [
    [1, 'first'],
    [1, 'second'],
    [2, 'other'],
  ] as const) {
    const { $kysely } = db.as({ tenant });
    await $kysely
      .insertInto('note')
      .values({ id: 7n, name: text })
      .onConflict((conflict) => conflict.column('id').doUpdateSet({ name: text }))
      .execute();
    await $kysely
      .insertInto('shelf')
      .values({ code: 'a', label: text })
      .onConflict((conflict) => conflict.column('code').doUpdateSet({ label: text }))
      .execute();
  }
  expect(await raw.query('SELECT NAME FROM NOTE')).toEqual([{ NAME: 'second' }]);
  expect(await raw.query('SELECT LABEL FROM SHELF ORDER BY TENANT_ID')).toEqual([
    { LABEL: 'second' },
    { LABEL: 'other' },
  ]);
});

test.runIf(postgres.available)('on plain PostgreSQL, a name that ends in digits is not that of a shard', async () => {
  const { db, raw } = await migratedClient(postgres, [
    entity(
      'Refund',
      'wires: [IDENTIFIABLE]',
      dbTable('checks: { name: "LIMITED" sql: "{a} < 9" }'),
      field('int32 a = 1'),
    ),
    entity(
      'Day',
      'name: "DAY_202401" wires: [IDENTIFIABLE]',
      dbTable('checks: { name: "CK_202401" sql: "{a} < 9" }'),
      field('int32 a = 1'),
    ),
  ]);
  await expect(db.unscoped().day.create({ a: 9 })).rejects.toMatchObject({ check: 'CK_202401' });

  await raw.run(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS
    'BEGIN RAISE check_violation USING MESSAGE = ''order "limited_123456" is closed''; END'`);
  await raw.run('CREATE TRIGGER refuse BEFORE INSERT ON refund FOR EACH ROW EXECUTE FUNCTION refuse()');
  await expect(db.unscoped().refund.create({ a: 1 })).rejects.toThrow('order "limited_123456" is closed');
});
