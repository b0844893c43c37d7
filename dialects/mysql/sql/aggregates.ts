import { familyOf } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import type { Aggregate } from '../../../src/model/view.js';
import { typeSql } from './types.js';

export function aggregate(of: Aggregate, operands: readonly string[], result: ColumnType): string {
  const value = operands.join(', ');
  switch (of.function) {
    case 'count':
      return `COUNT(${value || '*'})`;
    case 'countDistinct':
      return `COUNT(DISTINCT ${value})`;
    case 'sum':
      return familyOf(result) === 'integer' ? `CAST(SUM(${value}) AS SIGNED)` : `SUM(${value})`;
    case 'avg':
      return average(value, result);
    case 'min':
      return `MIN(${value})`;
    case 'max':
      return `MAX(${value})`;
  }
}

/** AVG itself keeps only as many further places as the reading session's `div_precision_increment` says. */
function average(value: string, result: ColumnType): string {
  if (!('scale' in result)) return `CAST(SUM(${value}) AS DOUBLE) / COUNT(${value})`;
  return `CAST(SUM(${value}) * 1.${'0'.repeat(20)} / COUNT(${value}) AS ${typeSql(result)})`;
}
