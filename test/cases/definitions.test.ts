import { expect, test } from 'vitest';
import { describeEngines } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { field } from '../support/proto.js';
import { insertRows, readRows } from '../support/rows.js';
import { item, itemWith, rejects, runCases } from './harness.js';

const defined = (declaration: string, definition: string) => field(declaration, `column_definition: "${definition}"`);

const labelled = (...fields: string[]) =>
  itemWith(
    'wires: [NONE]',
    field('int32 code = 1', 'id: true'),
    defined('string label = 2', "varchar(20) DEFAULT 'primary key'"),
    ...fields,
  );

runCases('words in a column_definition that are not its clauses', [
  {
    name: 'a default that says "primary key" leaves the table its key',
    before: labelled(),
    after: labelled(field('int32 size = 3')),
    rows: { ITEM: [{ CODE: 1 }] },
    expected: { ITEM: [{ CODE: 1, LABEL: 'primary key' }] },
    verify: rejects('ITEM', { CODE: 1 }),
  },
]);

describeEngines('a new column whose CHECK says IS NOT NULL', (engine) => {
  test('is added to a table with rows, and may hold NULL', async ({ skip }) => {
    skip(engine.name === 'mysql', "MySQL lets a column's CHECK name no other column");
    const [project, db] = [createProject(), await engine.createDatabase()];
    async function migrateTo(declarations: string[]): Promise<void> {
      project.declare(...declarations);
      await project.ok('diff', '--write', 'change');
      await project.ok('migrate', '--url', db.url);
    }
    const email = field('string email = 1', 'length: 20');
    await migrateTo(item(email));
    await insertRows(db, 'ITEM', [{ EMAIL: 'a@example.com' }]);

    await migrateTo(
      item(email, defined('string phone = 2', 'varchar(20) CHECK (EMAIL IS NOT NULL OR PHONE IS NOT NULL)')),
    );
    await insertRows(db, 'ITEM', [{ EMAIL: 'b@example.com' }]);
    await expect(insertRows(db, 'ITEM', [{ EMAIL: null }])).rejects.toThrow(/check|constraint/i);
    const rows = [
      { EMAIL: 'a@example.com', PHONE: null },
      { EMAIL: 'b@example.com', PHONE: null },
    ];
    expect(await readRows(db, 'ITEM', rows)).toEqual(rows);
    await project.ok('drift', '--url', db.url);
  });
});
