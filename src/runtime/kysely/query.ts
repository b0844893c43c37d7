import {
  DeleteQueryNode,
  InsertQueryNode,
  LimitNode,
  type OperationNode,
  QueryNode,
  SelectQueryNode,
  TableNode,
  UpdateQueryNode,
  type WithNode,
} from 'kysely';
import { within } from './expression.js';
import type { CommonTable, Frame, OutputColumn, QueryOptions, Rewritten } from './frame.js';
import { withDependentColumns } from './group.js';
import { insert } from './insert.js';
import { commonShape } from './json/shape.js';
import { spliced, unscopable } from './nodes.js';
import { limitOf, orderBy, rowCount } from './order.js';
import { refuseTenantTables } from './raw/tables.js';
import { selectionList } from './selections.js';
import { asTable, readRows, readSources } from './sources.js';
import { remove, update } from './update.js';
import { commonType } from './values.js';

export function query(node: QueryNode, outer: Frame, options: QueryOptions = {}): Rewritten<QueryNode> {
  const frame = outer.child();
  frame.keepsJson ||= options.keepsJson ?? false;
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

function select(node: SelectQueryNode, outer: Frame, options: QueryOptions): Rewritten<SelectQueryNode> {
  const frame = outer.child();
  const { with: _, from, joins, selections = [], setOperations = [], orderBy: order, limit, offset, ...clauses } = node;
  const { dialect } = frame.context;
  const endModifiers = node.endModifiers?.filter(({ modifier }) => !modifier || dialect.rowLocks !== 'none');
  const locks = (endModifiers ?? []).filter(({ modifier }) => modifier).map((lock) => ({ ...lock, of: undefined }));
  const sources = readSources({ from, joins }, frame, locks);
  for (const { rawModifier } of endModifiers ?? [])
    if (rawModifier) refuseTenantTables(rawModifier, frame, afterFrom(node));
  const list = selectionList(selections, frame, options.expected);
  let outputs: readonly OutputColumn[] = list.outputs;
  frame.outputs = outputs;
  options.onOutputs?.(outputs);

  const branches = setOperations.map((operation) => {
    const types = outputs.map(({ type }) => type);
    const branch = SelectQueryNode.is(operation.expression)
      ? query(operation.expression, outer, { expected: types })
      : readRows(operation.expression, outer);
    outputs = outputs.map(({ name, type, origin, shape }, index) => {
      const other = branch.outputs[index];
      return {
        name,
        shape: commonShape(shape, other?.shape),
        type: commonType(type, other?.type),
        origin: origin === other?.origin ? origin : undefined,
      };
    });
    return { ...operation, expression: isolated(branch.node, outer) };
  });
  const rewritten: SelectQueryNode = {
    ...within({ ...clauses, endModifiers }, frame),
    ...sources,
    selections: list.selections,
    setOperations: branches.length > 0 ? branches : undefined,
    orderBy: order && orderBy(order, frame, outputs),
    // MySQL and SQLite take no OFFSET without a LIMIT.
    limit: offset && !limit && !node.fetch ? LimitNode.create(spliced(dialect.noLimit)) : limitOf(limit, frame),
    offset: offset && { ...offset, offset: rowCount(offset.offset, frame) },
  };
  return { node: { ...rewritten, groupBy: withDependentColumns(node.groupBy, rewritten.groupBy, frame) }, outputs };
}

/** Raw SQL at the end of a query that has no later clause continues its list of tables. */
function afterFrom({ where, groupBy, having, orderBy: order }: SelectQueryNode): string {
  return (where ?? groupBy ?? having ?? order) ? '' : 'from t ';
}

function isolated(branch: OperationNode, { context }: Frame): OperationNode {
  const hasRightJoin = SelectQueryNode.is(branch) && branch.joins?.some(({ joinType }) => /Right|Full/.test(joinType));
  return hasRightJoin && context.dialect.isolatesRightJoins ? spliced('select * from ', branch) : branch;
}

function commonTables(node: WithNode, frame: Frame): WithNode {
  const entries = node.expressions.map((cte, index) => {
    const { name } = cte.name.table.table.identifier;
    // A CTE is renamed if it would shadow a table that the rewritten query reads, or an outer CTE that its own body
    // reads, which SQLite would take for recursion.
    const hides = frame.context.mapping.isTableName(name) || frame.commonTable(name);
    const table: CommonTable = { sqlName: hides ? `hope_db_with_${frame.depth}_${index}` : name, columns: [] };
    if (node.recursive) frame.commonTables.set(name, table);
    return { cte, name, table };
  });
  const expressions = entries.map(({ cte, name, table }) => {
    const named = (outputs: readonly OutputColumn[]): readonly OutputColumn[] => {
      const { columns = [] } = cte.name;
      // The counts differ if raw SQL gives several columns, and then nothing says which is which.
      const known = columns.length === outputs.length ? outputs : [];
      return columns.length > 0
        ? columns.map(({ column }, index) => ({ ...known[index], name: column.name }))
        : outputs;
    };
    const onOutputs = (outputs: readonly OutputColumn[]): void => {
      table.columns = named(outputs.map(({ name: column, type, shape }) => ({ name: column, type, shape })));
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
