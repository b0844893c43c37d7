import { keyOf, linkToPrimary } from '../../model/lookup.js';
import type { Schema, Table } from '../../model/schema.js';
import { sameTable } from '../equality.js';
import type { Pair } from '../transition/transition.js';

/**
 * Leaves out the tables that no change can affect, which in a large schema are nearly all: those that are the same
 * on both sides, refer only to others that are, and have no secondary table that columns could move to or from.
 */
export function withoutUnchangedTables({ before, after }: Pair<Schema>): Pair<Schema> {
  const olds = new Map(before.tables.map((table) => [keyOf(table.name), table]));
  const unchanged = after.tables.filter((table) => {
    const old = olds.get(keyOf(table.name));
    return old && sameTable(old, table);
  });
  const unchangedNames = namesOf(unchanged);
  const skipped = namesOf(
    unchanged.filter((table) => table.foreignKeys.every(({ target }) => unchangedNames.has(keyOf(target)))),
  );
  for (const table of [...before.tables, ...after.tables]) {
    const link = linkToPrimary(table);
    if (link) for (const name of [table.name, link.target]) skipped.delete(keyOf(name));
  }
  const rest = ({ tables, views }: Schema): Schema => ({
    tables: tables.filter(({ name }) => !skipped.has(keyOf(name))),
    views,
  });
  return { before: rest(before), after: rest(after) };
}

function namesOf(tables: readonly Table[]): Set<string> {
  return new Set(tables.map(({ name }) => keyOf(name)));
}
