import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { catalogOf } from '../support/catalog.js';
import { describeEngines, serverEngines, type TestDatabase } from '../support/engines.js';
import { jdbcUrl, runLiquibase } from '../support/liquibase.js';
import { createProject, type Project } from '../support/project.js';
import { hasProgram } from '../support/servers.js';

const corpus = process.env.HOPE_DB_CORPUS;
const customerFile = 'proto/com/apihug/rad/domain/customer/domain.proto';

function edit(project: Project, from: string | RegExp, to: string): void {
  const text = project.read(customerFile);
  expect(text).toMatch(from);
  project.write(customerFile, text.replace(from, to));
}

function addCustomer(db: TestDatabase, name: string, email: string): Promise<void> {
  return db.run(
    `INSERT INTO SYS_CUSTOMER (USERNAME, PASSWORD_HASH, EMAIL, CREATED_AT) VALUES ('${name}', 'x', '${email}', '2024-05-06 07:08:09')`,
  );
}

describe.skipIf(!corpus || !hasProgram('java'))("a database that Liquibase built from ApiHug's changelog", () => {
  describeEngines(
    'baseline',
    (engine) => {
      test('is adopted with its rows, changed later, and followed by the next environment', async () => {
        const project = createProject();
        cpSync(join(corpus ?? '', 'rad'), project.cwd, { recursive: true });
        const [db, next] = [await engine.createDatabase(), await engine.createDatabase()];
        await runLiquibase(project.cwd, jdbcUrl(db), ['update'], 'apihug-changelog.xml');
        if (engine.name === 'mysql') {
          // Taking the server for MariaDB, Liquibase would have written TINYINT(1).
          const [table] = await db.query('SHOW CREATE TABLE SYS_CUSTOMER');
          expect(table?.['Create Table']).toContain('"DELETED" tinyint ');
        }
        await addCustomer(db, 'Zoë', 'an@example.com');
        const [catalog, rows] = [await catalogOf(db), await db.query('SELECT * FROM SYS_CUSTOMER')];

        // The next environment is made by pull, which must give it the very same catalog.
        const pulled = createProject();
        await pulled.ok('pull', '--out', 'proto', '--url', db.url);
        await pulled.ok('baseline', '--dry-run', '--url', db.url);
        await pulled.ok('diff', '--write', 'init');
        await pulled.ok('migrate', '--url', next.url);
        for (const [part, found] of Object.entries(catalog)) {
          const theirs = found.filter(({ table }) => !/^databasechangelog/i.test(String(table)));
          expect(await catalogOf(next)).toHaveProperty(part, theirs);
        }
        await next.run('DROP TABLE hope_db_ledger');
        await addCustomer(next, 'Zoë', 'an@example.com');

        const { stdout, stderr } = await project.ok('baseline', '--url', db.url);
        expect(stdout).toMatch(/^unmanaged {2}table databasechangelog$/im);
        expect(stderr.includes('fraction of a second')).toBe(engine.family === 'mysql');
        expect(project.changelog()).toHaveLength(1);
        expect(await catalogOf(db)).toEqual(catalog);
        expect(await db.query('SELECT * FROM SYS_CUSTOMER')).toEqual(rows);
        await project.ok('diff', '--exit-code');
        await project.ok('drift', '--url', db.url);

        // Liquibase made this key twice: once for the column, and once by name.
        edit(project, /(UK_SYS_CUSTOMER_EMAIL",\s+column_list: \[)/, '$1"tenant_id", ');
        edit(project, /(length: 100,\s+type: VARCHAR),\s+unique: true/, '$1');
        await project.ok('diff', '--write', 'email_by_tenant');
        edit(project, 'length: 50', 'length: 80');
        edit(
          project,
          /}\s*$/,
          `  string created_at = 20 [(hope.persistence.column) = { nullable: false, default_value: "now()" }];
          }
          message Badge {
            option (hope.persistence.table) = {};
            CustomerEntity customer = 1;
          }`,
        );
        await project.ok('diff', '--write', 'badges');

        expect((await project.ok('baseline', '--url', next.url)).stderr).toContain('2 changesets left');
        for (const each of [db, next]) {
          await project.ok('migrate', '--url', each.url);
          await project.ok('drift', '--url', each.url);
          expect(await each.query('SELECT * FROM SYS_CUSTOMER')).toEqual(rows);
          await expect(addCustomer(each, 'bo', 'an@example.com')).rejects.toThrow(/uk_sys_customer_email/i);
          await each.run('UPDATE SYS_CUSTOMER SET TENANT_ID = 7');
          await addCustomer(each, 'b'.repeat(80), 'an@example.com');
          await each.run('INSERT INTO BADGE (CUSTOMER_ID) VALUES (1)');
          await expect(each.run('INSERT INTO BADGE (CUSTOMER_ID) VALUES (99)')).rejects.toThrow(/foreign key/i);
        }
      });
    },
    serverEngines,
  );
});
