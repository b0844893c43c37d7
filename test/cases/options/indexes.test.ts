import { dbField, dbTable, entity, field } from '../../support/proto.js';
import { destructive, ownSchema } from '../harness.js';
import {
  afterwards,
  always,
  formerly,
  gives,
  leaves,
  nowRefuses,
  nowStores,
  reasons,
  refuses,
  stores,
} from '../questions.js';
import {
  expressionIndexes,
  index,
  inExtra,
  itemOf,
  items,
  type More,
  mysqls,
  numbered,
  type OptionCase,
  partialIndexes,
  placed,
  runOptionCases,
  unique,
} from './declare.js';

const [code, done] = [field('string code = 1', 'length: 20'), field('int32 done = 2')];
const rows = items({ CODE: 'a', DONE: null }, { CODE: 'a', DONE: 1 }, { CODE: 'a', DONE: 2 }, { CODE: 'b', DONE: 2 });
const duplicate = reasons.unique;

function edits(name: string, before: string, after: string, more: More): OptionCase {
  return { name, before: itemOf(before, code, done), after: itemOf(after, code, done), rows, ...more };
}

const onlyWhere = (predicate: string, name = 'OPEN_CODE', more = '') =>
  unique(name, ['code'], `where: "${predicate}" ${more}`);
const open = onlyWhere('{done} IS NULL');
const secondOpen = { CODE: 'a', DONE: null };
const stillOneOpen = always(refuses(duplicate, secondOpen));
const partial = (name: string, before: string, after: string, more: More) =>
  edits(name, before, after, { skips: partialIndexes, ...more });

runOptionCases('partial indexes', (engine) => [
  edits('a unique one is added over duplicates that it leaves out', '', open, {
    exceeds: partialIndexes,
    asks: [nowRefuses(duplicate, secondOpen), always(stores({ CODE: 'a', DONE: 3 }))],
  }),
  edits('one is left out by dbms', '', onlyWhere('{done} IS NULL', 'OPEN_CODE', 'dbms: [POSTGRESQL, SQLITE]'), {
    asks: [engine.family === 'mysql' ? always(stores(secondOpen)) : nowRefuses(duplicate, secondOpen)],
  }),
  partial('one is refused over duplicates that it takes in', '', onlyWhere('{done} > 0'), {
    refused: /2 rows share/,
    asks: [formerly(stores({ CODE: 'b', DONE: 1 }))],
  }),
  partial('one is dropped', open, '', { asks: [nowStores(duplicate, secondOpen)] }),
  partial('its predicate changes', open, onlyWhere('{done} = 2'), {
    asks: [nowStores(duplicate, secondOpen), nowRefuses(duplicate, { CODE: 'b', DONE: 2 })],
  }),
  partial('it cannot lose its predicate over duplicates', open, unique('OPEN_CODE', ['code']), {
    refused: /3 rows share/,
    asks: [stillOneOpen],
  }),
  partial('a whole index gains a predicate', unique('OPEN_CODE', ['code']), open, {
    rows: items(secondOpen),
    asks: [nowStores(duplicate, { CODE: 'a', DONE: 1 }), stillOneOpen],
  }),
  partial('it is renamed', open, onlyWhere('{done} IS NULL', 'UNDONE'), { inPlace: true, asks: [stillOneOpen] }),
  partial('the column of its predicate is renamed', open, open, {
    after: itemOf(open, code, field('int32 done = 2', 'name: "ENDED"')),
    expected: items({ ENDED: null }, { ENDED: 1 }, { ENDED: 2 }, { ENDED: 2 }),
    inPlace: true,
    asks: [always(refuses(duplicate, { CODE: 'a' })), afterwards(stores({ CODE: 'a', ENDED: 3 }))],
  }),
  partial('the column of its predicate is retyped', open, open, {
    after: itemOf(open, code, field('int32 done = 2', 'type: VARCHAR')),
    asks: [stillOneOpen, afterwards(stores({ CODE: 'a', DONE: 'yes' }))],
  }),
  partial('a default cannot bring duplicates into it', onlyWhere('{done} = 1'), '', {
    after: itemOf(onlyWhere('{done} = 1'), code, field('int32 done = 2', 'nullable: false default_value: "1"')),
    refused: /2 rows share/,
    asks: [formerly(stores(secondOpen))],
  }),
  partial('its table is renamed', open, open, {
    after: placed('name: "TASK"', open, code, done),
    expected: { TASK: rows.ITEM },
    inPlace: true,
    asks: [{ before: refuses(duplicate, secondOpen), after: refuses(duplicate, 'UPDATE TASK SET DONE = NULL') }],
  }),
  partial('its table moves to another schema', open, open, {
    after: placed(`schema: "${ownSchema}"`, open, code, done),
    expected: { [`${ownSchema}.ITEM`]: rows.ITEM },
    asks: [
      { before: refuses(duplicate, secondOpen), after: refuses(duplicate, `UPDATE ${ownSchema}.ITEM SET DONE = NULL`) },
    ],
  }),
  partial('the column of its predicate is dropped with it, and both come back', open, '', {
    after: itemOf('', code),
    flags: destructive,
    rows: items(secondOpen),
    expected: items({ CODE: 'a' }),
    asks: [nowStores(duplicate, { CODE: 'a' }), formerly(stores({ CODE: 'a', DONE: 1 }))],
  }),
  partial('its columns move to a secondary table', open, open, {
    after: itemOf(open, field('string code = 1', `length: 20 ${inExtra}`), field('int32 done = 2', inExtra)),
    expected: { EXTRA: rows.ITEM },
    asks: [{ before: refuses(duplicate, secondOpen), after: refuses(duplicate, 'UPDATE EXTRA SET DONE = NULL') }],
  }),
  partial('one is refused over a new column that takes in every row', '', open, {
    before: itemOf('', code),
    rows: items({ CODE: 'a' }, { CODE: 'a' }),
    refused: /2 rows share/,
    asks: [formerly(stores({ CODE: 'a' }))],
  }),
]);

const anyCase = unique('ANY_CASE', ['lower({code})']);
const words = items({ CODE: 'Lamp' }, { CODE: 'desk' }, { CODE: null }, { CODE: null });
const shouted = { CODE: 'LAMP' };
const onExpression = (name: string, before: string, after: string, more: More) =>
  edits(name, before, after, { skips: expressionIndexes, rows: words, ...more });

runOptionCases('indexes on expressions', [
  edits('a unique one is added, and passes over NULLs', '', anyCase, {
    exceeds: expressionIndexes,
    rows: words,
    asks: [nowRefuses(duplicate, shouted), always(stores({ CODE: 'lamps' }))],
  }),
  onExpression('one is refused over values that it makes equal', '', anyCase, {
    rows: items({ CODE: 'Lamp' }, shouted, { CODE: 'desk' }),
    refused: /2 rows share/,
    asks: [formerly(stores({ CODE: 'DESK' }))],
  }),
  onExpression('one is dropped', anyCase, '', { asks: [nowStores(duplicate, shouted)] }),
  onExpression('its expression changes', anyCase, unique('ANY_CASE', ['substr({code}, 1, 2)']), {
    asks: [nowStores(duplicate, shouted), nowRefuses(duplicate, { CODE: 'den' })],
  }),
  onExpression('it gains a plain key', anyCase, unique('ANY_CASE', ['lower({code})', 'done DESC']), {
    rows: items({ CODE: 'Lamp', DONE: 1 }),
    asks: [nowStores(duplicate, { ...shouted, DONE: 2 }), always(refuses(duplicate, { ...shouted, DONE: 1 }))],
  }),
  onExpression('it is renamed', anyCase, unique('FOLDED', ['lower({code})']), {
    inPlace: true,
    asks: [always(refuses(duplicate, shouted))],
  }),
  onExpression('its column is renamed', anyCase, anyCase, {
    after: itemOf(anyCase, field('string code = 1', 'length: 20 name: "WORD"'), done),
    expected: items({ WORD: 'Lamp' }, { WORD: 'desk' }, { WORD: null }, { WORD: null }),
    inPlace: true,
    asks: [{ before: refuses(duplicate, shouted), after: refuses(duplicate, { WORD: 'LAMP' }) }],
  }),
  onExpression('its column widens', anyCase, anyCase, {
    after: itemOf(anyCase, field('string code = 1', 'length: 90'), done),
    asks: [always(refuses(duplicate, shouted)), afterwards(stores({ CODE: 'x'.repeat(90) }))],
  }),
  onExpression('its column is dropped with it, and both come back', anyCase, '', {
    after: itemOf('', done),
    flags: destructive,
    rows: items({ CODE: null, DONE: 1 }),
    expected: items({ DONE: 1 }),
    asks: [formerly(refuses(duplicate, "INSERT INTO ITEM (ID, CODE) VALUES (8, 'a'), (9, 'A')"))],
  }),
  onExpression('one is on arithmetic over two columns', '', '', {
    before: itemOf('', done, field('int32 due = 3')),
    after: itemOf(unique('TOTAL', ['{done} + {due}']), done, field('int32 due = 3')),
    rows: items({ DONE: 1, DUE: 2 }, { DONE: 2, DUE: 2 }),
    asks: [nowRefuses(duplicate, { DONE: 0, DUE: 3 })],
  }),
  onExpression('a new table has one', '', '', {
    after: [...itemOf('', code, done), entity('Tag', 'wires: [IDENTIFIABLE]', dbTable(anyCase), code)],
    asks: [
      afterwards(refuses(duplicate, "INSERT INTO TAG (CODE) VALUES ('a'), ('A')")),
      afterwards(leaves("INSERT INTO TAG (CODE) VALUES ('a'), ('b')", { TAG: [{ CODE: 'a' }, { CODE: 'b' }] })),
    ],
  }),
]);

const prefixes = { on: ['postgres' as const, 'sqlite' as const], feature: 'indexes on prefixes' };
const notPostgres = (feature: string) => ({ on: [...mysqls, 'sqlite' as const], feature });
const pair = { CODE: 'a', DONE: 1 };
const text = field('string code = 1', 'type: CLOB');
const tags = dbField('repeated string tags = 3', 'array: true');
const methodOf = (name: string) =>
  `SELECT amname FROM pg_class c JOIN pg_am a ON a.oid = c.relam WHERE relname = '${name}'`;

runOptionCases('keys and methods of indexes', (engine) => [
  edits('a descending key is added', '', unique('NEWEST', ['code', 'done DESC']), {
    asks: [nowRefuses(duplicate, pair), always(stores({ CODE: 'b', DONE: 1 }))],
  }),
  edits('a descending key is refused over duplicates', '', unique('NEWEST', ['done DESC']), {
    refused: /2 rows share/,
    asks: [formerly(stores(pair))],
  }),
  edits('a key changes direction', unique('NEWEST', ['code', 'done']), unique('NEWEST', ['code', 'done DESC']), {
    asks: [always(refuses(duplicate, pair))],
  }),
  edits(
    'an ordered index becomes unique',
    index('NEWEST', ['code DESC', 'done']),
    unique('NEWEST', ['code DESC', 'done']),
    {
      asks: [nowRefuses(duplicate, pair)],
    },
  ),
  edits('an index passes from hope.persistence to hope.db', '', unique('PAIR', ['code', 'done']), {
    before: placed('indexes: { name: "PAIR" unique: true column_list: ["code", "done"] }', '', code, done),
    after: itemOf(unique('PAIR', ['code', 'done']) + index('LATE', ['done DESC']), code, done),
    asks: [always(refuses(duplicate, pair))],
  }),
  edits('a unique prefix is added', '', unique('START', ['code(3)']), {
    exceeds: prefixes,
    rows: words,
    asks: [nowRefuses(duplicate, { CODE: 'Lamb' }), always(stores({ CODE: 'Lab' }))],
  }),
  edits('a prefix cannot shorten over duplicates', unique('START', ['code(4)']), unique('START', ['code(3)']), {
    skips: prefixes,
    rows: items({ CODE: '灯具店一' }, { CODE: '灯具店二' }, { CODE: '灯具' }),
    refused: /2 rows share/,
    asks: [formerly(refuses(duplicate, { CODE: '灯具店一号' }))],
  }),
  edits('a column under a prefix becomes long text', unique('START', ['code(3)']), '', {
    skips: prefixes,
    after: itemOf(unique('START', ['code(3)']), text, done),
    rows: words,
    asks: [always(refuses(duplicate, { CODE: 'Lamb' })), afterwards(stores({ CODE: 'x'.repeat(300) }))],
  }),
  edits('a full-text index is added', '', index('WORDS', ['code'], 'using: "fulltext"'), {
    exceeds: { ...prefixes, feature: 'the method fulltext' },
    rows: words,
    asks: [
      formerly(
        engine.family === 'mysql'
          ? refuses(/fulltext/i, "SELECT ID FROM ITEM WHERE MATCH (CODE) AGAINST ('desk')")
          : stores(pair),
      ),
      afterwards(gives("SELECT ID FROM ITEM WHERE MATCH (CODE) AGAINST ('desk')", [2])),
    ],
  }),
  edits('a GIN index is added on an array', '', '', {
    exceeds: notPostgres('the method gin'),
    before: itemOf('', code, done, tags),
    after: itemOf(index('TAGGED', ['tags'], 'using: "gin"'), code, done, tags),
    asks: [always(stores(pair)), afterwards(gives(methodOf('tagged'), ['gin']))],
  }),
  edits('an index changes its method', index('FOUND', ['code']), index('FOUND', ['code'], 'using: "hash"'), {
    skips: notPostgres('hash indexes'),
    asks: [{ before: gives(methodOf('found'), ['btree']), after: gives(methodOf('found'), ['hash']) }],
  }),
  edits(
    'an included column does not count towards uniqueness',
    unique('ONE', ['code', 'done']),
    unique('ONE', ['code'], 'include: ["done"]'),
    {
      skips: notPostgres('included columns'),
      rows: items(pair),
      asks: [nowRefuses(duplicate, { CODE: 'a', DONE: 2 })],
    },
  ),
  edits(
    'a key has an operator class and puts NULLs last',
    '',
    unique('ONE', ['code varchar_pattern_ops', 'done DESC NULLS LAST']),
    {
      skips: notPostgres('operator classes'),
      asks: [
        nowRefuses(duplicate, pair),
        afterwards(
          gives("SELECT substring(indexdef FROM '[(].*') FROM pg_indexes WHERE indexname = 'one'", [
            '(code varchar_pattern_ops, done DESC NULLS LAST)',
          ]),
        ),
      ],
    },
  ),
  edits('the primary key is given a name', '', 'primary_key_name: "ITEM_IDENTITY"', {
    rows: { ITEM: numbered(pair) },
    inPlace: true,
    asks: [
      always(refuses(duplicate, { ID: 1 })),
      afterwards(refuses(engine.name === 'postgres' ? 'ITEM_IDENTITY' : duplicate, { ID: 1 })),
    ],
  }),
  edits('a named primary key keeps its name when its table is renamed', 'primary_key_name: "ITEM_IDENTITY"', '', {
    after: placed('name: "TASK"', 'primary_key_name: "ITEM_IDENTITY"', code, done),
    expected: { TASK: rows.ITEM },
    asks: [
      afterwards(refuses(engine.name === 'postgres' ? 'ITEM_IDENTITY' : duplicate, 'INSERT INTO TASK (ID) VALUES (1)')),
    ],
  }),
]);
