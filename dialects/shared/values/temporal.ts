// Dates and times as drivers give them and as other tools store them. Each reader gives undefined for anything else.

const dateText = /^(?!0000)(\d{4})-(\d\d)-(\d\d)$/;
const timeText = /^((?:[01]\d|2[0-3]):[0-5]\d)(:[0-5]\d)?(?:\.(\d{1,6}))?(Z|[+-](?:0\d|1[0-5])(?::[0-5]\d)?)?$/;
const timestampText =
  /^(\d{4,})-(\d\d)-(\d\d)(?:[ T]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d+))?)?)?(?:Z| ?([+-])([01]\d)(?::?(\d\d))?(?::(\d\d))?)?( BC)?$/;
/** The form that nearly every timestamp has: in UTC, with each part at a known place. */
const usualTimestamp = /^[1-9]\d{3}-\d\d-\d\d[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:\+00|Z)?$/;

export const millisecondsPerDay = 86_400_000;
export const earliest = Date.parse('0001-01-01T00:00:00.000Z');
export const latest = Date.parse('9999-12-31T23:59:59.999Z');

/** Text without an offset is in UTC. A whole number counts milliseconds since 1970, as JDBC and Prisma store them. */
export function readTimestamp(raw: unknown): Date | undefined {
  const time = typeof raw === 'number' || typeof raw === 'bigint' ? Number(raw) : parseTimestamp(String(raw));
  const date = new Date(time);
  return date.getTime() === time ? date : undefined;
}

/** The three digits of a stored timestamp that a Date cannot hold. */
export function microsecondsIn(raw: unknown): string {
  const digits = typeof raw === 'string' ? /\.\d{3}(?=0{0,2}[1-9])(\d{1,3})/.exec(raw)?.[1] : undefined;
  return digits === undefined ? '000' : digits.padEnd(3, '0');
}

/** A timestamp in the form that is stored: in UTC, with three places, or six if it has microseconds. */
export function formatTimestamp(date: Date, microseconds: string): string {
  // This takes half as long as `toISOString`, which was the dearest step in validating a row.
  const day = `${padded(date.getUTCFullYear(), 4)}-${twoDigits[date.getUTCMonth() + 1]}-${twoDigits[date.getUTCDate()]}`;
  const time = `${twoDigits[date.getUTCHours()]}:${twoDigits[date.getUTCMinutes()]}:${twoDigits[date.getUTCSeconds()]}`;
  const fraction = padded(date.getUTCMilliseconds(), 3) + (microseconds === '000' ? '' : microseconds);
  // Joining gives one flat string, where a template would keep a tree of the parts for each row.
  return [day, ' ', time, '.', fraction].join('');
}

const twoDigits = Array.from({ length: 60 }, (_, number) => padded(number, 2));

function padded(number: number, length: number): string {
  return String(number).padStart(length, '0');
}

export function isDateText(value: unknown): value is string {
  const match = typeof value === 'string' ? dateText.exec(value) : null;
  return match !== null && isDay(Number(match[1]), Number(match[2]), Number(match[3]));
}

/** A timestamp stands for a date only at midnight UTC. At any other time, its day depends on a zone that is not known. */
export function readDate(raw: unknown): string | undefined {
  if (isDateText(raw)) return raw;
  const date = readTimestamp(raw);
  if (!date || date.getTime() % millisecondsPerDay !== 0 || microsecondsIn(raw) !== '000') return undefined;
  const text = date.toISOString().slice(0, 10);
  return isDateText(text) ? text : undefined;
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

/** Milliseconds since 1970, or NaN. PostgreSQL gives the offset of the session's zone, which may have seconds. */
function parseTimestamp(text: string): number {
  if (usualTimestamp.test(text)) return parseUsualTimestamp(text);
  const match = timestampText.exec(text);
  if (!match) return Number.NaN;
  const part = (index: number): number => Number(match[index] ?? 0);
  const year = match[12] ? 1 - part(1) : part(1);
  if (!isDay(year, part(2), part(3))) return Number.NaN;
  const offset = (match[8] === '-' ? -1 : 1) * (part(9) * 3600 + part(10) * 60 + part(11));
  const milliseconds = Number(`${match[7] ?? ''}000`.slice(0, 3));
  // Date.UTC takes the years below 100 for the 1900s, so count from 400 years on, when the calendar repeats.
  const fourCenturies = 146_097 * millisecondsPerDay;
  return Date.UTC(year + 400, part(2) - 1, part(3), part(4), part(5), part(6) - offset, milliseconds) - fourCenturies;
}

/** Several times quicker than capturing the parts as text, which shows in a read of many rows. */
function parseUsualTimestamp(text: string): number {
  const year = digitsAt(text, 0, 4);
  const month = digitsAt(text, 5, 2);
  const day = digitsAt(text, 8, 2);
  if (!isDay(year, month, day)) return Number.NaN;
  const milliseconds = text[19] === '.' ? digitsAt(text, 20, 3) : 0;
  const seconds = digitsAt(text, 11, 2) * 3600 + digitsAt(text, 14, 2) * 60 + digitsAt(text, 17, 2);
  return Date.UTC(year, month - 1, day) + seconds * 1000 + milliseconds;
}

/** The number that so many digits spell. Where the digits end sooner, as those of a fraction may, zeros follow. */
function digitsAt(text: string, start: number, count: number): number {
  let number = 0;
  let hasEnded = false;
  for (let at = start; at < start + count; at++) {
    const digit = at < text.length ? text.charCodeAt(at) - 48 : -1;
    hasEnded ||= digit < 0 || digit > 9;
    number = number * 10 + (hasEnded ? 0 : digit);
  }
  return number;
}

function isDay(year: number, month: number, day: number): boolean {
  if (month < 1 || month > 12 || day < 1) return false;
  return day <= 28 || Date.UTC(year + 400, month - 1, day) < Date.UTC(year + 400, month, 1);
}
