import type { ForeignKey } from '../../../src/model/schema.js';
import type { PulledColumn } from '../../api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../api/catalog.js';
import { createTable } from '../sql/ddl.js';
import { hasKeyword, includesIdentifier, sameIdentifier, sameIdentifiers, sameSql, tokensOf } from '../sql/lexicon.js';
import { quote } from '../sql/syntax.js';
import {
  type ClauseText,
  type ColumnText,
  formatColumn,
  hasClause,
  parseTable,
  type TableText,
} from '../sql/table-text.js';

export function standsFor({ columns }: ForeignKey, clause: ClauseText): boolean {
  return clause.kind === 'references' && sameIdentifiers(clause.columns, columns);
}

/** Whether a key has a conflict clause, a collation, an order or a referential action, or is deferred. */
export function hasRules({ sql }: ClauseText): boolean {
  return hasKeyword(tokensOf(sql), 'CONFLICT', 'COLLATE', 'DESC', 'CASCADE', 'RESTRICT', 'SET', 'DEFERRED');
}

/**
 * SQLite has no ADD CONSTRAINT, so each constraint goes into a `column_definition`: as a clause of a column where it
 * can be one, and otherwise after a comma, with the last of its columns.
 */
export function pullColumn(
  table: CatalogTable,
  column: CatalogColumn,
  references: readonly ForeignKey[],
  text: TableText,
): PulledColumn {
  const isUndeclared = (clause: ClauseText): boolean => {
    if (clause.kind === 'references') return !references.some((key) => standsFor(key, clause));
    if (clause.kind === 'primaryKey') return clause.columns.length === 1 && (hasRules(clause) || hasRowIdKey(table));
    return clause.kind !== 'unique' || hasRules(clause);
  };
  const written = text.columns[table.columns.indexOf(column)] ?? { name: column.name, type: '', clauses: [] };
  const constraints = text.constraints.filter(isUndeclared);
  const trailing = constraints.filter(({ kind, columns }) => kind === 'unique' || columns.length > 1);
  const moved = constraints.filter((clause) => !trailing.includes(clause) && owningColumn(clause, table) === column);
  const own: ColumnText = {
    ...written,
    clauses: [...written.clauses.filter(isUndeclared), ...moved.map(asColumnClause)],
  };

  // hope-db adds NOT NULL to a key whose definition says neither NULL nor NOT NULL.
  const saysNull = !hasClause(own, 'nullability') && (table.primaryKey.includes(column.name) || !own.type);
  const definition = [own.type, saysNull && 'NULL', ...own.clauses.map(({ sql }) => sql)].filter(Boolean).join(' ');
  const tail = trailing.flatMap(({ columns, sql }) => (sameIdentifier(columns.at(-1) ?? '', column.name) ? sql : []));
  const inTrailing = trailing.some(({ columns }) => includesIdentifier(columns, column.name));
  return {
    definition: [definition, ...tail].join(', '),
    isNeeded: inTrailing || saysNull || !isDeclarable(table, column, own),
    isComputed: hasClause(own, 'computed'),
  };
}

function hasRowIdKey({ columns }: CatalogTable): boolean {
  return columns.some(({ generated }) => generated);
}

/** The column that a table's constraint becomes a clause of. A column's CHECK may read any other. */
function owningColumn(
  { kind, sql, columns: [first = ''] }: ClauseText,
  { columns }: CatalogTable,
): CatalogColumn | undefined {
  if (kind !== 'check') return columns.find(({ name }) => sameIdentifier(name, first));
  return columns.findLast(({ name }) => sql.toLowerCase().includes(name.toLowerCase())) ?? columns.at(-1);
}

function asColumnClause(clause: ClauseText): ClauseText {
  if (clause.kind === 'check') return clause;
  const tokens = tokensOf(clause.sql);
  const [open, close] = [tokens.findIndex(({ key }) => key === '('), tokens.findIndex(({ key }) => key === ')')];
  const rest = clause.sql.slice(tokens[close]?.end).trim();
  const increments = hasKeyword(tokens.slice(open, close), 'AUTOINCREMENT');
  const words = clause.kind === 'references' ? [rest] : ['PRIMARY KEY', rest, increments && 'AUTOINCREMENT'];
  return { ...clause, sql: [clause.name && `CONSTRAINT ${quote(clause.name)}`, ...words].filter(Boolean).join(' ') };
}

/** Whether the column's other options would produce the same text. */
function isDeclarable(table: CatalogTable, column: CatalogColumn, written: ColumnText): boolean {
  if (column.definition !== undefined) return false;
  const primaryKey = sameIdentifiers(table.primaryKey, [column.name]) ? table.primaryKey : [];
  const [ours] = parseTable(createTable({ ...table, columns: [column], primaryKey, foreignKeys: [] })).columns;
  const sorted = (text: ColumnText): string =>
    formatColumn({ ...text, clauses: text.clauses.toSorted((a, b) => a.kind.localeCompare(b.kind)) });
  return ours !== undefined && sameSql(sorted(ours), sorted(written));
}
