import type { Result, RuntimeDialect, Statement } from '../../dialects/api/runtime.js';
import { type Channel, runAndCommit } from './channel/channel.js';
import type { MappedEntity, MappedField } from './mapping.js';
import type { SchemaMapping } from './schema-mapping.js';
import { translateError } from './violations.js';
import { type ClientScope, relatedScope } from './wires/scope.js';

/** What a client's statements need: the schema, the engine, the pool or transaction, and the tenant and actor. */
export interface ClientContext {
  readonly mapping: SchemaMapping;
  readonly dialect: RuntimeDialect;
  readonly channel: Channel;
  readonly scope: ClientScope;
}

/** A client's context, and the entity that its statements are for. A view's repository has the view here. */
export interface EntityContext extends ClientContext {
  readonly entity: MappedEntity;
}

export function forEntity({ mapping, dialect, channel, scope }: ClientContext, name: string): EntityContext {
  return { mapping, dialect, channel, scope, entity: mapping.entity(name) };
}

/** The context for a relation's target, or for the entity that links it. */
export function forRelated({ mapping, dialect, channel, scope }: ClientContext, entity: MappedEntity): EntityContext {
  return { mapping, dialect, channel, scope: relatedScope(scope), entity };
}

export function includingDeleted<Given extends ClientContext>(context: Given): Given {
  return { ...context, scope: { ...context.scope, withDeleted: true } };
}

/** For the writes that never reach a deleted row, whatever their client sees: upserts, and those through a relation. */
export function onlyLive<Given extends ClientContext>(context: Given): Given {
  const { withDeleted: _, withDeletedRelations: __, ...scope } = context.scope;
  return { ...context, scope };
}

/** The tenant field, if the client reaches every tenant and a declared key may therefore be that of several rows. */
export function tenantSpanned({ entity, scope }: EntityContext): MappedField | undefined {
  return scope.unscoped && entity.distributedBy;
}

/** Narrows an unscoped client to the tenant that a row has in this field. */
export function inTenant<Given extends ClientContext>(context: Given, field: MappedField, stored: unknown): Given {
  const { unscoped, ...scope } = context.scope;
  if (!unscoped || (stored ?? null) === null) return context;
  return { ...context, scope: { ...scope, tenant: String(field.read(stored)) } };
}

/** Runs `work` in a transaction, or in a savepoint if one is open. */
export async function atomically<Given extends ClientContext, Value>(
  context: Given,
  work: (context: Given) => Promise<Value>,
): Promise<Value> {
  return runAndCommit(await context.channel.begin({}, false), (channel) => work({ ...context, channel }));
}

const deadlockAttempts = 5;

/** A deadlock ends the whole transaction, which can be run again only if `work` begins it, and not the app. */
export async function outlastingDeadlocks<Value>(
  { dialect, channel }: ClientContext,
  work: () => Promise<Value>,
): Promise<Value> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (channel.isTransaction || attempt === deadlockAttempts || !dialect.isDeadlock?.(error)) throw error;
    }
  }
}

export async function write(context: EntityContext, statement: Statement): Promise<Result> {
  try {
    return await context.channel.run(statement);
  } catch (error) {
    throw await translateError(error, context, statement);
  }
}
