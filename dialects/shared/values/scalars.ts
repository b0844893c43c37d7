import { formatDecimal, parseDecimal, rescale, withPlaces } from '../../../src/model/decimal.js';

// Booleans and decimals as drivers give them and as other tools store them. Each reader gives undefined for anything else.

/** Any number but 0 is true, as in SQL. A BIT(1) column of an adopted MySQL database gives one byte. */
export function readBoolean(raw: unknown): boolean | undefined {
  if (raw === 't' || raw === 'f') return raw === 't';
  if (typeof raw === 'string' && !/^-?\d+(\.\d+)?$/.test(raw))
    return /^(true|false)$/i.test(raw) ? raw.length === 4 : undefined;
  return Boolean(Number(raw instanceof Uint8Array ? raw[0] : raw));
}

/** A double, which is what SQLite computes with, is rounded to the scale as other engines would have on writing it. */
export function readDecimal(raw: unknown, scale: number): string | undefined {
  const parsed = parseDecimal(String(raw));
  return parsed && formatDecimal(typeof raw === 'number' ? rescale(parsed, scale) : withPlaces(parsed, scale));
}
