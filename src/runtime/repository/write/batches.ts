import type { Values } from '../../wires/rows.js';

// Well under the smallest max_allowed_packet that a MySQL server is likely to have.
export const charactersPerStatement = 1_000_000;

/** About how many characters a value adds to a statement. */
export function weightOf(value: unknown): number {
  return typeof value === 'string' || value instanceof Uint8Array ? value.length : 8;
}

/** Splits rows, in order, into runs of at most `most` rows and about `characters` characters. */
export function* runsOf(rows: readonly Values[], most: number, characters: number): Iterable<Values[]> {
  let [run, weight]: [Values[], number] = [[], 0];
  for (const row of rows) {
    let rowWeight = 0;
    for (const value of row) if (value !== undefined) rowWeight += weightOf(value);
    if (run.length >= most || (run.length > 0 && weight + rowWeight > characters)) {
      yield run;
      [run, weight] = [[], 0];
    }
    run.push(row);
    weight += rowWeight;
  }
  if (run.length > 0) yield run;
}
