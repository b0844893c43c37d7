import { type OperationNode, ValueNode } from 'kysely';
import type { DecimalOperation, RuntimeDialect } from '../../../dialects/api/runtime.js';
import { formatType } from '../../model/column-type.js';
import type { ColumnType } from '../../model/schema.js';
import { invalid } from '../errors.js';
import { Field, ValueType } from '../relation.js';
import type { Frame, Typed } from './frame.js';
import { separated, spliced } from './nodes.js';

const valueTypes = new WeakMap<RuntimeDialect, Map<string, ValueType>>();

export function valueType(type: ColumnType, dialect: RuntimeDialect): ValueType {
  const known = valueTypes.get(dialect) ?? new Map<string, ValueType>();
  const found = known.get(formatType(type)) ?? new ValueType(type, dialect);
  valueTypes.set(dialect, known.set(formatType(type), found));
  return found;
}

/** The type of a decimal that was worked out, which may have any number of digits and more places than `like`. */
export function computedDecimal(like: ValueType, dialect: RuntimeDialect): ValueType {
  return valueType({ name: 'DECIMAL', precision: 1000, scale: 'scale' in like.type ? like.type.scale : 0 }, dialect);
}

/** How many places an exact number of the type has. */
export function placesOf({ type, family }: ValueType): number | undefined {
  if ('scale' in type) return type.scale;
  return family === 'integer' ? 0 : undefined;
}

/** The type that reads the values of both without loss. */
export function commonType(a: ValueType | undefined, b: ValueType | undefined): ValueType | undefined {
  const widening = ['integer', 'bigint', 'decimal', 'float'];
  const rank = ({ family, type }: ValueType): number => widening.indexOf(type.name === 'BIGINT' ? 'bigint' : family);
  return !a || (b && rank(a) >= 0 && rank(b) > rank(a)) ? b : a;
}

/** A value that meets an expression of type `expected`, or stands alone. */
export function parameter(node: ValueNode, { context: { dialect } }: Frame, expected: ValueType | undefined): Typed {
  const { value } = node;
  if (value === null) return { node };
  // Kysely lets any number meet a sum or a count.
  const isLoose = typeof value === 'number' && !Number.isInteger(value) && !(expected instanceof Field);
  const type = expected && !(isLoose && expected.family === 'integer') ? expected : ownType(value, dialect);
  if (node.immediate && (typeof value === 'boolean' || !expected)) return { node, type };
  if (type?.family === 'float' && !expected && Number.isSafeInteger(value)) {
    return { node: ValueNode.create(valueType({ name: 'BIGINT' }, dialect).operand(value)), type };
  }
  if (type)
    return { node: ValueNode.create(type.operand(isLoose && type.family === 'decimal' ? String(value) : value)), type };
  if (value === undefined) throw invalid({ name: '$kysely' }, 'a value', 'is undefined');
  return { node };
}

function ownType(value: unknown, dialect: RuntimeDialect): ValueType | undefined {
  if (value instanceof Date) return valueType({ name: 'TIMESTAMP' }, dialect);
  if (typeof value === 'boolean') return valueType({ name: 'BOOLEAN' }, dialect);
  if (typeof value === 'bigint') return valueType({ name: 'BIGINT' }, dialect);
  return typeof value === 'number' ? valueType({ name: 'DOUBLE' }, dialect) : undefined;
}

/** MySQL would compute with a parameter as a double, and PostgreSQL as whatever it meets. A literal stays what it is. */
export function asLiteral(typed: Typed, { context: { dialect } }: Frame): Typed {
  const isNumber = ['integer', 'decimal', 'float'].includes(typed.type?.family ?? '');
  const digits = isNumber && !dialect.decimals && ValueNode.is(typed.node) ? String(typed.node.value) : '';
  return /^-?\d+(\.\d+)?$/.test(digits) ? { ...typed, node: spliced(`(${digits})`) } : typed;
}

/** A call to the engine's stand-in for a decimal operation, if it has and needs one. */
export function emulated(
  operation: DecimalOperation,
  operands: readonly OperationNode[],
  frame: Frame,
): OperationNode | undefined {
  const name = frame.context.dialect.decimals?.functionFor(operation);
  return name === undefined ? undefined : spliced(`${name}(`, separated(operands, ', '), ')');
}

/** An expression that sorts as the values do. */
export function sortable({ node, type }: Typed, frame: Frame): OperationNode {
  return (type?.isTextDecimal && emulated('key', [node], frame)) || node;
}
