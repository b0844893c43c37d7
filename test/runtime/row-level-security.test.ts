import { sql } from 'kysely';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { describeEngines, postgres } from '../support/engines.js';
import { type Client, connect } from './generated/index.js';
import { collect, migrateStore } from './store.js';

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
  },
  [postgres],
);
