import type { Transition } from '../../../src/diff/transition/transition.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { ObjectName, Table } from '../../../src/model/schema.js';

/** The columns that leave one table for others. */
export interface Departure {
  readonly source: Table;
  /** From a column's name to the one that it has while its values are copied. */
  readonly waitingNames: ReadonlyMap<string, string>;
}

/**
 * No lock outlasts a statement here, so a value that is written after its row was copied would be lost. The column
 * therefore gives up its name first, and such a write fails instead.
 */
export class Departures {
  readonly #bySource = new Map<string, Departure & { readonly waitingNames: Map<string, string> }>();

  constructor({ created, altered }: Transition) {
    const staying = new Map(altered.map(({ before, columns }) => [keyOf(before.name), columns.kept]));
    const moves = [...created.flatMap(({ movedIn }) => movedIn), ...altered.flatMap(({ columns }) => columns.movedIn)];
    for (const { source, before } of moves) {
      const key = keyOf(source.name);
      const isOnlyCopied = staying.get(key)?.some((pair) => pair.before.name === before.name);
      // Rows are matched by the key.
      if (isOnlyCopied || source.primaryKey.includes(before.name)) continue;
      const departure = this.#bySource.get(key) ?? { source, waitingNames: new Map<string, string>() };
      const position = source.columns.findIndex(({ name }) => name === before.name);
      departure.waitingNames.set(before.name, `hope_db_moving_${position}`);
      this.#bySource.set(key, departure);
    }
  }

  all(): Departure[] {
    return [...this.#bySource.values()];
  }

  from(table: ObjectName): ReadonlyMap<string, string> {
    return this.#bySource.get(keyOf(table))?.waitingNames ?? new Map();
  }
}
