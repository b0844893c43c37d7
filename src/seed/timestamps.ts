import type { Generators, ValueSpec } from './value-spec.js';

const day = 86_400_000;
const year = 365.25 * day;
const units = new Map([
  ['NANOSECONDS', 1e-6],
  ['MICROSECONDS', 1e-3],
  ['MILLISECONDS', 1],
  ['SECONDS', 1000],
  ['MINUTES', 60_000],
  ['HOURS', 3_600_000],
]);

/** Without a rule it falls between fixed dates, so that a seed gives the same value on any day. */
export function makeTimestamp({ rules, mock }: ValueSpec, { faker, today, anyValid }: Generators): Date {
  const { birthDay, timeGap, timeUnit = 'DAYS', dir } = mock.dateRule ?? {};
  const between = (from: number, to: number): Date => faker.date.between({ from, to: Math.max(from, to) });
  const now = today.getTime();
  if (birthDay) {
    const { minAge = Math.min(18, birthDay.maxAge ?? 18), maxAge = Math.max(minAge, 80) } = birthDay;
    return between(now - (maxAge + 1) * year + 2 * day, now - minAge * year - 2 * day);
  }

  const gap = timeGap === undefined ? (anyValid ? 100 : 1) * year : timeGap * (units.get(timeUnit) ?? day);
  if ((rules.time ?? dir)?.startsWith('FUTURE')) return between(now + day, now + gap);
  if (mock.dateRule) return between(now - gap, now - 1);
  return between(Date.UTC(anyValid ? 1900 : 2020, 0), Date.UTC(2025, 0));
}
