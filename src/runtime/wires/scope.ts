import type { Stored } from '../../../dialects/api/runtime.js';
import { ScopeError } from '../errors.js';
import type { Relation } from '../mapping.js';
import type { Field } from '../relation.js';

export type Identifier = bigint | number | string;

export interface Scope {
  readonly tenant?: Identifier;
  readonly actor?: Identifier;
  /** Reaches every tenant. */
  readonly unscoped?: true;
  readonly withDeleted?: true;
}

/** The tenant that a scope keeps a relation to. Undefined when it has no tenants, or the scope reaches them all. */
export function tenantIn(
  relation: Relation,
  scope: Scope,
): { readonly field: Field; readonly value: Stored } | undefined {
  const field = relation.roles.tenant_id;
  if (!field || scope.unscoped) return undefined;
  if (scope.tenant === undefined) {
    throw new ScopeError(`${relation.name} belongs to tenants, and this client has none`, {
      hint: 'use db.as({ tenant }), or db.unscoped() to reach them all',
    });
  }
  return { field, value: field.operand(identifierFor(field, scope.tenant)) };
}

/** One tenant or actor serves every table, and a declared field may hold it as text where the others hold a number. */
export function identifierFor({ family }: Field, identifier: unknown): unknown {
  if (family === 'text') return String(identifier);
  return typeof identifier === 'string' && /^(0|-?[1-9]\d*)$/.test(identifier) ? BigInt(identifier) : identifier;
}

/** The flag by which a scope hides a relation's deleted rows, if it does. */
export function hiddenBy(relation: Relation, scope: Scope): Field | undefined {
  return scope.withDeleted ? undefined : relation.roles.deleted;
}

/** A NULL flag is a live row. SQLite matches this with a partial index only if TRUE is spelled as it is there. */
export function isLive(flag: string): string {
  return `${flag} is not TRUE`;
}
