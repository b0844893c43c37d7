import { familyOf, integerRange, maxLength } from './column-type.js';
import type { ColumnType } from './schema.js';
import { parseDate, parseTime, parseTimestamp, parseZonedTime } from './temporal.js';

/**
 * A value in the normalized form that `ColumnDefault` describes, or undefined when the type cannot hold it exactly.
 * Bytes are given as `0x` and hex digits, or else as text to encode in UTF-8.
 */
export function parseLiteral(text: string, type: ColumnType): string | undefined {
  switch (familyOf(type)) {
    case 'boolean':
      return booleans.get(text.trim().toLowerCase());
    case 'integer':
      return parseInteger(text.trim(), type);
    case 'float':
      return parseFloatingPoint(text.trim());
    case 'decimal':
      return 'precision' in type ? parseDecimal(text.trim(), type) : undefined;
    case 'text':
      return parseText(text, type);
    case 'bytes':
      return parseBytes(text, type);
    case 'date':
      return parseDate(text.trim());
    case 'time':
      return parseTime(text.trim());
    case 'zonedTime':
      return parseZonedTime(text.trim());
    case 'timestamp':
      return parseTimestamp(text.trim());
    case 'json':
      return parseJson(text);
  }
}

/** What `parseLiteral` accepts for a type, to follow the word "expected". */
export function describeLiterals(type: ColumnType): string {
  const range = integerRange(type);
  const limit = maxLength(type);
  switch (familyOf(type)) {
    case 'boolean':
      return 'true or false';
    case 'integer':
      return `a whole number from ${range?.min} to ${range?.max}`;
    case 'float':
      return 'a finite number';
    case 'decimal':
      return 'precision' in type
        ? `a number with at most ${type.precision - type.scale} digits before the point and ${type.scale} after it`
        : 'a number';
    case 'text':
      return `text${limit === undefined ? '' : ` of at most ${limit} characters`} without a NUL`;
    case 'bytes':
      return `text, or 0x and hex digits${limit === undefined ? '' : `, of at most ${limit} bytes`}`;
    case 'date':
      return 'a date such as 2040-01-31';
    case 'time':
      return 'a time such as 23:59:59';
    case 'zonedTime':
      return 'a time such as 23:59:59+08:00';
    case 'timestamp':
      return 'a timestamp such as 2040-01-31 23:59:59';
    case 'json':
      return 'JSON';
  }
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
