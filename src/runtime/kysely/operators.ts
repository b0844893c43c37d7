import {
  AndNode,
  BinaryOperationNode,
  FunctionNode,
  type OperationNode,
  OperatorNode,
  PrimitiveValueListNode,
  TupleNode,
  ValueListNode,
  ValueNode,
} from 'kysely';
import { expression, within } from './expression.js';
import type { Frame, Typed } from './frame.js';
import { isValue, separated, spliced, unwrapped } from './nodes.js';
import { asLiteral, computedDecimal, emulated, engineType } from './values.js';

const equalities = new Set(['=', '==', '!=', '<>', '<=>', 'in', 'not in', 'is distinct from', 'is not distinct from']);
const orderings = new Set(['<', '<=', '>', '>=', 'between', 'between symmetric']);

export function binaryOperation(node: BinaryOperationNode, frame: Frame): Typed {
  const operator = OperatorNode.is(node.operator) ? node.operator.operator : '';
  const type = engineType({ name: 'BOOLEAN' }, frame.context.dialect);
  // Only SQLite takes an empty list.
  if (/^(not )?in$/.test(operator) && isEmptyList(node.rightOperand))
    return { node: spliced(operator === 'in' ? '(1 = 0)' : '(1 = 1)'), type };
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

export function arithmetic(operator: '+' | '-' | '*' | '/', a: OperationNode, b: OperationNode, frame: Frame): Typed {
  const { dialect } = frame.context;
  const known = [a, b].map((node) => (isValue(node) ? undefined : expression(node, frame)));
  const types = known.flatMap((typed) => typed?.type ?? []);
  const decimal = types.find(({ family }) => family === 'decimal');
  const exact = decimal && computedDecimal(decimal, dialect);
  const operands = [a, b].map((node, index) => known[index] ?? asLiteral(expression(node, frame, exact), frame));
  const nodes = operands.map(({ node }) => node);
  const node = (exact && emulated(operator, nodes, frame)) ?? separated(nodes, ` ${operator} `);
  if (exact) return { node, type: exact };
  // Engines disagree on whether a quotient of integers is whole.
  const isWhole = operator !== '/' && [a, b].every((operand, index) => isInteger(operand, known[index]));
  if (!isWhole) {
    const isFloat = types.some(({ family }) => family === 'float') || [a, b].some(isFraction);
    return { node, type: isFloat ? engineType({ name: 'DOUBLE' }, dialect) : undefined };
  }
  const isLong = operands.some(({ type }) => type?.type.name === 'BIGINT');
  return { node, type: engineType({ name: isLong ? 'BIGINT' : 'INTEGER' }, dialect) };
}

function isInteger(operand: OperationNode, typed: Typed | undefined): boolean {
  const node = unwrapped(operand);
  if (ValueNode.is(node)) return typeof node.value === 'bigint' || Number.isInteger(node.value);
  return typed?.type?.family === 'integer';
}

function isFraction(operand: OperationNode): boolean {
  const node = unwrapped(operand);
  return ValueNode.is(node) && typeof node.value === 'number' && !Number.isInteger(node.value);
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
  const keyed = (typed: Typed, needed: boolean): OperationNode =>
    (needed && emulated('key', [typed.node], frame)) || typed.node;

  // A decimal kept as text equals another only if both have the same places, as a column and its parameter do.
  const lone = isCompound(second) || isValue(second) ? undefined : expression(second, frame, parts[0]?.type);
  const needsKey = parts.map(({ type, origin }) => {
    const isText = Boolean(type?.isTextDecimal || lone?.type?.isTextDecimal);
    if (lone && !ordered) return isText && !/in$/.test(OperatorNode.is(node.operator) ? node.operator.operator : '');
    return isText && (ordered || !origin);
  });
  const operand = (item: OperationNode, index: number): OperationNode => {
    if (PrimitiveValueListNode.is(item)) return operand(ValueListNode.create(item.values.map(ValueNode.create)), index);
    if (ValueListNode.is(item)) return ValueListNode.create(item.values.map((value) => operand(value, index)));
    if (TupleNode.is(item)) return TupleNode.create(item.values.map(operand));
    if (AndNode.is(item)) return AndNode.create(operand(item.left, index), operand(item.right, index));
    return keyed(lone ?? expression(item, frame, parts[index]?.type), needsKey[index] ?? false);
  };
  const nodes = parts.map((part, index) => keyed(part, needsKey[index] ?? false));
  const [a, b] = [TupleNode.is(first) ? TupleNode.create(nodes) : spliced(...nodes), operand(second, 0)];
  return BinaryOperationNode.create(isFlipped ? b : a, node.operator, isFlipped ? a : b);
}

function isCompound(node: OperationNode): boolean {
  return PrimitiveValueListNode.is(node) || ValueListNode.is(node) || TupleNode.is(node) || AndNode.is(node);
}

function like(node: BinaryOperationNode, operator: string, frame: Frame): OperationNode {
  const value = unwrapped(node.rightOperand);
  if (!ValueNode.is(value) || typeof value.value !== 'string') return within(node, frame);
  const subject = expression(node.leftOperand, frame);
  const { around, pattern } = frame.context.dialect.like(value.value, operator.endsWith('ilike'));
  const left = subject.type?.type.name === 'CHAR' ? spliced('rtrim(', subject.node, ')') : subject.node;
  const test = spliced(around[0], left, around[1], ValueNode.create(pattern), around[2]);
  return operator.startsWith('not') ? spliced('(not (', test, '))') : test;
}
