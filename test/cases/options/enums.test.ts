import { dbField, entity, field } from '../../support/proto.js';
import { ArrayCell, type Cell } from '../../support/rows.js';
import { destructive, ownSchema } from '../harness.js';
import {
  afterwards,
  always,
  formerly,
  gives,
  inTurn,
  leaves,
  type Question,
  reasons,
  refuses,
  stores,
} from '../questions.js';
import {
  check,
  inExtra,
  itemOf,
  items,
  type More,
  numbered,
  type OptionCase,
  onlyIf,
  partialIndexes,
  placed,
  runOptionCases,
  unique,
} from './declare.js';

/** `NEW=0 PAID=1:paid` is an enum whose PAID has the label "paid". */
function enumOf(values: string): string {
  const lines = values.split(' ').map((value) => `${value.replace(/:(.+)/, ' [(hope.db.value) = { label: "$1" }]')};`);
  return `enum State { ${lines.join(' ')} }`;
}

const native = (options = '', type = 'item_state') => dbField('State state = 1', `native_enum: "${type}"`, options);
const [plain, size] = [field('State state = 1'), field('int32 size = 2')];
const two = 'NEW=0 PAID=1';
const states = (...values: Cell[]) => items(...values.map((STATE) => ({ STATE })));
const declare = (values: string, column = native(), options = '') => [enumOf(values), ...itemOf(options, column, size)];
const other = (column: string) => entity('Other', 'wires: [IDENTIFIABLE]', column);
const apart = entity('Other', `wires: [IDENTIFIABLE] schema: "${ownSchema}"`, native('unique: true'));

runOptionCases('native enums', (engine) => {
  // SQLite keeps them as text, which takes anything and sorts by letter.
  const lists = engine.name !== 'sqlite';
  const has = (STATE: string) => stores({ STATE });
  const lacks = (when: keyof Question, STATE: string) => onlyIf(lists, { [when]: refuses(reasons.value, { STATE }) });
  const sorted = (...labels: string[]) =>
    gives('SELECT STATE FROM ITEM WHERE STATE IS NOT NULL ORDER BY STATE', labels);

  function changes(name: string, before: string[], after: string[], more: More): OptionCase {
    return { name, before, after, rows: states('NEW', 'PAID', null), ...more };
  }
  const renamed = states('NEW', 'DONE', null);

  return [
    changes(
      'a column of one is added, with a default',
      itemOf('', size),
      declare(two, native('nullable: false default_value: "PAID"')),
      {
        rows: items({ SIZE: 1 }),
        expected: states('PAID'),
        asks: [afterwards(has('NEW')), afterwards(stores({}, { STATE: 'PAID' })), ...lacks('after', 'LOST')],
      },
    ),
    changes('a column of one is dropped, and comes back as one', declare(two), itemOf('', size), {
      flags: destructive,
      expected: items({}, {}, {}),
      restored: states(null, null, null),
      asks: [formerly(has('PAID')), ...lacks('before', 'LOST')],
    }),
    changes('an enum becomes native', declare(two, plain), declare(two), {
      asks: [formerly(has('LOST')), always(has('PAID')), ...lacks('after', 'LOST')],
    }),
    changes('an enum stops being native', declare(two), declare(two, plain), {
      asks: [afterwards(has('LOST')), ...lacks('before', 'LOST')],
    }),
    changes('a value from outside keeps an enum from becoming native', declare(two, plain), declare(two), {
      rows: states('NEW', 'LOST', 'new'),
      refused: /2 rows hold a value that is not in the enum/,
      asks: [formerly(has('LOST'))],
    }),
    changes('text becomes one', itemOf('', field('string state = 1'), size), declare(two), {
      asks: [always(has('NEW')), ...lacks('after', 'LOST')],
    }),
    changes('other text cannot become one', itemOf('', field('string state = 1'), size), declare(two), {
      rows: states('NEW', 'paid', 'PAID ', '1', ''),
      refused: /4 rows hold a value that is not in the enum/,
      asks: [formerly(has('LOST'))],
    }),
    changes('codes become one', declare(two, field('State state = 1', 'enum_type: CODE')), declare(two), {
      rows: states(0, 1, null),
      expected: states('NEW', 'PAID', null),
      asks: [{ before: stores({ STATE: 1 }), after: has('PAID') }, ...lacks('after', 'LOST')],
    }),
    changes('a value is added at the end', declare(two), declare(`${two} SENT=2`), {
      asks: [afterwards(has('SENT')), ...lacks('before', 'SENT')],
    }),
    changes('a value is added in the middle', declare(two), declare('NEW=0 SENT=2 PAID=1'), {
      asks: [afterwards(has('SENT')), ...onlyIf(lists, afterwards(inTurn(has('SENT'), sorted('NEW', 'SENT', 'PAID'))))],
    }),
    changes(
      'a new value is the default at once',
      declare(two),
      declare(`${two} SENT=2`, native('nullable: false default_value: "SENT"')),
      {
        rows: states('NEW', 'PAID'),
        asks: [{ before: stores({}, { STATE: null }), after: stores({}, { STATE: 'SENT' }) }],
      },
    ),
    changes('a value is renamed', declare(two), declare('NEW=0 DONE=1'), {
      expected: renamed,
      asks: [{ before: has('PAID'), after: has('DONE') }, ...lacks('before', 'DONE'), ...lacks('after', 'PAID')],
    }),
    changes(
      'a renamed value is the default',
      declare(two, native('default_value: "PAID"')),
      declare('NEW=0 DONE=1', native('default_value: "DONE"')),
      {
        expected: renamed,
        asks: [{ before: stores({}, { STATE: 'PAID' }), after: stores({}, { STATE: 'DONE' }) }],
      },
    ),
    changes('values are reordered, and rows keep theirs', declare(two), declare('PAID=0 NEW=1'), {
      asks: [always(has('NEW')), ...onlyIf(lists, { before: sorted('NEW', 'PAID'), after: sorted('PAID', 'NEW') })],
    }),
    changes('an unused value is removed', declare('LOST=0 NEW=1 PAID=2'), declare('NEW=0 PAID=2'), {
      asks: [formerly(has('LOST')), ...lacks('after', 'LOST')],
    }),
    changes('a used value cannot be removed', declare(two), declare('NEW=0'), {
      refused: /1 row holds a value that is no longer in the enum/,
      asks: [formerly(has('PAID'))],
    }),
    changes('values take labels that are no proto names', declare(two), declare("NEW=0:PG-13 PAID=1:it's,灯"), {
      expected: states('PG-13', "it's,灯", null),
      asks: [afterwards(has("it's,灯")), ...lacks('after', 'PAID')],
    }),
    changes('labels swap', declare('NEW=0:a PAID=1:b'), declare('NEW=0:b PAID=1:a'), {
      rows: states('a', 'b', 'b'),
      expected: states('b', 'a', 'a'),
      asks: [always(has('a')), ...onlyIf(lists, { before: sorted('a', 'b', 'b'), after: sorted('b', 'a', 'a') })],
    }),
    changes('its type is renamed', declare(two), declare(two, native('', 'phase')), {
      asks: [
        always(has('NEW')),
        ...lacks('after', 'LOST'),
        ...onlyIf(engine.name === 'postgres', afterwards(gives("SELECT 'NEW'::phase", ['NEW']))),
      ],
    }),
    changes('its column is renamed as a value is', declare(two), declare('NEW=0 DONE=1', native('name: "PHASE"')), {
      expected: items({ PHASE: 'NEW' }, { PHASE: 'DONE' }, { PHASE: null }),
      asks: [{ before: has('PAID'), after: stores({ PHASE: 'DONE' }) }],
    }),
    changes(
      'its table moves to another schema',
      declare(two),
      [enumOf(two), ...placed(`schema: "${ownSchema}"`, '', native(), size)],
      {
        expected: { [`${ownSchema}.ITEM`]: numbered({ STATE: 'NEW' }, { STATE: 'PAID' }, { STATE: null }) },
        asks: [
          formerly(has('NEW')),
          ...onlyIf(lists, afterwards(refuses(reasons.value, `UPDATE ${ownSchema}.ITEM SET STATE = 'LOST'`))),
        ],
      },
    ),
    changes(
      'its column moves to a secondary table as a value is renamed',
      declare(two),
      declare('NEW=0 DONE=1', native(inExtra)),
      {
        expected: { EXTRA: renamed.ITEM },
        asks: [
          formerly(has('PAID')),
          ...onlyIf(lists, afterwards(refuses(reasons.value, "UPDATE EXTRA SET STATE = 'PAID'"))),
        ],
      },
    ),
    changes(
      'two tables that share one change together',
      [...declare(`${two} LOST=2`), other(native())],
      [...declare('NEW=0 DONE=1'), other(native())],
      {
        rows: { ...states('NEW', 'PAID', null), OTHER: [{ STATE: 'PAID' }] },
        expected: { ...renamed, OTHER: [{ STATE: 'DONE' }] },
        asks: [
          afterwards(leaves("UPDATE OTHER SET STATE = 'NEW'", { OTHER: [{ STATE: 'NEW' }] })),
          ...lacks('after', 'LOST'),
        ],
      },
    ),
    changes('one of two tables that share one is dropped', [...declare(two), other(native())], declare(two), {
      flags: destructive,
      asks: [always(has('PAID')), ...lacks('after', 'LOST')],
    }),
    changes(
      'a check names a value that comes with it',
      declare(two),
      declare(`${two} SENT=2`, native(), check('SIZED', "{state} <> 'SENT' OR {size} > 0")),
      {
        asks: [
          afterwards(refuses('SIZED', { STATE: 'SENT', SIZE: 0 })),
          afterwards(stores({ STATE: 'SENT', SIZE: 1 })),
        ],
      },
    ),
    changes(
      'a check that comes with one is tried on the rows',
      declare(two, plain),
      declare(two, native(), check('SIZED', "{state} = 'NEW' OR {size} IS NOT NULL")),
      {
        refused: /1 row fails the check SIZED/,
        asks: [formerly(has('PAID'))],
      },
    ),
    changes(
      'a check casts to a type that comes with it',
      declare(two, plain),
      declare(two, native(), check('SIZED', "{state} >= 'PAID'::item_state OR {size} > 0")),
      {
        skips: { on: ['sqlite', 'mysql', 'mariadb'], feature: 'enum types' },
        asks: [afterwards(refuses('SIZED', { STATE: 'NEW', SIZE: 0 })), afterwards(stores({ STATE: 'PAID', SIZE: 0 }))],
      },
    ),
    changes(
      'a value is removed under a check',
      declare(`${two} LOST=2`, native(), check('SIZED', "{state} = 'NEW' OR {size} > 0")),
      declare(two, native(), check('SIZED', "{state} = 'NEW' OR {size} > 0")),
      {
        asks: [always(refuses('SIZED', { STATE: 'PAID', SIZE: 0 })), ...lacks('after', 'LOST')],
      },
    ),
    changes(
      'a value is removed under a partial index',
      declare(`${two} LOST=2`, native(), unique('ONE_NEW', ['size'], `where: "{state} = 'NEW'"`)),
      declare(two, native(), unique('ONE_NEW', ['size'], `where: "{state} = 'NEW'"`)),
      {
        skips: partialIndexes,
        rows: items({ STATE: 'NEW', SIZE: 1 }),
        asks: [always(refuses(reasons.unique, { STATE: 'NEW', SIZE: 1 })), always(stores({ STATE: 'PAID', SIZE: 1 }))],
      },
    ),
    changes(
      'a value is removed under a view',
      [enumOf(`${two} LOST=2`), ...placed('views: { name: "all" }', '', native())],
      [enumOf(two), ...placed('views: { name: "all" }', '', native())],
      {
        expected: { V_ITEM_ALL: numbered({ STATE: 'NEW' }, { STATE: 'PAID' }, { STATE: null }) },
        asks: [formerly(has('LOST')), ...lacks('after', 'LOST')],
      },
    ),
    changes(
      'a key leads to one in another schema',
      [apart, ...declare(two)],
      [apart, ...declare(two, native(), 'foreign_keys: { fields: ["state"] entity: "Other" references: ["state"] }')],
      {
        exceeds: { on: ['postgres'], feature: 'a type that both schemas share' },
        rows: { [`${ownSchema}.OTHER`]: [{ STATE: 'NEW' }], ...states('NEW') },
        asks: [formerly(has('PAID')), afterwards(refuses(reasons.foreignKey, { STATE: 'PAID' }))],
      },
    ),
    changes(
      'a new column refers to a unique one',
      [enumOf(two), other(native('unique: true')), ...itemOf('', size)],
      [
        other(native('unique: true')),
        ...declare(
          two,
          native('nullable: false default_value: "NEW"'),
          'foreign_keys: { fields: ["state"] entity: "Other" references: ["state"] }',
        ),
      ],
      {
        rows: { OTHER: [{ STATE: 'NEW' }], ...items({ SIZE: 1 }) },
        expected: states('NEW'),
        asks: [afterwards(has('NEW')), afterwards(refuses(reasons.foreignKey, { STATE: 'PAID' }))],
      },
    ),
  ];
});

runOptionCases('arrays of enums', () => {
  const array = (options = '') => dbField('repeated State state = 1', 'array: true', options);
  const list = field('repeated State state = 1');
  const of = (...names: string[]) => new ArrayCell(names);
  const asks: More['asks'] = [always(stores({ SIZE: 1 }))];

  function changes(name: string, before: string[], after: string[], more: Partial<OptionCase>): OptionCase {
    return { name, before, after, rows: states(of('PAID', 'NEW', 'PAID'), of('NEW'), of(), null), asks, ...more };
  }
  const [paid, done] = [declare(two, array()), declare('NEW=0 DONE=1', array())];
  const renamed = states(of('DONE', 'NEW', 'DONE'), of('NEW'), of(), null);

  return [
    changes('a renamed value is rewritten in every item', paid, done, { expected: renamed }),
    changes('two labels swap', declare('A=0:NEW B=1:PAID', array()), declare('A=0:PAID B=1:NEW', array()), {
      expected: states(of('NEW', 'PAID', 'NEW'), of('PAID'), of(), null),
    }),
    changes('only whole items are rewritten', paid, declare(String.raw`NEW=0 PAID=1:it's\"灯\\`, array()), {
      rows: states(of('a"PAID', 'paid', 'UNPAID', '\\3', '\\', 'PAID')),
      expected: states(of('a"PAID', 'paid', 'UNPAID', '\\3', '\\', 'it\'s"灯\\')),
    }),
    changes(
      'items are renamed as they narrow',
      declare('NEW=0 SETTLED=1', array('length: 9')),
      declare(two, array('length: 4')),
      { rows: states(of('SETTLED', 'NEW')), expected: states(of('PAID', 'NEW')) },
    ),
    changes('items are renamed as they move', paid, declare('NEW=0 DONE=1', array(inExtra)), {
      rows: states(of('PAID', 'NEW')),
      expected: { EXTRA: numbered({ STATE: of('DONE', 'NEW') }) },
    }),
    changes(
      'NULLs take a default as items are renamed',
      paid,
      declare('NEW=0 DONE=1', array('nullable: false default_value: "[]"')),
      {
        rows: states(of('PAID'), null),
        expected: states(of('DONE'), of()),
        restored: states(of('PAID'), of()),
      },
    ),
    changes(
      'items of a fixed length are renamed',
      declare(two, array('type: CHAR length: 4')),
      declare('NEW=0 DONE=1', array('type: CHAR length: 4')),
      {
        rows: states(of('PAID')),
        expected: states(of('DONE')),
      },
    ),
    changes(
      'items under a unique key are renamed',
      declare(two, array('unique: true')),
      declare('NEW=0 DONE=1', array('unique: true')),
      {
        skips: { on: ['mysql', 'mariadb', 'sqlite'], feature: 'keys on arrays' },
        expected: renamed,
      },
    ),
    changes('a value that no item has is removed', paid, declare('NEW=0', array()), {
      rows: states(of('NEW', 'paid'), null),
    }),
    changes('a value that an item has cannot be removed', paid, declare('NEW=0', array()), {
      refused: /1 row.* no longer in the enum: PAID/,
    }),
    changes(
      'a new name cannot be cut',
      declare(two, array('length: 4')),
      declare('NEW=0 SETTLED=1', array('length: 4')),
      {
        refused: /1 row.* new name does not fit/,
      },
    ),
    changes('a new name cannot merge with a stray item', paid, done, {
      rows: states(of('DONE', 'PAID')),
      refused: /1 row.* about to become: DONE/,
    }),
    changes('a native enum that no row has becomes one', declare(two), paid, { rows: states(null) }),
    changes('a native enum that a row has cannot become a list', declare(two), declare(two, list), {
      rows: states('PAID'),
      refused: /1 row/,
    }),
    changes('a list becomes one', declare(two, list), paid, {
      rows: states(['PAID', 'NEW'], []),
      expected: states(of('PAID', 'NEW'), of()),
    }),
    changes('a list with a stray item cannot become one', declare(two, list), paid, {
      rows: states(['PAID'], ['NEW', 'paid']),
      refused: /1 row.* not in the enum/,
    }),
    changes('labels cannot stay in a list', declare('NEW=0 B=1:PAID', array()), declare('NEW=0 B=1:PAID', list), {
      refused: /1 row.* holds a label/,
    }),
    changes('an item that is spelled with an escape is not passed over', paid, done, {
      // The other two keep a JSON string by its value.
      skips: { on: ['postgres', 'mysql'], feature: 'JSON that is kept as text' },
      rows: states(String.raw`["\u0050AID"]`),
      refused: /1 row.* needless escape: PAID/,
    }),
  ];
});

const feedsKey = (values: string) => [
  enumOf(values),
  ...itemOf('', plain, dbField('string code = 2', 'computed: { sql: "lower({state})" }', 'unique: true')),
];

runOptionCases('enums that a key is computed from', [
  {
    name: 'two labels swap',
    before: feedsKey('A=0:NEW B=1:PAID'),
    after: feedsKey('A=0:PAID B=1:NEW'),
    obstacle: /computed column/,
    rows: states('NEW', 'PAID'),
    expected: items({ STATE: 'PAID', CODE: 'paid' }, { STATE: 'NEW', CODE: 'new' }),
    asks: [always(refuses(reasons.unique, { STATE: 'NEW' }))],
  },
]);
