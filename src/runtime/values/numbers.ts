import { readDecimal } from '../../../dialects/shared/values/scalars.js';
import { formatDecimal, parseDecimal, wholeDigits, withPlaces } from '../../model/decimal.js';
import { type Codec, unreadable } from './codec.js';
import { InvalidValue, OutOfRange } from './guards.js';

export const floatCodec: Codec = {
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

export function integerCodec(min: bigint, max: bigint): Codec {
  // A number is slow to compare with a bigint. Where these are rounded, they are beyond every safe integer.
  const [low, high] = [Number(min), Number(max)];
  return {
    encode(value) {
      const integer = wholeNumber(value);
      const fits = typeof integer === 'number' ? integer >= low && integer <= high : integer >= min && integer <= max;
      if (!fits) throw new OutOfRange(BigInt(integer), `must be from ${min} to ${max}`);
      return integer;
    },
    decode: max > Number.MAX_SAFE_INTEGER ? readBigint : readInteger,
  };
}

export function unsignedCodec(decimal: Codec): Codec {
  const integer = integerCodec(0n, 2n ** 64n - 1n);
  return {
    encode: (value, written) => decimal.encode(integer.encode(value, written), written),
    decode: (raw) => readBigint(decimal.decode(raw)),
  };
}

export function decimalCodec(precision: number, scale: number, isCustom: boolean): Codec {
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
      // A native type may have a notation of its own, such as PostgreSQL's money.
      return decimal ?? (isCustom && /\d/.test(text) ? text : unreadable('a decimal number'));
    },
  };
}
