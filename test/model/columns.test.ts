import { describe, expect, test } from 'vitest';
import { formatType } from '../../src/model/column-type.js';
import { dbField, entity, field } from '../support/proto.js';
import { columnFor, columnNames, modelOf, modelOfFiles, tableOf } from './support.js';

const colour = `enum Colour {
  RED = 0 [(hope.constant.field) = { code: 7 }];
  GREEN = 1;
}`;
const point = 'message Point { int32 x = 1; repeated Point near = 2; }';

describe('types', () => {
  test.each([
    ['string', '', 'VARCHAR(255)'],
    ['string', 'length: 80, type: UN_KNOWN', 'VARCHAR(80)'],
    ['optional string', '', 'VARCHAR(255)'],
    ['bool', '', 'BOOLEAN'],
    ['bytes', '', 'BLOB'],
    ['float', '', 'FLOAT'],
    ['double', '', 'DOUBLE'],
    ['int32', 'length: 11', 'INTEGER'],
    ['sint32', '', 'INTEGER'],
    ['sfixed32', '', 'INTEGER'],
    ['int64', '', 'BIGINT'],
    ['sint64', '', 'BIGINT'],
    ['sfixed64', '', 'BIGINT'],
    ['uint32', '', 'BIGINT'],
    ['fixed32', '', 'BIGINT'],
    ['uint64', '', 'DECIMAL(20,0)'],
    ['fixed64', '', 'DECIMAL(20,0)'],
    ['Colour', '', 'VARCHAR(255)'],
    ['Colour', 'enum_type: CODE', 'INTEGER'],
    ['google.protobuf.Int64Value', '', 'BIGINT'],
    ['.google.protobuf.StringValue', '', 'VARCHAR(255)'],
    ['google.protobuf.Timestamp', '', 'TIMESTAMP_WITH_TIMEZONE'],
    ['google.type.Date', '', 'DATE'],
    ['google.protobuf.Struct', '', 'JSON'],
    ['repeated Colour', '', 'JSON'],
    ['repeated string', 'type: VARCHAR, length: 500', 'VARCHAR(500)'],
    ['map<string, Item>', '', 'JSON'],
    ['Point', '', 'JSON'],
    ['string', 'type: TIMESTAMP', 'TIMESTAMP'],
    ['string', 'type: DECIMAL', 'DECIMAL(38,10)'],
    ['string', 'type: DECIMAL, scale: 2', 'DECIMAL(38,2)'],
    ['string', 'type: NUMERIC, precision: 9, length: 22', 'NUMERIC(9,0)'],
    ['bytes', 'type: VARBINARY, length: 16', 'VARBINARY(16)'],
  ])('%s with { %s } is %s', (type, options, expected) => {
    const column = columnFor(`${type} value = 1`, options, colour, point);
    expect(column && formatType(column.type)).toBe(expected);
    expect(column?.nullable).toBe(true);
  });

  test('max_length is the length only where that is unset', () => {
    const limit = '(hope.swagger.field) = { max_length: 40 }';
    const fields = [`string a = 1 [${limit}];`, `string b = 2 [${limit}, (hope.persistence.column) = { length: 50 }];`];
    const { columns } = tableOf(modelOf(entity('Item', 'wires: [NONE]', ...fields)), 'ITEM');
    expect(columns.map(({ type }) => formatType(type))).toEqual(['VARCHAR(40)', 'VARCHAR(50)']);
  });

  test('a column knows its field and its enum', () => {
    expect(columnFor('Colour shade = 4', 'enum_type: CODE, description: "色"', colour)).toStrictEqual({
      name: 'SHADE',
      type: { name: 'INTEGER' },
      nullable: true,
      comment: '色',
      enum: {
        stores: 'code',
        values: [
          { name: 'RED', number: 0, code: 7 },
          { name: 'GREEN', number: 1 },
        ],
      },
      field: { name: 'shade', number: 4, type: 'app.Colour' },
    });
  });

  test('a type name means the nearest declaration', () => {
    const model = modelOfFiles({
      'a.proto': 'syntax = "proto3"; package shop; enum Kind { OUTER = 0; }',
      'b.proto': `syntax = "proto3"; package shop.domain;
        ${entity('Item', 'wires: [NONE]', 'enum Kind { INNER = 0; }', 'Kind a = 1; shop.Kind b = 2; .shop.Kind c = 3;')}
        message Box { ${entity('Lid', 'wires: [NONE]', 'Kind a = 1; Item.Kind b = 2;')} }`,
    });
    const firstValues = (name: string) => tableOf(model, name).columns.map((column) => column.enum?.values[0]?.name);
    expect(firstValues('ITEM')).toEqual(['INNER', 'OUTER', 'OUTER']);
    expect(firstValues('LID')).toEqual(['OUTER', 'INNER']);
  });

  test('a recursive message is a cycle of shapes', () => {
    const type = modelOf([entity('Item', 'wires: [NONE]', 'Point at = 1;'), point]).entities[0]?.fields[0]?.type;
    const near = type?.kind === 'message' ? type.message.fields[1]?.type : undefined;
    expect(near?.kind === 'list' && near.of).toBe(type);
  });

  test('a chain of messages may be longer than the stack', () => {
    const chain = Array.from({ length: 12_000 }, (_, n) => `message M${n} { M${(n + 1) % 12_000} next = 1; }`);
    expect(columnFor('M0 first = 1', '', chain.join('\n'))?.type).toEqual({ name: 'JSON' });
  });
});

describe('defaults', () => {
  test.each([
    ['string', '', '', ''],
    ['string', '', 'now()', 'now()'],
    ['bool', '', 'TRUE', 'true'],
    ['int32', '', '+007', '7'],
    ['string', 'type: DECIMAL, precision: 5, scale: 2', '-.5', '-0.50'],
    ['Colour', '', 'RED', 'RED'],
    ['Colour', 'enum_type: CODE', 'RED', '7'],
    ['Colour', 'enum_type: CODE', 'GREEN', '1'],
    ['Colour', 'enum_type: CODE', '7', '7'],
    ['repeated int32', '', '[ 1, 2 ]', '[1,2]'],
  ])('%s with { %s } turns "%s" into "%s"', (type, options, written, value) => {
    const column = columnFor(`${type} value = 1`, `default_value: "${written}" ${options}`, colour);
    expect(column?.default).toEqual({ kind: 'literal', value });
  });

  test.each(['CURRENT_TIMESTAMP', 'now()'])('%s on a temporal column is the function', (written) => {
    for (const type of ['DATE', 'TIME', 'TIMESTAMP', 'TIMESTAMP_WITH_TIMEZONE']) {
      expect(columnFor('string at = 1', `type: ${type}, default_value: "${written}"`)?.default).toEqual({
        kind: 'now',
      });
    }
  });
});

describe('warnings', () => {
  test.each([
    ['default-outside-enum', field('Colour c = 1', 'default_value: "BLUE"')],
    ['default-outside-enum', field('Colour c = 1', 'enum_type: CODE, default_value: "0"')],
    ['decimal-without-precision', field('string price = 1', 'type: DECIMAL')],
    ['uuid-on-integer', field('int64 id = 1', 'id: true, generated_value: { strategy: UUID }')],
    ['repeated-entity', field('repeated Item parts = 1')],
    ['column-without-table', `message Part { ${field('string name = 1', 'length: 5')} }`],
    ['ignored-option', field('string price = 1', 'precision: 10')],
    ['ignored-option', field('string a = 1', 'column_definition: "TEXT", default_value: "x"')],
    ['ignored-option', field('string a = 1', 'column_definition: "TEXT", nullable: false')],
    [
      'ignored-option',
      field('string a = 1', 'column_definition: "TEXT CHECK (A IS NOT NULL OR 1 = 1)", nullable: false'),
    ],
    ['ignored-option', field('string a = 1', `column_definition: "TEXT DEFAULT 'not null'", nullable: false`)],
    ['ignored-option', field('string a = 1', `column_definition: "TEXT CHECK (A <> 'default')", default_value: "x"`)],
    [
      'ignored-option',
      field('string a = 1', 'column_definition: "TEXT REFERENCES T ON DELETE SET DEFAULT", default_value: "x"'),
    ],
  ])('%s for %s', (rule, declaration) => {
    const { warnings } = modelOf([entity('Item', '', declaration), colour]);
    expect(warnings).toMatchObject([{ rule, place: { file: 'app.proto', line: 6 } }]);
  });

  test("default-outside-enum for an item of an array's default", () => {
    const colours = dbField('repeated Colour c = 1', 'array: true', String.raw`default_value: "[\"RED\", \"BLUE\"]"`);
    const { warnings } = modelOf([entity('Item', '', colours), colour]);
    expect(warnings).toMatchObject([{ rule: 'default-outside-enum', message: expect.stringContaining('"BLUE"') }]);
  });

  test('transient fields make neither columns nor warnings', () => {
    const fields = [field('repeated Item parts = 1', 'transient: true'), field('Item twin = 2', 'transient: true')];
    const model = modelOf(entity('Item', 'wires: [IDENTIFIABLE]', ...fields));
    expect(model.warnings).toEqual([]);
    expect(columnNames(tableOf(model, 'ITEM'))).toEqual(['ID']);
    expect(model.entities[0]?.fields.map(({ name }) => name)).toEqual(['id', 'parts', 'twin']);
  });
});
