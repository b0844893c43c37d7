import { type BinaryOperationNode, type OperationNode, PrimitiveValueListNode, ReferenceNode, ValueNode } from 'kysely';
import { MappedField } from '../mapping.js';
import type { EngineType } from '../values/engine-type.js';
import { isList } from '../values/guards.js';
import { columnReference } from './columns.js';
import type { Frame, Typed } from './frame.js';
import { spliced, unscopable, unwrapped, valueIn } from './nodes.js';
import { engineType, parameter } from './values.js';

interface ArrayOperands {
  readonly column: Typed;
  readonly list: ValueNode;
}

/** An array or JSON column and a list of values, which Kysely would write as it does the list of an IN. */
export function arrayOperands(
  { leftOperand, rightOperand }: BinaryOperationNode,
  operator: string,
  isEquality: boolean,
  frame: Frame,
): ArrayOperands | undefined {
  const list = PrimitiveValueListNode.is(rightOperand) ? rightOperand.values : valueIn(rightOperand);
  const left = unwrapped(leftOperand);
  if (!isList(list) || operator.endsWith('in') || !ReferenceNode.is(left)) return undefined;
  const column = columnReference(left, frame);
  const takesList = column.type?.type.arrayOf ?? (column.type?.isJson && isEquality);
  return takesList ? { column, list: ValueNode.create(list) } : undefined;
}

/** One of PostgreSQL's operators on arrays, such as `@>` or `||`. */
export function arrayOperation(
  node: BinaryOperationNode,
  operator: string,
  { column, list }: ArrayOperands,
  frame: Frame,
): Typed<BinaryOperationNode> {
  const { dialect } = frame.context;
  if (!dialect.hasRichTypes) throw unscopable(`${operator} on an array, which is JSON on ${dialect.title}`);
  return {
    node: { ...node, leftOperand: column.node, rightOperand: parameter(list, frame, column.type).node },
    type: operator === '||' ? column.type : engineType({ name: 'BOOLEAN' }, dialect),
  };
}

/** PostgreSQL takes a choice among parameters for text, which such a column refuses. The subquery only gives its type. */
export function typedAs(field: EngineType | undefined, node: OperationNode, { context }: Frame): OperationNode {
  if (!context.dialect.hasRichTypes || !(field instanceof MappedField)) return node;
  const { type, definition, sql, owner } = field;
  const isRich = definition.nativeEnum ?? type.arrayOf ?? type.native ?? type.name === 'UUID';
  return isRich ? spliced('coalesce(', node, `, (select ${sql} from ${owner.from} where false))`) : node;
}
