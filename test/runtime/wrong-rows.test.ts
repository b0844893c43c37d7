import { sql } from 'kysely';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../src/runtime/index.js';
import { describeEngines, postgres, serverEngines, sqlite } from '../support/engines.js';

const at = { column: 'AT', type: 'TIMESTAMP' };
const definition = {
  format: 1,
  entities: {
    job: { table: 'JOB', key: ['id'], fields: { id: { column: 'ID', type: 'INTEGER', notNull: true }, at } },
    event: { table: 'EVENT', key: ['at'], fields: { at, name: { column: 'NAME', type: 'VARCHAR(9)' } } },
  },
};

async function clientOf(target) {
  const db = await connect(definition, target);
  onTestFinished(() => db.close());
  return db.unscoped();
}

describeEngines(
  'timestamps in other forms',
  (engine) => {
    const in2030 = new Date('2030-01-01');

    async function jobs(count: number) {
      const db = await engine.createDatabase();
      await db.run(`CREATE TABLE JOB (ID INTEGER PRIMARY KEY, AT TIMESTAMP); CREATE INDEX BY_AT ON JOB (AT);
      WITH RECURSIVE n (id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < ${count})
      INSERT INTO JOB SELECT id, '2035-01-01 00:00:00.000' FROM n`);
      return { db, app: await clientOf(db.url) };
    }

    test('are found among what a subquery computes', async () => {
      const { db, app } = await jobs(1);
      await db.run("INSERT INTO JOB VALUES (2, '2040-01-01 00:00:00')");
      const newest = app.$kysely.selectFrom('job').select((eb) => eb.fn.max('at').as('at'));
      await app.$kysely.deleteFrom('job').where('at', 'not in', newest).execute();
      expect(await db.query('SELECT ID FROM JOB')).toEqual([{ ID: 2 }]);
    });

    test('are kept by a write although the last scan of the column did not see them', async () => {
      const { db, app } = await jobs(20_000);
      await app.job.count({ where: { at: { gt: in2030 } } });
      await db.run('INSERT INTO JOB VALUES (0, 2208988800000)');
      const later = app.$kysely.selectFrom('job').select('id').where('at', '>', in2030);
      await app.$kysely.deleteFrom('job').where('id', 'not in', later).execute();
      expect(await db.query('SELECT ID FROM JOB WHERE ID = 0')).toEqual([{ ID: 0 }]);
    });

    test('are found again after their deletion is rolled back', async () => {
      const { db, app } = await jobs(2000);
      await db.run('INSERT INTO JOB VALUES (0, 2208988800000)');
      const undone = app.$transaction(async ({ job }) => {
        await job.delete(0);
        await job.count({ where: { at: { gt: in2030 } } });
        throw new Error('undo');
      });
      await expect(undone).rejects.toThrow('undo');
      expect(await app.job.count({ where: { at: { gt: new Date('2039-01-01') } } })).toBe(1);
    });
  },
  [sqlite],
);

describeEngines(
  'a copied Date',
  (engine) => {
    test('is refused as a key if two rows share its millisecond', async () => {
      const db = await engine.createDatabase();
      await db.run(`CREATE TABLE EVENT (AT ${engine.family === 'mysql' ? 'DATETIME' : 'TIMESTAMP'}(6) PRIMARY KEY, NAME VARCHAR(9));
      INSERT INTO EVENT VALUES ('2030-01-01 00:00:00.123', 'a'), ('2030-01-01 00:00:00.123456', 'b')`);
      const { event } = await clientOf(db.url);
      const b = await event.findOne({ where: { name: 'b' } });
      await expect(event.get(new Date(b.at))).rejects.toThrow('several rows');
      await expect(event.delete(new Date(b.at))).rejects.toThrow('several rows');
      await event.delete(b.at);
      expect(await event.find()).toMatchObject([{ name: 'a' }]);
    });
  },
  serverEngines,
);

describeEngines(
  "the client's settings",
  (engine) => {
    test('keep the operators on a search path that starts with the schema of the URL', async () => {
      const db = await engine.createDatabase();
      await db.run(`CREATE SCHEMA ext; CREATE EXTENSION citext SCHEMA ext;
      ALTER DATABASE ${db.name} SET search_path = public, ext;
      CREATE TABLE event (at timestamp PRIMARY KEY, name ext.citext); INSERT INTO event VALUES (now(), 'Bob')`);
      const { event } = await clientOf(`${db.url}?schema=public`);
      expect(await event.deleteMany({ where: { not: { name: 'bob' } } })).toBe(0);
    });

    test("let a procedure commit on the app's pool, and it takes effect once", async () => {
      const db = await engine.createDatabase();
      await db.run('CREATE TABLE job (id int, at timestamp)');
      const pool = new pg.Pool({ connectionString: db.url, options: '-c TimeZone=Europe/Berlin' });
      onTestFinished(() => pool.end());
      const app = await clientOf({ dialect: 'postgres', pool });
      await sql.raw('DO $$ BEGIN INSERT INTO job VALUES (1); COMMIT; END $$').execute(app.$kysely);
      expect(await db.query('SELECT id FROM job')).toEqual([{ id: 1 }]);
    });
  },
  [postgres],
);
