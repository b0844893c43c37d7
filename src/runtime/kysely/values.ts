import { type OperationNode, ValueNode } from 'kysely';
import type { DecimalOperation, RuntimeDialect } from '../../../dialects/api/runtime.js';
import { formatType } from '../../model/column-type.js';
import type { ColumnType } from '../../model/schema.js';
import { invalid } from '../errors.js';
import { MappedField } from '../mapping.js';
import { EngineType } from '../values/engine-type.js';
import { fromDigits } from '../values/int64.js';
import type { Frame, Typed } from './frame.js';
import { separated, spliced } from './nodes.js';

const engineTypes = new WeakMap<RuntimeDialect, Map<string, EngineType>>();

export function engineType(type: ColumnType, dialect: RuntimeDialect): EngineType {
  const known = engineTypes.get(dialect) ?? new Map<string, EngineType>();
  const found = known.get(formatType(type)) ?? new EngineType(type, dialect);
  engineTypes.set(dialect, known.set(formatType(type), found));
  return found;
}

const totalTypes = new WeakMap<EngineType, EngineType>();
const totals = new WeakSet<EngineType>();

/** The type of a count or a sum of integers. Inside JSON, Kysely types these as numbers and not as their columns. */
export function totalType(type: ColumnType, dialect: RuntimeDialect): EngineType {
  const plain = engineType(type, dialect);
  const total = totalTypes.get(plain) ?? new EngineType(type, dialect);
  totalTypes.set(plain, total);
  totals.add(total);
  return total;
}

export function isTotal(type: EngineType): boolean {
  return totals.has(type);
}

/** The type of a computed decimal, which may have any number of digits and more places than `like`. */
export function computedDecimal(like: EngineType, dialect: RuntimeDialect): EngineType {
  return engineType({ name: 'DECIMAL', precision: 1000, scale: 'scale' in like.type ? like.type.scale : 0 }, dialect);
}

/** How many places an exact number of the type has. */
export function placesOf({ type, family }: EngineType): number | undefined {
  if ('scale' in type) return type.scale;
  return family === 'integer' ? 0 : undefined;
}

/** The type that reads the values of both without loss. */
export function commonType(a: EngineType | undefined, b: EngineType | undefined): EngineType | undefined {
  const widening = ['integer', 'bigint', 'decimal', 'float'];
  const rank = ({ family, type }: EngineType): number => widening.indexOf(type.name === 'BIGINT' ? 'bigint' : family);
  return !a || (b && rank(a) >= 0 && rank(b) > rank(a)) ? b : a;
}

/** Encodes a value as the type `expected` of what it is compared or combined with, or else as its own type. */
export function parameter(node: ValueNode, { context: { dialect } }: Frame, expected: EngineType | undefined): Typed {
  const { value } = node;
  if (value === null) return { node };
  // Kysely's types let a fraction be compared with an integer SUM or COUNT.
  const isLoose = typeof value === 'number' && !Number.isInteger(value) && !(expected instanceof MappedField);
  const type = expected && !(isLoose && expected.family === 'integer') ? expected : ownType(value, dialect);
  if (node.immediate && (typeof value === 'boolean' || !expected)) return { node, type };
  if (type?.family === 'float' && !expected && Number.isSafeInteger(value)) {
    return { node: ValueNode.create(engineType({ name: 'BIGINT' }, dialect).operand(value)), type };
  }
  if (type)
    return { node: ValueNode.create(type.operand(isLoose && type.family === 'decimal' ? String(value) : value)), type };
  if (value === undefined) throw invalid({ name: '$kysely' }, 'a value', 'is undefined');
  return { node };
}

function ownType(value: unknown, dialect: RuntimeDialect): EngineType | undefined {
  if (value instanceof Date) return engineType({ name: 'TIMESTAMP' }, dialect);
  if (typeof value === 'boolean') return engineType({ name: 'BOOLEAN' }, dialect);
  if (typeof value === 'bigint') return engineType({ name: 'BIGINT' }, dialect);
  return typeof value === 'number' ? engineType({ name: 'DOUBLE' }, dialect) : undefined;
}

/** Under the `int64` setting an operand may be a string, which MySQL would compute with as a double. */
export function digitsAsInteger(node: OperationNode): OperationNode {
  const integer = ValueNode.is(node) && typeof node.value === 'string' ? fromDigits(node.value) : undefined;
  return integer === undefined ? node : ValueNode.create(integer);
}

/** Inlines a number: MySQL would treat a parameter as a double, and PostgreSQL give it the other operand's type. */
export function asLiteral(typed: Typed, { context: { dialect } }: Frame): Typed {
  const isNumber = ['integer', 'decimal', 'float'].includes(typed.type?.family ?? '');
  const digits = isNumber && !dialect.decimals && ValueNode.is(typed.node) ? String(typed.node.value) : '';
  return /^-?\d+(\.\d+)?$/.test(digits) ? { ...typed, node: spliced(`(${digits})`) } : typed;
}

/** A call to the function that emulates a decimal operation on SQLite. Undefined on engines with real decimals. */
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
