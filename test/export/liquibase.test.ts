import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { describeEngines, postgres, serverEngines } from '../support/engines.js';
import { jdbcUrl, runLiquibase } from '../support/liquibase.js';
import { createProject, type Project, repositoryRoot } from '../support/project.js';
import { hasProgram } from '../support/servers.js';
import { awkward, expectations, openHistory } from './history.js';
import { verifying } from './tools.js';

describe.skipIf(!hasProgram('java'))('Liquibase', () => {
  let project: Project;
  beforeAll(async () => {
    project = await openHistory();
    expect((await project.ok('export', '--format', 'liquibase', '--out', 'out')).stderr).toBe('');
  });
  afterAll(() => project.remove());

  const liquibase = (url: string, command: string[], changelog = 'out/master.xml') =>
    runLiquibase(project.cwd, url, command, changelog);

  describeEngines(
    'itself',
    (engine) => {
      test('applies and rolls back the history as migrate does, and loses nothing on the way', async () => {
        const expectFiles = await expectations(project, engine);
        const db = await engine.createDatabase();
        const url = jdbcUrl(db);
        await liquibase(url, ['update']);
        await expectFiles(db, 3);

        await db.run("UPDATE LABEL SET COLOUR = 'red'");
        await liquibase(url, ['rollback-count', '--count=1', '-DhopeDb.allowDestructive=true']);
        await expectFiles(db, 2);

        if (engine === postgres) {
          await liquibase(url, ['validate']);
          await db.run('UPDATE ITEM SET PRICE = 1.505 WHERE ID = 1');
          await expect(liquibase(url, ['update'])).rejects.toThrow('ITEM.PRICE: 1 row(s)');
        }
        await liquibase(url, ['rollback-count', '--count=2']);
        await expectFiles(db, 0);
      });
    },
    serverEngines,
  );

  const embedded = { H2: 'jdbc:h2:./h2', HSQLDB: 'jdbc:hsqldb:file:hsqldb;shutdown=true;user=SA' };
  test.for(Object.entries(embedded))('applies and rolls back on %s', async ([, url]) => {
    const note = awkward.replaceAll("'", "''").replaceAll('${', () => "$' || '{");
    const lamp = `NAME = 'lamp' AND QUANTITY = 3 AND PRICE = 1.5 AND STATE = 'SETTLED' AND SIZE = 1 AND NOTE = '${note}'`;
    project.write(
      'verified.xml',
      verifying([
        `SELECT COUNT(*) FROM ITEM WHERE ${lamp}`,
        "SELECT COUNT(*) FROM LABEL WHERE CODE = '-42'",
        "SELECT COUNT(*) FROM V_ITEM_STOCK WHERE STATE = 'NEW' AND UNITS = 4",
        "SELECT COUNT(*) FROM V_ITEM_BRIEF WHERE NAME = 'desk'",
        "SELECT COUNT(*) FROM ITEM_EXTRA WHERE STORY = 'why?' AND ORIGIN = 'Oslo'",
      ]),
    );
    // This applies each changeset, rolls them all back, and applies them again.
    await liquibase(url, ['update-testing-rollback'], 'verified.xml');
  });

  test.for(Object.entries(embedded))('applies and rolls back the shop on %s', async ([, url]) => {
    const shop = createProject();
    await shop.ok('diff', '--write', 'init', '--proto', join(repositoryRoot, 'fixtures/shop/proto'));
    expect((await shop.ok('export', '--format', 'liquibase', '--out', 'out')).stderr).toBe('');
    shop.write('verified.xml', verifying(['SELECT COUNT(*) + 1 FROM V_PRODUCT_LISTING']));
    await runLiquibase(shop.cwd, url, ['update-testing-rollback'], 'verified.xml');
  });

  test.for([
    ['oracle', 'ALTER TABLE "ITEM" RENAME COLUMN "TITLE" TO "NAME"', '"TITLE" VARCHAR2(40 CHAR)'],
    ['mssql', "exec sp_rename '[ITEM].[TITLE]', 'NAME'", '[TITLE] [nvarchar](40)'],
  ])('gives offline SQL for %s', async ([name, ...statements]) => {
    const sql = await liquibase(`offline:${name}?changeLogFile=${name}.csv`, ['update-sql']);
    for (const statement of [...statements, 'CREATE VIEW "V_ITEM_BRIEF"', awkward.replace("'", "''")]) {
      expect(sql).toContain(statement);
    }
    expect(sql).not.toMatch(/IS NOT TRUE|hopeDb\./);
  });
});
