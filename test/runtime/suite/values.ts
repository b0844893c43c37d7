import { expect, test } from 'vitest';
import type { Sample } from '../generated/index.js';
import { invalid, type Store, untyped } from '../store.js';

type Values = Omit<Sample, 'id'>;

const lowest: Values = {
  flag: false,
  bit: false,
  tiny: -128,
  small: -32_768,
  medium: -(2 ** 31),
  big: -(2n ** 63n),
  positive: 0n,
  huge: 0n,
  single: -Number.MAX_VALUE,
  real: Number.MIN_VALUE,
  narrow: '-99999999999.9999',
  wide: `-${'9'.repeat(28)}.${'9'.repeat(10)}`,
  fixed: '',
  short: '',
  long: '',
  day: '0001-01-01',
  clock: '00:00:00',
  zonedClock: '00:00:00-12:00',
  moment: new Date('0001-01-01T00:00:00.000Z'),
  instant: new Date('0001-01-01T00:00:00.000Z'),
  digest: new Uint8Array(),
  blob: new Uint8Array(),
  status: 'DRAFT',
  grade: 'LOW',
  size: {},
  tags: [],
  counts: {},
  address: '',
};

const highest: Values = {
  flag: true,
  bit: true,
  tiny: 127,
  small: 32_767,
  medium: 2 ** 31 - 1,
  big: 2n ** 63n - 1n,
  positive: 2n ** 32n - 1n,
  huge: 2n ** 64n - 1n,
  single: 0.1 + 0.2,
  real: Number.MAX_VALUE,
  narrow: '99999999999.9999',
  wide: `${'9'.repeat(28)}.${'9'.repeat(10)}`,
  fixed: '😀灯',
  short: '😀😀😀 ',
  long: `'"\\%_?$1{,}\r\n${'灯'.repeat(70_000)}`,
  day: '9999-12-31',
  clock: '23:59:59.999999',
  zonedClock: '23:59:59.999999+14:00',
  moment: new Date('9999-12-31T23:59:59.999Z'),
  instant: new Date('9999-12-31T23:59:59.999Z'),
  digest: Uint8Array.of(0, 255, 92, 0),
  blob: Uint8Array.from({ length: 256 }, (_, byte) => byte),
  status: 'RETIRED',
  grade: 'HIGH',
  size: { widthCm: 1, parts: [{ widthCm: -2 }] },
  tags: ['a"b', '😀', 'NULL'],
  counts: { a: '9223372036854775807', b: 1 },
  address: 'NULL',
};

const ordinary: Values = {
  ...highest,
  big: 2n ** 63n - 2n,
  huge: 2n ** 64n - 2n,
  narrow: '0.0001',
  wide: '-0.0000000001',
  short: '0123',
  long: '1e3',
  day: '2040-02-29',
  clock: '12:00:00.500000',
  zonedClock: '12:00:00+05:45',
  moment: new Date('2040-03-11T02:30:00.001Z'),
  instant: new Date('1969-12-31T23:59:59.999Z'),
};

const rows = [lowest, highest, ordinary];

export { rows as extremes };

export function values(store: Store): void {
  test('every type round-trips its extremes through repositories, views and $kysely', async () => {
    const { sample, $kysely } = store.db;
    for (const row of rows) expect(await sample.create(row)).toStrictEqual({ id: expect.any(BigInt), ...row });
    await sample.createMany(rows);
    await $kysely.insertInto('sample').values(rows).execute();

    const expected = [...rows, ...rows, ...rows].map((row) => ({ id: expect.any(BigInt), ...row }));
    expect(await sample.find()).toStrictEqual(expected);
    expect(await sample.views.whole.find({ orderBy: { id: 'asc' } })).toStrictEqual(expected);
    expect(await $kysely.selectFrom('sample').selectAll().orderBy('id').execute()).toStrictEqual(expected);
    expect(await $kysely.selectFrom('sampleWhole').selectAll().orderBy('id').execute()).toStrictEqual(expected);
  });

  test('every type keeps its extremes through upsertMany', async () => {
    const { sample } = store.db;
    for (const order of [rows, [ordinary, lowest, highest]]) {
      const numbered = order.map((row, at) => ({ ...row, id: BigInt(at + 1) }));
      await sample.upsertMany(numbered);
      expect(await sample.find()).toStrictEqual(numbered);
      // With a row that has no key, no engine takes INSERT … ON CONFLICT.
      const reversed = numbered.map((row) => ({ ...row, id: 4n - row.id })).reverse();
      await sample.upsertMany([...reversed, {}]);
      expect(await sample.purgeMany({ where: { id: { gt: 3 } } })).toBe(1);
      expect(await sample.find()).toStrictEqual(reversed);
    }
  });

  test('every type can be updated, and set to null', async () => {
    const { sample, $kysely } = store.db;
    const blank = await sample.create({});
    const { id, ...nulls } = blank;
    expect(new Set(Object.values(nulls))).toEqual(new Set([null]));
    expect(await sample.update(id, highest)).toStrictEqual({ id, ...highest });
    await $kysely.updateTable('sample').set(lowest).execute();
    expect(await sample.get(id)).toStrictEqual({ id, ...lowest });
    expect(await sample.update(id, nulls)).toStrictEqual(blank);
  });

  test('every value finds exactly the rows that have it', async () => {
    const { sample, $kysely } = store.db;
    await sample.createMany(rows);
    for (const { size: _size, tags: _tags, counts: _counts, ...where } of rows) {
      expect(await sample.count({ where })).toBe(1);
      expect(
        await $kysely
          .selectFrom('sample')
          .select('big')
          .where((eb) => eb.and(where))
          .execute(),
      ).toEqual([{ big: where.big }]);
    }
    expect(await sample.count({ where: { big: { in: [2n ** 63n - 1n, 5] } } })).toBe(1);
    expect(await sample.count({ where: { huge: { gt: 2n ** 64n - 2n } } })).toBe(1);
  });

  test('values are stored as other programs expect', async () => {
    await store.db.sample.create(ordinary);
    const [row] = await store.raw.query(
      'SELECT DAY AS d, MOMENT AS m, INSTANT AS i, GRADE AS g, STATUS AS s, TAGS AS t FROM SAMPLE',
    );
    expect(row).toEqual({
      d: '2040-02-29',
      m: expect.stringMatching(/^2040-03-11 02:30:00\.0010*$/),
      i: expect.stringMatching(/^1969-12-31 23:59:59\.9990*(\+00)?$/),
      g: 10,
      s: 'RETIRED',
      t: '["a\\"b","😀","NULL"]',
    });
  });

  test('a 64-bit number that another program put in JSON is not rounded', async () => {
    await store.raw.run(`INSERT INTO SAMPLE (COUNTS) VALUES ('{"a": 9007199254740993, "b": 9007199254740991}')`);
    expect((await store.db.sample.findOne())?.counts).toEqual({ a: '9007199254740993', b: 9_007_199_254_740_991 });
  });

  test('decimals compare and sort as numbers', async () => {
    const { sample, $kysely } = store.db;
    const sorted = [
      '-100',
      '-20.5',
      '-20',
      '-0.5',
      '0',
      '0.05',
      '9',
      '10',
      `1${'0'.repeat(25)}`,
      `1${'0'.repeat(25)}.0000000001`,
    ];
    await sample.createMany(sorted.map((wide, medium) => ({ wide, medium })).reverse());
    const places = (found: { medium: number | null }[]): unknown[] => found.map((row) => row.medium);
    const query = $kysely.selectFrom('sample').select('medium').orderBy('wide');
    expect(places(await sample.find({ orderBy: { wide: 'asc' } }))).toEqual([...sorted.keys()]);
    expect(places(await query.execute())).toEqual([...sorted.keys()]);
    expect(places(await sample.find({ where: { wide: { gt: '-20.25', lte: '9' } } }))).toEqual([6, 5, 4, 3, 2]);
    expect(places(await query.where((eb) => eb.between('wide', '-20.25', '9')).execute())).toEqual([2, 3, 4, 5, 6]);
    expect(places(await query.where('wide', '>', `1${'0'.repeat(25)}`).execute())).toEqual([9]);
    expect(places(await query.where('wide', 'in', ['9.0', '1e1']).execute())).toEqual([6, 7]);
    const totals = $kysely
      .selectFrom('sample')
      .select(({ fn }) => [fn.min('wide').as('low'), fn.max('wide').as('high'), fn.sum('wide').as('sum')]);
    expect(await totals.execute()).toEqual([
      { low: '-100.0000000000', high: sorted[9], sum: `1${'9'.repeat(22)}878.0500000001` },
    ]);
  });

  test('arithmetic in $kysely is exact', async () => {
    const { sample, $kysely } = store.db;
    await sample.create({ big: 2n ** 63n - 3n, narrow: '0.1', wide: `1${'0'.repeat(25)}` });
    await $kysely
      .updateTable('sample')
      .set((eb) => ({ big: eb('big', '+', 1n), narrow: eb('narrow', '+', '0.2'), wide: eb('wide', '-', '0.01') }))
      .execute();
    expect(await sample.findOne({ where: { narrow: '0.3' }, select: ['big', 'wide'] })).toEqual({
      big: 2n ** 63n - 2n,
      wide: `${'9'.repeat(25)}.9900000000`,
    });
  });

  test.each([
    ['flag', 1],
    ['tiny', 128],
    ['medium', 1.5],
    ['big', 2 ** 53],
    ['big', 2n ** 63n],
    ['big', '1'],
    ['positive', -1],
    ['huge', 2n ** 64n],
    ['real', Number.NaN],
    ['narrow', '0.00001'],
    ['narrow', '100000000000'],
    ['narrow', 0.1],
    ['wide', 'ten'],
    ['short', '12345'],
    ['short', 'a\0'],
    ['short', '\ud800'],
    ['fixed', 'a '],
    ['day', '2041-02-29'],
    ['day', new Date(0)],
    ['clock', '24:00:00'],
    ['zonedClock', '12:00:00'],
    ['moment', '2040-01-01'],
    ['moment', new Date(Number.NaN)],
    ['digest', new Uint8Array(5)],
    ['status', 'draft'],
    ['grade', 10],
    ['size', { widthCm: Number.NaN }],
    ['counts', { a: 1n }],
    ['tags', ['x'.repeat(30)]],
    ['unknown', 1],
  ])('%s refuses %o', async (field, value) => {
    await expect(untyped(store.db.sample, 'create', { [field]: value })).rejects.toMatchObject(invalid(field));
  });

  test('a row that leaves a column out gets its default, whatever the rows beside it give', async () => {
    const { defaulted, $kysely } = store.db;
    const given = { flag: false, wide: '2.00', moment: new Date(0), seen: new Date(0), grade: 'LOW' } as const;
    await defaulted.create({});
    await defaulted.createMany([{}, { ...given, own: null }, {}]);
    await $kysely.insertInto('defaulted').values([given, {}]).execute();

    const recent = expect.toSatisfy((seen: Date) => Math.abs(seen.getTime() - Date.now()) < 600_000);
    const defaults = {
      flag: true,
      wide: '-1.50',
      moment: new Date('2040-01-31T23:59:59.500Z'),
      seen: recent,
      grade: 'HIGH',
      own: 'own',
    };
    expect(await defaulted.find()).toMatchObject([
      defaults,
      defaults,
      { ...given, own: null },
      defaults,
      given,
      defaults,
    ]);
  });
}
