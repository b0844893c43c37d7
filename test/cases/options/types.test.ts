import { dbField, entity, field } from '../../support/proto.js';
import { ArrayCell, type Cell } from '../../support/rows.js';
import { destructive } from '../harness.js';
import { afterwards, always, formerly, gives, leaves, reasons, refuses, stores } from '../questions.js';
import {
  check,
  inExtra,
  itemOf,
  items,
  type More,
  numbered,
  type OptionCase,
  onlyIf,
  runOptionCases,
} from './declare.js';

/** The field's type, its `hope.db.column` options, and its `hope.persistence.column` options. */
type Side = [type: string, dbOptions?: string, options?: string];

const values = (...cells: Cell[]) => items(...cells.map((V) => ({ V })));
const declare = ([type, dbOptions = '', options]: Side) => itemOf('', dbField(`${type} v = 1`, dbOptions, options));
const holds = (V: Cell) => stores({ V });
const rejects = (V: Cell) => refuses(reasons.value, { V });

function retypes(name: string, before: Side, after: Side, cells: Cell[], more: More): OptionCase {
  return { name, before: declare(before), after: declare(after), rows: values(...cells), ...more };
}

const [first, second] = ['0f8fad5b-d9cb-469f-a165-70867728950e', '7c9e6679-7425-40de-944b-e07fc1f90ae7'];
const [text, uuid, json]: [Side, Side, Side] = [['string'], ['string', 'type: UUID'], ['string', 'type: JSON']];
const shelves = (key: string) => [entity('Shelf', 'wires: [NONE]', key), ...itemOf('', field('Shelf shelf = 1'))];

runOptionCases('UUID and JSON', ({ name }) => [
  retypes('text becomes a UUID', text, uuid, [first, null], {
    asks: [always(holds(second)), formerly(holds('none')), ...onlyIf(name === 'postgres', afterwards(rejects('none')))],
  }),
  retypes('other text cannot become a UUID', text, uuid, [first, 'none', `${first}0`], {
    refused: /2 rows do not fit UUID/,
    asks: [formerly(holds('none'))],
  }),
  retypes('a UUID becomes text', uuid, text, [first, null], { asks: [afterwards(holds('x'.repeat(40)))] }),
  retypes('a UUID does not fit short text', uuid, ['string', '', 'length: 32'], [first], {
    refused: /1 row does not fit/,
    asks: [formerly(holds(second))],
  }),
  retypes(
    'a UUID column gains a default',
    uuid,
    ['string', 'type: UUID', `nullable: false default_value: "${second}"`],
    [first, null],
    {
      expected: values(first, second),
      restored: values(first, second),
      asks: [{ before: stores({}, { V: null }), after: stores({}, { V: second }) }],
    },
  ),
  {
    name: 'references follow a key that becomes a UUID',
    before: shelves(field('string id = 1', 'id: true length: 36')),
    after: shelves(dbField('string id = 1', 'type: UUID', 'id: true')),
    rows: { SHELF: [{ ID: first }], ...items({ SHELF_ID: first }) },
    asks: [always(refuses(reasons.foreignKey, { SHELF_ID: second })), always(stores({ SHELF_ID: first }))],
  },
  {
    name: 'actors become UUIDs',
    before: [entity('Item', 'wires: [IDENTIFIABLE, AUDITABLE]')],
    after: [entity('Item', 'wires: [IDENTIFIABLE, AUDITABLE]')],
    settings: [{ identifyType: 'STRING' }, { identifyType: 'UUID' }],
    rows: items({ CREATED_BY: null }),
    asks: [
      { before: stores({ CREATED_BY: 'ana' }), after: stores({ CREATED_BY: second }) },
      ...onlyIf(name === 'postgres', afterwards(refuses(reasons.value, { CREATED_BY: 'ana' }))),
    ],
  },
  retypes('text becomes JSON', text, json, [{ a: [1, '灯'] }, null], {
    asks: [always(holds({ b: true })), formerly(holds('{')), ...onlyIf(name !== 'sqlite', afterwards(rejects('{')))],
  }),
  retypes('other text cannot become JSON', text, json, ['{"a": 1}', '{a}'], {
    refused: /1 row does not fit JSON/,
    asks: [formerly(holds('{'))],
  }),
]);

const [list, array]: [Side, Side] = [['repeated string'], ['repeated string', 'array: true']];
const awkward = ['a,b', 'it\'s "so"', '{}', 'NULL', '', '灯'];
const of = (...cells: (string | number)[]) => new ArrayCell(cells);
const size = field('int32 size = 2');

runOptionCases('arrays', [
  retypes('a list becomes an array', list, array, [awkward, [], null], {
    expected: values(of(...awkward), of(), null),
    asks: [{ before: holds(['a']), after: holds(of('a')) }],
  }),
  retypes('an array becomes a list', array, list, [of(...awkward), of(), null], {
    expected: values(awkward, [], null),
    asks: [{ before: holds(of('a')), after: holds(['a']) }],
  }),
  retypes(
    'a list of numbers becomes an array, in its order',
    ['repeated int32'],
    ['repeated int32', 'array: true'],
    [[3, -1, 2]],
    {
      expected: values(of(3, -1, 2)),
      asks: [afterwards(holds(of(2147483647)))],
    },
  ),
  retypes('JSON that is no list cannot become an array', list, array, [['a'], { a: 1 }], {
    refused: /1 row/,
    asks: [formerly(holds({ b: 2 }))],
  }),
  retypes(
    "an array's items widen",
    ['repeated string', 'array: true', 'length: 2'],
    ['repeated string', 'array: true', 'length: 9'],
    [of('ab')],
    {
      asks: [afterwards(holds(of('abcdefghi')))],
    },
  ),
  retypes(
    "an array's items cannot be cut",
    ['repeated string', 'array: true', 'length: 9'],
    ['repeated string', 'array: true', 'length: 2'],
    [of('ab'), of('a', 'abc')],
    {
      refused: /1 row/,
      asks: [formerly(holds(of('abc')))],
    },
  ),
  retypes("an array's items are not cut as it moves to a secondary table that is there", array, array, [], {
    before: itemOf('', dbField('repeated string v = 1', 'array: true'), field('int32 size = 2', inExtra)),
    after: itemOf(
      '',
      dbField('repeated string v = 1', 'array: true', `length: 2 ${inExtra}`),
      field('int32 size = 2', inExtra),
    ),
    rows: { ...values(of('ab'), of('a', 'abc')), EXTRA: numbered({}, {}) },
    refused: /1 row/,
    asks: [formerly(holds(of('abc')))],
  }),
  retypes('an array moves to a secondary table', array, ['repeated string', 'array: true', inExtra], [of(...awkward)], {
    expected: { EXTRA: numbered({ V: of(...awkward) }) },
    asks: [formerly(holds(of('a'))), afterwards(leaves('UPDATE EXTRA SET V = NULL', { EXTRA: [{ V: null }] }))],
  }),
  {
    name: 'an array is dropped, and comes back as one',
    before: itemOf('', dbField('repeated string v = 1', 'array: true'), size),
    after: itemOf('', size),
    flags: destructive,
    rows: values(of('a')),
    expected: items({}),
    restored: values(null),
    asks: [formerly(holds(of('a', 'b')))],
  },
]);

const unsigned = (options = ''): Side => ['uint32', 'unsigned: true', options];
const moment = (places?: number): Side => [
  'string',
  places === undefined ? '' : `time_precision: ${places}`,
  'type: TIMESTAMP',
];
const bytes = (...numbers: number[]) => Buffer.from(numbers);
const binary = (dbOptions: string, length = 2): Side => ['bytes', dbOptions, `type: BINARY length: ${length}`];
const [exact, fine] = [new Date('2040-01-31T10:00:00.125Z'), '2040-01-31 10:00:00.125001'];

runOptionCases('unsigned, fixed and time_precision', ({ name, family }) => [
  retypes('an integer becomes unsigned', ['int32'], unsigned(), [0, 2147483647], {
    asks: [afterwards(holds(4294967295)), formerly(holds(-1)), ...onlyIf(family === 'mysql', afterwards(rejects(-1)))],
  }),
  retypes('a negative number cannot become unsigned', ['int32'], unsigned(), [-1, 1], {
    refused: /1 row does not fit/,
    asks: [formerly(holds(-2))],
  }),
  retypes('a large unsigned number cannot become signed', unsigned(), ['int32'], [2147483648, 1], {
    refused: /1 row does not fit/,
    asks: [formerly(holds(4294967295))],
  }),
  retypes('an unsigned byte holds 255', ['int32'], unsigned('type: TINYINT'), [200], {
    asks: [always(holds(255)), ...onlyIf(family === 'mysql', afterwards(rejects(256)))],
  }),
  retypes('an unsigned byte does not hold 256', unsigned(), unsigned('type: TINYINT'), [255, 256], {
    refused: /1 row does not fit/,
    asks: [formerly(holds(256))],
  }),
  {
    name: 'references follow an auto-increment key that becomes unsigned',
    before: shelves(field('int32 id = 1', 'id: true generated_value: { strategy: IDENTITY }')),
    after: shelves(dbField('uint32 id = 1', 'unsigned: true', 'id: true generated_value: { strategy: IDENTITY }')),
    rows: { SHELF: [{ ID: 7 }], ...items({ SHELF_ID: 7 }) },
    asks: [
      always(refuses(reasons.foreignKey, { SHELF_ID: 8 })),
      afterwards(
        leaves(
          'INSERT INTO SHELF (ID) VALUES (4000000000); UPDATE ITEM SET SHELF_ID = 4000000000',
          items({ SHELF_ID: 4e9 }),
        ),
      ),
    ],
  },
  retypes('bytes of one length become fixed', binary(''), binary('fixed: true'), [bytes(1, 0), null], {
    asks: [
      always(holds(bytes(0, 255))),
      ...onlyIf(family === 'mysql', afterwards(stores({ V: bytes(7) }, { V: bytes(7, 0) }))),
    ],
  }),
  retypes('short bytes are not padded to become fixed', binary(''), binary('fixed: true'), [bytes(1, 2), bytes(1)], {
    refused: /1 row does not fit/,
    asks: [formerly(holds(bytes(7)))],
  }),
  retypes(
    'fixed bytes are not padded to a greater length',
    binary('fixed: true'),
    binary('fixed: true', 3),
    [bytes(1, 2)],
    { refused: /1 row does not fit/, asks: [formerly(holds(bytes(7, 8)))] },
  ),
  retypes('a timestamp keeps three places', moment(), moment(3), [exact, null], {
    asks: [
      always(holds(exact)),
      formerly(holds(fine)),
      ...onlyIf(name !== 'sqlite', afterwards(stores({ V: fine }, { V: '2040-01-31 10:00:00.125' }))),
    ],
  }),
  retypes('a timestamp is not rounded to three places', moment(), moment(3), [fine], {
    refused: /1 row does not fit/,
    asks: [formerly(holds(fine))],
  }),
  retypes('a timestamp gains places', moment(0), moment(), [new Date('2040-01-31T10:00:00Z')], {
    asks: [afterwards(holds(fine))],
  }),
  retypes(
    'a time is not rounded to whole seconds',
    ['string', '', 'type: TIME'],
    ['string', 'time_precision: 0', 'type: TIME'],
    ['10:00:00.500001'],
    {
      refused: /1 row does not fit/,
      asks: [formerly(holds('23:59:59.999999'))],
    },
  ),
]);

runOptionCases('native types', ({ family }) => {
  const own = { postgres: 'inet', mysql: 'tinytext', sqlite: 'NVARCHAR(40)' }[family];
  const native = (options = ''): Side => ['string', `native_type: "${own}"`, options];
  const typeIs = gives(
    {
      postgres: "SELECT data_type FROM information_schema.columns WHERE table_name = 'item' AND column_name = 'v'",
      mysql:
        "SELECT column_type FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'ITEM' AND column_name = 'V'",
      sqlite: "SELECT type FROM pragma_table_info('ITEM') WHERE name = 'V'",
    }[family],
    [own],
  );
  const address = '10.0.0.0/8';
  return [
    retypes('text takes a native type', text, native(), [address, null], {
      asks: [afterwards(typeIs), always(holds('10.1.0.0/16'))],
    }),
    retypes('a native type becomes text', native(), text, [address, null], {
      asks: [formerly(typeIs), afterwards(holds('anything'))],
    }),
    retypes(
      'a native type becomes NOT NULL, with a default',
      native(),
      native(`nullable: false default_value: "${address}"`),
      [address],
      {
        asks: [
          always(typeIs),
          afterwards(stores({}, { V: address })),
          { before: holds(null), after: refuses(reasons.notNull, { V: null }) },
        ],
      },
    ),
    retypes(
      'a column_definition becomes a native type',
      ['string', '', `column_definition: "${own}"`],
      native(),
      [address],
      {
        inPlace: true,
        asks: [always(typeIs), always(holds('10.1.0.0/16'))],
      },
    ),
    {
      name: 'a column of a native type comes with a check',
      before: itemOf('', size),
      after: itemOf(check('NOT_ALL', `{v} <> '${address}'`), size, dbField('string v = 1', `native_type: "${own}"`)),
      rows: items({ SIZE: 1 }),
      asks: [afterwards(typeIs), afterwards(refuses('NOT_ALL', { V: address }))],
    },
  ];
});
