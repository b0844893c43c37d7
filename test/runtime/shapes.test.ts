import { expect, test } from 'vitest';
import { connect } from '../../src/runtime/index.js';
import { migratedClient } from '../support/client.js';
import { describeEngines, sqlite } from '../support/engines.js';
import { entity } from '../support/proto.js';
import { untyped } from './store.js';

const declarations = [
  'enum Kind { PLAIN = 0; FANCY = 1; }',
  `message Part {
    Kind kind = 1; string part_name = 2; bool on = 3; bytes digest = 4; float single = 5; double real = 6;
    int32 small = 7; fixed32 positive = 8; sint64 big = 9; uint64 huge = 10;
    google.protobuf.Timestamp at = 11; google.type.Date day = 12; google.protobuf.Struct extra = 13;
    google.protobuf.Int32Value wrapped = 14; repeated Part parts = 15; Part next = 16;
    map<int32, Kind> by_number = 17; map<bool, string> by_flag = 18; map<uint64, Part> by_long = 19;
  }`,
  entity(
    'Item',
    'wires: [IDENTIFIABLE]',
    'Part part = 1;',
    'repeated Kind kinds = 2 [(hope.persistence.column) = { type: VARCHAR length: 100 }];',
    'map<string, Part> named = 3;',
  ),
];

const whole = {
  kind: 'FANCY',
  partName: '灯',
  on: false,
  digest: '+/8=',
  single: 3.4e38,
  real: 1e308,
  small: -2147483648,
  positive: 4294967295,
  big: -9007199254740991,
  huge: '18446744073709551615',
  at: '2040-01-31T23:59:59.123456789+08:00',
  day: '2040-02-29',
  extra: { any: [null, 'thing'] },
  wrapped: 0,
  parts: [{ next: {} }, { partName: null }],
  byNumber: { '-1': 'PLAIN' },
  byFlag: { true: '' },
  byLong: { '18446744073709551615': {} },
};

/** A part that is refused, and the end of the message. */
const wrong: [part: unknown, message: string][] = [
  [{ knd: 5 }, 'part.knd is not a field of'],
  [{ part_name: 'a' }, 'part.part_name is not a field of'],
  [{ constructor: 1 }, 'part.constructor is not a field of'],
  [JSON.parse('{"__proto__":{}}'), 'part.__proto__ is not a field of'],
  ['{"kind":"PLAIN"}', 'part must be a plain object, and not JSON text'],
  [[], 'part must be a plain object'],
  [{ kind: 1 }, 'part.kind must be one of PLAIN, FANCY'],
  [{ kind: 'plain' }, 'part.kind must be one of PLAIN, FANCY'],
  [{ partName: 5 }, 'part.partName must be a string'],
  [{ on: 'true' }, 'part.on must be true or false'],
  [{ digest: 'a' }, 'part.digest must be base64'],
  [{ digest: new Uint8Array(1) }, 'part.digest must be base64'],
  [{ single: 3.5e38 }, 'part.single is too large for a float'],
  [{ real: Number.NaN }, 'part.real must be a finite number'],
  [{ small: 2147483648 }, 'part.small must be from -2147483648 to 2147483647'],
  [{ small: 1.5 }, 'part.small must be an integer'],
  [{ wrapped: '1' }, 'part.wrapped must be an integer'],
  [{ positive: -1 }, 'part.positive must be from 0 to 4294967295'],
  [{ big: 2 ** 53 }, 'part.big must be a safe integer or a string of digits'],
  [{ big: 1n }, 'part.big must be a number or a string'],
  [{ huge: '18446744073709551616' }, 'part.huge must be from 0 to 18446744073709551615'],
  [{ at: '2040-01-31T23:59:59' }, 'part.at must be a time with its offset'],
  [{ at: '2040-02-30T00:00:00Z' }, 'part.at must be a time with its offset'],
  [{ day: '2041-02-29' }, 'part.day must be a date'],
  [{ extra: { at: new Date() } }, 'part must be plain JSON'],
  [{ parts: '[]' }, 'part.parts must be an array, and not JSON text'],
  [{ parts: [{}, { next: { parts: [undefined] } }] }, 'part.parts[1].next.parts[0] must be a plain object'],
  [{ byNumber: { '01': 'PLAIN' } }, 'part.byNumber["01"] is not a valid int32 key'],
  [{ byNumber: { 2147483648: 'PLAIN' } }, 'part.byNumber["2147483648"] is not a valid int32 key'],
  [{ byFlag: { yes: '' } }, 'part.byFlag.yes is not a valid bool key'],
  [{ byLong: { '-1': {} } }, 'part.byLong["-1"] is not a valid uint64 key'],
];

function nested(depth: number): object {
  return depth === 1 ? {} : { next: nested(depth - 1) };
}

test('a message, list or map that its proto does not allow is refused, with the path', async () => {
  const { db, definition } = await migratedClient(sqlite, declarations);
  const items = Reflect.get(db, 'item');
  const create = (row: object) => untyped(items, 'create', row);
  for (const [part, message] of wrong) await expect(create({ part }), message).rejects.toThrow(message);

  const changes = { kinds: ['PLAIN', 'ODD'], named: { 'a b': { parts: [{ on: 1 }] } } };
  const issues = [
    { field: 'kinds', path: [1] },
    { field: 'named', path: ['a b', 'parts', 0, 'on'] },
  ];
  await expect(untyped(items, 'update', 1, changes)).rejects.toMatchObject({ issues });
  await expect(untyped(items, 'upsert', { id: 1, ...changes })).rejects.toMatchObject({ issues });
  await expect(untyped(items, 'createMany', [{}, changes])).rejects.toThrow('kinds[1] of row 1 must be one of');

  const cycle: Record<string, unknown> = {};
  Object.assign(cycle, { next: cycle, parts: [cycle] });
  for (const part of [nested(32), cycle]) await expect(create({ part })).rejects.toThrow('nested more than 31 deep');
  expect(await untyped(items, 'count')).toBe(0);
  expect([definition.messages, definition.enums].map((shapes) => Object.keys(shapes ?? {}).length)).toEqual([1, 1]);
});

describeEngines('shapes', (engine) => {
  test('valid values are kept, earlier ones are read and found, and seed makes valid ones', async () => {
    const { db, definition, raw, project } = await migratedClient(engine, declarations);
    const items = Reflect.get(db, 'item');
    const row = { part: whole, kinds: ['FANCY'], named: { deep: nested(30) } };
    expect(await untyped(items, 'create', row)).toMatchObject(row);

    // As an earlier release generated it.
    const shapeless = JSON.stringify(definition, (key, value) =>
      /^(shape|messages|enums)$/.test(key) ? undefined : value,
    );
    const earlier = await connect(JSON.parse(shapeless), raw.url);
    const odd = { part: { knd: 5 }, kinds: '["PLAIN"]' };
    await untyped(Reflect.get(earlier, 'item'), 'create', odd).finally(() => earlier.close());
    const where = { part: { eq: odd.part }, kinds: { in: [odd.kinds] } };
    expect(await untyped(items, 'updateMany', { where }, { named: {} })).toBe(1);
    expect(await untyped(items, 'find', { where })).toMatchObject([{ ...odd, named: {} }]);

    await project.ok('seed', '--rows', '5', '--url', raw.url);
    expect(await untyped(items, 'count', { where: { part: { isNull: false } } })).toBe(7);
  });
});
