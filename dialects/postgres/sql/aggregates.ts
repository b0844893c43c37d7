import { familyOf } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import type { ViewSql } from '../../api/dialect.js';
import { typeSql } from './types.js';

/** AVG rounds to the decimal places of its operand. This many extra places keep that from altering the final rounding. */
const guardPlaces = 24;

export const viewSql: ViewSql = {
  fullJoin: true,
  aggregate(aggregate, operands, result) {
    const [operand = '*'] = operands;
    const cast = (value: string): string => `${value}::${typeSql(result)}`;
    switch (aggregate.function) {
      case 'count':
        return `COUNT(${operand})`;
      case 'countDistinct': {
        if (operands.length === 1) return `COUNT(DISTINCT ${operand})`;
        const complete = operands.map((value) => `${value} IS NOT NULL`).join(' AND ');
        return `COUNT(DISTINCT (${operands.join(', ')})) FILTER (WHERE ${complete})`;
      }
      case 'sum':
        return cast(`SUM(${operand})`);
      case 'avg':
        return cast(`AVG(${'scale' in result ? `round(${operand}, ${result.scale + guardPlaces})` : operand})`);
      case 'min':
      case 'max':
        return extreme(aggregate.function, operand, result);
    }
  },
};

/** Text is ordered by code point, as on the other engines. Booleans, and bytes before 18, have no MIN or MAX. */
function extreme(end: 'min' | 'max', operand: string, type: ColumnType): string {
  const [call, family] = [end.toUpperCase(), familyOf(type)];
  if (family === 'boolean') return `${end === 'min' ? 'bool_and' : 'bool_or'}(${operand})`;
  if (family === 'bytes') return `decode(${call}(encode(${operand}, 'hex') COLLATE "C"), 'hex')`;
  // A native type such as `inet` is text only to the client, and has an order of its own.
  if (type.native !== undefined && !/char|text/i.test(type.native)) return `${call}(${operand})`;
  if (family === 'text') return `${call}(${operand} COLLATE "C")::${typeSql(type)} COLLATE "default"`;
  return `${call}(${operand})`;
}
