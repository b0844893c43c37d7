import type { ScalarName } from '../../model/entity.js';
import type { NamedShapes, Shape } from '../definition.js';
import { InvalidValue, isList, isPlainObject } from './guards.js';
import { toBigint } from './int64.js';
import { parseMoment, writeDate } from './temporal.js';
import { checkDepth, fromBase64, writeText } from './text.js';

type Check = (value: unknown) => unknown;

const int32 = integerCheck(-(2n ** 31n), 2n ** 31n - 1n);
const uint32 = integerCheck(0n, 2n ** 32n - 1n);
const int64 = integerCheck(-(2n ** 63n), 2n ** 63n - 1n);
const uint64 = integerCheck(0n, 2n ** 64n - 1n);

/** The forms are those of the generated types. */
const checks: Record<Extract<Shape, string>, Check> = {
  string: writeText,
  bool: (value) => typeof value === 'boolean' || refuse('must be true or false'),
  bytes: fromBase64,
  float: (value) => Number.isFinite(Math.fround(finite(value))) || refuse('is too large for a float'),
  double: finite,
  int32,
  sint32: int32,
  sfixed32: int32,
  uint32,
  fixed32: uint32,
  int64,
  sint64: int64,
  sfixed64: int64,
  uint64,
  fixed64: uint64,
  timestamp: (value) => parseMoment(value, 9),
  date: writeDate,
  json: () => true,
};

/** Throws an `InvalidValue` with the path to the first part of a message, list or map that its proto does not allow. */
export function checkShape(value: unknown, shape: Shape, named: NamedShapes, depth = 1): void {
  if (typeof shape === 'string') return void checks[shape](value);
  if ('enum' in shape) {
    const names = named.enums?.[shape.enum] ?? [];
    if (typeof value !== 'string' || !names.includes(value)) refuse(`must be one of ${names.join(', ')}`);
    return;
  }
  // This also ends an object that holds itself.
  checkDepth(depth);
  for (const [step, part] of 'list' in shape ? itemsOf(value) : propertiesOf(value)) {
    try {
      const inner = shapeAt(String(step), shape, named);
      // In protobuf's JSON, null is a field that is not set. Other tools store it, and an app may write it back.
      if (part !== null || !('message' in shape)) checkShape(part, inner, named, depth + 1);
    } catch (error) {
      throw error instanceof InvalidValue ? new InvalidValue(error.reason, [step, ...error.path]) : error;
    }
  }
}

function shapeAt(step: string, shape: Exclude<Shape, string | { enum: string }>, named: NamedShapes): Shape {
  if ('list' in shape) return shape.list;
  if ('map' in shape) return isKey(step, shape.key) ? shape.map : refuse(`is not a valid ${shape.key} key`);
  const fields = named.messages?.[shape.message] ?? {};
  return (Object.hasOwn(fields, step) && fields[step]) || refuse(`is not a field of ${shape.message}`);
}

function itemsOf(value: unknown): Iterable<[number, unknown]> {
  return isList(value) ? value.entries() : refuseAs('an array', value);
}

/** One that is undefined is not written. */
function propertiesOf(value: unknown): [string, unknown][] {
  if (!isPlainObject(value)) return refuseAs('a plain object', value);
  return Object.entries(value).filter(([, part]) => part !== undefined);
}

/** An integer has one spelling, or '7' and '07' would be one key twice. */
function isKey(key: string, type: ScalarName): boolean {
  if (type === 'string') return true;
  if (type === 'bool') return key === 'true' || key === 'false';
  try {
    return String(checks[type](type.endsWith('64') ? key : Number(key))) === key;
  } catch (error) {
    if (error instanceof InvalidValue) return false;
    throw error;
  }
}

/** Only a 64-bit integer may be a string, which it must be where a number would round it. */
function integerCheck(min: bigint, max: bigint): Check {
  const isLong = max > Number.MAX_SAFE_INTEGER;
  return (value) => {
    if (isLong && typeof value === 'bigint') refuse('must be a number or a string, since JSON has no bigint');
    if (!isLong && !Number.isSafeInteger(value)) refuse('must be an integer');
    const integer = toBigint(value);
    return integer >= min && integer <= max ? integer : refuse(`must be from ${min} to ${max}`);
  };
}

function finite(value: unknown): number {
  return typeof value === 'number' && Number.isFinite(value) ? value : refuse('must be a finite number');
}

function refuseAs(expected: string, value: unknown): never {
  return refuse(
    `must be ${expected}${typeof value === 'string' && /^\s*[[{]/.test(value) ? ', and not JSON text' : ''}`,
  );
}

function refuse(reason: string): never {
  throw new InvalidValue(reason);
}
