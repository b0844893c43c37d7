import { randomInt, randomUUID } from 'node:crypto';
import type { Stored } from '../../../dialects/api/runtime.js';
import type { MappedField } from '../mapping.js';

/** Strictly increasing values: the milliseconds since `epoch`, then `bits` of a counter that starts at random. */
function orderedClock(epoch: number, bits: number): () => bigint {
  let last = 0n;
  return () => {
    const millisecond = BigInt(Date.now() - epoch) << BigInt(bits);
    last = millisecond > last ? millisecond + BigInt(randomInt(2 ** (bits - 1))) : last + 1n;
    return last;
  };
}

const uuidClock = orderedClock(0, 12);
// 42 bits of milliseconds last until the year 2159.
const integerClock = orderedClock(Date.UTC(2020, 0, 1), 21);

/** A version 7 UUID, or a time-ordered 63-bit value for an integer column. */
export function makeUuidKey(field: MappedField): Stored {
  if (field.family === 'integer' || field.family === 'decimal') return field.operand(integerClock());
  const time = uuidClock().toString(16).padStart(15, '0');
  return `${time.slice(0, 8)}-${time.slice(8, 12)}-7${time.slice(12)}${randomUUID().slice(18)}`;
}
