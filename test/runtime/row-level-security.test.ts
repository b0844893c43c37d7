import { sql } from 'kysely';
import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connect as connectTo } from '../../src/runtime/index.js';
import { migratedClient } from '../support/client.js';
import { describeEngines, postgres, type TestDatabase } from '../support/engines.js';
import { type Client, connect, type Database } from './generated/index.js';
import { collect, migrateStore, untyped } from './store.js';

describeEngines(
  'row-level security',
  (engine) => {
    test('raw SQL under a role that is not a superuser sees one tenant only', async () => {
      const raw = await engine.createDatabase();
      await migrateStore(raw);
      const role = `${raw.name}_app`;
      await raw.run(
        `CREATE ROLE ${role}; GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO ${role}`,
      );
      // One connection, so that every tenant gets the one that another has just used.
      const pool = new pg.Pool({ connectionString: raw.url, options: `-c role=${role}`, max: 1 });
      onTestFinished(async () => {
        await pool.end();
        await raw.run(`DROP OWNED BY ${role}; DROP ROLE ${role}`);
      });
      expect((await pool.query("SELECT current_setting('is_superuser') AS s")).rows).toEqual([{ s: 'off' }]);

      const db = await connect({ dialect: 'postgres', pool });
      const [ann, bob] = [db.as({ tenant: 1 }), db.as({ tenant: 2 })];
      for (const [client, name] of [
        [ann, 'ann'],
        [bob, 'bob'],
      ] as const) {
        await client.product.create({ title: name, barcode: name });
        await client.member.create({ email: `${name}@x`, handle: name });
      }
      const everywhere = sql<{ name: string }>`
        select product_title as name from product union all select product_title from v_product_summary
        union all select handle from member_profile order by 1`;
      const seenBy = async ({ $kysely }: Pick<Client, '$kysely'>) =>
        (await everywhere.execute($kysely)).rows.map((row) => row.name).join();

      expect(await Promise.all([ann, bob, db, db.unscoped()].map(seenBy))).toEqual([
        'ann,ann,ann',
        'bob,bob,bob',
        '',
        'ann,ann,ann,bob,bob,bob',
      ]);
      expect(await bob.$transaction(seenBy)).toBe('bob,bob,bob');
      expect(await collect(ann.product.stream({ select: ['title'] }))).toEqual([{ title: 'ann' }]);
      expect((await sql`update product set stock = 0`.execute(ann.$kysely)).numAffectedRows).toBe(1n);
      await expect(
        ann.product.upsertMany([{ title: 'ann', barcode: 'bob' }], { on: ['barcode'] }),
      ).rejects.toMatchObject({ name: 'UniqueViolationError', fields: ['barcode'] });
      await expect(sql`insert into note (tenant_id) values (2)`.execute(ann.$kysely)).rejects.toThrow(
        'row-level security',
      );
      await expect(bob.product.create({ title: 'a', barcode: 'ann' })).rejects.toMatchObject({ fields: ['barcode'] });
      expect((await pool.query('SELECT * FROM product')).rows).toEqual([]);
    });

    /** A pool of one connection, as a new role with these attributes. */
    async function poolAs(raw: TestDatabase, attributes = '') {
      const role = `${raw.name}_app`;
      await raw.run(`CREATE ROLE ${role} ${attributes}; GRANT ALL ON ALL TABLES IN SCHEMA public TO ${role}`);
      const pool = new pg.Pool({ connectionString: raw.url, options: `-c role=${role}`, max: 1 });
      onTestFinished(async () => {
        await pool.end();
        await raw.run(`DROP OWNED BY ${role}; DROP ROLE ${role}`);
      });
      return { role, target: { dialect: 'postgres', pool } as const };
    }

    /** The store's types serve, since it has a note and a shipment too. */
    const notesAndShipments = () =>
      migratedClient(
        engine,
        [
          'message Note { option (hope.persistence.table) = { wires: [IDENTIFIABLE, TENANTABLE] }; string name = 1; }',
          `message Shipment {
            option (hope.persistence.table) = { wires: [IDENTIFIABLE, TENANTABLE] };
            option (hope.db.table) = { foreign_keys: { fields: ["note_id"] entity: "Note" deferred: true } };
            int64 note_id = 1;
          }`,
        ],
        { 'hope-db.config.json': '{ "rowLevelSecurity": true }' },
      );

    test('connect warns of a role that policies do not bind', async () => {
      const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
      onTestFinished(() => warn.mockRestore());
      const { raw, definition } = await notesAndShipments();
      const { role, target } = await poolAs(raw);
      async function warningsAs(attributes: string, rowLevelSecurity = true) {
        await raw.run(`ALTER ROLE ${role} ${attributes}`);
        warn.mockClear();
        await connectTo({ ...definition, rowLevelSecurity: rowLevelSecurity || undefined }, target);
        return warn.mock.calls.map(([message]) => message);
      }
      const start = `row-level security does not apply to the role ${role}, which`;
      expect(await warningsAs('NOBYPASSRLS')).toEqual([]);
      expect(await warningsAs('BYPASSRLS')).toEqual([`${start} has BYPASSRLS`]);
      expect(await warningsAs('SUPERUSER NOBYPASSRLS')).toEqual([`${start} is a superuser`]);
      expect(await warningsAs('SUPERUSER', false)).toEqual([]);
    });

    test('tenants that share a transaction each keep their own rows', async () => {
      const { raw, definition } = await notesAndShipments();
      await raw.run(`
        INSERT INTO note (name, tenant_id) VALUES ('a', 1), ('b', 2), ('a', 1), ('b', 2), ('a', 1), ('b', 2);
        CREATE TABLE seen (notes bigint);
        CREATE FUNCTION see() RETURNS trigger LANGUAGE plpgsql AS
          'BEGIN INSERT INTO seen SELECT count(*) FROM note; RETURN NULL; END';
        CREATE CONSTRAINT TRIGGER see AFTER INSERT ON shipment INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION see()`);
      const { target } = await poolAs(raw);
      const db = (await connectTo(definition, target)) as unknown as Database;
      const names = sql<{ name: string }>`select name from note order by id`;
      const seenBy = async ({ $kysely }: Pick<Client, '$kysely'>) =>
        (await names.execute($kysely)).rows.map((row) => row.name).join('');

      await db.unscoped().$transaction(async (tx) => {
        const [ann, bob] = [tx.as({ tenant: 1 }), tx.as({ tenant: 2 })];
        expect(await Promise.all([ann, bob, tx, bob, ann].map(seenBy))).toEqual(['aaa', 'bbb', 'ababab', 'bbb', 'aaa']);

        // The savepoint is made while ann is set, and rolling back to it sets her again.
        const undone = bob.$transaction(async (inner) => Promise.reject(new Error(await seenBy(inner))));
        await expect(undone).rejects.toThrow(/^bbb$/);
        expect(await seenBy(bob)).toBe('bbb');
        await ann.$transaction(seenBy);
        expect(await seenBy(bob)).toBe('bbb');
        await expect(
          ann.$transaction((inner) => sql`insert into note (tenant_id) values (2)`.execute(inner.$kysely)),
        ).rejects.toThrow('row-level security');
        expect(await seenBy(ann)).toBe('aaa');

        await sql`savepoint own`.execute(tx.$kysely);
        await sql`rollback to own`.execute(bob.$kysely);
        expect(await seenBy(bob)).toBe('bbb');

        let turns = '';
        const own = ann.$kysely.selectFrom('note').select('name');
        for await (const { name } of own.stream(1)) turns += `${name} ${await seenBy(bob)} `;
        expect(turns).toBe('a bbb a bbb a bbb ');
      });

      const shipping = (noteId: number, ownerOfNote: number) =>
        db.unscoped().$transaction(async (tx) => {
          await untyped(tx.as({ tenant: 1 }).shipment, 'create', { noteId });
          await untyped(tx.as({ tenant: ownerOfNote }).note, 'create', { id: noteId });
          await seenBy(tx.as({ tenant: 3 }));
        });
      await shipping(100, 1);
      expect(await raw.query('SELECT notes::int FROM seen')).toEqual([{ notes: 7 }]);
      await expect(shipping(101, 2)).rejects.toMatchObject({ name: 'ForeignKeyViolationError' });
      expect((await target.pool.query('SELECT * FROM note')).rows).toEqual([]);
    });
  },
  [postgres],
);
