import {
  AggregateFunctionNode,
  AndNode,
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
  RawNode,
  ReferenceNode,
  TableNode,
  TupleNode,
  UnaryOperationNode,
  ValueListNode,
  ValueNode,
} from 'kysely';
import type { EngineType } from '../values/engine-type.js';
import { columnReference, sourceNamed, wholeRow } from './columns.js';
import type { Frame, Typed } from './frame.js';
import { isValue, mapChildren, separated, spliced, unwrapped, valueIn } from './nodes.js';
import { amongComputed, amongRows, comparedWithValues, filled, normalized } from './normalized.js';
import { orderBy } from './order.js';
import { refuseTenantTables } from './raw/tables.js';
import { arrayOperands, arrayOperation, typedAs } from './rich-types.js';
import { withSameTenant } from './same-tenant.js';
import {
  asLiteral,
  commonType,
  computedDecimal,
  digitsAsInteger,
  emulated,
  engineType,
  isTotal,
  parameter,
  totalType,
} from './values.js';

/** Scopes the subqueries of an expression, encodes its values, and works out its type. */
export function expression(wrapped: OperationNode, frame: Frame, expected?: EngineType): Typed {
  const node = unwrapped(wrapped);
  if (ValueNode.is(node)) return parameter(node, frame, expected);
  if (ReferenceNode.is(node) || ColumnNode.is(node)) return columnReference(node, frame);
  if (TableNode.is(node)) return { node: TableNode.create(sourceNamed(node, frame).sqlName) };
  if (RawNode.is(node)) {
    refuseTenantTables(node, frame);
    return { node: fragment(node, frame) };
  }
  if (BinaryOperationNode.is(node)) return binaryOperation(node, frame);
  if (UnaryOperationNode.is(node)) return unaryOperation(node, frame);
  if (AggregateFunctionNode.is(node)) return aggregate(node, frame);
  if (CaseNode.is(node)) return caseOf(node, frame, expected);
  if (OrderByNode.is(node)) return { node: orderBy(node, frame) };
  if (PrimitiveValueListNode.is(node))
    return expression(ValueListNode.create(node.values.map(ValueNode.create)), frame);
  if (QueryNode.is(node)) {
    const { node: subquery, outputs } = frame.subquery(node, { keepsJson: true });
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
  if (FunctionNode.is(node)) return { node: mapChildren(node, (child) => argument(child, frame).node) };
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

/** A table that is given to a function stands for its row. */
export function argument(wrapped: OperationNode, frame: Frame): Typed {
  const node = unwrapped(wrapped);
  return TableNode.is(node) ? wholeRow(sourceNamed(node, frame), frame) : expression(node, frame);
}

function fragment(node: RawNode, frame: Frame): RawNode {
  return mapChildren(node, (child) => (RawNode.is(child) ? fragment(child, frame) : expression(child, frame).node));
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
    nodes: all.map(({ node }) => (isOnlyValues ? typedAs(type, node, frame) : node)),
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
  if (!isNegation) {
    const isNot = OperatorNode.is(node.operator) && node.operator.operator.startsWith('not');
    const rewritten = isNot ? frame.at('negated', () => within(node, frame)) : within(node, frame);
    return { node: rewritten, type: engineType({ name: 'BOOLEAN' }, frame.context.dialect) };
  }
  const negated = arithmetic('-', ValueNode.create(0), node.operand, frame);
  return { ...negated, node: ParensNode.create(negated.node) };
}

function aggregate(node: AggregateFunctionNode, frame: Frame): Typed<AggregateFunctionNode> {
  const { dialect } = frame.context;
  const operands = node.aggregated.map((operand) => argument(operand, frame));
  const rewritten = {
    ...within({ ...node, aggregated: [] }, frame),
    aggregated: operands.map((operand) => operand.node),
  };
  const [func, type] = [node.func.toLowerCase(), operands[0]?.type];
  const bigint = totalType({ name: 'BIGINT' }, dialect);
  if (/^(count|row_number|(dense_)?rank)$/.test(func)) return { node: rewritten, type: bigint, notNull: true };
  if (/^(lag|lead|(first|last|nth)_value)$/.test(func)) return { node: rewritten, type };
  if (!type || (func !== 'min' && func !== 'max' && func !== 'sum' && func !== 'avg')) return { node: rewritten };

  const exact = { ...rewritten, func: dialect.decimals?.functionFor(func) ?? node.func };
  if (func === 'min' || func === 'max') {
    const aggregated = operands.map((operand) => normalized(operand, frame));
    return { node: { ...(type.isTextDecimal ? exact : rewritten), aggregated }, type };
  }
  if (type.family === 'decimal') return { node: exact, type: computedDecimal(type, dialect) };
  if (func === 'sum' && type.isTextDecimal) return { node: exact, type: totalType(type.type, dialect) };
  return {
    node: rewritten,
    type: func === 'sum' && type.family === 'integer' ? bigint : engineType({ name: 'DOUBLE' }, dialect),
  };
}

const equalities = new Set(['=', '==', '!=', '<>', '<=>', 'in', 'not in', 'is distinct from', 'is not distinct from']);
const orderings = new Set(['<', '<=', '>', '>=', 'between', 'between symmetric']);

function binaryOperation(written: BinaryOperationNode, frame: Frame): Typed {
  const operator = OperatorNode.is(written.operator) ? written.operator.operator : '';
  const type = engineType({ name: 'BOOLEAN' }, frame.context.dialect);
  const array = arrayOperands(written, operator, equalities.has(operator), frame);
  if (array && !equalities.has(operator)) return arrayOperation(written, operator, array, frame);
  const node = array ? { ...written, rightOperand: array.list } : written;
  // SQLite takes a table's name for the list.
  if (operator.endsWith('in') && !isCompound(node.rightOperand)) refuseTenantTables(node.rightOperand, frame, 'in ');
  // Only SQLite takes an empty list.
  if (/^(not )?in$/.test(operator) && isEmptyList(node.rightOperand))
    return { node: spliced(operator === 'in' ? '(1 = 0)' : '(1 = 1)'), type };
  if (operator === '=') return { node: withSameTenant(node, comparison(node, false, frame), frame), type };
  if (equalities.has(operator) || orderings.has(operator))
    return { node: comparison(node, orderings.has(operator), frame), type };
  switch (operator) {
    case '+':
    case '-':
    case '*':
    case '/':
      return arithmetic(operator, node.leftOperand, node.rightOperand, frame);
    case 'like':
    case 'not like':
    case 'ilike':
    case 'not ilike':
      return { node: like(node, operator, frame), type };
    case '||':
      return { node: concatenation(node, frame) };
    default:
      return { node: within(node, frame), type: operator === 'is' || operator === 'is not' ? type : undefined };
  }
}

function arithmetic(operator: '+' | '-' | '*' | '/', a: OperationNode, b: OperationNode, frame: Frame): Typed {
  const { dialect } = frame.context;
  const known = [a, b].map((node) => (isValue(node) ? undefined : expression(node, frame)));
  const types = known.flatMap((typed) => typed?.type ?? []);
  const decimal = types.find(({ family }) => family === 'decimal');
  const exact = decimal && computedDecimal(decimal, dialect);
  const hasInteger = types.some(({ family }) => family === 'integer');
  const given = dialect.int64 && hasInteger ? [a, b].map(digitsAsInteger) : [a, b];
  const operands = given.map((node, index) => known[index] ?? asLiteral(expression(node, frame, exact), frame));
  const nodes = operands.map(({ node }) => node);
  // SQLite would compute with a double in place of an unsigned integer that it keeps as text.
  const isEmulated = exact || (operator !== '/' && types.some(({ isTextDecimal }) => isTextDecimal));
  const node = (isEmulated && emulated(operator, nodes, frame)) || separated(nodes, ` ${operator} `);
  if (exact) return { node, type: exact };
  const values = given.map(valueIn);
  const isInteger = (value: unknown, index: number): boolean =>
    typeof value === 'bigint' || Number.isInteger(value) || known[index]?.type?.family === 'integer';
  // Engines disagree on whether a quotient of integers is whole.
  if (operator === '/' || !values.every(isInteger)) {
    const hasFraction = values.some((value) => typeof value === 'number' && !Number.isInteger(value));
    const isFloat = hasFraction || types.some(({ family }) => family === 'float');
    return { node, type: isFloat ? engineType({ name: 'DOUBLE' }, dialect) : undefined };
  }
  if (isEmulated) return { node, type: engineType({ name: 'BIGINT', unsigned: true }, dialect) };
  const [left] = operands;
  if (left?.type && isTotal(left.type)) return { node, type: left.type };
  const isLong = operands.some(({ type }) => type?.type.name === 'BIGINT');
  return { node, type: engineType({ name: isLong ? 'BIGINT' : 'INTEGER' }, dialect) };
}

function concatenation(node: BinaryOperationNode, frame: Frame): OperationNode {
  const rewritten = within(node, frame);
  const name = frame.context.dialect.concatFunction;
  return name ? FunctionNode.create(name, [rewritten.leftOperand, rewritten.rightOperand]) : rewritten;
}

function isEmptyList(node: OperationNode): boolean {
  return (PrimitiveValueListNode.is(node) || ValueListNode.is(node)) && node.values.length === 0;
}

function comparison(node: BinaryOperationNode, ordered: boolean, frame: Frame): OperationNode {
  const isFlipped = isValue(node.leftOperand) && !isValue(node.rightOperand) && !isCompound(node.rightOperand);
  const [first, second] = isFlipped ? [node.rightOperand, node.leftOperand] : [node.leftOperand, node.rightOperand];
  const parts = (TupleNode.is(first) ? first.values : [first]).map((part) => expression(part, frame));
  const operator = OperatorNode.is(node.operator) ? node.operator.operator : '';
  const [only] = TupleNode.is(first) ? [] : parts;
  const withValues = only && comparedWithValues(only, operator, second, isFlipped, frame);
  if (withValues) return withValues;
  const withRows = TupleNode.is(first) && amongRows(parts, operator, second, frame);
  if (withRows) return withRows;

  // A decimal kept as text equals another only if both have the same places, as a column and its parameter do.
  const lone = isCompound(second) || isValue(second) ? undefined : expression(second, frame, parts[0]?.type);
  const needsKey = parts.map(({ type, origin }) => {
    const isText = Boolean(type?.isTextDecimal || lone?.type?.isTextDecimal);
    if (lone && !ordered) return isText && !/in$/.test(operator);
    return isText && (ordered || !origin);
  });
  if (only?.origin && lone && !lone.origin && /in$/.test(operator) && QueryNode.is(lone.node)) {
    const test = amongComputed(only, operator, lone.node, frame);
    if (test) return test;
  }
  // An equality of two columns is left as it is stored, or a join could use no index. So is a subquery's column.
  const isAsStored = lone && (/in$/.test(operator) || (!ordered && lone.origin && only?.origin));
  const keyed = (typed: Typed, index: number): OperationNode => {
    const type = typed.type ?? parts[index]?.type;
    const value = isAsStored || ValueNode.is(typed.node) ? typed.node : normalized({ ...typed, type }, frame);
    return (needsKey[index] && emulated('key', [value], frame)) || value;
  };
  const operand = (item: OperationNode, index: number): OperationNode => {
    if (PrimitiveValueListNode.is(item)) return operand(ValueListNode.create(item.values.map(ValueNode.create)), index);
    if (ValueListNode.is(item)) return ValueListNode.create(item.values.map((value) => operand(value, index)));
    if (TupleNode.is(item)) return TupleNode.create(item.values.map(operand));
    if (AndNode.is(item)) return AndNode.create(operand(item.left, index), operand(item.right, index));
    // PostgreSQL would give a parameter the other side's type, which cannot hold this integer.
    const outlier = isValue(item) ? parts[index]?.type?.outlier(valueIn(item)) : undefined;
    if (outlier !== undefined) return keyed({ node: spliced(`(${outlier})`) }, index);
    return keyed(lone ?? expression(item, frame, parts[index]?.type), index);
  };
  const nodes = parts.map(keyed);
  const [a, b] = [TupleNode.is(first) ? TupleNode.create(nodes) : spliced(...nodes), operand(second, 0)];
  return BinaryOperationNode.create(isFlipped ? b : a, node.operator, isFlipped ? a : b);
}

function isCompound(node: OperationNode): boolean {
  return PrimitiveValueListNode.is(node) || ValueListNode.is(node) || TupleNode.is(node) || AndNode.is(node);
}

function like(node: BinaryOperationNode, operator: string, frame: Frame): OperationNode {
  const text = valueIn(node.rightOperand);
  if (typeof text !== 'string') return within(node, frame);
  const subject = expression(node.leftOperand, frame);
  const { around, pattern } = frame.context.dialect.like(text, operator.endsWith('ilike'));
  const trimmed = subject.type?.type.name === 'CHAR' ? spliced('rtrim(', subject.node, ')') : subject.node;
  const left = subject.origin ? filled(subject.origin.matchable(frame.context.dialect), subject.node) : trimmed;
  const test = spliced(around[0], left, around[1], ValueNode.create(pattern), around[2]);
  return operator.startsWith('not') ? spliced('(not (', test, '))') : test;
}
