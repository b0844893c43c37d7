import { expect, test } from 'vitest';
import { describeEngines } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';

const required = 'nullable: false';
const declarations = [
  entity('Country', 'wires: [IDENTIFIABLE]', field('string name = 1')),
  entity('Shelf', 'wires: [ALL]', field('Country country = 1', required)),
  entity(
    'Item',
    'wires: [ALL] unique_constraints: { column_list: ["tenant_id", "note"] }',
    field('Shelf shelf = 1', `${required} unique: true`),
    field('Item parent = 2'),
    field('string note = 3', `table: "ITEM_MORE" length: 40 ${required}`),
  ),
];

describeEngines('"distribute"', (engine) => {
  test('a squashed changelog builds the keys, and seed keeps to them', async () => {
    const db = await engine.createDatabase();
    const project = createProject();
    project.declare(...declarations.slice(0, 2));
    await project.ok('diff', '--write', 'init');
    project.write('hope-db.config.json', '{ "distribute": true }');
    project.declare(...declarations);
    await project.ok('diff', '--write', 'distribute');
    await project.ok('squash');
    await project.ok('diff', '--exit-code');

    await project.ok('migrate', '--url', db.url);
    await project.ok('seed', '--url', db.url, '--rows', '12', '--tenants', '3');
    const counts = await db.query(`SELECT COUNT(*) AS n FROM ITEM i
      JOIN ITEM_MORE m ON m.ID = i.ID AND m.TENANT_ID = i.TENANT_ID
      JOIN SHELF s ON s.ID = i.SHELF_ID AND s.TENANT_ID = i.TENANT_ID GROUP BY i.TENANT_ID`);
    expect(counts.map(({ n }) => Number(n))).toEqual([4, 4, 4]);
  });
});
