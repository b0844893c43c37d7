import { describe, expect, test } from 'vitest';
import { dbField, dbTable, entity, field } from '../../support/proto.js';
import { hasClient, runInClient, stage } from './stage.js';

type Stage = Awaited<ReturnType<typeof stage>>;

const item = (...fields: string[]) => entity('Item', 'wires: [IDENTIFIABLE]', ...fields);
const maker = (length = 10) => entity('Maker', 'wires: [IDENTIFIABLE]', field('string title = 1', `length: ${length}`));
const title = (length: number) => field('string title = 9', `length: ${length}`);
const defined = (declaration: string, sql: string) => field(declaration, `column_definition: ${JSON.stringify(sql)}`);
const [low, lowRenamed, high] = [
  field('int32 low = 1'),
  field('int32 low = 1', 'name: "LEAST"'),
  field('int32 high = 2'),
];
const ordered = (name = 'ORDERED', sql = '{low} <= {high}') => dbTable(`checks: { name: "${name}" sql: "${sql}" }`);

const key = 'ID INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT';
const adopted = (body: string) => `DROP TABLE ITEM; CREATE TABLE ITEM (${key}, ${body});`;
const textOf = async ({ rows }: Stage) => String(await rows(`SELECT sql FROM sqlite_schema WHERE name = 'ITEM'`));
const usesOf = async (staged: Stage, word: string) => (await textOf(staged)).split(word).length - 1;

/** A rebuild gives the table another root page, since the copy is made while the old table still has its own. */
async function changeInPlace(staged: Stage, ...next: string[]): Promise<void> {
  const page = () => staged.rows(`SELECT rootpage FROM sqlite_schema WHERE name = 'ITEM'`);
  const before = await page();
  await staged.change(...next);
  expect(await page()).toEqual(before);
}

describe('a foreign key of an adopted table', () => {
  const rows = 'INSERT INTO MAKER (ID) VALUES (1); INSERT INTO ITEM (ID, MAKER_ID) VALUES (1, 1)';
  const onTable = `${adopted('MAKER_ID BIGINT, CONSTRAINT made FOREIGN KEY (MAKER_ID) REFERENCES MAKER ON DELETE CASCADE')} ${rows}`;
  const byDefinition = (action: string) =>
    item(defined('int64 maker_id = 1', `BIGINT CONSTRAINT "made" REFERENCES MAKER ON DELETE ${action}`));
  const byOption = (action: string) =>
    item(
      dbTable(`foreign_keys: { fields: ["maker_id"] entity: "Maker" on_delete: ${action} }`),
      field('int64 maker_id = 1'),
    );

  test.each([
    ['a definition', byDefinition('CASCADE'), byDefinition('SET NULL')],
    ['an option', byOption('CASCADE'), byOption('SET_NULL')],
    ['a definition and then an option', byDefinition('CASCADE'), byOption('SET_NULL')],
  ])('is replaced where %s changes its action', async (_, before, after) => {
    const staged = await stage([maker(), before], onTable);
    await staged.change(maker(), after);
    expect(await usesOf(staged, 'REFERENCES')).toBe(1);
    await staged.db.run('DELETE FROM MAKER');
    expect(await staged.rows('SELECT ID, MAKER_ID FROM ITEM')).toEqual([[1, null]]);
  });

  test('that nothing declares is not overruled by a second one', async () => {
    const { expectRefusal } = await stage([maker(), item(field('int64 maker_id = 1'))], onTable);
    await expectRefusal([maker(), byOption('SET_NULL')], /already has a foreign key on \(MAKER_ID\).*CASCADE/);
  });

  test('is taken over by a declaration of it as it is, and can then be changed', async () => {
    const staged = await stage([maker(), item(field('int64 maker_id = 1'))], onTable);
    await changeInPlace(staged, maker(), byOption('CASCADE'));
    await staged.change(maker(), byOption('RESTRICT'));
    await expect(staged.db.run('DELETE FROM MAKER')).rejects.toThrow(/FOREIGN KEY/);
  });
});

test.each(['CASCADE', 'SET_NULL', 'RESTRICT'])('a rebuild of either table fires no %s', async (action) => {
  const actions = `on_delete: ${action} on_update: ${action}`;
  const both = (length: number) => [
    maker(length),
    item(dbField('Maker maker = 1', actions), dbField('Item parent = 2', actions), title(length)),
  ];
  const { change, rows } = await stage(
    both(10),
    'INSERT INTO MAKER (ID) VALUES (1); INSERT INTO ITEM (ID, MAKER_ID, PARENT_ID) VALUES (1, 1, NULL), (2, 1, 1)',
  );
  await change(...both(20));
  expect(await rows('SELECT ID, MAKER_ID, PARENT_ID FROM ITEM')).toEqual([
    [1, 1, null],
    [2, 1, 1],
  ]);
});

test('a hand-written DELETE cascades from an unsigned key, whose references are text', async () => {
  const unsigned = (options = '') =>
    entity(
      'Maker',
      `wires: [NONE] ${options}`,
      dbField('uint64 id = 1', 'unsigned: true', 'id: true generated_value: { strategy: IDENTITY }'),
    );
  const child = item(dbField('Maker maker = 1', 'on_delete: CASCADE'));
  const { db, change, rows } = await stage(
    [unsigned(), child],
    'INSERT INTO MAKER (ID) VALUES (1), (2), (3); INSERT INTO ITEM (MAKER_ID) VALUES (1), (2), (3)',
  );
  await db.run('DELETE FROM MAKER WHERE ID = 1');
  await change(unsigned('liquibase: { version: 1 sql: "DELETE FROM MAKER WHERE ID = 2" }'), child);
  expect(await rows('SELECT MAKER_ID FROM ITEM')).toEqual([['3']]);
});

describe('a check', () => {
  const unnamed = adopted('LOW INTEGER, HIGH INTEGER, TITLE VARCHAR(10), CHECK (low <= high)');
  const inverted = (column: string) => `INSERT INTO ITEM (${column}, HIGH) VALUES (2, 1)`;

  test.each([
    ['that hope-db built', ''],
    ['that was adopted without a name', unnamed],
  ])('%s follows a rename in place, and is there once after a rebuild', async (_, sql) => {
    const staged = await stage([item(ordered(), low, high, title(10))], sql);
    await changeInPlace(staged, item(ordered(), lowRenamed, high, title(10)));
    await staged.change(item(ordered(), lowRenamed, high, title(20)));
    expect(await usesOf(staged, 'CHECK')).toBe(1);
    await expect(staged.db.run(inverted('LEAST'))).rejects.toThrow(/CHECK/);
    await staged.change(item(lowRenamed, high, title(20)));
    await staged.db.run(inverted('LEAST'));
  });

  test('outlives the column that an adopted table has it on', async () => {
    const { db, change } = await stage(
      [item(ordered(), low, high, title(10))],
      adopted('LOW INTEGER, HIGH INTEGER, TITLE VARCHAR(10) CHECK (low <= high)'),
    );
    await change(item(ordered(), low, high));
    await expect(db.run(inverted('LOW'))).rejects.toThrow(/CHECK/);
  });

  test('does not take the name of one that was added by hand', async () => {
    const { expectRefusal } = await stage(
      [item(low, high)],
      adopted('LOW INTEGER, HIGH INTEGER, CONSTRAINT ordered CHECK (LOW > 0)'),
    );
    await expectRefusal([item(ordered(), low, high)], /already has a check ordered/);
  });

  test('in a definition replaces the one that the table has after its columns', async () => {
    const checked = (operator: string) =>
      item(low, defined('int32 high = 2', `INTEGER CHECK (low ${operator} high)`), title(10));
    const { db, change } = await stage([checked('<=')], unnamed);
    await change(checked('<>'));
    await db.run(inverted('LOW'));
    await expect(db.run('INSERT INTO ITEM (LOW, HIGH) VALUES (1, 1)')).rejects.toThrow(/CHECK/);
  });

  test.each(['INTEGER CHECK (% <= high)', 'INTEGER, CHECK (% <= high)'])(
    'in the definition %s must be renamed with its column, and is then the same in a new database',
    async (sql) => {
      const checked = (name: string) => defined('int32 high = 2', sql.replace('%', name));
      const staged = await stage([item(low, checked('low'), title(10))]);
      staged.project.declare(item(lowRenamed, checked('low'), title(10)));
      expect(await staged.project.cli('diff', '--dialect', 'sqlite')).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(
          /column_definition of HIGH in ITEM names low, which is not a column.*app\.proto:\d+/s,
        ),
      });

      await changeInPlace(staged, item(lowRenamed, checked('least'), title(10)));
      await staged.change(item(lowRenamed, checked('least'), title(20)));
      const fresh = await staged.migrateFresh();
      for (const db of [staged.db, fresh]) await expect(db.run(inverted('LEAST'))).rejects.toThrow(/CHECK/);
      expect(await usesOf(staged, 'CHECK')).toBe(1);
    },
  );
});

test.each<[string, string[], string[]]>([
  [
    'a native type',
    [defined('string a = 1', `nvarchar(40) DEFAULT ('x') NOT NULL`)],
    [dbField('string a = 1', 'native_type: "NVARCHAR(40)"', 'nullable: false default_value: "x"')],
  ],
  [
    'a collation',
    [defined('string a = 1', 'VARCHAR(255) NULL COLLATE nocase')],
    [dbField('string a = 1', 'collation: "NOCASE"')],
  ],
  [
    'a computed default',
    [defined('int32 a = 1', 'INTEGER DEFAULT (abs(-4))')],
    [dbField('int32 a = 1', 'default_sql: "abs(-4)"')],
  ],
  [
    'a computed column',
    [low, defined('int32 a = 2', 'INTEGER AS (low * 2)')],
    [low, dbField('int32 a = 2', 'computed: { sql: "{low} * 2" virtual: true }')],
  ],
  ['a check', [low, defined('int32 high = 2', 'INTEGER CHECK (low <= high)')], [ordered(), low, high]],
  [
    'a foreign key',
    [defined('int64 a = 1', 'BIGINT REFERENCES maker (id) ON UPDATE NO ACTION ON DELETE SET NULL')],
    [dbTable('foreign_keys: { fields: ["a"] entity: "Maker" on_delete: SET_NULL }'), field('int64 a = 1')],
  ],
])('a definition of %s becomes options without a rebuild', async (_, before, after) => {
  const staged = await stage([maker(), item(...before)], 'INSERT INTO ITEM DEFAULT VALUES');
  const text = await textOf(staged);
  await changeInPlace(staged, maker(), item(...after));
  expect(await textOf(staged)).toBe(text);
  await staged.project.ok('drift', '--url', staged.db.url);
});

test('a key stays when its definition goes, and takes and loses a name', async () => {
  const keyed = (...fields: string[]) => entity('Item', 'wires: [NONE]', ...fields);
  const code = field('string code = 1', 'id: true length: 5');
  const staged = await stage([keyed(field('string code = 1', 'id: true column_definition: "VARCHAR(5) PRIMARY KEY"'))]);
  await changeInPlace(staged, keyed(code));
  await staged.change(keyed(dbTable('primary_key_name: "ITEM KEY"'), code));
  expect(await textOf(staged)).toContain('CONSTRAINT "ITEM KEY" PRIMARY KEY');
  await staged.change(keyed(code));
  expect([await usesOf(staged, 'CONSTRAINT'), await usesOf(staged, 'PRIMARY KEY')]).toEqual([0, 1]);
});

test.skipIf(!hasClient)(
  'printed SQL rebuilds a table with each declared part once, in the sqlite3 client',
  async () => {
    const parts = dbTable(`checks: { name: "ORDERED" sql: "{low} <= {high}" }
    indexes: { name: "BY_TITLE" unique: true keys: ["lower({title}) DESC"] where: "{low} > 0" }`);
    const rest = [
      high,
      dbField('Maker maker = 3', 'on_delete: SET_NULL'),
      dbField('int32 span = 4', 'computed: { sql: "{high} - {low}" }'),
    ];
    const staged = await stage(
      [maker(10), item(parts, low, ...rest, title(10))],
      `INSERT INTO MAKER (ID) VALUES (1); INSERT INTO ITEM (LOW, HIGH, MAKER_ID, TITLE) VALUES (1, 5, 1, 'Lamp')`,
    );
    staged.project.declare(maker(20), item(parts, lowRenamed, ...rest, title(20)));
    const { stdout } = await staged.project.ok('diff', '--dialect', 'sqlite');
    const script = `PRAGMA foreign_keys = ON;\n${stdout.slice(stdout.indexOf('.bail on'))}`;

    expect(runInClient(staged.db.url, script)).toMatchObject({ status: 0, stderr: '' });
    expect([await usesOf(staged, 'CHECK'), await usesOf(staged, 'REFERENCES')]).toEqual([1, 1]);
    expect(await staged.rows('SELECT LEAST, SPAN, MAKER_ID FROM ITEM')).toEqual([[1, 4, 1]]);
    await expect(staged.db.run(`INSERT INTO ITEM (LEAST, TITLE) VALUES (1, 'LAMP')`)).rejects.toThrow(/BY_TITLE/);
  },
);

test('virtual columns are added in place, unless one uses another that comes later', async () => {
  const virtual = (declaration: string, sql: string) =>
    dbField(declaration, `computed: { sql: "${sql}" virtual: true }`);
  const twice = virtual('int32 twice = 2', '{low} * 2');
  const staged = await stage([item(low)], 'INSERT INTO ITEM (LOW) VALUES (3)');
  await changeInPlace(staged, item(low, twice));
  await staged.change(item(low, twice, virtual('int32 a = 3', '{b} + 1'), virtual('int32 b = 4', '{twice} + 1')));
  expect(await staged.rows('SELECT TWICE, A, B FROM ITEM')).toEqual([[6, 8, 7]]);
});

test('conditions compare a number that is stored as text by its value', async () => {
  const parts = dbTable(`checks: { name: "SMALL" sql: "{size} <= 100" }
    indexes: { name: "LARGE" unique: true keys: ["title"] where: "{size} > 10" }`);
  const { db, change } = await stage(
    [item(parts, field('int64 size = 1'), title(10))],
    `INSERT INTO ITEM (SIZE, TITLE) VALUES (9, 'a'), (8, 'a'), (20, 'a')`,
  );
  await change(item(parts, dbField('uint64 size = 1', 'unsigned: true'), title(10)));
  await db.run(`INSERT INTO ITEM (SIZE, TITLE) VALUES (7, 'a')`);
  await expect(db.run(`INSERT INTO ITEM (SIZE, TITLE) VALUES (100, 'a')`)).rejects.toThrow(/UNIQUE/);
  await expect(db.run('INSERT INTO ITEM (SIZE) VALUES (1000)')).rejects.toThrow(/SMALL/);
});
