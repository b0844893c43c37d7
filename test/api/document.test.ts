import { join } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import { beforeAll, describe, expect, test } from 'vitest';
import { documentFolder } from '../../src/api/openapi/index.js';
import { schemaPattern } from '../../src/api/openapi/pattern.js';
import { compareOutput } from '../../src/codegen/output.js';
import { createProject } from '../support/project.js';
import { type Document, documentText, type Operation, operationsOf, shopText } from './documents.js';
import { readProject, rpc, service, shopApi } from './support.js';

const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const around = (name: string, data: object) => ({ allOf: [ref(name), { type: 'object', properties: { data } }] });
const int64 = { type: 'integer', format: 'int64' };

const textOf = (source: string): string => documentText(readProject(`syntax = "proto3"; package app;\n${source}`).api);

/** Also has the outside validator judge it. */
async function documentOf(source: string): Promise<Document> {
  const text = textOf(source);
  expect(await new Validator().validate(JSON.parse(text))).toEqual({ valid: true });
  return JSON.parse(text);
}

describe("the shop's document", () => {
  let shop: Document;
  let operations: Map<string, Operation>;
  beforeAll(() => {
    shop = JSON.parse(shopText());
    operations = operationsOf(shop);
  });
  const responseOf = (route: string) => operations.get(route)?.responses?.[200].content;
  const json = (schema: object) => ({ 'application/json': { schema } });

  test('has each operation that is neither hidden nor internal', () => {
    expect([...operations.keys()].sort()).toEqual([
      'DELETE /api/products/{id}',
      'GET /api/orders/{id}/invoice',
      'GET /api/products/prices.csv',
      'GET /api/products/search',
      'GET /api/products/shelves/{shelf}',
      'GET /api/products/{id}',
      'PATCH /api/orders/{id}',
      'POST /api/orders/new',
      'POST /api/orders/search',
      'POST /api/products/import',
      'POST /api/products/new',
      'POST /api/products/{id}/pictures',
      'PUT /api/products/{id}',
    ]);
    expect(shop).toMatchObject({ openapi: '3.1.0', info: { title: 'shop', version: '1.2.0' } });
    expect(operations.get('GET /api/products/prices.csv')?.deprecated).toBe(true);
    expect(operations.get('POST /api/orders/new')?.operationId).toBe('placeOrder');
  });

  test('has flat parameters', () => {
    const search = operations.get('GET /api/products/search')?.parameters;
    expect(search?.map(({ name }) => name).join()).toBe('words,statuses,price.from,price.to,page,size,sort');
    expect(search?.at(-2)?.schema).toMatchObject({ type: 'integer', minimum: 1, maximum: 1024, default: 20 });
    expect(operations.get('GET /api/products/shelves/{shelf}')?.parameters).toEqual([
      { name: 'shelf', in: 'path', required: true, schema: { type: 'string', maxLength: 16 } },
      { name: 'status', in: 'query', schema: { type: 'array', items: ref('ProductStatus') } },
      { name: 'X-Warehouse', in: 'header', schema: { type: 'string' } },
    ]);
  });

  test('has bodies and uploads', () => {
    const bodyOf = (route: string) => operations.get(route)?.requestBody?.content;
    expect(bodyOf('POST /api/products/new')).toEqual(json(ref('ProductForm')));
    expect(bodyOf('POST /api/products/import')).toEqual(json({ type: 'array', items: ref('ProductForm') }));
    expect(bodyOf('DELETE /api/products/{id}')).toBeUndefined();
    expect(bodyOf('POST /api/products/{id}/pictures')?.['multipart/form-data']?.schema).toMatchObject({
      properties: { files: { type: 'array', minItems: 1, items: { format: 'binary' } }, caption: { type: 'string' } },
      required: ['files'],
    });
  });

  test('has each response in its envelope', () => {
    const products = { type: 'array', items: ref('ProductSummary') };
    const result = (data: object) => json(around('hope.Result', data));
    expect(responseOf('GET /api/products/{id}')).toEqual(result(ref('ProductSummary')));
    expect(responseOf('GET /api/products/shelves/{shelf}')).toEqual(result(products));
    expect(responseOf('GET /api/products/search')).toEqual(result(around('hope.Page', products)));
    expect(responseOf('POST /api/products/import')).toEqual(result(int64));
    expect(responseOf('PUT /api/products/{id}')).toEqual(result({ type: 'string' }));
    expect(responseOf('PATCH /api/orders/{id}')).toEqual(json(ref('Receipt')));
    expect(responseOf('GET /api/products/prices.csv')).toEqual({ 'text/csv': { schema: { type: 'string' } } });
    expect(responseOf('GET /api/orders/{id}/invoice')?.['application/pdf']?.schema.format).toBe('binary');
    expect(operations.get('DELETE /api/products/{id}')?.responses).toEqual({
      200: { description: 'Delete a product' },
    });
  });

  test('demands a bearer token of all but anonymous operations', () => {
    const open = [...operations].filter(([, { security }]) => JSON.stringify(security) !== '[{"bearer":[]}]');
    expect(open.map(([route, { security }]) => [route, security])).toEqual([
      ['GET /api/products/search', []],
      ['GET /api/products/{id}', []],
    ]);
    expect(operations.get('POST /api/products/import')?.['x-hope-operation']).toMatchObject({
      authorization: { rbac: { roles: { roles: ['ADMIN'] }, authorities: ['PRODUCT_EDIT'], combinator: 'OR' } },
    });
    expect(operations.get('PATCH /api/orders/{id}')?.['x-hope-operation']).toMatchObject({
      authorization: { expression: 'isOwner(#id)' },
    });
  });

  test('has error codes', () => {
    expect(shop.components.schemas.ShopError).toMatchObject({
      enum: ['NO_SUCH_PRODUCT', 'SOLD_OUT'],
      'x-hope-component': {
        isError: true,
        'x-enum-extensions': {
          SOLD_OUT: { code: 4002, message2: '商品已售罄', error: { httpStatus: 'CONFLICT', phase: 'SERVICE' } },
        },
      },
    });
  });

  test('is the same each time, and laid out as JSON.stringify would', () => {
    expect(shopText()).toBe(`${JSON.stringify(shop, null, 2)}\n`);
  });
});

test.each<[type: string, options: string, schema: object]>([
  [
    'int32',
    'minimum: 1, exclusive_minimum: true, maximum: 9',
    { type: 'integer', format: 'int32', exclusiveMinimum: 1, maximum: 9 },
  ],
  ['uint64', 'example: "many", default: "-1"', { ...int64, minimum: 0 }],
  ['int64', 'example: "7", default: "1.5", enum: ["7", "x"]', { ...int64, examples: [7], enum: [7] }],
  [
    'double',
    'minimum: 1, decimal_min: "2.5", multiple_of: 0.5',
    { type: 'number', format: 'double', minimum: 2.5, multipleOf: 0.5 },
  ],
  ['bool', 'assert: true, default: "false", example: "yes"', { type: 'boolean', const: true, default: false }],
  ['string', 'example: "7", maximum: 3, email: true', { type: 'string', format: 'email', examples: ['7'] }],
  [
    'string',
    'blank: false, pattern: "[a ]+"',
    { type: 'string', minLength: 1, pattern: '^[a ]+$', allOf: [{ pattern: '\\S' }] },
  ],
  ['string', 'nullable: true', { type: ['string', 'null'] }],
  ['string', 'pattern: "(?i)(a)\\\\1"', { type: 'string', 'x-hope-field': { pattern: '(?i)(a)\\1' } }],
  [
    'google.protobuf.Timestamp',
    'example: "2024-02-29T10:00:00Z", default: "now"',
    { type: 'string', format: 'date-time', examples: ['2024-02-29T10:00:00Z'] },
  ],
  ['bytes', 'read_only: true', { type: 'string', contentEncoding: 'base64', readOnly: true }],
  ['Size', 'default: "BIG", example: "HUGE"', { ...ref('Size'), default: 'BIG' }],
  ['Size', 'nullable: true', { anyOf: [ref('Size'), { type: 'null' }] }],
  ['repeated int64', 'example: "[1, 2]", default: "[1, \\"x\\"]"', { type: 'array', items: int64, examples: [[1, 2]] }],
  [
    'repeated string',
    'empty: false, max_length: 3, example: "a"',
    { type: 'array', minItems: 1, items: { type: 'string', maxLength: 3 }, examples: [['a']] },
  ],
  [
    'map<string, int64>',
    'max_properties: 2, example: "{\\"a\\": 1}"',
    { type: 'object', additionalProperties: int64, maxProperties: 2, examples: [{ a: 1 }] },
  ],
  ['bool', 'enum: "true"', { type: 'boolean', enum: [true] }],
  ['google.type.Date', 'enum: "2024-02-29"', { type: 'string', format: 'date', enum: ['2024-02-29'] }],
  ['google.protobuf.Value', 'default: "5"', { default: 5 }],
  ['M', 'example: "{\\"unknown\\": 1}"', ref('M')],
])('%s { %s }', (type, options, schema) => {
  const source = `enum Size { BIG = 0; } message M { ${type} f = 1 [(hope.swagger.field) = { ${options} }]; }`;
  expect(JSON.parse(textOf(source)).components.schemas.M.properties.f).toEqual(schema);
});

test('an example that is nested without end is left out', () => {
  const source = `message M { google.protobuf.Value f = 1 [(hope.swagger.field).example = "${'['.repeat(50_000)}"]; }`;
  expect(JSON.parse(textOf(source)).components.schemas.M.properties.f).toEqual({});
});

test('of several media types, only JSON has an envelope', async () => {
  const operation = 'get: "/a" produces: ["application/json", "application/xml"]';
  const { paths } = await documentOf(`message M {} ${service(rpc('A', operation, undefined, 'M'))}`);
  expect(paths['/a']?.get?.responses?.[200].content).toEqual({
    'application/json': { schema: around('hope.Result', ref('M')) },
    'application/xml': { schema: ref('M') },
  });
});

test.each(['', 'service None {}'])('%j has a valid document without paths', async (source) => {
  expect((await documentOf(source)).paths).toEqual({});
});

test('numbers keep all their digits', () => {
  const text = textOf(`message M {
    int64 f = 1 [(hope.swagger.field) = { maximum: 9223372036854775807, example: "9007199254740993" }];
    string g = 2 [(hope.swagger.field) = { format: BIG_DECIMAL, decimal_min: "-0.10000000000000000001" }];
  }`).replace(/\s/g, '');
  expect(text).toContain('"maximum":9223372036854775807,"examples":[9007199254740993]');
  expect(text).toContain('"minimum":-0.10000000000000000001');
});

test.each([
  ['ISO_LOCAL_DATE', 'date', '2024-02-29', '20240229'],
  ['BASIC_ISO_DATE', undefined, '20240229', '2024-02-29'],
  ['ISO_LOCAL_DATE_TIME', undefined, '2024-02-29T23:59:00', '2024-02-29T23:59:00Z'],
  ['HH_MM', undefined, '23:59', '23:59:00'],
])('a date in %s has the format %s, and a pattern', (name, format, good, bad) => {
  const text = textOf(`message M { string f = 1 [(hope.swagger.field) = { date_format: ${name} }]; }`);
  const schema = JSON.parse(text).components.schemas.M.properties.f;
  expect([schema.format, schema['x-hope-field'].dateFormat]).toEqual([format, name]);
  expect([good, bad].map((value) => new RegExp(schema.pattern, 'u').test(value))).toEqual([true, false]);
});

test.each([
  ['[A-Z]\\d{1,3}', 'B12', 'xB12'],
  ['^a|b$', 'b', 'ab'],
  ['a\\$', 'a$', 'a'],
  ['\\p{Alpha}+', 'ab', 'é'],
  ['[a-z&&[^b]]', 'a', 'b'],
  ['\\Qa.b\\E', 'a.b', 'axb'],
  ['(?i)ab', 'AB', 'ABC'],
  ['\\s', ' ', '\u00a0'],
  ['.', '😀', '\u0085'],
  ['a\\-b]', 'a-b]', 'a-b'],
])("Java's %s takes %j and refuses %j", (value, good, bad) => {
  const pattern = schemaPattern({ value, place: { file: 'app.proto', line: 1, column: 1, length: 1 } });
  expect([good, bad].map((text) => new RegExp(pattern ?? '', 'u').test(text))).toEqual([true, false]);
});

test('what only hidden and internal operations use is left out', async () => {
  const document = await documentOf(`
    ${service(
      rpc('A', 'post: "/a"', 'Shared', 'Shared'),
      rpc('B', 'get: "/b", hide: true', 'SecretQuery', 'Secret'),
      rpc('C', 'post: "/c", internal: true', 'SecretBody', 'Shared'),
      rpc('D', 'get: "/d" hide: true parameters: { parameter: { name: "f" schema: { ref: "SecretFilter" } } }'),
    )}
    message Shared {} message Unused { Part part = 1; } message Part {}
    message SecretQuery { SecretKind kind = 1; } enum SecretKind { ONE = 0; }
    message Secret { repeated SecretItem items = 1; Part part = 2; } message SecretItem { Secret parent = 1; }
    message SecretBody {} message SecretFilter { string words = 1; }`);
  expect(Object.keys(document.paths)).toEqual(['/a']);
  expect(Object.keys(document.components.schemas).filter((name) => !name.includes('.'))).toEqual([
    'Part',
    'Shared',
    'Unused',
  ]);
});

test("users' names and texts stay as they are", async () => {
  const text = '"}, \\ </script> */ `\n\u2028灯';
  const { paths, components } = await documentOf(`
    ${service(rpc('A', `post: "/a", pageable: true, description: ${JSON.stringify(text)}`, 'Result', 'Page'))}
    message Result { string constructor = 1 [(hope.swagger.field) = { description: ${JSON.stringify(text)} }]; }
    message Page { Error error = 1; }
    enum Error { __proto__ = 0; }`);
  expect(paths['/a']?.post?.description).toBe(text);
  expect(components.schemas.Result?.properties).toEqual({ constructor: { type: 'string', description: text } });
  expect(Object.keys(components.schemas)).toEqual(expect.arrayContaining(['Error', 'hope.Error', 'Page', 'hope.Page']));
  expect(JSON.stringify(components.schemas)).toContain('"x-enum-extensions":{"__proto__":{"name":"__proto__"');
});

test("a user's own openapi.json is told from ours", () => {
  const project = createProject();
  const folder = documentFolder(shopApi(), join(project.cwd, 'out'));
  project.write('out/openapi.json', textOf('message M {}'));
  expect(compareOutput(folder.path, folder.files, folder).changed).toEqual(['openapi.json']);
  project.write('out/openapi.json', '{\n  "openapi": "3.1.0"\n}\n');
  expect(() => compareOutput(folder.path, folder.files, folder)).toThrow('was not generated by hope-db');
});
