import {
  earliest,
  formatTimestamp,
  isDateText,
  latest,
  microsecondsIn,
  readTimestamp,
} from '../../../dialects/shared/values/temporal.js';
import { InvalidValue } from './guards.js';

/** The microseconds of the Dates that were read, so that a key, a cursor or a value that is written back keeps them. */
const exactDates = new WeakMap<Date, { readonly time: number; readonly microseconds: string }>();

export function readMoment(raw: unknown): Date {
  const date = readTimestamp(raw);
  if (!date) throw new InvalidValue('is not a time that a Date can hold');
  const microseconds = microsecondsIn(raw);
  return microseconds === '000' ? date : withMicroseconds(date, microseconds);
}

export function withMicroseconds(date: Date, microseconds: string): Date {
  exactDates.set(date, { time: date.getTime(), microseconds });
  return date;
}

/** Undefined for a Date that the app made, or has changed since it was read. */
export function microsecondsOf(date: Date): string | undefined {
  const exact = exactDates.get(date);
  return exact?.time === date.getTime() ? exact.microseconds : undefined;
}

export function writeDate(value: unknown): string {
  if (isDateText(value)) return value;
  throw new InvalidValue('must be a date written as YYYY-MM-DD');
}

export function writeTimestamp(value: unknown): string {
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) throw new InvalidValue('must be a valid Date');
  if (value.getTime() < earliest || value.getTime() > latest) throw new InvalidValue('must be in the years 1 to 9999');
  return formatTimestamp(value, microsecondsOf(value) ?? '000');
}

/** Whether a stored time or timestamp has a digit other than 0 after so many decimal places of a second. */
export function hasMorePlaces(stored: string, places: number): boolean {
  return /[1-9]/.test(/\.(\d+)/.exec(stored)?.[1]?.slice(places) ?? '');
}

/** A time or timestamp as text, with zeros after so many decimal places of a second. */
export function cutTo(places: number | undefined, text: string): string {
  if (places === undefined) return text;
  return text.replace(/(?<=\.)\d+/, (digits) => digits.slice(0, places).padEnd(digits.length, '0'));
}
