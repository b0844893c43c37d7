import type { Result, RuntimeDialect, Statement } from '../../dialects/api/runtime.js';
import { type Channel, settle } from './channel/channel.js';
import { ForeignKeyViolationError, UniqueViolationError } from './errors.js';
import type { Mapping, Relation } from './mapping.js';
import type { Scope } from './wires/scope.js';

/** Who is asking, and where their statements go. */
export interface Context {
  readonly mapping: Mapping;
  readonly dialect: RuntimeDialect;
  readonly channel: Channel;
  readonly scope: Scope;
}

/** Runs several statements as one: all of them take effect, or none. */
export async function atomically<Value>(context: Context, work: (context: Context) => Promise<Value>): Promise<Value> {
  return settle(await context.channel.begin({}, false), (channel) => work({ ...context, channel }));
}

export async function write(context: Context, entity: Relation, statement: Statement): Promise<Result> {
  try {
    return await context.channel.run(statement);
  } catch (error) {
    throw translateError(error, entity, context.dialect);
  }
}

/** Turns an engine's word for a broken constraint into the error that is the same on all of them. */
function translateError(error: unknown, entity: Relation, dialect: RuntimeDialect): unknown {
  const violation = dialect.violation(error);
  if (!violation) return error;
  if (violation.kind === 'foreignKey') return new ForeignKeyViolationError(entity.name, error);
  const keys = entity.uniqueKeys;
  const columns = violation.columns?.join('\0');
  const key =
    keys.find(({ name }) => name !== undefined && dialect.fold(name) === violation.name) ??
    keys.find(({ fields }) => fields.map((field) => field.column).join('\0') === columns) ??
    // Engines leave out both for the primary key.
    (violation.name === undefined && columns === undefined ? { fields: entity.key } : undefined);
  return new UniqueViolationError(entity.name, key?.fields.map((field) => field.name) ?? [], error);
}
