import { familyOf } from '../../../src/model/column-type.js';
import type { OperandSql } from '../../api/dialect.js';
import { asCondition } from './expressions.js';
import { asStored } from './stored-numbers.js';
import { quote } from './syntax.js';
import { isWideDecimal } from './types.js';

/** A CAST gives a value the affinity that it would have in the column. */
export const operands: OperandSql = {
  asColumn(value, { type, collation = 'BINARY', computed }) {
    const family = familyOf(type);
    if (family === 'text' || isWideDecimal(type)) {
      return `CAST(${computed ? asStored(value, type) : value} AS TEXT) COLLATE ${quote(collation)}`;
    }
    if (family === 'float') return `CAST(${value} AS REAL)`;
    return ['boolean', 'integer', 'decimal'].includes(family) ? `CAST(${value} AS NUMERIC)` : value;
  },
  asCondition,
};
