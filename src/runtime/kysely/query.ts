import {
  DeleteQueryNode,
  InsertQueryNode,
  LimitNode,
  type OffsetNode,
  type OperationNode,
  QueryNode,
  SelectQueryNode,
  TableNode,
  UpdateQueryNode,
  ValueNode,
  type WithNode,
} from 'kysely';
import type { ValueType } from '../relation.js';
import { selectionList } from './columns.js';
import { within } from './expression.js';
import type { CommonTable, Frame, Output, Rewritten } from './frame.js';
import { withDependents } from './group.js';
import { insert } from './insert.js';
import { spliced, unscopable } from './nodes.js';
import { orderBy } from './order.js';
import { asTable, readRows, readSources } from './sources.js';
import { remove, update } from './update.js';
import { commonType } from './values.js';

export interface QueryOptions {
  /** Whoever runs an insert sees to its secondary tables, and shows the app nothing of what it returns. */
  readonly isStaged?: true;
  /** The types that the columns go into. */
  readonly expected?: readonly (ValueType | undefined)[];
  /** Told the columns of the first branch, which a recursive one then reads. */
  onOutputs?(outputs: readonly Output[]): void;
}

export function query(node: QueryNode, outer: Frame, options: QueryOptions = {}): Rewritten<QueryNode> {
  const frame = outer.child();
  const common = node.with && commonTables(node.with, frame);
  const { node: body, outputs } = queryBody(node, frame, options);
  return { node: { ...body, with: common }, outputs: 'explain' in node && node.explain ? [] : outputs };
}

function queryBody(node: QueryNode, frame: Frame, options: QueryOptions): Rewritten<QueryNode> {
  if (node.top ?? ('output' in node && node.output)) throw unscopable('TOP and OUTPUT');
  if (SelectQueryNode.is(node)) return select(node, frame, options);
  if (node.endModifiers?.length) throw unscopable('raw SQL at the end of a write');
  if (InsertQueryNode.is(node)) return insert(node, frame, options.isStaged);
  if (UpdateQueryNode.is(node)) return update(node, frame);
  if (DeleteQueryNode.is(node)) return remove(node, frame);
  throw unscopable('MERGE', 'use upsert, or insertInto with onConflict');
}

function select(
  node: SelectQueryNode,
  outer: Frame,
  { expected, onOutputs }: QueryOptions,
): Rewritten<SelectQueryNode> {
  const frame = outer.child();
  const { with: _, from, joins, selections = [], setOperations = [], orderBy: order, limit, offset, ...clauses } = node;
  const { dialect } = frame.context;
  const endModifiers = node.endModifiers?.filter(({ modifier }) => !modifier || dialect.rowLocks !== 'none');
  const locks = (endModifiers ?? []).filter(({ modifier }) => modifier).map((lock) => ({ ...lock, of: undefined }));
  const sources = readSources({ from, joins }, frame, locks);
  const list = selectionList(selections, frame, expected);
  let outputs: readonly Output[] = list.outputs;
  frame.outputs = outputs;
  onOutputs?.(outputs);

  const branches = setOperations.map((operation) => {
    const types = outputs.map(({ type }) => type);
    const branch = SelectQueryNode.is(operation.expression)
      ? query(operation.expression, outer, { expected: types })
      : readRows(operation.expression, outer);
    outputs = outputs.map(({ name, type, origin }, index) => {
      const other = branch.outputs[index];
      return { name, type: commonType(type, other?.type), origin: origin === other?.origin ? origin : undefined };
    });
    return { ...operation, expression: isolated(branch.node, outer) };
  });
  const rewritten: SelectQueryNode = {
    ...within({ ...clauses, endModifiers }, frame),
    ...sources,
    selections: list.selections,
    setOperations: branches.length > 0 ? branches : undefined,
    orderBy: order && orderBy(order, frame, outputs),
    // OFFSET cannot always stand alone.
    limit: offset && !limit && !node.fetch ? LimitNode.create(spliced(dialect.noLimit)) : limitOf(limit, frame),
    offset: offsetOf(offset, frame),
  };
  return { node: { ...rewritten, groupBy: withDependents(node.groupBy, rewritten.groupBy, frame) }, outputs };
}

function isolated(branch: OperationNode, { context }: Frame): OperationNode {
  const hasRightJoin = SelectQueryNode.is(branch) && branch.joins?.some(({ joinType }) => /Right|Full/.test(joinType));
  return hasRightJoin && context.dialect.isolatesRightJoins ? spliced('select * from ', branch) : branch;
}

function commonTables(node: WithNode, frame: Frame): WithNode {
  const entries = node.expressions.map((cte, index) => {
    const { name } = cte.name.table.table.identifier;
    // It would otherwise stand in for a real table that a derived table reads, or on SQLite for an outer CTE in its own body.
    const hides = frame.context.mapping.isTableName(name) || frame.commonTable(name);
    const table: CommonTable = { sqlName: hides ? `hope_db_with_${frame.depth}_${index}` : name, columns: [] };
    if (node.recursive) frame.commonTables.set(name, table);
    return { cte, name, table };
  });
  const expressions = entries.map(({ cte, name, table }) => {
    const named = (outputs: readonly Output[]): Output[] =>
      outputs.map((output, index) => ({ ...output, name: cte.name.columns?.[index]?.column.name ?? output.name }));
    const onOutputs = (outputs: readonly Output[]): void => {
      table.columns = named(outputs.map(({ name: column, type }) => ({ name: column, type })));
    };
    const body = QueryNode.is(cte.expression)
      ? asTable(query(cte.expression, frame, { onOutputs }))
      : readRows(cte.expression, frame);
    table.columns = named(body.outputs);
    frame.commonTables.set(name, table);
    return { ...cte, name: { ...cte.name, table: TableNode.create(table.sqlName) }, expression: body.node };
  });
  return { ...node, expressions };
}

export function limitOf(node: LimitNode | undefined, frame: Frame): LimitNode | undefined {
  return (
    node &&
    (isCount(node.limit) ? { ...node, limit: ValueNode.createImmediate(node.limit.value) } : within(node, frame))
  );
}

function offsetOf(node: OffsetNode | undefined, frame: Frame): OffsetNode | undefined {
  return (
    node &&
    (isCount(node.offset) ? { ...node, offset: ValueNode.createImmediate(node.offset.value) } : within(node, frame))
  );
}

/** Written out, since MySQL refuses the double that a driver sends for a number. */
function isCount(node: OperationNode): node is ValueNode {
  return ValueNode.is(node) && (typeof node.value === 'bigint' || Number.isSafeInteger(node.value));
}
