import { usesDbOptions } from '../../../src/model/column.js';
import { columnWithRole } from '../../../src/model/lookup.js';
import { columnsUsedBy, keysOf } from '../../../src/model/parts.js';
import type { Column, Index, Table } from '../../../src/model/schema.js';
import { columnsIn, placeholder, sameExpression } from '../../../src/sql/expression.js';
import { formatIndexKey } from '../../../src/sql/index-key.js';
import { normalizeTable } from '../../shared/introspect/normalize.js';
import { plainType } from '../../shared/sql/plain-type.js';
import { createTable } from '../sql/ddl.js';
import { sameIdentifier, sameSql } from '../sql/lexicon.js';
import { parseTable } from '../sql/table-text.js';
import { autoIncrements } from '../sql/types.js';
import { declareColumn } from './declare-column.js';

export function normalize(table: Table, actual?: Table): Table {
  const stored = normalizeTable(table, {
    fold: (name) => name,
    foldName: ({ name }) => ({ name }),
    type: (column) => (autoIncrements(column) ? { name: 'BIGINT' } : plainType(column.type)),
    generation: (column) => (autoIncrements(column) ? { strategy: 'identity' } : undefined),
    enum: ({ enum: it }) => it && { stores: it.stores, values: it.values },
  });
  const columns = withOptions(stored.columns, table).map((column) => spelledAs(actual, column));
  const indexes = stored.indexes.map((index) => normalizeIndex(index, table));
  const foreignKeys = stored.foreignKeys.map((key) => ({ ...key, name: foreignKeyName(table.name.name, key.columns) }));
  return { ...stored, columns, indexes: byName(indexes), foreignKeys: byName(foreignKeys) };
}

/** SQLite keeps the text that it is given, so a column with `hope.db` options is reported as that text is read. */
function withOptions(columns: readonly Column[], table: Table): readonly Column[] {
  const isRead = (column?: Column): boolean =>
    column !== undefined && usesDbOptions(column) && column.definition === undefined && !autoIncrements(column);
  if (!table.columns.some(isRead)) return columns;
  const [texts, names] = [parseTable(createTable(table)).columns, columns.map(({ name }) => name)];
  return columns.map((column, at) => {
    const text = texts[at];
    if (!text || !isRead(table.columns[at])) return column;
    const { default: given, computed, collation, ...others } = column;
    const isWholeKey = table.primaryKey.length === 1 && table.primaryKey[0] === column.name;
    return { ...others, ...declareColumn(text, names, isWholeKey) };
  });
}

/** The spaces and letter case of a native type make no difference. */
function spelledAs(actual: Table | undefined, column: Column): Column {
  const { name, type } = column;
  if (type.native === undefined) return column;
  const found = actual?.columns.find((other) => sameIdentifier(other.name, name))?.type;
  return found && sameSql(found.native ?? '', type.native) ? { ...column, type: found } : column;
}

/** Introspection takes `WHERE x IS NOT TRUE` for `amongLive` on a unique index of plain columns, and on no other. */
function normalizeIndex(index: Index, table: Table): Index {
  if (!index.keys) return index;
  const { name, kind, amongLive } = index;
  const flag = amongLive && columnWithRole(table, 'deleted');
  const where = index.where ?? (flag ? isLive(flag.name) : undefined);
  const keys = keysOf(index).map(({ nulls, ...key }) => key);
  const plain = keys.flatMap(({ column, collation, descending }) => (collation || descending ? [] : (column ?? [])));
  if (plain.length === keys.length) {
    if (where === undefined) return { name, kind, columns: plain };
    const [only = ''] = columnsIn(where);
    if (kind !== 'index' && sameExpression(where, isLive(only))) return { name, kind, columns: plain, amongLive: true };
  }
  const parts = { keys: keys.map(formatIndexKey), ...(where !== undefined && { where }) };
  return { name, kind, columns: columnsUsedBy(parts), ...parts };
}

function isLive(flag: string): string {
  return `${placeholder(flag)} IS NOT TRUE`;
}

/** SQLite reports no name for a foreign key, so each is known by its columns. */
export function foreignKeyName(table: string, columns: readonly string[]): string {
  return ['FK', table, ...columns].join('_');
}

export function byName<Key extends { readonly name: string }>(keys: readonly Key[]): Key[] {
  return keys.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
}
