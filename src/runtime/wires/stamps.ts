import type { Stored } from '../../../dialects/api/runtime.js';
import type { WireRole } from '../../model/schema.js';
import { invalid } from '../errors.js';
import type { Relation } from '../mapping.js';
import type { Field } from '../relation.js';
import { Misfit } from '../values/guards.js';
import { identifierFor, type Scope } from './scope.js';

export type Action = 'create' | 'update' | 'delete' | 'restore';

/** Stands for the version, raised by one. */
export const nextVersion: unique symbol = Symbol('next version');

/** Stands for the column's default. */
const byDefault: unique symbol = Symbol('default');

type Stamp = Stored | typeof nextVersion;

/** What the wires write on the caller's behalf, the tenant aside. */
export function stampsFor(action: 'create', entity: Relation, scope: Scope): Map<Field, Stored>;
export function stampsFor(action: Action, entity: Relation, scope: Scope): Map<Field, Stamp>;
export function stampsFor(action: Action, entity: Relation, scope: Scope): Map<Field, Stamp> {
  const now = new Date();
  const actor = scope.actor ?? byDefault;
  const touched: [WireRole, unknown][] = [
    ['updated_at', now],
    ['updated_by', actor],
    ['version', action === 'create' ? 0 : nextVersion],
  ];
  const own: Record<Action, [WireRole, unknown][]> = {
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
  const stamps = new Map<Field, Stamp>();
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
export function defaultOf(field: Field): Stored | undefined {
  const { default: literal, defaultNow, custom, generated } = field.definition;
  if (custom ?? generated) return undefined;
  if (defaultNow) return field.encode(momentAs(field, new Date()), false);
  if (literal === undefined) return null;
  // An enum's default is spelled as it is stored, and need not be one of its values.
  return field.definition.enum ? literal : field.encode(field.fromLiteral(literal), false);
}

function stampOf(field: Field, value: unknown): Stored {
  try {
    if (value !== byDefault) return field.encode(identifierFor(field, value), true);
    const stored = defaultOf(field) ?? null;
    if (stored === null && field.definition.notNull) throw new Misfit('needs an actor, as in db.as({ actor })');
    return stored;
  } catch (error) {
    throw error instanceof Misfit ? invalid(field.owner, field.name, error.reason) : error;
  }
}

function momentAs({ family }: Field, moment: Date): unknown {
  const text = moment.toISOString();
  if (family === 'date') return text.slice(0, 10);
  if (family === 'time') return text.slice(11, 23);
  return family === 'zonedTime' ? text.slice(11) : moment;
}
