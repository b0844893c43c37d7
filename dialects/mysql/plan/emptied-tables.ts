// A table that is dropped has no alter plan, but the columns that move out of it are renamed first. MySQL renames none
// that a check or an index's expression uses, and none with a foreign key while it copies the table.
import { keyOf, sameName } from '../../../src/model/lookup.js';
import type { ForeignKey, Index, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { inputsOf } from '../sql/column-order.js';
import { pinnedColumns } from '../sql/keys.js';
import { quote } from '../sql/syntax.js';
import type { Planning } from './context.js';
import { alterStep, hasIndex } from './steps.js';

/** Whether a column of a dropped table is to be renamed, by a server that cannot do so inside an expression. */
export function isRenamedOut(table: Table, column: string, { outgoing, variant }: Planning): boolean {
  return !variant.renamesInExpressions && (outgoing.get(keyOf(table.name))?.temporaryNames.has(column) ?? false);
}

/** The dropped tables whose foreign keys must go before their columns move. */
export function tablesToUnlink(planning: Planning): Table[] {
  return planning.transition.dropped.filter(
    (table) =>
      indexesInTheWay(table, planning).length > 0 ||
      table.columns.flatMap(inputsOf).some((input) => isRenamedOut(table, input, planning)),
  );
}

/** Whether a key of a dropped table starts or ends at one of `unlinked`. The link to the primary table can stay. */
export function isUnlinked(table: Table, key: ForeignKey, unlinked: readonly Table[]): boolean {
  const isOnPrimaryKey = key.columns.every((column) => table.primaryKey.includes(column));
  return (unlinked.includes(table) && !isOnPrimaryKey) || unlinked.some(({ name }) => sameName(name, key.target));
}

export function releaseIndexesOfDroppedTables(planning: Planning): Step[] {
  return planning.transition.dropped.flatMap((table) => {
    const found = indexesInTheWay(table, planning).flatMap((index) => planning.catalog?.indexes(table, index) ?? index);
    const clauses = found.map(({ name }) => `DROP INDEX ${quote(name)}`);
    return found[0] ? alterStep(table.name, clauses, `NOT ${hasIndex(table.name, found[0].name)}`) : [];
  });
}

function indexesInTheWay(table: Table, planning: Planning): Index[] {
  return table.indexes.filter((index) =>
    pinnedColumns(index, table).some((name) => isRenamedOut(table, name, planning)),
  );
}
