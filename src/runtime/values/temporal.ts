import { InvalidValue } from './guards.js';

const dateText = /^(?!0000)\d{4}-\d\d-\d\d$/;
const timeText = /^((?:[01]\d|2[0-3]):[0-5]\d)(:[0-5]\d)?(?:\.(\d{1,6}))?(Z|[+-](?:0\d|1[0-5])(?::[0-5]\d)?)?$/;
const timestampText =
  /^(\d{4,})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d):(\d\d)(?:\.(\d+))?)?(?:Z|([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?)?( BC)?$/;

const earliest = Date.parse('0001-01-01T00:00:00.000Z');
const latest = Date.parse('9999-12-31T23:59:59.999Z');

/** A timestamp with the microseconds that a Date lacks, so that a cursor or a default loses none of them. */
export class PreciseDate extends Date {
  readonly microseconds: string;

  constructor(stored: string) {
    super(readTimestamp(stored));
    this.microseconds = (/\.\d{3}(\d{1,3})/.exec(stored)?.[1] ?? '').padEnd(3, '0');
  }
}

export function writeDate(value: unknown): string {
  if (typeof value === 'string' && dateText.test(value) && new Date(value).getUTCDate() === Number(value.slice(8))) {
    return value;
  }
  throw new InvalidValue('must be a date written as YYYY-MM-DD');
}

/** A time in the form that is stored: with seconds, and with six places or none. */
export function canonicalTime(value: unknown, zoned: boolean): string | undefined {
  const match = typeof value === 'string' ? timeText.exec(value) : null;
  if (!match) return undefined;
  const [, minutes, seconds, fraction = '', zone = ''] = match;
  if (zoned !== (zone !== '') || (fraction && !seconds)) return undefined;
  const places = Number(fraction) === 0 ? '' : `.${fraction.padEnd(6, '0')}`;
  const offset = zone.length === 3 ? `${zone}:00` : zone;
  return `${minutes}${seconds ?? ':00'}${places}${offset === 'Z' || offset === '-00:00' ? '+00:00' : offset}`;
}

export function writeTimestamp(value: unknown): string {
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) throw new InvalidValue('must be a valid Date');
  if (value.getTime() < earliest || value.getTime() > latest) throw new InvalidValue('must be in the years 1 to 9999');
  const text = value.toISOString();
  const rest = value instanceof PreciseDate && value.microseconds !== '000' ? value.microseconds : '';
  return `${text.slice(0, 10)} ${text.slice(11, 23)}${rest}`;
}

/** Text without an offset is in UTC. PostgreSQL gives the offset of the session's zone, which may have seconds. */
export function readTimestamp(stored: string): Date {
  const match = timestampText.exec(stored);
  if (!match) return new Date(Number.NaN);
  const part = (index: number): number => Number(match[index] ?? 0);
  const offset = (match[8] === '-' ? -1 : 1) * (part(9) * 3600 + part(10) * 60 + part(11));
  const milliseconds = Number(`${match[7] ?? ''}000`.slice(0, 3));
  // Date.UTC takes the years below 100 for the 1900s, so count from 400 years on, when the calendar repeats.
  const year = (match[12] ? 1 - part(1) : part(1)) + 400;
  const fourCenturies = 146_097 * 86_400_000;
  return new Date(
    Date.UTC(year, part(2) - 1, part(3), part(4), part(5), part(6) - offset, milliseconds) - fourCenturies,
  );
}
