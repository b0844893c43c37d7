import type { EntityContext } from '../context.js';
import { invalid } from '../errors.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import type { Parameters } from '../parameters.js';
import type { Columns } from '../relations/derived.js';
import { Comparison } from '../values/comparison.js';
import { isList, isPlainObject } from '../values/guards.js';
import { isAllowedInPage, requireRevealed } from './options.js';

export interface Order {
  readonly field: MappedField;
  readonly descending: boolean;
}

export function readOrderBy(
  entity: MappedEntity,
  orderBy: unknown = [],
  revealed: readonly MappedField[] = [],
): Order[] {
  return (isList(orderBy) ? orderBy : [orderBy]).flatMap((ordering) => {
    if (!isPlainObject(ordering)) throw invalid(entity, 'orderBy', "must be like { title: 'asc' }");
    return Object.entries(ordering).map(([name, direction]) => {
      const field = entity.field(name);
      requireRevealed(field, revealed);
      return orderOf(field, direction);
    });
  });
}

/** Reads `title,desc` as Spring Data does: any number of fields, and then perhaps their direction. */
export function readSort(entity: MappedEntity, sort: unknown): Order[] {
  return (isList(sort) ? sort : [sort ?? '']).flatMap((text) => {
    if (typeof text !== 'string') throw invalid(entity, 'sort', "must be like 'title,desc'");
    const names = text
      .split(',')
      .map((part) => part.trim())
      .filter(Boolean);
    const direction = names.length > 1 && /^(asc|desc)$/i.test(names.at(-1) ?? '') ? names.pop() : undefined;
    return names.map((name) => {
      const field = entity.find(name);
      if (!field || field.definition.hidden || !isAllowedInPage(field, 'sortable'))
        throw invalid(entity, name, 'is not sortable');
      return orderOf(field, direction?.toLowerCase() ?? 'asc');
    });
  });
}

/** Adds tie-breakers: the primary key, or every other column if there is no key. */
export function totalOrder({ entity, scope }: EntityContext, orders: readonly Order[]): Order[] {
  const key = scope.unscoped ? entity.key : entity.declaredKey;
  const tieBreakers = key.length > 0 ? key : sortableColumns(entity);
  // They take the direction of the last term, so that one index can serve the whole order.
  const descending = orders.at(-1)?.descending ?? false;
  const terms = [...orders, ...tieBreakers.map((field) => ({ field, descending }))];
  return terms.filter((term, index) => terms.findIndex(({ field }) => field === term.field) === index);
}

/** The hidden ones come last, so that the order of rows that look different says nothing about them. */
function sortableColumns({ fields }: MappedEntity): MappedField[] {
  const rank = ({ definition }: MappedField): number => (definition.hidden ? 1 : 0);
  return fields.filter((field) => field.family !== 'json').sort((a, b) => rank(a) - rank(b));
}

export function orderBySql(orders: readonly Order[], parameters: Parameters, columns?: Columns): string {
  const terms = orders.map((order) => termSql(order, columns?.(order.field) ?? order.field.sql, parameters));
  return terms.length > 0 ? ` order by ${terms.join(', ')}` : '';
}

/** NULL sorts after every value. */
function termSql({ field, descending }: Order, sql: string, parameters: Parameters): string {
  const direction = descending ? ' desc' : '';
  const term = `${parameters.fill(new Comparison(field, parameters.dialect).sortKey, sql)}${direction}`;
  switch (field.definition.notNull ? 'default' : parameters.dialect.nullsLast) {
    case 'default':
      return term;
    case 'clause':
      return `${term} nulls ${descending ? 'first' : 'last'}`;
    case 'test':
      return `${sql} is null${direction}, ${term}`;
  }
}

function orderOf(field: MappedField, direction: unknown): Order {
  if (field.definition.sortable === false || field.family === 'json')
    throw invalid(field.owner, field.name, 'is not sortable');
  if (direction !== 'asc' && direction !== 'desc')
    throw invalid(field.owner, field.name, "must be ordered 'asc' or 'desc'");
  return { field, descending: direction === 'desc' };
}
