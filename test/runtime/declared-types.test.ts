import { sql } from 'kysely';
import * as mysqlHelpers from 'kysely/helpers/mysql';
import * as postgresHelpers from 'kysely/helpers/postgres';
import * as sqliteHelpers from 'kysely/helpers/sqlite';
import { createPool } from 'mysql2/promise';
import { expect, onTestFinished, test } from 'vitest';
import { connect, ValidationError } from '../../src/runtime/index.js';
import { migratedClient } from '../support/client.js';
import { describeEngines, mysqlFamily, postgres, skipWithoutIcu, sqlite } from '../support/engines.js';
import { dbField, entity, field } from '../support/proto.js';
import { collect } from './store.js';

const helpers = { postgres: postgresHelpers, mysql: mysqlHelpers, sqlite: sqliteHelpers };
const uuid = '123e4567-e89b-42d3-a456-426614174000';
const rating = `enum Rating { R = 0; PG_13 = 1 [(hope.db.value) = { label: "PG-13" }]; G = 2 [(hope.db.value) = { label: "it's \\"G\\"" }]; }`;
const timestamp = 'google.protobuf.Timestamp';

/** A field's type and options, values that it holds in rising order, and one that it refuses. */
type Sample = [type: string, db: string, persistence: string, values: unknown[], refused?: unknown];

/** Each value is stored, read back and found again, by a repository and by `$kysely`. */
async function roundTrip(engine, samples: Sample[]) {
  const fields = samples.map(([type, db, column], at) => dbField(`${type} f${at} = ${at + 1}`, db, column));
  const { db } = await migratedClient(engine, [rating, entity('Item', 'wires: [IDENTIFIABLE]', ...fields)]);
  for (const [at, [type, options, , values, refused]] of samples.entries()) {
    const [name, label] = [`f${at}`, `${type} ${options}`];
    const rows = values.map((value) => ({ [name]: value }));
    await db.item.createMany(rows.toReversed());
    await db.$kysely.insertInto('item').values(rows).execute();
    const all = [];
    for (const row of rows) all.push(await db.item.create(row));
    for (const [index, created] of all.entries()) {
      const value = values[index];
      expect.soft(created[name], label).toEqual(value);
      const select = ['id', name];
      const found = await db.item.find({
        select,
        where: { [name]: options === 'type: JSON' ? { eq: value } : created[name] },
      });
      expect
        .soft(
          found.map((row) => row[name]),
          label,
        )
        .toEqual([value, value, value]);
      const query = db.$kysely.selectFrom('item').select(select).where(name, '=', created[name]).orderBy('id');
      expect.soft(await query.execute(), label).toEqual(found);
      const nested = db.$kysely.selectNoFrom(helpers[engine.family].jsonArrayFrom(query).as('found'));
      expect.soft(await nested.execute(), label).toEqual([{ found }]);
      expect.soft(await db.item.count({ where: { [name]: { notIn: [value] } } }), label).toBe(3 * values.length - 3);
    }
    if (!/array|JSON/.test(options)) {
      const scrolled = [];
      for (let after = ''; after !== undefined; ) {
        const slice = await db.item.scroll({ orderBy: { [name]: 'asc' }, size: 2, after });
        scrolled.push(...slice.rows.map((row) => row[name]));
        after = slice.next;
      }
      const sorted = values.flatMap((value) => [value, value, value]);
      expect.soft(scrolled, label).toEqual(sorted);
      const ordered = await db.$kysely.selectFrom('item').select(name).orderBy(name).execute();
      expect
        .soft(
          ordered.map((row) => row[name]),
          label,
        )
        .toEqual(sorted);
      const above = await db.$kysely.selectFrom('item').select('id').where(name, '>', values[0]).execute();
      expect.soft(above, label).toHaveLength(sorted.length - 3);
    }
    if (refused !== undefined)
      await expect.soft(db.item.create({ [name]: refused }), label).rejects.toThrow(ValidationError);
    await db.item.deleteMany({ all: true });
  }
}

const bytes = (...values: number[]) => Uint8Array.from(values);
const at = (time: string) => new Date(`2040-01-31T${time}Z`);

describeEngines('declared types', (engine) => {
  test('single values', () =>
    roundTrip(engine, [
      ['string', 'type: UUID', '', [uuid, 'ffffffff-ffff-4fff-bfff-ffffffffffff'], uuid.slice(1)],
      ['string', 'type: JSON', '', [{ a: [1, null, '灯'] }, 'text', 5], { a: 1n }],
      ['Rating', 'native_enum: "Rating"', '', ['R', 'PG_13', 'G'], 'PG-13'],
      ['Rating', '', '', ['PG_13', 'R'], 'PG-13'],
      ['uint32', 'unsigned: true', 'type: TINYINT', [0, 200, 255], 256],
      ['uint32', 'unsigned: true', '', [9, 10, 4_294_967_295], -1],
      ['uint64', 'unsigned: true', '', [9n, 10n, 2n ** 64n - 2n, 2n ** 64n - 1n], 2n ** 64n],
      ['bytes', 'fixed: true', 'type: BINARY length: 2', [bytes(0, 0), bytes(1, 0)], bytes(1)],
      [timestamp, 'time_precision: 0', '', [at('10:00:00'), at('10:00:01')], at('10:00:00.5')],
      [timestamp, 'time_precision: 2', '', [at('10:00:00.12'), at('10:00:00.13')], at('10:00:00.125')],
      ['string', 'time_precision: 1', 'type: TIME', ['10:00:00', '10:00:00.500000'], '10:00:00.55'],
    ]));

  test('arrays', () =>
    roundTrip(engine, [
      ['repeated string', 'array: true', '', [[], ['NULL', '', 'a,"b"\\', '{灯} '], ['a']], ['a', null]],
      ['repeated string', 'array: true', 'length: 2', [['ab', 'c']], ['abc']],
      ['repeated string', 'array: true type: UUID', '', [[uuid]], ['x']],
      [
        'repeated int32',
        'array: true',
        '',
        [
          [1, -2],
          [-2, 1],
        ],
        [2 ** 31],
      ],
      [
        'repeated int64',
        'array: true',
        '',
        [
          [2n ** 63n - 1n, 1n],
          [2n ** 63n - 2n, 1n],
        ],
        1n,
      ],
      ['repeated uint64', 'array: true', '', [[2n ** 64n - 1n]], [-1n]],
      ['repeated double', 'array: true', '', [[0.1, 1e300]], [Number.NaN]],
      ['repeated bool', 'array: true', '', [[true, false]], [1]],
      ['repeated bytes', 'array: true', '', [[bytes(0, 255), bytes()]], ['AP8=']],
      ['repeated string', 'array: true', 'type: DECIMAL precision: 5 scale: 2', [['19.90']], ['1.234']],
      [`repeated ${timestamp}`, 'array: true', '', [[at('10:00:00.123')]], ['2040-01-31']],
      ['repeated Rating', 'array: true', '', [['G', 'PG_13']], ['X']],
    ]));

  test('UUIDs are keys, tenants and actors in any letter case', async () => {
    const settings = { persistence: { tenantType: 'UUID', identifyType: 'UUID' } };
    const { db } = await migratedClient(
      engine,
      [entity('Item', '', dbField('string id = 1', 'type: UUID', 'generated_value: { strategy: UUID }'))],
      { 'hope-db.config.json': JSON.stringify(settings) },
    );
    const app = db.as({ tenant: uuid.toUpperCase(), actor: uuid.toUpperCase() });
    const item = await app.item.create({});
    expect(item).toMatchObject({ tenantId: uuid, createdBy: uuid });
    expect(await db.as({ tenant: uuid }).item.get(item.id.toUpperCase())).toEqual(item);
    expect(await db.as({ tenant: item.id }).item.count()).toBe(0);
    await expect(db.as({ tenant: '1' }).item.count()).rejects.toThrow('tenantId must be a UUID');
    await app.item.delete(item.id);
    expect(await app.item.restore(item.id)).toMatchObject({ deletedBy: '00000000-0000-0000-0000-000000000000' });
  });

  test('a UUID that another tool wrote in upper case is found', async () => {
    const key = dbField('string id = 1', 'type: UUID', 'id: true');
    const { db, raw } = await migratedClient(engine, [entity('Item', 'wires: [NONE]', key, field('int32 n = 2'))]);
    await raw.run(`INSERT INTO ITEM (ID) VALUES ('${uuid.toUpperCase()}')`);
    expect(await db.item.find({ where: { id: uuid } })).toEqual([{ id: uuid, n: null }]);
    expect(await db.item.update(uuid, { n: 1 })).toEqual({ id: uuid, n: 1 });
    await db.item.create({ id: uuid.replace('e', 'a') });
    const { next } = await db.item.scroll({ size: 1 });
    expect((await db.item.scroll({ after: next })).rows).toHaveLength(1);
  });

  test('the database holds labels, and $kysely chooses among enums and adds to large numbers', async () => {
    const fields = [
      dbField('Rating rating = 1', 'native_enum: "rating"', 'default_value: "PG_13"'),
      dbField('uint64 big = 2', 'unsigned: true'),
    ];
    const { db, raw } = await migratedClient(engine, [rating, entity('Item', 'wires: [IDENTIFIABLE]', ...fields)]);
    await db.item.createMany([{ big: 2n ** 64n - 3n }, { rating: 'R', big: 0n }]);
    expect(await raw.query('SELECT RATING AS r FROM ITEM ORDER BY ID')).toEqual([{ r: 'PG-13' }, { r: 'R' }]);
    await db.$kysely
      .updateTable('item')
      .set((eb) => ({
        rating: eb.case().when('rating', '=', 'R').then('PG_13').else('G').end(),
        big: eb('big', '+', 1n),
      }))
      .execute();
    expect(await db.item.find()).toMatchObject([
      { rating: 'G', big: 2n ** 64n - 2n },
      { rating: 'PG_13', big: 1n },
    ]);
    const total = db.$kysely.selectFrom('item').select((eb) => eb.fn.sum('big').as('n'));
    expect(await total.execute()).toEqual([{ n: 2n ** 64n - 1n }]);
  });

  test('stamps and the default of now are cut to fit, and a finer Date matches no row', async () => {
    const { db } = await migratedClient(engine, [
      entity(
        'Item',
        'wires: [IDENTIFIABLE, AUDITABLE]',
        dbField(`${timestamp} updated_at = 1`, 'time_precision: 0'),
        dbField(`${timestamp} seen = 2`, 'time_precision: 1', 'default_value: "now()"'),
      ),
    ]);
    await db.item.createMany([{}, { seen: at('10:00:00') }]);
    const item = await db.item.update(1, {});
    expect([item.updatedAt.getMilliseconds(), item.seen.getMilliseconds() % 100]).toEqual([0, 0]);
    expect(item.updatedAt.getTime()).toBeLessThanOrEqual(Date.now());
    expect(await db.item.count({ where: { seen: at('10:00:00.01') } })).toBe(0);
  });

  test('a default that the database computes is optional and comes back, on a key too', async () => {
    const made = {
      postgres: 'gen_random_uuid()',
      mysql: 'uuid()',
      sqlite: "lower(hex(randomblob(4))) || '-0000-4000-8000-000000000000'",
    }[engine.family];
    const fields = [
      dbField('int32 n = 2', 'default_sql: "6 * 7"', 'nullable: false'),
      dbField('int32 twice = 3', 'computed: { sql: "{n} * 2" }'),
    ];
    const key = dbField('string id = 1', `type: UUID default_sql: "${made}"`, 'id: true');
    const { db } = await migratedClient(engine, [
      entity('Item', 'wires: [NONE]', key, ...fields),
      entity('Keyless', 'wires: [NONE]', ...fields),
    ]);
    const item = await db.item.create({});
    expect(item).toEqual({ id: expect.stringMatching(/^[\da-f-]{36}$/), n: 42, twice: 84 });
    expect(await db.item.get(item.id)).toEqual(item);
    expect(await db.item.upsert({ n: 1 })).toMatchObject({ twice: 2 });
    expect(await db.item.update(item.id, { n: 5 })).toMatchObject({ twice: 10 });
    await db.item.createMany([{}, { n: 2 }, {}]);
    const rows = await db.$kysely
      .insertInto('item')
      .values([{}, { n: 3 }])
      .returningAll()
      .execute();
    expect(rows).toMatchObject([{ twice: 84 }, { twice: 6 }]);
    expect(await db.item.count()).toBe(7);
    expect([await db.keyless.create({}), await db.keyless.create({ n: 1 })]).toEqual([
      { n: 42, twice: 84 },
      { n: 1, twice: 2 },
    ]);

    for (const write of [
      () => db.item.create({ twice: 1 }),
      () => db.item.update(item.id, { twice: 1 }),
      () => db.$kysely.updateTable('item').set({ twice: sql`1` }).execute(),
    ])
      await expect(write()).rejects.toThrow('twice is computed by the database');
  });

  test('equality follows a collation that ignores case', async () => {
    const collation = { postgres: 'anycase', mysql: 'utf8mb4_general_ci', sqlite: 'NOCASE' }[engine.family];
    const withCollation = {
      ...engine,
      async createDatabase() {
        const raw = await engine.createDatabase();
        if (engine === postgres)
          await raw
            .run("CREATE COLLATION anycase (provider = icu, locale = 'und-u-ks-level2', deterministic = false)")
            .catch(skipWithoutIcu);
        return raw;
      },
    };
    const name = dbField('string name = 1', `collation: "${collation}"`, 'unique: true');
    const { db } = await migratedClient(withCollation, [entity('Item', 'wires: [IDENTIFIABLE]', name)]);
    const { id } = await db.item.create({ name: 'Lamp' });
    expect(await db.item.upsert({ name: 'LAMP' }, { on: ['name'] })).toEqual({ id, name: 'LAMP' });
    expect(await db.item.count({ where: { name: { eq: 'lamp', ilike: 'la%', contains: 'AM' } } })).toBe(1);

    const upsert = (...names: string[]) =>
      db.item.upsertMany(
        names.map((one) => ({ name: one })),
        { on: ['name'] },
      );
    await expect(upsert('lamp', 'Desk', 'lAMP')).rejects.toThrow('name of row 2 is the same as in row 0');
    await expect(upsert('lamp', 'Desk', 'DESK')).rejects.toThrow('name of row 2 is the same as in row 1');
    await upsert('lamp', 'desk');
    expect(await db.item.find()).toMatchObject([{ id, name: 'lamp' }, { name: 'desk' }]);
  });
});

const native = (type: string) => `native_type: "${type}"`;

describeEngines(
  'native types',
  (engine) => {
    test('are read, sorted and found', () =>
      roundTrip(engine, [
        ['string', native('inet'), '', ['9.0.0.1', '10.0.0.0/8']],
        ['string', native('tsvector'), '', ["'a' 'b'"]],
        ['string', native('interval'), '', ['02:00:00', '1 day']],
        ['string', native('point'), '', ['(1,2)', '(3,4)']],
        ['string', native('xml'), '', ['<a/>', '<b/>']],
        ['string', native('int4range'), '', ['[1,3)', '[2,3)']],
        ['float', native('real'), '', [0.1, 0.2]],
        ['repeated string', `array: true ${native('inet[]')}`, '', [['10.0.0.1', '::1']]],
        [timestamp, native('timestamptz(0)'), '', [at('10:00:00')], at('10:00:00.5')],
      ]));

    test("take patterns, and arrays take PostgreSQL's operators", async () => {
      const fields = [dbField('string ip = 1', native('inet')), dbField('repeated string tags = 2', 'array: true')];
      const { db, raw } = await migratedClient(engine, [entity('Item', 'wires: [IDENTIFIABLE]', ...fields)]);
      await db.item.create({ ip: '10.0.0.1', tags: ['a', 'b'] });
      expect(await db.item.count({ where: { ip: { endsWith: '.1' } } })).toBe(1);
      await db.$kysely
        .updateTable('item')
        .set((eb) => ({ tags: eb('tags', '||', ['c']) }))
        .execute();
      const tagged = db.$kysely.selectFrom('item').select('tags').where('tags', '@>', ['c', 'a']);
      expect(await tagged.execute()).toEqual([{ tags: ['a', 'b', 'c'] }]);
      for (const odd of ['{a,NULL}', '{{a},{b}}', '[0:0]={a}']) {
        await raw.run(`UPDATE item SET tags = '${odd}'`);
        await expect(db.item.get(1), odd).rejects.toThrow('is not a flat list without nulls');
      }
    });
  },
  [postgres],
);

describeEngines(
  'native types',
  (engine) => {
    const point = Uint8Array.from(Buffer.from('000000000101000000000000000000f03f0000000000000040', 'hex'));

    test('are read, sorted and found', () =>
      roundTrip(engine, [
        ['int32', native('year'), '', [1999, 2006]],
        ['int32', native('mediumint unsigned'), '', [1, 16_777_215]],
        ['int64', native('bit(12)'), '', [5n, 4095n]],
        ['string', native("set('a','b')"), '', ['a', 'a,b']],
        ['bytes', native('geometry'), '', [point]],
        [timestamp, native('timestamp'), '', [new Date('2030-01-01')], new Date('2030-01-01T00:00:00.5Z')],
      ]));

    test.for([undefined, false, () => 'spoiled'])(
      'a geometry is bytes on a pool whose typeCast is %s',
      async (typeCast) => {
        const shape = dbField('bytes shape = 1', native('geometry'));
        const { raw, definition } = await migratedClient(engine, [entity('Item', 'wires: [IDENTIFIABLE]', shape)]);
        const pool = createPool({ uri: raw.url, typeCast });
        onTestFinished(() => pool.end());
        const { item } = await connect(definition, { dialect: 'mysql', pool });
        const rows = [await item.create({ shape: point }), await item.create({})];
        expect(rows).toEqual([
          { id: 1n, shape: point },
          { id: 2n, shape: null },
        ]);
        // Without a parameter it is read by the text protocol.
        expect(await item.find()).toEqual(rows);
        expect(await item.get(1)).toEqual(rows[0]);
        expect(await collect(item.stream())).toEqual(rows);
      },
    );

    test('a column_definition may be unsigned, or give a key its default', async () => {
      const { db } = await migratedClient(engine, [
        entity(
          'Item',
          'wires: [NONE]',
          field('string id = 1', 'id: true column_definition: "char(36) NOT NULL DEFAULT (uuid())"'),
          field('int32 n = 2', 'type: TINYINT column_definition: "tinyint unsigned"'),
        ),
      ]);
      const item = await db.item.create({ n: 200 });
      expect(item).toEqual({ id: expect.stringMatching(/^[\da-f-]{36}$/), n: 200 });
      expect(await db.item.find({ where: { n: 200 } })).toEqual([item]);
    });

    test('an update returns what on_update_now set', async () => {
      const fields = [field('int32 n = 1'), dbField(`${timestamp} changed = 2`, 'on_update_now: true')];
      const { db } = await migratedClient(engine, [entity('Item', 'wires: [IDENTIFIABLE]', ...fields)]);
      const { id } = await db.item.create({ changed: new Date(0) });
      expect(Math.abs((await db.item.update(id, { n: 1 })).changed - Date.now())).toBeLessThan(60_000);
    });
  },
  mysqlFamily,
);

describeEngines(
  'arrays',
  (engine) => {
    test("refuse PostgreSQL's operators", async () => {
      const { db } = await migratedClient(engine, [
        entity('Item', 'wires: [NONE]', dbField('repeated string tags = 1', 'array: true')),
      ]);
      await expect(db.$kysely.selectFrom('item').selectAll().where('tags', '&&', ['a']).execute()).rejects.toThrow(
        'is JSON on',
      );
      await expect(db.item.find({ where: { tags: { gt: ['a'] } } })).rejects.toThrow('is an array');
    });
  },
  [sqlite],
);
