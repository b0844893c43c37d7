import { describe, expect, test } from 'vitest';
import { entity, field } from '../../support/proto.js';
import { hasClient, runInClient, stage } from './stage.js';

const item = (...fields: string[]) => entity('Item', 'wires: [IDENTIFIABLE]', ...fields);
const title = (length: number) => field('string title = 1', `length: ${length}`);
const price = field('int32 price = 2');
const [before, widened] = [item(title(10), price), item(title(20), price)];
const renamed = entity(
  'Item',
  'name: "GOODS" wires: [IDENTIFIABLE]',
  title(20),
  field('int32 price = 2', 'name: "COST"'),
);
const lamp = `INSERT INTO ITEM (ID, TITLE, PRICE) VALUES (1, 'lamp', 5);`;
const notes = `CREATE TABLE notes (item REFERENCES ITEM (ID) ON DELETE CASCADE); INSERT INTO notes VALUES (1);`;

/** Puts a table of the user's own making in the place of ITEM, as adopting a database does. */
const adopted = (body: string) => `DROP TABLE ITEM; CREATE TABLE ITEM ${body};`;

describe('a rebuild', () => {
  test('keeps the children of cascading keys, which follow a rename', async () => {
    const { db, change, rows } = await stage([before], lamp + notes);
    await change(renamed);
    expect(await rows('SELECT * FROM notes')).toEqual([[1]]);
    await db.run('DELETE FROM GOODS');
    expect(await rows('SELECT * FROM notes')).toEqual([]);
  });

  test('keeps triggers, indexes, columns, checks and views, which follow renames', async () => {
    const { db, change, rows } = await stage(
      [before],
      `${lamp}
      ALTER TABLE ITEM ADD COLUMN mine TEXT COLLATE NOCASE DEFAULT 'a,b' CHECK (ITEM.PRICE >= 0);
      ALTER TABLE ITEM ADD COLUMN twice AS (PRICE * 2);
      UPDATE ITEM SET mine = 'Kept';
      CREATE INDEX by_price ON ITEM (PRICE);
      CREATE UNIQUE INDEX by_title ON ITEM (lower(TITLE) DESC) WHERE PRICE > 0;
      CREATE TABLE log (price);
      CREATE TABLE orders (item);
      CREATE TRIGGER logs AFTER UPDATE OF PRICE ON ITEM BEGIN INSERT INTO log VALUES (NEW.PRICE); END;
      CREATE TRIGGER inserts AFTER INSERT ON ITEM BEGIN INSERT INTO log VALUES ('insert'); END;
      CREATE TRIGGER raises AFTER INSERT ON orders BEGIN UPDATE ITEM SET PRICE = PRICE + 1 WHERE ID = NEW.item; END;
      CREATE VIEW prices AS SELECT PRICE AS amount FROM ITEM;
      CREATE VIEW total AS SELECT sum(amount) FROM prices;`,
    );
    await change(renamed);

    await db.run('INSERT INTO orders VALUES (1)');
    expect(await rows('SELECT * FROM log')).toEqual([[6]]);
    expect(await rows('SELECT * FROM total')).toEqual([[6]]);
    expect(await rows(`SELECT mine, twice FROM GOODS WHERE mine = 'KEPT'`)).toEqual([['Kept', 12]]);
    expect(await rows(`SELECT name FROM pragma_index_info('by_price')`)).toEqual([['COST']]);
    await expect(db.run(`INSERT INTO GOODS (TITLE, COST) VALUES ('LAMP', 1)`)).rejects.toThrow(/by_title/);
    await expect(db.run('INSERT INTO GOODS (COST) VALUES (-1)')).rejects.toThrow(/CHECK/);
  });

  test.each([
    ['some rows', 'ID = 90'],
    ['all rows', 'TRUE'],
  ])('never hands out a key again after %s were deleted', async (_, condition) => {
    const { change, rows } = await stage(
      [before],
      `${lamp} INSERT INTO ITEM (ID) VALUES (90); DELETE FROM ITEM WHERE ${condition}`,
    );
    await change(renamed);
    expect(await rows('INSERT INTO GOODS DEFAULT VALUES RETURNING ID')).toEqual([[91]]);
    expect(await rows('SELECT name FROM sqlite_sequence')).toEqual([['GOODS']]);
  });

  test('keeps rowids, even behind a column of that name', async () => {
    const keyed = (length: number) =>
      entity('Item', 'wires: [NONE]', field('string code = 1', `id: true length: ${length}`), field('int32 rowid = 2'));
    const { change, rows } = await stage(
      [keyed(5)],
      `INSERT INTO ITEM (oid, CODE, ROWID) VALUES (70, 'a', 1), (7, 'b', 2)`,
    );
    await change(keyed(6));
    expect(await rows('SELECT oid, CODE, ROWID FROM ITEM ORDER BY CODE')).toEqual([
      [70, 'a', 1],
      [7, 'b', 2],
    ]);
  });

  test('leaves statistics for a table that had them', async () => {
    const { change, rows } = await stage([before], `${lamp} CREATE INDEX by_price ON ITEM (PRICE); ANALYZE`);
    await change(renamed);
    expect(await rows(`SELECT tbl, stat FROM sqlite_stat1 WHERE idx = 'by_price'`)).toEqual([['GOODS', '1 1']]);
  });

  test('keeps WITHOUT ROWID, STRICT, collations and conflict clauses', async () => {
    const keyed = (...fields: string[]) =>
      entity('Item', 'wires: [NONE]', field('int64 id = 9', 'id: true'), ...fields);
    const { db, change, rows } = await stage(
      [keyed(title(10), price)],
      adopted(`([ID] INT, TITLE TEXT COLLATE NOCASE, -- a, b
        PRICE INT, CONSTRAINT pk PRIMARY KEY (ID) UNIQUE (TITLE) ON CONFLICT IGNORE) WITHOUT ROWID, STRICT`) + lamp,
    );
    await change(keyed(field('string title = 1', 'length: 20 nullable: false'), price, field('bool sold = 3')));
    expect(await rows(`SELECT wr, strict FROM pragma_table_list('ITEM')`)).toEqual([[1, 1]]);
    await db.run(`INSERT INTO ITEM (ID, TITLE) VALUES (2, 'LAMP')`);
    expect(await rows('SELECT * FROM ITEM')).toEqual([[1, 'lamp', 5, null]]);
    await expect(db.run('INSERT INTO ITEM (ID) VALUES (3)')).rejects.toThrow(/NOT NULL/);
  });

  test('lets no conflict clause drop a row', async () => {
    const { expectRefusal } = await stage(
      [before],
      `${adopted('(ID INTEGER PRIMARY KEY, TITLE VARCHAR(10) UNIQUE ON CONFLICT IGNORE, PRICE INTEGER)')}
      INSERT INTO ITEM (TITLE) VALUES (NULL), (NULL)`,
    );
    await expectRefusal(
      [item(field('string title = 1', 'length: 10 nullable: false default_value: "x"'), price)],
      /UNIQUE/,
    );
  });

  test('removes an adopted UNIQUE constraint that stands for a dropped key', async () => {
    const { change, rows } = await stage(
      [item(field('string title = 1', 'length: 10 unique: true'), price)],
      adopted('(ID INTEGER PRIMARY KEY, TITLE VARCHAR(10) UNIQUE, PRICE INTEGER, UNIQUE (title))') + lamp,
    );
    await change(before);
    expect(await rows(`INSERT INTO ITEM (TITLE) VALUES ('lamp') RETURNING ID`)).toEqual([[2]]);
  });

  test('does not blame orphans that were there before', async () => {
    const orphans = `PRAGMA foreign_keys = OFF; INSERT INTO notes VALUES (404);
      CREATE TABLE other (note REFERENCES missing (id)); INSERT INTO other VALUES (1)`;
    const { change, rows } = await stage([before], lamp + notes + orphans);
    await change(renamed);
    expect(await rows('SELECT * FROM notes')).toEqual([[1], [404]]);
  });

  test('is not needed to rename, to add or drop a column, or to change an index', async () => {
    const owner = entity('Owner', 'wires: [IDENTIFIABLE]');
    const { change, rows } = await stage([before, owner], lamp);
    const pageOf = (name: string) => rows(`SELECT rootpage FROM sqlite_schema WHERE name = '${name}'`);
    const page = await pageOf('ITEM');
    const goods = (...fields: string[]) =>
      entity(
        'Item',
        'name: "GOODS" wires: [IDENTIFIABLE]',
        field('string title = 1', 'name: "LABEL" length: 10 unique: true'),
        ...fields,
      );
    await change(
      goods(field('Owner owner = 3'), field('int32 stock = 4', 'nullable: false default_value: "-1"')),
      owner,
    );
    expect(await pageOf('GOODS')).toEqual(page);
    await change(goods(field('int32 stock = 4', 'nullable: false default_value: "-1"')), owner);
    expect(await pageOf('GOODS')).toEqual(page);
    expect(await rows('SELECT * FROM GOODS')).toEqual([[1, 'lamp', -1]]);
  });
});

describe('what a change would break is named', () => {
  const needPrice = [
    ['index', 'CREATE INDEX mine ON ITEM (PRICE)'],
    ['partial index', 'CREATE INDEX mine ON ITEM (TITLE) WHERE PRICE > 0'],
    ['check', 'ALTER TABLE ITEM ADD COLUMN x CONSTRAINT mine CHECK (PRICE > 0)'],
    ['trigger', 'CREATE TRIGGER mine AFTER UPDATE OF PRICE ON ITEM BEGIN SELECT 1; END'],
    [
      'trigger elsewhere',
      'CREATE TABLE t (a); CREATE TRIGGER mine AFTER INSERT ON t BEGIN UPDATE ITEM SET PRICE = 1; END',
    ],
    ['view', 'CREATE VIEW mine AS SELECT PRICE FROM ITEM'],
    ['foreign key', 'CREATE TABLE mine (a REFERENCES ITEM (PRICE))'],
    ['full-text table', `CREATE VIRTUAL TABLE mine USING fts5 (PRICE, content = 'ITEM')`],
  ];
  test.each(needPrice)('a dropped column under a hand-written %s', async (_, sql) => {
    const { expectRefusal } = await stage([before], sql);
    await expectRefusal([item(title(20))], /mine/);
  });

  test('but not a column of the same name in another table', async () => {
    const { db, change, rows } = await stage(
      [before],
      `CREATE TABLE log (PRICE);
      CREATE TRIGGER mine AFTER INSERT ON ITEM BEGIN INSERT INTO log (PRICE) VALUES (NEW.ID); END;
      CREATE VIEW both AS SELECT log.PRICE FROM log, ITEM`,
    );
    await change(item(title(20)));
    await db.run('INSERT INTO ITEM (ID) VALUES (3)');
    expect(await rows('SELECT * FROM both')).toEqual([[3]]);
  });

  test('nor a function or keyword of the same name', async () => {
    const fields = ['length', 'desc', 'where'].map((name, at) => field(`int32 ${name} = ${at + 2}`));
    const { change, rows } = await stage(
      [item(title(10), ...fields)],
      `CREATE INDEX mine ON ITEM (length(TITLE) DESC) WHERE ID > 0`,
    );
    await change(item(title(10)));
    expect(await rows(`SELECT name FROM pragma_index_list('ITEM')`)).toEqual([['mine']]);
  });

  test('a dropped table under a view and a foreign key', async () => {
    const { expectRefusal } = await stage(
      [before],
      `${lamp + notes} CREATE VIEW mine AS SELECT 1 FROM notes, main.item`,
    );
    await expectRefusal([entity('Other', 'wires: [NONE]', field('bool flag = 7'))], /notes.*view mine/s);
  });

  test('a dropped unique key that a foreign key leads to', async () => {
    const unique = item(field('string title = 1', 'length: 10 unique: true'), price);
    const { expectRefusal } = await stage([unique], 'CREATE TABLE mine (title REFERENCES ITEM (TITLE))');
    await expectRefusal([before], /mine/);
  });

  test('a new column with the name of a hand-made one', async () => {
    const { expectRefusal } = await stage([before], 'ALTER TABLE ITEM ADD COLUMN stock');
    await expectRefusal([item(title(20), price, field('int32 stock = 3'))], /already has a column stock/);
  });
});

describe("a user's view over a declared view", () => {
  const listed = (table: string, titleOptions: string) =>
    entity(
      'Item',
      `name: "${table}" wires: [IDENTIFIABLE] views: { name: "list" view: "LIST" }`,
      field('string title = 1', titleOptions),
      price,
    );
  const mine = `${lamp} CREATE VIEW mine AS SELECT l.TITLE, i.PRICE FROM LIST l JOIN ITEM i USING (ID);
    CREATE TRIGGER ignores INSTEAD OF DELETE ON LIST BEGIN SELECT 1; END`;

  test('outlives a rebuild and a rename', async () => {
    const { db, change, rows } = await stage([listed('ITEM', 'length: 10')], mine);
    await change(listed('GOODS', 'length: 20'));
    await db.run('DELETE FROM LIST');
    expect(await rows('SELECT * FROM mine')).toEqual([['lamp', 5]]);
  });

  test('stops a change that takes its column away', async () => {
    const { expectRefusal } = await stage([listed('ITEM', 'length: 10')], mine);
    await expectRefusal([listed('ITEM', 'length: 10 name: "LABEL"')], /mine/);
  });
});

describe('a printed rebuild', () => {
  async function printed(sql: string) {
    const staged = await stage([before], sql);
    staged.project.declare(widened);
    const { stdout } = await staged.project.ok('diff', '--dialect', 'sqlite');
    return { ...staged, script: stdout.slice(stdout.indexOf('.bail on')) };
  }
  const titleType = `SELECT type FROM pragma_table_info('ITEM') WHERE name = 'TITLE'`;

  test.skipIf(!hasClient)('does not cascade in a client that has foreign keys on', async () => {
    const { db, script, rows } = await printed(lamp + notes);
    expect(runInClient(db.url, `PRAGMA foreign_keys = ON;\n${script}`)).toMatchObject({ status: 0, stderr: '' });
    expect(await rows('SELECT * FROM notes')).toEqual([[1]]);
    expect(await rows(titleType)).toEqual([['VARCHAR(20)']]);
  });

  test.skipIf(!hasClient).each([
    ['trigger mine', 'CREATE TRIGGER mine AFTER INSERT ON ITEM BEGIN SELECT 1; END'],
    ['column mine', 'ALTER TABLE ITEM ADD COLUMN mine'],
    ['a clause with CHECK', adopted('(ID INTEGER PRIMARY KEY, TITLE VARCHAR(10), PRICE INTEGER CHECK (PRICE > 0))')],
  ])('stops before it would lose %s', async (what, sql) => {
    const { db, script, rows } = await printed(sql);
    expect(runInClient(db.url, script)).toMatchObject({ status: 1, stderr: expect.stringContaining(what) });
    expect(await rows(titleType)).toEqual([['VARCHAR(10)']]);
  });

  test.skipIf(!hasClient)("keeps what the table's liquibase entries made, and revives none of it", async () => {
    const sql = [
      'create unique index if not exists mine on item (lower(TITLE)) ; CREATE INDEX brief ON ITEM (PRICE)',
      'DROP INDEX brief',
      'CREATE TRIGGER free AFTER INSERT ON ITEM BEGIN UPDATE ITEM SET PRICE = 0; END;',
    ];
    const scripted = (length: number) =>
      entity(
        'Item',
        `wires: [IDENTIFIABLE] liquibase: { version: 1 sql: ${JSON.stringify(sql)} }`,
        title(length),
        price,
      );
    const { db, project, rows } = await stage([scripted(10)]);
    project.declare(scripted(20));
    const { stdout } = await project.ok('diff', '--dialect', 'sqlite');
    const script = stdout.slice(stdout.indexOf('.bail on'));

    expect(runInClient(db.url, script)).toMatchObject({ status: 0, stderr: '' });
    expect(await rows(`SELECT name FROM sqlite_schema WHERE tbl_name = 'ITEM' ORDER BY name`)).toEqual([
      ['ITEM'],
      ['free'],
      ['mine'],
    ]);
    await db.run('DROP TRIGGER free');
    expect(runInClient(db.url, script).stderr).toContain('bring back trigger free');
  });

  test("stops in another tool's transaction that has foreign keys on", async () => {
    const { db, script, rows } = await printed(lamp + notes);
    await expect(db.run(script.slice(script.indexOf('BEGIN')))).rejects.toThrow(/PRAGMA foreign_keys = OFF/);
    expect(await rows('SELECT * FROM notes')).toEqual([[1]]);
    await db.run(`ROLLBACK; PRAGMA foreign_keys = OFF; ${script.slice(script.indexOf('BEGIN'))}`);
    expect(await rows('SELECT * FROM notes')).toEqual([[1]]);
  });
});
