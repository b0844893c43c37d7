import { familyOf, holdsAll, integerRange, maxLength } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import type { ValueSql } from '../../api/dialect.js';
import type { ServerVariant } from '../server.js';
import { json, losesAsBinaryJson } from './json.js';
import { text } from './syntax.js';
import { typeSql } from './types.js';

export function valuesOf(variant: ServerVariant): ValueSql {
  return {
    convert(value, from, to) {
      const isText = familyOf(to) === 'text' && familyOf(from) !== 'text';
      return isText ? `${asText(value, from)} COLLATE ${variant.collation}` : convert(value, from, to);
    },
    misfit(value, from, to) {
      const condition = misfit(value, from, to);
      if (variant.storesJsonAsText || familyOf(from) !== 'text' || familyOf(to) !== 'json') return condition;
      return `(CASE WHEN ${condition} THEN TRUE ELSE ${losesAsBinaryJson(asText(value, from))} END)`;
    },
    json,
  };
}

/** Whether MODIFY by itself gives what `convert` does, for the values that fit. */
export function convertsItself(from: ColumnType, to: ColumnType): boolean {
  const [source, target] = [familyOf(from), familyOf(to)];
  if (source === 'text') return target !== 'boolean' && target !== 'bytes';
  return target !== 'text' || ['integer', 'decimal', 'date', 'zonedTime', 'json'].includes(source);
}

function isNumber(type: ColumnType): boolean {
  return ['boolean', 'integer', 'decimal', 'float'].includes(familyOf(type));
}

function asText(value: string, from: ColumnType): string {
  const utf8 = (sql: string): string => `CONVERT(${sql} USING utf8mb4)`;
  switch (familyOf(from)) {
    case 'boolean':
      return utf8(`CASE WHEN ${value} <> 0 THEN 'true' WHEN ${value} = 0 THEN 'false' END`);
    case 'time':
    case 'timestamp':
      return utf8(`REPLACE(CAST(${value} AS ${typeSql(from)}), '.000000', '')`);
    default:
      return utf8(value);
  }
}

function convert(value: string, from: ColumnType, to: ColumnType): string {
  const [source, target] = [familyOf(from), familyOf(to)];
  switch (target) {
    case 'boolean':
      return source === 'text' ? `(${value} = 'true')` : `(${value} <> 0)`;
    case 'integer':
      return source === target ? value : `CAST(${value} AS SIGNED)`;
    case 'decimal':
    case 'float':
    case 'date':
    case 'time':
    case 'timestamp':
      return `CAST(${value} AS ${typeSql(to)})`;
    case 'bytes':
      return source === target ? value : `CAST(${asText(value, from)} AS BINARY)`;
    case 'text':
    case 'zonedTime':
    case 'json':
      return source === target ? value : asText(value, from);
  }
}

// A CAST that fails in a SELECT gives NULL or a nearby value and a warning, so none of these can be an error.
function misfit(value: string, from: ColumnType, to: ColumnType): string {
  const [source, target] = [familyOf(from), familyOf(to)];
  if (holdsAll(to, from)) return 'FALSE';
  if (target === 'text') return misfitAsText(value, from, to);
  if (source === 'text') return misfitFromText(value, from, to);
  if (isNumber(from) && isNumber(to)) return misfitAsNumber(value, from, to);
  if (source === 'bytes' && target === 'bytes') return `LENGTH(${value}) > ${maxLength(to)}`;
  if (source === 'date' && target === 'timestamp') return 'FALSE';
  if (source === 'timestamp' && target === 'date') return `${value} <> CAST(${value} AS DATE)`;
  return 'TRUE';
}

function misfitAsText(value: string, from: ColumnType, to: ColumnType): string {
  const [converted, length] = [asText(value, from), maxLength(to)];
  const conditions = [
    ...(familyOf(from) === 'bytes' ? [differs(converted, value)] : []),
    ...(length === undefined ? [] : [`CHAR_LENGTH(${converted}) > ${length}`]),
    ...(to.name === 'CHAR' ? [`${converted} LIKE '% '`] : []),
  ];
  return conditions.length > 0 ? `(${conditions.join(' OR ')})` : 'FALSE';
}

const date = '[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])';
const time = '([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]{6})?';

function misfitFromText(value: string, from: ColumnType, to: ColumnType): string {
  const source = asText(value, from);
  const altered = differs(asText(convert(value, from, to), to), source);
  // The pattern ends in \z, because $ also matches before a final line feed.
  const unlike = (pattern: string): string => `${source} NOT REGEXP ${text(`^${pattern}\\z`)}`;
  const family = familyOf(to);
  switch (family) {
    case 'boolean':
    case 'float':
      return altered;
    case 'integer':
      return `(${altered} OR ${misfitAsNumber(`CAST(${value} AS SIGNED)`, { name: 'BIGINT' }, to)})`;
    case 'decimal': {
      const [digits, scale] = 'scale' in to ? [to.precision - to.scale, to.scale] : [0, 0];
      const whole = digits > 0 ? `(0|[1-9][0-9]{0,${digits - 1}})` : '0';
      return `(${unlike(`(?!-0[.0]*$)-?${whole}([.](?=[0-9])[0-9]{0,${scale}}0*)?`)})`;
    }
    case 'date':
    case 'time':
    case 'timestamp':
      return `(${unlike({ date, time, timestamp: `${date} ${time}` }[family])} OR ${source} LIKE '0000%' OR ${altered})`;
    case 'zonedTime':
      return `(${unlike(`${time}[+-](0[0-9]|1[0-5]):[0-5][0-9]`)})`;
    case 'json':
      return `(NOT JSON_VALID(${source}))`;
    case 'bytes':
    case 'text':
      return maxLength(to) === undefined ? 'FALSE' : `LENGTH(${source}) > ${maxLength(to)}`;
  }
}

function misfitAsNumber(value: string, from: ColumnType, to: ColumnType): string {
  const isFloat = familyOf(from) === 'float';
  const range = integerRange(to);
  // The upper bound is a power of two, which is exact as a double where the greatest value is not.
  if (range) return `(${value} <> FLOOR(${value}) OR ${value} < ${range.min} OR ${value} >= ${range.max + 1n})`;
  if ('scale' in to) {
    const converted = convert(value, from, to);
    const tooLarge = `ABS(CAST(${value} AS DECIMAL(65,0))) > 1${'0'.repeat(to.precision - to.scale)}`;
    return `(${isFloat ? `${tooLarge} OR CAST(${converted} AS DOUBLE)` : converted} <> ${value})`;
  }
  if (familyOf(to) === 'boolean') return `${value} NOT IN (0, 1)`;
  return `CAST(CAST(${value} AS DOUBLE) AS DECIMAL(65,${'scale' in from ? from.scale : 0})) <> ${value}`;
}

/** Byte for byte, whatever the collations, and true where only one is NULL. */
export function differs(a: string, b: string): string {
  return `(NOT (CAST(${a} AS BINARY) <=> CAST(${b} AS BINARY)))`;
}
