import { familyOf, integerRange, maxLength, type TypeFamily } from './column-type.js';
import type { ColumnType } from './schema.js';
import { parseDate, parseTime, parseTimestamp, parseZonedTime } from './temporal.js';

/**
 * A value in the normalized form that `ColumnDefault` describes, or undefined when the type cannot hold it exactly.
 * Bytes are given as `0x` and hex digits, or else as text to encode in UTF-8.
 */
export function parseLiteral(text: string, type: ColumnType): string | undefined {
  const value = parsers[familyOf(type)](text, type);
  return value !== undefined && fitsModifiers(value, type) ? value : undefined;
}

function fitsModifiers(value: string, type: ColumnType): boolean {
  if (type.arrayOf) return isListOf(type.arrayOf, value);
  if (type.fixed) return value.length / 2 === maxLength(type);
  if (type.timePrecision === undefined) return true;
  const [, places = ''] = /\.(\d+)/.exec(value) ?? [];
  return !/[1-9]/.test(places.slice(type.timePrecision));
}

/** `json` is compact. Its items are read from the text, since JSON.parse would round long numbers. */
function isListOf(item: ColumnType, json: string): boolean {
  const items = json.slice(1, -1).match(/"[^"\\]*(?:\\.[^"\\]*)*"|[^,]+/g) ?? [];
  const family = familyOf(item);
  const fits = (text: string): boolean => {
    const isString = text.startsWith('"');
    const value = isString ? String(JSON.parse(text)) : text;
    if (family === 'bytes')
      return isString && parseBytes(`0x${Buffer.from(value, 'base64').toString('hex')}`, item) !== undefined;
    const isWritten =
      family === 'boolean' ? /^(true|false)$/.test(text) : isString || ['integer', 'float', 'decimal'].includes(family);
    return isWritten && parseLiteral(value, item) !== undefined;
  };
  return json.startsWith('[') && items.every(fits);
}

const parsers: Record<TypeFamily, typeof parseLiteral> = {
  boolean: (text) => booleans.get(text.trim().toLowerCase()),
  integer: (text, type) => parseInteger(text.trim(), type),
  float: (text) => parseFloatingPoint(text.trim()),
  decimal: (text, type) => ('precision' in type ? parseDecimal(text.trim(), type) : undefined),
  text: parseText,
  bytes: parseBytes,
  date: (text) => parseDate(text.trim()),
  time: (text) => parseTime(text.trim()),
  zonedTime: (text) => parseZonedTime(text.trim()),
  timestamp: (text) => parseTimestamp(text.trim()),
  json: parseJson,
  uuid: (text) => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.exec(text.trim().toLowerCase())?.[0],
};

/** What `parseLiteral` accepts for a type, to follow the word "expected". */
export function describeLiterals(type: ColumnType): string {
  if (type.arrayOf) return `a JSON array in which each item is ${describeLiterals(type.arrayOf)}`;
  const range = integerRange(type);
  const limit = maxLength(type);
  const descriptions: Record<TypeFamily, string> = {
    boolean: 'true or false',
    integer: `a whole number from ${range?.min} to ${range?.max}`,
    float: 'a finite number',
    decimal:
      'precision' in type
        ? `a number with at most ${type.precision - type.scale} digits before the point and ${type.scale} after it`
        : 'a number',
    text: `text${limit === undefined ? '' : ` of at most ${limit} characters`} without a NUL`,
    bytes: `text, or 0x and hex digits${limit === undefined ? '' : `, of ${type.fixed ? 'exactly' : 'at most'} ${limit} bytes`}`,
    date: 'a date such as 2040-01-31',
    time: 'a time such as 23:59:59',
    zonedTime: 'a time such as 23:59:59+08:00',
    timestamp: 'a timestamp such as 2040-01-31 23:59:59',
    json: 'JSON',
    uuid: 'a UUID such as 123e4567-e89b-42d3-a456-426614174000',
  };
  const places = type.timePrecision === undefined ? '' : `, with at most ${type.timePrecision} decimal places`;
  return descriptions[familyOf(type)] + places;
}

const booleans = new Map([
  ['true', 'true'],
  ['1', 'true'],
  ['false', 'false'],
  ['0', 'false'],
]);

function parseInteger(text: string, type: ColumnType): string | undefined {
  const range = integerRange(type);
  if (!range || !/^[+-]?\d+$/.test(text)) return undefined;
  const value = BigInt(text);
  return value >= range.min && value <= range.max ? String(value) : undefined;
}

function parseFloatingPoint(text: string): string | undefined {
  const [, mantissa] = /^[+-]?(\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.exec(text) ?? [];
  const value = Number(text);
  if (mantissa === undefined || !Number.isFinite(value)) return undefined;
  const underflows = value === 0 && /[1-9]/.test(mantissa);
  return underflows ? undefined : String(value);
}

function parseDecimal(text: string, { precision, scale }: { precision: number; scale: number }): string | undefined {
  const match = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(text);
  if (!match) return undefined;
  const [, sign, digits = '', places = ''] = match;
  const whole = digits.replace(/^0+/, '');
  if (whole.length > precision - scale || /[1-9]/.test(places.slice(scale))) return undefined;
  const fraction = scale === 0 ? '' : `.${places.slice(0, scale).padEnd(scale, '0')}`;
  return `${sign === '-' && /[1-9]/.test(text) ? '-' : ''}${whole || '0'}${fraction}`;
}

function parseText(text: string, type: ColumnType): string | undefined {
  const stored = type.name === 'CHAR' ? text.replace(/(?<! ) +$/, '') : text;
  return stored.includes('\0') || [...stored].length > (maxLength(type) ?? Infinity) ? undefined : stored;
}

function parseBytes(text: string, type: ColumnType): string | undefined {
  const hex = text.startsWith('0x') ? text.slice(2).toLowerCase() : Buffer.from(text).toString('hex');
  const fits = hex.length % 2 === 0 && hex.length / 2 <= (maxLength(type) ?? Infinity);
  return fits && !/[^\da-f]/.test(hex) ? hex : undefined;
}

function parseJson(text: string): string | undefined {
  try {
    JSON.parse(text);
  } catch {
    return undefined;
  }
  // Printing the parsed value would round long numbers, so only the strings are normalized.
  return text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\s+/g, (token) =>
    token.startsWith('"') ? JSON.stringify(JSON.parse(token)) : '',
  );
}
