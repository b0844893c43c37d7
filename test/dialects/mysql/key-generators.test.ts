import { expect, test } from 'vitest';
import { mariadb } from '../../../dialects/mysql/index.js';
import type { Column, Schema, Table } from '../../../src/model/schema.js';
import { planOf } from './support.js';

const column = (name: string, number: number, counter?: string): Column => ({
  name,
  type: { name: 'BIGINT' },
  nullable: false,
  field: { name, number, type: 'int64' },
  ...(counter && { generated: { strategy: 'table', name: counter } }),
});
const table = (name: string, ...columns: Column[]): Table => ({
  name: { name },
  entity: 'app.Item',
  columns: [column('id', 1), ...columns],
  primaryKey: ['id'],
  indexes: [],
  foreignKeys: [],
  scripts: [],
});
const schema = (...tables: Table[]): Schema => ({ tables, views: [] });

function countersRaised(before: Schema, after: Schema): string[] {
  const { steps } = planOf(mariadb, before, after);
  return steps.flatMap(({ sql }) => /^INSERT INTO `hope_db_counters`.*? VALUES \('(\w+)'/.exec(sql)?.[1] ?? []);
}

test('counters are raised in the order of their columns', () => {
  const before = schema(table('ITEM', column('kept', 2)));
  const after = schema(table('ITEM', column('kept', 2, 'first'), column('added', 3, 'second')));
  expect(countersRaised(before, after)).toEqual(['first', 'second']);
});

test('the counter of a column that moves to another table is raised', () => {
  const moved = column('moved', 2, 'same');
  const extra: Table = {
    ...table('EXTRA', moved),
    secondary: true,
    foreignKeys: [{ name: 'LINK', columns: ['id'], target: { name: 'ITEM' }, targetColumns: ['id'], cascade: true }],
  };
  expect(countersRaised(schema(table('ITEM'), extra), schema(table('ITEM', moved)))).toEqual(['same']);
});
