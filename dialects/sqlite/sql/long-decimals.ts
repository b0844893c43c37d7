import { fractionPart, wholePart } from './number-text.js';
import { raise } from './raise.js';

// Arithmetic on decimals that no 64-bit integer holds, done as on paper, in limbs of nine digits counted from the
// point. An aggregate cannot be given a name inside an expression, so these formulas repeat theirs. SQLite still
// computes each only once.

const width = 9;
const base = 10 ** width;

/** No sum of limbs over this many rows overflows, at any step below. */
const mostRows = 2_000_000_000;

interface Digits {
  readonly precision: number;
  readonly scale: number;
}

/** SUM or AVG as text with `scale` places, rounded half away from zero. There must be a row to add. */
export function longTotal(total: 'sum' | 'avg', value: string, type: Digits, scale: number): string {
  const count = `count(${value})`;
  const fractionLimbs = Math.ceil(Math.max(type.scale, total === 'avg' ? scale + 1 : 0) / width);
  const sums = limbsOf(value, type, fractionLimbs).map((limb) => `sum(${limb})`);

  const magnitude = (sign: '+' | '-'): string => {
    // Each row adds a power of the base that is above every limb, spread as nines so that no limb is negative.
    const limbs = sums.map((sum, at) => {
      const isRoundingLimb = total === 'avg' && at === fractionLimbs - 1 - Math.floor(scale / width);
      const half = isRoundingLimb ? 5 * 10 ** (width - 1 - (scale % width)) : 0;
      return `${count} * ${(at === 0 ? base : base - 1) + half} ${sign} ${sum}`;
    });
    const digits = carried(total === 'avg' ? divided(limbs, count) : limbs, total === 'avg' ? '1' : count);
    return printed(digits, fractionLimbs, scale);
  };

  const isNegative = `${sums.reduceRight((higher, sum) => `(${higher} * ${base} + ${sum})`)} < 0`;
  const zero = `'${scale > 0 ? '0.' : '0'}${'0'.repeat(scale)}'`;
  return [
    `CASE WHEN ${count} > ${mostRows} THEN ${raise('too many rows to add up exactly')}`,
    `WHEN ${anyMalformed(value, type)} THEN ${malformed}`,
    `WHEN ${isNegative} THEN coalesce('-' || nullif(${magnitude('-')}, ${zero}), ${zero})`,
    `ELSE ${magnitude('+')} END`,
  ].join('\n    ');
}

/** MIN or MAX by number: each value gets a prefix that sorts in numeric order, which is cut off the result. */
export function extremeOfText(extreme: 'min' | 'max', value: string, type: Digits): string {
  const limbs = limbsOf(value, type, Math.ceil(type.scale / width)).reverse();
  const key = `printf('${`%0${width + 1}d`.repeat(limbs.length)}', ${limbs.map((limb) => `${base} + ${limb}`).join(', ')})`;
  const found = `substr(${extreme}(${key} || ${value}), ${limbs.length * (width + 1) + 1})`;
  return `CASE WHEN ${anyMalformed(value, type)} THEN ${malformed} ELSE ${found} END`;
}

export const malformed = raise('a view met a value that is not a number of the declared size');

function anyMalformed(value: string, { precision, scale }: Digits): string {
  const tooLong = `length(${wholePart(value)}) > ${precision - scale} OR length(rtrim(${fractionPart(value)}, '0')) > ${scale}`;
  return `max(${value} GLOB '?*[^0-9.]*' OR ${value} GLOB '[^0-9-]*' OR ${value} GLOB '*.*.*' OR ${tooLong})`;
}

/** The limbs of one value, lowest first, each with the value's sign. */
function limbsOf(value: string, { precision, scale }: Digits, fractionLimbs: number): string[] {
  const padded = `${fractionPart(value)} || '${'0'.repeat(width)}'`;
  const fraction = Array.from({ length: fractionLimbs }, (_, at) => `substr(${padded}, ${at * width + 1}, ${width})`);
  const whole = Array.from(
    { length: Math.max(1, Math.ceil((precision - scale) / width)) },
    (_, at) => `substr(${wholePart(value)}, -${(at + 1) * width}, ${width})`,
  );
  return [...fraction.reverse(), ...whole].map((digits) => `iif(${value} GLOB '-*', -1, 1) * ${digits}`);
}

/** Long division from the highest limb down. The limbs of the quotient may still exceed the base. */
function divided(limbs: readonly string[], divisor: string): string[] {
  let remainder = '';
  return limbs
    .toReversed()
    .map((limb) => {
      const dividend = `(${remainder}${limb})`;
      remainder = `${dividend} % ${divisor} * ${base} + `;
      return `${dividend} / ${divisor}`;
    })
    .reverse();
}

/** Brings every limb but the highest below the base, and takes `added` powers of the base off that one. */
function carried(limbs: readonly string[], added: string): string[] {
  let carry = '';
  return limbs.map((limb, at) => {
    const full = `(${carry}${limb})`;
    carry = `${full} / ${base} + `;
    return at < limbs.length - 1 ? `${full} % ${base}` : `${full} - ${added} * ${base}`;
  });
}

function printed(limbs: readonly string[], fractionLimbs: number, scale: number): string {
  const whole = limbs.slice(fractionLimbs).reverse();
  const fraction = limbs
    .slice(0, fractionLimbs)
    .reverse()
    .slice(0, Math.ceil(scale / width));
  const places = (at: number): number => Math.min(width, scale - at * width);
  const format = `${`%0${width}d`.repeat(whole.length)}.${fraction.map((_, at) => `%0${places(at)}d`).join('')}`;
  const parts = [...whole, ...fraction.map((limb, at) => `${limb} / ${10 ** (width - places(at))}`)];
  // The space marks the start of the text, so that `.5` can be turned back into `0.5`.
  return `trim(replace(' ' || ltrim(printf('${format}', ${parts.join(', ')}), '0'), ' .', '0.'), ' .')`;
}
