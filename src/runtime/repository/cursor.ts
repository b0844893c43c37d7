import { invalid } from '../errors.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import { literalOf } from '../values/codec.js';
import { Comparison, type Ordering } from '../values/comparison.js';
import { isList } from '../values/guards.js';
import { all, any } from './logic.js';
import type { Order } from './order.js';
import type { Condition } from './select.js';

/** A cursor holds the order that it is for, and the last row's value for each of its terms. */
export function writeCursor(orders: readonly Order[], raw: readonly unknown[]): string {
  const values = orders.map(({ field }, index) => (raw[index] === null ? null : literalIn(field, raw[index])));
  return Buffer.from(JSON.stringify([signature(orders), ...values])).toString('base64url');
}

/** Whether a row was sorted by a column that was taken to be uniform, and has been given a value in another form since. */
export function isMisplaced(orders: readonly Order[], raw: readonly unknown[]): boolean {
  return orders.some(({ field }, index) => {
    if (raw[index] === null || field.definition.enum || !field.isUniform) return false;
    return String(field.operand(field.read(raw[index]))) !== String(raw[index]);
  });
}

/** The rows that come after a cursor, with NULL after every value. */
export function afterCursor(entity: MappedEntity, orders: readonly Order[], cursor: unknown): Condition {
  const values = readCursor(entity, orders, cursor);
  return (parameters) => {
    const from = (index: number): string => {
      const order = orders[index];
      if (!order) return any([]);
      const [{ field, descending }, value] = [order, values[index]];
      const isNull = `${field.sql} is null`;
      if (value === null) return any([...(descending ? [`not (${isNull})`] : []), all([isNull, from(index + 1)])]);
      const comparison = new Comparison(field, parameters.dialect);
      const test = (operator: Ordering): string =>
        parameters.fill(comparison.ordered(operator, value, true), field.sql);
      const beyond = descending ? '<' : '>';
      // The leading >= or <= is redundant, but lets the engine use an index range scan.
      const rest =
        index + 1 < orders.length ? all([test(`${beyond}=`), any([test(beyond), from(index + 1)])]) : test(beyond);
      return descending || field.definition.notNull ? rest : any([rest, isNull]);
    };
    return from(0);
  };
}

/** The text of a number that SQLite stored as a date or a decimal would not be read as the number is. */
function literalIn(field: MappedField, raw: unknown): string {
  const isBits = raw instanceof Uint8Array && field.type.native !== undefined;
  if (field.family === 'bytes' || field.definition.enum || !(field.normalizer || isBits)) return literalOf(raw);
  const value = field.read(raw);
  return value instanceof Date ? String(field.operand(value)) : String(value);
}

function readCursor(entity: MappedEntity, orders: readonly Order[], cursor: unknown): unknown[] {
  try {
    const parts: unknown = JSON.parse(Buffer.from(String(cursor), 'base64url').toString());
    if (isList(parts) && parts[0] === signature(orders) && parts.length === orders.length + 1) {
      return orders.map(({ field }, index) =>
        parts[index + 1] === null ? null : valueIn(field, String(parts[index + 1])),
      );
    }
  } catch {
    // Bad JSON and a bad value get the same error, below.
  }
  throw invalid(entity, 'after', 'is not a cursor for this order');
}

/** A UUID keeps the letter case by which it was sorted. */
function valueIn(field: MappedField, literal: string): unknown {
  const value = field.fromLiteral(literal);
  return field.isTextUuid ? literal : value;
}

function signature(orders: readonly Order[]): string {
  return orders.map(({ field, descending }) => `${descending ? '-' : '+'}${field.name}`).join('');
}
