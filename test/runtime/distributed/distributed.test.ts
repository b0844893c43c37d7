import { sql } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { generateClient } from '../../../src/codegen/client.js';
import { loadConfig } from '../../../src/project/config.js';
import { loadModel } from '../../../src/project/load-model.js';
import { connect } from '../../../src/runtime/index.js';
import { createProject } from '../../support/project.js';
import type { DatabaseTypes } from '../generated/index.js';
import { collect, describeDistributed, type Store, storeFiles } from '../store.js';
import { oneShard } from './one-shard.js';
import { otherKeys } from './other-keys.js';
import { sharedKeys } from './shared-keys.js';

test('"distribute" changes no generated type, and one line of the definition', () => {
  // Only a distributed secondary table has a tenant to put in a key.
  const proto = storeFiles({ distribute: true })['proto/store.proto']?.replace('"handle"]', '"login"]') ?? '';
  const [without, withIt] = [false, true].map((distribute) => {
    const files = {
      'hope-db.config.json': JSON.stringify({ uniqueAmongLive: true, distribute }),
      'proto/store.proto': proto,
    };
    const config = loadConfig({ cwd: createProject(files).cwd });
    return Object.fromEntries(generateClient(loadModel(config), config));
  });
  expect(withIt?.['definition.ts']).toContain('  distribute: true,\n');
  expect({ ...withIt, 'definition.ts': withIt?.['definition.ts']?.replace('  distribute: true,\n', '') }).toEqual(
    without,
  );
});

describeDistributed('the client', (store) => {
  describe('keys that two tenants have', () => sharedKeys(store));
  otherKeys(store.engine);
  policies(store);
  if (!store.isCitus) return;
  oneShard(store);

  test('what Citus cannot run gets an error that says what to do', async () => {
    await store.ann.tag.create({ name: 'a' });
    const lock = (where: { tenantId?: bigint }) =>
      store.db.unscoped().$transaction((tx) => tx.tag.find({ where, lock: true }));
    await expect(lock({})).rejects.toMatchObject({
      name: 'HopeDbError',
      message: expect.stringContaining('Citus cannot run this statement'),
      diagnostics: [{ hint: expect.stringContaining('db.as({ tenant })') }],
    });
    expect(await lock({ tenantId: 1n })).toMatchObject([{ name: 'a' }]);
    expect(await store.ann.$transaction((tx) => tx.tag.find({ lock: true }))).toMatchObject([{ name: 'a' }]);

    const numbered = store.ann.$kysely.updateTable('tag').set({ name: sql<string>`concat(name, 1)` });
    await expect(numbered.execute()).rejects.toThrow(/Citus cannot run.*read the values first, and write the results/);
    for (const { id, name } of await store.ann.tag.find()) await store.ann.tag.update(id, { name: `${name}1` });
    expect(await store.ann.tag.find()).toMatchObject([{ name: 'a1' }]);

    const sharedLast = store.db.unscoped().$transaction(async (tx) => {
      await tx.author.updateMany({ all: true }, { name: 'x' });
      await tx.country.updateMany({ all: true }, { name: 'x' });
    });
    await expect(sharedLast).rejects.toThrow(/Citus cannot run.*write to the shared table first/);
    await store.db.unscoped().$transaction(async (tx) => {
      await tx.country.updateMany({ all: true }, { name: 'x' });
      await tx.author.updateMany({ all: true }, { name: 'x' });
    });
    const [, setting = ''] =
      /begin the transaction with: (set [^)\n]*')/.exec(await sharedLast.then(String, String)) ?? [];
    await store.db.unscoped().$transaction(async (tx) => {
      await sql.raw(setting).execute(tx.$kysely);
      await tx.author.updateMany({ all: true }, { name: 'x' });
      await tx.country.updateMany({ all: true }, { name: 'x' });
    });
  });
});

function policies(store: Store): void {
  test('a role that policies bind reads and writes its tenant, and raw SQL no other', async () => {
    const { raw } = store;
    const role = `${raw.name}_app`;
    await raw.run(`CREATE ROLE ${role} LOGIN PASSWORD '${role}'`);
    await raw.run(`GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO ${role}`);
    await raw.run(`GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO ${role}`);
    const url = Object.assign(new URL(raw.url), { username: role, password: role }).href;
    const db = await connect<DatabaseTypes>(store.definition, url);
    onTestFinished(async () => {
      await db.close();
      await raw.run(`DROP OWNED BY ${role}`);
      await raw.run(`DROP ROLE ${role}`);
    });

    const [ann, bob] = [db.as({ tenant: 1 }), db.as({ tenant: 2 })];
    await ann.member.createMany([
      { email: 'a@x', handle: 'a' },
      { email: 'b@x', handle: 'b' },
    ]);
    await bob.member.create({ email: 'a@x', handle: 'c' });
    await bob.tag.upsertMany([{ name: 'x' }, { name: 'y' }], { on: ['name'] });
    await bob.$kysely
      .insertInto('note')
      .columns(['name'])
      .expression((eb) => eb.selectFrom('tag').select('name'))
      .execute();
    expect(await bob.note.count()).toBe(2);
    const proposed = bob.$kysely.insertInto('member').values({ email: 'b@x' });
    await proposed.onConflict((conflict) => conflict.column('email').doNothing()).execute();
    await bob.member.purgeMany({ where: { email: 'b@x' } });
    if (store.isCitus) {
      const copy = sql`insert into note (tenant_id) select 2 from generate_series(1, 2)`;
      await expect(copy.execute(bob.$kysely)).rejects.toThrow(/Citus cannot run.*createMany/);
      await bob.note.createMany([{}, {}]);
      await bob.note.upsertMany([{ id: 100n }, { id: 101n }]);
      expect(await bob.note.count()).toBe(6);
    }
    expect(await collect(ann.member.stream({ select: ['handle'] }))).toEqual([{ handle: 'a' }, { handle: 'b' }]);

    const handles = sql<{ handle: string }>`select handle from member_profile order by 1`;
    const seen = [ann, bob, db, db.unscoped()].map(async ({ $kysely }) =>
      (await handles.execute($kysely)).rows.map(({ handle }) => handle).join(''),
    );
    expect(await Promise.all(seen)).toEqual(['ab', 'c', '', 'abc']);
    await expect(ann.member.create({ email: 'a@x' })).rejects.toMatchObject({ fields: ['tenantId', 'email'] });
    const shared = await db
      .unscoped()
      .$transaction(async (tx) => [
        await tx.as({ tenant: 1 }).member.count(),
        await tx.as({ tenant: 2 }).member.count(),
        await tx.member.count(),
      ]);
    expect(shared).toEqual([2, 1, 3]);
  });
}
