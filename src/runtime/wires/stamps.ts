import type { Stored } from '../../../dialects/api/runtime.js';
import type { WireRole } from '../../model/schema.js';
import { invalid } from '../errors.js';
import type { MappedField, Relation } from '../relation.js';
import { InvalidValue } from '../values/guards.js';
import { type ClientScope, identifierFor } from './scope.js';

export type WriteAction = 'create' | 'update' | 'delete' | 'restore';

/** Stands for the version, raised by one. */
export const nextVersion: unique symbol = Symbol('next version');

/** Stands for the column's default. */
const byDefault: unique symbol = Symbol('default');

type StampValue = Stored | typeof nextVersion;

/** The audit, soft-delete and version columns that a write sets, with their values. The tenant is not among them. */
export function stampsFor(action: 'create', entity: Relation, scope: ClientScope): Map<MappedField, Stored>;
export function stampsFor(action: WriteAction, entity: Relation, scope: ClientScope): Map<MappedField, StampValue>;
export function stampsFor(action: WriteAction, entity: Relation, scope: ClientScope): Map<MappedField, StampValue> {
  const now = new Date();
  const actor = scope.actor ?? byDefault;
  const touched: [WireRole, unknown][] = [
    ['updated_at', now],
    ['updated_by', actor],
    ['version', action === 'create' ? 0 : nextVersion],
  ];
  const own: Record<WriteAction, [WireRole, unknown][]> = {
    create: [
      ['created_at', now],
      ['created_by', actor],
      ['deleted', false],
    ],
    update: [],
    delete: [
      ['deleted', true],
      ['deleted_at', now],
      ['deleted_by', actor],
    ],
    restore: [
      ['deleted', false],
      ['deleted_at', byDefault],
      ['deleted_by', byDefault],
    ],
  };
  const stamps = new Map<MappedField, StampValue>();
  for (const [role, value] of [...own[action], ...touched]) {
    const field = entity.roles[role];
    if (field) stamps.set(field, value === nextVersion ? value : stampOf(field, value));
  }
  return stamps;
}

/** A version that is NULL, in a column that the user declared, counts as 0. */
export function raisedVersion(column: string): string {
  return `coalesce(${column}, 0) + 1`;
}

/** The value that the database would give a column that a row leaves out. Undefined when only it can know. */
export function defaultOf(field: MappedField): Stored | undefined {
  const { default: literal, defaultNow, custom, generated } = field.definition;
  if (custom ?? generated) return undefined;
  if (defaultNow) return field.encode(timestampAs(field, new Date()), false);
  if (literal === undefined) return null;
  // An enum's default is in its stored form, and need not be one of its values.
  return field.definition.enum ? literal : field.encode(field.fromLiteral(literal), false);
}

function stampOf(field: MappedField, value: unknown): Stored {
  try {
    if (value !== byDefault) return field.encode(identifierFor(field, value), true);
    const stored = defaultOf(field) ?? null;
    if (stored === null && field.definition.notNull) throw new InvalidValue('needs an actor, as in db.as({ actor })');
    return stored;
  } catch (error) {
    throw error instanceof InvalidValue ? invalid(field.owner, field.name, error.reason) : error;
  }
}

function timestampAs({ family }: MappedField, moment: Date): unknown {
  const text = moment.toISOString();
  if (family === 'date') return text.slice(0, 10);
  if (family === 'time') return text.slice(11, 23);
  return family === 'zonedTime' ? text.slice(11) : moment;
}
