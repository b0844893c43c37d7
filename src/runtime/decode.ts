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
  return (raw) => {
    const row = { ...blank };
    let index = 0;
    try {
      for (const column of columns) {
        const value = raw[positions[index] ?? index];
        index++;
        if (value !== null) row[column.name] = column.decode(value);
      }
    } catch (error) {
      const column = columns[index - 1];
      if (!column || !(error instanceof InvalidValue)) throw error;
      throw new HopeDbError(`${column.label ?? column.name} holds a value that ${error.reason}`, {
        hint: 'correct the value in the database, or leave the field out of select',
      });
    }
    return row;
  };
}
