import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeEngines, postgres } from '../support/engines.js';
import { createProject, repositoryRoot } from '../support/project.js';

const ledger = readFileSync(join(repositoryRoot, 'fixtures/schemas/proto/ledger.proto'), 'utf8');

describeEngines('schemas and catalogs', (engine) => {
  test('tables go where they are declared, and a foreign key joins them', async () => {
    // Created first so that it is dropped last, after the tables that refer to it.
    const other = await engine.createDatabase();
    const db = await engine.createDatabase();
    const [books, archive] = engine.family === 'mysql' ? [other.name, db.name] : ['books', 'archive'];
    const text = ledger.replace('"books"', `"${books}"`).replace('"archive"', `"${archive}"`);
    const project = createProject({ 'proto/ledger.proto': text.replace('"company"', `"${db.name}"`) });
    await project.ok('diff', '--write', 'init');
    await project.ok('migrate', '--url', db.url);
    await project.ok('drift', '--url', db.url);

    const [account, posting] =
      engine.name === 'sqlite' ? ['ACCOUNT', 'POSTING'] : [`${books}.ACCOUNT`, `${archive}.POSTING`];
    await db.run(`INSERT INTO ${account} (LABEL) VALUES ('cash')`);
    await db.run(`INSERT INTO ${posting} (ACCOUNT_ID) VALUES (1)`);
    await expect(db.run(`INSERT INTO ${posting} (ACCOUNT_ID) VALUES (2)`)).rejects.toThrow(/foreign key/i);
  });
});

test.skipIf(!postgres.available)('PostgreSQL refuses a catalog other than the connected database', async () => {
  const [project, db] = [createProject({ 'proto/ledger.proto': ledger }), await postgres.createDatabase()];
  await project.ok('diff', '--write', 'init');
  expect(await project.cli('migrate', '--url', db.url)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('company'),
  });
  expect(await db.query("SELECT 1 FROM pg_namespace WHERE nspname IN ('books', 'archive')")).toEqual([]);
});
