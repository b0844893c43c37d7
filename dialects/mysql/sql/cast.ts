import { baseOf, familyOf, holdsAll, integerRange, maxLength, sameType } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import type { ValueSql } from '../../api/dialect.js';
import type { ServerVariant } from '../server.js';
import { hasItem, json, losesAsBinaryJson } from './json.js';
import { nativeMisfit } from './native-misfit.js';
import { labelsOf } from './native-types.js';
import { text } from './syntax.js';
import { normalizeType, typeSql, uuidLength } from './types.js';

export function valuesOf(variant: ServerVariant): ValueSql {
  return {
    convert(stored, source, target) {
      const [value, from, to] = [readable(stored, source), sourceKind(source), kindOf(target)];
      const isText = familyOf(to) === 'text' && familyOf(from) !== 'text';
      return isText ? `${asText(value, from)} COLLATE ${variant.collation}` : convert(value, from, to);
    },
    misfit(stored, source, target) {
      if (sameType(resolved(source), resolved(target))) return 'FALSE';
      const [value, from, to] = [readable(stored, source), sourceKind(source), kindOf(target)];
      const { native } = resolved(target);
      const converted = familyOf(to) === 'uuid' ? asText(value, from) : convert(value, from, to);
      const mayLose = !variant.storesJsonAsText && familyOf(from) === 'text' && familyOf(to) === 'json';
      return firstOf([
        misfit(value, from, to),
        mayLose && losesAsBinaryJson(asText(value, from)),
        target.arrayOf && misfitAsArray(converted, target.arrayOf, source.arrayOf),
        native && nativeMisfit(converted, native, resolved(source).native),
      ]);
    },
    json,
    hasItem: (array, condition) =>
      hasItem(array, '$[*]', 'LONGTEXT CHARACTER SET utf8mb4', condition('CAST(hope_db_item AS BINARY)')),
  };
}

/** Whether any condition holds. Each is evaluated only if those before it do not. */
function firstOf(conditions: readonly (string | false | undefined)[]): string {
  const given = conditions.flatMap((condition) => condition || []);
  return given.reduceRight((rest, condition) => `(CASE WHEN ${condition} THEN TRUE ELSE ${rest} END)`);
}

/** A native type's text, and not what is declared beside it, says what it holds. */
function resolved(type: ColumnType): ColumnType {
  return type.native === undefined ? type : normalizeType(type);
}

function kindOf(type: ColumnType): ColumnType {
  const { native, arrayOf, ...kind } = resolved(type);
  return kind;
}

function sourceKind(type: ColumnType): ColumnType {
  const kind = kindOf(type);
  return kind.name === 'UUID' ? { name: 'CHAR', length: uuidLength } : kind;
}

/** As they are, an ENUM or SET would be cast to its position, and a BIT to bytes. */
function readable(value: string, type: ColumnType): string {
  const { native = '' } = resolved(type);
  if (labelsOf(native) || /^(uuid|inet)/.test(native)) return `CONVERT(${value} USING utf8mb4)`;
  return /^(bit|year)|zerofill$/.test(native) ? `(${value} + 0)` : value;
}

/** Whether MODIFY by itself gives what `convert` does, for the values that fit. */
export function convertsItself(from: ColumnType, to: ColumnType): boolean {
  const [source, target] = [familyOf(sourceKind(from)), familyOf(sourceKind(to))];
  const isSpecial = (type: ColumnType): boolean => readable('', type) !== '';
  if (isSpecial(from) || isSpecial(to)) return source === target;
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
      return utf8(`REPLACE(CAST(${value} AS ${typeSql(baseOf(from))}), '.000000', '')`);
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
      return source === target ? value : asInteger(value, to);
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
    case 'uuid':
      return source === target ? value : asText(value, from);
  }
}

function asInteger(value: string, { unsigned }: ColumnType): string {
  return `CAST(${value} AS ${unsigned ? 'UNSIGNED' : 'SIGNED'})`;
}

// A CAST that fails in a SELECT gives NULL or a nearby value and a warning, so none of these can be an error.
function misfit(value: string, from: ColumnType, to: ColumnType): string {
  const [source, target] = [familyOf(from), familyOf(to)];
  if (holdsAll(to, from)) return 'FALSE';
  if (target === 'text') return misfitAsText(value, from, to);
  if (source === 'text') return misfitFromText(value, from, to);
  if (isNumber(from) && isNumber(to)) return misfitAsNumber(value, from, to);
  if (source === 'bytes' && target === 'bytes') return misfitAsBytes(value, to);
  if (source === target && to.timePrecision !== undefined) return hasMorePlaces(value, from, to.timePrecision);
  if (source === 'date' && target === 'timestamp') return 'FALSE';
  if (source === 'timestamp' && target === 'date') return `${value} <> CAST(${value} AS DATE)`;
  return 'TRUE';
}

function misfitAsBytes(value: string, to: ColumnType): string {
  const length = maxLength(to);
  // The server pads a shorter value with zeros, even in strict mode.
  return length === undefined ? 'FALSE' : `LENGTH(${value}) ${to.fixed ? '<>' : '>'} ${length}`;
}

/** The server rounds or cuts a fraction of a second, even in strict mode. */
function hasMorePlaces(value: string, from: ColumnType, places: number): string {
  if (familyOf(from) === 'zonedTime' || familyOf(from) === 'text') return `${value} REGEXP '[.][0-9]{${places},}[1-9]'`;
  return `MICROSECOND(${value}) % ${10 ** (6 - places)} <> 0`;
}

/** The kinds of the items are checked elsewhere, by the field's type. This checks their size. */
function misfitAsArray(list: string, element: ColumnType, before: ColumnType | undefined): string {
  const [item, to] = ['hope_db_item', kindOf(element)];
  const isWhole = ['text', 'uuid', 'integer', 'decimal', 'date'].includes(familyOf(to));
  const places = to.timePrecision === undefined ? 'FALSE' : hasMorePlaces(item, { name: 'CLOB' }, to.timePrecision);
  // Bytes are in base64.
  const condition = familyOf(to) === 'bytes' ? misfitAsBytes(`FROM_BASE64(${item})`, to) : places;
  if (before && holdsAll(element, before)) return 'FALSE';
  const misfits = `${item} IS NOT NULL AND ${isWhole ? misfit(item, { name: 'CLOB' }, to) : condition}`;
  return firstOf([
    `NOT ${json.isOneOf(list, ['array'])}`,
    hasItem(list, '$[*]', 'LONGTEXT CHARACTER SET utf8mb4', misfits),
  ]);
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
      return `(${altered} OR ${misfitAsNumber(asInteger(value, to), { name: 'BIGINT' }, to)})`;
    case 'decimal': {
      const [digits, scale] = 'scale' in to ? [to.precision - to.scale, to.scale] : [0, 0];
      const whole = digits > 0 ? `(0|[1-9][0-9]{0,${digits - 1}})` : '0';
      return `(${unlike(`(?!-0[.0]*$)-?${whole}([.](?=[0-9])[0-9]{0,${scale}}0*)?`)})`;
    }
    case 'date':
    case 'time':
    case 'timestamp':
      return `(${unlike({ date, time, timestamp: `${date} ${time}` }[family])} OR ${source} LIKE '0000%' OR ${altered})`;
    case 'zonedTime': {
      const places = to.timePrecision === undefined ? '' : ` OR ${hasMorePlaces(source, from, to.timePrecision)}`;
      return `(${unlike(`${time}[+-](0[0-9]|1[0-5]):[0-5][0-9]`)}${places})`;
    }
    case 'uuid':
      // Capitals would make a second spelling of one value.
      return `(${unlike('(?-i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}')})`;
    case 'json':
      return `(NOT JSON_VALID(${source}))`;
    case 'bytes':
    case 'text':
      return misfitAsBytes(source, to);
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
