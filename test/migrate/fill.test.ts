import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { migrate } from '../../src/commands/migrate.js';
import type { RunEvent } from '../../src/migrate/options.js';
import { advised, edit, follow } from '../advice/support.js';
import { describeEngines } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { dbField, entity, field } from '../support/proto.js';
import { item, release, statesOf, valuesOf } from './support.js';

const price = field('string price = 2', 'type: DECIMAL, precision: 10, scale: 2, nullable: false');
const cents = field('int64 cents = 3', 'nullable: false');
const code = (more = '') => field('string code = 4', `length: 5, nullable: false${more}`);

describeEngines('a fill', (engine) => {
  async function start(...others: string[]) {
    const [project, db] = [createProject(), await engine.createDatabase()];
    await release(project, 'init', item(price), ...others);
    const url = ['--url', db.url];
    await project.ok('migrate', ...url);
    await db.run("INSERT INTO ITEM (ID, TITLE, PRICE) VALUES (1, 'lamp', 12.5), (2, 'desk', 100), (3, 'pen', 0.07)");
    const write = (...fills: string[]) =>
      project.ok('diff', '--write', 'next', '--allow-destructive', ...fills.flatMap((fill) => ['--fill', fill]));
    const newest = () => project.changelog().at(-1) ?? '';
    const forget = () => rmSync(join(project.cwd, newest()));
    const column = (name: string, table = 'ITEM') => valuesOf(db, `SELECT ${name} FROM ${table} ORDER BY ID`);
    return { project, db, url, write, newest, forget, column };
  }

  it('reads columns that the change drops or renames, and lets a rollback bring them back', async () => {
    const { project, db, url, write, newest, column } = await start();
    project.declare(
      entity('Item', 'wires: [IDENTIFIABLE]', field('string name = 1', 'length: 20'), cents, code(', unique: true')),
    );
    await write('ITEM.CENTS={price} * 100', 'Item.code=UPPER({name})');
    expect((await project.ok('migrate', ...url, '--dry-run')).stdout).toMatch(/UPDATE.*DROP COLUMN/s);
    await project.ok('migrate', ...url, '--batch-size', '2');
    expect([await column('CENTS'), await column('CODE')]).toEqual([
      ['1250', '10000', '7'],
      ['LAMP', 'DESK', 'PEN'],
    ]);
    await expect(db.run("INSERT INTO ITEM (ID, CODE) VALUES (9, 'x')")).rejects.toThrow();
    await project.ok('drift', ...url);
    await project.ok('diff', '--exit-code');

    project.write(newest(), `${project.read(newest())}      rollback: UPDATE ITEM SET PRICE = CENTS / 100.0\n`);
    await project.ok('rollback', ...url, '--allow-destructive');
    expect((await column('PRICE')).map(Number)).toEqual([12.5, 100, 0.07]);
  });

  it('finds a bad value or expression before any DDL', async () => {
    const { project, db, url, write, newest, forget, column } = await start();
    project.declare(item(price, cents, code(', unique: true')));
    for (const [amount, text, fault] of [
      ['{price}', '{title}', '2 rows would be filled with values that do not fit BIGINT'],
      ['{title}', '{title}', '3 rows would be filled with values that do not fit BIGINT'],
      ['1', "'abcde '", 'do not fit VARCHAR(5)'],
      ['NULLIF({id}, 2)', '{title}', '1 row would be filled with NULL'],
      ['no_such(1)', '{title}', 'Nothing of the changeset was applied'],
      [undefined, '{title}', "--fill 'ITEM.CENTS=SQL'"],
      ['1', "'same'", '3 rows would be filled with a value that is not unique'],
    ] as const) {
      await write(`ITEM.CODE=${text}`, ...(amount ? [`ITEM.CENTS=${amount}`] : []));
      expect((await project.cli('migrate', ...url)).stderr).toContain(fault);
      await expect(db.query('SELECT CODE FROM ITEM')).rejects.toThrow();
      if (text !== "'same'") forget();
    }
    edit(project, newest(), /sql: .*same.*/, "sql: '{TITLE}'");
    await project.ok('migrate', ...url);
    expect(await column('CODE')).toEqual(['lamp', 'desk', 'pen']);
  });

  it('serves other types, a tenant, a reference, a newly required column and a name that is in use', async () => {
    const shelf = entity('Shelf', 'wires: [IDENTIFIABLE]', field('string label = 1'));
    const { project, db, url, forget, column } = await start(shelf);
    await db.run("INSERT INTO SHELF (ID, LABEL) VALUES (7, 'top')");
    await db.run('UPDATE ITEM SET TITLE = NULL WHERE ID = 2');
    project.declare(
      shelf,
      'enum State { NEW = 0; OLD = 1; }',
      entity(
        'Item',
        'wires: [IDENTIFIABLE, TENANTABLE]',
        field('string title = 1', 'length: 20, nullable: false'),
        field('string price = 2', 'name: "OLD_PRICE", type: DECIMAL, precision: 10, scale: 2, nullable: false'),
        field('string cost = 9', 'name: "PRICE", type: DECIMAL, precision: 8, scale: 3'),
        field('Shelf shelf = 3', 'nullable: false'),
        field('bool dear = 4', 'nullable: false, default_value: "false"'),
        field('string seen = 5', 'type: TIMESTAMP, nullable: false'),
        field('string due = 6', 'type: DATE, nullable: false'),
        field('double weight = 7', 'nullable: false'),
        field('State state = 8', 'nullable: false'),
      ),
    );
    expect((await project.ok('diff')).stderr).toContain("--fill 'ITEM.TENANT_ID=SQL'");
    const fills = [
      "ITEM.TITLE='none'",
      'ITEM.TENANT_ID=4',
      'ITEM.DEAR={price} > 50',
      'ITEM.SEEN=CURRENT_TIMESTAMP',
      "ITEM.DUE='2040-01-31'",
      'ITEM.WEIGHT={id} * 0.5',
      "ITEM.STATE='OLD'",
      'ITEM.cost={price} * 2',
    ];
    const writeWith = (shelfId: string) =>
      project.ok(
        'diff',
        '--write',
        'next',
        '--allow-destructive',
        ...[...fills, `ITEM.SHELF_ID=${shelfId}`].flatMap((it) => ['--fill', it]),
      );
    await writeWith('8');
    expect((await project.cli('migrate', ...url)).stderr).toContain(
      '3 rows would be filled with a reference to no row',
    );
    forget();
    expect((await writeWith('(SELECT MAX(ID) FROM SHELF)')).stderr).not.toContain('--fill');
    await project.ok('migrate', ...url);
    expect(await column('TITLE')).toEqual(['lamp', 'none', 'pen']);
    expect((await column('PRICE')).map(Number)).toEqual([25, 200, 0.14]);
    expect((await column('WEIGHT')).map(Number)).toEqual([0.5, 1, 1.5]);
    expect(
      await valuesOf(
        db,
        "SELECT ID FROM ITEM WHERE DEAR AND TENANT_ID = 4 AND SHELF_ID = 7 AND STATE = 'OLD' AND DUE = '2040-01-31'",
      ),
    ).toEqual(['2']);
    await project.ok('drift', ...url);
    await project.ok('diff', '--exit-code');
  });

  it('serves the types of the hope.db options, and leaves the time of the last update alone', async () => {
    const edited = dbField(
      'string edited = 8',
      engine.family === 'mysql' ? 'on_update_now: true' : '',
      'type: TIMESTAMP',
    );
    const { project, db, url, write, column } = await start();
    await release(project, 'edited', item(price, edited));
    await project.ok('migrate', ...url);
    await db.run("UPDATE ITEM SET EDITED = '2020-01-01 00:00:00'");
    const before = await column('EDITED');
    project.declare(
      'enum State { NEW = 0; OLD = 1; }',
      item(
        price,
        edited,
        dbField('State state = 3', 'native_enum: "item_state"', 'nullable: false'),
        dbField('string token = 4', 'type: UUID', 'nullable: false'),
        field('string note = 5'),
      ),
    );
    const token = '0f8fad5b-d9cb-469f-a165-70867728950e';
    await write(
      "ITEM.STATE=CASE WHEN {price} > 50 THEN 'OLD' ELSE 'NEW' END",
      `ITEM.TOKEN='${token}'`,
      "ITEM.NOTE=NULLIF({title}, 'pen') -- why",
    );
    await project.ok('migrate', ...url);
    expect(await column('STATE')).toEqual(['NEW', 'OLD', 'NEW']);
    expect(await column('TOKEN')).toEqual([token, token, token]);
    expect(await column('NOTE')).toEqual(['lamp', 'desk', null]);
    expect(await column('EDITED')).toEqual(before);
  });

  it('makes no number or time of other text, and stores text as its bytes', async () => {
    const { project, db, url, write, forget, column } = await start();
    for (const target of [field('double x = 3'), field('string x = 3', 'type: TIMESTAMP')]) {
      project.declare(item(price, target));
      await write('ITEM.X={title}');
      expect((await project.cli('migrate', ...url)).stderr).toMatch(/3 rows would be filled|invalid input syntax/);
      await expect(db.query('SELECT X FROM ITEM')).rejects.toThrow();
      forget();
    }
    const isPostgres = engine.name === 'postgres';
    await db.run("UPDATE ITEM SET TITLE = '\\x41' WHERE ID = 1");
    project.declare(
      item(
        price,
        field('bytes raw = 3'),
        field('bytes magic = 4'),
        field('double half = 5'),
        dbField('repeated string tags = 6', 'array: true'),
      ),
    );
    await write(
      'ITEM.RAW={title}',
      `ITEM.MAGIC=${isPostgres ? "'\\xCAFE'" : "X'CAFE'"}`,
      "ITEM.HALF='5e-1'",
      `ITEM.TAGS=${isPostgres ? 'ARRAY[{title}]' : 'JSON_ARRAY({title})'}`,
    );
    await project.ok('migrate', ...url);
    const [row = {}] = await db.query('SELECT RAW AS raw, MAGIC AS magic FROM ITEM WHERE ID = 1');
    expect([row.raw, row.magic]).toEqual([Buffer.from('\\x41'), Buffer.from('cafe', 'hex')]);
    expect((await column('HALF')).map(Number)).toEqual([0.5, 0.5, 0.5]);
    expect((await column('TAGS'))[1]).toContain('desk');
  });

  it('gives each row its own random value', async () => {
    const { project, url, write, column } = await start();
    project.declare(item(price, field('double lot = 3', 'nullable: false, unique: true')));
    await write(`ITEM.LOT=${engine.family === 'mysql' ? 'RAND()' : 'RANDOM() / 2.0'}`);
    await project.ok('migrate', ...url);
    expect(new Set(await column('LOT')).size).toBe(3);
  });

  it('reads other rows of its table, under an alias', async () => {
    const { project, url, write, newest, column } = await start();
    project.declare(item(price, cents));
    await write('ITEM.CENTS=(SELECT COUNT(*) FROM ITEM other WHERE ID <= {id})');
    edit(project, newest(), 'ITEM other', 'ITEM');
    await advised(project, ['migrate', ...url], '"FROM ITEM other"');
    edit(project, newest(), 'FROM ITEM', 'FROM ITEM other');
    if (engine.name === 'mysql') {
      await advised(project, ['migrate', ...url], "can't specify target table");
      edit(project, newest(), 'FROM ITEM', 'FROM (SELECT DISTINCT ID FROM ITEM)');
    }
    await project.ok('migrate', ...url, '--batch-size', '2');
    expect(await column('CENTS')).toEqual(['1', '2', '3']);
  });

  it('serves a new secondary table and an existing one, and rolls back by itself', async () => {
    const { project, url, write, column } = await start();
    const extra = code(', table: "ITEM_EXTRA", unique: true');
    project.declare(item(price, extra));
    await write('ITEM_EXTRA.CODE={title}');
    project.declare(item(price, extra, field('int64 cents = 3', 'nullable: false, table: "ITEM_EXTRA"')));
    await write('ITEM_EXTRA.CENTS={price} * 100 + LENGTH({code})');
    await project.ok('migrate', ...url);
    expect(await column('CODE', 'ITEM_EXTRA')).toEqual(['lamp', 'desk', 'pen']);
    expect(await column('CENTS', 'ITEM_EXTRA')).toEqual(['1254', '10004', '10']);
    await project.ok('drift', ...url);
    await project.ok('rollback', ...url, '--allow-destructive');
    await project.ok('rollback', ...url, '--allow-destructive');
    expect(await statesOf(project, url[1] ?? '')).toEqual(['applied', 'pending', 'pending']);
    expect(await column('TITLE')).toEqual(['lamp', 'desk', 'pen']);
  });

  // SQLite fills in one transaction, which keeps other writers out.
  it.runIf(engine.name !== 'sqlite')('resumes, and takes in the rows that were written behind it', async () => {
    const { project, db, url, write, column } = await start();
    project.declare(item(cents));
    await write('ITEM.CENTS={price} * 100');
    const stopAt = async (isDue: (done: number, times: number) => boolean) => {
      let times = 0;
      const onEvent = (event: RunEvent) => {
        if (event.kind === 'step' && isDue(event.done, ++times)) throw new Error('stopped');
      };
      await expect(migrate({ cwd: project.cwd, url: db.url, batchSize: 1, onEvent })).rejects.toThrow('stopped');
    };
    await stopAt((_, times) => times === 4);
    expect(await column('CENTS')).toEqual(['1250', '10000', null]);
    await db.run('INSERT INTO ITEM (ID, PRICE) VALUES (-1, 3)');
    if (engine.name !== 'postgres') {
      // Here a row can still come between the last UPDATE and the ALTER TABLE.
      await stopAt((done) => done === 2);
    }
    await db.run('INSERT INTO ITEM (ID, PRICE) VALUES (-2, 4)');
    await project.ok('migrate', ...url);
    expect(await column('CENTS')).toEqual(['400', '300', '1250', '10000', '7']);
  });

  it('is what migrate advises for a new NOT NULL column, and rollback says that it has no part in that', async () => {
    const { project, url, write, newest, forget, column } = await start();
    project.declare(item(cents, code()));
    expect((await write()).stderr).toContain("--fill 'ITEM.CENTS=SQL'");
    const printed = await advised(project, ['migrate', ...url], `delete ${newest()}`);
    await advised(
      project,
      ['rollback', ...url],
      /_next is not applied here.*nothing needs rolling back.*would undo \d+_init/,
    );
    forget();
    await follow(project, printed, { blanks: { SQL: '{id} + 1' } });
    await project.ok('migrate', ...url);
    expect([await column('CENTS'), await column('CODE')]).toEqual([
      ['2', '3', '4'],
      ['2', '3', '4'],
    ]);
  });

  it('fills every tenant of a table that is renamed, and first finds a column that has no fill', async () => {
    const { project, url, write, forget, column } = await start();
    project.write('hope-db.config.json', JSON.stringify({ rowLevelSecurity: engine.name === 'postgres' }));
    const wired = (name: string, ...fields: string[]) =>
      entity(
        'Item',
        `name: "${name}", wires: [IDENTIFIABLE, TENANTABLE]`,
        field('string title = 1', 'length: 20'),
        price,
        ...fields,
      );
    project.declare(wired('ITEM'));
    await write('ITEM.TENANT_ID={id}');
    await project.ok('migrate', ...url);
    project.declare(wired('ARTICLE', cents, code()));
    await write('ARTICLE.CENTS={tenant_id} * 2');
    await advised(project, ['migrate', ...url], "--fill 'ARTICLE.CODE=SQL'");
    expect(await statesOf(project, url[1] ?? '')).toEqual(['applied', 'applied', 'pending']);
    forget();
    await write('ARTICLE.CENTS={tenant_id} * 2', 'ARTICLE.CODE={title}');
    await project.ok('migrate', ...url);
    expect(await column('CENTS', 'ARTICLE')).toEqual(['2', '4', '6']);
  });

  it('has a starter for hand-written SQL, which can be filled in after a migrate', async () => {
    const { project, url, newest, column } = await start();
    await project.ok('diff', '--write', 'shout', '--empty');
    expect(project.read(newest())).toMatch(/parents:\n {2}- \d+_init/);
    await project.ok('migrate', ...url);
    await project.ok('check');
    const text = project
      .read(newest())
      .replace(' []\n', '\n')
      .replace(/^# (?=[- ])/gm, '');
    project.write(newest(), text.replace('PRODUCT SET SUBTITLE = TITLE', 'ITEM SET TITLE = UPPER(TITLE)'));
    await project.ok('migrate', ...url);
    expect(await column('TITLE')).toEqual(['LAMP', 'DESK', 'PEN']);
  });
});
