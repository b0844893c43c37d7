// Checks the values of a form against its descriptors.
import type { RequestItem, Validation } from './descriptors.js';
import { decimalText, isObject, isUnset, own } from './json.js';

export interface Violation {
  /** Such as `lines.0.quantity`. */
  readonly path: string;
  /** For an app that has its own wording. */
  readonly rule: keyof Validation | 'required' | 'type';
  /** Such as `must not be blank`. */
  readonly message: string;
}

type Broken = Iterable<readonly [rule: Violation['rule'], message: string]>;

/** The first rule that each value breaks. Only `undefined` and `null` are unset: `''` is a value. */
export function validate(form: readonly RequestItem[], values: unknown, now = new Date()): Violation[] {
  return form.flatMap((item) => {
    const { key, container, validation = {} } = item;
    const value = own(values, key);
    if (item.readOnly) return [];
    if (isUnset(value)) return item.required ? first(key, [['required', 'is required']]) : [];
    const check = (path: string, one: unknown): Violation[] => [
      ...first(path, valueRules(item, one, validation, now)),
      ...(item.children && isObject(one) ? validate(item.children(), one, now) : []).map((inner) => ({
        ...inner,
        path: `${path}.${inner.path}`,
      })),
    ];
    const ofWhole = first(key, wholeRules(item, value, validation));
    if (ofWhole.length > 0) return ofWhole;
    if (container === 'single') return check(key, value);
    return Object.entries(value).flatMap(([index, one]) => check(`${key}.${index}`, one));
  });
}

function first(path: string, broken: Broken): Violation[] {
  for (const [rule, message] of broken) return [{ path, rule, message }];
  return [];
}

function* wholeRules({ container }: RequestItem, value: unknown, rules: Validation): Broken {
  if (container === 'array' && !Array.isArray(value)) yield ['type', 'must be a list'];
  if (container === 'map' && !isObject(value)) yield ['type', 'must be an object'];
  const size = sizeOf(value);
  if (rules.notEmpty && (value === '' || size === 0)) yield ['notEmpty', 'must not be empty'];
  if (size === undefined) return;
  const { minItems = 0, maxItems = size, minProperties = 0, maxProperties = size } = rules;
  if (size < minItems) yield ['minItems', `has fewer than ${minItems} items`];
  if (size > maxItems) yield ['maxItems', `has more than ${maxItems} items`];
  if (size < minProperties) yield ['minProperties', `has fewer than ${minProperties} properties`];
  if (size > maxProperties) yield ['maxProperties', `has more than ${maxProperties} properties`];
  if (rules.uniqueItems && Array.isArray(value) && new Set(value.map(identityOf)).size < size)
    yield ['uniqueItems', 'must not repeat an item'];
}

function sizeOf(value: unknown): number | undefined {
  if (value instanceof Blob) return value.size;
  if (Array.isArray(value)) return value.length;
  return isObject(value) ? Object.values(value).filter((item) => item !== undefined).length : undefined;
}

function identityOf(item: unknown): unknown {
  if (item instanceof Blob) return item;
  return JSON.stringify(item, (_, part: unknown) => {
    if (typeof part === 'bigint') return String(part);
    return isObject(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))) : part;
  });
}

function* valueRules(item: RequestItem, value: unknown, rules: Validation, now: Date): Broken {
  const { scalarType = '', datePattern } = item;
  const text = String(value);
  if (item.nodeKind === 'object' && !isObject(value)) yield ['type', 'must be an object'];
  if (/int|float|double|decimal/.test(scalarType) && !decimalText.test(text)) yield ['type', 'must be a number'];
  if (scalarType.includes('int') && !/^[+-]?\d+$/.test(text)) yield ['type', 'must be a whole number'];
  if (datePattern && !new RegExp(datePattern).test(text)) yield ['type', `must be written as ${item.dateFormat}`];
  if (item.options?.includes(text) === false) yield ['type', `must be one of ${item.options.join(', ')}`];
  yield* numberRules(text, rules);
  if (typeof value === 'string') yield* textRules(value, rules);
  if (rules.oneOf?.includes(text) === false) yield ['oneOf', `must be one of ${rules.oneOf.join(', ')}`];
  if (rules.is !== undefined && value !== rules.is) yield ['is', `must be ${rules.is}`];
  if (rules.time) {
    const [side, orPresent] = [rules.time.startsWith('FUTURE') ? 1 : -1, rules.time.endsWith('PRESENT')];
    const distance = fromNow(text, item.dateFormat, now) * side;
    if (distance < 0 || (distance === 0 && !orPresent))
      yield ['time', `must ${orPresent ? 'not ' : ''}be in the ${side > 0 !== orPresent ? 'future' : 'past'}`];
  }
}

const relations = [
  ['min', 'at least', (value: bigint, limit: bigint) => value >= limit],
  ['max', 'at most', (value: bigint, limit: bigint) => value <= limit],
  ['above', 'more than', (value: bigint, limit: bigint) => value > limit],
  ['below', 'less than', (value: bigint, limit: bigint) => value < limit],
  ['multipleOf', 'a multiple of', (value: bigint, step: bigint) => step === 0n || value % step === 0n],
] as const;

function* numberRules(text: string, rules: Validation): Broken {
  const value = fractionOf(text);
  for (const [rule, words, holds] of relations) {
    const limit = fractionOf(rules[rule] ?? '');
    if (limit && !(value && holds(value.units * limit.per, limit.units * value.per)))
      yield [rule, `must be ${words} ${rules[rule]}`];
  }
  const { wholeDigits: whole, fractionDigits: places } = rules;
  if (whole !== undefined && !(value && value.units / value.per / power(whole) === 0n))
    yield ['wholeDigits', `has more than ${whole} digits before the point`];
  if (places !== undefined && !(value && (value.units * power(places)) % value.per === 0n))
    yield ['fractionDigits', `has more than ${places} decimal places`];
}

/** A decimal, exactly: `units` divided by `per`. */
function fractionOf(text: string): { units: bigint; per: bigint } | undefined {
  const match = decimalText.exec(text);
  if (!match) return undefined;
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = match;
  const scale = fraction.length - Number(exponent);
  return { units: BigInt(sign + whole + fraction) * power(-scale), per: power(scale) };
}

function power(zeros: number): bigint {
  return 10n ** BigInt(Math.max(0, zeros));
}

function* textRules(text: string, rules: Validation): Broken {
  const { length } = [...text];
  const { minLength = 0, maxLength = length, pattern } = rules;
  if (rules.notBlank && text.trim() === '') yield ['notBlank', 'must not be blank'];
  if (length < minLength) yield ['minLength', `is shorter than ${minLength} characters`];
  if (length > maxLength) yield ['maxLength', `is longer than ${maxLength} characters`];
  if (rules.email && !/^[^\s@]+@[^\s@.]+(?:\.[^\s@.]+)*$/.test(text)) yield ['email', 'must be an email address'];
  if (pattern && !new RegExp(pattern.source, pattern.flags).test(text))
    yield ['pattern', `must match ${pattern.written}`];
}

/**
 * Milliseconds from now, or NaN for text that names no day in digits. A date without a time is compared with today in
 * UTC, and a time without a zone is the device's.
 */
function fromNow(text: string, dateFormat: string | undefined, now: Date): number {
  const layout = dateFormat?.replace(/'/g, '').replace(/u/g, 'y') ?? '';
  const part = (letters: string) =>
    layout.includes(letters) && text.slice(layout.indexOf(letters)).slice(0, letters.length);
  const day = `${part('yyyy')}-${part('MM')}-${part('dd')}`;
  const time = part('HH') ? `T${part('HH')}:${part('mm') || '00'}:${part('ss') || '00'}` : '';
  const iso = layout === '' || /[XxZ]/.test(layout) ? text : day + time;
  if (!/^\d{4}-\d\d-\d\d/.test(iso)) return Number.NaN;
  return Date.parse(iso) - (iso.length === 10 ? Date.parse(now.toISOString().slice(0, 10)) : now.getTime());
}
