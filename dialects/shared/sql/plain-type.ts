import { rowIdLength } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';

/** Merges the JDBC types that no engine here tells apart, such as NUMERIC into DECIMAL. */
export function plainType(type: ColumnType): ColumnType {
  switch (type.name) {
    case 'BIT':
      return { name: 'BOOLEAN' };
    case 'FLOAT':
      return { name: 'DOUBLE' };
    case 'NUMERIC':
      return { ...type, name: 'DECIMAL' };
    case 'LONGVARCHAR':
      return { name: 'CLOB' };
    case 'ROWID':
      return { name: 'VARCHAR', length: rowIdLength };
    case 'BINARY':
      return { ...type, name: 'VARBINARY' };
    case 'LONGVARBINARY':
      return { name: 'BLOB' };
    default:
      return type;
  }
}
