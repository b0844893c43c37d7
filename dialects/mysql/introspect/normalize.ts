import { familyOf } from '../../../src/model/column-type.js';
import type { Column, ColumnType, Index, KeyGeneration, Table } from '../../../src/model/schema.js';
import { isAutoIncrement, sequenceOf, supportingIndexes } from '../sql/keys.js';
import { foldName, storedComment } from '../sql/syntax.js';
import { storedType } from '../sql/types.js';
import type { Flavor } from '../variant.js';

export function normalize(table: Table, flavor: Flavor): Table {
  const { comment, rowLevelSecurity: _, ...rest } = table;
  const indexes = [...table.indexes, ...supportingIndexes(table)];
  return {
    ...rest,
    name: foldName(table.name),
    ...(comment && { comment: storedComment(comment) }),
    columns: table.columns.map((column) => storedColumn(column, flavor)),
    indexes: indexes.map((index): Index => (index.kind === 'uniqueIndex' ? { ...index, kind: 'uniqueKey' } : index)),
    foreignKeys: table.foreignKeys.map((key) => ({ ...key, target: foldName(key.target) })),
  };
}

function storedColumn(column: Column, flavor: Flavor): Column {
  const { comment, default: value, generated: _, ...rest } = column;
  const type = storedType(column.type);
  const generated = storedGeneration(column, flavor);
  const stored = value?.kind === 'literal' ? { ...value, value: storedLiteral(value.value, type) } : value;
  return {
    ...rest,
    type,
    ...(generated ? { generated } : stored && { default: stored }),
    ...(comment && { comment: storedComment(comment) }),
  };
}

function storedGeneration(column: Column, flavor: Flavor): KeyGeneration | undefined {
  if (isAutoIncrement(column, flavor)) return { strategy: 'identity' };
  return sequenceOf(column, flavor) === undefined ? undefined : column.generated;
}

/** One spelling for a default, be it ours or the catalog's. */
export function storedLiteral(value: string, type: ColumnType): string {
  switch (familyOf(type)) {
    case 'boolean':
      return String(value !== '0' && value !== 'false');
    case 'float':
      return String(Number(value));
    case 'time':
    case 'timestamp':
      return value.replace(/\.(\d+)$/, (_, digits: string) => (Number(digits) ? `.${digits.padEnd(6, '0')}` : ''));
    default:
      return type.name === 'CHAR' ? value.replace(/ +$/, '') : value;
  }
}
