import type { Table } from '../../../src/model/schema.js';
import { normalizeTable } from '../../shared/introspect/normalize.js';
import { plainType } from '../../shared/sql/plain-type.js';
import { autoIncrements } from '../sql/types.js';

export function normalize(table: Table): Table {
  const stored = normalizeTable(table, {
    fold: (name) => name,
    foldName: ({ name }) => ({ name }),
    type: (column) => (autoIncrements(column) ? { name: 'BIGINT' } : plainType(column.type)),
    generation: (column) => (autoIncrements(column) ? { strategy: 'identity' } : undefined),
  });
  const foreignKeys = stored.foreignKeys.map((key) => ({ ...key, name: foreignKeyName(table.name.name, key.columns) }));
  return { ...stored, indexes: byName(stored.indexes), foreignKeys: byName(foreignKeys) };
}

/** SQLite reports no name for a foreign key, so each is known by its columns. */
export function foreignKeyName(table: string, columns: readonly string[]): string {
  return ['FK', table, ...columns].join('_');
}

export function byName<Key extends { readonly name: string }>(keys: readonly Key[]): Key[] {
  return keys.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
}
