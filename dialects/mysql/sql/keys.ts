import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { columnWithRole } from '../../../src/model/lookup.js';
import type { Column, ForeignKey, Index, Table } from '../../../src/model/schema.js';
import type { MysqlVariant } from '../variant.js';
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

/**
 * The indexes that InnoDB needs and the table does not declare: one that starts with each foreign key's columns.
 * hope-db creates them by name, because the server silently drops an index that it added by itself.
 */
export function supportingIndexes(table: Table): Index[] {
  const keys = [table.primaryKey, ...table.indexes.map((index) => index.columns)];
  return table.foreignKeys
    .filter((need) => !keys.some((key) => startsWith(key, need.columns)))
    .map(({ name, columns }) => ({ name, kind: 'index', columns }));
}

export function allIndexes(table: Table): Index[] {
  return [...table.indexes, ...supportingIndexes(table)];
}

export function indexSql({ name, kind, columns, amongLive, ...rest }: Index): string {
  rest satisfies NothingLeft;
  const parts = amongLive ? [...columns, liveColumn] : columns;
  return `${kind === 'index' ? 'INDEX' : 'UNIQUE KEY'} ${quote(name)} (${quoteAll(parts)})`;
}

/** `database` goes before the name of the target. */
export function foreignKeySql(key: ForeignKey, database = ''): string {
  const { name, columns, target, targetColumns, cascade, ...rest } = key;
  rest satisfies NothingLeft;
  const references = `REFERENCES ${database}${qualify(target)} (${quoteAll(targetColumns)})`;
  return `CONSTRAINT ${quote(name)} FOREIGN KEY (${quoteAll(columns)}) ${references}${cascade ? ' ON DELETE CASCADE' : ''}`;
}
