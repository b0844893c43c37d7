/** A set of characters as inclusive ranges, sorted and apart. */
export type CodePoints = readonly (readonly [first: number, last: number])[];

const lastCodePoint = 0x10ffff;

/** `between('az', '__')` is `[a-z_]`. */
export function between(...pairs: string[]): CodePoints {
  return union(pairs.map((pair) => [[pair.charCodeAt(0), pair.charCodeAt(1)]]));
}

export function union(sets: readonly CodePoints[]): CodePoints {
  const merged: [number, number][] = [];
  for (const [first, last] of sets.flat().sort(([a], [b]) => a - b)) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function complement(set: CodePoints): CodePoints {
  const gaps: [number, number][] = [];
  let next = 0;
  for (const [first, last] of set) {
    if (first > next) gaps.push([next, first - 1]);
    next = last + 1;
  }
  return next > lastCodePoint ? gaps : [...gaps, [next, lastCodePoint]];
}

export function intersection(sets: readonly CodePoints[]): CodePoints {
  return complement(union(sets.map(complement)));
}

/** Java's `(?i)` knows the two cases of ASCII letters only. */
export function inBothCases(set: CodePoints): CodePoints {
  const shifted = (letters: string, by: number): CodePoints =>
    intersection([set, between(letters)]).map(([first, last]) => [first + by, last + by]);
  return union([set, shifted('AZ', 32), shifted('az', -32)]);
}

const knownProperties = new Map<string, CodePoints>();

/** The characters of JavaScript's `\p{name}`, if it has such a property. */
export function withProperty(name: string): CodePoints | undefined {
  const known = knownProperties.get(name);
  if (known) return known;
  let property: RegExp;
  try {
    property = new RegExp(`\\p{${name}}`, 'u');
  } catch {
    return undefined;
  }
  const set: [number, number][] = [];
  for (let code = 0; code <= lastCodePoint; code++) {
    if (!property.test(String.fromCodePoint(code))) continue;
    const previous = set.at(-1);
    if (previous?.[1] === code - 1) previous[1] = code;
    else set.push([code, code]);
  }
  knownProperties.set(name, set);
  return set;
}
