import { expect, test } from 'vitest';
import { SchemaDraft } from '../../src/diff/apply/draft.js';
import type { Change } from '../../src/diff/change.js';
import { diffSchemas } from '../../src/diff/diff.js';
import { buildTransition } from '../../src/diff/transition/build.js';
import { type Column, emptySchema, type Table } from '../../src/model/schema.js';
import type { View } from '../../src/model/view.js';

const column = (name: string): Column => ({ name, type: { name: 'INTEGER' }, nullable: true });

function table(name: string, parent?: string): Table {
  return {
    name: { name },
    columns: ['ID', 'REF', 'NOTE'].map(column),
    primaryKey: ['ID'],
    indexes: [{ name: 'IX', kind: 'index', columns: ['REF'] }],
    foreignKeys: parent ? [{ name: 'FK', columns: ['REF'], target: { name: parent }, targetColumns: ['ID'] }] : [],
    scripts: [],
  };
}

function view(name: string, kind: 'table' | 'view', source: string): View {
  const columns = [{ ...column('ID'), role: undefined, value: { kind: 'column', source: 't', column: 'ID' } as const }];
  return { name: { name }, query: { from: { kind, alias: 't', name: { name: source } }, joins: [], columns } };
}

const [parent, child] = [table('PARENT'), table('CHILD', 'PARENT')];
const [lower, upper] = [view('LOWER', 'table', 'PARENT'), view('UPPER', 'view', 'LOWER')];
const newDraft = () => new SchemaDraft({ tables: [parent, child], views: [lower, upper] });
const retype = (name: string, to: 'BIGINT' | 'CLOB' = 'BIGINT') =>
  ({
    kind: 'modifyColumn',
    table: parent.name,
    column: name,
    from: { type: { name: 'INTEGER' } },
    to: { type: { name: to } },
  }) as const;

test('a changed key brings along the tables that refer to it and the views stacked on it', () => {
  const { altered, droppedViews, createdViews } = buildTransition(newDraft(), [retype('ID')]);
  expect(altered.map((edit) => edit.after.name.name)).toEqual(['PARENT', 'CHILD']);
  expect(altered[1]?.foreignKeys).toMatchObject({ added: [], dropped: [], kept: [{ before: { name: 'FK' } }] });
  expect(droppedViews).toEqual([upper, lower]);
  expect(createdViews).toEqual([lower, upper].map((same) => ({ view: same, replaces: same })));
});

test('a column that nothing uses disturbs nothing', () => {
  expect(buildTransition(newDraft(), [retype('NOTE')])).toMatchObject({
    altered: [{ before: parent }],
    droppedViews: [],
  });
});

test('an index under a new name on a renamed column is kept', () => {
  const { altered } = buildTransition(newDraft(), [
    { kind: 'dropIndex', table: parent.name, index: { name: 'IX', kind: 'index', columns: ['REF'] } },
    { kind: 'renameColumn', table: parent.name, from: 'REF', to: 'LINK' },
    { kind: 'createIndex', table: parent.name, index: { name: 'IY', kind: 'index', columns: ['LINK'] } },
  ]);
  expect(altered[0]?.indexes).toMatchObject({ added: [], dropped: [], kept: [{ after: { name: 'IY' } }] });
});

test('a column that is dropped and added again has lost its values', () => {
  const edit = { table: parent.name, column: column('NOTE') };
  const { altered } = buildTransition(newDraft(), [
    { kind: 'dropColumn', ...edit },
    { kind: 'addColumn', ...edit },
  ]);
  expect(altered[0]?.columns).toMatchObject({ added: [{ name: 'NOTE' }], dropped: [{ name: 'NOTE' }] });
});

test('before and after stay as they were when the draft moves on', () => {
  const draft = newDraft();
  const { before, after } = buildTransition(draft, [{ kind: 'renameTable', from: child.name, to: { name: 'KID' } }]);
  draft.apply({ kind: 'dropTable', table: { ...child, name: { name: 'KID' } } });
  expect([...before.tables()]).toEqual([parent, child]);
  expect([...after.tables()].map(({ name }) => name.name)).toEqual(['PARENT', 'KID']);
  expect(draft.tables()).toEqual([parent]);
});

test('a chain of 10,000 references is created parents first', () => {
  const tables = Array.from({ length: 10_000 }, (_, n) => table(`T${n}`, n < 9_999 ? `T${n + 1}` : undefined));
  const { created } = buildTransition(new SchemaDraft(), diffSchemas(emptySchema, { tables, views: [] }).changes);
  expect(created.map((entry) => entry.table.name.name)).toEqual(tables.map(({ name }) => name.name).reverse());
});

test('tables and columns without identities pair by name, whatever its case', () => {
  const lowerCase = { ...parent, name: { name: 'parent' }, columns: ['ID', 'REF', 'note'].map(column) };
  expect(diffSchemas({ tables: [lowerCase], views: [] }, { tables: [parent], views: [] }).changes).toEqual([
    { kind: 'renameTable', from: lowerCase.name, to: parent.name },
    { kind: 'renameColumn', table: parent.name, from: 'note', to: 'NOTE' },
  ]);
});

test.each<[string, Change]>([
  ['there is already a table PARENT', { kind: 'createTable', table: parent }],
  ['there is already a view LOWER', { kind: 'renameTable', from: child.name, to: lower.name }],
  ['there is no table GONE', { kind: 'addColumn', table: { name: 'GONE' }, column: column('X') }],
  ['already has a column NOTE', { kind: 'renameColumn', table: parent.name, from: 'REF', to: 'NOTE' }],
  ['PARENT.REF is still part of IX', { kind: 'dropColumn', table: parent.name, column: column('REF') }],
  ['see its column NOTE', { kind: 'dropTable', table: { ...child, columns: child.columns.slice(0, 2) } }],
  ['the "type" of column PARENT.ID', { ...retype('ID'), from: { type: { name: 'SMALLINT' } } }],
  ['refers to PARENT, which does not exist', { kind: 'dropTable', table: parent }],
  ['refers to PARENT.ID, which is of another type', retype('ID', 'CLOB')],
  ['view UPPER reads LOWER, which does not exist', { kind: 'dropView', view: lower }],
  ['view LOWER reads PARENT.ID, which', { kind: 'renameColumn', table: parent.name, from: 'ID', to: 'KEY' }],
])('a draft refuses: %s', (message, change) => {
  expect(() => newDraft().applyAll([change])).toThrow(message);
});
