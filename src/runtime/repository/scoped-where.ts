import type { EntityContext } from '../context.js';
import type { Parameters } from '../parameters.js';
import { hiddenBy, isLive, tenantIn } from '../wires/scope.js';
import { all, always } from './logic.js';

/** A WHERE clause of the condition, whose parameters were the last to be added, and of the tenant and soft-delete ones. */
export function scopedWhere({ entity, scope }: EntityContext, condition: string, parameters: Parameters): string {
  const tenant = tenantIn(entity, scope);
  const flag = hiddenBy(entity, scope);
  const sql = all([
    condition,
    tenant ? `${tenant.field.sql} = ${parameters.add(tenant.value)}` : always,
    flag ? isLive(flag.sql) : always,
  ]);
  return sql === always ? '' : ` where ${sql}`;
}
