import {
  AggregateFunctionNode,
  BinaryOperationNode,
  CaseNode,
  ColumnNode,
  FunctionNode,
  type OperationNode,
  OperatorNode,
  OrderByNode,
  ParensNode,
  PrimitiveValueListNode,
  QueryNode,
  ReferenceNode,
  TableNode,
  UnaryOperationNode,
  ValueListNode,
  ValueNode,
} from 'kysely';
import type { EngineType } from '../values/engine-type.js';
import { columnReference, sourceNamed } from './columns.js';
import type { Frame, Typed } from './frame.js';
import { isValue, mapChildren, unwrapped } from './nodes.js';
import { arithmetic, binaryOperation } from './operators.js';
import { orderBy } from './order.js';
import { asLiteral, commonType, computedDecimal, engineType, parameter } from './values.js';

/** Scopes the subqueries of an expression, encodes its values, and works out its type. */
export function expression(wrapped: OperationNode, frame: Frame, expected?: EngineType): Typed {
  const node = unwrapped(wrapped);
  if (ValueNode.is(node)) return parameter(node, frame, expected);
  if (ReferenceNode.is(node) || ColumnNode.is(node)) return columnReference(node, frame);
  if (TableNode.is(node)) return { node: TableNode.create(sourceNamed(node, frame).sqlName) };
  if (BinaryOperationNode.is(node)) return binaryOperation(node, frame);
  if (UnaryOperationNode.is(node)) return unaryOperation(node, frame);
  if (AggregateFunctionNode.is(node)) return aggregate(node, frame);
  if (CaseNode.is(node)) return caseOf(node, frame, expected);
  if (OrderByNode.is(node)) return { node: orderBy(node, frame) };
  if (PrimitiveValueListNode.is(node))
    return expression(ValueListNode.create(node.values.map(ValueNode.create)), frame);
  if (QueryNode.is(node)) {
    const { node: subquery, outputs } = frame.subquery(node);
    return outputs.length > 1
      ? { node: subquery }
      : { node: subquery, type: outputs[0]?.type, origin: outputs[0]?.origin };
  }
  if (ParensNode.is(node)) {
    const inner = expression(node.node, frame, expected);
    return { ...inner, node: ParensNode.create(inner.node) };
  }
  if (FunctionNode.is(node) && /^(coalesce|ifnull|nullif)$/i.test(node.func)) {
    const { nodes, type } = alternatives(node.arguments, frame, expected);
    return { node: FunctionNode.create(node.func, nodes), type };
  }
  const isCondition = node.kind === 'AndNode' || node.kind === 'OrNode';
  return {
    node: within(node, frame),
    type: isCondition ? engineType({ name: 'BOOLEAN' }, frame.context.dialect) : undefined,
  };
}

/** The same node, with the expressions in it rewritten. */
export function within<Node extends OperationNode | undefined>(node: Node, frame: Frame): Node {
  return node && mapChildren(node, (child) => expression(child, frame).node);
}

/** The arguments of COALESCE or the results of CASE. Plain values among them take the type of the others. */
function alternatives(
  nodes: readonly OperationNode[],
  frame: Frame,
  expected: EngineType | undefined,
): { readonly nodes: OperationNode[]; readonly type: EngineType | undefined } {
  const others = nodes.map((node) => (isValue(node) ? undefined : expression(node, frame, expected)));
  const type = others.map((typed) => typed?.type).reduce(commonType, undefined) ?? expected;
  const all = nodes.map((node, index) => others[index] ?? asLiteral(expression(node, frame, type), frame));
  const isOnlyValues = others.every((typed) => !typed);
  return {
    nodes: all.map(({ node }) => node),
    type: type ?? (isOnlyValues ? all.find((typed) => typed.type)?.type : undefined),
  };
}

function caseOf(node: CaseNode, frame: Frame, expected: EngineType | undefined): Typed<CaseNode> {
  const subject = node.value && expression(node.value, frame);
  const whens = node.when ?? [];
  const results = [...whens.map(({ result }) => result), node.else].map(
    (result) => result ?? ValueNode.createImmediate(null),
  );
  const { nodes, type } = alternatives(results, frame, expected);
  const when = whens.map((branch, index) => ({
    ...branch,
    condition: expression(branch.condition, frame, subject?.type).node,
    result: nodes[index],
  }));
  return { node: { ...node, value: subject?.node, when, else: nodes.at(-1) }, type };
}

function unaryOperation(node: UnaryOperationNode, frame: Frame): Typed {
  const isNegation = OperatorNode.is(node.operator) && node.operator.operator === '-';
  if (!isNegation) return { node: within(node, frame), type: engineType({ name: 'BOOLEAN' }, frame.context.dialect) };
  const negated = arithmetic('-', ValueNode.create(0), node.operand, frame);
  return { ...negated, node: ParensNode.create(negated.node) };
}

function aggregate(node: AggregateFunctionNode, frame: Frame): Typed<AggregateFunctionNode> {
  const { dialect } = frame.context;
  const operands = node.aggregated.map((operand) => expression(operand, frame));
  const rewritten = {
    ...within({ ...node, aggregated: [] }, frame),
    aggregated: operands.map((operand) => operand.node),
  };
  const [func, type] = [node.func.toLowerCase(), operands[0]?.type];
  const bigint = engineType({ name: 'BIGINT' }, dialect);
  if (/^(count|row_number|(dense_)?rank)$/.test(func)) return { node: rewritten, type: bigint, notNull: true };
  if (/^(lag|lead|(first|last|nth)_value)$/.test(func)) return { node: rewritten, type };
  if (!type || (func !== 'min' && func !== 'max' && func !== 'sum' && func !== 'avg')) return { node: rewritten };

  const exact = { ...rewritten, func: dialect.decimals?.functionFor(func) ?? node.func };
  if (func === 'min' || func === 'max') return { node: type.isTextDecimal ? exact : rewritten, type };
  if (type.family === 'decimal') return { node: exact, type: computedDecimal(type, dialect) };
  return {
    node: rewritten,
    type: func === 'sum' && type.family === 'integer' ? bigint : engineType({ name: 'DOUBLE' }, dialect),
  };
}
