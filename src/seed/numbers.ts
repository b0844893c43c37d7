import { isUnsigned } from '../codegen/definition.js';
import { integerRange } from '../model/column-type.js';
import { formatDecimal, parseDecimal } from '../model/decimal.js';
import type { Generators, ValueSpec } from './value-spec.js';

type Bound = string | number | undefined;

/** An exact number as text, with at most `places` places. It may still break a rule, if the rules leave no number. */
export function makeNumber(spec: ValueSpec, places: number, { faker, anyValid }: Generators): string {
  const { rules, mock } = spec;
  const { min, max, minFraction = 0, maxFraction = Math.max(2, minFraction) } = mock.numberRule ?? {};
  const scale = Math.min(places, rules.fractionDigits ?? places, anyValid || rules.multipleOf ? places : maxFraction);
  const one = 10n ** BigInt(scale);
  const floor = (bound: Bound, offset = 0n): bigint | undefined => unitsOf(bound, scale, floorDivide, offset);
  const ceiling = (bound: Bound, offset = 0n): bigint | undefined => unitsOf(bound, scale, ceilingDivide, offset);

  const digitLimit = rules.wholeDigits === undefined ? undefined : 10n ** BigInt(rules.wholeDigits) * one - 1n;
  const limit = least(columnLimit(spec, one), digitLimit);
  const lowest = greatest(
    isUnsigned(spec.type) || spec.column?.unsigned ? 0n : -limit,
    ceiling(rules.min),
    floor(rules.above, 1n),
  );
  const highest = least(limit, floor(rules.max), ceiling(rules.below, -1n));

  // Within what is allowed: the mock rule's range, or else small positive numbers.
  const span = (anyValid ? 1_000_000_000n : 1000n) * one;
  const step = floor(rules.multipleOf) || 1n;
  const clamp = (units: bigint): bigint => least(highest, greatest(lowest, units));
  const top = least(highest, floor(max));
  const from = clamp(ceiling(min) ?? (top > 0n ? 1n : top - span));
  const to = clamp(floor(max) ?? from + span + step);

  const [first, last] = [ceilingDivide(from, step), floorDivide(to, step)];
  return formatDecimal({ units: faker.number.bigInt({ min: first, max: greatest(first, last) }) * step, scale });
}

function columnLimit({ column }: ValueSpec, one: bigint): bigint {
  if (column && 'precision' in column) return 10n ** BigInt(column.precision - column.scale) * one - 1n;
  return ((column && integerRange(column)?.max) ?? 2n ** 31n - 1n) * one;
}

function unitsOf(bound: Bound, scale: number, divide: typeof floorDivide, offset: bigint): bigint | undefined {
  const decimal = parseDecimal(String(bound));
  return decimal && divide(decimal.units * 10n ** BigInt(scale), 10n ** BigInt(decimal.scale)) + offset;
}

function ceilingDivide(dividend: bigint, divisor: bigint): bigint {
  return -floorDivide(-dividend, divisor);
}

function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return dividend / divisor - (dividend % divisor < 0n ? 1n : 0n);
}

function least(first: bigint, ...others: (bigint | undefined)[]): bigint {
  return others.reduce<bigint>((low, value) => (value !== undefined && value < low ? value : low), first);
}

export function greatest(first: bigint, ...others: (bigint | undefined)[]): bigint {
  return others.reduce<bigint>((high, value) => (value !== undefined && value > high ? value : high), first);
}
