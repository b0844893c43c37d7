import { expect, onTestFinished, test, vi } from 'vitest';
import { clientDefinition } from '../../src/codegen/definition.js';
import { loadConfig } from '../../src/project/config.js';
import { loadModel } from '../../src/project/load-model.js';
import { connect, type Definition } from '../../src/runtime/index.js';
import { describeEngines, type Engine } from '../support/engines.js';
import { createProject } from '../support/project.js';
import type { Client } from './generated/index.js';
import { collect, untyped } from './store.js';

const entities = (wires: string, fields = '') => [
  `message Note {
    option (hope.persistence.table) = { wires: [IDENTIFIABLE${wires}] views: { name: "names" includes: ["name"] } };
    string name = 1; ${fields}
  }`,
  'message Shipment { option (hope.persistence.table) = { wires: [IDENTIFIABLE] }; Note note = 1; }',
];

async function evolving(engine: Engine) {
  const [raw, project] = [await engine.createDatabase(), createProject()];
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  let step = 0;
  return {
    raw,
    project,
    async migrate(wires: string, fields?: string): Promise<Definition> {
      project.declare(...entities(wires, fields));
      await project.ok('diff', '--write', `step${++step}`, '--allow-destructive');
      await project.ok('migrate', '--url', raw.url);
      return clientDefinition(loadModel(loadConfig({ cwd: project.cwd })));
    },
    /** The store's types have a note and a shipment too. */
    async open(definition: Definition) {
      warn.mockClear();
      const db = await connect(definition, raw.appUrl);
      onTestFinished(() => db.close());
      const warnings = warn.mock.calls.map(([message]) => String(message));
      return { db, app: db.as({ tenant: 1 }) as unknown as Client, warnings };
    },
  };
}

describeEngines('a client that is older than the database', (engine) => {
  test('refuses a table that has gained TENANTABLE, and no other, until that is rolled back', async () => {
    const { raw, project, migrate, open } = await evolving(engine);
    const old = await migrate('');
    const current = await migrate(', TENANTABLE');
    await raw.run("INSERT INTO NOTE (NAME, TENANT_ID) VALUES ('theirs', 2)");

    const { app, warnings } = await open(old);
    expect(warnings).toEqual([expect.stringMatching(/note is TENANTABLE.*every tenant's rows; noteNames is/)]);
    const { note, shipment, $kysely } = app;
    const attempts = [
      () => note.get(1),
      () => note.count(),
      () => collect(note.stream()),
      () => note.create({}),
      () => note.upsert({ id: 1, name: 'mine' } as never),
      () => note.update(1, { name: 'mine' }),
      () => note.deleteMany({ all: true }),
      () => untyped(Reflect.get(note.views, 'names'), 'find'),
      () => untyped(shipment, 'find', { with: { note: true } }),
      () => untyped(shipment, 'find', { where: { note: { name: 'theirs' } } }),
      () => $kysely.selectFrom('note').selectAll().execute(),
      () => $kysely.selectFrom('shipment').leftJoin('note', 'note.id', 'shipment.id').select('name').execute(),
      () => $kysely.insertInto('note').values({ name: 'mine' }).execute(),
      () => $kysely.updateTable('note').set({ name: 'mine' }).execute(),
      () => $kysely.deleteFrom('note').execute(),
    ];
    for (const attempt of attempts) await expect(attempt(), String(attempt)).rejects.toThrow('older than the database');
    expect(await shipment.create({})).toMatchObject({ id: 1n });

    const regenerated = await open(current);
    expect([regenerated.warnings, await regenerated.app.note.count()]).toEqual([[], 0]);

    vi.stubEnv('HOPE_DB_ALLOW_STALE_CLIENT', '1');
    const allowed = await open(old).finally(() => vi.unstubAllEnvs());
    expect([allowed.warnings.length, await allowed.app.note.count()]).toEqual([1, 1]);

    await project.ok('rollback', '--url', raw.url, '--allow-destructive');
    const again = await open(old);
    expect([again.warnings, await again.app.note.count()]).toEqual([[], 1]);
  });

  test('tells a wire from a column of its name, as it comes and goes', async () => {
    const { migrate, open } = await evolving(engine);
    const fields = 'int64 tenant_id = 2; bool deleted = 3;';
    const old = await migrate('');
    const declared = await migrate('', fields);
    const expectUsable = async () => {
      for (const definition of [old, declared]) {
        const { app, warnings } = await open(definition);
        expect([warnings, await app.note.count()]).toEqual([[], 0]);
      }
    };
    await expectUsable();
    await migrate(', DELETABLE', fields);
    await expect((await open(declared)).app.note.delete(1)).rejects.toThrow('note is DELETABLE in the database');
    await migrate('', fields);
    await expectUsable();
  });

  test('is not one that drops a wire ahead of the migration, and without a ledger it can only warn', async () => {
    const { raw, project, migrate, open } = await evolving(engine);
    await migrate(', TENANTABLE');
    project.declare(...entities(''));
    const unwired = clientDefinition(loadModel(loadConfig({ cwd: project.cwd })));
    // SQLite has no comments.
    const expected = engine.name === 'sqlite' ? [] : [expect.stringMatching(/comments.*note is TENANTABLE/)];
    for (const sql of ['SELECT 1', 'DROP TABLE hope_db_ledger']) {
      await raw.run(sql);
      const { app, warnings } = await open(unwired);
      expect([warnings, await app.note.count()]).toEqual([expected, 0]);
    }
  });
});
