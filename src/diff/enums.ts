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

/** Whether both are enums, or both arrays of them, so that the values of one carry over to the other. */
export function sharesEnum(before: Column, after: Column): boolean {
  return before.enum !== undefined && after.enum !== undefined && !before.type.arrayOf === !after.type.arrayOf;
}

/** Where each stored value goes, whether or not it changes. Of aliases that are stored alike, the first decides. */
export function enumMapping(old: Column, next: Column): EnumRewrite[] {
  const [before, after] = [old.enum, next.enum];
  if (!before || !after || !sharesEnum(old, next)) return [];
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
