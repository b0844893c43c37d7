import type { Stored } from '../../../dialects/api/runtime.js';
import { type EntityContext, includingDeleted, inTenant, tenantSpanned } from '../context.js';
import { invalid, ScopeError } from '../errors.js';
import type { MappedField } from '../mapping.js';
import { Comparison } from '../values/comparison.js';
import { microsecondsOf } from '../values/temporal.js';
import { tenantIn } from '../wires/scope.js';
import { all } from './logic.js';
import { columnList, keyParts, readKey } from './options.js';
import { type Condition, keyIn, select, withKeys } from './select.js';

/** A row's key, from the declared one. Where that lacks a tenant and the client has none, it matches no row. */
export function keyInScope({ entity, scope }: EntityContext, declared: Stored[]): Stored[] {
  return entity.key.length > declared.length ? [...declared, tenantIn(entity, scope)?.value ?? null] : declared;
}

/**
 * For a key that matched no row as hope-db would store it: the key of the row that is read as having it. That row has
 * microseconds that the app's Date lacks, or something else stored its key in another form. Or the client
 * does not know its tenant.
 */
export async function otherStoredKey(context: EntityContext, key: unknown): Promise<Stored[] | undefined> {
  const { entity } = context;
  const tenant = unknownTenant(context);
  if (tenant) return keyInAnyTenant(context, tenant, key);
  if (entity.declaredKey.every((field) => field.comparesAsStored)) return undefined;
  const parts = keyParts(entity, key);
  const { rows } = await select(context, columnList(entity.key), { where: readAs(context, parts), limit: 2 });
  if (rows.length < 2) return rows[0] && keyIn(entity, rows[0]);
  // A write may have missed the row with the very key for another reason, such as its version.
  const exact = withKeys(entity, [keyInScope(context, readKey(entity, key))]);
  if (!parts.some(isCopiedDate) && (await select(context, '1', { where: exact })).rows.length > 0) return undefined;
  const names = entity.declaredKey.flatMap((field) => (field.comparesAsStored ? [] : field.name));
  throw invalid(entity, names.join(' and '), 'is read alike in several rows, so this key does not tell them apart');
}

/** Deleted rows count, or a key would pass to another tenant's row when its own is deleted. */
async function keyInAnyTenant(
  context: EntityContext,
  tenant: MappedField,
  key: unknown,
): Promise<Stored[] | undefined> {
  const { entity } = context;
  const where = readAs(context, keyParts(entity, key));
  const { rows } = await select(includingDeleted(context), `distinct ${tenant.sql}`, { where, limit: 2 });
  if (rows.length > 1) {
    const names = entity.declaredKey.map(({ name }) => name).join(' and ');
    throw new ScopeError(`several tenants have a row of ${entity.name} with this ${names}`, {
      hint: 'use db.as({ tenant }): under "distribute", a key is unique only within its tenant',
    });
  }
  if (!rows[0]) return undefined;
  const own = inTenant(context, tenant, rows[0][0]);
  return (await otherStoredKey(own, key)) ?? keyInScope(own, readKey(entity, key));
}

function readAs({ entity, dialect }: EntityContext, parts: readonly unknown[]): Condition {
  return (parameters) =>
    all(
      entity.declaredKey.map((field, index) => {
        const part = parts[index];
        const isExact = part instanceof Date && !isCopiedDate(part);
        return parameters.fill(new Comparison(field, dialect).among([part], false, isExact), field.sql);
      }),
    );
}

/** Whether a key may not be enough to find its row: it lacks the tenant, or has a Date for a whole millisecond. */
export function isInexactKey(context: EntityContext, key: unknown): boolean {
  const { entity } = context;
  if (unknownTenant(context)) return true;
  return entity.key.some((field) => field.family === 'timestamp') && keyParts(entity, key).some(isCopiedDate);
}

function unknownTenant(context: EntityContext): MappedField | undefined {
  const tenant = tenantSpanned(context);
  return tenant && context.entity.declaredKey.includes(tenant) ? undefined : tenant;
}

function isCopiedDate(part: unknown): boolean {
  return part instanceof Date && microsecondsOf(part) === undefined;
}
