import { sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { clientDefinition } from '../../src/codegen/definition.js';
import { loadConfig } from '../../src/project/config.js';
import { loadModel } from '../../src/project/load-model.js';
import { connect, type Repository, type Table, UniqueViolationError } from '../../src/runtime/index.js';
import { describeEngines, type Engine } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';

interface OrderTypes {
  row: {
    id: bigint;
    orderCode: string | null;
    select: string | null;
    tenantId: string | null;
    createdBy: number | null;
  };
  insert: { orderCode?: string; select?: string };
  update: { select?: string };
  key: bigint;
  unique: 'orderCode';
}

interface Types {
  shared: object;
  scoped: { order: Repository<OrderTypes> };
  unscoped: object;
  tables: { order: Table<OrderTypes> };
  tenant: string;
  actor: number;
}

async function open(engine: Engine, settings: object, tableOptions: string) {
  const raw = await engine.createDatabase();
  const project = createProject({
    'hope-db.config.json': JSON.stringify({ tenantType: 'STRING', identifyType: 'INTEGER', ...settings }),
  });
  project.declare(
    entity(
      'Order',
      tableOptions,
      field('string order_code = 1', 'unique: true'),
      field('string select = 2', 'name: "a\\"b`c?$1"'),
    ),
  );
  await project.ok('diff', '--write', 'orders');
  await project.ok('migrate', '--url', raw.url);
  const db = await connect<Types>(clientDefinition(loadModel(loadConfig({ cwd: project.cwd, env: {} }))), raw.url);
  onTestFinished(() => db.close());
  return db;
}

describeEngines('other settings', (engine) => {
  // On MySQL a schema is another database, which would outlast the test.
  const schema = engine.family === 'mysql' ? '' : 'schema: "Sales"';

  test.each([
    ['lower-case names', { format: 'SNAKE', upper: 'LOWER', rowLevelSecurity: true }, ''],
    ['mixed-case names in a schema', { format: 'CAMEL', upper: 'CAPITALIZE' }, schema],
  ])('text tenants, and %s', async (_, settings, tableOptions) => {
    const db = await open(engine, settings, tableOptions);
    const [app, other] = [db.as({ tenant: "o'\\neil", actor: 5 }), db.as({ tenant: "O'\\neil" })];
    const order = await app.order.upsert({ orderCode: 'a', select: 'x' }, { on: ['orderCode'] });
    expect(order).toMatchObject({ orderCode: 'a', select: 'x', tenantId: "o'\\neil", createdBy: 5 });
    expect(await other.order.count()).toBe(0);

    await app.order.createMany([{ orderCode: 'b' }, { orderCode: 'c' }]);
    await app.$kysely
      .updateTable('order as o')
      .set({ select: 'y' })
      .where((eb) =>
        eb.exists(eb.selectFrom('order').select(sql`1`.as('one')).whereRef('order.orderCode', '<', 'o.orderCode')),
      )
      .execute();
    expect((await app.order.find()).map((row) => row.select)).toEqual(['x', 'y', 'y']);

    // Without uniqueAmongLive, a deleted row keeps its unique values.
    await app.order.delete(order.id);
    const upsert = app.order.upsert({ orderCode: 'a' }, { on: ['orderCode'] });
    await expect(upsert).rejects.toThrow(UniqueViolationError);
    await expect(upsert).rejects.toMatchObject({ fields: ['orderCode'] });
  });
});
