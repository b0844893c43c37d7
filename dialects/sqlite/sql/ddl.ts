import { definitionOf } from '../../../src/model/column.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { columnOf, columnWithRole } from '../../../src/model/lookup.js';
import type { Column, ForeignKey, Index, Table } from '../../../src/model/schema.js';
import { findClause } from '../../../src/sql/column-definition.js';
import { lexicon } from './lexicon.js';
import { quote, quoteAll, syntax } from './syntax.js';
import { createTableSql, isTableConstraint } from './table-text.js';
import { autoIncrements, declaredType } from './types.js';

/**
 * Foreign keys get no names, since SQLite could not rename them with their table. One on a single column is a clause
 * of that column, so that ADD COLUMN and DROP COLUMN take it along.
 */
export function createTable(table: Table): string {
  const { name, columns, primaryKey, foreignKeys, ...others } = table;
  // Indexes and scripts are statements of their own. SQLite has no comments and no row-level security.
  const { indexes, scripts, comment, rowLevelSecurity, entity, secondary, ...rest } = others;
  rest satisfies NothingLeft;
  const keysOn = (column: Column): ForeignKey[] =>
    foreignKeys.filter((key) => key.columns.length === 1 && key.columns[0] === column.name);
  const written = columns.flatMap((column) => definitionOf(column, lexicon)?.tableConstraints ?? []);
  return createTableSql(name.name, [
    ...columns.map((column) => [columnSql(column, primaryKey), ...keysOn(column).map(foreignKeySql)].join(' ')),
    ...primaryKeyConstraint(table),
    ...foreignKeys.filter((key) => key.columns.length > 1).map(foreignKeySql),
    ...written.filter(({ tokens }) => isTableConstraint(tokens)).map(({ sql }) => sql),
  ]);
}

function columnSql(column: Column, primaryKey: readonly string[]): string {
  const { name, type, nullable, default: given, definition, generated, ...others } = column;
  // These leave no trace in SQLite's DDL.
  const { comment, enum: values, role, field, ...rest } = others;
  rest satisfies NothingLeft;
  const isKey = primaryKey.includes(name);
  const written = definitionOf({ definition }, lexicon);
  if (autoIncrements({ generated }) && !(written && findClause(written, 'primaryKey'))) {
    return `${quote(name)} INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT`;
  }
  if (written) {
    // On SQLite, PRIMARY KEY does not imply NOT NULL.
    const notNull = isKey && !written.notNull && !findClause(written, 'null') && 'NOT NULL';
    return [quote(name), written.type, ...written.clauses.map(({ sql }) => sql), notNull].filter(Boolean).join(' ');
  }

  // A primary key declared as INTEGER becomes the rowid, and would number the rows that leave it out.
  const typeSql = isKey && primaryKey.length === 1 && type.name === 'INTEGER' ? 'INT' : declaredType(type);
  return `${quote(name)} ${typeSql}${nullable ? '' : ' NOT NULL'}${given ? ` DEFAULT ${syntax.defaultValue(column)}` : ''}`;
}

function primaryKeyConstraint(table: Table): string[] {
  const isInline = (column: Column): boolean =>
    autoIncrements(column) || definitionOf(column, lexicon)?.primaryKey === true;
  if (table.primaryKey.length === 0 || table.primaryKey.some((name) => isInline(columnOf(table, name)))) return [];
  return [`PRIMARY KEY (${quoteAll(table.primaryKey)})`];
}

function foreignKeySql({ name, columns, target, targetColumns, cascade, ...rest }: ForeignKey): string {
  rest satisfies NothingLeft;
  const head = columns.length > 1 ? `FOREIGN KEY (${quoteAll(columns)}) ` : '';
  return `${head}REFERENCES ${quote(target.name)} (${quoteAll(targetColumns)})${cascade ? ' ON DELETE CASCADE' : ''}`;
}

/** Unique keys are indexes too, since a UNIQUE constraint could be added or dropped only by a rebuild. */
export function createIndex({ name, kind, columns, amongLive, ...rest }: Index, table: Table): string {
  rest satisfies NothingLeft;
  const flag = amongLive && columnWithRole(table, 'deleted');
  return (
    `CREATE ${kind === 'index' ? '' : 'UNIQUE '}INDEX ${quote(name)} ` +
    `ON ${quote(table.name.name)} (${quoteAll(columns)})${flag ? ` WHERE ${quote(flag.name)} IS NOT TRUE` : ''}`
  );
}
