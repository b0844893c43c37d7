import type { Stored } from '../../../dialects/api/runtime.js';
import { ScopeError } from '../errors.js';
import type { MappedEntity, MappedField } from '../mapping.js';

export type Identifier = bigint | number | string;

export interface ClientScope {
  readonly tenant?: Identifier;
  readonly actor?: Identifier;
  /** Reaches every tenant. */
  readonly unscoped?: true;
  readonly withDeleted?: true;
}

/** The tenant column and the value to filter it by. Undefined if there is no such column, or the client is unscoped. */
export function tenantIn(
  entity: MappedEntity,
  scope: ClientScope,
): { readonly field: MappedField; readonly value: Stored } | undefined {
  const field = entity.roles.tenant_id;
  if (!field || scope.unscoped) return undefined;
  if (scope.tenant === undefined) {
    throw new ScopeError(`${entity.name} belongs to tenants, and this client has none`, {
      hint: 'use db.as({ tenant }), or db.unscoped() to reach them all',
    });
  }
  return { field, value: field.operand(identifierFor(field, scope.tenant)) };
}

/** Converts a tenant or actor to the field's type: one table may store it as text and another as a number. */
export function identifierFor({ family }: MappedField, identifier: unknown): unknown {
  if (family === 'text') return String(identifier);
  return typeof identifier === 'string' && /^(0|-?[1-9]\d*)$/.test(identifier) ? BigInt(identifier) : identifier;
}

/** The soft-delete flag to filter by, unless the scope includes deleted rows. */
export function hiddenBy(entity: MappedEntity, scope: ClientScope): MappedField | undefined {
  return scope.withDeleted ? undefined : entity.roles.deleted;
}

/** A NULL flag is a live row. SQLite matches this with a partial index only if TRUE has the same case as there. */
export function isLive(flag: string): string {
  return `${flag} is not TRUE`;
}
