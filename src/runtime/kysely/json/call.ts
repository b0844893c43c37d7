import { AggregateFunctionNode, FunctionNode, type OperationNode, RawNode } from 'kysely';
import { expression, within } from '../expression.js';
import type { Frame } from '../frame.js';
import { childrenOf, separated } from '../nodes.js';
import { refuseTenantTables } from '../raw/tables.js';

/** A call in raw SQL whose first parameter is all its arguments, as in `json_agg(distinct ? order by ?)`. */
const rawCall = /^\s*(\w+)\(\s*(?:distinct\s+)?\?(?:\s+order\s+by\s[^()]*)?\s*\)(?:\s*filter\s*\([^()]*\))?\s*$/i;

export interface Call {
  readonly name: string;
  readonly operands: readonly OperationNode[];
  /** The call with these operands, and the rest of it rewritten. */
  rebuilt(operands: readonly OperationNode[]): OperationNode;
}

/** A call of a function or an aggregate, whether the query builder or raw SQL makes it. */
export function callIn(node: OperationNode, frame: Frame): Call | undefined {
  if (FunctionNode.is(node)) {
    return { name: node.func, operands: node.arguments, rebuilt: (all) => FunctionNode.create(node.func, all) };
  }
  if (AggregateFunctionNode.is(node)) {
    const rebuilt = (aggregated: readonly OperationNode[]): AggregateFunctionNode => ({
      ...within({ ...node, aggregated: [] }, frame),
      aggregated,
    });
    return { name: node.func, operands: node.aggregated, rebuilt };
  }
  if (!RawNode.is(node)) return undefined;
  const name = rawCall.exec(node.sqlFragments.join('?'))?.[1];
  const [first, ...rest] = node.parameters;
  if (name === undefined || !first) return undefined;
  return {
    name,
    operands: joinedIn(first) ?? [first],
    rebuilt(operands) {
      refuseTenantTables(node, frame);
      const others = rest.map((other) => expression(other, frame).node);
      return RawNode.create(node.sqlFragments, [separated(operands, ', '), ...others]);
    },
  };
}

/** The items of a `sql.join` with commas. */
function joinedIn(node: OperationNode): OperationNode[] | undefined {
  if (!RawNode.is(node) || node.sqlFragments.join('') !== '') return undefined;
  const isComma = (part: OperationNode): boolean => RawNode.is(part) && part.sqlFragments.join('?').trim() === ',';
  const parts = childrenOf(node);
  return parts.every((part, index) => index % 2 === 0 || isComma(part))
    ? parts.filter((part) => !isComma(part))
    : undefined;
}
