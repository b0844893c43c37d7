import { sortedJson } from '../../../dialects/shared/values/json.js';
import { align, compareDecimals, type Decimal, parseDecimal, wholeDigits, withPlaces } from '../../model/decimal.js';
import type { Rules } from '../definition.js';
import { matcherFor } from '../patterns/matcher.js';
import { InvalidValue, isList, isPlainObject } from './guards.js';
import { isLongerThan } from './text.js';

type RuleTest = readonly [holds: (value: unknown) => boolean, reason: string];

/** The result throws an `InvalidValue` for a value that breaks a rule. It expects values of the right type. */
export function compileRules(rules: Rules, clock = (): Date => new Date()): (value: unknown) => void {
  const tests = [...numberTests(rules), ...textTests(rules), ...collectionTests(rules), ...otherTests(rules, clock)];
  return (value) => {
    for (const [holds, reason] of tests) if (!holds(value)) throw new InvalidValue(reason);
  };
}

function* numberTests(rules: Rules): Iterable<RuleTest> {
  const number = (holds: (value: Decimal) => boolean, reason: string): RuleTest => [
    (value) => {
      const decimal = parseDecimal(String(value));
      return decimal !== undefined && holds(decimal);
    },
    reason,
  ];
  const relations = [
    [rules.min, 'at least', (a: Decimal, b: Decimal) => compareDecimals(a, b) >= 0],
    [rules.max, 'at most', (a: Decimal, b: Decimal) => compareDecimals(a, b) <= 0],
    [rules.above, 'more than', (a: Decimal, b: Decimal) => compareDecimals(a, b) > 0],
    [rules.below, 'less than', (a: Decimal, b: Decimal) => compareDecimals(a, b) < 0],
    [rules.multipleOf, 'a multiple of', isMultiple],
  ] as const;
  for (const [text = '', words, holds] of relations) {
    const limit = parseDecimal(text);
    if (limit) yield number((value) => holds(value, limit), `must be ${words} ${text}`);
  }
  const { wholeDigits: whole, fractionDigits: places } = rules;
  if (whole !== undefined)
    yield number((value) => wholeDigits(value) <= whole, `has more than ${whole} digits before the point`);
  if (places !== undefined)
    yield number((value) => withPlaces(value, 0).scale <= places, `has more than ${places} decimal places`);
}

function isMultiple(value: Decimal, step: Decimal): boolean {
  const [units, stepUnits] = align(value, step);
  return stepUnits === 0n || units % stepUnits === 0n;
}

function* textTests({ minLength, maxLength, pattern, email, notBlank }: Rules): Iterable<RuleTest> {
  // On a repeated field they hold for each item.
  const text = (holds: (value: string) => boolean, reason: string): RuleTest => [
    (value) => (isList(value) ? value : [value]).every((item) => typeof item !== 'string' || holds(item)),
    reason,
  ];
  if (notBlank) yield text((value) => value.trim() !== '', 'must not be blank');
  if (minLength) yield text((value) => isLongerThan(value, minLength - 1), `is shorter than ${minLength} characters`);
  if (maxLength !== undefined)
    yield text((value) => !isLongerThan(value, maxLength), `is longer than ${maxLength} characters`);
  if (email) yield text((value) => /^[^\s@]+@[^\s@.]+(?:\.[^\s@.]+)*$/.test(value), 'must be an email address');
  if (pattern !== undefined) {
    const matches = matcherFor(pattern);
    yield text((value) => {
      const outcome = matches(value);
      if (outcome === undefined) throw new InvalidValue(`takes too long to match against ${pattern}`);
      return outcome;
    }, `must match ${pattern}`);
  }
}

function* collectionTests(rules: Rules): Iterable<RuleTest> {
  const limits = [
    [rules.minItems, rules.maxItems, 'items'],
    [rules.minProperties, rules.maxProperties, 'properties'],
  ] as const;
  for (const [min, max, parts] of limits) {
    if (min) yield [(value) => (sizeOf(value) ?? min) >= min, `has fewer than ${min} ${parts}`];
    if (max !== undefined) yield [(value) => (sizeOf(value) ?? max) <= max, `has more than ${max} ${parts}`];
  }
  if (rules.notEmpty) yield [(value) => value !== '' && sizeOf(value) !== 0, 'must not be empty'];
  if (rules.uniqueItems) {
    yield [
      (value) => !isList(value) || new Set(value.map(identityOf)).size === value.length,
      'must not repeat an item',
    ];
  }
}

function identityOf(item: unknown): string {
  return typeof item === 'bigint' ? String(item) : sortedJson(item);
}

function sizeOf(value: unknown): number | undefined {
  if (isList(value) || value instanceof Uint8Array) return value.length;
  return isPlainObject(value) ? Object.values(value).filter((item) => item !== undefined).length : undefined;
}

function* otherTests({ oneOf, is, time }: Rules, clock: () => Date): Iterable<RuleTest> {
  if (oneOf) {
    const isAllowed = (item: unknown): boolean => oneOf.includes(String(item));
    yield [
      (value) => (isList(value) ? value.every(isAllowed) : isAllowed(value)),
      `must be one of ${oneOf.join(', ')}`,
    ];
  }
  if (is !== undefined) yield [(value) => value === is, `must be ${is}`];
  if (time) {
    const [side, orPresent] = [time.startsWith('FUTURE') ? 1 : -1, time.endsWith('PRESENT')];
    const holds = (value: unknown): boolean => {
      const distance = fromNow(value, clock());
      return distance === undefined || distance * side > 0 || (orPresent && distance === 0);
    };
    yield [holds, `must ${orPresent ? 'not ' : ''}be in the ${side > 0 !== orPresent ? 'future' : 'past'}`];
  }
}

/** Milliseconds from now. A date without a time is compared with today in UTC. */
function fromNow(value: unknown, now: Date): number | undefined {
  if (value instanceof Date) return value.getTime() - now.getTime();
  if (typeof value !== 'string' || !/^\d{4}-\d\d-\d\d$/.test(value)) return undefined;
  return Date.parse(value) - Date.parse(now.toISOString().slice(0, 10));
}
