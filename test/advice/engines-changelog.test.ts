import { test } from 'vitest';
import { postgres, sqlite } from '../support/engines.js';
import { brokenProject, change, expectMended } from './edits.js';

// The protos cannot declare these keys, so only a changelog file that was edited by hand meets the engine's limit.

const required = (name: string, more: string): string => `{ name: ${name}, nullable: false, ${more} }`;
const b = (more = ''): string => required('B', `type: BIGINT ${more}`);

for (const [engine, hint, columns, keys] of [
  [
    postgres,
    'use type: BIGINT',
    [required('A', `type: ${change('DOUBLE', 'BIGINT')}, generated: identity`)],
    'primaryKey: [A]',
  ],
  [
    sqlite,
    'use the TABLE strategy',
    [required('A', `type: BIGINT, generated: ${change('identity', 'table, generator: ITEM')}`), b()],
    'primaryKey: [A, B]',
  ],
  [
    sqlite,
    'make it a unique key instead',
    [required('A', 'type: BIGINT'), b(", computed: { expression: '{A} * 2' }")],
    change('primaryKey: [B]', 'uniqueConstraints: [{ constraintName: ONE_B, columnNames: [B] }]'),
  ],
] as const) {
  test.skipIf(!engine.available)(`${hint} (${engine.name})`, async () => {
    const table = `{ tableName: ITEM, entity: app.Item, columns: [${columns.join(', ')}], ${keys} }`;
    const changeSet = `{ id: one, changes: [{ createTable: ${table} }] }`;
    const files = { 'migrations/1_one.yaml': `formatVersion: 2\ndatabaseChangeLog: [{ changeSet: ${changeSet} }]` };
    await expectMended(brokenProject(files), `migrate --url ${(await engine.createDatabase()).url}`, hint, files);
  });
}
