import { describe, expect, test } from 'vitest';
import { formatType } from '../../src/model/column-type.js';
import { linkToPrimary } from '../../src/model/lookup.js';
import type { Column, Table } from '../../src/model/schema.js';
import type { ModelSettings } from '../../src/model/settings.js';
import { dbField } from '../support/proto.js';
import { dbEntity, modelOf, modelOfFiles, tableOf } from './support.js';

const state = 'enum State { OPEN = 0; PG_13 = 1 [(hope.db.value) = { label: "PG-13" }]; }';
const member = dbEntity('Member', '', dbField('string code = 1', '', 'unique: true'));

function item(options: string, fields: string[], settings: Partial<ModelSettings> = {}): Table {
  return tableOf(modelOf([dbEntity('Item', options, ...fields), state, member], settings), 'ITEM');
}

function columnWith(declaration: string, db: string, persistence?: string): Column | undefined {
  return item('', [dbField(`${declaration} = 1`, db, persistence)]).columns.at(-1);
}

describe('columns', () => {
  test.each([
    ['string a', 'type: UUID', '', 'UUID'],
    ['string a', 'type: JSON', '', 'JSON'],
    ['map<string, int32> a', 'type: JSON', '', 'JSON'],
    ['uint32 a', 'unsigned: true', '', 'INTEGER UNSIGNED'],
    ['uint64 a', 'unsigned: true', '', 'BIGINT UNSIGNED'],
    ['uint32 a', 'unsigned: true', 'type: TINYINT', 'TINYINT UNSIGNED'],
    ['uint32 a', 'unsigned: false', '', 'BIGINT'],
    ['bytes a', 'fixed: true', 'length: 16', 'BINARY(16) FIXED'],
    ['string a', 'time_precision: 0', 'type: TIME', 'TIME(0)'],
    ['google.protobuf.Timestamp a', 'time_precision: 3', '', 'TIMESTAMP_WITH_TIMEZONE(3)'],
    ['google.protobuf.Timestamp a', 'time_precision: 6', '', 'TIMESTAMP_WITH_TIMEZONE'],
    ['repeated string a', 'array: true', 'length: 20', 'VARCHAR(20) ARRAY'],
    ['repeated string a', 'array: true type: UUID', '', 'UUID ARRAY'],
    ['repeated int64 a', 'array: true', '', 'BIGINT ARRAY'],
    ['repeated State a', 'array: true', '', 'VARCHAR(255) ARRAY'],
    ['repeated string a', 'array: true native_type: "inet[]"', '', 'CLOB ARRAY AS inet[]'],
    ['string a', 'native_type: " inet "', '', 'CLOB AS inet'],
    ['string a', 'native_type: "NVARCHAR(40)"', 'length: 40', 'VARCHAR(40) AS NVARCHAR(40)'],
    ['string a', `native_type: "set('a', 'b;')"`, '', "CLOB AS set('a', 'b;')"],
    ['int32 a', 'native_type: "mediumint"', '', 'INTEGER AS mediumint'],
  ])('%s with %s %s is %s', (declaration, db, persistence, type) => {
    const column = columnWith(declaration, db, persistence);
    expect(column && formatType(column.type)).toBe(type);
  });

  test.each([
    ['string a', 'type: UUID', '123E4567-E89B-42D3-A456-426614174000', '123e4567-e89b-42d3-a456-426614174000'],
    ['uint32 a', 'unsigned: true', '4294967295', '4294967295'],
    ['repeated int64 a', 'array: true', '[1, 9223372036854775807]', '[1,9223372036854775807]'],
    ['repeated string a', 'array: true', '["a,b", "]"]', '["a,b","]"]'],
    ['State a', 'native_enum: "state"', 'PG_13', 'PG-13'],
    ['State a', '', 'PG-13', 'PG-13'],
  ])('%s with %s stores the default %s as %s', (declaration, db, written, value) => {
    const column = columnWith(declaration, db, `default_value: ${JSON.stringify(written)}`);
    expect(column?.default).toEqual({ kind: 'literal', value });
  });

  test('a native enum has its labels, and codes have none', () => {
    const open = { name: 'OPEN', number: 0 };
    expect(columnWith('State a', 'native_enum: "state"')?.enum).toEqual({
      stores: 'name',
      native: 'state',
      values: [open, { name: 'PG_13', number: 1, label: 'PG-13' }],
    });
    expect(columnWith('State a', '', 'enum_type: CODE')?.enum?.values).toEqual([open, { name: 'PG_13', number: 1 }]);
  });

  test('the database may fill a column', () => {
    const { columns } = item('', [
      dbField('int32 twice = 1', 'computed: { sql: "{unit_price} * 2" virtual: true }'),
      dbField('int32 unit_price = 2', '', 'name: "unit price"'),
      dbField('google.protobuf.Timestamp seen = 3', 'on_update_now: true default_sql: "date_trunc(\'day\', now())"'),
    ]);
    expect(columns[1]?.computed).toEqual({ sql: '{unit%20price} * 2', virtual: true });
    expect(columns[3]).toMatchObject({ onUpdateNow: true, default: { kind: 'sql', sql: "date_trunc('day', now())" } });
  });

  test('default_sql takes the place of the generation of a key, and a secondary table has neither', () => {
    const fields = [dbField('int64 id = 1', 'default_sql: "next_id()"'), dbField('string a = 2', '', 'table: "MORE"')];
    const [primary, secondary] = modelOf(dbEntity('Item', '', ...fields)).schema.tables.map((it) => it.columns[0]);
    expect(primary?.default).toEqual({ kind: 'sql', sql: 'next_id()' });
    expect([primary?.generated, secondary?.generated, secondary?.default]).toEqual([undefined, undefined, undefined]);
  });

  test('a reference to a UUID key is a UUID', () => {
    const key = dbField('string id = 1', 'type: UUID', 'generated_value: { strategy: UUID }');
    const { columns } = item('', [key, 'Item parent = 2;']);
    expect(columns).toMatchObject([
      { type: { name: 'UUID' }, generated: { strategy: 'uuid' } },
      { type: { name: 'UUID' } },
    ]);
  });

  test('tenants and actors may be UUIDs, and nobody is the nil UUID', () => {
    const source = 'message Item { option (hope.persistence.table) = {}; string tenant_id = 1; }';
    const { columns } = tableOf(modelOf(source, { tenantType: 'UUID', identifyType: 'UUID' }), 'ITEM');
    const nil = { kind: 'literal', value: '00000000-0000-0000-0000-000000000000' };
    expect(columns.filter(({ type }) => type.name === 'UUID').map((column) => [column.name, column.default])).toEqual([
      ['CREATED_BY', undefined],
      ['UPDATED_BY', undefined],
      ['DELETED_BY', nil],
      ['TENANT_ID', nil],
    ]);
  });

  test.each(['', 'string tenant_id = 1;'])('a collation never makes two tenants equal (%s)', (tenant) => {
    const source = `message Item { option (hope.persistence.table) = { wires: [AUDITABLE, TENANTABLE] }; ${tenant} }`;
    const { columns } = tableOf(
      modelOf(source, { tenantType: 'STRING', identifyType: 'STRING', collation: 'NOCASE' }),
      'ITEM',
    );
    expect(columns.filter(({ collation }) => collation).map(({ name }) => name)).toEqual(['CREATED_BY', 'UPDATED_BY']);
  });

  test("text takes its own collation, its table's or the project's, and a reference takes its key's", () => {
    const model = modelOf(
      [
        dbEntity('Tag', '', 'string id = 1;'),
        dbEntity(
          'Item',
          'collation: "of_table"',
          'string plain = 1; int32 number = 2; Tag tag = 3;',
          dbField('string own = 4', 'collation: "of_column"'),
          dbField('string address = 5', 'native_type: "inet"'),
          dbField('string body = 6', 'native_type: "mediumtext"'),
          dbField('string raw = 7', '', 'column_definition: "text"'),
        ),
      ],
      { collation: 'of_project' },
    );
    const { collation, columns } = tableOf(model, 'ITEM');
    expect([collation, tableOf(model, 'TAG').collation]).toEqual(['of_table', 'of_project']);
    expect(Object.fromEntries(columns.map((column) => [column.name, column.collation]))).toEqual({
      PLAIN: 'of_table',
      TAG_ID: 'of_project',
      OWN: 'of_column',
      BODY: 'of_table',
    });
  });
});

describe('checks and indexes', () => {
  const fields = ['string title = 1; int32 due_on = 2; Member member = 3;'];

  test('a check names columns, but not inside strings and comments', () => {
    const sql = "{due_on} > {member} /* {x} */ OR {title} <> '{y};'";
    expect(item(`checks: { name: "C" sql: "${sql}" dbms: [SQLITE, MYSQL] }`, fields).checks).toEqual([
      {
        name: 'C',
        sql: "{DUE_ON} > {MEMBER_ID} /* {x} */ OR {TITLE} <> '{y};'",
        columns: ['DUE_ON', 'MEMBER_ID', 'TITLE'],
        dbms: ['mysql', 'sqlite'],
      },
    ]);
  });

  test.each([
    ['keys: ["title", "{due_on} ASC"] using: "BTREE"', { columns: ['TITLE', 'DUE_ON'] }],
    ['keys: "title" unique: true dbms: SQLITE', { kind: 'uniqueIndex', columns: ['TITLE'], dbms: ['sqlite'] }],
    ['keys: ["due_on desc", "title(10)"]', { columns: ['DUE_ON', 'TITLE'], keys: ['{DUE_ON} DESC', '{TITLE}(10)'] }],
    ['keys: "title gin_trgm_ops" using: "GIN"', { columns: ['TITLE'], keys: ['{TITLE} gin_trgm_ops'], using: 'gin' }],
    [
      'keys: ["lower({title})", "{due_on} + 1"]',
      { columns: ['TITLE', 'DUE_ON'], keys: ['lower({TITLE})', '({DUE_ON} + 1)'] },
    ],
    [
      'keys: "member" include: "title" where: "{due_on} IS NULL"',
      {
        columns: ['MEMBER_ID', 'TITLE', 'DUE_ON'],
        keys: ['{MEMBER_ID}'],
        include: ['TITLE'],
        where: '{DUE_ON} IS NULL',
      },
    ],
  ])('an index with %s', (options, index) => {
    expect(item(`indexes: { name: "I" ${options} }`, fields).indexes[0]).toEqual({
      name: 'I',
      kind: 'index',
      ...index,
    });
  });

  test.each([
    ['keys: ["member DESC", "title"]', ['I']],
    ['keys: "member" where: "{due_on} > 0"', ['I', 'IDX_ITEM_MEMBER_ID']],
    ['keys: "member" dbms: MYSQL', ['I', 'IDX_ITEM_MEMBER_ID']],
  ])('a reference beside an index with %s gives %j', (options, names) => {
    expect(item(`indexes: { name: "I" ${options} }`, fields).indexes.map(({ name }) => name)).toEqual(names);
  });

  test('uniqueAmongLive leaves an index with a condition as written', () => {
    const source = `message Item {
      option (hope.persistence.table) = {};
      option (hope.db.table) = { indexes: [{ unique: true keys: "lower({a})" }, { unique: true keys: "a" where: "{a} > ''" }] };
      string a = 1;
    }`;
    const { indexes } = tableOf(modelOf(source, { uniqueAmongLive: true }), 'ITEM');
    expect(indexes.map(({ amongLive }) => amongLive)).toEqual([true, undefined]);
  });

  test('each goes on the table that holds its columns, under a derived name if it has none', () => {
    const options = `primary_key_name: "item_key" checks: [{ sql: "{far} > {id}" }, { sql: "{id} > 0" }]
      indexes: { keys: "far DESC" } foreign_keys: { fields: "far" entity: "Item" on_delete: CASCADE }`;
    const model = modelOf(dbEntity('Item', options, dbField('int64 far = 1', '', 'table: "MORE"')));
    const names = ({ primaryKeyName, checks = [], indexes, foreignKeys }: Table): unknown[] => [
      primaryKeyName,
      ...[...checks, ...indexes, ...foreignKeys].map(({ name }) => name),
    ];
    expect(model.schema.tables.map(names)).toEqual([
      ['item_key', 'CK_ITEM_ID'],
      [undefined, 'CK_MORE_FAR_ID', 'IDX_MORE_FAR', 'FK_MORE_ID', 'FK_MORE_FAR'],
    ]);
    expect(linkToPrimary(tableOf(model, 'MORE'))?.name).toBe('FK_MORE_ID');
  });
});

describe('foreign keys', () => {
  test.each([
    ['on_delete: CASCADE on_update: SET_NULL', { cascade: true, onUpdate: 'SET NULL' }],
    ['on_delete: RESTRICT deferred: true', { onDelete: 'RESTRICT', deferred: true }],
    ['on_delete: NO_ACTION foreign_key_name: "owner"', { name: 'owner' }],
  ])('a reference with %s', (options, key) => {
    expect(item('', [dbField('Member member = 1', options)]).foreignKeys).toEqual([
      { name: 'FK_ITEM_MEMBER_ID', columns: ['MEMBER_ID'], target: { name: 'MEMBER' }, targetColumns: ['ID'], ...key },
    ]);
  });

  test('a declared key may lead to a unique key, and makes no index', () => {
    const options =
      'foreign_keys: { name: "F" fields: "code" entity: "Member" references: "code" on_delete: SET_NULL }';
    const { foreignKeys, indexes } = item(options, ['string code = 1;']);
    expect(foreignKeys).toEqual([
      { name: 'F', columns: ['CODE'], target: { name: 'MEMBER' }, targetColumns: ['CODE'], onDelete: 'SET NULL' },
    ]);
    expect(indexes).toEqual([]);
  });

  test('two files refer to each other without importing each other', () => {
    const file = (own: string, other: string): string =>
      `syntax = "proto3"; package ${own.toLowerCase()};
      ${dbEntity(own, `foreign_keys: { fields: "other" entity: "${other}" }`, 'int32 other = 1;')}`;
    const { schema } = modelOfFiles({ 'a.proto': file('A', 'b.B'), 'b.proto': file('B', 'A') });
    expect(schema.tables.map(({ foreignKeys }) => foreignKeys[0]?.target.name)).toEqual(['B', 'A']);
  });
});
