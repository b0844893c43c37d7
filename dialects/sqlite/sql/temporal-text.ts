// Each function gives NULL for text that is not a valid value. With '+0 days', SQLite turns 30 February into a day
// in March, which then differs from the input.

export function validDate(value: string): string {
  return `CASE WHEN date(${value}, '+0 days') = ${value} AND ${value} >= '0001' THEN ${value} END`;
}

/** `HH:MM:SS`, with six places if it has a fraction. */
export function canonicalTime(value: string): string {
  return withFraction(value, 8, `time(substr(${value}, 1, 8), '+0 days')`);
}

export function canonicalZonedTime(value: string): string {
  const offset = `substr(${value}, -6)`;
  const time = canonicalTime(`substr(${value}, 1, length(${value}) - 6)`);
  return `CASE WHEN ${offset} GLOB '[+-][01][0-9]:[0-5][0-9]' AND substr(${offset}, 2) < '16' THEN ${time} || ${offset} END`;
}

export function canonicalTimestamp(value: string): string {
  return withFraction(value, 19, `datetime(substr(${value}, 1, 19), '+0 days')`);
}

/** A canonical timestamp as it is stored: with three places, or six if it has microseconds. */
export function storedTimestamp(value: string): string {
  return `CASE WHEN length(${value}) = 19 THEN ${value} || '.000' WHEN ${value} GLOB '*000' THEN substr(${value}, 1, 23) ELSE ${value} END`;
}

function withFraction(value: string, width: number, normalized: string): string {
  const [seconds, rest] = [`substr(${value}, 1, ${width})`, `substr(${value}, ${width + 1})`];
  const isFraction = `${rest} GLOB '.[0-9]*' AND ${rest} NOT GLOB '?*[^0-9]*' AND length(${rest}) <= 7`;
  const sixPlaces = `replace(substr(${rest} || '00000', 1, 7), '.000000', '')`;
  return `CASE WHEN ${normalized} = ${seconds} THEN ${seconds} || CASE WHEN ${rest} = '' THEN '' WHEN ${isFraction} THEN ${sixPlaces} END END`;
}
