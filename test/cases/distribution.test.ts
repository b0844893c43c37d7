import { expect } from 'vitest';
import type { TestDatabase } from '../support/engines.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { type Case, nextKeyExceeds, runCases } from './harness.js';
import { afterwards, always, gives, leaves, reasons, refuses } from './questions.js';

const on = { distribute: true };
const strict = { rowLevelSecurity: true, uniqueAmongLive: true };
const tenants = (name: string, options: string, ...fields: string[]): string =>
  entity(name, `wires: [IDENTIFIABLE, TENANTABLE] ${options}`, ...fields);

const title = field('string title = 1');
const note = field('string note = 2', 'table: "ITEM_MORE" length: 20');
const country = entity('Country', 'wires: [IDENTIFIABLE]', field('string name = 1'));
const shelf = tenants('Shelf', '', field('Country country = 1'));
const onShelf = dbField('Shelf shelf = 3', 'on_delete: CASCADE');
const view = 'views: { name: "placed" includes: ["title", "note"] references: { entity: "Shelf" includes: "id" } }';
const perShelf = 'unique_constraints: { column_list: ["shelf", "place"] }';
const shop = [
  country,
  shelf,
  tenants('Item', `${view} ${perShelf}`, title, note, onShelf, field('Item parent = 4'), field('int32 place = 5')),
];

const rows = {
  COUNTRY: [{ ID: 1, NAME: 'Peru' }],
  SHELF: [
    { ID: 1, COUNTRY_ID: 1, TENANT_ID: 7 },
    { ID: 2, COUNTRY_ID: 1, TENANT_ID: 8 },
  ],
  ITEM: [
    { ID: 1, TITLE: 'lamp', SHELF_ID: 1, PARENT_ID: null, PLACE: 1, TENANT_ID: 7 },
    { ID: 2, TITLE: 'desk', SHELF_ID: 2, PARENT_ID: null, PLACE: 1, TENANT_ID: 8 },
    { ID: 3, TITLE: 'leg', SHELF_ID: null, PARENT_ID: 2, PLACE: 1, TENANT_ID: 8 },
  ],
  ITEM_MORE: [
    { ID: 1, NOTE: 'a' },
    { ID: 2, NOTE: 'b' },
    { ID: 3, NOTE: null },
  ],
};
const distributedRows = {
  ...rows,
  ITEM_MORE: rows.ITEM_MORE.map((row) => ({ ...row, TENANT_ID: row.ID === 1 ? 7 : 8 })),
};
const withItem = (edit: object) => ({
  ...rows,
  ITEM: rows.ITEM.map((row) => (row.ID === 1 ? { ...row, ...edit } : row)),
});

function switched(name: string, declarations: string[], more: Partial<Case>): Case {
  return { name, before: declarations, after: declarations, settings: [{}, on], rows, ...more };
}

function edited(name: string, before: string[], after: string[], more: Pick<Case, 'rows'> & Partial<Case>): Case {
  return { name, before, after, settings: [on, on], ...more };
}

async function expectShopKeys(db: TestDatabase): Promise<void> {
  // PostgreSQL's sequence does not follow the keys that the rows were given.
  await nextKeyExceeds(db.family === 'postgres' ? 0 : 3)(db);
  if (db.family !== 'postgres') return;
  const keys = await db.query(`SELECT conrelid::regclass || ' ' || pg_get_constraintdef(oid) AS key FROM pg_constraint
    WHERE connamespace = quote_ident(current_schema())::regnamespace AND contype IN ('p', 'u', 'f') AND conname NOT LIKE 'hope%'
      AND conrelid IN (SELECT oid FROM pg_class)`);
  expect(keys.map(({ key }) => key).sort()).toEqual([
    'country PRIMARY KEY (id)',
    'item FOREIGN KEY (parent_id, tenant_id) REFERENCES item(id, tenant_id)',
    'item FOREIGN KEY (shelf_id, tenant_id) REFERENCES shelf(id, tenant_id) ON DELETE CASCADE',
    'item PRIMARY KEY (id, tenant_id)',
    'item UNIQUE (shelf_id, place, tenant_id)',
    'item_more FOREIGN KEY (id, tenant_id) REFERENCES item(id, tenant_id) ON DELETE CASCADE',
    'item_more PRIMARY KEY (id, tenant_id)',
    'shelf FOREIGN KEY (country_id) REFERENCES country(id)',
    'shelf PRIMARY KEY (id, tenant_id)',
  ]);
}

const coded = [entity('Item', 'wires: [TENANTABLE]', field('string code = 1', 'id: true length: 9'))];
const twice = {
  ITEM: [
    { CODE: 'a', TENANT_ID: 7 },
    { CODE: 'a', TENANT_ID: 8 },
  ],
};

const product = entity(
  'Product',
  'wires: [TENANTABLE]',
  field('int64 tenant_id = 1', 'id: true'),
  field('string sku = 2', 'id: true length: 9'),
);
const ofProduct = [product, tenants('Item', '', field('Product product = 1'))];
const products = [
  { TENANT_ID: 7, SKU: 'a' },
  { TENANT_ID: 8, SKU: 'a' },
];

const lamp = { ID: 1, TITLE: 'lamp', TENANT_ID: 7 };
const noted = { ITEM: [lamp], ITEM_MORE: [{ ID: 1, NOTE: 'a', TENANT_ID: 7 }] };

runCases('switching "distribute"', [
  switched('keys gain the tenant, and a secondary table takes it from its primary table', shop, {
    expected: distributedRows,
    verify: expectShopKeys,
    asks: [
      afterwards(refuses(reasons.foreignKey, { SHELF_ID: 1, TENANT_ID: 8 })),
      afterwards(
        refuses(
          /not.null|cannot be null|NULL in the partition column/i,
          'INSERT INTO SHELF (ID, TENANT_ID) VALUES (9, NULL)',
        ),
      ),
      always(refuses(reasons.unique, { SHELF_ID: 1, PLACE: 1, TENANT_ID: 7 })),
      always(gives('SELECT NOTE FROM V_ITEM_PLACED ORDER BY NOTE', ['a', 'b'])),
      always(leaves('DELETE FROM SHELF WHERE ID = 1', { ITEM_MORE: [{ ID: 2 }, { ID: 3 }] })),
    ],
  }),
  switched('a row without a tenant stops it', shop, {
    rows: withItem({ TENANT_ID: null }),
    refused: /ITEM\.TENANT_ID.*no tenant/,
  }),
  switched('a fill gives such a row its tenant', shop, {
    rows: withItem({ TENANT_ID: null }),
    flags: ['--fill', 'ITEM.TENANT_ID=7'],
    expected: distributedRows,
    restored: rows,
  }),
  switched("a reference to another tenant's row stops it", shop, {
    rows: withItem({ PARENT_ID: 1, SHELF_ID: 2, PLACE: 2 }),
    refused: /another tenant's row of SHELF/,
  }),
  switched('keys lose the tenant again', shop, { settings: [on, {}], rows: distributedRows, expected: rows }),
  switched('a key that two tenants share stops the way back', coded, {
    settings: [on, {}],
    rows: twice,
    refused: /2 rows/,
  }),
  switched("a reference to a key that declares the tenant takes the row's own", ofProduct, {
    rows: { PRODUCT: products, ITEM: [{ ID: 1, PRODUCT_TENANT_ID: 7, PRODUCT_SKU: 'a', TENANT_ID: 7 }] },
    asks: [
      afterwards(
        refuses('CK_ITEM_PRODUCT_TENANT_ID_TENANT_ID', { PRODUCT_TENANT_ID: 8, PRODUCT_SKU: 'a', TENANT_ID: 7 }),
      ),
      always(refuses(reasons.foreignKey, { PRODUCT_TENANT_ID: 7, PRODUCT_SKU: 'b', TENANT_ID: 7 })),
    ],
  }),
  switched("such a reference to another tenant is not turned to the row's own", ofProduct, {
    rows: { PRODUCT: products, ITEM: [{ ID: 1, PRODUCT_TENANT_ID: 8, PRODUCT_SKU: 'a', TENANT_ID: 7 }] },
    refused: /PRODUCT_TENANT_ID/,
  }),
  switched(
    'a key from a sequence, and one of foreign_keys',
    [
      entity(
        'Item',
        'wires: [TENANTABLE]',
        dbTable('foreign_keys: { fields: "other" entity: "Item" }'),
        field('int64 id = 2', 'id: true generated_value: { strategy: SEQUENCE }'),
        field('int64 other = 3'),
        title,
      ),
    ],
    {
      rows: { ITEM: [{ ...lamp, OTHER: 1 }] },
      asks: [afterwards(refuses(reasons.foreignKey, { OTHER: 1, TENANT_ID: 8 }))],
    },
  ),
  switched(
    'two tables share a sequence',
    ['Item', 'Other'].map((name) =>
      entity(
        name,
        'wires: [TENANTABLE]',
        title,
        field('int64 id = 2', 'id: true generated_value: { strategy: SEQUENCE generator: "KEYS" }'),
      ),
    ),
    { rows: { ITEM: [lamp] } },
  ),
  switched(
    'a foreign key that lists the tenant outlives the primary key that it rested on',
    [
      tenants('Shelf', 'unique_constraints: { column_list: ["tenant_id", "id"] }'),
      tenants(
        'Item',
        '',
        title,
        field('int64 other = 2'),
        dbTable('foreign_keys: { fields: ["tenant_id", "other"] entity: "Shelf" references: ["tenant_id", "id"] }'),
      ),
    ],
    {
      settings: [on, {}],
      rows: { SHELF: [{ ID: 1, TENANT_ID: 7 }], ITEM: [{ ...lamp, OTHER: 1 }] },
      asks: [always(refuses(reasons.foreignKey, { OTHER: 1, TENANT_ID: 8 }))],
    },
  ),
  switched(
    'a link, whose key is two references',
    [
      country,
      shelf,
      tenants('Item', '', title),
      entity('Spot', 'wires: [TENANTABLE]', field('Item item = 1', 'id: true'), field('Shelf shelf = 2', 'id: true')),
    ],
    {
      rows: {
        COUNTRY: rows.COUNTRY,
        SHELF: rows.SHELF,
        ITEM: [lamp],
        SPOT: [{ ITEM_ID: 1, SHELF_ID: 1, TENANT_ID: 7 }],
      },
      asks: [
        always(refuses(reasons.unique, 'INSERT INTO SPOT (ITEM_ID, SHELF_ID, TENANT_ID) VALUES (1, 1, 7)')),
        afterwards(refuses(reasons.foreignKey, 'INSERT INTO SPOT (ITEM_ID, SHELF_ID, TENANT_ID) VALUES (1, 2, 7)')),
      ],
    },
  ),
  switched(
    'with row-level security and keys among live rows',
    [entity('Item', 'wires: [ALL]', title, note, field('Item twin = 3', 'unique: true'))],
    {
      settings: [strict, { ...strict, ...on }],
      rows: { ITEM: [lamp], ITEM_MORE: [{ ID: 1, NOTE: 'a' }] },
      expected: noted,
    },
  ),
]);

runCases('with "distribute"', [
  edited(
    'a column moves to a new secondary table',
    [tenants('Item', '', title, field('string note = 2', 'length: 20'))],
    [tenants('Item', '', title, note)],
    {
      rows: { ITEM: [{ ...lamp, NOTE: 'a' }] },
      expected: noted,
    },
  ),
  edited(
    'a table and its tenant column are renamed',
    [tenants('Item', '', title, note)],
    [tenants('Item', 'name: "THING"', title, note, field('int64 tenant_id = 9', 'name: "ORG"'))],
    { rows: noted, expected: { THING: [{ ID: 1, ORG: 7 }], ITEM_MORE: [{ ID: 1, NOTE: 'a', ORG: 7 }] } },
  ),
  edited(
    'a table with a secondary table gains tenants',
    [entity('Item', 'wires: [IDENTIFIABLE]', title, note)],
    [tenants('Item', '', title, note)],
    {
      rows: { ITEM: [{ ID: 1, TITLE: 'lamp' }], ITEM_MORE: [{ ID: 1, NOTE: 'a' }] },
      flags: ['--fill', 'ITEM.TENANT_ID=7'],
      expected: noted,
    },
  ),
  edited(
    'a column moves back from a secondary table',
    [tenants('Item', '', title, note)],
    [tenants('Item', '', title, field('string note = 2', 'length: 20'))],
    { rows: noted, expected: { ITEM: [{ ...lamp, NOTE: 'a' }] } },
  ),
  edited(
    'a secondary table gains a unique key for each tenant',
    [tenants('Item', '', title, note)],
    [tenants('Item', 'unique_constraints: { column_list: ["tenant_id", "note"] }', title, note)],
    {
      rows: { ...noted, ITEM: [lamp, { ID: 2, TITLE: 'desk', TENANT_ID: 7 }] },
      asks: [afterwards(refuses(reasons.unique, "INSERT INTO ITEM_MORE (ID, TENANT_ID, NOTE) VALUES (2, 7, 'a')"))],
    },
  ),
]);
