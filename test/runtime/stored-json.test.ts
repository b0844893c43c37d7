import { afterAll, beforeAll, expect, test } from 'vitest';
import { openClient } from '../adopt/client.js';
import { describeEngines, type TestDatabase } from '../support/engines.js';
import { openProject } from '../support/project.js';
import { dbField, entity, field } from '../support/proto.js';

/** In each list, the texts are read alike, and unlike those of any other. */
type Spellings = readonly (readonly string[])[];

const documents: Spellings = [
  ['{"a":1,"b":[true,null]}', '{ "b": [ true, null ],\n "a": 1.0 }', '{"\\u0061":10e-1,"b":[true,null]}'],
  ['{"a":1}', '{"a":2,"a":1}'],
  ['{"a":2}', '{"a":1,"a":2}'],
  ['{"A":1}'],
  ['{"a":"1"}'],
  ['{"a":[1]}'],
  ['{"a":[[1],2]}'],
  ['{"a":[{"a":1},{"a":2}]}'],
  ['{"a":null}'],
  ['{"a":{"x":1}}'],
  ['{"a":{"y":1}}', '{"a":{"x":1},"a":{"y":1}}'],
  ['{"":1,"*":2,"a.b":3,"it\'s \\"?\\\\":4,"灯😀":5}', '{"灯😀":5, "it\'s \\"?\\\\":4, "a.b":3, "*":2, "":1}'],
  ['{"é/😀":{"é":"é"}}', '{"\\u00E9\\/\\ud83d\\ude00":{"\\u00e9":"\\u00e9"}}'],
  ['{"x\\"":1,"a":2}'],
  ['{"x\\"":1,"a":2,"":3}'],
  ['{"0":1}'],
  ['{}', '{ }'],
  ['[]', ' [ ] '],
  ['[1]', '[1.00]'],
  ['[[1]]', '[ [1] ]'],
  ['[1,2]'],
  ['[2,1]'],
  ['[null]'],
  ['1', '1.0'],
  ['0', '-0.0'],
  ['0.1', '0.10000000000000000001'],
  ['1e300', '1.0E+300'],
  ['[9007199254740992]', '[ 9007199254740992 ]'],
  ['[9007199254740993]', '["9007199254740993"]'],
  ['true', ' true'],
  ['"true"'],
  ['"null"'],
  ['""'],
  ['"é/😀\\n"', '"\\u00e9\\/\\ud83d\\ude00\\u000a"'],
  ['"a"'],
  ['"A"'],
  ['"a "'],
];

const uuid = '123e4567-e89b-42d3-a456-426614174000';
const arrays: Record<string, readonly [type: string, db: string, persistence: string, Spellings]> = {
  texts: ['string', '', '', [['["é","/"]', '[ "\\u00e9", "\\/" ]'], ['["É","/"]'], ['["é"]'], ['[]', '[ ]']]],
  longs: ['int64', '', '', [['[1,9007199254740993]', '["1","9007199254740993"]'], ['[1,9007199254740992]']]],
  ratios: ['double', '', '', [['[1,0.5]', '[1.0,5e-1]'], ['[0.5,1]']]],
  flags: ['bool', '', '', [['[true,false]', '[1,0]'], ['[true,true]']]],
  prices: ['string', '', 'type: DECIMAL precision: 5 scale: 2', [['["19.90"]', '[19.9]'], ['["19.91"]']]],
  uuids: ['string', 'type: UUID', '', [[`["${uuid}"]`, `["${uuid.toUpperCase()}"]`], ['[]']]],
  clocks: ['string', '', 'type: TIME', [['["10:00:00"]', '["10:00"]'], ['["10:00:01"]']]],
  moments: [
    'google.protobuf.Timestamp',
    '',
    '',
    [
      ['["2040-01-02T00:00:00.000Z"]', '["2040-01-02T09:00:00+09:00"]', '["2040-01-01T18:30:00-05:30"]'],
      ['["2040-01-02T00:00:00.001Z"]', '["2040-01-02 00:00:00.001"]'],
    ],
  ],
};

describeEngines('stored JSON', (engine) => {
  let raw: TestDatabase;
  let db: Awaited<ReturnType<typeof openClient>>;

  beforeAll(async () => {
    raw = await engine.openDatabase();
    const project = openProject();
    const fields = [
      field('int32 id = 1', 'id: true'),
      dbField('string doc = 2', 'type: JSON'),
      dbField('string verbatim = 3', 'type: JSON'),
      field('map<string, int32> counts = 4', 'type: CLOB'),
      ...Object.entries(arrays).map(([name, [type, options, persistence]], at) =>
        dbField(`repeated ${type} ${name} = ${at + 5}`, `array: true ${options}`, persistence),
      ),
    ];
    project.declare(entity('Item', 'wires: [NONE]', ...fields));
    await project.ok('diff', '--write', 'item');
    await project.ok('migrate', '--url', raw.url);
    if (engine.name === 'postgres') await raw.run('ALTER TABLE ITEM ALTER VERBATIM TYPE json');
    if (engine.family === 'mysql') await raw.run("SET sql_mode = 'NO_BACKSLASH_ESCAPES'");
    if (engine.name === 'postgres') await raw.run('SET standard_conforming_strings = on');
    db = await openClient(project, raw);
    project.remove();
  }, 120_000);
  afterAll(async () => {
    await db?.close();
    await raw?.drop();
  });

  async function fill(name: string, texts: readonly (string | null)[]): Promise<void> {
    const rows = texts.map((text, id) => `(${id}, ${text === null ? 'NULL' : `'${text.replaceAll("'", "''")}'`})`);
    await raw.run(`DELETE FROM ITEM; INSERT INTO ITEM (ID, ${name.toUpperCase()}) VALUES ${rows.join(', ')}`);
  }
  const idsOf = (rows: { id: number }[]) => rows.map(({ id }) => id);
  const found = async (where: object) => idsOf(await db.item.find({ where, select: ['id'] }));

  async function expectFound(name: string, spellings: Spellings): Promise<void> {
    const stored = spellings.flatMap((texts, group) => texts.map((text) => ({ text, group })));
    await fill(name, [...stored.map(({ text }) => text), null]);
    const rows = await db.item.find();
    const selected = async (operator: string, value: unknown) =>
      idsOf(await db.$kysely.selectFrom('item').select('id').where(name, operator, value).orderBy('id').execute());
    for (const [id, { text, group }] of stored.entries()) {
      const value = rows[id][name];
      const same = stored.flatMap((other, at) => (other.group === group ? [at] : []));
      const others = stored.flatMap((other, at) => (other.group === group ? [] : [at]));
      const results = [
        await found({ [name]: { eq: value } }),
        await found({ [name]: { in: [value, value] } }),
        await selected('=', value),
        await found({ [name]: { ne: value } }),
        await found({ not: { [name]: { eq: value } } }),
        await found({ [name]: { notIn: [value, null] } }),
        await selected('<>', value),
      ];
      expect.soft(results, text).toEqual([same, same, same, others, others, others, others]);
    }
    // A write is stricter than a read about what it converts.
    for (const [group, texts] of spellings.entries()) {
      const value = rows[stored.findIndex((row) => row.group === group)][name];
      expect.soft(await db.item.deleteMany({ where: { [name]: { eq: value } } }), texts[0]).toBe(texts.length);
    }
  }

  test('a value that is read finds the rows that are read alike', () => expectFound('doc', documents));

  test('so it does in a column of text', () =>
    expectFound('counts', [['{"a":1,"b":2}', '{"b":2.0, "a":1}'], ['{"a":1}', '{"a":2,"a":1}'], ['{"A":1}']]));

  if (engine.name === 'postgres') {
    test('so it does in json, which has no equality', () => expectFound('verbatim', documents));
  } else {
    test.each(Object.entries(arrays))('so does an array of %s that is kept as JSON', (name, [, , , spellings]) =>
      expectFound(name, spellings),
    );
  }

  test("JSON's null is found as the null that it is read as, and isNull tells them apart", async () => {
    await fill('doc', [null, 'null', ' null ', '1', '2']);
    expect(await found({ doc: null })).toEqual([0, 1, 2]);
    expect(await found({ doc: { in: [null, 1] } })).toEqual([0, 1, 2, 3]);
    expect(await found({ doc: { ne: null } })).toEqual([3, 4]);
    expect(await found({ doc: { ne: 1 } })).toEqual([4]);
    expect(await found({ not: { doc: { eq: 1 } } })).toEqual([4]);
    expect(await found({ doc: { isNull: true } })).toEqual([0]);
  });

  test('a value without eq is refused, also one that was read and looks like a condition', async () => {
    await fill('doc', ['{"ne":1}', '{}']);
    const { doc } = await db.item.get(0);
    for (const wrong of [doc, { a: 1 }, { ne: 1, a: 1 }, { gt: 1 }, [], 'a', 1])
      await expect(db.item.deleteMany({ where: { doc: wrong } })).rejects.toThrow('is JSON, and takes { eq: value }');
    for (const wrong of [{}, { eq: undefined }, { ne: { a: undefined } }, { ne: new Date() }, { notIn: {} }])
      await expect(db.item.deleteMany({ where: { doc: wrong } })).rejects.toMatchObject({ name: 'ValidationError' });
    expect(await found({ doc: { eq: doc } })).toEqual([0]);
    expect(await db.item.count()).toBe(2);
  });
});
