import { defined, type NothingLeft } from '../../../src/model/exhaustive.js';
import { columnWithRole, findColumn } from '../../../src/model/lookup.js';
import { actionsSql, keysOf } from '../../../src/model/parts.js';
import type { Column, ForeignKey, Index, Table } from '../../../src/model/schema.js';
import { columnsIn } from '../../../src/sql/expression.js';
import type { IndexKey } from '../../../src/sql/index-key.js';
import type { MysqlVariant } from '../variant.js';
import { allInputsOf } from './column-order.js';
import { storedExpression } from './expressions.js';
import { qualify, quote, quoteAll } from './syntax.js';

/** 1 in a live row and NULL in a deleted one. MySQL has no partial indexes, but NULLs never clash in a unique key. */
export const liveColumn = 'hope_db_live';

export function hasLiveColumn(table: Table): boolean {
  return table.indexes.some((index) => index.amongLive);
}

export function liveColumnSql(table: Table): string {
  const flag = columnWithRole(table, 'deleted');
  const value = flag ? `IF(${quote(flag.name)} IS TRUE, NULL, 1)` : '1';
  return `${quote(liveColumn)} TINYINT GENERATED ALWAYS AS (${value}) VIRTUAL INVISIBLE`;
}

export function isAutoIncrement({ generated }: Column, variant: MysqlVariant): boolean {
  return generated?.strategy === 'identity' || (generated?.strategy === 'sequence' && !variant.hasSequences);
}

export function sequenceOf({ generated }: Column, variant: MysqlVariant): string | undefined {
  return generated?.strategy === 'sequence' && variant.hasSequences ? generated.name : undefined;
}

export function startsWith(key: readonly string[], columns: readonly string[]): boolean {
  return columns.every((name, position) => key[position] === name);
}

/** The first keys of an index, as far as they could serve a foreign key. */
export function leadingColumns(index: Index, variant: MysqlVariant): readonly string[] {
  if (!index.keys) return index.columns;
  if ((index.using ?? 'btree') !== 'btree') return [];
  const names = keysOf(index).map(({ column, length, descending }) =>
    length || (descending && !variant.descendingKeysServeForeignKeys) ? undefined : column,
  );
  return names.slice(0, [...names, undefined].indexOf(undefined)).flatMap((name) => name ?? []);
}

/** The columns that its keys use in expressions. */
export function expressionColumns(index: Index): string[] {
  return columnsIn(...keysOf(index).flatMap(({ column, expression }) => (column === undefined ? expression : [])));
}

/** The columns that MySQL will not rename under an index: those of its expressions, and what virtual ones there use. */
export function pinnedColumns(index: Index, table: Table): string[] {
  return expressionColumns(index).flatMap((name) => {
    const column = findColumn(table, name);
    return [name, ...(column?.computed?.virtual ? allInputsOf(column, table) : [])];
  });
}

export function hasExpressions(index: Index): boolean {
  return index.keys !== undefined && keysOf(index).some(({ column }) => column === undefined);
}

/**
 * The indexes that InnoDB needs and the table does not declare: one that starts with each foreign key's columns.
 * hope-db creates them by name, because the server silently drops an index that it added by itself.
 */
export function supportingIndexes(table: Table, variant: MysqlVariant): Index[] {
  const keys = [table.primaryKey, ...table.indexes.map((index) => leadingColumns(index, variant))];
  const needs = table.foreignKeys.filter((need) => !keys.some((key) => startsWith(key, need.columns)));
  const isServedByAnother = ({ columns }: ForeignKey, position: number): boolean =>
    needs.some(
      (other, at) => startsWith(other.columns, columns) && (at < position || other.columns.length > columns.length),
    );
  return needs
    .filter((need, position) => !isServedByAnother(need, position))
    .map(({ name, columns }) => ({ name, kind: 'index', columns }));
}

export function allIndexes(table: Table, variant: MysqlVariant): Index[] {
  return [...table.indexes, ...supportingIndexes(table, variant)];
}

/** FULLTEXT and SPATIAL, which take the place of UNIQUE. */
export function specialKind({ using }: Index): string | undefined {
  return using === 'fulltext' || using === 'spatial' ? using.toUpperCase() : undefined;
}

export function indexSql(index: Index): string {
  // `limits` refuses `where` and `include`.
  const { name, kind, columns, keys, using, amongLive, where, include, dbms, ...rest } = index;
  rest satisfies NothingLeft;
  const parts = [...keysOf(index).map(keySql), ...(amongLive ? [quote(liveColumn)] : [])];
  const head = specialKind(index) ? `${specialKind(index)} INDEX` : kind === 'index' ? 'INDEX' : 'UNIQUE KEY';
  return `${head} ${quote(name)} (${parts.join(', ')})${using === 'hash' ? ' USING HASH' : ''}`;
}

function keySql({ expression, column, length, descending }: IndexKey): string {
  // Only MySQL has expressions as keys.
  const value = column === undefined ? `(${storedExpression(expression, true)})` : quote(column);
  return `${value}${length ? `(${length})` : ''}${descending ? ' DESC' : ''}`;
}

/** InnoDB takes RESTRICT and NO ACTION for the same, and either for what it does when a key has no action. */
export function withoutRestrict({ onDelete, onUpdate, ...key }: ForeignKey): ForeignKey {
  const acting = <Action>(action: Action) => (action === 'RESTRICT' ? undefined : action);
  return defined({ ...key, onDelete: acting(onDelete), onUpdate: acting(onUpdate) });
}

/** Without the RESTRICT that is the server's default anyway: MariaDB reports a stated one now so and now otherwise. */
export function asCreated(key: ForeignKey, variant: MysqlVariant): ForeignKey {
  return variant.defaultReferentialAction === 'RESTRICT' ? withoutRestrict(key) : key;
}

/** `database` goes before the name of the target. */
export function foreignKeySql(key: ForeignKey, database = ''): string {
  // `limits` refuses `deferred`.
  const { name, columns, target, targetColumns, cascade, onDelete, onUpdate, deferred, dbms, ...rest } = key;
  rest satisfies NothingLeft;
  const references = `REFERENCES ${database}${qualify(target)} (${quoteAll(targetColumns)})`;
  return `CONSTRAINT ${quote(name)} FOREIGN KEY (${quoteAll(columns)}) ${references}${actionsSql(key)}`;
}
