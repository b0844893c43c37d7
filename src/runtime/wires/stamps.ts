import type { Stored } from '../../../dialects/api/runtime.js';
import type { WireRole } from '../../model/schema.js';
import { invalid } from '../errors.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import { InvalidValue } from '../values/guards.js';
import { type ClientScope, identifierFor } from './scope.js';

export type WriteAction = 'create' | 'update' | 'delete' | 'restore';

/** Stands for the version, raised by one. */
export const nextVersion: unique symbol = Symbol('next version');

type StampValues<Value = Stored | typeof nextVersion> = Map<MappedField, Value>;

type FieldTest = (field: MappedField) => boolean;

/** What a column is set to: the time, the client's actor, the column's default, or the value itself. */
type Stamp = 'now' | 'actor' | 'default' | boolean | number | typeof nextVersion;

const touched = { updated_at: 'now', updated_by: 'actor', version: nextVersion } as const;
const stampsByAction: Record<WriteAction, readonly [WireRole, Stamp][]> = {
  create: byRole({ created_at: 'now', created_by: 'actor', deleted: false, ...touched, version: 0 }),
  update: byRole(touched),
  delete: byRole({ deleted: true, deleted_at: 'now', deleted_by: 'actor', ...touched }),
  restore: byRole({ deleted: false, deleted_at: 'default', deleted_by: 'default', ...touched }),
};

function byRole(stamps: Partial<Record<WireRole, Stamp>>): [WireRole, Stamp][] {
  return Object.entries(stamps) as [WireRole, Stamp][];
}

/** The audit, soft-delete and version columns that a write sets, with their values. The tenant is not among them. */
export function stampsFor(
  action: 'create',
  entity: MappedEntity,
  scope: ClientScope,
  only?: FieldTest,
): StampValues<Stored>;
export function stampsFor(action: WriteAction, entity: MappedEntity, scope: ClientScope, only?: FieldTest): StampValues;
export function stampsFor(
  action: WriteAction,
  entity: MappedEntity,
  scope: ClientScope,
  only?: FieldTest,
): StampValues {
  const named = { now: entity.clock(), actor: scope.actor, default: undefined };
  const stamps: StampValues = new Map();
  for (const [role, stamp] of stampsByAction[action]) {
    const field = entity.roles[role];
    if (!field || (only && !only(field))) continue;
    const value = typeof stamp === 'string' ? named[stamp] : stamp;
    stamps.set(field, value === nextVersion ? nextVersion : stampOf(field, value));
  }
  return stamps;
}

/** A version that is NULL, in a column that the user declared, counts as 0. */
export function raisedVersion(column: string): string {
  return `coalesce(${column}, 0) + 1`;
}

/** The value that the database would give a column that a row leaves out. Undefined when only it can know. */
export function defaultOf(field: MappedField): Stored | undefined {
  const { default: literal, defaultNow, defaultSql, computed, custom, generated } = field.definition;
  if (custom ?? generated ?? defaultSql ?? computed) return undefined;
  if (defaultNow) return field.encode(field.fromClock(new Date()), false);
  if (literal === undefined) return null;
  // An enum's default is in its stored form, and need not be one of its values.
  return field.definition.enum && !field.type.arrayOf ? literal : field.encode(field.fromLiteral(literal), false);
}

/** Without a value, the column gets its default. */
function stampOf(field: MappedField, value: unknown): Stored {
  try {
    if (value instanceof Date) return field.encode(field.family === 'timestamp' ? field.fromClock(value) : value, true);
    if (value !== undefined) return field.encode(identifierFor(field, value), true);
    const stored = defaultOf(field) ?? null;
    if (stored === null && field.definition.notNull) throw new InvalidValue('needs an actor, as in db.as({ actor })');
    return stored;
  } catch (error) {
    throw error instanceof InvalidValue ? invalid(field.owner, field.name, error.reason) : error;
  }
}
