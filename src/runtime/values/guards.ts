/** A value is not one that its field can hold. Whoever knows the field turns this into a `ValidationError`. */
export class Misfit {
  constructor(readonly reason: string) {}
}

export function isPlainObject(value: unknown): value is Readonly<Record<string, unknown>> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // Not compared with Object.prototype, of which each realm has its own.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}
