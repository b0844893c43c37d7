import type { OperandSql } from '../../api/dialect.js';
import { operands } from '../sql/operands.js';
import { typeSql } from '../sql/types.js';

/**
 * Citus leaves `COLLATE "default"` out of what it sends to the workers, which would then compare by the column's own
 * collation. Text that is printed and read again has the default one without saying so.
 */
export const citusOperands: OperandSql = {
  ...operands,
  asColumn(value, column) {
    const sql = operands.asColumn(value, column);
    return sql.endsWith(' COLLATE "default"') ? `CAST(textin(textout(${sql})) AS ${typeSql(column.type)})` : sql;
  },
};
