import { isPlainObject } from './guards.js';

/** The operators that JSON and arrays take. */
export const equalities = ['eq', 'ne', 'in', 'notIn', 'isNull'];

const lookalikes = new WeakSet<object>();

/** Remembers JSON that was read and looks like a condition, as `{ ne: 1 }` does, so that no filter takes it for one. */
export function noteLookalike(value: unknown): unknown {
  if (isPlainObject(value) && equalities.some((operator) => operator in value)) lookalikes.add(value);
  return value;
}

export function isLookalike(condition: object): boolean {
  return lookalikes.has(condition);
}
