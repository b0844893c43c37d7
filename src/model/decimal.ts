/** An exact number: `units` divided by ten to the power of `scale`. */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

const decimalText = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;

export function parseDecimal(text: string): Decimal | undefined {
  const match = decimalText.exec(text);
  if (!match) return undefined;
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = match;
  const decimal = { units: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
  return decimal.scale < 0 ? rescale(decimal, 0) : decimal;
}

export function formatDecimal({ units, scale }: Decimal): string {
  const digits = String(abs(units)).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return `${units < 0n ? '-' : ''}${digits.slice(0, point)}${scale > 0 ? '.' : ''}${digits.slice(point)}`;
}

/** Rounds half away from zero. */
export function rescale({ units, scale }: Decimal, places: number): Decimal {
  const factor = 10n ** BigInt(Math.abs(places - scale));
  return { units: places >= scale ? units * factor : divideRounding(units, factor), scale: places };
}

/** The same number with `places` places, or with as few more as it needs. */
export function withPlaces(decimal: Decimal, places: number): Decimal {
  if (decimal.scale <= places) return rescale(decimal, places);
  let { units, scale } = decimal;
  for (; scale > places && units % 10n === 0n; scale--) units /= 10n;
  return { units, scale };
}

/** The units of two numbers at one scale, and that scale. */
export function align(a: Decimal, b: Decimal): [bigint, bigint, number] {
  const scale = Math.max(a.scale, b.scale);
  return [rescale(a, scale).units, rescale(b, scale).units, scale];
}

export function compareDecimals(a: Decimal, b: Decimal): number {
  const [left, right] = align(a, b);
  return Math.sign(Number(left - right));
}

/** None for a number between -1 and 1. */
export function wholeDigits({ units, scale }: Decimal): number {
  return units === 0n ? 0 : Math.max(0, String(abs(units)).length - scale);
}

export function divideRounding(dividend: bigint, divisor: bigint): bigint {
  const quotient = (2n * abs(dividend) + abs(divisor)) / (2n * abs(divisor));
  return dividend < 0n === divisor < 0n ? quotient : -quotient;
}

function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}
