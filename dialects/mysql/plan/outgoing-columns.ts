import type { Transition } from '../../../src/diff/transition/transition.js';
import { keyOf } from '../../../src/model/lookup.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { ObjectName, Table } from '../../../src/model/schema.js';

/** The columns that leave one table for others. */
export interface SourceTable {
  readonly source: Table;
  /** From a column's name to the one that it has while its values are copied. */
  readonly temporaryNames: ReadonlyMap<string, string>;
}

/**
 * MySQL holds no table lock from one DDL statement to the next, so a value written after its row was copied would be
 * lost. A column that moves is therefore renamed first, which makes such a write fail instead.
 */
export class OutgoingColumns {
  readonly #bySource = new Map<string, SourceTable & { readonly temporaryNames: Map<string, string> }>();

  constructor({ created, altered }: Transition) {
    const staying = new Map(altered.map(({ before, columns }) => [keyOf(before.name), columns.kept]));
    const moves = [...created.flatMap(({ movedIn }) => movedIn), ...altered.flatMap(({ columns }) => columns.movedIn)];
    for (const { source, before } of moves) {
      const key = keyOf(source.name);
      const isOnlyCopied = staying.get(key)?.some((pair) => pair.before.name === before.name);
      // The primary key keeps its name, because the copy matches rows by it.
      if (isOnlyCopied || source.primaryKey.includes(before.name)) continue;
      const entry = this.#bySource.get(key) ?? { source, temporaryNames: new Map<string, string>() };
      const position = source.columns.findIndex(({ name }) => name === before.name);
      entry.temporaryNames.set(before.name, temporaryName('moving', position));
      this.#bySource.set(key, entry);
    }
  }

  all(): SourceTable[] {
    return [...this.#bySource.values()];
  }

  from(table: ObjectName): ReadonlyMap<string, string> {
    return this.#bySource.get(keyOf(table))?.temporaryNames ?? new Map();
  }
}
