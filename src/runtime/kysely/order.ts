import {
  type LimitNode,
  type OperationNode,
  type OrderByItemNode,
  OrderByNode,
  RawNode,
  ReferenceNode,
  ValueNode,
} from 'kysely';
import { columnName } from './columns.js';
import { expression, within } from './expression.js';
import type { Frame, OutputColumn, Typed } from './frame.js';
import { spliced } from './nodes.js';
import { normalized, ranked } from './normalized.js';
import { sortable } from './values.js';

/** Sorts as repositories do: decimals as numbers, and NULL after every value. A bare name may be one of `outputs`. */
export function orderBy(node: OrderByNode, frame: Frame, outputs: readonly OutputColumn[] = []): OrderByNode {
  return OrderByNode.create(node.items.flatMap((item) => terms(item, frame, outputs)));
}

function terms(item: OrderByItemNode, frame: Frame, outputs: readonly OutputColumn[]): OrderByItemNode[] {
  const direction = item.direction && RawNode.is(item.direction) ? item.direction.sqlFragments.join('?') : 'asc';
  if (RawNode.is(item.orderBy) || (direction !== 'asc' && direction !== 'desc')) return [within(item, frame)];

  const name = ReferenceNode.is(item.orderBy) && item.orderBy.table ? undefined : columnName(item.orderBy);
  const output = name === undefined ? undefined : outputs.find((candidate) => candidate.name === name);
  // An alias may stand alone as a term, but not inside an expression.
  const typed: Typed = output ? { ...output, node: output.node ?? item.orderBy } : expression(item.orderBy, frame);
  // A UNION can be ordered only by its own columns, and a name that two tables have is ambiguous in an expression.
  const isBare =
    output &&
    (outputs !== frame.outputs || (!output.node && outputs.findLast((other) => other.name === name) !== output));
  const value = isBare ? typed.node : (ranked(typed, frame) ?? normalized(typed, frame));
  const isAsWritten = output && value === typed.node && !typed.type?.isTextDecimal;
  const key = isAsWritten ? item.orderBy : sortable({ ...typed, node: value }, frame);
  const term = { ...item, orderBy: key };
  if (typed.notNull) return [{ ...term, nulls: undefined }];

  const nulls = item.nulls ?? (direction === 'asc' ? 'last' : 'first');
  switch (frame.context.dialect.nullsLast) {
    case 'default':
      return [term];
    case 'clause':
      return [{ ...term, nulls }];
    case 'test': {
      const isNull = spliced('(', typed.node, nulls === 'last' ? ') is null' : ') is not null');
      return [
        { kind: 'OrderByItemNode', orderBy: isNull },
        { ...term, nulls: undefined },
      ];
    }
  }
}

export function limitOf(node: LimitNode | undefined, frame: Frame): LimitNode | undefined {
  return node && { ...node, limit: rowCount(node.limit, frame) };
}

/** Of LIMIT or OFFSET. A whole number becomes a literal, since MySQL refuses the double that its driver would send. */
export function rowCount(node: OperationNode, frame: Frame): OperationNode {
  const isWhole = ValueNode.is(node) && (typeof node.value === 'bigint' || Number.isSafeInteger(node.value));
  return isWhole ? ValueNode.createImmediate(node.value) : expression(node, frame).node;
}
