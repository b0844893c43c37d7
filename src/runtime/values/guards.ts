/** Property names, map keys and list positions. */
export type Path = readonly (string | number)[];

/** Thrown for a value that its field cannot hold. The caller knows the field, and makes it a `ValidationError`. */
export class InvalidValue {
  constructor(
    readonly reason: string,
    /** Leads to the part of a JSON value that `reason` is about. */
    readonly path: Path = [],
  ) {}

  /** What it adds to an `Issue`. */
  get issue(): { readonly reason: string; readonly path?: Path } {
    return { reason: this.reason, ...(this.path.length > 0 && { path: this.path }) };
  }
}

/** As code would write it: `size.parts[0]`. */
export function formatPath(field: string, path: Path = []): string {
  const steps = path.map((step) =>
    /^[A-Za-z_$][\w$]*$/.test(String(step)) ? `.${step}` : `[${JSON.stringify(step)}]`,
  );
  return field + steps.join('');
}

/** An integer that its field's type cannot hold. It cannot be written, but can be compared with. */
export class OutOfRange extends InvalidValue {
  constructor(
    readonly integer: bigint,
    reason: string,
  ) {
    super(reason);
  }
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

/** An instance of the app's own class will do, but not a promise that was not awaited. */
export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return (
    typeof value === 'object' && value !== null && !isList(value) && !(value instanceof Promise || value instanceof Map)
  );
}
