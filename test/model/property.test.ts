import fc from 'fast-check';
import { expect } from 'vitest';
import type { Model } from '../../src/model/entity.js';
import { columnOf } from '../../src/model/lookup.js';
import { entity, field } from '../support/proto.js';
import { slowTest } from '../support/slow.js';
import { columnNames, errorsOf, modelOf, tableOf } from './support.js';

const names = ['id', 'a', 'a_id', 'b', 'c', 'd', 'tenant', 'tenant_id', 'created_by'];
const types = ['string', 'int64', 'int32', 'A', 'B', 'repeated A', 'Colour'];
const columnOptions = [
  'id: true',
  'unique: true',
  'table: "MORE"',
  'name: "ID"',
  'transient: true',
  'default_value: "1"',
];
const indexOptions = [
  'indexes: {}',
  'indexes: { column_list: "a" }',
  'unique_constraints: { column_list: ["b", "id"] }',
];

function entities(name: string): fc.Arbitrary<string> {
  const fields = fc.uniqueArray(
    fc.tuple(fc.constantFrom(...names), fc.constantFrom(...types), fc.subarray(columnOptions, { maxLength: 2 })),
    { selector: ([fieldName]) => fieldName, maxLength: 4 },
  );
  const wires = fc.constantFrom('ALL', 'NONE', 'IDENTIFIABLE', 'TENANTABLE');
  return fc
    .tuple(wires, fc.subarray(indexOptions, { maxLength: 1 }), fields)
    .map(([wire, indexes, declared]) =>
      entity(
        name,
        `wires: ${wire} ${indexes.join(' ')}`,
        ...declared.map(([fieldName, type, options], n) => field(`${type} ${fieldName} = ${n + 1}`, options.join(' '))),
      ),
    );
}

function expectSound(model: Model): void {
  const { tables } = model.schema;
  const objects = tables.flatMap((table) => [table.name, ...table.indexes, ...table.foreignKeys]);
  expect(new Set(objects.map(({ name }) => name)).size).toBe(objects.length);
  for (const table of tables) {
    expect(new Set(columnNames(table)).size).toBe(Math.max(table.columns.length, 1));
    for (const name of table.primaryKey) expect(columnOf(table, name).nullable).toBe(false);
    for (const index of table.indexes) expect(columnNames(table)).toEqual(expect.arrayContaining([...index.columns]));
    for (const key of table.foreignKeys) {
      const target = tableOf(model, key.target.name);
      expect(key.targetColumns).toEqual(target.primaryKey);
      expect(key.columns.map((name) => columnOf(table, name).type)).toEqual(
        key.targetColumns.map((name) => columnOf(target, name).type),
      );
    }
  }
}

slowTest('any mix of options gives a sound schema, or errors that have places', () => {
  let sound = 0;
  const property = fc.property(entities('A'), entities('B'), (a, b) => {
    const errors = errorsOf(() => expectSound(modelOf([a, b, 'enum Colour { RED = 0; }'])));
    expect(errors.filter(({ place }) => !place)).toEqual([]);
    if (errors.length === 0) sound++;
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
  expect(sound).toBeGreaterThan(100);
});
