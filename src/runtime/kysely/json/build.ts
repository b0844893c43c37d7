import {
  CaseNode,
  FunctionNode,
  type OperationNode,
  ParensNode,
  RawNode,
  ReferenceNode,
  SelectQueryNode,
  TableNode,
} from 'kysely';
import type { EngineType } from '../../values/engine-type.js';
import { columnReference } from '../columns.js';
import { argument, expression } from '../expression.js';
import { type Frame, type JsonShape, objectOf, type Typed } from '../frame.js';
import { isValue, unwrapped, valueIn, withoutAlias } from '../nodes.js';
import { type Call, callIn } from './call.js';
import { exact, rowsAsJson } from './rows.js';
import { commonShape } from './shape.js';

/** The SQL of Kysely's `jsonArrayFrom` and `jsonObjectFrom` for each engine. The subquery is its last parameter. */
const helpers: ReadonlyMap<string, 'list' | 'object'> = new Map([
  ["(select coalesce(json_agg(agg), '[]') from ? as agg)", 'list'],
  ["(select cast(coalesce(json_arrayagg(json_object(?)), '[]') as json) from ? as agg)", 'list'],
  ["(select coalesce(json_group_array(json_object(?)), '[]') from ? as agg)", 'list'],
  ['(select to_json(obj) from ? as obj)', 'object'],
  ['(select json_object(?) from ? as obj)', 'object'],
]);

const builders: readonly (readonly [name: RegExp, kind: JsonShape['kind']])[] = [
  [/^(jsonb?_build_object|json_object)$/i, 'object'],
  [/^(jsonb?_agg|json_arrayagg|json_group_array)$/i, 'list'],
  [/^array_agg$/i, 'array'],
  [/^(to_jsonb?|row_to_json)$/i, 'value'],
];

/** An expression whose value goes to the app. JSON that it builds keeps its values exact, and gets a shape to read them by. */
export function selected(wrapped: OperationNode, frame: Frame, expected?: EngineType): Typed {
  return (frame.keepsJson ? undefined : built(unwrapped(wrapped), frame)) ?? expression(wrapped, frame, expected);
}

function built(node: OperationNode, frame: Frame): Typed | undefined {
  if (SelectQueryNode.is(node)) {
    const { node: subquery, outputs } = frame.subquery(node);
    const [only] = outputs.length === 1 ? outputs : [];
    return { node: subquery, type: only?.type, origin: only?.origin, shape: only?.shape };
  }
  if (ParensNode.is(node)) {
    const inner = built(unwrapped(node.node), frame);
    return inner && { ...inner, node: ParensNode.create(inner.node) };
  }
  const kind = RawNode.is(node) ? helpers.get(node.sqlFragments.join('?')) : undefined;
  if (kind && RawNode.is(node)) return rowsAsJson(node, kind, frame);
  return choice(node, frame) ?? builder(node, frame);
}

/** COALESCE or CASE has the shape of its results, where those that have one agree on its kind. */
function choice(node: OperationNode, frame: Frame): Typed | undefined {
  const isCoalesce = FunctionNode.is(node) && /^(coalesce|ifnull)$/i.test(node.func);
  const whens = CaseNode.is(node) ? (node.when ?? []) : [];
  const results = isCoalesce
    ? node.arguments
    : CaseNode.is(node)
      ? [...whens.map(({ result }) => result), node.else]
      : [];
  if (!results.some((result) => result && mayBuild(result, frame))) return undefined;
  const typed = results.map((result) => result && selected(result, frame));
  const shape = typed.map((result) => result?.shape).reduce(commonShape);
  const nodes = typed.map((result) => result?.node);
  if (isCoalesce)
    return {
      node: FunctionNode.create(
        node.func,
        nodes.filter((one) => one !== undefined),
      ),
      shape,
    };
  if (!CaseNode.is(node)) return undefined;
  const tested = node.value && expression(node.value, frame);
  const when = whens.map((branch, index) => ({
    ...branch,
    condition: expression(branch.condition, frame, tested?.type).node,
    result: nodes[index],
  }));
  const rewritten: CaseNode = { ...node, value: tested?.node, when, else: nodes.at(-1) };
  return { node: rewritten, shape };
}

/** Whether the expression has a shape, found without rewriting a subquery twice. */
function mayBuild(wrapped: OperationNode, frame: Frame): boolean {
  const node = unwrapped(wrapped);
  if (ReferenceNode.is(node)) return columnReference(node, frame).shape !== undefined;
  if (SelectQueryNode.is(node)) {
    const values = (node.selections ?? []).map(({ selection }) => unwrapped(withoutAlias(selection).node));
    // Its columns are not those of this frame.
    return values.some((value) => !ReferenceNode.is(value) && mayBuild(value, frame));
  }
  return (RawNode.is(node) && helpers.has(node.sqlFragments.join('?'))) || kindOf(callIn(node, frame)) !== undefined;
}

function kindOf(call: Call | undefined): JsonShape['kind'] | undefined {
  return call && builders.find(([name]) => name.test(call.name))?.[1];
}

function builder(node: OperationNode, frame: Frame): Typed | undefined {
  const call = callIn(node, frame);
  const kind = kindOf(call);
  if (!call || !kind) return undefined;
  const { operands } = call;
  const member = (operand: OperationNode): Typed => {
    const typed = TableNode.is(unwrapped(operand)) ? argument(operand, frame) : selected(operand, frame);
    // Kysely types a value of the app's as JSON would have it, and the engine makes it so.
    return isValue(operand) && typed.type?.family !== 'boolean' ? { node: typed.node } : typed;
  };
  if (kind !== 'object') {
    const [only] = operands.length === 1 ? operands.map(member) : [];
    return only && { node: call.rebuilt([exact(only, frame)]), shape: { kind, of: only } };
  }
  const isKey = (index: number): boolean => index % 2 === 0;
  const hasNames = operands.every((operand, index) => !isKey(index) || typeof valueIn(operand) === 'string');
  if (operands.length % 2 > 0 || !hasNames) return undefined;
  const typed = operands.map(member);
  const members = typed.flatMap((value, index) => {
    const key = isKey(index) ? undefined : operands[index - 1];
    return key ? { ...value, name: String(valueIn(key)) } : [];
  });
  return { node: call.rebuilt(typed.map((value) => exact(value, frame))), shape: objectOf(members) };
}
