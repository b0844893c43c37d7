import { expect, it } from 'vitest';
import { drift } from '../../src/commands/drift.js';
import { describeEngines, type TestDatabase } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { release } from './support.js';

const owner = entity('Owner', 'wires: [IDENTIFIABLE]');
const item = (price = 'price', ...more: string[]) =>
  entity(
    'Item',
    'wires: [IDENTIFIABLE]',
    dbTable(`checks: { name: "PRICED" sql: "{${price}} BETWEEN 1 AND 99" }
      checks: { name: "SIZED" sql: "{size} IN ('S', 'M')" }
      indexes: { name: "BY_PRICE" keys: ["${price} DESC"] }`),
    field(`int32 ${price} = 1`),
    field('string size = 2', 'length: 5'),
    dbField('Owner owner = 3', 'on_delete: SET_NULL'),
    ...more,
  );

/** Replaces a constraint as someone might by hand. SQLite can only have the text of its table edited. */
async function replace(db: TestDatabase, name: string, written: RegExp, replacement: string): Promise<void> {
  if (db.engine !== 'sqlite') {
    await db.run(`ALTER TABLE ITEM DROP CONSTRAINT ${name}`);
    if (replacement) await db.run(`ALTER TABLE ITEM ADD CONSTRAINT ${name} ${replacement}`);
    return;
  }
  const statements = await db.query("SELECT sql FROM sqlite_schema WHERE tbl_name = 'ITEM' AND sql IS NOT NULL");
  const [table = '', ...indexes] = statements.map(({ sql }) => String(sql));
  expect(table).toMatch(written);
  const edited = table.replace(written, '').replace(/\)$/, replacement ? `, CONSTRAINT ${name} ${replacement})` : ')');
  await db.run(['DROP TABLE ITEM', edited, ...indexes].join(';'));
}
const [priced, owned] = [/,\s*CONSTRAINT "PRICED" .*? 99\)/, /REFERENCES .*? SET NULL/];

describeEngines('what hope.db options declare', (engine) => {
  async function start() {
    const [project, db] = [createProject(), await engine.createDatabase()];
    async function migrateTo(...declarations: string[]) {
      await release(project, 'next', ...declarations);
      await project.ok('migrate', '--url', db.url);
    }
    await migrateTo(owner, item());
    const found = async () =>
      (await drift({ cwd: project.cwd, url: db.url })).drift.map(({ message }) => message.toUpperCase()).sort();
    return { project, db, migrateTo, found };
  }

  it('is drift once it is changed by hand, also after a rename', async () => {
    const { db, migrateTo, found } = await start();
    await migrateTo(owner, item('cost'));
    expect(await found()).toEqual([]);

    await replace(db, 'PRICED', priced, 'CHECK (COST BETWEEN 1 AND 500)');
    await replace(db, 'FK_ITEM_OWNER_ID', owned, 'FOREIGN KEY (OWNER_ID) REFERENCES OWNER (ID) ON DELETE CASCADE');
    await db.run(`DROP INDEX BY_PRICE ${engine.family === 'mysql' ? 'ON ITEM' : ''}`);
    await db.run('CREATE INDEX BY_PRICE ON ITEM (COST)');
    expect(await found()).toEqual([
      expect.stringMatching(/^CHECK PRICED ON ITEM: CONDITION SHOULD BE \{COST\} BETWEEN 1 AND 99, BUT IS .*500/),
      'FOREIGN KEY FK_ITEM_OWNER_ID ON ITEM: ON DELETE SHOULD BE SET NULL, BUT IS CASCADE',
      'INDEX BY_PRICE ON ITEM: KEYS SHOULD BE ({COST} DESC), BUT IS ({COST})',
    ]);
  });

  it('stays drift through a later migration of its table', async () => {
    const { db, migrateTo, found } = await start();
    await replace(db, 'PRICED', priced, 'CHECK (PRICE BETWEEN 1 AND 500)');
    await migrateTo(owner, item('price', field('string note = 4')));
    expect(await found()).toEqual([expect.stringMatching(/^CHECK PRICED ON ITEM/)]);
  });

  // The engine's own text, given back to it, is what a restore from a dump runs.
  it.runIf(engine.name === 'postgres')('is no drift when the engine prints it otherwise after a restore', async () => {
    const { db, found } = await start();
    const printed = async () =>
      (await db.query("SELECT pg_get_constraintdef(oid) AS text FROM pg_constraint WHERE conname = 'sized'"))[0]?.text;
    const dumped = String(await printed());
    await replace(db, 'SIZED', /./, dumped);
    expect(await printed()).not.toBe(dumped);
    expect(await found()).toEqual([]);
  });

  it('must be there for baseline to adopt another environment', async () => {
    const { project, db, found } = await start();
    await db.run('DROP TABLE hope_db_ledger');
    await project.ok('baseline', '--url', db.url);
    expect(await found()).toEqual([]);

    await replace(db, 'PRICED', priced, '');
    await replace(db, 'FK_ITEM_OWNER_ID', owned, '');
    expect(await found()).toEqual([
      'CHECK PRICED ON ITEM IS MISSING',
      'FOREIGN KEY FK_ITEM_OWNER_ID ON ITEM IS MISSING',
    ]);
    await db.run('DROP TABLE hope_db_ledger');
    const { code, stderr } = await project.cli('baseline', '--url', db.url);
    expect(stderr).toMatch(/check PRICED on ITEM is missing/);
    expect(stderr).toMatch(/foreign key FK_ITEM_OWNER_ID on ITEM is missing/);
    expect(code).toBe(1);
  });
});
