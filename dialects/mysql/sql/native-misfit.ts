import { isSpatial, labelsOf } from './native-types.js';
import { text } from './strings.js';

const sizeBytes: Readonly<Record<string, number>> = { tiny: 2 ** 8 - 1, '': 2 ** 16 - 1, medium: 2 ** 24 - 1 };
const integerBits: Readonly<Record<string, bigint>> = { tiny: 8n, small: 16n, medium: 24n, '': 32n, big: 64n };

/** The most bytes that one of the smaller TEXT or BLOB types holds. */
export function largeTypeBytes(native: string): number | undefined {
  const size = /^(tiny|medium|)(text|blob)$/.exec(native)?.[1];
  return size === undefined ? undefined : sizeBytes[size];
}

/**
 * Whether a native type would refuse or alter `value`, which fits the nearest of hope-db's types. Both native types are
 * spelled as in the catalog. Nothing fits a type that is not known here.
 */
export function nativeMisfit(value: string, native: string, from = ''): string {
  const [, name = '', first, second] = /^(\w*)(?:\((\d+)(?:,(\d+))?\))?/.exec(native) ?? [];
  const isUnsigned = / unsigned( zerofill)?$/.test(native);
  const outside = (min: bigint | string, max: bigint | string): string => `${value} NOT BETWEEN ${min} AND ${max}`;
  const bytes = `CAST(CONVERT(${value} USING utf8mb4) AS BINARY)`;

  const labels = labelsOf(native);
  if (labels) return name === 'enum' ? `${bytes} NOT IN (${labels.map(text).join(', ')})` : unlikeSet(bytes, labels);
  const limit = largeTypeBytes(native);
  // How many bytes text takes depends on the character set that it is going to, which `characterSetChecks` knows.
  if (limit) return `${name.endsWith('text') ? 'CHAR_LENGTH' : 'LENGTH'}(${value}) > ${limit}`;
  const bits = name.endsWith('int') ? integerBits[name.slice(0, -3)] : undefined;
  if (bits) return isUnsigned ? outside(0n, 2n ** bits - 1n) : outside(-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n);
  if (isSpatial(native)) {
    if (!isSpatial(from)) return 'TRUE';
    const kind = `REPLACE(ST_GeometryType(${value}), 'GEOMCOLL', 'GEOMETRYCOLL')`;
    return name === 'geometry' ? 'FALSE' : `${kind} <> '${name.toUpperCase()}'`;
  }

  switch (name) {
    case 'bit':
      return outside(0n, 2n ** BigInt(first ?? 1) - 1n);
    case 'year':
      // The server would take 70 for 1970.
      return `(${value} <> 0 AND ${outside(1901n, 2155n)})`;
    case 'timestamp':
      return outside("'1970-01-01 00:00:01'", "'2038-01-19 03:14:07.999999'");
    case 'float':
    case 'double':
    case 'decimal': {
      const conditions = [
        isUnsigned && `${value} < 0`,
        name === 'float' && `CAST(CAST(${singleRange(value)} AS FLOAT) AS DOUBLE) <> ${value}`,
        second && `ROUND(${value}, ${second}) <> ${value} OR ABS(${value}) >= 1e${Number(first) - Number(second)}`,
      ];
      return `(${conditions.filter(Boolean).join(' OR ') || 'FALSE'})`;
    }
    case 'uuid':
    case 'inet4':
    case 'inet6':
      return `NOT (CAST(CONVERT(CAST(${value} AS ${name}) USING utf8mb4) AS BINARY) <=> ${bytes})`;
    default:
      return 'TRUE';
  }
}

/** MySQL raises an error for a CAST of more than a FLOAT holds. */
function singleRange(value: string): string {
  return `CASE WHEN ABS(${value}) <= 3.4028234663852886e38 THEN ${value} ELSE 0 END`;
}

/** A SET gives its members once each and in its own order, so only text of that form stays as it is. */
function unlikeSet(bytes: string, members: readonly string[]): string {
  const present = members.map(text).map((member) => `IF(FIND_IN_SET(${member}, ${bytes}), ${member}, NULL)`);
  return `${bytes} <> CAST(CONCAT_WS(',', ${present.join(', ')}) AS BINARY)`;
}
