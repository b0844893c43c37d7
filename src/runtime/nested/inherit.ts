import type { Stored } from '../../../dialects/api/runtime.js';
import type { MappedField, MappedRelation } from '../mapping.js';
import { InvalidValue } from '../values/guards.js';
import { Computed, type Values } from '../wires/rows.js';
import { identifierFor } from '../wires/scope.js';
import type { InputPath } from './input-path.js';

/** A field, and the field of another row whose value it takes. */
export type Inheritance = readonly [field: MappedField, source: MappedField];

export function paired(fields: readonly MappedField[], sources: readonly MappedField[]): Inheritance[] {
  return fields.flatMap((field, index) => (sources[index] ? [[field, sources[index]] as const] : []));
}

export function isTenant(field: MappedField): boolean {
  return field.definition.role === 'tenant_id';
}

/** What a relation's row has of its parent's: the reference to it, unless a link holds that, and the tenant. */
export function inheritedBy({ owner, target, fields, targetFields, through }: MappedRelation): Inheritance[] {
  const reference = through ? [] : paired(targetFields, fields);
  const [tenant, source] = [target.roles.tenant_id, owner.roles.tenant_id];
  return tenant && source && !reference.some(([field]) => field === tenant)
    ? [...reference, [tenant, source]]
    : reference;
}

/** The app's value for the field, from the row that has its source. */
function inherited([field, source]: Inheritance, row: Values): unknown {
  const stored = row[source.index] ?? null;
  if (stored === null) return null;
  return isTenant(field) ? identifierFor(field, source.read(stored)) : source.read(stored);
}

/** Like `inherited`, for a row that is about to refer to the other one. */
export function referred(inheritance: Inheritance, row: Values, path: InputPath): unknown {
  const value = inherited(inheritance, row);
  const [, { owner, name }] = inheritance;
  if (value === null) throw path.invalid(`cannot refer to a row of ${owner.name} whose ${name} is null`);
  return value;
}

/** Like `referred`, but validated and encoded. */
export function storedReference(inheritance: Inheritance, row: Values, path: InputPath): Stored {
  const [field] = inheritance;
  try {
    const stored = field.store(referred(inheritance, row, path));
    return storedForm(inheritance, row) ?? stored;
  } catch (error) {
    throw error instanceof InvalidValue ? path.to(field.name).invalid(error.reason) : error;
  }
}

/** The values to look for in the fields, to find the rows that refer to this one. */
export function operands(inheritances: readonly Inheritance[], row: Values): Stored[] {
  return inheritances.map((one) => storedForm(one, row) ?? one[0].operand(inherited(one, row)));
}

/** Gives validated values the form that their references have in the row that they refer to. */
export function keepForms(values: Values, inheritances: readonly Inheritance[], row: Values): void {
  for (const one of inheritances) values[one[0].index] = storedForm(one, row) ?? values[one[0].index];
}

/** Something else may have stored a key in another form, such as a UUID in capitals. A reference must have that form too. */
function storedForm([field, source]: Inheritance, row: Values): Stored | undefined {
  const stored = row[source.index];
  const mayDiffer = !source.comparesAsStored && field.type.name === source.type.name && !isTenant(field);
  return mayDiffer && !(stored instanceof Computed) ? stored : undefined;
}
