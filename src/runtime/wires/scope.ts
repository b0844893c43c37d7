import type { RuntimeDialect, Stored } from '../../../dialects/api/runtime.js';
import { ScopeError } from '../errors.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import type { Parameters } from '../parameters.js';

export type Identifier = bigint | number | string;

export interface ClientScope {
  readonly tenant?: Identifier;
  readonly actor?: Identifier;
  /** Reaches every tenant. */
  readonly unscoped?: true;
  readonly withDeleted?: true;
  /** Set by a client's `withDeleted`, and not by a repository's, which concerns its own rows only. */
  readonly withDeletedRelations?: true;
}

/** The scope of the rows that a relation leads to, and of the rows that link them. */
export function relatedScope(scope: ClientScope): ClientScope {
  return scope.withDeleted === scope.withDeletedRelations
    ? scope
    : { ...scope, withDeleted: scope.withDeletedRelations };
}

/** A field, and how a statement names it. */
type NamedField = readonly [field: MappedField, sql: string];

/** The condition that two rows have one tenant, which one table may store as text and the other as a number. */
export function sameTenant(dialect: RuntimeDialect, [a, aSql]: NamedField, [b, bSql]: NamedField): string {
  if (a.family === b.family) return `${aSql} = ${bSql}`;
  const asText = ({ family }: MappedField, sql: string): string =>
    family === 'text' ? sql : dialect.concatFunction ? `${dialect.concatFunction}(${sql})` : `(${sql} || '')`;
  return `${asText(a, aSql)} = ${asText(b, bSql)}`;
}

/** The tenant column and the value to filter it by. Undefined if there is no such column, or the client is unscoped. */
export function tenantIn(
  entity: MappedEntity,
  scope: ClientScope,
): { readonly field: MappedField; readonly value: Stored } | undefined {
  // Every statement asks this of each of its tables, with or without a tenant column.
  if (entity.staleReason !== undefined) {
    throw new ScopeError(`the generated client is older than the database: ${entity.staleReason}`, {
      hint: 'run "hope-db generate"',
    });
  }
  const field = entity.roles.tenant_id;
  if (!field || scope.unscoped) return undefined;
  if (scope.tenant === undefined) {
    throw new ScopeError(`${entity.name} belongs to tenants, and this client has none`, {
      hint: 'use db.as({ tenant }), or db.unscoped() to reach them all',
    });
  }
  return { field, value: field.operand(identifierFor(field, scope.tenant)) };
}

/** What a statement finds a table's rows by, where that is a shorter way to them than through all of their tenant's. */
export type Lookup = 'uniqueKey' | 'reference';

/**
 * The condition that a row is the tenant's. A planner that knows nothing of a tenant, as in its first import, would rather
 * walk through its rows than look up a list. So no index serves the test beside a whole unique key. Beside a reference
 * one still may, since the reference's own index can begin with the tenant. Citus finds the shard by the plain test alone.
 */
export function ofTenant(field: MappedField, tenant: unknown, parameters: Parameters, lookup?: Lookup): string {
  const test = `${field.sql} = ${parameters.add(tenant)}`;
  if (field.owner.distributedBy) return test;
  if (lookup === 'uniqueKey') return `(${test}) is true`;
  return (lookup && parameters.dialect.metByMany?.(test)) ?? test;
}

/** Converts a tenant or actor to the field's type: one table may store it as text and another as a number. */
export function identifierFor({ family }: MappedField, identifier: unknown): unknown {
  if (family === 'text') return String(identifier);
  return typeof identifier === 'string' && /^(0|-?[1-9]\d*)$/.test(identifier) ? BigInt(identifier) : identifier;
}

/** The soft-delete flag to filter by, unless the scope includes deleted rows. */
export function deletedFlagIn(entity: MappedEntity, scope: ClientScope): MappedField | undefined {
  return scope.withDeleted ? undefined : entity.roles.deleted;
}

/** A NULL flag is a live row. SQLite matches this with a partial index only if TRUE has the same case as there. */
export function isLive(flag: string): string {
  return `${flag} is not TRUE`;
}
