import { dbField, entity, field } from '../support/proto.js';
import { add, change, remove } from './edits.js';
import { item, type ProtoRow, shelf, state, testProtoRows } from './protos-support.js';

const text = (options: string): string => item(field('string a = 1', options));
const keyed = (type: string, options: string, ...others: string[]): string =>
  entity('Item', 'wires: [NONE]', field(`${type} code = 1`, `id: true ${options}`), ...others);
const generated = (strategy: string): string => `generated_value: { strategy: ${strategy} }`;
const [column, db] = ['(hope.persistence.column)', '(hope.db.column)'];
const withOptions = (declaration: string, options: string): string => item(`  ${declaration} [${options}];`);

const otherNames = [
  ['string', 'TEXT', 'CLOB'],
  ['string', 'text', 'CLOB'],
  ['string', 'LONGTEXT', 'CLOB'],
  ['string', 'STRING', 'VARCHAR'],
  ['bytes', 'BYTEA', 'BLOB'],
  ['bool', 'BOOL', 'BOOLEAN'],
  ['int32', 'INT', 'INTEGER'],
  ['int64', 'INT8', 'BIGINT'],
  ['float', 'REAL', 'FLOAT'],
  ['string', 'DATETIME', 'TIMESTAMP'],
  ['string', 'TIMESTAMPTZ', 'TIMESTAMP_WITH_TIMEZONE'],
  ['string', 'VARCHR', 'VARCHAR'],
] as const;

testProtoRows([
  ...otherNames.map(
    ([type, written, meant]): ProtoRow => [
      `did you mean "${meant}"?`,
      item(field(`${type} a = 1`, `type: ${change(written, meant)}`)),
    ],
  ),
  [`write ${db} = { type: UUID } instead`, withOptions('string a = 1', `${change(column, db)} = { type: UUID }`)],
  [
    `write ${db} = { type: JSON } instead`,
    withOptions('string a = 1', change(`${column} = { type: JSONB }`, `${db} = { type: JSON }`)),
  ],
  [
    `write ${column} = { type: CLOB } instead`,
    withOptions('string a = 1', change(`${db} = { type: TEXT }`, `${column} = { type: CLOB }`)),
  ],
  ['did you mean "JSON"?', item(dbField('string a = 1', `type: ${change('JSONB', 'JSON')}`))],
  [
    `write id: true ${generated('IDENTITY')} instead`,
    entity('Item', 'wires: [NONE]', field('int64 a = 1', change('type: SERIAL', `id: true ${generated('IDENTITY')}`))),
  ],

  // Values of options
  ['did you mean "true"?', text(`unique: ${change('ture', 'true')}`)],
  ['remove the quotes', text(`length: ${change('"20"', '20')}`)],
  ['put it in quotes', text(`name: ${change('TITLE', '"TITLE"')}`)],
  ['did you mean "length"?', text(`${change('lenght', 'length')}: 20`)],
  ['did you mean "value"?', text(`length: { ${change('val', 'value')}: 20 }`)],
  ['use CODE or STRING', [state, item(field('State a = 1', `enum_type: ${change('ORDINAL', 'STRING')}`))]],
  ['did you mean "State"?', [state, item(field(`${change('Stat', 'State')} a = 1`))]],

  // Types
  ['add type: DECIMAL', text(`precision: 10 scale: 2 ${add('type: DECIMAL')}`)],
  ['set precision and scale', text(`type: DECIMAL ${add('precision: 10 scale: 2')}`)],
  ['add array: true', item(dbField('repeated string a = 1', `type: UUID ${add('array: true')}`))],
  ['make it a string', item(dbField(`${change('int64', 'string')} a = 1`, 'type: UUID'))],
  [
    'enum_type: CODE needs an integer type',
    [state, item(field('State a = 1', `enum_type: CODE type: ${change('VARCHAR', 'INTEGER')}`))],
  ],
  ['enum_type: CODE stores integers', [state, item(field('State a = 1', `type: INTEGER ${add('enum_type: CODE')}`))]],
  ['JSON needs a text type, or none', item(field('repeated string a = 1', `type: ${change('INTEGER', 'CLOB')}`))],
  [
    'leave out array, and the list is one JSON value',
    ['message Tag { string name = 1; }', item(dbField('repeated Tag a = 1', remove('array: true')))],
  ],
  ['leave out enum_type', [state, item(dbField('repeated State a = 1', 'array: true', remove('enum_type: CODE')))]],
  [
    'leave out native_enum, and the array holds text',
    [state, item(dbField('repeated State a = 1', `array: true ${remove('native_enum: "state"')}`))],
  ],
  ['use native_type', item(dbField('double a = 1', change('unsigned: true', 'native_type: "double unsigned"')))],
  ['for text, use type: CHAR', item(dbField('string a = 1', remove('fixed: true'), `length: 2 ${add('type: CHAR')}`))],
  [
    `use ${generated('IDENTITY')} on a key`,
    entity(
      'Item',
      'wires: [NONE]',
      dbField('int64 a = 1', remove('native_type: "serial"'), `id: true ${add(generated('IDENTITY'))}`),
    ),
  ],
  [
    'say that with other options',
    item(dbField('string a = 1', `native_type: "text${remove(' NOT NULL')}"`, add('nullable: false'))),
  ],
  [
    'write the name alone, without quotes',
    item(dbField('string a = 1', `collation: "${change("'NOCASE'", 'NOCASE')}"`)),
  ],
  [
    'give each value a code of its own',
    [
      `enum State { ON = 0; OFF = 1 [(hope.constant.field) = { code: 7 }]; GONE = 2 [(hope.constant.field) = { code: ${change('7', '8')} }]; }`,
      item(field('State a = 1', 'enum_type: CODE')),
    ],
  ],

  // Defaults, definitions and computed columns
  ['did you mean "DRAFT"?', [state, item(field('State a = 1', `default_value: "${change('DRAFTT', 'DRAFT')}"`))]],
  [
    'did you mean "PUBLISHED"?',
    [state, item(dbField('repeated State a = 1', 'array: true', `default_value: '["PUBLISH${add('ED')}"]'`))],
  ],
  ['expected a JSON array', item(field('repeated string a = 1', `default_value: "${change('{}', '[]')}"`))],
  ['put NOT NULL in the definition', text(`nullable: false column_definition: "text${add(' NOT NULL')}"`)],
  ['put DEFAULT in the definition', text(`default_value: "x" column_definition: "text${add(" DEFAULT 'x'")}"`)],
  [
    'say it all with options, or all in the definition',
    item(dbField('string a = 1', 'collation: "NOCASE"', remove('column_definition: "text"'))),
  ],
  [
    'for a value that follows others, use computed',
    item(field('int32 a = 1'), dbField('int32 b = 2', change('default_sql: "{a}"', 'computed: { sql: "{a}" }'))),
  ],
  [
    'write computed: { sql: "{price} * {quantity}" }',
    item(field('int32 a = 1'), dbField('int32 b = 2', `computed: { ${add('sql: "{a} * 2"')} }`)),
  ],
  [
    'use fields of one table',
    item(field('int32 a = 1', remove('table: "MORE"')), dbField('int32 b = 2', 'computed: { sql: "{a} * 2" }')),
  ],

  // Keys and wires
  [
    'add id: true',
    entity('Item', 'wires: [NONE]', field('int64 a = 1', `${generated('IDENTITY')} ${add('id: true')}`)),
  ],
  ['use int64, or strategy: UUID for text', keyed(change('string', 'int64'), generated('IDENTITY'))],
  ['use int64, or strategy: UUID for text', keyed('string', generated(change('IDENTITY', 'UUID')))],
  ['use TABLE or UUID', keyed('int64', generated(change('IDENTITY', 'TABLE')), field('int32 part = 2', 'id: true'))],
  ['use a string for real UUIDs', keyed(change('int64', 'string'), generated('UUID'))],
  ['use a string of 36 characters or more', keyed('string', `length: ${change('32', '36')} ${generated('UUID')}`)],
  [
    'rename it, or list the wires without VERSIONABLE',
    entity('Item', `wires: [IDENTIFIABLE${remove(', VERSIONABLE')}]`, field('string version = 1')),
  ],
  ['leave out type', [shelf(), item(field('Shelf shelf = 1', remove('type: VARCHAR')))]],
]);
