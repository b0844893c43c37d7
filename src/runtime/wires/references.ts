import type { ClientContext } from '../context.js';
import { ForeignKeyViolationError, invalid, ScopeError } from '../errors.js';
import type { MappedEntity, MappedField, TenantReference } from '../mapping.js';
import { chunksOf, keysPerStatement, Parameters } from '../parameters.js';
import { Computed, keyText, textOf, unknownValue, type Values } from './rows.js';
import { type ClientScope, ofTenant, tenantIn } from './scope.js';
import { defaultOf, stampsFor, type WriteAction } from './stamps.js';

/** Keys that must exist among one tenant's rows of the reference's target. */
export interface ReferenceCheck {
  readonly entity: MappedEntity;
  readonly reference: TenantReference;
  readonly tenant: unknown;
  readonly keys: Map<string, Values>;
}

/**
 * The keys to look up so that no row refers to another tenant's. Checking before the write is enough: a row never
 * changes its tenant, and the foreign key catches a deleted one. Without a tenant in scope, each row's own is used.
 * With `allOrNone`, the statement writes every row or fails, so the rows may refer to each other.
 */
export function referenceChecks(
  entity: MappedEntity,
  scope: ClientScope,
  action: WriteAction,
  rows: readonly Values[],
  allOrNone = false,
): ReferenceCheck[] {
  const own = entity.roles.tenant_id;
  if (scope.unscoped && !own) return [];
  return entity.tenantReferences.flatMap((reference) => {
    const { target, fields, targetFields } = reference;
    const checks = new Map<string, ReferenceCheck>();
    const tenantOf = (row: Values): unknown => tenantIn(target, scope)?.value ?? (own && row[own.index]);
    const unsaid = fields.map((field) => unsaidValue(field, action, scope));
    for (const row of rows) {
      const key = fields.map((field, at) => (row[field.index] === undefined ? unsaid[at] : row[field.index]));
      if (key.includes(null) || key.every((part, at) => part === undefined || isKept(fields[at], action))) continue;
      if (key.includes(undefined))
        throw invalid(entity, fields.map((field) => field.name).join(' and '), 'must be set together');
      const tenant = tenantOf(row);
      if (tenant === undefined || [tenant, ...key].some((value) => value instanceof Computed)) {
        if (!scope.unscoped && isReadInScope(key, reference)) continue;
        throw new ScopeError(`${entity.name}.${fields[0]?.name} might point into another tenant`, {
          hint: `under db.as({ tenant }), give it a value or read it from the key of ${target.name}`,
        });
      }
      const check = checks.get(String(tenant)) ?? { entity, reference, tenant, keys: new Map() };
      checks.set(String(tenant), check);
      check.keys.set(keyText(key), key);
    }
    if (allOrNone && target === entity && checks.size > 0) {
      for (const row of rows) checks.get(String(tenantOf(row)))?.keys.delete(textOf(targetFields, row));
    }
    return [...checks.values()];
  });
}

/** An update never changes a row's tenant. */
function isKept(field: MappedField | undefined, action: WriteAction): boolean {
  return action !== 'create' && field?.definition.role === 'tenant_id';
}

/** What a write leaves in a field that it does not name: a default or a wire's value. Undefined if it stays as it is. */
function unsaidValue(field: MappedField, action: WriteAction, scope: ClientScope): Values[number] {
  const { role, defaultSql, computed, default: literal } = field.definition;
  if (computed) return action === 'create' || action === 'update' ? unknownValue : undefined;
  if (action === 'create') return defaultSql ? unknownValue : literal === undefined ? undefined : defaultOf(field);
  if (role === 'tenant_id') return tenantIn(field.owner, scope)?.value;
  const stamp = role && stampsFor(action, field.owner, scope).get(field);
  return typeof stamp === 'symbol' ? undefined : stamp;
}

export async function verifyReferences(context: ClientContext, checks: readonly ReferenceCheck[]): Promise<void> {
  for (const check of checks) {
    for await (const key of missingKeys(context, check)) {
      const { channel } = context;
      if (!check.reference.deferred || !channel.beforeCommit) throw violationOf(check);
      channel.beforeCommit((ending) => verifyDeferred({ ...context, channel: ending }, check, key));
    }
  }
}

async function* missingKeys(context: ClientContext, check: ReferenceCheck): AsyncIterable<Values> {
  const { targetFields } = check.reference;
  for (const chunk of chunksOf([...check.keys.values()], keysPerStatement)) {
    if ((await countRows(context, targetFields, check.tenant, chunk)) >= chunk.length) continue;
    // Under a collation, two keys may be one row's.
    for (const key of chunk) if ((await countRows(context, targetFields, check.tenant, [key])) === 0) yield key;
  }
}

/** By now the tenant must have the row, or no longer refer to it. */
async function verifyDeferred(context: ClientContext, check: ReferenceCheck, key: Values): Promise<void> {
  const { reference, tenant } = check;
  if ((await countRows(context, reference.targetFields, tenant, [key])) > 0) return;
  if ((await countRows(context, reference.fields, tenant, [key])) > 0) throw violationOf(check);
}

function violationOf({ entity, reference: { fields, target } }: ReferenceCheck): ForeignKeyViolationError {
  const broken = { referrer: entity.name, fields: fields.map(({ name }) => name), target: target.name };
  return new ForeignKeyViolationError(entity.name, undefined, broken);
}

/** The tenant's rows, live or deleted, that hold any of the keys in these fields. */
async function countRows(
  { channel, dialect }: ClientContext,
  fields: readonly MappedField[],
  tenant: unknown,
  keys: readonly Values[],
): Promise<number> {
  const owner = fields[0]?.owner;
  const parameters = new Parameters(dialect);
  const from = fields.some((field) => field.definition.table) ? owner?.from : owner?.table.sql;
  const field = owner?.roles.tenant_id;
  const isOwn = field ? `${ofTenant(field, tenant, parameters, keys.length > 1 ? 'uniqueKey' : 'reference')} and ` : '';
  const columns = fields.map((field) => field.sql);
  const sql = `select count(*) from ${from} where ${isOwn}${parameters.among(columns, keys)}`;
  return Number((await channel.run(parameters.statement(sql))).rows[0]?.[0]);
}

/** A key that was read from the target, or from a tenant's own reference to it, is already known to be in scope. */
function isReadInScope([part, ...others]: Values, { targetFields: [referred] }: TenantReference): boolean {
  const origin = part instanceof Computed && others.length === 0 ? part.origin : undefined;
  if (!origin) return false;
  const { roles, tenantReferences } = origin.owner;
  const isReference = tenantReferences.some(
    ({ fields, targetFields }) => fields.length === 1 && fields[0] === origin && targetFields[0] === referred,
  );
  return origin === referred || (isReference && roles.tenant_id !== undefined);
}
