import { columnOf, columnWithRole } from '../../../src/model/lookup.js';
import type { Column, ForeignKey, Index, Table } from '../../../src/model/schema.js';
import { quote, quoteAll, syntax } from './syntax.js';
import { createTableSql, formatColumn, hasClause, parseColumn, parseTable, type TableText } from './table-text.js';
import { autoIncrements, declaredType } from './types.js';

/**
 * Foreign keys have no names, which SQLite could not change with their table. One on a single column is part of that
 * column, so that ADD COLUMN and DROP COLUMN can take it along.
 */
export function createTable(table: Table): string {
  const columns = table.columns.map((column) => {
    const keys = table.foreignKeys.filter(({ columns }) => columns.length === 1 && columns[0] === column.name);
    return [columnDefinition(column, table), ...keys.map(references)].join(' ');
  });
  const compositeKeys = table.foreignKeys.filter((key) => key.columns.length > 1).map(foreignKeyConstraint);
  const written = table.columns.flatMap((column) => writtenText(column)?.constraints.map(({ sql }) => sql) ?? []);
  return createTableSql(table.name.name, [...columns, ...primaryKeyConstraint(table), ...compositeKeys, ...written]);
}

/** A `column_definition` may go on, after a comma, with constraints of the table. */
function writtenText({ name, definition }: Column): TableText | undefined {
  return definition === undefined ? undefined : parseTable(`(${quote(name)} ${definition}\n)`);
}

function columnDefinition(column: Column, table: Table): string {
  const name = quote(column.name);
  const isKey = table.primaryKey.includes(column.name);
  const written = writtenText(column)?.columns[0];
  if (autoIncrements(column) && !(written && hasClause(written, 'primaryKey'))) {
    return `${name} INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT`;
  }
  // A primary key alone does not keep NULL out.
  if (written) return formatColumn(written) + (isKey && !hasClause(written, 'nullability') ? ' NOT NULL' : '');

  // A key that is spelled INTEGER is the rowid, and numbers the rows that leave it out.
  const type =
    isKey && table.primaryKey.length === 1 && column.type.name === 'INTEGER' ? 'INT' : declaredType(column.type);
  const value = syntax.defaultValue(column);
  return `${name} ${type}${column.nullable ? '' : ' NOT NULL'}${value === undefined ? '' : ` DEFAULT ${value}`}`;
}

function primaryKeyConstraint(table: Table): string[] {
  const isInline = (column: Column): boolean =>
    autoIncrements(column) ||
    (column.definition !== undefined && hasClause(parseColumn(`c ${column.definition}`), 'primaryKey'));
  if (table.primaryKey.length === 0 || table.primaryKey.some((name) => isInline(columnOf(table, name)))) return [];
  return [`PRIMARY KEY (${quoteAll(table.primaryKey)})`];
}

function foreignKeyConstraint(key: ForeignKey): string {
  return `FOREIGN KEY (${quoteAll(key.columns)}) ${references(key)}`;
}

function references({ target, targetColumns, cascade }: ForeignKey): string {
  return `REFERENCES ${quote(target.name)} (${quoteAll(targetColumns)})${cascade ? ' ON DELETE CASCADE' : ''}`;
}

/** Unique keys are indexes too, since a constraint could be added or dropped only by a rebuild. */
export function createIndex(index: Index, table: Table): string {
  const flag = index.amongLive && columnWithRole(table, 'deleted');
  return (
    `CREATE ${index.kind === 'index' ? '' : 'UNIQUE '}INDEX ${quote(index.name)} ` +
    `ON ${quote(table.name.name)} (${quoteAll(index.columns)})${flag ? ` WHERE ${quote(flag.name)} IS NOT TRUE` : ''}`
  );
}
