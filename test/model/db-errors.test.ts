import { expect, test } from 'vitest';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { dbEntity, errorsOf, modelOf } from './support.js';

const others = [
  'enum State { OPEN = 0; SHUT = 1; } enum Size { BIG = 0; } message Part { string name = 1; }',
  dbEntity(
    'Other',
    'indexes: { name: "TAKEN" keys: "note" }',
    'string note = 1;',
    dbField('Size size = 2', 'native_enum: "kind"'),
  ),
  entity('Pair', 'wires: [NONE]', field('int32 x = 1', 'id: true'), field('int32 y = 2', 'id: true')),
  entity('Keyless', 'wires: [NONE]', 'string note = 1;'),
];

function refusals(options: string, ...fields: string[]): [line: number | undefined, message: string][] {
  const errors = errorsOf(() => modelOf([dbEntity('Zed', options, ...fields), ...others]));
  return errors.map(({ place, message, hint }) => [place?.line, `${message}: ${hint}`]);
}

const [tableLine, fieldLine] = [7, 8];
const fields = [
  'string a = 1; int32 n = 2; Pair pair = 3;',
  field('int64 must = 4', 'nullable: false'),
  field('string far = 5', 'table: "MORE"'),
  field('string gone = 6', 'transient: true'),
];
const check = (sql: string): string => `checks: { sql: ${JSON.stringify(sql)} }`;

test.each<[string, RegExp]>([
  ['cheks: {}', /unknown hope.db.table option "cheks".*"checks"/],
  ['checks: { name: "C" }', /needs sql/],
  ['checks: { sql: "{n} > 0" dbms: POSTGRES }', /unknown value "POSTGRES".*POSTGRESQL/],
  [check('{mustt} > 0'), /no field or column "mustt".*did you mean "must"/],
  [check('{gone} > 0'), /gone has no column/],
  [check('{pair} > 0'), /composite key.*\{pair_x\} or \{pair_y\}/],
  [check('n > 0'), /uses no field/],
  [check('{ n } > 0'), /not part of a \{field\}/],
  [check('{n} > 0; DROP TABLE OTHER'), /";"/],
  [check('{n} > 0) OR (1 = 1'), /"\)" that closes nothing/],
  [check('({n} > 0'), /"\(" that is never closed/],
  [check("{a} <> 'x"), /quote or comment that is never closed/],
  [check('{n} > 0 /* why'), /quote or comment that is never closed/],
  [check('{n} > 0, {n} < 9'), /more than one item/],
  [check('-- {n} > 0'), /holds no SQL/],
  [check('{a} <> {far}'), /a is in table ZED, but far is in MORE/],
  ['checks: [{ name: "C" sql: "{n} > 0" }, { name: "c" sql: "{n} < 9" }]', /check c clashes with check C/],
  ['checks: { name: "K" sql: "{n} > 0" } primary_key_name: "K"', /check K clashes with primary key K/],
  ['checks: { name: "hope_db_c" sql: "{n} > 0" }', /starts with hope_db_/],
  ['primary_key_name: "Zed"', /primary key Zed clashes with table ZED/],
  ['collation: "x\\" y"', /not the name of a collation/],
  ['indexes: { name: "I" }', /needs keys/],
  ['indexes: { name: "TAKEN" keys: "a" }', /index TAKEN clashes with index TAKEN/],
  ['indexes: [{ name: "I" keys: "a" }, { name: "I" keys: "n" dbms: MYSQL }]', /index I clashes with index I/],
  ['indexes: { keys: "b DESC" }', /no field or column "b"/],
  ['indexes: { keys: "lower(a)" }', /uses no field.*in braces/],
  ['indexes: { keys: "a, n" }', /more than one item/],
  ['indexes: { keys: ["a", "{a} ASC"] }', /same key twice/],
  ['indexes: { keys: "n(4)" }', /prefix of INTEGER/],
  ['indexes: { keys: "a(256)" }', /does not fit VARCHAR\(255\)/],
  ['indexes: { keys: "a" where: "n > 0" }', /uses no field/],
  ['indexes: { keys: "a" include: "far" }', /far is in MORE/],
  ['indexes: { keys: "a" using: "gin (a)" }', /not the name of a method/],
  ['indexes: { keys: "a" using: "gin" unique: true }', /gin index cannot be unique/],
  ['foreign_keys: { fields: "must" }', /needs fields and an entity/],
  ['foreign_keys: { fields: "must" entity: "Othr" }', /unknown entity "Othr".*"Other"/],
  ['foreign_keys: { fields: "a" entity: "Keyless" }', /Keyless has no primary key/],
  ['foreign_keys: { fields: "n" entity: "Pair" }', /\(n\) and \(x, y\) of Pair differ in number/],
  ['foreign_keys: { fields: ["n", "n"] entity: "Pair" }', /n is listed twice/],
  ['foreign_keys: { fields: "a" entity: "Other" }', /a is VARCHAR\(255\), but Other.id is BIGINT/],
  ['foreign_keys: { fields: "a" entity: "Other" references: "note" }', /unique target, and OTHER \(NOTE\)/],
  ['foreign_keys: { fields: "n" entity: "Pair" references: "x" }', /unique target/],
  [
    'indexes: { keys: "a" unique: true where: "{n} > 0" } foreign_keys: { fields: "far" entity: "Zed" references: "a" }',
    /unique target/,
  ],
  [
    'indexes: { keys: "a" unique: true dbms: SQLITE } foreign_keys: { fields: "far" entity: "Zed" references: "a" }',
    /unique target/,
  ],
  [
    'foreign_keys: { fields: "must" entity: "Other" on_update: SET_NULL }',
    /SET_NULL cannot work, since must is NOT NULL/,
  ],
])('the table option %s is refused', (options, message) => {
  expect(refusals(options, ...fields)).toEqual([[tableLine, expect.stringMatching(message)]]);
});

const time = 'google.protobuf.Timestamp a';

test.each<[declaration: string, db: string, persistence: string, message: RegExp]>([
  ['string a', 'type: UID', '', /unknown value "UID".*"UUID"/],
  ['int64 a', 'type: UUID', '', /cannot be stored as UUID/],
  ['repeated string a', 'type: UUID', '', /add array: true/],
  ['string a', 'type: UUID', 'length: 36', /takes no size/],
  ['string a', 'type: JSON', 'type: CLOB', /cannot have type, since it has type: CLOB/],
  ['string a', 'type: UUID', 'column_definition: "uuid"', /column_definition stands in/],
  ['string a', 'collation: "C"', 'transient: true', /has no column/],
  ['string a', 'type: UUID', 'default_value: "0"', /does not convert to UUID/],
  ['string a', 'unsigned: true', '', /unsigned is for integers/],
  ['uint32 a', 'unsigned: true', 'default_value: "-1"', /from 0 to 4294967295/],
  ['string a', 'fixed: true', 'length: 2', /fixed is for BINARY/],
  ['bytes a', 'fixed: true', '', /needs a length/],
  ['bytes a', 'fixed: true', 'length: 2 default_value: "0x01"', /exactly 2 bytes/],
  ['string a', 'time_precision: 3', '', /is for times/],
  [time, 'time_precision: 7', '', /from 0 to 6/],
  [time, 'time_precision: 1', 'default_value: "2040-01-31 10:00:00.25"', /at most 1 decimal places/],
  ['int32 a', 'collation: "C"', '', /collation is for text/],
  ['string a', 'array: true', '', /not repeated/],
  ['repeated Part a', 'array: true', '', /items are JSON/],
  ['repeated State a', 'array: true native_enum: "state"', '', /since it is an array/],
  ['repeated int32 a', 'array: true', 'default_value: "[1, 2.5]"', /each item is a whole number/],
  ['repeated string a', 'array: true', 'default_value: "[1]"', /each item is text/],
  ['repeated string a', 'array: true', 'default_value: "[[\\"x\\"]]"', /each item is text/],
  ['repeated string a', 'array: true', 'default_value: "{}"', /a JSON array/],
  ['string a', 'native_enum: "state"', '', /not a single enum/],
  ['State a', 'native_enum: "state"', 'enum_type: CODE', /stores numbers/],
  ['State a', 'native_enum: "state"', 'default_value: "AJAR"', /not a value of State/],
  ['State a', 'native_enum: "kind"', '', /other values than kind at app.proto/],
  ['Size a', 'native_enum: "KIND"', '', /KIND clashes with kind/],
  ['string a', 'native_type: "inet NOT NULL"', '', /only a type, without NOT NULL/],
  ['string a', 'native_type: "inet, b int"', '', /more than one item/],
  ['string a', 'native_type: "inet -- address"', '', /or a comment/],
  ['int32 a', 'native_type: "serial"', '', /more than a type/],
  ['int32 a', 'default_sql: "1"', 'default_value: "1"', /has a default_value/],
  ['int32 a', 'default_sql: "{id} + 1"', '', /cannot use a field/],
  ['int32 a', 'default_sql: "1); DROP TABLE OTHER; --"', '', /closes nothing/],
  ['int64 id', 'default_sql: "1"', 'generated_value: { strategy: IDENTITY }', /has a generated_value/],
  ['string a', 'on_update_now: true', '', /is for timestamps/],
  ['int32 a', 'computed: {}', '', /needs sql/],
  ['int32 a', 'computed: { sql: "{a} + 1" }', '', /computed from itself/],
  ['int32 a', 'computed: { sql: "{id}" }', 'default_value: "1"', /has a default_value/],
  ['int32 a', 'computed: { sql: "{id}" } default_sql: "1"', '', /since it is computed/],
  ['int32 a', 'computed: { sql: "1" }', 'id: true', /it is a key/],
  ['int64 a', 'on_delete: CASCADE', '', /not a reference.*foreign_keys/],
  ['Other a', 'on_delete: SET_NULL', 'nullable: false', /a_id is NOT NULL/],
  ['Other a', 'unsigned: true', '', /takes the type of Other's key/],
  ['Pair a', 'default_sql: "1"', '', /composite key/],
])('%s with %s %s is refused', (declaration, db, persistence, message) => {
  expect(refusals('', dbField(`${declaration} = 1`, db, persistence))).toEqual([
    [fieldLine, expect.stringMatching(message)],
  ]);
});

test.each<[string[], RegExp]>([
  [['enum E { A = 0; B = 1 [(hope.db.value) = { label: "A" }]; } E e = 1;'], /A and B would both be stored as "A"/],
  [[`enum E { A = 0 [(hope.db.value).label = "long"]; }${field('E e = 1', 'length: 3')}`], /"long" of A does not fit/],
  [['string a = 1 [(hope.db.table) = {}];'], /belongs on a message/],
  [['string a = 1 [(hope.db.field) = {}];'], /unknown option \(hope.db.field\)/],
  [['message Inner { option (hope.db.table) = {}; }'], /makes no table/],
  [[dbField('string a = 1', 'computed: { sql: "{b}" }'), field('string b = 2', 'table: "MORE"')], /b is in MORE/],
])('%j is refused', (lines, message) => {
  expect(refusals('', ...lines)).toEqual([[fieldLine, expect.stringMatching(message)]]);
});

test.each([
  "checks: { name: \"TAKEN\" sql: \"{a} <> ';' AND {a} <> ALL (ARRAY['(', '{']) -- why\" }",
  'indexes: { name: "TAKEN" keys: "a" dbms: [MYSQL, MARIADB] }',
  'indexes: { name: "F" keys: "must" } foreign_keys: { name: "F" fields: "must" entity: "Other" }',
  'indexes: { name: "I" keys: "id" unique: true } foreign_keys: { fields: "pair" entity: "Pair" references: ["y", "x"] }',
])('%s is accepted', (options) => {
  expect(refusals(options, ...fields)).toEqual([]);
});

const joined = (left: string, right: string): string =>
  `references: { entity: "Zed" left_field: "${left}" right_field: "${right}" }`;

test.each<[string, RegExp | undefined]>([
  [joined('token', 'token'), undefined],
  [joined('state', 'state'), undefined],
  [joined('small', 'id'), undefined],
  [joined('english', 'text'), undefined],
  [joined('token', 'text'), /cannot join token \(UUID\) to text/],
  [joined('state', 'text'), /cannot join state \(state\) to text/],
  [joined('address', 'text'), /cannot join address \(CLOB AS inet\)/],
  [joined('english', 'french'), /cannot join english \(en\) to french \(fr\)/],
  ['aggregated_fields: { type: MAX fields: { field: "state" } }', /cannot take the MAX of state/],
  ['aggregated_fields: { type: MIN fields: { field: "token" } }', /cannot take the MIN of token/],
])('a view with %s', (options, message) => {
  const zed = entity(
    'Zed',
    `wires: [IDENTIFIABLE] views: { name: "v" includes: "id" ${options} }`,
    'string text = 1;',
    dbField('string token = 2', 'type: UUID'),
    dbField('State state = 3', 'native_enum: "state"'),
    dbField('uint32 small = 4', 'unsigned: true'),
    dbField('string address = 5', 'native_type: "inet"'),
    dbField('string english = 6', 'collation: "en"'),
    dbField('string french = 7', 'collation: "fr"'),
  );
  const messages = errorsOf(() => modelOf([zed, ...others])).map((error) => error.message);
  expect(messages).toEqual(message ? [expect.stringMatching(message)] : []);
});

test.each([
  ['["tenant_id", "n"] entity: "Pair"', [expect.stringMatching(/SET_NULL would empty tenant_id too/)]],
  ['"tenant_id" entity: "Other"', []],
])('SET_NULL on the fields %s', (key, expected) => {
  const zed = entity(
    'Zed',
    'wires: [TENANTABLE]',
    dbTable(`foreign_keys: { fields: ${key} on_delete: SET_NULL }`),
    'int32 n = 1;',
  );
  expect(errorsOf(() => modelOf([zed, ...others])).map(({ message }) => message)).toEqual(expected);
});
