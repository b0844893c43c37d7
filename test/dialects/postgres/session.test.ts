import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { openConnection } from '../../../dialects/registry.js';
import { entity, field } from '../../support/proto.js';
import { connectTo, migrated, onPostgres } from './support.js';

const item = [entity('Item', 'wires: [IDENTIFIABLE]', field('string title = 1'))];
const ledgers = "SELECT schemaname FROM pg_tables WHERE tablename = 'hope_db_ledger' ORDER BY 1";

onPostgres("the migrator's session", () => {
  test('a ledger further along the search path is named, and no second one is started', async () => {
    const { db, project, attempt, createRole, column } = await migrated([]);
    const role = await createRole('shop');
    await db.run(`GRANT CREATE ON SCHEMA public TO ${role}; GRANT CREATE ON DATABASE ${db.name} TO ${role}`);
    const url = Object.assign(new URL(db.url), { username: role, password: 'test' }).href;
    expect((await attempt(item, url)).code).toBe(0);
    await db.run(`CREATE SCHEMA ${role} AUTHORIZATION ${role}`);

    for (const command of ['migrate', 'status', 'baseline']) {
      const { code, stderr } = await project.cli(command, '--url', url);
      expect(stderr).toContain(`the ledger is in the schema public, but ${role} comes before it`);
      expect(code).toBe(1);
    }
    await project.ok('migrate', '--url', url, '--schema', 'public');
    expect(await column(ledgers)).toEqual(['public']);
    await project.ok('migrate', '--url', url, '--schema', role);
    await project.ok('migrate', '--url', url);
    expect(await column(ledgers)).toEqual(['public', role]);
  });

  test('a URL whose schema was once ignored does not start again', async () => {
    const { db, project, column } = await migrated(item);
    const url = `${db.url}?schema=shop`;
    const { code, stderr } = await project.cli('migrate', '--url', url);
    expect(stderr).toContain('the URL names the schema shop, but this database was migrated in public');
    expect(code).toBe(1);
    expect(await column(ledgers)).toEqual(['public']);
    await project.ok('migrate', '--url', url, '--schema', 'shop');
    await project.ok('migrate', '--url', url);
    expect(await column(ledgers)).toEqual(['public', 'shop']);
  });

  test("timeouts are lifted, and put back on the app's pool", async () => {
    const { db, column } = await migrated([]);
    const names = await column(
      "SELECT name FROM pg_settings WHERE name ~ '^(statement|transaction|idle_(in_transaction_)?session)_timeout$'",
    );
    for (const name of names) await db.run(`ALTER DATABASE ${db.name} SET ${name} = '1h'`);
    const show = `SELECT DISTINCT setting FROM pg_settings WHERE name IN ('${names.join("', '")}')`;
    expect(await (await connectTo(db.url)).query(show)).toEqual([{ setting: '0' }]);

    const pool = new pg.Pool({ connectionString: db.url, max: 1 });
    onTestFinished(() => pool.end());
    const borrowed = await openConnection({ dialect: 'postgres', pool });
    expect(await borrowed.query(show).finally(() => borrowed.close())).toEqual([{ setting: '0' }]);
    expect((await pool.query(show)).rows).toEqual([{ setting: '3600000' }]);
  });
});
