import type { StandardSchemaV1 } from '@standard-schema/spec';
import { expect, expectTypeOf, onTestFinished, test, vi } from 'vitest';
import { type EntitySchemas, schemasOf } from '../../src/runtime/index.js';
import { isPlainObject } from '../../src/runtime/values/guards.js';
import { migratedClient } from '../support/client.js';
import { sqlite } from '../support/engines.js';
import { entity } from '../support/proto.js';
import { definition } from './generated/definition.js';
import { connect, type ProductInsert, schemas } from './generated/index.js';
import { migrateStore, untyped } from './store.js';

// The runtime loads RE2 when it first needs it, which an earlier file must not have done for it.
vi.hoisted(() => vi.resetModules());

async function output(schema: StandardSchemaV1, input: unknown): Promise<unknown> {
  const result = await schema['~standard'].validate(input);
  return result.issues ? result.issues.map(({ message }) => message) : result.value;
}

test('a schema needs no connection, and loads the engine for patterns itself', async () => {
  expect(schemas.member.create['~standard']).toMatchObject({ version: 1, vendor: 'hope-db' });
  expectTypeOf<StandardSchemaV1.InferOutput<typeof schemas.product.create>>().toEqualTypeOf<ProductInsert>();
  const { validate } = schemas.member.create['~standard'];
  expect(await validate({ login: 'A-1', age: 130 })).toEqual({
    issues: [
      { path: ['login'], message: 'login must match [a-z\\-]+' },
      { path: ['age'], message: 'age must be less than 130' },
      { path: ['email'], message: 'email is required' },
    ],
  });
  expect(validate({ email: 'a@b.c', greeting: 'Hi', age: undefined })).toStrictEqual({ value: { email: 'a@b.c' } });
  expect(await schemas.sample.update['~standard'].validate({ size: { parts: [{ widthCm: '1' }] } })).toEqual({
    issues: [{ path: ['size', 'parts', 0, 'widthCm'], message: 'size.parts[0].widthCm must be an integer' }],
  });
});

test('JSON becomes the values of a write', async () => {
  const json = { big: '9007199254740993', huge: 7, instant: '2040-02-01T07:59:59.5+08:00', blob: '-_8', narrow: 2 };
  const values = { instant: new Date('2040-01-31T23:59:59.500Z'), blob: new Uint8Array([251, 255]), narrow: '2' };
  const expected = { ...values, big: 9007199254740993n, huge: 7n };
  expect(await output(schemas.sample.create, json)).toEqual(expected);
  expect(await output(schemas.sample.create, expected)).toEqual(expected);
  const asStrings = schemasOf<typeof schemas>({ ...definition, int64: 'string' });
  expect(await output(asStrings.sample.create, json)).toEqual({ ...values, big: json.big, huge: '7' });

  const refused = {
    big: ['', '0x10', '1.0', 2 ** 53, '9223372036854775808'],
    instant: ['2040-01-31', '2040-01-31T10:00:00', '2040-02-30T10:00:00Z', '2040-01-31T10:00:00.1234567Z', 0],
    blob: ['a', 'a b', 'YQ=', 'YQ==YQ==', [1], { 0: 1 }],
    digest: ['YWJjZGU='],
  };
  for (const [name, inputs] of Object.entries(refused)) {
    for (const input of inputs) {
      const { issues } = await schemas.sample.create['~standard'].validate({ [name]: input });
      expect(issues, `${name} ${input}`).toMatchObject([{ path: [name] }]);
    }
  }
});

test('a request cannot set what wires and generators set, nor write to relations', async () => {
  const input = { title: 'A', id: '1', tenantId: '2', version: 9, deleted: true, tags: { add: [1] }, titel: 'B' };
  const rest = [
    'version is set by its wire',
    'deleted is set by its wire',
    'tags is not a field',
    'titel is not a field',
  ];
  expect(await output(schemas.article.create, input)).toEqual([
    'id is generated',
    'tenantId is set by its wire',
    ...rest,
  ]);
  expect(await output(schemas.article.update, input)).toEqual([
    'id cannot be changed',
    'tenantId cannot be changed',
    ...rest,
  ]);
  expect(await output(schemas.article.update, { likes: { increment: 1 } })).toEqual([expect.stringMatching(/^likes /)]);
  expect(await output(schemas.article.update, JSON.parse('{"__proto__":{}}'))).toEqual(['__proto__ is not a field']);
  expect(await output(schemas.line.create, { orderNumber: '1' })).toEqual(['position is required']);
  for (const body of [null, undefined, [], '{}', 7])
    expect(await output(schemas.article.update, body)).toEqual(['article must be an object']);
});

test('pick and omit narrow a schema, and leave the first as it was', async () => {
  const { create } = schemas.comment;
  expect(await output(create.omit('articleId'), { body: 'Hi' })).toEqual({ body: 'Hi' });
  expect(await output(create.pick('body', 'articleId').omit('articleId'), { articleId: 1, authorId: 1 })).toEqual([
    'articleId is not a field',
    'authorId is not a field',
  ]);
  expect(await output(create.pick('articleId'), {})).toEqual(['articleId is required']);
  expect(await output(create, { articleId: 1, authorId: 2 })).toEqual({ articleId: 1n, authorId: 2n });
  // @ts-expect-error: it is misspelt.
  expect(() => create.omit('authorID')).toThrow('comment: authorID is not a field');
});

test('a schema takes what a write takes, and refuses the rest for the same reason', async () => {
  const raw = await sqlite.createDatabase();
  await migrateStore(raw);
  const db = await connect(raw.url);
  onTestFinished(() => db.close());
  const scalars = [null, true, -1, 17, 200, 1.5, 2 ** 40, '', 'abc', 'abcde ', 'a\0', '1.23456', 'HIGH', 'x@y.z'];
  const values = [...scalars, '2040-01-31', '10:00:00', 'x'.repeat(300), ['a'], [1], { widthCm: 1 }, { a: 'b' }];
  const outcomes = new Set<boolean>();

  await db.as({ tenant: 1, actor: 1 }).$transaction(async (tx) => {
    const rows = { sample: await tx.sample.create({}), member: await tx.member.create({ email: 'a@b.c' }) };
    for (const name of ['sample', 'member'] as const) {
      for (const [field, { type }] of Object.entries(definition.entities[name]?.fields ?? {})) {
        // These have a form of their own in JSON, and so reasons of their own.
        const isConverted = /^(BIGINT|TIMESTAMP|BLOB|(VAR)?BINARY|DECIMAL\(20)/.test(type);
        for (const value of values) {
          const input = { [field]: value };
          const result = await schemas[name].update['~standard'].validate(input);
          const refusals = await untyped(tx[name], 'update', rows[name].id, result.issues ? input : result.value).then(
            () => [],
            (error: Error) => [error.message.replace(`${name}: `, '')],
          );
          // A write also expects an increment in an object.
          const isAlike =
            !isConverted && !(isPlainObject(value) && /^(\w*INT|FLOAT|DOUBLE|DECIMAL|NUMERIC)/.test(type));
          const expected = result.issues?.map(({ message }) => (isAlike ? message : expect.any(String))) ?? [];
          expect(refusals, JSON.stringify(input)).toEqual(expected);
          outcomes.add(refusals.length === 0);
        }
      }
    }
  });
  expect(outcomes.size).toBe(2);
});

test('arrays are converted item by item, and times keep their microseconds', async () => {
  const array = '(hope.db.column) = { array: true }';
  const item = entity(
    'Item',
    'wires: [IDENTIFIABLE]',
    `repeated int64 counts = 1 [${array}, (hope.swagger.field) = { unique_items: true }];`,
    `repeated google.protobuf.Timestamp times = 2 [${array}];`,
  );
  const { db, raw, definition } = await migratedClient(sqlite, [item], {
    'hope-db.config.json': '{ "int64": "string" }',
  });
  const { create } = schemasOf<{ item: EntitySchemas<object, object> }>(definition).item;
  const items = Reflect.get(db, 'item');
  const values = await output(create, { counts: [1, '9007199254740993'], times: ['2040-01-31T10:00:00.123456Z'] });
  expect(await untyped(items, 'create', values)).toMatchObject({ id: '1', counts: ['1', '9007199254740993'] });
  expect(JSON.stringify(await raw.query('SELECT TIMES FROM ITEM'))).toContain('10:00:00.123456');
  expect(await output(create, { counts: [1, 'x'] })).toEqual([
    'counts[1] must be a safe integer or a string of digits',
  ]);
  for (const counts of [
    [1n, 1n],
    [1, '01'],
  ])
    await expect(untyped(items, 'create', { counts })).rejects.toThrow('counts must not repeat an item');
});
