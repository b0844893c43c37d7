import type { Stored } from '../../../dialects/api/runtime.js';
import { InvalidValue } from './guards.js';

/** Converts the non-null values of one type between the app's form and the stored form. */
export interface Codec {
  /** Throws an `InvalidValue`. A value that is only compared, and not `written`, need not fit the column's size. */
  encode(value: unknown, written: boolean): NonNullable<Stored>;
  /** Takes whatever any of the drivers gives for the type. Throws an `InvalidValue` if the app's form cannot hold it. */
  decode(raw: unknown): unknown;
}

export function literalOf(raw: unknown): string {
  return raw instanceof Uint8Array ? Buffer.from(raw).toString('hex') : String(raw);
}

export function unreadable(expected: string): never {
  throw new InvalidValue(`is not ${expected}`);
}
