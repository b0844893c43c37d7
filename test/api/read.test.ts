import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createProject } from '../support/project.js';
import { entity, protoFile } from '../support/proto.js';
import { apiField, empty, operationsOf, readFolder, readProject, rpc, service, shopApi } from './support.js';

const read = (...declarations: string[]) => readProject(protoFile(...declarations));
const fieldsOf = (...fields: string[]) =>
  read(`message Form { ${fields.join('\n')}\n}`).api.messages.get('Form')?.fields;

describe("the shop's API", () => {
  const api = shopApi();
  const operation = (id: string) => operationsOf(api).find((operation) => operation.id === id);

  test('hope-wire.json gives the title, the root and the authorities', () => {
    expect(api.info).toMatchObject({ title: 'shop', version: '1.2.0' });
    expect(api.tags).toEqual([{ name: 'catalog', description: 'Products and their pictures' }]);
    expect(api.authorities).toMatchObject({ enumeration: { name: 'ShopAuthority' }, codePrefix: 7000 });
    expect(operation('placeOrder')).toMatchObject({ method: 'post', path: '/api/orders/new', tags: ['orders'] });
  });

  test("a GET's message is flat, and paging comes last", () => {
    const search = operation('ProductService_Search');
    const names = ['words', 'statuses', 'price.from', 'price.to', 'page', 'size', 'sort'];
    expect(search?.parameters.map(({ name }) => name)).toEqual(names);
    expect(search).toMatchObject({ tags: ['catalog'], body: undefined, response: { envelope: 'result-of-page' } });
  });

  test("declared parameters keep their names, less the session's", () => {
    expect(operation('ProductService_OnShelf')?.parameters).toMatchObject([
      { name: 'shelf', in: 'path', required: true, constraints: { maxLength: 16 } },
      { name: 'status', in: 'query', required: false, type: { kind: 'list', item: { name: 'ProductStatus' } } },
      { name: 'X-Warehouse', in: 'header' },
    ]);
  });

  test('bodies and error codes', () => {
    expect(operation('ProductService_Import')?.body?.type).toMatchObject({
      kind: 'list',
      item: { name: 'ProductForm' },
    });
    expect(operation('ProductService_AddPictures')?.body?.mediaTypes).toEqual(['multipart/form-data']);
    expect(api.enums.get('ShopError')?.values[1]).toEqual({
      name: 'SOLD_OUT',
      code: 4002,
      message: 'The product is sold out',
      message2: '商品已售罄',
      error: { httpStatus: 'CONFLICT', phase: 'SERVICE', severity: 'LOW' },
    });
  });
});

const json = ['application/json'];
const text = { kind: 'string' };
const stringValue = 'google.protobuf.StringValue';

test.each([
  ['', empty, { envelope: 'result', mediaTypes: json }],
  ['out_plural: true', stringValue, { type: { kind: 'list', item: text }, envelope: 'result', mediaTypes: json }],
  ['pageable: true output_repeated: true', stringValue, { type: text, envelope: 'result-of-page', mediaTypes: json }],
  ['pageable: true raw: true', stringValue, { type: text, envelope: 'page', mediaTypes: json }],
  ['raw: true', stringValue, { type: text, envelope: 'none', mediaTypes: json }],
  ['raw: true', empty, { envelope: 'none', mediaTypes: [] }],
  ['body_empty: true', empty, { envelope: 'none', mediaTypes: [] }],
  ['produces: "text/csv"', stringValue, { type: text, envelope: 'none', mediaTypes: ['text/csv'] }],
  [
    'response_media_type: APPLICATION_PDF',
    empty,
    { type: { kind: 'bytes' }, envelope: 'none', mediaTypes: ['application/pdf'] },
  ],
])('the response of { %s } with %s', (options, output, response) => {
  const { api } = read(service(rpc('Get', `get: "/a" ${options}`, empty, output)));
  expect(operationsOf(api)[0]?.response).toEqual(response);
});

test('without hope-wire.json, the folder gives the title and authorities go unchecked', () => {
  const operation = 'get: "a" authorization: { rbac: { authorities: ["READ", "WRITE"] } }';
  const project = createProject({
    'proto/app.proto': protoFile('enum May { READ = 0; WRITE = 1; }', service(rpc('Get', operation))),
  });
  const { api, warnings } = readFolder(project.cwd);
  expect(api.info).toEqual({ title: basename(project.cwd), version: '0.0.0' });
  expect(operationsOf(api)).toMatchObject([{ id: 'Things_Get', path: '/a' }]);
  expect(warnings).toMatchObject([{ message: 'authorities are not checked' }]);

  project.write('resources/hope-wire.json', '{ "authority": { "enumClass": "app.May" } }');
  expect(readFolder(project.cwd).warnings).toEqual([]);
});

test('each proto root has its own apiRoot', () => {
  const files = ['a', 'b'].flatMap((name) => [
    [`${name}/proto/api.proto`, protoFile(service(rpc('Get', 'get: "/x"'))).replace('app;', `${name};`)],
    [`${name}/resources/hope-wire.json`, JSON.stringify({ apiRoot: `/${name}/` })],
  ]);
  const { api } = readFolder(createProject(Object.fromEntries(files)).cwd, ['a/proto', 'b/proto']);
  expect(operationsOf(api)).toMatchObject([
    { id: 'AThings_Get', path: '/a/x' },
    { id: 'BThings_Get', path: '/b/x' },
  ]);
});

test('the older syntax', () => {
  const { api, warnings } = readProject(`syntax = "proto3";
    import "swagger/annotations.proto";
    enum Level { GOLD = 0 [(hope.constant.field) = { code: 7; cn_message: "金" }]; }
    message Form {
      ${apiField('string name = 1', 'empty: { value: false }; blank: FALSE; max_length: { value: 32 }')}
      ${apiField('string at = 2', 'format: "date-time"')}
      ${apiField('int64 count = 3', 'type: INTEGER')}
    }
    ${service(
      rpc(
        'Put',
        `put: "/{id}" input_plural: true authorization: { authorization_struct: { roles: { roles: "ADMIN" } } }
         parameters: { parameter: { name: "id" in: PATH scheme: { type: INTEGER format: "int64" } }
                       parameter: { name: "on" plural: true scheme: { type: BOOLEAN } } }`,
        'Form',
      ),
    )}`);
  expect(warnings).toEqual([]);
  expect(api.enums.get('Level')?.values).toEqual([{ name: 'GOLD', code: 7, message2: '金' }]);
  expect(api.messages.get('Form')?.fields).toMatchObject([
    { required: true, constraints: { maxLength: 32 } },
    { type: { kind: 'date-time', format: { name: 'ISO_LOCAL_DATE_TIME' } } },
    { type: { kind: 'int64' } },
  ]);
  expect(operationsOf(api)[0]).toMatchObject({
    parameters: [{ type: { kind: 'int64' } }, { type: { kind: 'list', item: { kind: 'boolean' } } }],
    body: { type: { kind: 'list' } },
    authorization: { rbac: { roles: ['ADMIN'], combinator: 'AND' } },
  });
});

test('what makes a field required', () => {
  const rules = ['empty: false', 'blank: false', 'nullable: false', 'min_length: 1', 'min_length: 0', 'empty: true'];
  const fields = fieldsOf(
    'option (hope.swagger.schema).json_schema = { required: ["by_list", "asJson"] };',
    ...rules.map((rule, at) => apiField(`string f${at} = ${at + 1}`, rule)),
    'string by_list = 10; string as_json = 11;',
    `oneof choice { ${apiField('string one = 12', 'empty: false')} }`,
  );
  const required = fields?.flatMap(({ name, required }) => (required ? name : []));
  expect(required).toEqual(['f0', 'f1', 'f2', 'f3', 'byList', 'asJson']);
});

test.each([
  ['date_format: BASIC_ISO_DATE', 'date', '20240229', '2024-02-29'],
  ['date_format: 16', 'date-time', '2024-02-29 23:59:59:001', '2024-02-29 24:00:00:000'],
  ['date_format: ISO_TIME', 'time', '08:00:00.1234567', '08:00:00x1234567'],
  [`customized_date_format: "d.M.yy 'at' H'h'"`, 'date-time', '1.12.24 at 7h', '1.12.24 7h'],
])('%s', (option, kind, good, bad) => {
  const type = fieldsOf(apiField('string at = 1', option))?.[0]?.type;
  const pattern = new RegExp((type && 'format' in type && type.format?.pattern) || '', 'u');
  expect([type?.kind, pattern.test(good), pattern.test(bad)]).toEqual([kind, true, false]);
});

test('comments stand in for descriptions', () => {
  const fields = fieldsOf(
    '\n// Above\nstring a = 1;',
    'string b = 2; // Beside',
    `${apiField('string c = 3', 'description: "Own"')} // No`,
  );
  expect(fields?.map(({ description }) => description)).toEqual(['Above', 'Beside', 'Own']);
});

test('only names that clash are qualified', () => {
  const { api } = read(
    'message Order { message Line {} message Note { google.type.Month month = 1; } }',
    'message Bill { enum Line { A = 0; } }',
  );
  expect([...api.messages.keys()]).toEqual(['Bill', 'Note', 'Order', 'OrderLine']);
  expect([...api.enums.keys()]).toEqual(['BillLine', 'Month']);
});

test('messages that hold an entity are left out while no operation uses them', () => {
  const holders = 'message Inner { Item item = 1; } message Outer { repeated Inner inner = 1; } message Free {}';
  const { api } = read(entity('Item', ''), holders, service('rpc Plain(Outer) returns (Item);'));
  expect([...api.messages.keys()]).toEqual(['Free']);
});

test('an rpc that is no operation is skipped, with a warning if its service has a path', () => {
  const plain = 'rpc Watch(stream Unknown) returns (Unknown);';
  expect(read(service(plain))).toMatchObject({ api: { services: [] }, warnings: [] });
  expect(read(service('option (hope.swagger.svc).path = "/a";', plain)).warnings).toMatchObject([
    { message: 'Watch has no (hope.swagger.operation), so it is left out', excerpt: plain },
  ]);
});

test('a key that would change the contract is not ignored in silence', () => {
  const { warnings } = read(service(rpc('Get', 'get: "/a" session: true responses: { key: "404" }')));
  expect(warnings).toMatchObject([{ message: '"responses" has no effect on the document or the client' }]);
});

test.each([
  ['int32 a = 1', 'default: "1.5"', 'the default "1.5" is no int32', ['1.5', '1']],
  ['repeated int64 a = 1', 'enum: ["7", "x"]', 'the choice "x" is no int64', ['"x"', '"8"']],
  ['Size a = 1', 'default: "HUGE" example: "any"', 'the default "HUGE" is no Size', ['HUGE', 'BIG']],
  ['string a = 1', 'date_format: HH_MM enum: "9"', 'the choice "9" is no time like HH:mm', ['"9"', '"09:00"']],
] as const)('%s { %s } has a warning', (field, options, says, [from, to]) => {
  const form = `message Form { ${apiField(field, options)} }`;
  const others = ['enum Size { BIG = 0; }', service(rpc('Get', 'get: "/a"', 'Form'))];
  expect(read(form, ...others).warnings).toMatchObject([{ message: expect.stringContaining(says), excerpt: form }]);
  expect(read(form.replace(from, to), ...others).warnings).toEqual([]);
});

test('a parameter of the query that is a message stands for its fields', () => {
  const filter = `message Filter { ${apiField('string words = 1', 'empty: false')} Range price = 2; }`;
  const parametersOf = (schema: string) => {
    const declared = `parameters: { parameter: { name: "filter" schema: { ref: "app.Filter" ${schema} } } }`;
    const { api } = read(filter, 'message Range { int32 to = 1; }', service(rpc('Find', `post: "/a" ${declared}`)));
    return operationsOf(api)[0]?.parameters;
  };
  expect(parametersOf('')).toMatchObject([
    { name: 'words', in: 'query', origin: 'declared', required: false },
    { name: 'price.to', type: { kind: 'int32' } },
  ]);
  expect(parametersOf('empty: false')).toMatchObject([{ required: true }, { required: false }]);
});

test("a parameter's default that does not fit has a warning", () => {
  const parameter = 'parameters: { parameter: { name: "a" schema: { format: BOOLEAN default: "yes" } } }';
  expect(read(service(rpc('Get', `get: "/a" ${parameter}`))).warnings).toMatchObject([
    { message: 'the default "yes" is no boolean, so the document leaves it out', place: { file: 'proto/app.proto' } },
  ]);
});

test('a rule on a whole message or enum is not ignored in silence', () => {
  const { warnings } = read(
    'message Form { option (hope.swagger.schema).json_schema = { title: "a" min_properties: 1 }; }',
    'enum Size { option (hope.swagger.enm) = { default: "BIG" }; BIG = 0; }',
  );
  expect(warnings.map(({ message }) => message.split(' has no effect')[0])).toEqual(['"min_properties"', '"default"']);
});

const corpus = process.env.HOPE_DB_CORPUS ?? '';

test.skipIf(!corpus).each(['rad', 'student'])('every rpc of %s is an operation', (name) => {
  const { api, warnings } = readFolder(join(corpus, name));
  expect(operationsOf(api)).toHaveLength(name === 'rad' ? 60 : 3);
  expect(warnings).toEqual([]);
});
