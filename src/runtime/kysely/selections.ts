import { type OperationNode, ReferenceNode, SelectionNode, TableNode } from 'kysely';
import type { EngineType } from '../values/engine-type.js';
import { columnName, columnOf, sourceNamed } from './columns.js';
import { asColumn, type Frame, type OutputColumn, type QuerySource, shownColumns, type Typed } from './frame.js';
import { selected } from './json/build.js';
import { aliased, mapChildren, withoutAlias } from './nodes.js';

/** A select list or a RETURNING. `expected` has the types that its columns go into, if any. */
export function selectionList(
  selections: readonly SelectionNode[],
  frame: Frame,
  expected: readonly (EngineType | undefined)[] = [],
): { readonly selections: SelectionNode[]; readonly outputs: OutputColumn[] } {
  const list = { selections: [] as SelectionNode[], outputs: [] as OutputColumn[] };
  const add = ({ node, ...info }: Typed, name: string | undefined): void => {
    list.selections.push(
      name === undefined
        ? mapChildren(SelectionNode.createSelectAll(), () => node)
        : SelectionNode.create(aliased(node, name)),
    );
    list.outputs.push({ ...info, name, node });
  };
  for (const { selection } of selections) {
    const sources = starredSources(selection, frame);
    if (!sources) {
      const { node, alias } = withoutAlias(selection);
      add(selected(node, frame, expected[list.outputs.length]), alias ?? columnName(node));
    }
    for (const source of sources ?? []) {
      const shown = shownColumns(source);
      if (source.target || shown.length < source.columns.length) {
        for (const { name = '' } of shown) add(columnOf(source, name, frame), name);
      } else {
        for (const { name = '' } of source.columns) source.used.add(name);
        list.selections.push(SelectionNode.createSelectAllFromTable(TableNode.create(source.sqlName)));
        list.outputs.push(...source.columns.map(asColumn));
      }
    }
  }
  return list;
}

function starredSources(node: OperationNode, frame: Frame): readonly QuerySource[] | undefined {
  const { column, table } = ReferenceNode.is(node) ? node : { column: node, table: undefined };
  if (column.kind !== 'SelectAllNode') return undefined;
  return table ? [sourceNamed(table, frame)] : frame.sources.filter((source) => !source.qualifiedOnly);
}
