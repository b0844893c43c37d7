import type { Place } from '../errors.js';
import { suggestOrList } from '../suggest.js';
import { describe, type ProtoToken } from './lexer.js';
import { decimalOf, integerOf, stringOf } from './literals.js';
import type { OptionValue } from './option-syntax.js';
import type { Problems } from './problems.js';

/** Gives the value of a key its type. Undefined means unset, or wrong and reported. */
export type ValueReader<Value> = (value: OptionValue, key: ProtoToken, problems: Problems) => Value | undefined;
export type ValueOf<Reader> = Reader extends ValueReader<infer Value> ? Value : never;

/** A value that a later error may have to point at. */
export interface Located<Value = string> {
  readonly value: Value;
  readonly place: Place;
}

const booleans = new Map([
  ...['true', 'True', 'TRUE', 't'].map((word): [string, boolean] => [word, true]),
  ...['false', 'False', 'FALSE', 'f'].map((word): [string, boolean] => [word, false]),
]);

export const boolean: ValueReader<boolean> = wrappable(false, (value, key, problems) => {
  if (value.kind === 'scalar' && !value.negative) {
    const number = value.token.kind === 'number' ? integerOf(value.token.text) : undefined;
    const result = number === 0 || number === 1 ? number === 1 : booleans.get(value.token.text);
    if (result !== undefined) return result;
  }
  const hint = value.token.kind === 'word' ? suggestOrList(value.token.text, ['true', 'false']) : undefined;
  return mismatch(value, key, 'true or false', problems, hint);
});

export const text: ValueReader<string> = wrappable('', (value, key, problems) =>
  value.kind === 'string'
    ? stringOf(value.parts, problems)
    : mismatch(value, key, 'a string', problems, value.kind === 'scalar' ? 'put it in quotes' : undefined),
);

/** Protobuf cannot tell an empty string from an unset one. */
export const nonEmptyText: ValueReader<string> = (value, key, problems) => text(value, key, problems) || undefined;

export function integer(min: number, max: number): ValueReader<number> {
  return wrappable(0, (value, key, problems) => {
    const number = signedInteger(value);
    if (number === undefined) return mismatch(value, key, 'a whole number', problems);
    if (number >= min && number <= max) return number;
    return problems.report(value.token, `"${key.text}" must be from ${min} to ${max}`);
  });
}

export const uint32: ValueReader<number> = integer(0, 2 ** 32 - 1);

/** A number, bare or in quotes, as decimal text. An infinite bound is no bound. */
export const decimal: ValueReader<string> = wrappable('0', (value, key, problems) => {
  let written: string | undefined;
  if (value.kind === 'scalar') written = `${value.negative ? '-' : ''}${value.token.text}`;
  if (value.kind === 'string') written = stringOf(value.parts, problems)?.trim() ?? '';
  if (written === '' || /^-?inf(?:inity)?$/i.test(written ?? '')) return undefined;
  return decimalOf(written ?? '') ?? mismatch(value, key, 'a number', problems);
});

/** A value of an enum, by name or by number. `hints` explains wrong names that are no mere slips, in capitals. */
export function enumeration<Name extends string>(
  numbers: Readonly<Record<Name, number>>,
  hints: ReadonlyMap<string, string> = new Map(),
): ValueReader<Name> {
  const names = Object.keys(numbers) as Name[];
  const byText = new Map<string, Name>(names.map((name) => [name, name]));
  return (value, key, problems) => {
    if (value.kind !== 'scalar') return mismatch(value, key, `a name such as ${names[1]}`, problems);
    const written = value.negative ? `-${value.token.text}` : value.token.text;
    const named = byText.get(written);
    if (named) return named;
    const number = signedInteger(value);
    return (
      names.find((name) => numbers[name] === number) ??
      problems.report(
        value.token,
        `unknown value "${written}" for "${key.text}"`,
        hints.get(written.toUpperCase()) ?? suggestOrList(written, names),
      )
    );
  };
}

/** A value of an enum that may gain names. */
export const anyName: ValueReader<string> = (value, key, problems) =>
  value.kind === 'scalar' ? value.token.text : text(value, key, problems);

export function located<Value>(read: ValueReader<Value>): ValueReader<Located<Value>> {
  return (value, key, problems) => {
    const result = read(value, key, problems);
    return result === undefined ? undefined : { value: result, place: problems.placeOf(value.token) };
  };
}

export function mismatch(
  value: OptionValue,
  key: ProtoToken,
  wanted: string,
  problems: Problems,
  hint?: string,
): undefined {
  const found = value.kind === 'list' ? 'a list' : value.kind === 'message' ? 'a { block }' : describe(value.token);
  const advice = hint ?? (value.kind === 'string' && wanted !== 'a { block }' ? 'remove the quotes' : undefined);
  return problems.report(value.token, `"${key.text}" takes ${wanted}, not ${found}`, advice);
}

function signedInteger(value: OptionValue): number | undefined {
  if (value.kind !== 'scalar') return undefined;
  const number = integerOf(value.token.text);
  return number && value.negative ? -number : number;
}

/** Also reads older ApiHug's wrapper form, `{ value: 32 }`, in which an absent value is the type's zero. */
function wrappable<Value>(zero: Value, read: ValueReader<Value>): ValueReader<Value> {
  return (value, key, problems) => {
    if (value.kind !== 'message') return read(value, key, problems);
    const stray = value.entries.find((entry, index) => index > 0 || entry.key.text !== 'value');
    if (stray?.key.text === 'value') return problems.report(stray.key, '"value" is set twice');
    if (stray)
      return problems.report(stray.key, `unknown key "${stray.key.text}" in "${key.text}"`, 'did you mean "value"?');
    return value.entries[0] ? read(value.entries[0].value, key, problems) : zero;
  };
}
