import { integerRange } from '../../../model/column-type.js';
import { align, type Decimal, formatDecimal, parseDecimal, withPlaces } from '../../../model/decimal.js';
import { invalid } from '../../errors.js';
import type { MappedEntity, MappedField } from '../../mapping.js';
import { InvalidValue, isPlainObject, isRecord } from '../../values/guards.js';
import { changedValues, refusalToUpdate, type Values } from '../../wires/rows.js';

/** An amount to add to what a field holds. */
export interface Increment {
  readonly field: MappedField;
  readonly operator: 'increment' | 'decrement';
  /** Negated for a decrement. A float's is a number. */
  readonly amount: Decimal | number;
}

/** Validates the changes of an update, of which some may be `{ increment }` or `{ decrement }`. */
export function readChanges(entity: MappedEntity, input: unknown): { changes: Values; increments: Increment[] } {
  const increments: Increment[] = [];
  if (!isRecord(input)) return { changes: changedValues(entity, input), increments };
  const others = { ...input };
  for (const [name, value] of Object.entries(others)) {
    const field = entity.find(name);
    // To a JSON field, such an object is a value.
    if (!field || !isNumeric(field) || !isPlainObject(value) || refusalToUpdate(field, entity)) continue;
    increments.push(readIncrement(field, value));
    others[name] = undefined;
  }
  return { changes: changedValues(entity, others), increments };
}

function isNumeric({ family, definition }: MappedField): boolean {
  return (family === 'integer' || family === 'decimal' || family === 'float') && !definition.enum;
}

function readIncrement(field: MappedField, given: Readonly<Record<string, unknown>>): Increment {
  const { owner, name } = field;
  const [[operator, value] = [], ...others] = Object.entries(given).filter(([, one]) => one !== undefined);
  if ((operator !== 'increment' && operator !== 'decrement') || others.length > 0)
    throw invalid(owner, name, 'takes a value, { increment: amount } or { decrement: amount }');
  const refuse = (reason: string): Error => invalid(owner, name, `cannot take this ${operator}: ${reason}`);
  if (owner.key.length === 0) throw refuse('the table has no primary key');
  if (owner.definition.references?.some(({ fields }) => fields.includes(name))) throw refuse('it is a reference');
  const sign = operator === 'increment' ? 1 : -1;
  if (field.family === 'float') {
    if (typeof value !== 'number' || !Number.isFinite(value)) throw refuse('the amount must be a finite number');
    return { field, operator, amount: sign * value };
  }
  const takesText = typeof field.read(0) === 'string';
  const isText = takesText && typeof value === 'string' && value.length <= 2000;
  const parsed = (isText || typeof value === 'bigint' || Number.isSafeInteger(value)) && parseDecimal(String(value));
  if (!parsed) throw refuse(`the amount must be a bigint or a safe integer${takesText ? ', or be in a string' : ''}`);
  const places = 'scale' in field.type ? field.type.scale : 0;
  const { units, scale } = withPlaces(parsed, places);
  if (scale > places) throw refuse(`the amount has more than ${places} decimal places`);
  return { field, operator, amount: { units: BigInt(sign) * units, scale } };
}

/** The value to store in a column that holds `raw`, validated like any other. Undefined for a NULL, which stays. */
export function incremented({ field, operator, amount }: Increment, raw: unknown): Values[number] {
  if (raw === null) return undefined;
  try {
    const held = field.decode(raw);
    return field.store(typeof amount === 'number' ? Number(held) + amount : exactSum(held, amount));
  } catch (error) {
    if (!(error instanceof InvalidValue)) throw error;
    throw invalid(field.owner, field.name, `${error.reason} after the ${operator}`);
  }
}

function exactSum(held: unknown, amount: Decimal): bigint | string {
  const decimal = parseDecimal(String(held));
  if (!decimal) throw new InvalidValue('must be a plain number');
  const [left, right, scale] = align(decimal, amount);
  return scale === 0 ? left + right : formatDecimal({ units: left + right, scale });
}

/** An increment that the engine works out. */
interface SumInSql {
  readonly field: MappedField;
  readonly sum: string;
  /** A condition that holds only for rows whose sum is exact, fits the column and keeps the rules. */
  readonly fits: string;
}

/** Undefined if no simple condition can vouch for the sum. */
export function sumInSql({ field, amount }: Increment, hasExactDecimals: boolean): SumInSql | undefined {
  const range = field.family === 'decimal' && !hasExactDecimals ? undefined : unitsAllowed(field);
  if (!range || typeof amount === 'number') return undefined;
  const { units, scale } = amount;
  const [low, high] = units < 0n ? [range.min - units, range.max] : [range.min, range.max - units];
  if (low > high || units >= 2n ** 63n || -units >= 2n ** 63n) return undefined;
  // Literals, because MySQL would add a parameter that is text as a double.
  const literal = (value: bigint): string => formatDecimal({ units: value, scale });
  return {
    field,
    sum: `${field.quoted} + (${literal(units)})`,
    fits: `(${field.sql} is null or ${field.sql} between ${literal(low)} and ${literal(high)})`,
  };
}

/** The least and the greatest value, in units of the last place. Undefined if the field refuses some between them. */
function unitsAllowed({ type, definition }: MappedField): { min: bigint; max: bigint } | undefined {
  const { required: _, min: least, max: most, above, below, ...otherRules } = definition.rules ?? {};
  const isPlain = !definition.custom && !type.native && !definition.unsigned && Object.keys(otherRules).length === 0;
  const largest = 'precision' in type ? 10n ** BigInt(type.precision) - 1n : undefined;
  const range = largest === undefined ? integerRange(type) : { min: -largest, max: largest };
  if (!isPlain || !range || (largest === undefined && range.max >= 2n ** 63n)) return undefined;
  let { min, max } = range;
  const places = 'scale' in type ? type.scale : 0;
  for (const [rule, text] of Object.entries({ least, most, above, below })) {
    const limit = parseDecimal(text ?? '');
    if (!limit) continue;
    const { units, scale } = withPlaces(limit, places);
    if (scale > places) return undefined;
    const bound = rule === 'above' ? units + 1n : rule === 'below' ? units - 1n : units;
    if ((rule === 'least' || rule === 'above') && bound > min) min = bound;
    if ((rule === 'most' || rule === 'below') && bound < max) max = bound;
  }
  return { min, max };
}
