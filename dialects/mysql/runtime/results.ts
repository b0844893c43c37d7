import type { FieldPacket, PoolConnection, QueryOptions, ResultSetHeader } from 'mysql2';
import type { ColumnType } from '../../../src/model/schema.js';
import type { Result } from '../../api/runtime.js';

/** With these, values come whole. hope-db's own pool is made with them. */
export const readOptions = {
  rowsAsArray: true,
  nestTables: false,
  namedPlaceholders: false,
  typeCast: true,
  supportBigNumbers: true,
  bigNumberStrings: true,
  decimalNumbers: false,
  dateStrings: true,
  jsonStrings: true,
} satisfies Partial<QueryOptions>;

/** mysql2 overrides a pool's `typeCast` function only with another function, and any function makes reading far slower. */
const overridingTypeCast: Partial<QueryOptions> = { ...readOptions, typeCast: (_, next) => next() };

/** What each statement must be given on a connection of the app's pool, whatever the app has set there. */
export function overridesFor({ config }: PoolConnection): Partial<QueryOptions> {
  return typeof config.typeCast === 'function' ? overridingTypeCast : readOptions;
}

const [vectorType, blobType, geometryType] = [242, 252, 255];
const binaryCharset = 63;

/** For a statement's `fields` event, which comes before mysql2 picks its parsers. It would turn these types into objects. */
export function keepAsBytes(fields: readonly FieldPacket[] = []): void {
  for (const field of fields) {
    if (field.columnType !== geometryType && field.columnType !== vectorType) continue;
    field.columnType = blobType;
    field.characterSet = binaryCharset;
  }
}

const typesByCode: ReadonlyMap<number | undefined, ColumnType> = new Map<number, ColumnType>([
  [7, { name: 'TIMESTAMP' }],
  [8, { name: 'BIGINT' }],
  [12, { name: 'TIMESTAMP' }],
  [245, { name: 'JSON' }],
]);

export function rowsResult(rows: unknown[][], fields: readonly FieldPacket[]): Result {
  const typeOf = (field: FieldPacket): ColumnType | undefined =>
    field.extendedFormat === 'json' ? { name: 'JSON' } : typesByCode.get(field.columnType);
  return {
    rows,
    affected: rows.length,
    columns: () => fields.map((field) => ({ name: field.name, type: typeOf(field) })),
  };
}

/** Without the FOUND_ROWS flag, `affectedRows` leaves out rows whose values stayed the same. */
export function writeResult({ affectedRows, info, insertId }: ResultSetHeader): Result {
  const matched = /^Rows matched: (\d+)/.exec(info)?.[1];
  return {
    rows: [],
    affected: Number(matched ?? affectedRows),
    insertId: BigInt(insertId) || undefined,
    columns: () => [],
  };
}
