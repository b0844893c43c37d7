import { expect, test } from 'vitest';
import { clientDefinition } from '../../src/codegen/definition.js';
import { loadConfig } from '../../src/project/config.js';
import { loadModel } from '../../src/project/load-model.js';
import { connect } from '../../src/runtime/index.js';
import { sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity } from '../support/proto.js';
import { invalid, untyped } from './store.js';

const [past, future] = [new Date(0), new Date('2999-01-01')];

/** A field's type, its constraint, a value that meets it, and one that does not. */
const cases: [type: string, constraint: string, good: unknown, bad: unknown][] = [
  ['int32', 'minimum: 1', 1, 0],
  ['int32', 'minimum: 1 exclusive_minimum: true', 2, 1],
  ['int64', 'maximum: 5', 5n, 6n],
  ['double', 'multiple_of: 0.1', 0.3, 0.35],
  ['string', 'decimal_min: "0.10000000000000000001"', '0.10000000000000000001', '0.1'],
  ['string', 'decimal_max: "9"', '9.0', 'nine'],
  ['double', 'digits_integer: 2', 99.999, 100],
  ['double', 'digits_fraction: 1', 100.5, 0.25],
  ['string', 'min_length: 2', 'ab', '😀'],
  ['string', 'max_length: 1', '😀', 'ab'],
  ['string', 'pattern: "a|\\\\p{L}\\\\-"', '灯-', 'ab'],
  ['string', 'pattern: "(?i)ab"', 'AB', 'ac'],
  ['string', 'enum: ["a", "b"]', 'b', 'c'],
  ['string', 'email: true', 'a@b.c', 'a@b..c'],
  ['string', 'empty: false', ' ', ''],
  ['string', 'blank: false', 'a', ' \n'],
  ['string', 'nullable: false', '', null],
  ['bool', 'assert: true', true, false],
  ['repeated string', 'min_items: 1', ['a'], []],
  ['repeated string', 'max_items: 1', ['a'], ['a', 'b']],
  ['repeated string', 'max_length: 1', ['a', 'b'], ['a', 'bb']],
  ['repeated int32', 'unique_items: true', [1, 2], [1, 1]],
  ['map<string, int32>', 'min_properties: 1', { a: 1 }, {}],
  ['map<string, int32>', 'max_properties: 1', { a: 1 }, { a: 1, b: 2 }],
  ['google.protobuf.Timestamp', 'time_constraint_type: FUTURE', future, past],
  ['google.protobuf.Timestamp', 'time_constraint_type: PAST', past, future],
  ['google.type.Date', 'time_constraint_type: FUTURE_OR_PRESENT', '2999-01-01', '1999-01-01'],
  ['google.type.Date', 'time_constraint_type: PAST_OR_PRESENT', '1999-01-01', '2999-01-01'],
];

test('each constraint of hope.swagger.field is enforced', async () => {
  const [project, raw] = [createProject(), await sqlite.createDatabase()];
  const fields = cases.map(
    ([type, constraint], index) => `${type} f${index} = ${index + 1} [(hope.swagger.field) = { ${constraint} }];`,
  );
  project.declare(entity('Item', 'wires: [IDENTIFIABLE]', ...fields));
  await raw.run((await project.ok('ddl', '--dialect', 'sqlite')).stdout);
  const db = await connect(clientDefinition(loadModel(loadConfig({ cwd: project.cwd, env: {} }))), raw.url);
  const create = (place: 2 | 3) =>
    untyped(
      Reflect.get(db, 'item'),
      'create',
      Object.fromEntries(cases.map((row, index) => [`f${index}`, row[place]])),
    );

  expect(await create(2)).toMatchObject({ id: 1n });
  await expect(create(3)).rejects.toMatchObject(invalid(...cases.map((_, index) => `f${index}`)));
  await db.close();
});
