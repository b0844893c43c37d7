import {
  AggregateFunctionNode,
  ColumnNode,
  FunctionNode,
  LimitNode,
  type OperationNode,
  OrderByNode,
  RawNode,
  ReferenceNode,
  SelectionNode,
  SelectQueryNode,
  TableNode,
  ValueNode,
} from 'kysely';
import type { JsonBuilder } from '../../../../dialects/api/runtime.js';
import { columnName } from '../columns.js';
import { type Frame, type JsonShape, type OutputColumn, objectOf, type Typed } from '../frame.js';
import { aliased, childrenOf, separated, spliced, withoutAlias } from '../nodes.js';
import { filled } from '../normalized.js';

/** The value in a form that the engine's JSON does not alter. */
export function exact({ node, type }: Typed, { context }: Frame): OperationNode {
  const template = type && context.dialect.jsonBuilder?.exact(type.type, type.isJson);
  return template ? filled(template, node) : node;
}

/** A call of `jsonArrayFrom` or `jsonObjectFrom`. */
export function rowsAsJson(helper: RawNode, kind: 'list' | 'object', frame: Frame): Typed | undefined {
  const written = helper.parameters.at(-1);
  if (!written || !SelectQueryNode.is(written)) return undefined;
  const { node: rows, outputs } = frame.subquery(written);
  const object = objectOf(outputs);
  const shape: JsonShape = kind === 'list' ? { kind, of: { shape: object } } : object;
  const { jsonBuilder, noLimit } = frame.context.dialect;
  const listsColumns = helper.parameters.length > 1;
  if (!jsonBuilder || !listsColumns || !SelectQueryNode.is(rows)) {
    return { node: RawNode.create(helper.sqlFragments, [...helper.parameters.slice(0, -1), rows]), shape };
  }
  if (jsonBuilder.lacksLateralTables && canMerge(rows, kind))
    return { node: merged(rows, outputs, kind === 'list' ? jsonBuilder : undefined, frame), shape };

  const table = TableNode.create('hope_db_json_rows');
  const columns = outputs.map((output) => ({
    ...output,
    node: ReferenceNode.create(ColumnNode.create(output.name ?? ''), table),
  }));
  const row = jsonObject(columns, frame);
  const needsLimit = jsonBuilder.dropsOrder && rows.orderBy && !rows.limit && !rows.fetch;
  const ordered = needsLimit ? { ...rows, limit: LimitNode.create(spliced(noLimit)) } : rows;
  const value = kind === 'list' ? filled(jsonBuilder.list, row) : row;
  return { node: spliced('(select ', value, ' from ', ordered, ' as ', table, ')'), shape };
}

function jsonObject(columns: readonly OutputColumn[], frame: Frame): OperationNode {
  const pairs = columns.flatMap(({ name = '', node, type }) =>
    node ? [ValueNode.createImmediate(name), exact({ node, type }, frame)] : [],
  );
  return FunctionNode.create('json_object', pairs);
}

/** Whether the JSON can be built in the subquery itself, which unlike a derived table sees the query around it. */
function canMerge(rows: SelectQueryNode, kind: 'list' | 'object'): boolean {
  const { frontModifiers, endModifiers, setOperations, groupBy, having, fetch, selections = [], orderBy } = rows;
  if (frontModifiers?.length || endModifiers?.length || setOperations || groupBy || having || fetch) return false;
  if (kind === 'object') return true;
  const values = selections.map(({ selection }) => withoutAlias(selection).node);
  return (
    ![...values, ...(orderBy?.items ?? [])].some(hasAggregate) && values.some((value) => readsOwnTable(value, rows))
  );
}

function hasAggregate(node: OperationNode): boolean {
  return AggregateFunctionNode.is(node) || (!SelectQueryNode.is(node) && childrenOf(node).some(hasAggregate));
}

/** An aggregate of outer columns alone would belong to the outer query. */
function readsOwnTable(node: OperationNode, rows: SelectQueryNode): boolean {
  if (!ReferenceNode.is(node))
    return !SelectQueryNode.is(node) && childrenOf(node).some((child) => readsOwnTable(child, rows));
  const tables = [...(rows.from?.froms ?? []), ...(rows.joins ?? []).map(({ table }) => table)];
  return tables.some((table) => !node.table || withoutAlias(table).alias === node.table.table.identifier.name);
}

/** The subquery with JSON in the place of its columns: one object, or with `lists` an array of them. */
function merged(
  rows: SelectQueryNode,
  outputs: readonly OutputColumn[],
  lists: JsonBuilder | undefined,
  frame: Frame,
): SelectQueryNode {
  // The names of its columns are gone, so ORDER BY takes their expressions.
  const terms = rows.orderBy?.items.map((item) => {
    const name = ReferenceNode.is(item.orderBy) && item.orderBy.table ? undefined : columnName(item.orderBy);
    const output = name === undefined ? undefined : outputs.find((candidate) => candidate.name === name);
    return { ...item, orderBy: output?.node ?? item.orderBy };
  });
  const orderBy = terms && OrderByNode.create(terms);
  const row = jsonObject(outputs, frame);
  const selecting = (value: OperationNode): SelectionNode[] => [SelectionNode.create(aliased(value, 'json'))];
  if (!lists) return { ...rows, selections: selecting(row), orderBy };
  const { limit, offset, orderBy: _, ...rest } = rows;
  const items = separated(
    [row, orderBy, limit, offset].filter((part) => part !== undefined),
    ' ',
  );
  return { ...rest, selections: selecting(filled(lists.list, items)) };
}
