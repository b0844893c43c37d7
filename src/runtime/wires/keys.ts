import { randomInt, randomUUID } from 'node:crypto';
import type { Stored } from '../../../dialects/api/runtime.js';
import { HopeDbError } from '../../errors.js';
import { atomically, type Context } from '../context.js';
import type { Relation } from '../mapping.js';
import { Parameters } from '../parameters.js';
import type { Field } from '../relation.js';
import type { Values } from './rows.js';

/** Counts milliseconds with `bits` more below them, from a random start in each, and never repeats or goes back. */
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
export function makeUuidKey(field: Field): Stored {
  if (field.family === 'integer' || field.family === 'decimal') return field.operand(integerClock());
  const time = uuidClock().toString(16).padStart(15, '0');
  return `${time.slice(0, 8)}-${time.slice(8, 12)}-7${time.slice(12)}${randomUUID().slice(18)}`;
}

/** The name of the counter that a field's values come from, under the TABLE strategy. */
export function counterOf({ definition: { generated } }: Field): string | undefined {
  return generated?.strategy === 'table' ? generated.name : undefined;
}

/** Fills in the keys that come from the counter table, and moves every generator past the keys given by hand. */
export async function prepareKeys(context: Context, entity: Relation, rows: readonly Values[]): Promise<void> {
  for (const field of entity.fields) {
    const { generated } = field.definition;
    if (!generated || generated.strategy === 'uuid') continue;
    const highest = highestGiven(rows, field);
    if (generated.strategy === 'table') {
      const keyless = rows.filter((row) => row[field.index] === undefined);
      let last = await advanceCounter(context, generated.name, highest, keyless.length);
      for (const row of keyless.reverse()) row[field.index] = field.operand(last--);
    } else if (highest > 0n) {
      const statement = context.dialect.skipKeysTo?.(highest, entity.table.name, field.column, generated);
      if (statement) await context.channel.run(statement);
    }
  }
}

function highestGiven(rows: readonly Values[], { index }: Field): bigint {
  let highest = 0n;
  for (const { [index]: value } of rows) {
    if (value !== undefined && typeof value !== 'object' && BigInt(value) > highest) highest = BigInt(value);
  }
  return highest;
}

/** Gives the last of the `count` values taken. */
function advanceCounter(context: Context, name: string, floor: bigint, count: number): Promise<bigint> {
  return atomically(context, async ({ channel, dialect }) => {
    const parameters = new Parameters(dialect);
    const last = dialect.quote('last_value');
    const where = `where name = ${parameters.add(name)}`;
    const raised = `case when ${last} < ${floor} then ${floor} else ${last} end + ${count}`;
    await channel.run(parameters.statement(`update hope_db_counters set ${last} = ${raised} ${where}`));
    const { rows } = await channel.run(parameters.statement(`select ${last} from hope_db_counters ${where}`));
    if (!rows[0]) throw new HopeDbError(`hope_db_counters has no row for ${name}`, { hint: 'run "hope-db migrate"' });
    return BigInt(String(rows[0][0]));
  });
}
