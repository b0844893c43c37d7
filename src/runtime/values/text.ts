import { InvalidValue, isList, isPlainObject } from './guards.js';

// With the u flag, a range of surrogates matches only those that have no partner.
const unstorable = /[\0\ud800-\udfff]/u;

export function writeText(value: unknown): string {
  if (typeof value !== 'string') throw new InvalidValue('must be a string');
  if (unstorable.test(value)) throw new InvalidValue('holds a NUL or half of a surrogate pair, which cannot be stored');
  return value;
}

/** Databases count characters, where `length` counts UTF-16 units. */
export function isLongerThan(text: string, characters: number): boolean {
  return text.length > characters && (text.length > 2 * characters || [...text].length > characters);
}

/** Either alphabet, with or without padding, as protobuf reads it. Buffer alone would skip what it cannot read. */
export function fromBase64(text: unknown): Uint8Array {
  const digits = typeof text === 'string' ? /^([\w+/-]*)(={0,2})$/.exec(text) : null;
  const [whole = '', bare = '', padding] = digits ?? [];
  if (!digits || bare.length % 4 === 1 || (padding && whole.length % 4 !== 0)) throw new InvalidValue('must be base64');
  return new Uint8Array(Buffer.from(bare, 'base64'));
}

export function writeJson(value: unknown): string {
  checkJson(value, 1);
  return JSON.stringify(value);
}

// MariaDB refuses JSON that is nested deeper.
const maxDepth = 31;

/** The outermost object or array has the depth 1. */
export function checkDepth(depth: number): void {
  if (depth > maxDepth) throw new InvalidValue(`is nested more than ${maxDepth} deep`);
}

/** Refuses what JSON.stringify would silently turn into something else. */
function checkJson(value: unknown, depth: number): void {
  if (value === null || typeof value === 'boolean' || Number.isFinite(value)) return;
  if (typeof value === 'string') return void writeText(value);
  checkDepth(depth);
  if (isList(value)) {
    for (const item of value) checkJson(item, depth + 1);
  } else if (isPlainObject(value)) {
    for (const [key, item] of Object.entries(value)) {
      writeText(key);
      if (item !== undefined) checkJson(item, depth + 1);
    }
  } else {
    throw new InvalidValue('must be plain JSON: objects, arrays, strings, finite numbers, booleans and null');
  }
}
