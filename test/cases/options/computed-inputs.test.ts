// Computed columns whose inputs have foreign keys, move, or are computed themselves.
import { dbField, entity, field } from '../../support/proto.js';
import { afterwards, formerly, leaves, reasons, refuses, stores } from '../questions.js';
import { check, index, inExtra, itemOf, items, mysqls, numbered, runOptionCases } from './declare.js';

const [price, amount, ordinary] = [field('int32 price = 1'), field('int32 amount = 2'), field('int32 total = 3')];
const product = (more = '', options = '') =>
  dbField('int32 total = 3', `computed: { sql: "{price} * {amount}" ${more} }`, options);
const [total, virtual] = [product(), product('virtual: true')];
const rows = items({ PRICE: 2, AMOUNT: 3 }, { PRICE: 6, AMOUNT: 2 }, { PRICE: 1, AMOUNT: null });
const totals = (...values: (number | null)[]) => items(...values.map((TOTAL) => ({ TOTAL })));
const sale = { PRICE: 4, AMOUNT: 5 };
const multiplies = stores(sale, { TOTAL: 20 });
const virtualColumns = { on: ['postgres' as const], feature: 'virtual columns, before version 18' };

const shelf = entity('Shelf', 'wires: [NONE]', field('int32 id = 1', 'id: true'));
const shelved = (action: string, ...fields: string[]) => [
  shelf,
  ...itemOf(
    action && `foreign_keys: { fields: ["price"] entity: "Shelf" on_delete: ${action} }`,
    price,
    amount,
    ...fields,
  ),
];
const onShelves = { SHELF: [{ ID: 1 }, { ID: 2 }, { ID: 4 }, { ID: 6 }], ...rows };
const clearing = 'DELETE FROM SHELF WHERE ID = 6';

runOptionCases("computed columns over a foreign key's column", [
  {
    name: 'a key that cascades is added under a stored one',
    before: shelved('', total),
    after: shelved('CASCADE', total),
    exceeds: { on: ['mysql'], feature: 'actions under a stored column' },
    rows: onShelves,
    asks: [
      { before: leaves(clearing, totals(6, 12, null)), after: leaves(clearing, { ITEM: [{ ID: 1 }, { ID: 3 }] }) },
    ],
  },
  {
    name: 'a virtual one becomes ordinary over a key that sets NULL',
    before: shelved('SET_NULL', virtual),
    after: shelved('SET_NULL', ordinary),
    skips: virtualColumns,
    rows: onShelves,
    expected: totals(6, 12, null),
    asks: [{ before: leaves(clearing, totals(6, null, null)), after: leaves(clearing, totals(6, 12, null)) }],
  },
  {
    name: 'a stored one is computed from a virtual one over a key that sets NULL',
    before: shelved('SET_NULL', virtual),
    after: shelved('SET_NULL', virtual, dbField('int32 twice = 4', 'computed: { sql: "{total} * 2" }')),
    skips: virtualColumns,
    exceeds: { on: mysqls, feature: 'actions under a stored column' },
    rows: onShelves,
    asks: [formerly(multiplies), afterwards(stores(sale, { TWICE: 40 }))],
  },
]);

const inSecondary = (where: string) => [
  shelf,
  ...itemOf(
    `${check('PRICED', '{price} > 0')} ${index('BY_SIZE', ['price', 'abs({amount})'], 'dbms: [MYSQL, POSTGRESQL, SQLITE]')}
    foreign_keys: { fields: ["price"] entity: "Shelf" }`,
    field('int32 price = 1', where),
    field('int32 amount = 2', where),
    product('', where),
  ),
];

runOptionCases('a secondary table with expressions', [
  {
    name: 'is emptied into its primary table and dropped',
    before: inSecondary(inExtra),
    after: inSecondary(''),
    rows: { SHELF: onShelves.SHELF, ...items({}, {}, {}), EXTRA: numbered(...rows.ITEM) },
    expected: totals(6, 12, null),
    asks: [afterwards(multiplies), afterwards(refuses(reasons.foreignKey, { PRICE: 5, AMOUNT: 1 }))],
  },
]);

const stacked = (input: string) =>
  itemOf(
    index('BY_TOTAL', ['abs({total})'], 'dbms: [MYSQL, SQLITE]'),
    field('int32 price = 1', `name: "${input}"`),
    amount,
    virtual,
    dbField('int32 twice = 4', 'computed: { sql: "{total} * 2" }'),
  );

runOptionCases('a stored column and an index over a virtual column', [
  {
    name: 'follow a rename of its input',
    before: stacked('PRICE'),
    after: stacked('COST'),
    skips: { on: ['postgres'], feature: 'columns computed from computed ones' },
    rows,
    expected: items({ COST: 2, TWICE: 12 }, { COST: 6, TWICE: 24 }, { COST: 1, TWICE: null }),
    asks: [{ before: stores(sale, { TWICE: 40 }), after: stores({ COST: 4, AMOUNT: 5 }, { TWICE: 40 }) }],
  },
]);
