import { dbField, field } from '../../support/proto.js';
import { destructive } from '../harness.js';
import { afterwards, always, formerly, gives, inTurn, leaves, reasons, refuses, stores } from '../questions.js';
import {
  check,
  index,
  inExtra,
  itemOf,
  items,
  type More,
  numbered,
  type OptionCase,
  placed,
  runOptionCases,
} from './declare.js';

const [price, amount] = [field('int32 price = 1'), field('int32 amount = 2')];
const computed = (sql: string, options = '', more = '') =>
  dbField('int32 total = 3', `computed: { sql: "${sql}" ${more} }`, options);
const product = '{price} * {amount}';
const [total, virtual, ordinary] = [
  computed(product),
  computed(product, '', 'virtual: true'),
  field('int32 total = 3'),
];
const rows = items({ PRICE: 2, AMOUNT: 3 }, { PRICE: 6, AMOUNT: 2 }, { PRICE: 1, AMOUNT: null });
const totals = (...values: (number | null)[]) => items(...values.map((TOTAL) => ({ TOTAL })));
const sale = { PRICE: 4, AMOUNT: 5 };
const multiplies = stores(sale, { TOTAL: 20 });
const readOnly = refuses(reasons.computed, { TOTAL: 1 });
const wide = 'type: DECIMAL precision: 24 scale: 2';
const virtualColumns = { on: ['postgres' as const], feature: 'virtual columns, before version 18' };

function edits(name: string, before: string[], after: string[], more: More): OptionCase {
  return {
    name,
    before: itemOf('', price, amount, ...before),
    after: itemOf('', price, amount, ...after),
    rows,
    ...more,
  };
}

runOptionCases('computed columns', [
  edits('a stored one is added', [], [total], {
    expected: totals(6, 12, null),
    asks: [afterwards(multiplies), afterwards(readOnly)],
  }),
  edits('a virtual one is added', [], [virtual], {
    skips: virtualColumns,
    expected: totals(6, 12, null),
    asks: [afterwards(multiplies), afterwards(readOnly)],
  }),
  edits('one is dropped without consent, and comes back with its values', [total], [], {
    restored: totals(6, 12, null),
    asks: [formerly(multiplies)],
  }),
  edits('its expression changes', [total], [computed('{price} + {amount}')], {
    expected: totals(5, 8, null),
    restored: totals(6, 12, null),
    asks: [{ before: multiplies, after: stores(sale, { TOTAL: 9 }) }],
  }),
  edits('a stored one becomes virtual', [total], [virtual], {
    skips: virtualColumns,
    expected: totals(6, 12, null),
    asks: [always(multiplies)],
  }),
  edits('one becomes ordinary, and keeps its values', [total], [ordinary], {
    expected: totals(6, 12, null),
    asks: [{ before: readOnly, after: stores({ ...sale, TOTAL: 1 }) }],
  }),
  edits('a virtual one becomes ordinary, and keeps its values', [virtual], [ordinary], {
    skips: virtualColumns,
    expected: totals(6, 12, null),
    asks: [{ before: readOnly, after: stores({ ...sale, TOTAL: 1 }) }],
  }),
  edits('an ordinary column becomes one, with consent', [ordinary], [total], {
    flags: destructive,
    rows: items({ ...sale, TOTAL: 1 }),
    expected: totals(20),
    restored: totals(20),
    asks: [{ before: stores({ ...sale, TOTAL: 1 }), after: multiplies }],
  }),
  edits('it is renamed', [total], [computed(product, 'name: "SUM_DUE"')], {
    expected: items({ SUM_DUE: 6 }, { SUM_DUE: 12 }, { SUM_DUE: null }),
    inPlace: true,
    asks: [{ before: multiplies, after: stores(sale, { SUM_DUE: 20 }) }],
  }),
  edits('a column that it uses is renamed', [total], [], {
    after: itemOf('', field('int32 price = 1', 'name: "COST"'), amount, total),
    expected: totals(6, 12, null),
    inPlace: true,
    asks: [{ before: multiplies, after: stores({ COST: 4, AMOUNT: 5 }, { TOTAL: 20 }) }],
  }),
  edits('it widens with a column that it uses', [total], [], {
    obstacle: /computed column/,
    after: itemOf('', field('int64 price = 1'), amount, computed(product, 'type: BIGINT')),
    expected: totals(6, 12, null),
    asks: [always(multiplies), afterwards(stores({ PRICE: 2 ** 40, AMOUNT: 2 }, { TOTAL: 2 ** 41 }))],
  }),
  edits('it is dropped with a column that it uses, and both come back', [total], [], {
    after: itemOf('', price),
    flags: destructive,
    expected: items({ PRICE: 2 }, { PRICE: 6 }, { PRICE: 1 }),
    restored: totals(null, null, null),
    asks: [formerly(multiplies)],
  }),
  edits('it comes with a column that it uses', [], [], {
    before: itemOf('', price),
    after: itemOf('', total, price, field('int32 amount = 2', 'nullable: false default_value: "10"')),
    rows: items({ PRICE: 2 }),
    expected: totals(20),
    asks: [afterwards(multiplies)],
  }),
  edits('it follows the default that fills a NULL', [total], [], {
    after: itemOf('', price, field('int32 amount = 2', 'nullable: false default_value: "7"'), total),
    expected: totals(6, 12, 7),
    restored: totals(6, 12, 7),
    asks: [always(multiplies)],
  }),
  edits('its table is renamed', [total], [], {
    after: placed('name: "SALE"', '', price, amount, total),
    expected: { SALE: numbered({ TOTAL: 6 }, { TOTAL: 12 }, { TOTAL: null }) },
    asks: [afterwards(leaves('UPDATE SALE SET AMOUNT = 1', { SALE: [{ TOTAL: 2 }, { TOTAL: 6 }, { TOTAL: 1 }] }))],
  }),
  edits('it moves to a secondary table with its columns', [total], [], {
    after: itemOf(
      '',
      field('int32 price = 1', inExtra),
      field('int32 amount = 2', inExtra),
      computed(product, inExtra),
    ),
    expected: { EXTRA: numbered({ TOTAL: 6 }, { TOTAL: 12 }, { TOTAL: null }) },
    restored: totals(6, 12, null),
    asks: [
      {
        before: multiplies,
        after: leaves('UPDATE EXTRA SET AMOUNT = 1', { EXTRA: [{ TOTAL: 2 }, { TOTAL: 6 }, { TOTAL: 1 }] }),
      },
    ],
  }),
  edits('a unique one is added', [], [computed(product, 'unique: true')], {
    asks: [afterwards(refuses(reasons.unique, { PRICE: 3, AMOUNT: 2 })), afterwards(multiplies)],
  }),
  edits(
    'a unique one keeps its key as its expression changes',
    [computed(product, 'unique: true')],
    [computed('{price} + {amount}', 'unique: true')],
    {
      asks: [
        {
          before: refuses(reasons.unique, { PRICE: 1, AMOUNT: 6 }),
          after: refuses(reasons.unique, { PRICE: 1, AMOUNT: 4 }),
        },
      ],
    },
  ),
  edits(
    'a unique one is refused over values that it makes equal',
    [computed(product, 'unique: true')],
    [computed('{price} % 2', 'unique: true')],
    {
      refused: /2 rows share/,
      asks: [formerly(multiplies)],
    },
  ),
  edits('a NOT NULL one is refused where it would be NULL', [], [computed(product, 'nullable: false')], {
    skips: { on: ['mariadb'], feature: 'NOT NULL on a computed column' },
    refused: /1 row would be computed as NULL/,
    asks: [formerly(stores(sale))],
  }),
  edits('one is refused where its value would not fit', [], [computed('{price} * 10000', 'type: SMALLINT')], {
    refused: /1 row would be computed as a value that does not fit SMALLINT/,
    asks: [formerly(stores(sale))],
  }),
  edits('a wide decimal is stored with all of its places', [], [], {
    after: itemOf(
      '',
      price,
      amount,
      dbField('string total = 3', `computed: { sql: "${product}" }`, wide),
      dbField('string fee = 4', 'default_sql: "1.25 * 2"', wide),
    ),
    expected: items({ TOTAL: '6.00', FEE: '2.50' }, { TOTAL: '12.00', FEE: '2.50' }, { TOTAL: null, FEE: '2.50' }),
    asks: [afterwards(stores(sale, { TOTAL: '20.00', FEE: '2.50' }))],
  }),
  edits(
    'a unique one is refused where its value would not fit',
    [],
    [computed('{price} * 10000', 'type: SMALLINT unique: true')],
    {
      refused: /1 row would be computed as a value that does not fit SMALLINT/,
      asks: [formerly(stores(sale))],
    },
  ),
  edits('one comes with a check on it', [], [], {
    after: itemOf(check('MODEST', '{total} <= 20'), price, amount, total),
    asks: [afterwards(multiplies), afterwards(refuses('MODEST', { PRICE: 7, AMOUNT: 3 }))],
  }),
  edits('a check is tried on what it will be', [], [], {
    before: itemOf(check('MODEST', '{total} <= 20'), price, amount, total),
    after: itemOf(check('MODEST', '{total} <= 20'), price, amount, computed(`${product} * 2`)),
    refused: /1 row fails the check MODEST/,
    asks: [formerly(multiplies)],
  }),
]);

runOptionCases('what cannot be computed', ({ family }) => {
  const onlyMysql = { on: ['postgres' as const, 'sqlite' as const], feature: "MySQL's types and conversions" };
  const nullOnSqlite = { on: ['sqlite' as const], feature: 'an error for a division by zero' };
  const ratio = '{price} / ({amount} - 2)';
  const word = field('string word = 4');
  const refusal = (name: string, declared: string, refused: RegExp, skips?: More['skips']) =>
    edits(name, [word], [word, declared], {
      rows: items({ PRICE: 2, AMOUNT: 3, WORD: '12' }, { PRICE: 6, AMOUNT: 2, WORD: '灯火' }),
      skips,
      refused,
      asks: [formerly(stores(sale))],
    });
  const unseen = (type: string, sql: string, db = '', options = '') =>
    dbField(`${type} total = 3`, `computed: { sql: "${sql}" virtual: true } ${db}`, options);
  const byZero = (problem: string) =>
    new RegExp(family === 'mysql' ? `some rows ${problem}: Division by 0` : 'by zero');
  const misfits = /1 row would be computed as a value that does not fit/;

  return [
    refusal('a division by zero', computed(ratio, 'type: DOUBLE'), byZero('cannot be computed'), nullOnSqlite),
    refusal('one in a virtual column', unseen('double', ratio), byZero('cannot be computed'), onlyMysql),
    edits('one in a check', [], [], {
      after: itemOf(check('FAIR', `${ratio} > 0`), price, amount),
      skips: nullOnSqlite,
      refused: byZero('cannot be evaluated for the check FAIR'),
      asks: [formerly(stores(sale))],
    }),
    edits('one in an index', [], [], {
      after: itemOf(index('RATIO', [ratio]), price, amount),
      skips: { on: ['sqlite', 'mariadb'], feature: 'an index whose expression can fail' },
      refused: byZero('cannot be evaluated for the index RATIO'),
      asks: [formerly(stores(sale))],
    }),
    edits('a division that avoids zero is made', [], [computed(`CASE WHEN {amount} <> 2 THEN ${ratio} END`)], {
      expected: totals(2, null, null),
      asks: [afterwards(stores({ PRICE: 6, AMOUNT: 5 }, { TOTAL: 2 }))],
    }),
    edits('extra places are rounded', [], [computed('{price} * 1.3')], {
      skips: { on: ['sqlite'], feature: 'rounding to the type of a column' },
      expected: totals(3, 8, 1),
      asks: [afterwards(stores(sale, { TOTAL: 5 }))],
    }),
    refusal(
      'a decimal that is rounded up to too many digits',
      dbField('string total = 3', 'computed: { sql: "{price} + 3.96" }', 'type: DECIMAL precision: 2 scale: 1'),
      misfits,
    ),
    refusal('text that is no number', unseen('double', '{word}'), /some rows cannot be computed: .*灯火/, onlyMysql),
    refusal('too many bytes', unseen('bytes', '{word}', '', 'type: VARBINARY length: 4'), misfits, onlyMysql),
    refusal('too much for a TINYINT', unseen('int32', '{price} * 50', 'native_type: "tinyint"'), misfits, onlyMysql),
    refusal(
      'too much for a TINYTEXT',
      unseen('string', 'repeat({word}, 50)', 'native_type: "tinytext"'),
      misfits,
      onlyMysql,
    ),
    refusal('no label', unseen('string', '{word}', `native_type: "enum('12')"`), misfits, onlyMysql),
    refusal(
      'a character that the column lacks',
      unseen('string', '{word}', 'collation: "latin1_bin"'),
      /1 row would be computed with a character that latin1 does not have/,
      onlyMysql,
    ),
  ];
});

runOptionCases('computed defaults', ({ family }) => {
  const random = { postgres: 'gen_random_uuid()', mysql: 'uuid()', sqlite: 'lower(hex(randomblob(16)))' }[family];
  const defaulted = (sql: string, options = '') => dbField('int32 total = 3', `default_sql: "${sql}"`, options);
  const token = (options: string) => dbField('string token = 3', `default_sql: "${random}"`, `length: 36 ${options}`);
  const stamp = (dbOptions: string) => dbField('string seen = 3', dbOptions, 'type: TIMESTAMP');
  const long = new Date('2001-01-01T00:00:00Z');
  const touches = (count: number) =>
    inTurn(
      (db) => db.run('UPDATE ITEM SET PRICE = 9'),
      gives("SELECT COUNT(*) FROM ITEM WHERE SEEN > '2002-01-01'", [count]),
    );

  return [
    edits('a column gains one', [ordinary], [defaulted('6 * 7')], {
      expected: totals(null, null, null),
      asks: [{ before: stores({}, { TOTAL: null }), after: stores({}, { TOTAL: 42 }) }],
    }),
    edits('one changes', [defaulted('6 * 7')], [defaulted('abs(-5)')], {
      expected: totals(42, 42, 42),
      asks: [{ before: stores({}, { TOTAL: 42 }), after: stores({}, { TOTAL: 5 }) }],
    }),
    edits('one becomes a literal', [defaulted('6 * 7')], [field('int32 total = 3', 'default_value: "1"')], {
      asks: [{ before: stores({}, { TOTAL: 42 }), after: stores({}, { TOTAL: 1 }) }],
    }),
    edits('one fills a new NOT NULL column', [], [defaulted('6 * 7', 'nullable: false')], {
      expected: totals(42, 42, 42),
      asks: [afterwards(refuses(reasons.notNull, { TOTAL: null }))],
    }),
    edits(
      'one fills the NULLs of a column that becomes NOT NULL',
      [ordinary],
      [defaulted('6 * 7', 'nullable: false')],
      {
        rows: totals(1, null),
        expected: totals(1, 42),
        restored: totals(1, 42),
        asks: [{ before: stores({ TOTAL: null }), after: refuses(reasons.notNull, { TOTAL: null }) }],
      },
    ),
    edits(
      'a random one gives each row of a new unique column its own value',
      [],
      [token('nullable: false unique: true')],
      {
        asks: [
          afterwards(
            inTurn(
              (db) => db.run('INSERT INTO ITEM (ID) VALUES (9)'),
              gives('SELECT COUNT(DISTINCT TOKEN) FROM ITEM', [4]),
            ),
          ),
        ],
      },
    ),
    edits(
      'a row check takes no numbers from the sequence behind one',
      [],
      [defaulted("nextval('tickets')", 'nullable: false unique: true')],
      {
        skips: { on: ['sqlite', 'mysql', 'mariadb'], feature: "PostgreSQL's sequences" },
        prepare: 'CREATE SEQUENCE tickets; GRANT ALL ON SEQUENCE tickets TO PUBLIC',
        expected: totals(1, 2, 3),
        asks: [afterwards(stores({}, { TOTAL: 4 }))],
      },
    ),
    edits('a constant one cannot fill a new unique column', [], [defaulted('6 * 7', 'nullable: false unique: true')], {
      refused: /3 rows share/,
      asks: [formerly(stores(sale))],
    }),
    edits('a check is tried on one', [], [], {
      after: itemOf(check('COVERED', '{total} > {price}'), price, amount, defaulted('2 + 2', 'nullable: false')),
      refused: /1 row fails the check COVERED/,
      asks: [formerly(stores(sale))],
    }),
    {
      name: 'a key gains one',
      before: itemOf('', price, field('string token = 3', 'length: 36 id: true')),
      after: itemOf('', price, token('id: true')),
      rows: { ITEM: [{ TOKEN: 'first', PRICE: 1 }] },
      asks: [
        {
          before: refuses(reasons.notNull, 'INSERT INTO ITEM (PRICE) VALUES (2)'),
          after: inTurn(
            (db) => db.run('INSERT INTO ITEM (PRICE) VALUES (2), (3)'),
            gives('SELECT COUNT(DISTINCT TOKEN) FROM ITEM', [3]),
          ),
        },
      ],
    },
    edits('a timestamp starts to follow updates', [stamp('')], [stamp('on_update_now: true')], {
      exceeds: { on: ['postgres', 'sqlite'], feature: 'ON UPDATE CURRENT_TIMESTAMP', says: /on_update_now/ },
      rows: items({ PRICE: 1, SEEN: long }),
      asks: [{ before: touches(0), after: touches(1) }],
    }),
    edits('filling a column beside such a timestamp leaves it', [stamp('on_update_now: true')], [], {
      skips: { on: ['postgres', 'sqlite'], feature: 'ON UPDATE CURRENT_TIMESTAMP' },
      after: itemOf(
        '',
        price,
        field('int32 amount = 2', 'nullable: false default_value: "7"'),
        stamp('on_update_now: true'),
      ),
      rows: items({ PRICE: 1, SEEN: long }),
      expected: items({ AMOUNT: 7, SEEN: long }),
      asks: [always(touches(1))],
    }),
  ];
});
