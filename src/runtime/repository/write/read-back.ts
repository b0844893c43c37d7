import { isDeepStrictEqual } from 'node:util';
import { HopeDbError } from '../../../errors.js';
import type { EntityContext } from '../../context.js';
import type { Row } from '../../decode.js';
import type { MappedField } from '../../mapping.js';
import type { Values } from '../../wires/rows.js';
import { defaultOf } from '../../wires/stamps.js';
import { readSelection } from '../options.js';
import { allOf, type Condition, selectRows, withKeys, withValues } from '../select.js';

// Finding a row that was just inserted, where there is no RETURNING to give it.

/** Asks the database for the defaults that it would compute, so that they are known before the rows are inserted. */
export async function computeDefaults(
  { channel }: EntityContext,
  fields: readonly MappedField[],
  rows: readonly Values[],
): Promise<void> {
  for (const field of fields) {
    const { defaultSql } = field.definition;
    if (defaultSql === undefined) continue;
    for (const row of rows) {
      if (row[field.index] !== undefined) continue;
      const { rows: found } = await channel.run({ sql: `select ${defaultSql}\n` });
      const value = field.fromComputed(found[0]?.[0] ?? null);
      row[field.index] = field.operand(value);
    }
  }
}

export function unknownKey(field: MappedField, engine: string): HopeDbError {
  return new HopeDbError(`${engine} does not say what it put in ${field.label}, so the new row cannot be read`, {
    hint: `give ${field.name} a value, or declare its default with default_sql and run "hope-db generate"`,
  });
}

export async function readBack(context: EntityContext, row: Values): Promise<Row> {
  const { entity } = context;
  const whole = readSelection(entity);
  const key = entity.key.map((field) => row[field.index]);
  const [stored] = key.length > 0 ? await selectRows(context, whole, { where: withKeys(entity, [key]) }) : [];
  if (stored) return stored;
  const values = entity.fields.map((field) => (row[field.index] === undefined ? defaultOf(field) : row[field.index]));
  const sent = whole.decode(values.map((value) => value ?? null));
  if (!entity.fields.some((field) => field.definition.computed)) return sent;

  // Without a key, any row with the same values has the same computed ones.
  const given = entity.fields.filter((field) => values[field.index] !== undefined && !field.definition.defaultNow);
  const holds = (field: MappedField): Condition =>
    values[field.index] === null ? () => `${field.sql} is null` : withValues([field], [[values[field.index]]]);
  // A 4-byte float is not equal to the number that it was given.
  const where = allOf(given.filter(({ family }) => family !== 'float' && family !== 'json').map(holds));
  const distance = (other: Row): number =>
    given.filter(({ name }) => !isDeepStrictEqual(other[name], sent[name])).length;
  const alike = await selectRows(context, whole, { where });
  return alike.reverse().sort((a, b) => distance(a) - distance(b))[0] ?? sent;
}
