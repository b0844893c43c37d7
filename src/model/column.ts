import { type ColumnDefinition, parseDefinition } from '../sql/column-definition.js';
import type { Lexicon } from '../sql/tokens.js';
import type { Column, Table } from './schema.js';

/** A column's `column_definition`, parsed. */
export function definitionOf(
  { definition }: Pick<Column, 'definition'>,
  lexicon?: Lexicon,
): ColumnDefinition | undefined {
  return definition === undefined ? undefined : parseDefinition(definition, lexicon);
}

export function refusesNull(column: Column, lexicon?: Lexicon): boolean {
  return !column.nullable || (definitionOf(column, lexicon)?.notNull ?? false);
}

/** Whether an INSERT must give the column a value, unless its key generation does. */
export function needsValue(column: Column, lexicon?: Lexicon): boolean {
  return refusesNull(column, lexicon) && !(definitionOf(column, lexicon)?.hasOwnValue ?? column.default !== undefined);
}

/** Columns beside the key that a new row must be given. */
export function requiredColumns({ columns, primaryKey }: Table, lexicon?: Lexicon): Column[] {
  return columns.filter((column) => needsValue(column, lexicon) && !primaryKey.includes(column.name));
}
