import { HopeDbError } from '../../errors.js';
import { countersTable } from '../../model/own-names.js';
import { atomically, type EntityContext } from '../context.js';
import type { MappedField } from '../mapping.js';
import { Parameters } from '../parameters.js';
import type { Values } from './rows.js';

/** The name of the counter that a field's values come from, under the TABLE strategy. */
export function counterOf({ definition: { generated } }: MappedField): string | undefined {
  return generated?.strategy === 'table' ? generated.name : undefined;
}

/** Fills in the keys from the counters table, and moves each key generator past the keys that the app gave. */
export async function prepareKeys(context: EntityContext, rows: readonly Values[]): Promise<void> {
  for (const field of context.entity.fields) {
    const { generated } = field.definition;
    if (!generated || generated.strategy === 'uuid') continue;
    const highest = highestGiven(rows, field);
    if (generated.strategy === 'table') {
      const keyless = rows.filter((row) => row[field.index] === undefined);
      let last = await advanceCounter(context, generated.name, highest, keyless.length);
      for (const row of keyless.reverse()) row[field.index] = field.operand(last--);
    } else if (highest > 0n) {
      const statement = context.dialect.skipKeysTo?.(highest, context.entity.table.name, field.column, generated);
      if (statement) await context.channel.run(statement);
    }
  }
}

function highestGiven(rows: readonly Values[], { index }: MappedField): bigint {
  let highest = 0n;
  for (const { [index]: value } of rows) {
    if (value !== undefined && typeof value !== 'object' && BigInt(value) > highest) highest = BigInt(value);
  }
  return highest;
}

/** Raises the counter to at least `floor`, takes `count` values, and returns the last of them. */
function advanceCounter(context: EntityContext, name: string, floor: bigint, count: number): Promise<bigint> {
  return atomically(context, async ({ channel, dialect }) => {
    const parameters = new Parameters(dialect);
    const last = dialect.quote('last_value');
    const where = `where name = ${parameters.add(name)}`;
    const raised = `case when ${last} < ${floor} then ${floor} else ${last} end + ${count}`;
    await channel.run(parameters.statement(`update ${countersTable} set ${last} = ${raised} ${where}`));
    const { rows } = await channel.run(parameters.statement(`select ${last} from ${countersTable} ${where}`));
    if (!rows[0])
      throw new HopeDbError(`${countersTable} has no row for ${name}`, {
        hint: 'run "hope-db migrate"; if the row was deleted, insert it with the highest key so far as its last_value',
      });
    return BigInt(String(rows[0][0]));
  });
}
