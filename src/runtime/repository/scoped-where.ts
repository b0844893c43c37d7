import type { EntityContext } from '../context.js';
import type { Parameters } from '../parameters.js';
import { deletedFlagIn, isLive, type Lookup, ofTenant, tenantIn } from '../wires/scope.js';
import { all, always } from './logic.js';

/**
 * A WHERE clause of the condition, whose parameters were the last to be added, and of the tenant and soft-delete ones.
 * `by-key.ts` keeps texts by which of those two there are, and would have to know of a third.
 */
export function scopedWhere(
  { entity, scope }: EntityContext,
  condition: string,
  parameters: Parameters,
  lookup?: Lookup,
  /** The tenant that the condition tests for by itself. A second test would keep Citus from its quickest plan. */
  tested?: unknown,
): string {
  const tenant = tenantIn(entity, scope);
  const flag = deletedFlagIn(entity, scope);
  const isTested = tested !== undefined && String(tested) === String(tenant?.value);
  const sql = all([
    condition,
    tenant && !isTested ? ofTenant(tenant.field, tenant.value, parameters, lookup) : always,
    flag ? isLive(flag.sql) : always,
  ]);
  return sql === always ? '' : ` where ${sql}`;
}
