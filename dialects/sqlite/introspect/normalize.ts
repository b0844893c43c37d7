import type { Column, ForeignKey, Index, Table } from '../../../src/model/schema.js';
import { plainType } from '../../shared/sql/plain-type.js';
import { autoIncrements } from '../sql/types.js';

export function normalize(table: Table): Table {
  const { comment, rowLevelSecurity, ...kept } = table;
  const name = { name: table.name.name };
  return {
    ...kept,
    name,
    columns: table.columns.map(storedColumn),
    indexes: byName(table.indexes.map(storedIndex)),
    foreignKeys: byName(
      table.foreignKeys.map(
        (key): ForeignKey => ({
          ...key,
          name: foreignKeyName(name.name, key.columns),
          target: { name: key.target.name },
        }),
      ),
    ),
  };
}

function storedColumn(column: Column): Column {
  const { comment, generated, ...kept } = column;
  if (!autoIncrements(column)) return { ...kept, type: plainType(column.type) };
  const { default: unused, ...key } = kept;
  return { ...key, type: { name: 'BIGINT' }, generated: { strategy: 'identity' } };
}

function storedIndex(index: Index): Index {
  return index.kind === 'uniqueIndex' ? { ...index, kind: 'uniqueKey' } : index;
}

/** SQLite reports no name for a foreign key, so each is known by its columns. */
export function foreignKeyName(table: string, columns: readonly string[]): string {
  return ['FK', table, ...columns].join('_');
}

export function byName<Key extends { readonly name: string }>(keys: readonly Key[]): Key[] {
  return keys.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
}
