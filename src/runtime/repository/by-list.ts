import type { EntityContext } from '../context.js';
import { tenantIn } from '../wires/scope.js';
import { allOf, type Condition } from './select.js';

/**
 * For a condition that lists the values of a unique key: the same rows, with the tenant tested in a form that no index
 * serves. Lacking statistics, SQLite would rather walk through all of a tenant's rows than look up a long list.
 */
export function byList(context: EntityContext, list: Condition): [EntityContext, Condition] {
  const tenant = tenantIn(context.entity, context.scope);
  if (!tenant) return [context, list];
  const isOwn: Condition = (parameters) => `(${tenant.field.sql} = ${parameters.add(tenant.value)}) is true`;
  return [{ ...context, scope: { ...context.scope, unscoped: true } }, allOf([list, isOwn])];
}
