import { dbField, entity, field } from '../../support/proto.js';
import { destructive } from '../harness.js';
import { afterwards, always, formerly, gives, nowRefuses, nowStores, reasons, refuses, stores } from '../questions.js';
import { check, inExtra, itemOf, items, numbered, type OptionCase, runOptionCases } from './declare.js';

const names = { postgres: 'any_case', mysql: 'utf8mb4_general_ci', sqlite: 'NOCASE' };
const createCollation =
  "CREATE COLLATION any_case (provider = icu, locale = '@colStrength=secondary', deterministic = false)";

runOptionCases('collations', ({ family }) => {
  const anyCase = `collation: "${names[family]}"`;
  const code = (dbOptions: string, options = 'unique: true') =>
    dbField('string code = 1', dbOptions, `length: 20 ${options}`);
  const shelves = (dbOptions: string) => [
    entity('Shelf', 'wires: [NONE]', code(dbOptions, 'id: true')),
    ...itemOf('', field('Shelf shelf = 1')),
  ];
  const size = field('int32 size = 2');
  const [rows, shouted] = [items({ CODE: 'lamp' }, { CODE: 'Desk' }), { CODE: 'LAMP' }];
  const finds = (column: string, ...ids: number[]) => gives(`SELECT ID FROM ITEM WHERE ${column} = 'LAMP'`, ids);

  const cases: OptionCase[] = [
    {
      name: 'a unique column starts to ignore case',
      before: itemOf('', code('')),
      after: itemOf('', code(anyCase)),
      rows,
      asks: [nowRefuses(reasons.unique, shouted), always(stores({ CODE: 'lamps' }))],
    },
    {
      name: 'a unique column stops ignoring case',
      before: itemOf('', code(anyCase)),
      after: itemOf('', code('')),
      rows,
      asks: [nowStores(reasons.unique, shouted)],
    },
    {
      name: 'a unique column cannot ignore case over values that differ only in it',
      before: itemOf('', code('')),
      after: itemOf('', code(anyCase)),
      rows: items({ CODE: 'lamp' }, shouted, { CODE: 'desk' }),
      refused: /2 rows share/,
      asks: [formerly(stores({ CODE: 'Lamp' }))],
    },
    {
      name: 'a unique key is refused over values that the collation makes equal',
      before: itemOf('', code(anyCase, '')),
      after: itemOf('', code(anyCase)),
      rows: items({ CODE: 'lamp' }, shouted),
      refused: /2 rows share/,
      asks: [formerly(finds('CODE', 1, 2))],
    },
    {
      name: 'a unique key comes as its column stops ignoring case',
      before: itemOf('', code(anyCase, '')),
      after: itemOf('', code('')),
      rows: items({ CODE: 'lamp' }, shouted),
      asks: [nowRefuses(reasons.unique, shouted), { before: finds('CODE', 1, 2), after: finds('CODE', 2) }],
    },
    {
      name: 'a column keeps its collation as it is renamed and widened',
      before: itemOf('', code(anyCase)),
      after: itemOf('', dbField('string code = 1', anyCase, 'length: 90 unique: true name: "WORD"')),
      rows,
      expected: items({ WORD: 'lamp' }, { WORD: 'Desk' }),
      asks: [{ before: finds('CODE', 1), after: finds('WORD', 1) }],
    },
    {
      name: 'a column keeps its collation in a secondary table',
      before: itemOf('', code(anyCase), size),
      after: itemOf('', code(anyCase, `unique: true ${inExtra}`), size),
      rows,
      expected: { EXTRA: numbered({ CODE: 'lamp' }, { CODE: 'Desk' }) },
      asks: [
        { before: finds('CODE', 1), after: refuses(reasons.unique, "UPDATE EXTRA SET CODE = 'LAMP' WHERE ID = 2") },
      ],
    },
    {
      name: 'a dropped column comes back with its collation',
      before: itemOf('', code(anyCase), size),
      after: itemOf('', size),
      flags: destructive,
      rows,
      expected: items({}, {}),
      restored: items({ CODE: null }, { CODE: null }),
      asks: [formerly(refuses(reasons.unique, "INSERT INTO ITEM (ID, CODE) VALUES (8, 'a'), (9, 'A')"))],
    },
    {
      name: "a table's collation reaches its columns",
      before: itemOf('', code(''), size),
      after: itemOf(anyCase, code(''), size),
      rows,
      asks: [nowRefuses(reasons.unique, shouted)],
    },
    {
      name: "a new column takes its table's collation",
      before: itemOf(anyCase, size),
      after: itemOf(anyCase, size, code('', 'default_value: "lamp" nullable: false')),
      rows: items({ SIZE: 1 }),
      asks: [afterwards(finds('CODE', 1))],
    },
    {
      name: "the project's collation reaches every column",
      before: itemOf('', code('')),
      after: itemOf('', code('')),
      settings: [{}, { collation: names[family] }],
      rows,
      asks: [nowRefuses(reasons.unique, shouted)],
    },
    {
      name: 'references follow the collation of a key',
      before: shelves(''),
      after: shelves(anyCase),
      rows: { SHELF: [{ CODE: 'lamp' }], ...items({ SHELF_ID: 'lamp' }) },
      asks: [
        nowStores(reasons.foreignKey, { SHELF_ID: 'LAMP' }),
        always(refuses(reasons.foreignKey, { SHELF_ID: 'desk' })),
      ],
    },
    {
      name: 'a key cannot start to mind case while references differ from it',
      before: shelves(anyCase),
      after: shelves(''),
      rows: { SHELF: [{ CODE: 'lamp' }], ...items({ SHELF_ID: 'LAMP' }, { SHELF_ID: 'lamp' }) },
      refused: /1 row refers/,
      asks: [formerly(stores({ SHELF_ID: 'Lamp' }))],
    },
    {
      name: 'a check is tried under the new collation',
      before: itemOf(check('NO_LAMP', "{code} <> 'LAMP'"), code('', '')),
      after: itemOf(check('NO_LAMP', "{code} <> 'LAMP'"), code(anyCase, '')),
      rows,
      refused: /1 row fails the check NO_LAMP/,
      asks: [formerly(refuses('NO_LAMP', shouted))],
    },
    {
      name: 'text that matches a label only by its collation cannot become a native enum',
      before: itemOf('', code(anyCase, '')),
      after: ['enum Code { LAMP = 0; }', ...itemOf('', dbField('Code code = 1', 'native_enum: "item_code"'))],
      rows: items({ CODE: 'lamp' }, shouted),
      refused: /1 row holds a value that is not in the enum/,
      asks: [formerly(finds('CODE', 1, 2))],
    },
  ];
  return cases.map((each) => ({ ...each, prepare: family === 'postgres' ? createCollation : undefined }));
});
