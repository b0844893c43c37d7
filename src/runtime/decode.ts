import { HopeDbError } from '../errors.js';
import { InvalidValue } from './values/guards.js';

/** A column of a result: the property that it becomes, and how. */
export interface Decoding {
  readonly name: string;
  /** How errors name it, if not by `name`. */
  readonly label?: string | undefined;
  decode(raw: unknown): unknown;
}

export type Row = Record<string, unknown>;

export type RowDecoder = (raw: readonly unknown[]) => Row;

/**
 * `positions` says where in the driver's row each column is, if they are not its first. `others` names properties that
 * the caller will fill in.
 */
export function rowDecoder(
  columns: readonly Decoding[],
  positions: readonly number[] = [],
  others: readonly string[] = [],
): RowDecoder {
  // Copies of one object share its V8 hidden class, which is far quicker than adding properties to each.
  const blank: Row = Object.fromEntries(columns.map(({ name }) => [name, null]));
  for (const name of others) blank[name] = null;
  const places = columns.map((column, index) => ({ column, name: column.name, position: positions[index] ?? index }));
  return (raw) => {
    const row = { ...blank };
    for (const { column, name, position } of places) {
      const value = raw[position];
      if (value !== null) row[name] = decodeValue(column, value);
    }
    return row;
  };
}

function decodeValue(column: Decoding, value: unknown): unknown {
  // Most values are text that is read as it is, and the call would cost more than this test.
  if (column.decode === String && typeof value === 'string') return value;
  try {
    return column.decode(value);
  } catch (error) {
    if (!(error instanceof InvalidValue)) throw error;
    throw new HopeDbError(`${column.label ?? column.name} holds a value that ${error.reason}`, {
      hint: 'correct the value in the database, or leave the field out of select',
    });
  }
}
