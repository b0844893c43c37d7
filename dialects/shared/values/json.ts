const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** A pattern for the integers that may be too long for a double, and not for 64 bits. Each engine reads it alike. */
export const longInteger = '^-?[0-9]{16,20}$';
const longIntegers = new RegExp(longInteger);

/** Whether this is an integer that a double would alter. */
export function isInexact(text: string): boolean {
  return longIntegers.test(text) && String(Number(text)) !== text;
}

/** A 64-bit integer that another program wrote as a number, and that a double would alter, is read as a string. */
export function readJson(stored: string): unknown {
  if (!/\d{16}/.test(stored)) return JSON.parse(stored);
  return JSON.parse(stored.replace(stringOrNumber, (token) => (isInexact(token) ? `"${token}"` : token)));
}

/** The same text for equal values, whatever the order of their keys. */
export function sortedJson(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) => {
    // A number beyond a double's range would pass for null.
    if (item === Infinity || item === -Infinity) return `\0${item}`;
    if (typeof item !== 'object' || item === null || Array.isArray(item)) return item;
    return Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
}

/** A JSON value, or a value inside it, with the keys and positions that lead there. */
export interface JsonPart {
  readonly path: readonly (string | number)[];
  readonly value: unknown;
}

/** An object or array comes before what it holds. */
export function* partsOf(value: unknown, path: JsonPart['path'] = []): Iterable<JsonPart> {
  yield { path, value };
  if (typeof value !== 'object' || value === null) return;
  const entries = Array.isArray(value) ? value.entries() : Object.entries(value);
  for (const [step, item] of entries) yield* partsOf(item, [...path, step]);
}
