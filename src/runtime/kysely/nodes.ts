import { AliasNode, IdentifierNode, type OperationNode, PrimitiveValueListNode, RawNode, ValueNode } from 'kysely';
import { ScopeError } from '../errors.js';
import { isList } from '../values/guards.js';

/** Joins SQL text, whose names are already quoted, and nodes into one raw node. */
export function spliced(...parts: readonly (string | OperationNode)[]): RawNode {
  return splicedAll(parts);
}

/** For more parts than a call can have arguments. */
export function splicedAll(parts: readonly (string | OperationNode)[]): RawNode {
  const fragments = [''];
  const nodes: OperationNode[] = [];
  for (const part of parts) {
    if (typeof part === 'string') {
      fragments[nodes.length] += part;
    } else {
      nodes.push(part);
      fragments.push('');
    }
  }
  return RawNode.create(fragments, nodes);
}

export function separated(nodes: readonly OperationNode[], separator: string): RawNode {
  return splicedAll(nodes.flatMap((node, index) => (index === 0 ? [node] : [separator, node])));
}

export function aliased(node: OperationNode, name: string): AliasNode {
  return AliasNode.create(node, IdentifierNode.create(name));
}

/** A node and the name that it is given, if any. */
export function withoutAlias(node: OperationNode): { readonly node: OperationNode; readonly alias?: string } {
  return AliasNode.is(node) && IdentifierNode.is(node.alias) ? { node: node.node, alias: node.alias.name } : { node };
}

/** `sql.ref`, `sql.val` and `sql.lit` wrap their node in a raw node with no text. */
export function unwrapped(node: OperationNode): OperationNode {
  const isBare = RawNode.is(node) && node.parameters.length === 1 && node.sqlFragments.join('') === '';
  return isBare && node.parameters[0] ? unwrapped(node.parameters[0]) : node;
}

export function isValue(node: OperationNode): boolean {
  return ValueNode.is(unwrapped(node));
}

/** The value of a node that `isValue`, or else undefined. */
export function valueIn(wrapped: OperationNode): unknown {
  const node = unwrapped(wrapped);
  return ValueNode.is(node) ? node.value : undefined;
}

/** Reaches the children of every kind of node, those of later versions of Kysely too. */
export function mapChildren<Node extends OperationNode>(
  node: Node,
  map: (child: OperationNode) => OperationNode,
): Node {
  const mapped = (value: unknown): unknown => (isList(value) ? value.map(mapped) : isNode(value) ? map(value) : value);
  return { ...node, ...Object.fromEntries(Object.entries(node).map(([name, value]) => [name, mapped(value)])) };
}

/** The values of a node are the app's, and are no nodes even if they have a `kind`. */
export function childrenOf(node: OperationNode): OperationNode[] {
  return ValueNode.is(node) || PrimitiveValueListNode.is(node) ? [] : Object.values(node).flat().filter(isNode);
}

function isNode(value: unknown): value is OperationNode {
  return typeof value === 'object' && value !== null && 'kind' in value;
}

export function unscopable(what: string, hint?: string): ScopeError {
  return new ScopeError(`$kysely refuses ${what}`, hint === undefined ? {} : { hint });
}
