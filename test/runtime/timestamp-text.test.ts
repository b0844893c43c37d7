import fc from 'fast-check';
import { expect, test } from 'vitest';
import { earliest, latest, microsecondsIn, readTimestamp } from '../../dialects/shared/values/temporal.js';

test('a timestamp in UTC is read as Date reads it, in each way that an engine writes it', () => {
  const forms = fc.record({
    time: fc.integer({ min: earliest, max: latest }),
    separator: fc.constantFrom(' ', 'T'),
    digits: fc.stringMatching(/^[0019]{0,7}$/),
    zone: fc.constantFrom('', 'Z', '+00', '+00:00'),
  });
  const property = fc.property(forms, ({ time, separator, digits, zone }) => {
    const seconds = new Date(time).toISOString().slice(0, 19);
    const text = `${seconds.replace('T', separator)}${digits && `.${digits}`}${zone}`;
    const places = digits.padEnd(6, '0');
    expect(readTimestamp(text)).toEqual(new Date(`${seconds}.${places.slice(0, 3)}Z`));
    expect(microsecondsIn(text)).toBe(places.slice(3, 6));
  });
  fc.assert(property, { seed: 17, numRuns: 2000 });
});

test.each(['2030-02-29 00:00:00', '2030-13-01 00:00:00', '2030-01-00 00:00:00', '2030-01-01 24:00:00'])(
  '%s is no timestamp',
  (text) => expect(readTimestamp(text)).toBeUndefined(),
);
