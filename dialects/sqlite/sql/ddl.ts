import { definitionOf } from '../../../src/model/column.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { columnOf, columnWithRole } from '../../../src/model/lookup.js';
import { actionsSql, keysOf } from '../../../src/model/parts.js';
import type { Check, Column, ForeignKey, Index, Table } from '../../../src/model/schema.js';
import type { Clause } from '../../../src/sql/clauses.js';
import { findClause } from '../../../src/sql/column-definition.js';
import type { IndexKey } from '../../../src/sql/index-key.js';
import { conditionSql, valueSql } from './expressions.js';
import { lexicon } from './lexicon.js';
import { asStored } from './stored-numbers.js';
import { quote, quoteAll, syntax } from './syntax.js';
import { createTableSql, isTableConstraint, namedSql } from './table-text.js';
import { autoIncrements, declaredType } from './types.js';

/**
 * Foreign keys get no names, since SQLite could not rename them with their table. One on a single column is a clause
 * of that column, so that ADD COLUMN and DROP COLUMN take it along.
 */
export function createTable(table: Table): string {
  const { name, columns, primaryKey, primaryKeyName, foreignKeys, checks = [], ...others } = table;
  // Indexes and scripts are statements of their own. A table has no comment, collation or row-level security here.
  const { indexes, scripts, comment, collation, rowLevelSecurity, distribution, entity, secondary, ...rest } = others;
  rest satisfies NothingLeft;
  const keysOn = (column: Column): ForeignKey[] =>
    foreignKeys.filter((key) => key.columns.length === 1 && key.columns[0] === column.name);
  const written = columns.flatMap((column) => definitionOf(column, lexicon)?.tableConstraints ?? []);
  return createTableSql(name.name, [
    ...columns.map((column) => [columnSql(column, table), ...keysOn(column).map(foreignKeySql)].join(' ')),
    ...primaryKeyConstraint(table),
    ...foreignKeys.filter((key) => key.columns.length > 1).map(foreignKeySql),
    ...written.filter(({ tokens }) => isTableConstraint(tokens)).map((clause) => writtenSql(clause, table)),
    ...checks.map((check) => checkSql(check, table)),
  ]);
}

function columnSql(column: Column, table: Table): string {
  const { name, type, nullable, default: given, computed, collation, definition, generated, ...others } = column;
  // These leave no trace in SQLite's DDL, and `limits` refuses `onUpdateNow`.
  const { comment, enum: values, role, field, onUpdateNow, ...rest } = others;
  rest satisfies NothingLeft;
  const isKey = table.primaryKey.includes(name);
  const written = definitionOf({ definition }, lexicon);
  if (autoIncrements({ generated }) && !(written && findClause(written, 'primaryKey'))) {
    return `${quote(name)} INTEGER NOT NULL ${namedSql('PRIMARY KEY AUTOINCREMENT', table.primaryKeyName)}`;
  }
  if (written) {
    // On SQLite, PRIMARY KEY does not imply NOT NULL.
    const notNull = isKey && !written.notNull && !findClause(written, 'null') && 'NOT NULL';
    const clauses = written.clauses.map((clause) => writtenSql(clause, table));
    return [quote(name), written.type, ...clauses, notNull].filter(Boolean).join(' ');
  }

  // A primary key declared as INTEGER becomes the rowid, and would number the rows that leave it out.
  const wouldBeRowid = isKey && table.primaryKey.length === 1 && /^integer$/i.test(declaredType(type));
  const clauses = [
    !nullable && 'NOT NULL',
    given && `DEFAULT ${syntax.defaultValue(column)}`,
    collation && `COLLATE ${quote(collation)}`,
    computed &&
      `GENERATED ALWAYS AS (${asStored(valueSql(computed.sql), type)}) ${computed.virtual ? 'VIRTUAL' : 'STORED'}`,
  ];
  return [quote(name), wouldBeRowid ? 'INT' : declaredType(type), ...clauses].filter(Boolean).join(' ');
}

/** A clause of a `column_definition`. */
function writtenSql({ kind, sql }: Clause, { primaryKeyName }: Table): string {
  return kind === 'primaryKey' && primaryKeyName !== undefined ? namedSql(sql, primaryKeyName) : sql;
}

function primaryKeyConstraint(table: Table): string[] {
  const isInline = (column: Column): boolean =>
    autoIncrements(column) || definitionOf(column, lexicon)?.primaryKey === true;
  if (table.primaryKey.length === 0 || table.primaryKey.some((name) => isInline(columnOf(table, name)))) return [];
  return [namedSql(`PRIMARY KEY (${quoteAll(table.primaryKey)})`, table.primaryKeyName)];
}

function foreignKeySql(key: ForeignKey): string {
  const { name, columns, target, targetColumns, cascade, onDelete, onUpdate, deferred, dbms, ...rest } = key;
  rest satisfies NothingLeft;
  const head = columns.length > 1 ? `FOREIGN KEY (${quoteAll(columns)}) ` : '';
  const timing = deferred ? ' DEFERRABLE INITIALLY DEFERRED' : '';
  return `${head}REFERENCES ${quote(target.name)} (${quoteAll(targetColumns)})${actionsSql(key)}${timing}`;
}

function checkSql({ name, sql, columns, dbms, ...rest }: Check, table: Table): string {
  rest satisfies NothingLeft;
  return `CONSTRAINT ${quote(name)} CHECK (${conditionSql(sql, table)})`;
}

/** Unique keys are indexes too, since a UNIQUE constraint could be added or dropped only by a rebuild. */
export function createIndex(index: Index, table: Table): string {
  // `limits` refuses `include`, and every method but the B-tree.
  const { name, kind, columns, keys, where, amongLive, using, include, dbms, ...rest } = index;
  rest satisfies NothingLeft;
  const flag = amongLive && columnWithRole(table, 'deleted');
  const conditions = [where && conditionSql(where, table), flag && `${quote(flag.name)} IS NOT TRUE`].filter(Boolean);
  const condition = conditions.length > 1 ? `(${conditions.join(') AND (')})` : conditions[0];
  return (
    `CREATE ${kind === 'index' ? '' : 'UNIQUE '}INDEX ${quote(name)} ` +
    `ON ${quote(table.name.name)} (${keysOf(index).map(keySql).join(', ')})${condition ? ` WHERE ${condition}` : ''}`
  );
}

/** `limits` refuses the other options of a key, but for an order of NULLs that is SQLite's own. */
function keySql({ expression, column, collation, descending }: IndexKey): string {
  const value = column === undefined ? `(${valueSql(expression)})` : quote(column);
  return [value, collation && `COLLATE ${collation}`, descending && 'DESC'].filter(Boolean).join(' ');
}
