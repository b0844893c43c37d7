import { familyOf } from '../../../src/model/column-type.js';
import type { ColumnType, Table } from '../../../src/model/schema.js';
import { normalizeTable } from '../../shared/introspect/normalize.js';
import { isAutoIncrement, sequenceOf, supportingIndexes } from '../sql/keys.js';
import { foldName, normalizeComment } from '../sql/syntax.js';
import { normalizeType } from '../sql/types.js';
import type { MysqlVariant } from '../variant.js';

export function normalize(table: Table, variant: MysqlVariant): Table {
  const withSupport = { ...table, indexes: [...table.indexes, ...supportingIndexes(table)] };
  return normalizeTable(withSupport, {
    fold: (name) => name,
    foldName,
    type: ({ type }) => normalizeType(type),
    generation(column) {
      if (isAutoIncrement(column, variant)) return { strategy: 'identity' };
      return sequenceOf(column, variant) === undefined ? undefined : column.generated;
    },
    literal: (value, type) => normalizeLiteral(value, normalizeType(type)),
    comment: normalizeComment,
  });
}

/** Gives equal text for equal defaults, whether they are declared or read from the catalog. */
export function normalizeLiteral(value: string, type: ColumnType): string {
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
