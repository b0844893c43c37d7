import { familyOf } from '../../model/column-type.js';
import type { ColumnType } from '../../model/schema.js';
import type { FieldDefinition } from '../definition.js';
import type { Codec } from './codec.js';
import { InvalidValue } from './guards.js';

type FieldDetails = Pick<FieldDefinition, 'enum' | 'unsigned'>;

/** Whether the app sees the column as a bigint, or under the `int64` setting as a string. */
export function isInt64(type: ColumnType, field: FieldDetails): boolean {
  return !field.enum && (type.name === 'BIGINT' || (field.unsigned === true && 'scale' in type && type.scale === 0));
}

export function isInteger(type: ColumnType, field: FieldDetails): boolean {
  return isInt64(type, field) || (!field.enum && familyOf(type) === 'integer');
}

/** `BigInt` alone would also take '', ' 7' and '0x7', and is slow on a very long text. */
export function fromDigits(text: string): bigint | undefined {
  return /^-?\d{1,40}$/.test(text) ? BigInt(text) : undefined;
}

/** A 64-bit integer in any of its three forms. Throws an `InvalidValue`. */
export function toBigint(value: unknown): bigint {
  if (typeof value === 'bigint') return value;
  if (typeof value === 'number' && Number.isSafeInteger(value)) return BigInt(value);
  const integer = typeof value === 'string' ? fromDigits(value) : undefined;
  if (integer === undefined) throw new InvalidValue('must be a safe integer or a string of digits');
  return integer;
}

/** The codec of a 64-bit integer under the `int64` setting. */
export function asStrings(bigints: Codec): Codec {
  return {
    encode: (value, written) => bigints.encode(toBigint(value), written),
    decode: (raw) => String(bigints.decode(raw)),
  };
}
