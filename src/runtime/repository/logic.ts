import { chunksOf } from '../parameters.js';

/** The condition of a filter that matches every row. */
export const always = '1 = 1';
export const never = '1 = 0';

export function all(conditions: readonly string[]): string {
  return conditions.filter((condition) => condition !== always).join(' and ') || always;
}

export function any(conditions: readonly string[]): string {
  // SQLite nests no more than 1,000 conditions, and each OR nests one.
  if (conditions.length > 100) return any([...chunksOf(conditions, 100)].map(any));
  return conditions.length > 1 ? `(${conditions.join(' or ')})` : (conditions[0] ?? never);
}

export function not(condition: string): string {
  if (condition === always) return never;
  return condition === never ? always : `not (${condition})`;
}
