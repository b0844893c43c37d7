// Between types that are neither arrays nor native.
import {
  baseOf,
  familyOf,
  holdsAll,
  integerRange,
  maxLength,
  type TypeFamily,
} from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import { compactJson, isJson, isTemporal, isUtf8, matches, temporalText } from './cast-patterns.js';
import { typeSql } from './types.js';

export const numbers: readonly TypeFamily[] = ['boolean', 'integer', 'decimal', 'float'];
export const days: readonly TypeFamily[] = ['date', 'timestamp'];
export const text: ColumnType = { name: 'CLOB' };

function haveCommonValues(from: TypeFamily, to: TypeFamily): boolean {
  const pair = [from, to];
  return (
    from === to || pair.includes('text') || [numbers, days].some((group) => pair.every((one) => group.includes(one)))
  );
}

export function scalarValue(value: string, from: ColumnType, to: ColumnType): string {
  const [source, target] = [familyOf(from), familyOf(to)];
  if (typeSql(from) === typeSql(to)) return value;
  if (!haveCommonValues(source, target)) return `NULL::${typeSql(to)}`;
  // Not cast to varchar(n): that cast would cut a long value, whereas assigning it to the column raises an error.
  if (target === 'text') return asText(value, from);
  if (target === 'bytes') return `convert_to(${asText(value, from)}, 'UTF8')`;
  if (numbers.includes(source)) {
    if (target === 'boolean') return `((${value}) <> 0)`;
    return `${source === 'integer' ? `(${value})` : asNumeric(value, from)}::${typeSql(to)}`;
  }
  const plain = inUtc(value, from);
  return to.name === 'TIMESTAMP_WITH_TIMEZONE'
    ? `(${plain}::timestamp AT TIME ZONE 'UTC')`
    : `${plain}::${typeSql(to)}`;
}

function inUtc(value: string, from: ColumnType): string {
  return from.name === 'TIMESTAMP_WITH_TIMEZONE' ? `((${value}) AT TIME ZONE 'UTC')` : `(${value})`;
}

function asNumeric(value: string, from: ColumnType): string {
  const family = familyOf(from);
  if (family === 'boolean') return `(${value})::integer::numeric`;
  // A direct cast of a float keeps only 15 digits.
  return family === 'float' ? `(${value})::text::numeric` : `(${value})::numeric`;
}

function asText(value: string, from: ColumnType): string {
  const family = familyOf(from);
  switch (family) {
    case 'boolean':
    case 'integer':
    case 'decimal':
    case 'float':
    case 'text':
    case 'uuid':
      return `(${value})::text`;
    case 'bytes':
      return `convert_from(${value}, 'UTF8')`;
    case 'json':
      return compactJson(value);
    case 'date':
    case 'time':
    case 'zonedTime':
    case 'timestamp':
      return temporalText(inUtc(value, from), family);
  }
}

/** Only CASE promises that `condition`, which may fail on other values, is not evaluated before its guard. */
export function guarded(guard: string, condition: string): string {
  return `CASE WHEN ${guard} THEN ${condition} ELSE FALSE END`;
}

export function scalarFits(value: string, from: ColumnType, to: ColumnType): string {
  if (holdsAll(to, from)) return 'TRUE';
  if (!to.fixed && to.timePrecision === undefined) return fits(value, from, to);
  const base = baseOf(to);
  const [fitting, converted] = [fits(value, from, base), scalarValue(value, from, base)];
  if (fitting === 'FALSE') return fitting;
  const isExact = `(${converted})::${typeSql(to)} = ${converted}`;
  return guarded(fitting, to.fixed ? `octet_length(${converted}) = ${maxLength(to)}` : isExact);
}

/** Whether text can be cast to `numeric`, and is then finite. */
export function isNumberText(value: string): string {
  return `char_length(${value}) <= 2000 AND ${matches(value, '-?[0-9]+(\\.[0-9]+)?([eE][-+]?[0-9]{1,3})?')}`;
}

function fits(value: string, from: ColumnType, to: ColumnType): string {
  const [source, target] = [familyOf(from), familyOf(to)];
  if (holdsAll(to, from)) return 'TRUE';
  if (!haveCommonValues(source, target)) return 'FALSE';
  if (target === 'text') return fitsText(value, from, to);
  if (source === 'text') return textFits(`(${value})::text`, to);
  if (target === 'bytes') return `octet_length(${value}) <= ${maxLength(to)}`;
  if (target === 'date') return `date_trunc('day', ${inUtc(value, from)}) = ${inUtc(value, from)}`;
  if (target === 'timestamp') return `(${value}) < '294277-01-01'::date OR NOT isfinite(${value})`;
  const fitting = numberFits(asNumeric(value, from), to);
  return source === 'float' ? guarded(`abs(${value}) < 'Infinity'`, fitting) : fitting;
}

export function numberFits(number: string, to: ColumnType): string {
  const range = integerRange(to);
  if (range) return `${number} BETWEEN ${range.min} AND ${range.max} AND ${number} = trunc(${number})`;
  if ('precision' in to) {
    return `abs(${number}) < 1e${to.precision - to.scale} AND ${number} = trunc(${number}, ${to.scale})`;
  }
  if (familyOf(to) === 'boolean') return `${number} IN (0, 1)`;
  const inRange = `${number} = 0 OR abs(${number}) BETWEEN 5e-324 AND 1.7976931348623157e308`;
  return guarded(inRange, `${number}::double precision::text::numeric = ${number}`);
}

function fitsText(value: string, from: ColumnType, to: ColumnType): string {
  const [written, limit, family] = [asText(value, from), maxLength(to), familyOf(from)];
  const short = limit === undefined ? 'TRUE' : `char_length(${written}) <= ${limit}`;
  const fitting = to.name === 'CHAR' ? `${short} AND ${written} NOT LIKE '% '` : short;
  if (family === 'bytes') return guarded(isUtf8(value), fitting);
  const plain = inUtc(value, from);
  return days.includes(family) ? guarded(`${plain} >= '0001-01-01' AND ${plain} < '10000-01-01'`, fitting) : fitting;
}

function textFits(value: string, to: ColumnType): string {
  const family = familyOf(to);
  const roundTrips = `${asText(scalarValue(value, text, to), to)} = ${value}`;
  const digits = '(?!-0(\\.0+)?$)-?(0|[1-9][0-9]*)';
  const isNumber = (pattern: string): string => `char_length(${value}) <= 2000 AND ${matches(value, pattern)}`;
  const inRange = numberFits(`${value}::numeric`, to);
  switch (family) {
    case 'boolean':
      return `${value} IN ('true', 'false')`;
    case 'integer':
      return guarded(isNumber(digits), inRange);
    case 'decimal':
      return guarded(isNumber(`${digits}(\\.[0-9]+)?`), inRange);
    case 'float':
      return guarded(isNumber(`${digits}(\\.[0-9]+)?(e[-+][0-9]{1,3})?`), guarded(inRange, roundTrips));
    case 'text':
      return fitsText(value, text, to);
    case 'bytes':
      return maxLength(to) === undefined ? 'TRUE' : `octet_length(${scalarValue(value, text, to)}) <= ${maxLength(to)}`;
    case 'json':
      return isJson(value);
    case 'uuid':
      return matches(value, '[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}');
    case 'date':
    case 'time':
    case 'zonedTime':
    case 'timestamp':
      return guarded(isTemporal(value, family), roundTrips);
  }
}
