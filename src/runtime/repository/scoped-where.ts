import type { EntityContext } from '../context.js';
import type { Parameters } from '../parameters.js';
import { deletedFlagIn, isLive, type Lookup, ofTenant, tenantIn } from '../wires/scope.js';
import { all, always } from './logic.js';

/** A WHERE clause of the condition, whose parameters were the last to be added, and of the tenant and soft-delete ones. */
export function scopedWhere(
  { entity, scope }: EntityContext,
  condition: string,
  parameters: Parameters,
  lookup?: Lookup,
): string {
  const tenant = tenantIn(entity, scope);
  const flag = deletedFlagIn(entity, scope);
  const sql = all([
    condition,
    tenant ? ofTenant(tenant.field, tenant.value, parameters, lookup) : always,
    flag ? isLive(flag.sql) : always,
  ]);
  return sql === always ? '' : ` where ${sql}`;
}
