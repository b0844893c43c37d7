import { type ColumnDefinition, findClause, parseDefinition } from '../sql/column-definition.js';
import type { Lexicon } from '../sql/tokens.js';
import { hasModifiers } from './column-type.js';
import type { ForEach } from './exhaustive.js';
import type { Column, Table } from './schema.js';

/** A column's `column_definition`, parsed. */
export function definitionOf(
  { definition }: Pick<Column, 'definition'>,
  lexicon?: Lexicon,
): ColumnDefinition | undefined {
  return definition === undefined ? undefined : parseDefinition(definition, lexicon);
}

export function isComputed(column: Column, lexicon?: Lexicon): boolean {
  const definition = definitionOf(column, lexicon);
  return (definition ? findClause(definition, 'computed') : column.computed) !== undefined;
}

export function refusesNull(column: Column, lexicon?: Lexicon): boolean {
  return !column.nullable || (definitionOf(column, lexicon)?.notNull ?? false);
}

/** Whether an INSERT must give the column a value, unless its key generation does. */
export function needsValue(column: Column, lexicon?: Lexicon): boolean {
  if (column.computed) return false;
  return refusesNull(column, lexicon) && !(definitionOf(column, lexicon)?.hasOwnValue ?? column.default !== undefined);
}

const dbOptionTests = Object.values({
  type: ({ type }) => type !== undefined && (type.name === 'UUID' || hasModifiers(type)),
  default: (column) => column.default?.kind === 'sql',
  onUpdateNow: ({ onUpdateNow }) => onUpdateNow !== undefined,
  computed: ({ computed }) => computed !== undefined,
  collation: ({ collation }) => collation !== undefined,
  enum: ({ enum: it }) => it !== undefined && (it.native !== undefined || it.values.some((value) => 'label' in value)),
} satisfies ForEach<Omit<Column, OnlyApiHug>, (column: Partial<Column>) => boolean>);
type OnlyApiHug = 'name' | 'nullable' | 'comment' | 'definition' | 'generated' | 'role' | 'field';

/** Whether a column has anything that `hope.persistence` cannot say. */
export function usesDbOptions(column: Partial<Column>): boolean {
  return dbOptionTests.some((test) => test(column));
}

/** Columns beside the key that a new row must be given. */
export function requiredColumns({ columns, primaryKey }: Table, lexicon?: Lexicon): Column[] {
  return columns.filter((column) => needsValue(column, lexicon) && !primaryKey.includes(column.name));
}
