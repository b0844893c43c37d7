import { type Complete, defined } from '../../../src/model/exhaustive.js';
import type { Column, ForeignKey, Index, Table } from '../../../src/model/schema.js';
import { plainType } from '../../shared/sql/plain-type.js';
import { autoIncrements } from '../sql/types.js';

export function normalize(table: Table): Table {
  return defined<Complete<Table>>({
    name: { name: table.name.name },
    entity: table.entity,
    secondary: table.secondary,
    comment: undefined,
    columns: table.columns.map(normalizeColumn),
    primaryKey: table.primaryKey,
    indexes: byName(table.indexes.map(normalizeIndex)),
    foreignKeys: byName(table.foreignKeys.map((key) => normalizeForeignKey(key, table))),
    scripts: table.scripts,
    rowLevelSecurity: undefined,
  });
}

function normalizeColumn(column: Column): Column {
  const isRowId = autoIncrements(column);
  return defined<Complete<Column>>({
    name: column.name,
    type: isRowId ? { name: 'BIGINT' } : plainType(column.type),
    nullable: column.nullable,
    default: isRowId ? undefined : column.default,
    comment: undefined,
    definition: column.definition,
    generated: isRowId ? { strategy: 'identity' } : undefined,
    enum: column.enum,
    role: column.role,
    field: column.field,
  });
}

function normalizeIndex({ name, kind, columns, amongLive }: Index): Index {
  return defined<Complete<Index>>({ name, kind: kind === 'uniqueIndex' ? 'uniqueKey' : kind, columns, amongLive });
}

function normalizeForeignKey({ columns, target, targetColumns, cascade }: ForeignKey, table: Table): ForeignKey {
  const name = foreignKeyName(table.name.name, columns);
  return defined<Complete<ForeignKey>>({ name, columns, target: { name: target.name }, targetColumns, cascade });
}

/** SQLite reports no name for a foreign key, so each is known by its columns. */
export function foreignKeyName(table: string, columns: readonly string[]): string {
  return ['FK', table, ...columns].join('_');
}

export function byName<Key extends { readonly name: string }>(keys: readonly Key[]): Key[] {
  return keys.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
}
