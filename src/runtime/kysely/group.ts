import { ColumnNode, GroupByItemNode, GroupByNode, ReferenceNode, TableNode } from 'kysely';
import type { MappedField } from '../mapping.js';
import { columnName } from './columns.js';
import type { Frame, QuerySource } from './frame.js';

/**
 * GROUP BY a primary key lets a query select the table's other columns, but not once scoping has made it a derived
 * table. So those columns are added to the GROUP BY, which leaves the groups the same.
 */
export function withDependentColumns(
  asWritten: GroupByNode | undefined,
  rewritten: GroupByNode | undefined,
  frame: Frame,
): GroupByNode | undefined {
  const terms = (asWritten?.items ?? []).map(({ groupBy }) => groupBy);
  // Beside a ROLLUP, a further term would change the groups.
  if (!rewritten || terms.some((term) => columnName(term) === undefined)) return rewritten;
  const isGrouped = (source: QuerySource, name: string): boolean =>
    terms.some((term) => {
      if (columnName(term) !== name) return false;
      const table = ReferenceNode.is(term) ? term.table?.table.identifier.name : undefined;
      return table === undefined ? frame.sourcesWith(name)?.sources.length === 1 : table === source.name;
    });

  const dependents = frame.sources.flatMap((source) => {
    if (!source.key?.length || !source.key.every(({ name }) => isGrouped(source, name))) return [];
    return source.columns.flatMap(({ name = '', origin }) =>
      // The type of a `column_definition` may have no equality.
      (source.used.has(name) || isDistributedBy(origin)) && !isGrouped(source, name) && !origin?.definition.custom
        ? GroupByItemNode.create(ReferenceNode.create(ColumnNode.create(name), TableNode.create(source.sqlName)))
        : [],
    );
  });
  return GroupByNode.create([...rewritten.items, ...dependents]);
}

/** The tenant of a distributed table is a part of its key. */
function isDistributedBy(field: MappedField | undefined): boolean {
  return field !== undefined && field === field.owner.distributedBy;
}
