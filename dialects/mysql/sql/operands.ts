import { familyOf } from '../../../src/model/column-type.js';
import type { OperandSql } from '../../api/dialect.js';
import type { MysqlVariant } from '../variant.js';
import { quote } from './syntax.js';

export function operandsOf(variant: MysqlVariant): OperandSql {
  return {
    asColumn(value, { type, collation = variant.collation }) {
      const family = familyOf(type);
      if (family === 'date') return `CAST(${value} AS DATE)`;
      if (family === 'time' || family === 'timestamp') {
        return `CAST(${value} AS ${family === 'time' ? 'TIME' : 'DATETIME'}(${type.timePrecision ?? 6}))`;
      }
      if ('precision' in type) return `CAST(${value} AS DECIMAL(${type.precision},${type.scale}))`;
      if (family !== 'text') return value;
      const [characterSet = collation] = collation.split('_');
      return `CONVERT(${value} USING ${quote(characterSet)}) COLLATE ${quote(collation)}`;
    },
  };
}
