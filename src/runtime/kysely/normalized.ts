import { AndNode, type OperationNode, PrimitiveValueListNode, TupleNode, ValueListNode, ValueNode } from 'kysely';
import { type Stored, subject, type Template } from '../../../dialects/api/runtime.js';
import type { ColumnType } from '../../model/schema.js';
import { isSentWhole, longList } from '../parameters.js';
import { Comparison } from '../values/comparison.js';
import type { EngineType } from '../values/engine-type.js';
import type { Frame, Typed } from './frame.js';
import { isValue, spliced, splicedAll, unwrapped, valueIn } from './nodes.js';
import { engineType } from './values.js';

const opposites = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

/**
 * Compares an expression with plain values as repositories do. Undefined if the engine's own comparison is the same.
 * With `isFlipped`, the value was written first.
 */
export function comparedWithValues(
  typed: Typed,
  operator: string,
  operand: OperationNode,
  isFlipped: boolean,
  frame: Frame,
): OperationNode | undefined {
  const values = valuesOf(operand);
  const type = values && (normalizedType(typed, frame) ?? beyondParameters(typed, operator, values, frame));
  if (!type || !values) return undefined;
  // The items of a list are not alternatives.
  if (type.isJson && !isValue(operand) && !operator.endsWith('in')) return undefined;
  const comparison = new Comparison(type, frame.context.dialect, frame.position === 'negated');
  const template = values.includes(null)
    ? withNull(comparison, operator, values)
    : templateFor(comparison, operator, values, isFlipped);
  // A literal stays one, since a selected expression must be the same as its term in GROUP BY.
  const written = unwrapped(operand);
  return template && filled(['(', ...template, ')'], typed.node, ValueNode.is(written) && written.immediate);
}

/** An expression that sorts as the values do, but for decimals that are kept as text. */
export function normalized(typed: Typed, frame: Frame): OperationNode {
  const type = normalizedType(typed, frame);
  return type?.normalizer && !type.isUniform ? filled(type.normalized, typed.node) : typed.node;
}

/** The place of a native enum's value in its order. Undefined for any other type, and where the engine knows it. */
export function ranked({ type, node }: Typed, { context }: Frame): OperationNode | undefined {
  return type?.ranking && filled(new Comparison(type, context.dialect).sortKey, node);
}

/**
 * On SQLite, tests a column against what a subquery computes. That may be normalized, as `max` is, or may not, so
 * both sides are made so. Undefined if the column needs no normalizing.
 */
export function amongComputed(
  column: Typed,
  operator: string,
  subquery: OperationNode,
  frame: Frame,
): OperationNode | undefined {
  const left = normalized(column, frame);
  if (!frame.context.dialect.columnForms || left === column.node) return undefined;
  const value = normalized({ ...column, node: spliced('hope_db_value') }, frame);
  const list = ['(with hope_db_list (hope_db_value) as ', subquery, ' select ', value, ' from hope_db_list)'];
  return spliced(left, ` ${operator} `, ...list);
}

/** What a query computes is compared as it is, except for a timestamp, which a Date and SQLite's own functions cut short. */
function normalizedType({ type, origin }: Typed, { context: { dialect }, position }: Frame): EngineType | undefined {
  if (position === 'indexCondition') return undefined;
  const known = origin ?? (type?.family === 'timestamp' ? engineType(type.type, dialect) : undefined);
  return known?.comparesAsStored ? undefined : known;
}

/** The type to compare by, if the values are too many for a parameter each, or are outside the column's range. */
function beyondParameters(
  { type, origin }: Typed,
  operator: string,
  values: readonly unknown[],
  { context: { dialect }, position }: Frame,
): EngineType | undefined {
  if (position === 'indexCondition') return undefined;
  const isList = operator === 'in' || operator === 'not in';
  if (origin) {
    const isNeeded = isList && isSentWhole(values.length, [origin]);
    return isNeeded || values.some((value) => origin.outlier(value) !== undefined) ? origin : undefined;
  }
  if (!isList || values.length <= longList || type?.isTextDecimal) return undefined;
  // A computed integer may be wider than its operands.
  if (type && (type.family !== 'integer' || values.some((value) => typeof value === 'string'))) return type;
  const own = typeOfAll(values.filter((value) => value !== null));
  return own && engineType(own, dialect);
}

function typeOfAll(values: readonly unknown[]): ColumnType | undefined {
  if (values.every((value) => typeof value === 'string')) return { name: 'CLOB' };
  if (values.every((value) => typeof value === 'bigint' || Number.isSafeInteger(value))) return { name: 'BIGINT' };
  return values.every((value) => typeof value === 'number') ? { name: 'DOUBLE' } : undefined;
}

/** Tests several columns against a long list of tuples. Undefined for a short one, and for any but plain values. */
export function amongRows(
  parts: readonly Typed[],
  operator: string,
  list: OperationNode,
  { context: { dialect } }: Frame,
): OperationNode | undefined {
  const fields = parts.flatMap(({ origin }) => (origin?.comparesAsStored ? origin : []));
  if (!ValueListNode.is(list) || list.values.length <= longList || fields.length < parts.length) return undefined;
  const rows: Stored[][] = [];
  for (const tuple of list.values) {
    if (!TupleNode.is(tuple) || tuple.values.length !== fields.length || !tuple.values.every(isValue)) return undefined;
    const values = tuple.values.map(valueIn);
    const row = fields.map((field, index) => field.sought(values[index]));
    if (row.includes(null)) return undefined;
    rows.push(row);
  }
  const among = dialect.longLists.rows(rows, fields);
  const columns = TupleNode.create(parts.map(({ node }) => node));
  return among && filled([operator === 'in' ? '(' : '(not ', subject, ...among, ')'], columns);
}

function templateFor(
  comparison: Comparison,
  operator: string,
  values: readonly unknown[],
  isFlipped: boolean,
): Template | undefined {
  const between = (from: unknown, to: unknown): Template => [
    ...comparison.ordered('>=', from),
    ' and ',
    ...comparison.ordered('<=', to),
  ];
  switch (operator) {
    case '<':
    case '<=':
    case '>':
    case '>=':
      return comparison.ordered(isFlipped ? opposites[operator] : operator, values[0]);
    case '=':
    case '==':
    case 'in':
      return comparison.among(values, false);
    case '!=':
    case '<>':
    case 'not in':
      return comparison.among(values, true);
    case '<=>':
    case 'is not distinct from':
      return [subject, ' is not null and ', ...comparison.among(values, false)];
    case 'is distinct from':
      return [subject, ' is null or ', ...comparison.among(values, true)];
    case 'between':
      return between(values[0], values[1]);
    case 'between symmetric':
      return [...between(values[0], values[1]), ' or ', ...between(values[1], values[0])];
    default:
      return undefined;
  }
}

/** As in SQL, a NULL in a list makes unknown what would have been a mismatch. */
function withNull(comparison: Comparison, operator: string, values: readonly unknown[]): Template | undefined {
  const others = values.filter((value) => value !== null);
  if (others.length === 0 || !operator.endsWith('in')) return undefined;
  return operator === 'in'
    ? [...comparison.among(others, false), ' or null']
    : [...comparison.among(others, true), ' and null'];
}

/** Undefined unless the operand is a plain value, or a list or range of them. */
function valuesOf(node: OperationNode): readonly unknown[] | undefined {
  if (PrimitiveValueListNode.is(node)) return node.values;
  const nodes = ValueListNode.is(node) ? node.values : AndNode.is(node) ? [node.left, node.right] : [node];
  return nodes.every(isValue) ? nodes.map(valueIn) : undefined;
}

export function filled(template: Template, node: OperationNode, asLiterals = false): OperationNode {
  const valueNode = asLiterals ? ValueNode.createImmediate : ValueNode.create;
  return splicedAll(
    template.map((part) => (part === subject ? node : typeof part === 'string' ? part : valueNode(part.value))),
  );
}
