// Each function gives the normalized form that `ColumnDefault` describes, or undefined for invalid text.

export function parseDate(text: string): string | undefined {
  if (!/^(?!0000)\d{4}-\d\d-\d\d$/.test(text)) return undefined;
  const date = new Date(`${text}T00:00:00Z`);
  // Date turns 30 February into a day in March.
  return !Number.isNaN(date.getTime()) && date.toISOString().startsWith(text) ? text : undefined;
}

export function parseTime(text: string): string | undefined {
  const match = /^((?:[01]\d|2[0-3]):[0-5]\d)(?::([0-5]\d)(?:\.(\d{1,6})0*)?)?$/.exec(text);
  if (!match) return undefined;
  const [, hourAndMinute, second = '00', fraction = ''] = match;
  return `${hourAndMinute}:${second}${Number(fraction) === 0 ? '' : `.${fraction.padEnd(6, '0')}`}`;
}

/** A time without an offset is in UTC. */
export function parseZonedTime(text: string): string | undefined {
  const parts = timeAndOffset(text);
  return parts && parts.time + parts.offset;
}

/** A timestamp without an offset is in UTC, and a date alone is its midnight. */
export function parseTimestamp(text: string): string | undefined {
  const [, day = '', rest = '00:00'] = /^(.{10})(?:[T ](.+))?$/i.exec(text) ?? [];
  const parts = timeAndOffset(rest);
  if (!parts || parseDate(day) === undefined) return undefined;
  const utc = new Date(`${day}T${parts.time.slice(0, 8)}${parts.offset}`).toISOString();
  const date = parseDate(utc.slice(0, 10));
  return date && `${date} ${utc.slice(11, 19)}${parts.time.slice(8)}`;
}

function timeAndOffset(text: string): { time: string; offset: string } | undefined {
  const [, clock = '', hours = '+00', minutes = '00'] =
    /^([\d:.]+) ?(?:Z|([+-](?:0\d|1[0-5]))(?::?([0-5]\d))?)?$/i.exec(text) ?? [];
  const time = parseTime(clock);
  const offset = `${hours}:${minutes}`;
  return time === undefined ? undefined : { time, offset: offset === '-00:00' ? '+00:00' : offset };
}
