import type { Column, ColumnEnum, EnumValue } from '../model/schema.js';
import type { Pair } from './transition/transition.js';

/** What a column holds for an enum value, in the form of a literal default. */
export function storedValue({ stores }: ColumnEnum, value: EnumValue): string {
  return stores === 'name' ? (value.label ?? value.name) : String(value.code ?? value.number);
}

export function storedValues(columnEnum: ColumnEnum): string[] {
  return columnEnum.values.map((value) => storedValue(columnEnum, value));
}

/** Pairs old values with new ones by name, and those left over by number. */
export function pairEnumValues(before: ColumnEnum, after: ColumnEnum): Pair<EnumValue>[] {
  const byName = new Map(after.values.map((value) => [value.name, value]));
  const oldNames = new Set(before.values.map((value) => value.name));
  const unclaimed = new Set(after.values.filter((value) => !oldNames.has(value.name)));

  return before.values.flatMap((value) => {
    const partner = byName.get(value.name) ?? [...unclaimed].find(({ number }) => number === value.number);
    if (!partner) return [];
    unclaimed.delete(partner);
    return [{ before: value, after: partner }];
  });
}

interface EnumRewrite {
  readonly from: string;
  readonly to: string;
}

/** Where each stored value goes, whether or not it changes. Of aliases that are stored alike, the first decides. */
export function enumMapping({ enum: before }: Column, { enum: after }: Column): EnumRewrite[] {
  if (!before || !after) return [];
  const mapping = new Map<string, string>();
  for (const pair of pairEnumValues(before, after)) {
    const from = storedValue(before, pair.before);
    if (!mapping.has(from)) mapping.set(from, storedValue(after, pair.after));
  }
  return [...mapping].map(([from, to]) => ({ from, to }));
}

/** The stored values that change. They must be rewritten all at once, since two may swap. */
export function enumRewrites(before: Column, after: Column): EnumRewrite[] {
  return enumMapping(before, after).filter(({ from, to }) => from !== to);
}
