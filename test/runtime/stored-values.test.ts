import { type ExpressionBuilder, sql } from 'kysely';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openClient } from '../adopt/client.js';
import type { Family } from '../support/clients.js';
import { describeEngines, type Engine, sqlite, type TestDatabase } from '../support/engines.js';
import { createProject, openProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';

/** A value as it is read, and SQL for each way in which it may be stored. */
type Stored = readonly [read: unknown, ...sql: string[]];

interface Case {
  readonly name: string;
  readonly field: readonly [type: string, options?: string];
  /** The column's type, where another tool would have chosen its own. */
  readonly native?: Partial<Record<Family, string>>;
  /** In rising order. A family that is left out has no such type. */
  readonly values: Partial<Record<Family, readonly Stored[]>>;
  /** Set where the engine or hope-db allows no such key. */
  readonly isNoKey?: true;
  /** Stored values that the field's type cannot hold. */
  readonly unreadable?: Partial<Record<Family, readonly string[]>>;
}

const everywhere = (...values: Stored[]) => ({ sqlite: values, postgres: values, mysql: values });
const at = (text: string) => new Date(`${text}Z`);
const microseconds: Stored[] = [
  [at('1969-12-31T23:59:59.999'), "'1969-12-31 23:59:59.999999'"],
  [at('2030-01-02T00:00:00.123'), "'2030-01-02 00:00:00.123'", "'2030-01-02 00:00:00.123456'"],
  [at('2030-01-02T00:00:00.124'), "'2030-01-02 00:00:00.124001'"],
];

const cases: readonly Case[] = [
  {
    name: 'micro',
    field: ['string', 'type: TIMESTAMP'],
    values: everywhere(...microseconds),
    unreadable: {
      postgres: ["'infinity'", "'-infinity'"],
      mysql: ["'0000-00-00 00:00:00'", "'2030-00-00 00:00:00'"],
      sqlite: ["''", "'soon'", "'2030-02-30 00:00:00'", '2462503.5', '9e18'],
    },
  },
  {
    name: 'zoned',
    field: ['string', 'type: TIMESTAMP_WITH_TIMEZONE'],
    values: {
      ...everywhere(...microseconds),
      sqlite: [
        [at('1960-01-01T00:00:00'), '-315619200000'],
        [at('2030-01-01T23:00:00'), "'2030-01-02T08:00:00+09:00'", "'2030-01-01 23:00'"],
        [at('2030-01-02T00:00:00'), "'2030-01-02 00:00:00'", "'2030-01-02'", "'2030-01-02 00:00:00.000'"],
        [at('2030-01-02T00:00:00.5'), "'2030-01-02T00:00:00.500Z'", "'2030-01-02 00:00:00.5'"],
        [at('2030-01-02T01:00:00'), "'2030-01-01 20:00:00.000 -05:00'", "'2030-01-02 01:00:00.000000'"],
        [at('2040-01-01T00:00:00'), '2208988800000'],
      ],
    },
  },
  {
    name: 'coarse',
    field: ['string', 'type: TIMESTAMP'],
    native: { postgres: 'timestamp(0)', mysql: 'datetime' },
    values: everywhere(
      [at('2030-01-02T00:00:00'), "'2030-01-02 00:00:00'"],
      [at('2030-01-02T00:00:01'), "'2030-01-02 00:00:01'"],
    ),
  },
  {
    name: 'day',
    field: ['string', 'type: DATE'],
    values: {
      ...everywhere(['2030-01-02', "'2030-01-02'"], ['2040-01-01', "'2040-01-01'"]),
      sqlite: [
        ['2030-01-02', "'2030-01-02'", "'2030-01-02 00:00:00'", "'2030-01-02T00:00:00.000Z'"],
        ['2030-01-03', "'2030-01-03'"],
        ['2040-01-01', '2208988800000'],
      ],
    },
    unreadable: {
      postgres: ["'infinity'", "'0044-03-15 BC'"],
      mysql: ["'0000-00-00'"],
      sqlite: ["'2030-01-02 10:00:00'"],
    },
  },
  {
    name: 'clock',
    field: ['string', 'type: TIME'],
    values: everywhere(
      ['10:00:00', "'10:00'", "'10:00:00.000'"],
      ['10:00:00.500000', "'10:00:00.5'"],
      ['23:00:00', "'23:00:00'"],
    ),
    unreadable: { postgres: ["'24:00:00'"], mysql: ["'838:00:00'", "'-01:00:00'"], sqlite: ['36000000'] },
  },
  {
    name: 'zonedclock',
    field: ['string', 'type: TIME_WITH_TIMEZONE'],
    values: {
      ...everywhere(['10:00:00+00:00', "'10:00:00Z'"], ['11:00:00+00:00', "'11:00:00+00'"]),
      mysql: [
        ['10:00:00+00:00', "'10:00:00+00:00'"],
        ['11:00:00+00:00', "'11:00:00+00:00'"],
      ],
    },
  },
  {
    name: 'flag',
    field: ['bool'],
    values: {
      postgres: [
        [false, '1 = 0'],
        [true, "'yes'"],
      ],
      mysql: [
        [false, '0'],
        [true, '1', '2', '-1'],
      ],
      sqlite: [
        [false, '0', "'f'", "'false'"],
        [true, '1', '-1', "'t'", "'TRUE'"],
      ],
    },
    isNoKey: true,
    unreadable: { sqlite: ["'Y'", "''"] },
  },
  {
    name: 'price',
    field: ['string', 'type: DECIMAL, precision: 10, scale: 2'],
    values: everywhere(['-1.50', '-1.5'], ['0.30', '0.1 + 0.2', "'0.30'"], ['0.33', '1.0 / 3'], ['2.00', '2']),
    unreadable: { postgres: ["'NaN'"], sqlite: ["'free'"] },
  },
  {
    name: 'wide',
    field: ['string', 'type: DECIMAL, precision: 30, scale: 2'],
    values: everywhere(
      ['1.50', "'1.5'", "'01.50'", "'1.50'"],
      ['9.00', '9'],
      ['12345678901234567890.10', "'12345678901234567890.1'"],
    ),
  },
  {
    name: 'single',
    field: ['float'],
    native: { postgres: 'real', mysql: 'float' },
    values: {
      ...everywhere([0.1, '0.1'], [16_777_216, '16777216']),
      mysql: [
        [Math.fround(0.1), '0.1'],
        [16_777_216, '16777216'],
      ],
    },
    isNoKey: true,
  },
  {
    name: 'ratio',
    field: ['double'],
    values: {
      postgres: [
        [-Infinity, "'-Infinity'"],
        [0.1 + 0.2, '0.1::float8 + 0.2'],
        [Infinity, "'Infinity'"],
      ],
      mysql: [
        [0.1 + 0.2, '0.1e0 + 0.2e0'],
        [1e300, '1e300'],
      ],
      sqlite: [
        [-Infinity, '-9e999'],
        [0.1 + 0.2, '0.1 + 0.2'],
        [Infinity, '9e999'],
      ],
    },
    isNoKey: true,
    unreadable: { postgres: ["'NaN'"], sqlite: ["'n/a'", "''"] },
  },
  {
    name: 'padded',
    field: ['string', 'type: CHAR, length: 4'],
    values: everywhere(['a', "'a   '", "'a'"], ['ab', "'ab '"], ['abcd', "'abcd'"]),
  },
  {
    name: 'label',
    field: ['string', 'length: 4'],
    values: everywhere(['12', '12'], ['a', "'a'"], ['a ', "'a '"]),
  },
  {
    name: 'whole',
    field: ['int32'],
    values: everywhere([-1, "'-1'"], [2, '2.0', '1 + 1']),
    unreadable: { sqlite: ['1.5', "'two'", "''"] },
  },
  {
    name: 'big',
    field: ['int64'],
    values: everywhere([2n ** 53n, '9007199254740992'], [2n ** 53n + 1n, '9007199254740992 + 1']),
    unreadable: { sqlite: ['1.5', "''"] },
  },
  {
    name: 'digest',
    field: ['bytes', 'type: VARBINARY, length: 4'],
    values: {
      ...everywhere([Uint8Array.of(97), "x'61'"], [Uint8Array.of(97, 0), "x'6100'"]),
      postgres: [
        [Uint8Array.of(97), "'a'"],
        [Uint8Array.of(97, 0), "'\\x6100'"],
      ],
    },
  },
];

const id = field('int32 id = 1', 'id: true');
const capitalized = (name: string) => name.replace(/^./, (letter) => letter.toUpperCase());

/** `DayPlain` has the value in an indexed column, and `DayKeyed` has it as its key. */
function entitiesOf({ name, field: [type, options], isNoKey }: Case): string[] {
  const value = (...more: string[]) => field(`${type} val = 2`, [options ?? [], more].flat().join(', '));
  const plain = entity(`${capitalized(name)}Plain`, 'wires: [NONE] indexes: { column_list: ["val"] }', id, value());
  const keyed = entity(`${capitalized(name)}Keyed`, 'wires: [NONE]', field('int32 id = 1'), value('id: true'));
  return isNoKey ? [plain] : [plain, keyed];
}

type Builder = ExpressionBuilder<Record<string, { id: number; val: unknown }>, string>;
type Row = { id: number; val: unknown };
const idsOf = (rows: Row[]) => rows.map((row) => row.id);

describeEngines('stored values', (engine) => {
  const { family } = engine;
  let raw: TestDatabase;
  let db: Awaited<ReturnType<typeof openClient>>;

  beforeAll(async () => {
    raw = await engine.openDatabase();
    const project = openProject();
    project.declare(...cases.flatMap(entitiesOf));
    await project.ok('diff', '--write', 'cases');
    await project.ok('migrate', '--url', raw.url);
    for (const { name, native: { [family]: type } = {} } of cases) {
      if (!type || family === 'sqlite') continue;
      const change = family === 'postgres' ? 'ALTER VAL TYPE' : 'MODIFY VAL';
      await raw.run(`ALTER TABLE ${name.toUpperCase()}_PLAIN ${change} ${type}`);
    }
    if (family === 'mysql') await raw.run("SET sql_mode = 'ANSI_QUOTES'");
    db = await openClient(project, raw);
    project.remove();
  }, 120_000);
  afterAll(async () => {
    await db?.close();
    await raw?.drop();
  });

  async function fill(table: string, values: readonly string[]): Promise<void> {
    const inserts = values.map((value, index) => `INSERT INTO ${table} (ID, VAL) VALUES (${index + 1}, ${value})`);
    await raw.run(['BEGIN', `DELETE FROM ${table}`, ...inserts, 'COMMIT'].join('; '));
  }

  describe.each(cases)('$name', ({ name, values, isNoKey, unreadable }) => {
    const [plain, table] = [`${name}Plain`, `${name.toUpperCase()}_PLAIN`];
    // From the greatest down, so that the order of the ids is not that of the values.
    const stored = (values[family] ?? [])
      .flatMap(([read, ...forms], rank) => forms.map((form) => ({ read, form, rank })))
      .toReversed()
      .map((row, index) => ({ ...row, id: index + 1 }));
    const where = (holds: (rank: number) => boolean) => stored.filter(({ rank }) => holds(rank)).map((row) => row.id);
    const fillPlain = () => fill(table, [...stored.map(({ form }) => form), 'NULL']);

    test('a value that is read finds the rows that are read alike', async () => {
      await fillPlain();
      const rows: Row[] = await db[plain].find();
      expect(rows.map(({ val }) => val)).toStrictEqual([...stored.map(({ read }) => read), null]);
      const found = async (filter: object) => idsOf(await db[plain].find({ where: filter }));
      const selected = async (filter: (eb: Builder) => unknown) =>
        idsOf(await db.$kysely.selectFrom(plain).select('id').where(filter).orderBy('id').execute());

      for (const [index, { rank, form }] of stored.entries()) {
        const val = rows[index]?.val;
        const many = Array.from({ length: 101 }, () => val);
        const tests = [
          ['eq', '=', val, (other: number) => other === rank],
          ['ne', '<>', val, (other: number) => other !== rank],
          ['lt', '<', val, (other: number) => other < rank],
          ['lte', '<=', val, (other: number) => other <= rank],
          ['gt', '>', val, (other: number) => other > rank],
          ['gte', '>=', val, (other: number) => other >= rank],
          ['in', 'in', [val, val], (other: number) => other === rank],
          ['in', 'in', many, (other: number) => other === rank],
          ['notIn', 'not in', many, (other: number) => other !== rank],
        ] as const;
        for (const [operator, symbol, operand, holds] of tests) {
          const [matching, others] = [where(holds), where((other) => !holds(other))];
          expect(
            await Promise.all([
              found({ val: { [operator]: operand } }),
              found({ not: { val: { [operator]: operand } } }),
              selected((eb) => eb('val', symbol, operand)),
              selected((eb) => eb.not(eb('val', symbol, operand))),
            ]),
            `${operator} ${form}`,
          ).toEqual([matching, others, matching, others]);
        }
        expect(await selected((eb) => eb.between('val', val, val))).toEqual(where((other) => other === rank));
        expect(await selected((eb) => eb(eb.val(val), '<', eb.ref('val')))).toEqual(where((other) => other > rank));
      }
    });

    test.each(['asc', 'desc'] as const)('rows sort and scroll %s as they are read', async (direction) => {
      await fillPlain();
      const rising = [...stored.toReversed().map(({ read }) => read), null];
      const expected = direction === 'asc' ? rising : rising.toReversed();
      const orderBy = { val: direction };
      const sorted: Row[] = await db[plain].find({ orderBy });
      expect(sorted.map(({ val }) => val)).toStrictEqual(expected);
      const selected: Row[] = await db.$kysely.selectFrom(plain).selectAll().orderBy('val', direction).execute();
      expect(selected.map(({ val }) => val)).toStrictEqual(expected);

      const scrolled: Row[] = [];
      for (let after: string | undefined = ''; after !== undefined && scrolled.length <= sorted.length; ) {
        const slice: { rows: Row[]; next?: string } = await db[plain].scroll({ orderBy, size: 1, after });
        scrolled.push(...slice.rows);
        after = slice.next;
      }
      expect(idsOf(scrolled)).toEqual(idsOf(sorted));
    });

    if (!isNoKey) {
      test('a key that is read gets, updates and deletes its row', async () => {
        const keyed = db[`${name}Keyed`];
        const distinct = stored.filter(({ rank }, index) => stored[index - 1]?.rank !== rank);
        await fill(
          `${name.toUpperCase()}_KEYED`,
          distinct.map(({ form }) => form),
        );
        const rows: Row[] = await keyed.find();
        for (const [index, row] of rows.entries()) {
          // A copy is what is left of a Date after a trip through JSON.
          for (const key of [row.val, structuredClone(row.val)]) {
            expect(await keyed.get(key)).toStrictEqual(row);
            expect(await keyed.update(key, { id: row.id })).toStrictEqual(row);
          }
          expect(await keyed.upsert(row)).toStrictEqual(row);
          await keyed.delete(row.val);
          expect(await keyed.find()).toStrictEqual(rows.slice(index + 1));
        }
        expect(rows).toHaveLength(distinct.length);
      });
    }

    for (const value of unreadable?.[family] ?? []) {
      test(`${value} is an error that names the column`, async () => {
        await fill(table, [value]);
        const message = `${plain}.val (column VAL) holds a value that is not`;
        await expect(db[plain].find()).rejects.toThrow(message);
        await expect(db.$kysely.selectFrom(plain).selectAll().execute()).rejects.toThrow(message);
        expect(await db[plain].find({ select: ['id'] })).toEqual([{ id: 1 }]);
      });
    }
  });

  test('keys within one millisecond stay apart, and a Date that could be either is refused', async () => {
    await fill(
      'MICRO_KEYED',
      ['123', '123400', '123800'].map((fraction) => `'2030-01-02 00:00:00.${fraction}'`),
    );
    const rows: Row[] = await db.microKeyed.find();
    for (const row of rows) expect((await db.microKeyed.get(row.val)).id).toBe(row.id);
    await db.microKeyed.delete(rows[0]?.val);
    await expect(db.microKeyed.delete(rows[0]?.val)).rejects.toMatchObject({ name: 'NotFoundError' });
    await expect(db.microKeyed.delete(at('2030-01-02T00:00:00.123'))).rejects.toThrow(
      'val is read alike in several rows',
    );
    await db.microKeyed.delete(rows[1]?.val);
    expect(idsOf(await db.microKeyed.find())).toEqual([3]);
  });

  test('a Date that is written back keeps its microseconds, unless the app has changed it', async () => {
    await fill('MICRO_PLAIN', ["'2030-01-02 00:00:00.123456'"]);
    const { val } = await db.microPlain.get(1);
    await db.microPlain.create({ id: 2, val });
    val.setUTCFullYear(2031);
    await db.microPlain.create({ id: 3, val });
    const sharing = await raw.query(
      "SELECT ID AS id FROM MICRO_PLAIN WHERE VAL = '2030-01-02 00:00:00.123456' OR VAL = '2031-01-02 00:00:00.123' ORDER BY ID",
    );
    expect(sharing).toEqual([{ id: 1 }, { id: 2 }, { id: 3 }]);
  });

  test('rows that the database gave the current time are found and scrolled', async () => {
    await fill('ZONED_PLAIN', ['NULL', 'NULL', 'NULL', 'NULL', 'NULL']);
    const now = family === 'mysql' ? sql`utc_timestamp(6)` : sql`current_timestamp`;
    await db.$kysely.updateTable('zonedPlain').set({ val: now }).execute();
    const scroll = (after?: string) => db.zonedPlain.scroll({ orderBy: { val: 'asc' }, size: 2, after });
    const first = await scroll();
    const second = await scroll(first.next);
    expect(idsOf([...first.rows, ...second.rows, ...(await scroll(second.next)).rows])).toEqual([1, 2, 3, 4, 5]);
    expect(await db.zonedPlain.count({ where: { val: first.rows[0].val } })).toBe(5);
    expect(await db.zonedPlain.deleteMany({ where: { val: { gt: first.rows[0].val } } })).toBe(0);
    const since = db.$kysely.selectFrom('zonedPlain').select('id').where('val', '<=', now);
    expect(await since.execute()).toHaveLength(5);
  });

  test('a filter nests 500 deep, and a deeper one is refused', async () => {
    await fill('WHOLE_PLAIN', ['1', '2']);
    const nested = (depth: number, wrap: (where: object) => object): object =>
      Array.from({ length: depth }).reduce(wrap, { val: 1 });
    for (const wrap of [(where: object) => ({ not: where }), (where: object) => ({ or: [{ val: 3 }, where] })]) {
      expect(idsOf(await db.wholePlain.find({ where: nested(500, wrap) }))).toEqual([1]);
      for (const depth of [501, 1200])
        await expect(db.wholePlain.deleteMany({ where: nested(depth, wrap) })).rejects.toThrow(
          'where is nested more than 500 deep',
        );
    }
    const deep = (eb: Builder) => eb.or(Array.from({ length: 20_000 }, (_, index) => eb('val', '=', index)));
    await expect(db.$kysely.selectFrom('wholePlain').selectAll().where(deep).execute()).rejects.toThrow(
      'nested too deep',
    );
  });
});

const event = () =>
  entity('Event', 'wires: [NONE] indexes: { column_list: ["val"] }', id, field('string val = 2', 'type: TIMESTAMP'));

async function legacy(engine: Engine, ddl: string, declaration: string) {
  const [project, raw] = [createProject(), await engine.createDatabase()];
  project.declare(declaration);
  await raw.run(ddl);
  return { project, raw };
}

describeEngines(
  "another tool's values",
  (engine) => {
    const eventTable =
      'CREATE TABLE EVENT (ID INT NOT NULL PRIMARY KEY, VAL datetime); CREATE INDEX by_val ON EVENT (VAL)';

    test('a database that is adopted with them loses no row to a filter', async () => {
      const rows =
        "INSERT INTO EVENT VALUES (1, 2208988800000), (2, '2030-01-02 00:00:00'), (3, '2030-01-01T23:59:59Z')";
      const { project, raw } = await legacy(engine, `${eventTable}; ${rows}`, event());
      expect((await project.ok('baseline', '--url', raw.url)).stderr).toContain(
        'EVENT.VAL: 3 of its values are not in the form',
      );
      const db = await openClient(project, raw);
      onTestFinished(() => db.close());
      const latest = db.$kysely.selectFrom('event').select((eb: Builder) => eb.fn.max('val').as('val'));
      expect(await latest.execute()).toEqual([{ val: at('2040-01-01T00:00:00') }]);
      expect(await db.event.deleteMany({ where: { val: { lt: at('2030-01-02T00:00:00') } } })).toBe(1);

      await raw.run("INSERT INTO EVENT VALUES (4, '')");
      await expect(db.event.deleteMany({ where: { val: { lt: new Date() } } })).rejects.toThrow(
        'event.val (column VAL) holds',
      );
      expect(await db.event.count()).toBe(3);
    });

    test('a padded CHAR keeps the collation of its column', async () => {
      const { project, raw } = await legacy(
        engine,
        `CREATE TABLE EVENT (ID INT NOT NULL PRIMARY KEY, VAL CHAR(3) COLLATE NOCASE);
        INSERT INTO EVENT VALUES (1, 'B  '), (2, 'a'), (3, 'b')`,
        entity('Event', 'wires: [NONE]', id, field('string val = 2', 'type: CHAR length: 3')),
      );
      const db = await openClient(project, raw);
      onTestFinished(() => db.close());
      expect(idsOf(await db.event.find({ where: { val: 'b' } }))).toEqual([1, 3]);
      expect(idsOf(await db.event.find({ orderBy: { val: 'asc' } }))).toEqual([2, 1, 3]);
      expect(await db.$kysely.selectFrom('event').select('id').where('val', '<>', 'B').execute()).toEqual([{ id: 2 }]);
    });

    test('a large table is filtered and sorted by its index, until it holds one of them', async () => {
      const rows = `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000)
        INSERT INTO EVENT SELECT i, strftime('%Y-%m-%d %H:%M:%f', '2030-01-01', i || ' hours') FROM n`;
      const { project, raw } = await legacy(engine, `${eventTable}; ${rows}`, event());
      const db = await openClient(project, raw);
      onTestFinished(() => db.close());
      const planOf = async (operator: string) => {
        const query = db.$kysely.selectFrom('event').select('id').where('val', operator, at('2030-01-09T00:00:00'));
        const steps: { detail: string }[] = await query.orderBy('val').explain(undefined, sql`query plan`);
        return steps.map(({ detail }) => detail).join('\n');
      };
      for (const operator of ['=', '<', '>='])
        expect(await planOf(operator)).toMatch(/^SEARCH EVENT USING INDEX by_val .*$/);

      await raw.run("UPDATE EVENT SET VAL = '2035-01-01 00:00:00' WHERE ID = 5");
      expect(idsOf(await db.event.find({ where: { val: at('2035-01-01T00:00:00') } }))).toEqual([5]);
      await raw.run('UPDATE EVENT SET VAL = 2208988800000 WHERE ID = 1');
      expect(idsOf((await db.event.scroll({ orderBy: { val: 'asc' }, size: 2 })).rows)).toEqual([2, 3]);
      expect(await db.event.count({ where: { val: { gt: at('2039-01-01T00:00:00') } } })).toBe(1);
      expect(await planOf('=')).not.toContain('SCAN');
    });

    test.each([
      ['TIMESTAMP', '', '2208988800', '2040-01-01 00:00:00.000'],
      ['TIMESTAMP', '', "julianday('2030-01-02 12:00')", '2030-01-02 12:00:00.000'],
      ['TIMESTAMP', 'UNIQUE', '2208988800123', '2040-01-01 00:00:00.123'],
      ['TIMESTAMP', 'UNIQUE', "'2030-01-02T09:00:00.9999+09:00'", '2030-01-02 00:00:00.999900'],
      ['TIMESTAMP', 'UNIQUE', "'2030-01-02 00:00:00'", '2030-01-02 00:00:00.000'],
      ['DATE', 'UNIQUE', '2208988800000', '2040-01-01'],
      ['TIME', 'UNIQUE', "'10:00'", '10:00:00'],
      ['BOOLEAN', '', "'t'", 1],
      ['BLOB', '', "'a'", Buffer.from('a')],
    ])('baseline refuses %s %s holding %s, and its rewrite works', async (type, unique, value, rewritten) => {
      const { project, raw } = await legacy(
        engine,
        `CREATE TABLE EVENT (ID INT NOT NULL PRIMARY KEY, VAL ${type} ${unique}); INSERT INTO EVENT VALUES (1, ${value}), (2, NULL)`,
        entity('Event', 'wires: [NONE]', id, field('string val = 2', `type: ${type} unique: ${unique !== ''}`)),
      );
      const { code, stderr } = await project.cli('baseline', '--url', raw.url);
      expect([code, stderr]).toEqual([1, expect.stringContaining('column EVENT.VAL: 1 of its values')]);
      await raw.run(/UPDATE .*/.exec(stderr)?.[0] ?? '');
      expect(await raw.query('SELECT VAL FROM EVENT ORDER BY ID')).toEqual([{ VAL: rewritten }, { VAL: null }]);
      expect((await project.ok('baseline', '--url', raw.url)).stderr).not.toContain('EVENT.VAL');
    });

    test.each([
      ['TIMESTAMP', "'2030-02-30 00:00:00'", "'2030-02-28 00:00:00.000'"],
      ['DATE', "'2030-01-02 10:00:00'", "'2030-01-02'"],
      ['INTEGER', "''", '1'],
      ['DOUBLE', "'n/a'", '1.5'],
      ['BOOLEAN', "'Y'", '0'],
    ])('baseline refuses %s holding %s, and lists the row', async (type, bad, good) => {
      const { project, raw } = await legacy(
        engine,
        `CREATE TABLE EVENT (ID INT NOT NULL PRIMARY KEY, VAL ${type}); INSERT INTO EVENT VALUES (1, ${good}), (2, ${bad}), (3, NULL)`,
        entity('Event', 'wires: [NONE]', id, field('string val = 2', `type: ${type}`)),
      );
      const { code, stderr } = await project.cli('baseline', '--url', raw.url);
      expect(code).toBe(1);
      expect(await raw.query(/SELECT .*/.exec(stderr)?.[0] ?? '')).toMatchObject([{ ID: 2 }]);
    });
  },
  [sqlite],
);
