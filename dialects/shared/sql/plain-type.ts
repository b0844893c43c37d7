import { rowIdLength } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';

type Merged = 'BIT' | 'FLOAT' | 'NUMERIC' | 'LONGVARCHAR' | 'ROWID' | 'BINARY' | 'LONGVARBINARY';
type Numeric = 'TINYINT' | 'SMALLINT' | 'BIGINT' | 'DOUBLE' | 'DECIMAL';
type Standard = Numeric | 'CHAR' | 'VARCHAR' | 'VARBINARY' | 'DATE' | 'TIME_WITH_TIMEZONE' | 'TIMESTAMP_WITH_TIMEZONE';

/** An engine's name for each plain type, but for the standard names and those that it takes `AsItIs`. */
export type NativeNames<AsItIs> = Record<Exclude<ColumnType['name'], Merged | Standard | AsItIs>, string>;

/** Merges the JDBC types that no engine here tells apart, such as NUMERIC into DECIMAL. The modifiers stay. */
export function plainType(type: ColumnType): ColumnType {
  if (type.arrayOf) return { ...type, arrayOf: plainType(type.arrayOf) };
  switch (type.name) {
    case 'BIT':
      return { ...type, name: 'BOOLEAN' };
    case 'FLOAT':
      return { ...type, name: 'DOUBLE' };
    case 'NUMERIC':
      return { ...type, name: 'DECIMAL' };
    case 'LONGVARCHAR':
      return { ...type, name: 'CLOB' };
    case 'ROWID':
      return { ...type, name: 'VARCHAR', length: rowIdLength };
    case 'BINARY':
      return type.fixed ? type : { ...type, name: 'VARBINARY' };
    case 'LONGVARBINARY':
      return { ...type, name: 'BLOB' };
    default:
      return type;
  }
}
