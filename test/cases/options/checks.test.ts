import { dbTable, entity, field } from '../../support/proto.js';
import { destructive, ownSchema } from '../harness.js';
import { afterwards, always, formerly, leaves, nowRefuses, nowStores, refuses, stores } from '../questions.js';
import {
  check,
  dbmsBeside,
  inExtra,
  itemOf,
  items,
  type More,
  numbered,
  type OptionCase,
  placed,
  runOptionCases,
} from './declare.js';

const [low, high] = [field('int32 low = 1'), field('int32 high = 2')];
const ordered = check('ORDERED', '{low} <= {high}');
const rows = items({ LOW: 1, HIGH: 2 }, { LOW: 5, HIGH: 5 }, { LOW: 9, HIGH: null });
const [reversed, level] = [
  { LOW: 2, HIGH: 1 },
  { LOW: 3, HIGH: 3 },
];
const stillOrdered = always(refuses('ORDERED', reversed));

function edits(name: string, before: string, after: string, more: More): OptionCase {
  return { name, before: itemOf(before, low, high), after: itemOf(after, low, high), rows, ...more };
}

runOptionCases('checks', (engine) => [
  edits('a check is added, and passes over NULL', '', ordered, {
    asks: [nowRefuses('ORDERED', reversed), always(stores(level)), always(stores({ LOW: 7, HIGH: null }))],
  }),
  edits('a check is refused over rows that fail it', '', check('APART', '{low} < {high} - 1'), {
    refused: /2 rows fail the check APART/,
    asks: [formerly(stores(level))],
  }),
  edits('a check is dropped', ordered, '', { asks: [nowStores('ORDERED', reversed)] }),
  edits('a check is tightened', ordered, check('ORDERED', '{low} <= {high} AND {low} > 0'), {
    asks: [nowRefuses('ORDERED', { LOW: 0, HIGH: 1 }), stillOrdered],
  }),
  edits('a check is loosened', ordered, check('ORDERED', '{low} <= {high} + 1'), {
    asks: [nowStores('ORDERED', reversed), always(refuses('ORDERED', { LOW: 3, HIGH: 1 }))],
  }),
  edits('a check that cannot be tightened stays', ordered, check('ORDERED', '{low} < {high}'), {
    refused: /1 row fails/,
    asks: [stillOrdered, formerly(stores(level))],
  }),
  edits('a check is renamed', ordered, check('SORTED', '{low} <= {high}'), {
    inPlace: true,
    asks: [{ before: refuses('ORDERED', reversed), after: refuses('SORTED', reversed) }],
  }),
  edits(
    'checks swap names',
    check('ONE', '{low} > 0') + check('TWO', '{high} > 0'),
    check('TWO', '{low} > 0') + check('ONE', '{high} > 0'),
    { asks: [{ before: refuses('ONE', { LOW: 0 }), after: refuses('TWO', { LOW: 0 }) }] },
  ),
  edits('one of two checks is dropped', ordered + check('SMALL', '{low} < 10'), ordered, {
    asks: [nowStores('SMALL', { LOW: 10 }), stillOrdered],
  }),
  edits('a check for other engines is neither made nor tried', '', check('NEVER', '{low} < 0', dbmsBeside(engine)), {
    asks: [always(stores(level))],
  }),
  edits(
    'a check comes to this engine',
    check('ORDERED', '{low} <= {high}', dbmsBeside(engine)),
    check('ORDERED', '{low} <= {high}', dbmsBeside(engine, true)),
    { asks: [nowRefuses('ORDERED', reversed)] },
  ),
  edits('a check ends in a comment', '', check('ORDERED', '{low} <= {high} -- not {gone}'), {
    asks: [nowRefuses('ORDERED', reversed)],
  }),
  {
    name: 'braces, quotes and semicolons in a string are text',
    before: itemOf('', field('string title = 1')),
    after: itemOf(check('PLAIN', "{title} <> '{title}; it''s ?'"), field('string title = 1')),
    rows: items({ TITLE: 'lamp' }),
    asks: [nowRefuses('PLAIN', { TITLE: "{title}; it's ?" }), always(stores({ TITLE: 'title' }))],
  },
  {
    name: 'a new table has its check',
    before: itemOf('', low),
    after: [...itemOf('', low), entity('Span', 'wires: [IDENTIFIABLE]', dbTable(ordered), low, high)],
    rows: items({ LOW: 1 }),
    asks: [
      afterwards(refuses('ORDERED', 'INSERT INTO SPAN (LOW, HIGH) VALUES (2, 1)')),
      afterwards(leaves('INSERT INTO SPAN (LOW, HIGH) VALUES (3, 3)', { SPAN: [level] })),
    ],
  },
  {
    name: 'a dropped table comes back with its check',
    before: [...itemOf('', low), entity('Span', 'wires: [IDENTIFIABLE]', dbTable(ordered), low, high)],
    after: itemOf('', low),
    flags: destructive,
    rows: items({ LOW: 1 }),
    asks: [formerly(refuses('ORDERED', 'INSERT INTO SPAN (LOW, HIGH) VALUES (2, 1)'))],
  },
]);

function under(name: string, after: string[], more: More): OptionCase {
  return { name, before: itemOf(ordered, low, high), after, rows, ...more };
}

const code = (options: string, type = 'string') => field(`${type} code = 1`, options);
const split = [field('int32 low = 1', inExtra), field('int32 high = 2', inExtra)];
const splitRows = { ITEM: numbered({}, {}, {}), EXTRA: rows.ITEM };
const inExtraToo = refuses('ORDERED', 'UPDATE EXTRA SET LOW = 3 WHERE ID = 1');

runOptionCases('changes under a check', [
  under('its column is renamed', itemOf(ordered, field('int32 low = 1', 'name: "LEAST"'), high), {
    expected: items({ LEAST: 1 }, { LEAST: 5 }, { LEAST: 9 }),
    inPlace: true,
    asks: [{ before: refuses('ORDERED', reversed), after: refuses('ORDERED', { LEAST: 2, HIGH: 1 }) }],
  }),
  under('its field is renamed', itemOf(check('ORDERED', '{least} <= {high}'), field('int32 least = 1'), high), {
    expected: items({ LEAST: 1 }, { LEAST: 5 }, { LEAST: 9 }),
    inPlace: true,
    asks: [afterwards(refuses('ORDERED', { LEAST: 2, HIGH: 1 })), afterwards(stores({ LEAST: 1, HIGH: 1 }))],
  }),
  under(
    'its columns swap names',
    itemOf(ordered, field('int32 low = 1', 'name: "HIGH"'), field('int32 high = 2', 'name: "LOW"')),
    {
      expected: items({ HIGH: 1, LOW: 2 }, { HIGH: 5, LOW: 5 }, { HIGH: 9, LOW: null }),
      asks: [nowStores('ORDERED', reversed), nowRefuses('ORDERED', { LOW: 1, HIGH: 2 })],
    },
  ),
  under(
    'one column is renamed while the other is retyped',
    itemOf(ordered, field('int32 low = 1', 'name: "LEAST"'), field('int32 high = 2', 'type: SMALLINT')),
    {
      expected: items({ LEAST: 1, HIGH: 2 }, { LEAST: 5, HIGH: 5 }, { LEAST: 9, HIGH: null }),
      asks: [{ before: refuses('ORDERED', reversed), after: refuses('ORDERED', { LEAST: 2, HIGH: 1 }) }],
    },
  ),
  under('its table is renamed', placed('name: "SPAN"', ordered, low, high), {
    expected: { SPAN: rows.ITEM },
    inPlace: true,
    asks: [{ before: refuses('ORDERED', reversed), after: refuses('ORDERED', 'UPDATE SPAN SET LOW = 3 WHERE ID = 1') }],
  }),
  under('its table moves to another schema', placed(`schema: "${ownSchema}"`, ordered, low, high), {
    expected: { [`${ownSchema}.ITEM`]: rows.ITEM },
    asks: [
      formerly(refuses('ORDERED', reversed)),
      afterwards(refuses('ORDERED', `UPDATE ${ownSchema}.ITEM SET LOW = 3`)),
    ],
  }),
  under('its columns widen', itemOf(ordered, field('int64 low = 1'), field('int64 high = 2')), {
    asks: [stillOrdered, afterwards(stores({ LOW: 2 ** 40, HIGH: 2 ** 41 }))],
  }),
  under('a column beside it is added', itemOf(ordered, low, high, field('string title = 3', 'unique: true')), {
    asks: [stillOrdered, afterwards(stores({ ...level, TITLE: 'lamp' }))],
  }),
  under('its column is dropped with it, and both come back', itemOf('', high), {
    flags: destructive,
    expected: items({ HIGH: 2 }, { HIGH: 5 }, { HIGH: null }),
    restored: items({ LOW: null, HIGH: 2 }, { LOW: null, HIGH: 5 }, { LOW: null, HIGH: null }),
    asks: [{ before: refuses('ORDERED', reversed), after: stores({ HIGH: -1 }) }],
  }),
  under(
    'a default that would fill a NULL against it is refused',
    itemOf(ordered, low, field('int32 high = 2', 'nullable: false default_value: "0"')),
    { refused: /1 row fails the check ORDERED/, asks: [stillOrdered] },
  ),
  under('its columns move to a secondary table', itemOf(ordered, ...split), {
    expected: splitRows,
    asks: [{ before: refuses('ORDERED', reversed), after: inExtraToo }],
  }),
  {
    name: 'it is added to a secondary table',
    before: itemOf('', ...split),
    after: itemOf(ordered, ...split),
    rows: splitRows,
    asks: [
      {
        before: leaves('UPDATE EXTRA SET LOW = 7', { EXTRA: [{ LOW: 7 }, { LOW: 7 }, { LOW: 7 }] }),
        after: inExtraToo,
      },
    ],
  },
  {
    name: 'it is tried on values that have yet to move',
    before: itemOf('', low, high),
    after: itemOf(ordered, ...split),
    rows: items(reversed, level),
    refused: /1 row fails/,
    asks: [formerly(stores(reversed))],
  },
  {
    name: "it is tried on a new column's default",
    before: itemOf('', low),
    after: itemOf(ordered, low, field('int32 high = 2', 'nullable: false default_value: "4"')),
    rows: items({ LOW: 1 }, { LOW: 5 }),
    refused: /1 row fails/,
    asks: [formerly(stores({ LOW: 5 }))],
  },
  {
    name: 'it comes with a column that starts as NULL',
    before: itemOf('', low),
    after: itemOf(ordered, low, high),
    rows: items({ LOW: 1 }),
    asks: [afterwards(refuses('ORDERED', reversed)), afterwards(stores(level))],
  },
  {
    name: 'it cannot ask for a value in a column that starts as NULL',
    before: itemOf('', low),
    after: itemOf(check('EITHER', '{low} IS NOT NULL OR {high} IS NOT NULL'), low, high),
    rows: items({ LOW: 1 }, { LOW: null }),
    refused: /1 row fails/,
    asks: [formerly(stores({ LOW: null }))],
  },
  {
    name: 'it is tried on text as the numbers that it becomes',
    before: itemOf('', code('length: 9')),
    after: itemOf(check('LARGE', '{code} > 9'), code('type: INTEGER')),
    rows: items({ CODE: '10' }, { CODE: '100' }),
    asks: [afterwards(refuses('LARGE', { CODE: 9 })), afterwards(stores({ CODE: 11 }))],
  },
  {
    name: 'numbers that pass it would fail it as text',
    before: itemOf(check('RISING', '{low} < {high}'), low, high),
    after: itemOf(
      check('RISING', '{low} < {high}'),
      field('int32 low = 1', 'type: VARCHAR'),
      field('int32 high = 2', 'type: VARCHAR'),
    ),
    rows: items({ LOW: 9, HIGH: 10 }, { LOW: 1, HIGH: 2 }),
    refused: /1 row fails/,
    asks: [formerly(stores({ LOW: 99, HIGH: 100 }))],
  },
  {
    name: 'text under a list of values widens',
    before: itemOf(check('KNOWN', "{code} IN ('a', 'b') OR {code} LIKE 'x%'"), code('length: 2')),
    after: itemOf(check('KNOWN', "{code} IN ('a', 'b') OR {code} LIKE 'x%'"), code('length: 9')),
    rows: items({ CODE: 'a' }),
    asks: [always(refuses('KNOWN', { CODE: 'c' })), afterwards(stores({ CODE: 'xxxxxxxxx' }))],
  },
  {
    name: 'it changes with the enum value that it names',
    before: [
      'enum State { NEW = 0; PAID = 1; }',
      ...itemOf(check('DUE', "{state} = 'PAID' OR {low} > 0"), low, field('State state = 2')),
    ],
    after: [
      'enum State { NEW = 0; DONE = 1; }',
      ...itemOf(check('DUE', "{state} = 'DONE' OR {low} > 0"), low, field('State state = 2')),
    ],
    rows: items({ LOW: 0, STATE: 'PAID' }, { LOW: 1, STATE: 'NEW' }),
    expected: items({ STATE: 'DONE' }, { STATE: 'NEW' }),
    asks: [nowStores('DUE', { LOW: 0, STATE: 'DONE' }), nowRefuses('DUE', { LOW: 0, STATE: 'PAID' })],
  },
  {
    name: 'an edit that misses a renamed enum value is refused',
    before: [
      'enum State { NEW = 0; PAID = 1; }',
      ...itemOf(check('KNOWN', "{state} IN ('NEW', 'PAID')"), field('State state = 2')),
    ],
    after: [
      'enum State { NEW = 0; DONE = 1; }',
      ...itemOf(check('KNOWN', "{state} IN ('PAID', 'NEW')"), field('State state = 2')),
    ],
    rows: items({ STATE: 'PAID' }, { STATE: 'NEW' }),
    refused: /1 row fails the check KNOWN/,
    asks: [formerly(refuses('KNOWN', { STATE: 'DONE' }))],
  },
]);
