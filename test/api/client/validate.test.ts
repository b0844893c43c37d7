import { afterAll, beforeAll, expect, test } from 'vitest';
import { compileRules } from '../../../src/runtime/values/rules.js';
import { openProject } from '../../support/project.js';
import { apiProto, importClient, writeClient } from './support.js';

const now = new Date('2030-06-15T12:00:00Z');

/** A field's type and options, values that pass, and values that do not. */
const cases: [type: string, options: string, good: unknown[], bad: unknown[]][] = [
  ['int64', 'decimal_max: "9007199254740992"', [9007199254740992n], [9007199254740993n]],
  ['int32', 'minimum: 1, maximum: 9, exclusive_maximum: true', [1, 8], [0, 9]],
  ['double', 'minimum: 0, exclusive_minimum: true', [1e-9], [0, -1]],
  ['double', 'multiple_of: 0.01', [19.99, -3, 1e21], [0.001]],
  [
    'string',
    'format: BIG_DECIMAL, digits_integer: 2, digits_fraction: 1',
    ['-99.90', '0', '1e1'],
    ['100', '-100', '.11'],
  ],
  ['string', 'min_length: 2, max_length: 2', ['😀😀'], ['😀', 'abc', '']],
  ['string', 'blank: false', ['a'], ['', ' \t']],
  ['string', 'empty: false', [' '], ['']],
  ['string', 'email: true', ['a@b.c'], ['a@b..c', 'a', '']],
  ['string', String.raw`pattern: "(?i)a|\\p{Digit}+"`, ['A', '12'], ['ab', '1\n']],
  ['string', 'enum: ["a", "b"]', ['a'], ['c']],
  ['bool', 'assert: true', [true], [false]],
  ['repeated string', 'min_items: 1, max_items: 2, max_length: 1', [['a', 'b']], [[], ['a', 'b', 'c'], ['a', 'bc']]],
  ['repeated int64', 'unique_items: true', [[1n, 2n]], [[1n, 1n]]],
  ['map<string, string>', 'min_properties: 1, max_properties: 1', [{ a: 'b' }], [{}, { a: 'b', c: 'd' }]],
  ['string', 'date_format: ISO_LOCAL_DATE, time_constraint_type: FUTURE', ['2030-06-16'], ['2030-06-15']],
  ['string', 'date_format: ISO_LOCAL_DATE, time_constraint_type: PAST_OR_PRESENT', ['2030-06-15'], ['2030-06-16']],
];

const project = openProject({
  'proto/app.proto': apiProto(
    'message Rules {',
    ...cases.map(
      ([type, options], index) => `${type} f${index} = ${index + 1} [(hope.swagger.field) = { ${options} }];`,
    ),
    '}',
    'enum Size { SMALL = 0; }',
    `message Order {
      int32 count = 1 [(hope.swagger.field) = { nullable: false }];
      int64 id = 2 [(hope.swagger.field) = { nullable: false, read_only: true }];
      string due = 3 [(hope.swagger.field) = { date_format: SLASH_YYYY_MM_DD_HH_MM_SS, time_constraint_type: FUTURE }];
      Size size = 4;
      repeated Order parts = 5 [(hope.swagger.field) = { unique_items: true }];
      Rules rules = 6;
    }`,
    'service Orders { rpc Add(Order) returns (Order) { option (hope.swagger.operation) = { post: "/add" }; } }',
  ),
});
let client: Awaited<ReturnType<typeof importClient>>;
beforeAll(async () => {
  await writeClient(project);
  client = await importClient(project);
});
afterAll(project.remove);

test.each(cases.map((one, index) => [...one, index] as const))(
  '%s with %s means what it means to a repository',
  (_type, _options, good, bad, index) => {
    const item = client.forms.Rules[index];
    const messagesFor = (value: unknown): string[] =>
      client.validate([item], { [item.key]: value }, now).map(({ message }: { message: string }) => message);
    const check = compileRules({ ...item.validation, pattern: item.validation.pattern?.written }, () => now);
    for (const value of good) expect(messagesFor(value)).toEqual([]);
    for (const value of bad) {
      expect(messagesFor(value)).toHaveLength(1);
      expect(() => check(value)).toThrow(expect.objectContaining({ reason: messagesFor(value)[0] }));
    }
  },
);

test('a violation has the path of its value, at any depth', () => {
  const parts = [
    { count: 1.5, due: '2030/06/17 00:00:00', size: 'HUGE' },
    { count: 'many', due: '2030/06/13 00:00:00' },
    {
      count: 0,
      due: '2030-06-17',
      parts: [
        { count: 1, id: 1n },
        { id: 1n, count: 1 },
      ],
    },
  ];
  expect(client.validate(client.forms.Order, { count: null, parts }, now)).toEqual([
    { path: 'count', rule: 'required', message: 'is required' },
    { path: 'parts.0.count', rule: 'type', message: 'must be a whole number' },
    { path: 'parts.0.size', rule: 'type', message: 'must be one of SMALL' },
    { path: 'parts.1.count', rule: 'type', message: 'must be a number' },
    { path: 'parts.1.due', rule: 'time', message: 'must be in the future' },
    { path: 'parts.2.due', rule: 'type', message: 'must be written as yyyy/MM/dd HH:mm:ss' },
    { path: 'parts.2.parts', rule: 'uniqueItems', message: 'must not repeat an item' },
  ]);
});
