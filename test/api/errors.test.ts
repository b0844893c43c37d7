import { expect, test } from 'vitest';
import { type Diagnostic, HopeDbError } from '../../src/errors.js';
import { entity, protoFile } from '../support/proto.js';
import { apiField, empty, readProject, rpc, service } from './support.js';

const wire = { authority: { enumClass: 'app.May' } };
const common = ['enum May { READ = 0; }', entity('Item', '')];

function errorsOf(declarations: string, settings: object = wire): readonly Diagnostic[] {
  try {
    readProject(protoFile(...common, declarations), settings);
    return [];
  } catch (error) {
    if (error instanceof HopeDbError) return error.diagnostics;
    throw error;
  }
}

function marked({ place, excerpt }: Diagnostic): string | undefined {
  return place && excerpt?.slice(place.column - 1, place.column - 1 + (place.length ?? 1));
}

const one = (operation: string, input?: string, output?: string) => service(rpc('Do', operation, input, output));
const inPath = (name: string) => `parameters: { parameter: { name: "${name}" in: PATH } }`;
const form = (options: string) => `message Form { ${apiField('string name = 1', options)} }`;
const query = (fields: string, options = '') => `message Form { ${fields} }\n${one(`get: "/a" ${options}`, 'Form')}`;
const asPost = ['get:', 'post:'] as const;

/** The source, the text that the error marks, what it and its hint say, and the edit that the hint asks for. */
type Mistake = [source: string, marked: string, says: string, mend?: readonly [from: string, to: string]];

const mistakes: Mistake[] = [
  [one('get: "/{id}"'), '"/{id}"', `{id} is not declared (add ${inPath('id')})`, ['get:', `${inPath('id')} get:`]],
  [
    service('option (hope.swagger.svc) = { path: "/{shop}" };', rpc('Do', 'get: "/a"')),
    '"/a"',
    '{shop} is not declared',
  ],
  [one(`get: "/a" ${inPath('id')}`), '"id"', 'the path has no {id}'],
  [one(`get: "/{id}/{id}" ${inPath('id')}`), '"/{id}/{id}"', 'has {id} twice'],
  [one(`get: "/{id" ${inPath('id')}`), '"/{id"', 'braces around something other than a name'],
  [one('get: "/a?b=1"'), '"/a?b=1"', 'cannot hold "?"'],
  [one('get: "/a/../b"'), '"/a/../b"', 'a segment of dots'],
  [
    service(rpc('A', 'get: "/a"'), rpc('B', 'get: "a" hide: true')),
    'B',
    'GET /a is already taken by A at proto/app.proto:9',
  ],
  [service(rpc('A', `get: "/{a}" ${inPath('a')}`), rpc('B', `get: "/{b}" ${inPath('b')}`)), 'B', 'already taken'],
  [
    service(rpc('A', `get: "/{id}" ${inPath('id')}`), rpc('B', `put: "/{key}" ${inPath('key')}`)),
    'B',
    'OpenAPI forbids (name them as in /{id})',
    ['key', 'id'],
  ],
  [service(rpc('A', 'get: "/a"'), rpc('B', 'get: "/b" operation_id: "Things_A"')), 'B', 'id "Things_A" is already'],
  [service('rpc A(B) returns (C);', 'rpc A(B) returns (C);'), 'A', 'A is already declared'],
  [`${service()}\n${service()}`, 'Things', 'app.Things is already declared'],
  [one('get: "/a" post: "/b"'), '"/b"', 'has "get" and "post"'],
  [one('summary: "a"'), 'hope.swagger.operation', 'needs a path'],
  [one('post: "/a"', `stream ${empty}`), empty, 'cannot have a stream'],
  [
    `message Form {}\n${one('post: "/a"', 'Forn')}`,
    'Forn',
    'unknown type "Forn" (did you mean "Form"?)',
    ['Forn', 'Form'],
  ],
  ['message Form { Missing a = 1; }', 'Missing', 'unknown type'],
  ['message Form {}\nmessage Form {}', 'Form', 'app.Form is already declared'],
  ['enum None {}', 'None', 'has no values'],
  [one('get: "/a" parameters: { parameter: { name: "a" schema: { ref: "app.No" } } }'), '"app.No"', 'unknown type'],
  ...['in: HEADER', 'is_repeated: true'].map(
    (key): Mistake => [
      `message Form {}\n${one(`get: "/a" parameters: { parameter: { name: "a" ${key} schema: { ref: "Form" } } }`)}`,
      '"Form"',
      'cannot be the message Form',
    ],
  ),
  [one('get: "/a" parameters: { parameter: { in: QUERY } }'), 'parameter', 'has no name'],
  [one('get: "/a" parameters: { parameter: { name: "a b" in: HEADER } }'), '"a b"', 'name of a header'],
  [
    one('get: "/a" authorization: { rbac: { authorities: "REED" } }'),
    '"REED"',
    'unknown authority "REED"',
    ['REED', 'READ'],
  ],
  [one('get: "/a" authorization: { rbac: {} low_limit_risky_mode: ANONYMOUS }'), 'authorization', 'only one of'],
  [one('get: "/a"', empty, 'Item'), 'Item', 'the entity app.Item is used in the API'],
  [
    `message A { B b = 1; } message Plain {}\nmessage B { A a = 1; map<string, Item> items = 2; }\n${one('put: "/a"', 'A')}`,
    'Item',
    'the entity app.Item is used in the API (declare a message without a table option',
    ['Item', 'Plain'],
  ],
  [
    form('empty: false blank: false'),
    'hope.swagger.field',
    '"empty" and "blank" are both set (keep one',
    ['empty: false', ''],
  ],
  [form('max_lenght: 3'), 'max_lenght', 'did you mean "max_length"?', ['lenght', 'length']],
  [form('max_length: "3"'), '"3"', 'takes a whole number'],
  [form('multiple_of: 0'), 'hope.swagger.field', 'must be above 0'],
  [form('pattern: "(a"'), '"(a"', 'not a regular expression'],
  [form('format: DATETIME'), 'DATETIME', 'did you mean "DATE_TIME"?', ['DATETIME', 'DATE_TIME']],
  [form('date_format: ISO_DATE'), 'ISO_DATE', 'unknown value'],
  [form('customized_date_format: "yyyy-MM-ddTHH"'), '"yyyy-MM-ddTHH"', 'T means nothing unless', ['ddT', "dd'T'"]],
  [form(`customized_date_format: "yyyy'"`), `"yyyy'"`, 'never closed'],
  [
    'message Form { string a = 1 [(hope.swagger.feild) = {}]; }',
    'hope.swagger.feild',
    'did you mean "hope.swagger.field"?',
    ['feild', 'field'],
  ],
  [
    service('option hope.swagger.svc = {};'),
    'hope.swagger.svc',
    'write (hope.swagger.svc)',
    ['hope.swagger.svc', '(hope.swagger.svc)'],
  ],
  ['message Form { option (hope.swagger.enm) = {}; }', 'hope.swagger.enm', 'belongs on an enum'],
  [
    'message Form { option (hope.swagger.schema) = { json_schema: { required: "a" } }; }',
    '"a"',
    'Form has no field "a"',
  ],
  ['message Form { string user_id = 1; string userId = 2; }', 'userId', 'would both be "userId" in JSON'],
  [
    'enum Kind { A = 0 [(hope.constant.field) = { mesage: "a" }]; }',
    'mesage',
    'did you mean "message"?',
    ['mesage', 'message'],
  ],
  [one('gett: "/a"'), 'gett', 'did you mean "get"?', ['gett', 'get']],
  [one('get: "/a" produces: "csv"'), '"csv"', 'not a media type', ['"csv', '"text/csv']],
  [one('post: "/a" multipart: true'), empty, 'an upload must be one message'],
  [one('post: "/a" consumes: "multipart/form-data; charset=utf-8"'), empty, 'an upload must be one message'],
  [query('bytes file = 1;', 'consumes: "Multipart/Form-Data"'), 'hope.swagger.operation', 'be an upload', asPost],
  [query('bytes file = 1;', 'multipart: true'), 'hope.swagger.operation', 'cannot be an upload (use "post")', asPost],
  [query('string a = 1;', 'input_repeated: true'), 'Form', 'cannot be repeated (use "post")', asPost],
  [query('Form next = 1;'), 'Form', '"next" holds Form within itself (use "post")', asPost],
  [query('message Row {} repeated Row rows = 1;'), 'Form', '"rows" is a list of messages', asPost],
  [query('map<string, string> labels = 1;'), 'Form', '"labels" has no fixed keys', asPost],
  [query('int32 size = 1;', 'pageable: true'), 'hope.swagger.operation', 'has "size" twice, once for paging'],
  [one('get: "/a"', 'google.protobuf.StringValue'), 'google.protobuf.StringValue', 'a message of your own', asPost],
  [service('rpc Do(A) return (B);'), 'return', 'expected "returns" but found "return"'],
  [service('rpc Do() returns (B);'), ')', 'expected a type'],
  [service('rpc Do(A) returns (B) { get: "/a"; }'), 'get', 'expected "option"'],
  [service('option (hope.swagger.svc) = { path: "/a };'), '"', 'not closed on its line'],
  [service('option (hope.swagger.scv) = {};'), 'hope.swagger.scv', 'did you mean "hope.swagger.svc"?', ['scv', 'svc']],
  [service('option (hope.persistence.table) = {};'), 'hope.persistence.table', 'belongs on a message'],
];

test.each(mistakes)('mistake %#', (source, text, says, mend) => {
  const errors = errorsOf(source);
  expect(errors.map(({ message, hint }) => `${message} (${hint})`)).toEqual([expect.stringContaining(says)]);
  expect(errors.map(marked)).toEqual([text]);
  if (mend) expect(errorsOf(source.replaceAll(...mend))).toEqual([]);
});

test.each([
  [{ apiRoot: 1 }, '1', '"apiRoot" must be a string'],
  [{ apiroot: '/a' }, '"apiroot"', 'unknown setting "apiroot"'],
  [{ authority: { enumClass: 'old.May' } }, '"old.May"', 'no proto declares the enum old.May'],
  [{ api: { info: { version: 2 } } }, '2', '"version" must be a string'],
  [{ api: { externalDocs: {} } }, '{}', '"externalDocs" lacks "url"'],
  [{ api: { tags: [{ name: 'a' }, { name: 'a' }] } }, '{', 'the tag "a" is listed twice'],
])('hope-wire.json with %j', (settings, text, message) => {
  const errors = errorsOf('', settings);
  expect(errors).toMatchObject([{ message, place: { file: 'resources/hope-wire.json' } }]);
  expect(errors.map(marked)).toEqual([text]);
});

test('all mistakes are reported at once, in the order of their places', () => {
  const rpcs = ['rpc A(;', rpc('B', 'get: "/{id}"'), rpc('C', 'pots: "/c"'), rpc('D', 'put: "/d"', 'Item')];
  const errors = errorsOf(`${form('patern: "a"')}\n${service(...rpcs)}`, { name: 1 });
  expect(errors.map(marked)).toEqual(['patern', '(', '"/{id}"', 'pots', 'Item', '1']);
});

test('a query that doubles at each level is refused', () => {
  const levels = Array.from({ length: 40 }, (_, at) => `message L${at} { L${at + 1} a = 1; L${at + 1} b = 2; }`);
  const errors = errorsOf(`${levels.join('\n')} message L40 {} ${one('get: "/a"', 'L0')}`);
  expect(errors).toMatchObject([{ message: expect.stringContaining('the limit of 1,000 fields') }]);
});
