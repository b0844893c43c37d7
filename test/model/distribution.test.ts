import { expect, test } from 'vitest';
import { readsOf } from '../../src/model/view.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { errorsOf, modelOf, tableOf } from './support.js';

const on = { distribute: true };
const shared = (name: string, ...fields: string[]): string => entity(name, 'wires: [IDENTIFIABLE]', ...fields);
const tenants = (name: string, options: string, ...fields: string[]): string =>
  entity(name, `wires: [IDENTIFIABLE, TENANTABLE] ${options}`, ...fields);

test('shared tables are copied if keys or a view tie them to a tenant table', () => {
  const joined = 'views: { name: "v" references: { entity: "Rate" left_field: "code" right_field: "code" } }';
  const { schema } = modelOf(
    [
      tenants('Item', joined, field('Country country = 1'), field('string code = 2', 'table: "ITEM_MORE"')),
      shared('Country', field('Region region = 1'), field('string anthem = 2', 'table: "COUNTRY_MORE"')),
      shared('Region'),
      shared('City', field('Country country = 1')),
      shared('Rate', field('string code = 1')),
      shared('Job', field('int32 size = 1')),
    ],
    on,
  );
  expect(Object.fromEntries(schema.tables.map(({ name, distribution }) => [name.name, distribution]))).toEqual({
    ITEM: 'tenant',
    ITEM_MORE: 'tenant',
    COUNTRY: 'reference',
    COUNTRY_MORE: 'reference',
    REGION: 'reference',
    CITY: 'reference',
    RATE: 'reference',
    JOB: undefined,
  });
});

test('a view joins a secondary table by the tenant too', () => {
  const item = tenants('Item', 'views: { name: "v" includes: "note" }', field('string note = 1', 'table: "MORE"'));
  const reads = modelOf(item, on).schema.views.flatMap(({ query }) => readsOf(query));
  expect(reads.find(({ name }) => name.name === 'MORE')?.columns).toEqual(new Set(['ID', 'TENANT_ID', 'NOTE']));
});

test("an entity's fields, key and references are as without the setting", () => {
  const protos = tenants('Item', '', field('Item parent = 1', 'unique: true'), field('string a = 2', 'table: "MORE"'));
  const seen = (distribute: boolean) =>
    modelOf(protos, { distribute }).entities.map(({ fields, key, references }) => ({ fields, key, references }));
  expect(seen(true)).toEqual(seen(false));
});

test('a unique index on an expression and a reference gains the tenant as its last key', () => {
  const index = dbTable('indexes: { name: "I" unique: true keys: ["parent", "lower({a})"] include: "id" }');
  const table = tableOf(
    modelOf(tenants('Item', '', index, field('Item parent = 1'), field('string a = 2')), on),
    'ITEM',
  );
  expect(table.indexes[0]).toMatchObject({
    keys: ['{PARENT_ID}', 'lower({A})', '{TENANT_ID}'],
    columns: ['PARENT_ID', 'A', 'TENANT_ID', 'ID'],
  });
});

test('every obstacle is reported at once, each at its line', () => {
  const lines = [
    field('string code = 1', 'column_definition: "text UNIQUE"'),
    field('string email = 2', 'unique: true'),
    dbField('Item parent = 3', 'on_delete: SET_NULL'),
  ];
  const protos = [tenants('Item', '', ...lines), shared('Log', field('Item item = 1'))];
  expect(errorsOf(() => modelOf(protos))).toEqual([]);
  expect(errorsOf(() => modelOf(protos, on)).map(({ place, message }) => [place?.line, message])).toEqual([
    [7, expect.stringContaining('ITEM.CODE makes a key of its own')],
    [8, expect.stringContaining('UK_ITEM_EMAIL of ITEM is unique across tenants')],
    [9, expect.stringContaining('ON DELETE SET NULL')],
    [13, expect.stringContaining('LOG is shared and refers to ITEM')],
  ]);
});

test('what Citus allows is not refused', () => {
  const protos = [
    tenants('Job', '', field('int32 id = 1')),
    shared('Org', field('string name = 1', 'unique: true')),
    tenants(
      'Item',
      '',
      dbField('Org tenant = 1', 'on_delete: CASCADE'),
      dbField('Org maker = 2', 'on_delete: SET_NULL on_update: CASCADE'),
    ),
  ];
  expect(errorsOf(() => modelOf(protos, on))).toEqual([]);
});
