import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeEngines, type Engine, sqlite } from '../support/engines.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { entity, field } from '../support/proto.js';

const shop = join(repositoryRoot, 'fixtures/shop/proto');
const corpus = process.env.HOPE_DB_CORPUS;

async function migrated(engine: Engine, source: string | string[]) {
  const [db, project] = [await engine.createDatabase(), createProject()];
  if (Array.isArray(source)) project.declare(...source);
  const flags = ['--url', db.url, ...(Array.isArray(source) ? [] : ['--proto', source])];
  await project.ok('diff', '--write', 'init', ...flags);
  await project.ok('migrate', ...flags);
  return {
    db,
    seed: (...more: string[]) => project.ok('seed', ...flags, ...more),
    trySeed: (...more: string[]) => project.cli('seed', ...flags, ...more),
    count: async (from: string) => Number((await db.query(`SELECT COUNT(*) AS n FROM ${from}`))[0]?.n),
  };
}

const ruled = (declaration: string, rules: string, column = '') =>
  `${declaration} [(hope.swagger.field) = { ${rules} }, (hope.persistence.column) = { ${column} }];`;

describeEngines('seed', (engine) => {
  test('fills the shop within tenants, and again on top', async () => {
    const { seed, count } = await migrated(engine, shop);
    await seed('--rows', '30');
    await seed('--rows', '30');
    for (const table of ['CATEGORY', 'PRODUCT', 'PRODUCT_DETAIL', 'CUSTOMER', 'CARRIER', 'SALES_ORDER', 'ORDER_LINE']) {
      expect(await count(table), table).toBe(60);
    }
    expect(await count('PRODUCT WHERE TENANT_ID = 2')).toBe(30);
    expect(await count('ORDER_LINE l JOIN PRODUCT p ON p.ID = l.PRODUCT_ID AND p.TENANT_ID = l.TENANT_ID')).toBe(60);
    expect(await count('CATEGORY c JOIN CATEGORY p ON p.ID = c.PARENT_ID AND p.TENANT_ID = c.TENANT_ID')).toBe(58);
    expect(await count('PRODUCT WHERE PRICE BETWEEN 1 AND 500')).toBe(60);
  });

  test.skipIf(!corpus).each([
    ['rad', 'SYS_MENU'],
    ['student', 'STUDENT'],
  ])('fills the %s project', async (name, table) => {
    const { seed, count } = await migrated(engine, join(corpus ?? '', name, 'proto'));
    await seed('--rows', '50');
    expect(await count(table)).toBe(50);
  });

  test('fills every type, one-to-one references and cycles', async () => {
    const types =
      'BIT TINYINT SMALLINT INTEGER BIGINT FLOAT DOUBLE NUMERIC CHAR LONGVARCHAR DATE TIME TIMESTAMP BINARY BLOB ROWID TIME_WITH_TIMEZONE TIMESTAMP_WITH_TIMEZONE';
    const { seed, count } = await migrated(engine, [
      'message Tree { repeated Tree children = 1; bytes mark = 2; map<int32, double> weights = 3; }',
      entity(
        'Every',
        '',
        ...types.split(' ').map((type, at) => field(`string f${at} = ${at + 1}`, `type: ${type} nullable: false`)),
      ),
      entity('Hen', '', field('Egg egg = 1'), field('uint64 big = 2'), field('Tree tree = 3')),
      entity(
        'Egg',
        '',
        field('Hen hen = 1', 'unique: true nullable: false'),
        field('int32 tiny = 2', 'type: TINYINT unique: true nullable: false'),
      ),
    ]);
    await seed('--rows', '100');
    expect(await count('EVERY')).toBe(100);
    expect(await count('(SELECT DISTINCT HEN_ID FROM EGG) e')).toBe(100);
  });

  test('fills columns that are short, or that others fill', async () => {
    const { seed, count } = await migrated(engine, [
      'message Meta { string note = 1; repeated string words = 2; Meta inner = 3; }',
      entity(
        'Item',
        'unique_constraints: { column_list: ["tiny", "deleted"] }',
        field('int32 tiny = 1', 'type: TINYINT nullable: false'),
        field('Meta meta = 2', 'type: VARCHAR length: 40'),
        field('string later = 3', 'unique: true insertable: false'),
        field('string own = 4', 'unique: true column_definition: "VARCHAR(9)"'),
        field('int64 tenant_id = 5', 'insertable: false'),
      ),
    ]);
    await seed('--rows', '40');
    await seed('--rows', '40');
    expect(await count('ITEM WHERE TENANT_ID = 2 AND META IS NOT NULL')).toBe(40);
  });

  test('adds nothing when unique values run out', async () => {
    const { trySeed, count } = await migrated(engine, [
      entity('A', '', field('string a = 1')),
      entity('B', '', field('bool flag = 1', 'unique: true nullable: false')),
    ]);
    expect(await trySeed('--rows', '3')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('unique values for flag'),
    });
    expect(await count('A')).toBe(0);
  });
});

test('a column is filled if it or its CHECK says NOT NULL, but not for those words in a string', async () => {
  const { seed, count } = await migrated(sqlite, [
    entity(
      'Item',
      '',
      field('string quoted = 1', `column_definition: "VARCHAR(9) DEFAULT 'not null'"`),
      field('string checked = 2', 'column_definition: "VARCHAR(99) CHECK (CHECKED IS NOT NULL)"'),
      field('string needed = 3', 'column_definition: "VARCHAR(99) NOT NULL"'),
    ),
  ]);
  await seed('--rows', '5');
  expect(await count("ITEM WHERE QUOTED = 'not null' AND CHECKED IS NOT NULL AND NEEDED IS NOT NULL")).toBe(5);
});

test('the same seed gives the same rows, and another gives others', async () => {
  const customers = async (...flags: string[]) => {
    const { db, seed } = await migrated(sqlite, shop);
    await seed('--rows', '10', ...flags);
    return db.query(
      'SELECT c.ID, FULL_NAME, BIRTHDAY, o.ID AS o, PLACED_AT FROM CUSTOMER c JOIN SALES_ORDER o ON CUSTOMER_ID = c.ID ORDER BY o.ID',
    );
  };
  const first = await customers();
  expect(first).toHaveLength(10);
  expect(await customers()).toEqual(first);
  expect(await customers('--seed', '2')).not.toEqual(first);
});

test('values follow constraints and mock rules', async () => {
  const age = (date: unknown) => (Date.now() - Date.parse(String(date))) / (365.25 * 86_400_000);
  const expectations: [type: string, rules: string, column: string, holds: RegExp | ((value: number) => boolean)][] = [
    ['string', String.raw`pattern: "^[A-Z]{2}-\\d{4}$"`, 'unique: true', /^[A-Z]{2}-\d{4}$/],
    ['string', 'email: true', 'length: 14 unique: true', /^(?=.{5,14}$)\S+@\S+$/],
    ['string', 'min_length: 40 max_length: 42', '', /^.{40,42}$/],
    ['string', 'enum: ["S", "M"]', '', /^[SM]$/],
    ['string', 'mock: { nature: CN_PHONE }', '', /^1[3-9]\d{9}$/],
    ['string', 'mock: { nature: IP4 }', '', /^\d+(\.\d+){3}$/],
    ['string', 'mock: { string_rule: { length: 5 pool: NUMBER } }', '', /^\d{5}$/],
    ['string', 'mock: { string_rule: { min: 2 max: 3 customized_pool: "xy" } }', '', /^[xy]{2,3}$/],
    ['string', 'mock: { string_rule: { candidates: ["red", "blue"] } }', '', /^(red|blue)$/],
    ['string', 'mock: { chinese_name_rule: {} }', '', /^\p{Script=Han}+$/u],
    ['string', String.raw`pattern: "[\\u4e00-\\u9fa5]{2,4}"`, '', /^\p{Script=Han}{2,4}$/u],
    ['string', 'pattern: "[a-z]+-[0-9]+"', 'length: 5', /^(?=.{3,5}$)[a-z]+-\d+$/],
    ['string', 'pattern: "[a ]{3}"', 'type: CHAR length: 3', /^[a ]{2}a$/],
    ['string', 'mock: { string_rule: { candidates: ["ok", "too long"] } }', 'length: 3', /^ok$/],
    ['string', 'minimum: 1 maximum: 9', '', (n) => n >= 1 && n <= 9],
    ['string', 'enum: ["2040-01-31"]', 'type: DATE', /^2040-01-31$/],
    ['repeated string', 'min_items: 1', 'type: VARCHAR length: 10', /^(?=.{0,10}$)\[".+"\]$/],
    ['uint32', 'maximum: 0', '', (n) => n === 0],
    ['int32', 'minimum: -50 maximum: -10 multiple_of: 7', '', (n) => n >= -50 && n <= -10 && n % 7 === 0],
    ['int64', 'minimum: 5000000000', '', (n) => n >= 5e9],
    ['double', 'minimum: 0 maximum: 1 exclusive_minimum: true exclusive_maximum: true', '', (n) => n > 0 && n < 1],
    ['int32', 'mock: { number_rule: { min: 18 max: 20 } }', '', (n) => n >= 18 && n <= 20],
    ['bool', 'mock: { bool_rule: { min: 1 max: 0 current: FALSE } }', '', (n) => n === 0],
    ['bool', 'assert: true', '', (n) => n === 1],
    ['string', 'time_constraint_type: FUTURE', 'type: DATE', (date) => age(date) < 0],
    [
      'string',
      'mock: { date_rule: { birth_day: { min_age: 30 max_age: 31 } } }',
      'type: DATE',
      (date) => age(date) >= 30 && age(date) < 32,
    ],
  ];
  const fields = expectations.map(([type, rules, column], at) => ruled(`${type} f${at} = ${at + 1}`, rules, column));
  const { db, seed } = await migrated(sqlite, [entity('Item', 'wires: [NONE]', ...fields)]);
  await seed('--rows', '60');

  const rows = await db.query('SELECT * FROM ITEM');
  expect(rows).toHaveLength(60);
  expectations.forEach(([, rules, , holds], at) => {
    const values = rows.map((row) => row[`F${at}`] as number);
    expect(
      values.filter((value) => !(holds instanceof RegExp ? holds.test(String(value)) : holds(value))),
      rules,
    ).toEqual([]);
  });
});

test('rules that leave no value are named at their field', async () => {
  const { trySeed } = await migrated(sqlite, [
    entity('Item', '', ruled('int32 n = 1', 'minimum: 3 maximum: 4 multiple_of: 5')),
  ]);
  expect((await trySeed('--rows', '1')).stderr).toMatch(/cannot make up a value for n of Item.*app\.proto:6/s);
});
