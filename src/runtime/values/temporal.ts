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

const isoMoment = /^\d{4}-\d\d-\d\dT\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(?:Z|[+-](?:0\d|1\d):[0-5]\d)$/;

/** ISO 8601 text from outside. Without an offset it would be in a zone that is not known. */
export function parseMoment(text: unknown, places: number): Date {
  if (typeof text !== 'string' || !isoMoment.test(text) || !readTimestamp(text))
    throw new InvalidValue('must be a time with its offset, such as 2040-01-31T23:59:59Z');
  if (hasMorePlaces(text, places)) throw new InvalidValue(`has more than ${places} decimal places of a second`);
  const date = readMoment(text);
  checkYear(date);
  return date;
}

function checkYear(date: Date): void {
  if (date.getTime() < earliest || date.getTime() > latest) throw new InvalidValue('must be in the years 1 to 9999');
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
  checkYear(value);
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
