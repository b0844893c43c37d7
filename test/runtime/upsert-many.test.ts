import Sqlite from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { pathOfUrl } from '../../dialects/shared/driver/file-url.js';
import { longestPrepared } from '../../dialects/shared/driver/prepared.js';
import { connect } from '../../src/runtime/index.js';
import { migratedClient } from '../support/client.js';
import { describeEngines, postgres, sqlite } from '../support/engines.js';
import { dbTable, entity, field } from '../support/proto.js';

const bySku = { on: ['sku'] };
const item = entity(
  'Item',
  'unique_constraints: { column_list: ["tenant_id", "sku"] }',
  dbTable('checks: { name: "IN_ORDER" sql: "{low} <= {high}" }'),
  field('string sku = 1', 'length: 9'),
  field('int32 low = 2', 'default_value: "0"'),
  field('int32 high = 3', 'default_value: "0"'),
);
const page = entity(
  'Page',
  '',
  field('string path = 1', 'length: 9 unique: true'),
  field('string body = 2', 'table: "PAGE_BODY"'),
);
const step = entity('Step', 'wires: [IDENTIFIABLE]', field('Step next = 1'), field('int64 size = 2'));

describeEngines('upsertMany', (engine) => {
  /** A tenant's items, and the statements that were run for them. */
  async function openItems() {
    const { raw, definition } = await migratedClient(engine, [item, page, step]);
    const statements: string[] = [];
    const db = await connect(definition, raw.url, { onQuery: ({ sql }) => void statements.push(sql) });
    onTestFinished(() => db.close());
    return { raw, definition, statements, app: db.as({ tenant: 1 }) };
  }

  test('writes in batches, all or none, and checks a row as what it becomes', async () => {
    const { app, statements } = await openItems();
    const rows = Array.from({ length: 2500 }, (_, at) => ({ sku: `s${at}`, high: at }));
    await app.item.upsertMany(rows.slice(0, 1000), bySku);
    statements.length = 0;
    await app.item.upsertMany(rows, bySku);
    expect(statements.length).toBeLessThan(engine === postgres ? 5 : 40);
    expect(await app.item.count({ where: { version: 1 } })).toBe(1000);

    statements.length = 0;
    const pages = rows.slice(0, 300).map(({ sku }) => ({ path: sku, body: sku }));
    await app.page.upsertMany(pages, { on: ['path'] });
    expect(statements.length).toBeLessThan(20);
    expect(await app.page.find({ select: ['path', 'body'], orderBy: { id: 'asc' } })).toEqual(pages);

    // With the default for `high`, as a new row, it would break the check.
    await app.item.upsertMany([{ sku: 's9', low: 9 }], bySku);
    await expect(app.item.upsertMany([...rows.slice(1), { sku: 's0', low: 1 }], bySku)).rejects.toMatchObject({
      check: 'IN_ORDER',
    });
    // Without uniqueAmongLive, a deleted row keeps its key.
    await app.item.deleteMany({ where: { sku: 's2' } });
    await app.$transaction(async (tx) => {
      await expect(tx.item.upsertMany(rows.slice(0, 4), bySku)).rejects.toMatchObject({ fields: ['tenantId', 'sku'] });
      expect(await tx.item.find({ where: { version: { gt: 1 } } })).toMatchObject([{ sku: 's9', low: 9, high: 9 }]);
    });
  });

  test('repeats one statement for full batches, and keeps none of them if a later one fails', async () => {
    const { app, statements } = await openItems();
    const rows = Array.from({ length: 4500 }, (_, at) => ({ sku: `s${at}`, low: 0, high: at }));
    await expect(app.item.createMany(rows.with(2100, { sku: 's1', low: 0, high: 0 }))).rejects.toMatchObject({
      fields: ['tenantId', 'sku'],
    });
    expect(await app.item.count()).toBe(0);

    statements.length = 0;
    await expect(app.item.createMany([...rows, { sku: 'far too long' }, { low: 0.5 }])).rejects.toMatchObject({
      issues: [{ field: 'sku', row: 4500 }],
    });
    expect(statements).toEqual([]);

    await app.item.createMany(rows);
    const inserts = new Set(statements.filter((sql) => sql.startsWith('insert')));
    expect(inserts.size).toBeLessThanOrEqual(2);
    for (const sql of inserts) expect(sql.length).toBeLessThanOrEqual(longestPrepared);
    expect(await app.item.find({ select: ['sku', 'low', 'high'], orderBy: { id: 'asc' } })).toEqual(rows);
  });

  test("keeps text that looks like an array's syntax, and tells neighbouring 64-bit keys apart", async () => {
    const { app } = await openItems();
    const ids = [2n ** 53n - 1n, 2n ** 53n, 2n ** 53n + 1n, 2n ** 53n + 2n];
    const plain = ['NULL', '', ' {a,b} ', '?'];
    for (const skus of [plain, ['","', '\\', null, 'null']]) {
      const rows = ids.map((id, at) => ({ id, sku: skus[at], high: at }));
      await app.item.upsertMany(rows);
      expect(await app.item.find({ select: ['id', 'sku', 'high'], orderBy: { id: 'asc' } })).toEqual(rows);
    }
    const sizes = [1n, -(2n ** 63n), 2n ** 53n + 1n, 2n ** 63n - 1n];
    for (const order of [sizes, sizes.toReversed(), [null, 2n ** 53n - 1n, 1n - 2n ** 53n, 0n]]) {
      const rows = ids.map((id, at) => ({ id, size: order[at] }));
      await app.step.upsertMany(rows);
      expect(await app.step.find({ select: ['id', 'size'], orderBy: { id: 'asc' } })).toEqual(rows);
    }
  });

  if (engine.family !== 'mysql')
    test('uses up a generated key for each row that it updates', async () => {
      const { app } = await openItems();
      await app.item.createMany([{ sku: 'a' }, { sku: 'b' }]);
      await app.item.upsertMany([{ sku: 'a' }, { sku: 'b' }, { sku: 'c' }], bySku);
      const keys = await app.item.find({ select: ['id'], orderBy: { sku: 'asc' } });
      expect(keys).toEqual([{ id: 1n }, { id: 2n }, { id: 5n }]);
    });

  // MySQL checks a reference as it writes each row.
  if (engine.family !== 'mysql')
    test('lets a row refer to a much later one', async () => {
      const { app } = await openItems();
      const steps = (from: number) => Array.from({ length: 1500 }, (_, at) => ({ id: from + at, nextId: from + 1499 }));
      await app.step.createMany(steps(1));
      await app.step.upsertMany(steps(2001));
      expect(await app.step.count()).toBe(3000);
    });

  if (engine === sqlite)
    test('heeds a trigger and a collation that the protos do not declare', async () => {
      const { app, raw } = await openItems();
      await app.item.create({ sku: 'a' });
      await raw.run(
        `CREATE TRIGGER no_second BEFORE INSERT ON item WHEN NEW.sku = 'a' BEGIN SELECT RAISE(ABORT, 'fired'); END`,
      );
      await app.item.upsertMany(
        [
          { sku: 'a', high: 1 },
          { sku: 'b', high: 2 },
        ],
        bySku,
      );
      expect(await app.item.find({ orderBy: { sku: 'asc' } })).toMatchObject([{ high: 1 }, { high: 2 }]);

      const [table] = await raw.query("SELECT sql FROM sqlite_master WHERE name = 'ITEM'");
      await raw.run('DROP TABLE item');
      await raw.run(String(table?.sql).replace('VARCHAR(9)', 'VARCHAR(9) COLLATE NOCASE'));
      await raw.run('CREATE UNIQUE INDEX any_case ON item (tenant_id, sku)');
      await expect(app.item.upsertMany([{ sku: 'c' }, { sku: 'C' }], bySku)).rejects.toThrow('is the same as in row 0');
    });

  if (engine === sqlite)
    test('updates a row that could not be inserted as it is given, and keeps the transaction', async () => {
      const { app, raw } = await openItems();
      const [table] = await raw.query("SELECT sql FROM sqlite_master WHERE name = 'ITEM'");
      for (const column of ['NOT NULL ON CONFLICT ROLLBACK', "DEFAULT '' CHECK (json(extra) IS NOT NULL)"]) {
        await raw.run('DROP TABLE item');
        await raw.run(String(table?.sql).replace('(', `(extra TEXT ${column}, `));
        await raw.run("INSERT INTO item (id, tenant_id, extra) VALUES (1, 1, '{}')");
        await app.$transaction((tx) => tx.item.upsertMany([{ id: 1, high: 7 }]));
        expect(await app.item.find()).toMatchObject([{ id: 1n, high: 7 }]);
      }
    });

  if (engine === sqlite)
    test('heeds a trigger in an attached database', async () => {
      const { app, raw, definition } = await openItems();
      await app.item.create({ sku: 'a' });
      await raw.run(`CREATE TRIGGER no_new BEFORE INSERT ON item BEGIN SELECT RAISE(ABORT, 'fired'); END`);
      const pool = new Sqlite(':memory:');
      onTestFinished(() => void pool.close());
      pool.prepare('ATTACH ? AS store').run(pathOfUrl(raw.url));
      const db = await connect(definition, { dialect: 'sqlite', pool });
      await db.as({ tenant: 1 }).item.upsertMany([{ sku: 'a', high: 1 }], bySku);
      expect(await app.item.find()).toMatchObject([{ sku: 'a', high: 1 }]);
    });

  if (engine.family !== 'sqlite')
    test('follows what others wrote after its transaction began', async () => {
      const { app } = await openItems();
      await app.item.createMany([{ sku: 'renamed' }, { sku: 'purged' }]);
      const rows = ['renamed', 'purged', 'created'].map((sku) => ({ sku, high: 1 }));
      await app.$transaction(async (tx) => {
        // On MySQL this takes the snapshot, in which the rows are then looked for.
        await tx.item.count();
        await app.item.updateMany({ where: { sku: 'renamed' } }, { sku: 'other' });
        await app.item.purgeMany({ where: { sku: 'purged' } });
        await app.item.create({ sku: 'created' });
        await tx.item.upsertMany(rows, bySku);
      });
      expect(await app.item.find({ orderBy: { sku: 'asc' } })).toMatchObject([
        { sku: 'created', high: 1, version: 1n },
        { sku: 'other', high: 0, version: 1n },
        { sku: 'purged', high: 1, version: 0n },
        { sku: 'renamed', high: 1, version: 0n },
      ]);
    });

  if (engine === postgres)
    test('updates a row whose check would fail to run on the defaults', async () => {
      const { app, raw } = await openItems();
      await raw.run('ALTER TABLE item ADD CHECK (100 / high > low)');
      await app.item.create({ sku: 'a', high: 5 });
      await app.item.upsertMany([{ sku: 'a', low: 1 }], bySku);
      expect(await app.item.find()).toMatchObject([{ low: 1, high: 5 }]);
      await expect(app.item.upsertMany([{ sku: 'b' }], bySku)).rejects.toThrow('division by zero');
    });

  if (engine === postgres)
    test('fires a BEFORE INSERT trigger only for new rows', async () => {
      const { app, raw } = await openItems();
      await raw.run(`
        CREATE FUNCTION raise_high() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.high := 100; RETURN NEW; END';
        CREATE TRIGGER raise_high BEFORE INSERT ON item FOR EACH ROW EXECUTE FUNCTION raise_high()`);
      await app.item.create({ sku: 'a' });
      await app.item.upsertMany(
        [
          { sku: 'a', high: 1 },
          { sku: 'b', high: 1 },
        ],
        bySku,
      );
      expect(await app.item.find()).toMatchObject([{ high: 1 }, { high: 100 }]);
    });
});
