import { columnWithRole } from '../../../src/model/lookup.js';
import type { Column, ForeignKey, Index, Table } from '../../../src/model/schema.js';
import type { Flavor } from '../variant.js';
import { qualify, quote, quoteAll } from './syntax.js';

/** 1 in a live row and NULL in a deleted one. The engine has no partial indexes, but NULLs never clash in a key. */
export const liveColumn = 'hope_db_live';

export function hasLiveColumn(table: Table): boolean {
  return table.indexes.some((index) => index.amongLive);
}

export function liveColumnSql(table: Table): string {
  const flag = columnWithRole(table, 'deleted');
  const value = flag ? `IF(${quote(flag.name)} IS TRUE, NULL, 1)` : '1';
  return `${quote(liveColumn)} TINYINT GENERATED ALWAYS AS (${value}) VIRTUAL INVISIBLE`;
}

export function isAutoIncrement({ generated }: Column, flavor: Flavor): boolean {
  return generated?.strategy === 'identity' || (generated?.strategy === 'sequence' && !flavor.hasSequences);
}

export function sequenceOf({ generated }: Column, flavor: Flavor): string | undefined {
  return generated?.strategy === 'sequence' && flavor.hasSequences ? generated.name : undefined;
}

export function startsWith(key: readonly string[], columns: readonly string[]): boolean {
  return columns.every((name, position) => key[position] === name);
}

/**
 * The indexes that InnoDB needs and the table does not declare: each foreign key must lead one. They are made by
 * name, because one that the server adds by itself comes and goes without notice.
 */
export function supportingIndexes(table: Table): Index[] {
  const keys = [table.primaryKey, ...table.indexes.map((index) => index.columns)];
  return table.foreignKeys
    .filter((need) => !keys.some((key) => startsWith(key, need.columns)))
    .map(({ name, columns }) => ({ name, kind: 'index', columns }));
}

export function indexSql({ name, kind, columns, amongLive }: Index): string {
  const parts = amongLive ? [...columns, liveColumn] : columns;
  return `${kind === 'index' ? 'INDEX' : 'UNIQUE KEY'} ${quote(name)} (${quoteAll(parts)})`;
}

export function foreignKeySql(key: ForeignKey, target: string = qualify(key.target)): string {
  const references = `REFERENCES ${target} (${quoteAll(key.targetColumns)})${key.cascade ? ' ON DELETE CASCADE' : ''}`;
  return `CONSTRAINT ${quote(key.name)} FOREIGN KEY (${quoteAll(key.columns)}) ${references}`;
}
