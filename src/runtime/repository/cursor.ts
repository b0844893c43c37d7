import { invalid } from '../errors.js';
import type { MappedRelation } from '../mapping.js';
import { literalOf } from '../values/codec.js';
import { isList } from '../values/guards.js';
import { all, any, compare } from './filter.js';
import type { Order } from './order.js';
import type { Condition } from './select.js';

/** A cursor holds the order that it is for, and the last row's value for each of its terms. */
export function writeCursor(orders: readonly Order[], raw: readonly unknown[]): string {
  const values = raw.map((value) => (value === null ? null : literalOf(value)));
  return Buffer.from(JSON.stringify([signature(orders), ...values])).toString('base64url');
}

/** The rows that come after a cursor, with NULL after every value. */
export function afterCursor(relation: MappedRelation, orders: readonly Order[], cursor: unknown): Condition {
  const values = readCursor(relation, orders, cursor);
  return (parameters) => {
    const from = (index: number): string => {
      const order = orders[index];
      if (!order) return any([]);
      const [{ field, descending }, value] = [order, values[index]];
      const isNull = `${field.sql} is null`;
      if (value === null) return any([...(descending ? [`not (${isNull})`] : []), all([isNull, from(index + 1)])]);
      const test = (operator: string): string => compare(field, operator, value, parameters);
      const beyond = descending ? '<' : '>';
      // The leading >= or <= is redundant, but lets the engine use an index range scan.
      const rest =
        index + 1 < orders.length ? all([test(`${beyond}=`), any([test(beyond), from(index + 1)])]) : test(beyond);
      return descending || field.definition.notNull ? rest : any([rest, isNull]);
    };
    return from(0);
  };
}

function readCursor(relation: MappedRelation, orders: readonly Order[], cursor: unknown): unknown[] {
  try {
    const parts: unknown = JSON.parse(Buffer.from(String(cursor), 'base64url').toString());
    if (isList(parts) && parts[0] === signature(orders) && parts.length === orders.length + 1) {
      return orders.map(({ field }, index) =>
        parts[index + 1] === null ? null : field.fromLiteral(String(parts[index + 1])),
      );
    }
  } catch {
    // Bad JSON and a bad value get the same error, below.
  }
  throw invalid(relation, 'after', 'is not a cursor for this order');
}

function signature(orders: readonly Order[]): string {
  return orders.map(({ field, descending }) => `${descending ? '-' : '+'}${field.name}`).join('');
}
