import type { ForeignKey } from '../../../src/model/schema.js';
import type { Gaps, LiquibaseEntry, PulledColumn, PulledDatabase } from '../../api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../api/catalog.js';
import type { Connection } from '../../api/connection.js';
import { entriesFor } from '../../shared/introspect/pull.js';
import { createIndex, createTable } from '../sql/ddl.js';
import { includesIdentifier, sameIdentifier, sameIdentifiers, sameSql, tokensOf } from '../sql/lexicon.js';
import { quote } from '../sql/syntax.js';
import {
  type Clause,
  type ColumnText,
  clausesOf,
  formatColumn,
  hasClause,
  parseTable,
  type TableText,
} from '../sql/table-text.js';
import { indexSql } from './table-options.js';

export async function pull(connection: Connection): Promise<PulledDatabase> {
  const catalog = await connection.introspect({ names: [] });
  const virtual = await connection.query<{ sql: string }>(
    "SELECT sql FROM sqlite_schema WHERE type = 'table' AND sql LIKE 'CREATE VIRTUAL%' ORDER BY rowid",
  );
  const texts = new Map(catalog.tables.map((table) => [table, parseTable(table.sql ?? '')]));
  const textOf = (table: CatalogTable): TableText => texts.get(table) ?? parseTable(table.sql ?? '');
  return {
    catalog,
    shared: virtual.map(({ sql }) => sql),
    omissions: [...texts].flatMap(([{ name }, text]) => omissionsOf(name.name, text)),
    isReference: (table, key) => clausesOf(textOf(table)).some((clause) => standsFor(key, clause) && !hasRules(clause)),
    spell: (table, column, references) => spell(table, column, references, textOf(table)),
    finish,
    createView: (view) => [...view.create, ...view.extras.flatMap(({ create }) => create)],
  };
}

function omissionsOf(table: string, { options, constraints }: TableText): string[] {
  const key = constraints.find(
    (clause) => clause.kind === 'primaryKey' && clause.columns.length > 1 && hasRules(clause),
  );
  return [
    ...(options ? [`the option ${options} of table ${table}`] : []),
    ...(key ? [`the order, collation or conflict clause of the primary key of table ${table}`] : []),
  ];
}

function standsFor({ columns }: ForeignKey, clause: Clause): boolean {
  return clause.kind === 'references' && sameIdentifiers(clause.columns, columns);
}

/** Whether a key says more than its columns. */
function hasRules({ sql }: Clause): boolean {
  const rules = ['CONFLICT', 'COLLATE', 'DESC', 'CASCADE', 'RESTRICT', 'SET', 'DEFERRED'];
  return tokensOf(sql).some(({ key }) => rules.includes(key));
}

/**
 * No statement adds a constraint to a table, so each goes into a definition: as a clause of a column where it can be
 * one, and otherwise after a comma, with the last of its columns.
 */
function spell(
  table: CatalogTable,
  column: CatalogColumn,
  references: readonly ForeignKey[],
  text: TableText,
): PulledColumn {
  const isUndeclared = (clause: Clause): boolean => {
    if (clause.kind === 'references') return !references.some((key) => standsFor(key, clause));
    if (clause.kind === 'primaryKey') return clause.columns.length === 1 && (hasRules(clause) || isRowId(table));
    return clause.kind !== 'unique' || hasRules(clause);
  };
  const written = text.columns[table.columns.indexOf(column)] ?? { name: column.name, type: '', clauses: [] };
  const constraints = text.constraints.filter(isUndeclared);
  const trailing = constraints.filter(({ kind, columns }) => kind === 'unique' || columns.length > 1);
  const moved = constraints.filter((clause) => !trailing.includes(clause) && homeOf(clause, table) === column);
  const own: ColumnText = {
    ...written,
    clauses: [...written.clauses.filter(isUndeclared), ...moved.map(asColumnClause)],
  };

  // Without a word on NULL, hope-db adds NOT NULL to a key.
  const saysNull = !hasClause(own, 'nullability') && (table.primaryKey.includes(column.name) || !own.type);
  const definition = [own.type, saysNull && 'NULL', ...own.clauses.map(({ sql }) => sql)].filter(Boolean).join(' ');
  const tail = trailing.flatMap(({ columns, sql }) => (sameIdentifier(columns.at(-1) ?? '', column.name) ? sql : []));
  const inTrailing = trailing.some(({ columns }) => includesIdentifier(columns, column.name));
  return {
    definition: [definition, ...tail].join(', '),
    isNeeded: inTrailing || saysNull || !isOurs(table, column, own),
    isComputed: hasClause(own, 'generated'),
  };
}

function isRowId({ columns }: CatalogTable): boolean {
  return columns.some(({ generated }) => generated);
}

/** The column that a table's constraint becomes a clause of. A column's CHECK may read any other. */
function homeOf({ kind, sql, columns: [first = ''] }: Clause, { columns }: CatalogTable): CatalogColumn | undefined {
  if (kind !== 'check') return columns.find(({ name }) => sameIdentifier(name, first));
  return columns.findLast(({ name }) => sql.toLowerCase().includes(name.toLowerCase())) ?? columns.at(-1);
}

function asColumnClause(clause: Clause): Clause {
  if (clause.kind === 'check') return clause;
  const tokens = tokensOf(clause.sql);
  const [open, close] = [tokens.findIndex(({ key }) => key === '('), tokens.findIndex(({ key }) => key === ')')];
  const rest = clause.sql.slice(tokens[close]?.end).trim();
  const counts = tokens.slice(open, close).some(({ key }) => key === 'AUTOINCREMENT');
  const words = clause.kind === 'references' ? [rest] : ['PRIMARY KEY', rest, counts && 'AUTOINCREMENT'];
  return { ...clause, sql: [clause.name && `CONSTRAINT ${quote(clause.name)}`, ...words].filter(Boolean).join(' ') };
}

function isOurs(table: CatalogTable, column: CatalogColumn, written: ColumnText): boolean {
  if (column.definition !== undefined) return false;
  const primaryKey = sameIdentifiers(table.primaryKey, [column.name]) ? table.primaryKey : [];
  const [ours] = parseTable(createTable({ ...table, columns: [column], primaryKey, foreignKeys: [] })).columns;
  const sorted = (text: ColumnText): string =>
    formatColumn({ ...text, clauses: text.clauses.toSorted((a, b) => a.kind.localeCompare(b.kind)) });
  return ours !== undefined && sameSql(sorted(ours), sorted(written));
}

function finish(table: CatalogTable, { indexes }: Gaps): LiquibaseEntry[] {
  const remade = indexes.flatMap(({ key, builtAs }) => {
    const sql = indexSql(table, key);
    // The index behind a UNIQUE constraint has no name to keep.
    if (builtAs === undefined) return sql ?? createIndex(key, table);
    return sql === undefined ? [] : [`DROP INDEX ${quote(builtAs)}`, sql];
  });
  return entriesFor([{ kind: 'index', create: remade }, ...table.extras]);
}
