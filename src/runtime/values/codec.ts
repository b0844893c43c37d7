import type { Stored } from '../../../dialects/api/runtime.js';
import { readBoolean, readDecimal } from '../../../dialects/shared/values/scalars.js';
import { canonicalTime, readDate } from '../../../dialects/shared/values/temporal.js';
import { familyOf, integerRange, maxLength } from '../../model/column-type.js';
import { formatDecimal, parseDecimal, wholeDigits, withPlaces } from '../../model/decimal.js';
import type { ColumnType } from '../../model/schema.js';
import type { FieldDefinition } from '../definition.js';
import { InvalidValue } from './guards.js';
import { readMoment, writeDate, writeTimestamp } from './temporal.js';
import { isLongerThan, readJson, writeJson, writeText } from './text.js';

/** Converts the non-null values of one type between the app's form and the stored form. */
export interface Codec {
  /** Throws an `InvalidValue`. A value that is only compared, and not `written`, need not fit the column's size. */
  encode(value: unknown, written: boolean): NonNullable<Stored>;
  /** Takes whatever any of the drivers gives for the type. Throws an `InvalidValue` if the app's form cannot hold it. */
  decode(raw: unknown): unknown;
}

export function codecFor(
  type: ColumnType,
  field: Pick<FieldDefinition, 'enum' | 'json' | 'unsigned' | 'custom'> = {},
): Codec {
  if (field.json) return jsonCodec(codecFor(type));
  if (field.enum) return enumCodec(field.enum, codecFor(type));
  if ('precision' in type) {
    const decimal = decimalCodec(type.precision, type.scale, field.custom ?? false);
    return field.unsigned && type.scale === 0 ? unsignedCodec(decimal) : decimal;
  }
  const range = integerRange(type);
  if (range) return integerCodec(field.unsigned ? 0n : range.min, range.max);
  const family = familyOf(type);
  switch (family) {
    case 'boolean':
      return booleanCodec;
    case 'float':
      return floatCodec;
    case 'text':
      return textCodec(maxLength(type) ?? Infinity, type.name === 'CHAR');
    case 'bytes':
      return bytesCodec(maxLength(type) ?? Infinity);
    case 'date':
      return { encode: writeDate, decode: (raw) => readDate(raw) ?? unreadable('a date in the years 1 to 9999') };
    case 'time':
    case 'zonedTime':
      return timeCodec(family === 'zonedTime');
    case 'timestamp':
      return { encode: writeTimestamp, decode: readMoment };
    case 'json':
      return jsonCodec(textCodec(Infinity, false));
    case 'integer':
    case 'decimal':
      throw new Error(`${type.name} has no size`);
  }
}

export function literalOf(raw: unknown): string {
  return raw instanceof Uint8Array ? Buffer.from(raw).toString('hex') : String(raw);
}

function unreadable(expected: string): never {
  throw new InvalidValue(`is not ${expected}`);
}

const booleanCodec: Codec = {
  encode(value) {
    if (typeof value !== 'boolean') throw new InvalidValue('must be true or false');
    return value;
  },
  decode: (raw) => readBoolean(raw) ?? unreadable('true or false'),
};

const floatCodec: Codec = {
  encode(value, written) {
    if (typeof value === 'number' && (written ? Number.isFinite(value) : !Number.isNaN(value))) return value;
    throw new InvalidValue('must be a finite number');
  },
  decode(raw) {
    const number = Number(raw);
    return Number.isNaN(number) || raw === '' ? unreadable('a number') : number;
  },
};

function wholeNumber(value: unknown): number | bigint {
  if (typeof value === 'bigint' || (typeof value === 'number' && Number.isSafeInteger(value))) return value;
  throw new InvalidValue('must be a bigint or a safe integer');
}

function readBigint(raw: unknown): bigint {
  if (typeof raw === 'bigint') return raw;
  const text = String(raw);
  return /^-?\d+$/.test(text) ? BigInt(text) : unreadable('an integer');
}

function readInteger(raw: unknown): number {
  const number = Number(raw);
  return Number.isSafeInteger(number) && raw !== '' ? number : unreadable('an integer that a number can hold');
}

function integerCodec(min: bigint, max: bigint): Codec {
  return {
    encode(value) {
      const integer = wholeNumber(value);
      if (integer < min || integer > max) throw new InvalidValue(`must be from ${min} to ${max}`);
      return integer;
    },
    decode: max > Number.MAX_SAFE_INTEGER ? readBigint : readInteger,
  };
}

function unsignedCodec(decimal: Codec): Codec {
  const integer = integerCodec(0n, 2n ** 64n - 1n);
  return {
    encode: (value, written) => decimal.encode(integer.encode(value, written), written),
    decode: (raw) => readBigint(decimal.decode(raw)),
  };
}

function decimalCodec(precision: number, scale: number, isCustom: boolean): Codec {
  const whole = precision - scale;
  const places = scale > 0 ? `\\.\\d{${scale}}` : '';
  const canonical = new RegExp(`^(?:0${whole > 0 ? `|-?[1-9]\\d{0,${whole - 1}}` : ''})${places}$`);
  return {
    encode(value, written) {
      if (typeof value === 'string' && canonical.test(value)) return value;
      const isExact =
        (typeof value === 'string' && value.length <= 2000) || typeof value === 'bigint' || Number.isSafeInteger(value);
      const parsed = isExact ? parseDecimal(String(value)) : undefined;
      if (!parsed) throw new InvalidValue('must be a decimal number in a string');
      const decimal = withPlaces(parsed, scale);
      if (written && decimal.scale > scale) throw new InvalidValue(`has more than ${scale} decimal places`);
      if (written && wholeDigits(decimal) > whole)
        throw new InvalidValue(`has more than ${whole} digits before the point`);
      return formatDecimal(decimal);
    },
    decode(raw) {
      const text = String(raw);
      const decimal = canonical.test(text) ? text : readDecimal(raw, scale);
      // A `column_definition` may name a type with a notation of its own, such as PostgreSQL's money.
      return decimal ?? (isCustom && /\d/.test(text) ? text : unreadable('a decimal number'));
    },
  };
}

function textCodec(length: number, padded: boolean): Codec {
  return {
    encode(value, written) {
      const text = writeText(value);
      if (written && isLongerThan(text, length)) throw new InvalidValue(`is longer than ${length} characters`);
      if (padded && text.endsWith(' ')) throw new InvalidValue('ends in a space, which CHAR does not keep');
      return text;
    },
    decode: padded ? (raw) => String(raw).replace(/(?<! ) +$/, '') : String,
  };
}

function bytesCodec(length: number): Codec {
  return {
    encode(value, written) {
      if (!(value instanceof Uint8Array)) throw new InvalidValue('must be a Uint8Array');
      if (written && value.length > length) throw new InvalidValue(`is longer than ${length} bytes`);
      return value;
    },
    // A copy, since a driver's Buffer may be a view of pooled memory.
    decode: (raw) => new Uint8Array(raw instanceof Uint8Array ? raw : Buffer.from(String(raw))),
  };
}

function jsonCodec(text: Codec): Codec {
  return {
    encode: (value, written) => text.encode(writeJson(value), written),
    decode(raw) {
      try {
        return readJson(String(raw));
      } catch {
        return unreadable('JSON');
      }
    },
  };
}

function timeCodec(zoned: boolean): Codec {
  return {
    encode(value) {
      const time = canonicalTime(value, zoned);
      if (time === undefined)
        throw new InvalidValue(`must be a time written as HH:MM:SS[.ffffff]${zoned ? '+HH:MM' : ''}`);
      return time;
    },
    decode: (raw) => canonicalTime(raw, zoned) ?? unreadable(`a time of day${zoned ? ' with an offset' : ''}`),
  };
}

function enumCodec(values: NonNullable<FieldDefinition['enum']>, column: Codec): Codec {
  const stored = new Map<unknown, string | number>(
    values.map((value) => (typeof value === 'string' ? [value, value] : value)),
  );
  // Of two names for one code, the first is read.
  const names = new Map([...stored].reverse().map(([name, code]) => [String(code), name]));
  const isText = typeof column.decode(0) === 'string';
  return {
    encode(value, written) {
      const code = stored.get(value);
      if (code === undefined) throw new InvalidValue(`must be one of ${[...stored.keys()].join(', ')}`);
      return column.encode(isText ? String(code) : code, written);
    },
    // A value that a newer or an older schema wrote is given as it is stored, and not hidden.
    decode(raw) {
      const text = String(column.decode(raw));
      return names.get(text) ?? text;
    },
  };
}
