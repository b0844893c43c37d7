import type { ClientContext } from '../context.js';
import { ForeignKeyViolationError, invalid, ScopeError } from '../errors.js';
import type { MappedRelation, TenantReference } from '../mapping.js';
import { chunksOf, keysPerStatement, Parameters } from '../parameters.js';
import { literalOf } from '../values/codec.js';
import { Computed, type Values } from './rows.js';
import { type ClientScope, tenantIn } from './scope.js';

/** Keys that must exist among one tenant's rows of `target`. */
export interface ReferenceCheck {
  readonly entity: MappedRelation;
  readonly target: MappedRelation;
  readonly tenant: unknown;
  readonly keys: Map<string, Values>;
}

/**
 * The keys to look up so that no row refers to another tenant's. Checking before the write is enough: a row never
 * changes its tenant, and the foreign key catches a deleted one. Without a tenant in scope, each row's own is used.
 * With `allOrNone`, the statement writes every row or fails, so the rows may refer to each other.
 */
export function referenceChecks(
  entity: MappedRelation,
  scope: ClientScope,
  rows: readonly Values[],
  allOrNone = false,
): ReferenceCheck[] {
  const own = entity.roles.tenant_id;
  if (scope.unscoped && !own) return [];
  return entity.tenantReferences.flatMap((reference) => {
    const { target, fields } = reference;
    const checks = new Map<string, ReferenceCheck>();
    const tenantOf = (row: Values): unknown => tenantIn(target, scope)?.value ?? (own && row[own.index]);
    for (const row of rows) {
      const key = fields.map((field) => row[field.index]);
      if (key.includes(null) || key.every((part) => part === undefined)) continue;
      if (key.includes(undefined))
        throw invalid(entity, fields.map((field) => field.name).join(' and '), 'must be set together');
      const tenant = tenantOf(row);
      if (tenant === undefined || [tenant, ...key].some((value) => value instanceof Computed)) {
        if (!scope.unscoped && isReadInScope(key, reference)) continue;
        throw new ScopeError(`${entity.name}.${fields[0]?.name} might point into another tenant`, {
          hint: `under db.as({ tenant }), give it a value or read it from the key of ${target.name}`,
        });
      }
      const check = checks.get(String(tenant)) ?? { entity, target, tenant, keys: new Map() };
      checks.set(String(tenant), check);
      check.keys.set(keyText(key), key);
    }
    if (allOrNone && target === entity && checks.size > 0) {
      for (const row of rows)
        checks.get(String(tenantOf(row)))?.keys.delete(keyText(entity.key.map((field) => row[field.index])));
    }
    return [...checks.values()];
  });
}

export async function verifyReferences(
  { channel, dialect }: ClientContext,
  checks: readonly ReferenceCheck[],
): Promise<void> {
  for (const { entity, target, tenant, keys } of checks) {
    const columns = target.key.map((field) => field.quoted);
    for (const chunk of chunksOf([...keys.values()], keysPerStatement)) {
      const parameters = new Parameters(dialect);
      const ofTenant = `${target.roles.tenant_id?.quoted} = ${parameters.add(tenant)}`;
      const sql = `select count(*) from ${target.table.sql} where ${ofTenant} and ${parameters.among(columns, chunk)}`;
      const { rows } = await channel.run(parameters.statement(sql));
      if (Number(rows[0]?.[0]) < chunk.length) throw new ForeignKeyViolationError(entity.name);
    }
  }
}

/** A key that was read from the target, or from a tenant's own reference to it, is already known to be in scope. */
function isReadInScope([part, ...others]: Values, { target }: TenantReference): boolean {
  const origin = part instanceof Computed && others.length === 0 ? part.origin : undefined;
  if (!origin) return false;
  const { roles, tenantReferences } = origin.owner;
  const isReference = tenantReferences.some((other) => other.target === target && other.fields[0] === origin);
  return origin === target.key[0] || (isReference && roles.tenant_id !== undefined);
}

/** A key as text, for use in a Map. */
export function keyText(key: Values): string {
  return key.map(literalOf).join('\0');
}
