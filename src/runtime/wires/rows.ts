import type { OperationNode } from 'kysely';
import type { Stored } from '../../../dialects/api/runtime.js';
import { mustBeGiven } from '../definition.js';
import { type Issue, invalid, ValidationError } from '../errors.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import { literalOf } from '../values/codec.js';
import { InvalidValue, isRecord } from '../values/guards.js';
import { type ClientScope, tenantIn } from './scope.js';
import { nextVersion, stampsFor, type WriteAction } from './stamps.js';
import { makeUuidKey } from './uuid-keys.js';

/** An SQL expression in the place of a value. Only `$kysely` writes one, and it cannot be validated here. */
export class Computed {
  constructor(
    readonly node: OperationNode,
    /** Set when the expression is just a reference to this field. */
    readonly origin: MappedField | undefined,
  ) {}
}

/** Stands for a value that is not known yet. */
export const unknownValue = new Computed({ kind: 'RawNode' }, undefined);

/** Values by the index of their field. Undefined leaves a column to the database. */
export type Values = (Stored | Computed | undefined)[];

export function valuesOf(fields: readonly MappedField[], row: Values): Values {
  return fields.map(({ index }) => row[index]);
}

export function varies({ index }: MappedField, rows: readonly Values[]): boolean {
  const first = rows[0]?.[index];
  return rows.some((row) => row[index] !== first);
}

/** A key as text, for use in a Map. */
export function keyText(key: Values): string {
  return key.map(literalOf).join('\0');
}

/** The same for the key that these fields of a row make. */
export function textOf(fields: readonly MappedField[], row: Values): string {
  return keyText(valuesOf(fields, row));
}

interface RowOptions {
  /** Rows may give their audit, soft-delete and version fields. */
  readonly keepStamps?: boolean;
}

/** Validates rows that are to be inserted, and adds the values that the wires set. */
export function newRows(
  entity: MappedEntity,
  scope: ClientScope,
  inputs: readonly unknown[],
  { keepStamps }: RowOptions = {},
): Values[] {
  if (!keepStamps) return validated(entity, scope, inputs, false, () => stampsFor('create', entity, scope));
  const rows = givenRows(entity, scope, inputs, true);
  addStamps('create', entity, scope, rows);
  return rows;
}

/** Validates rows as new ones, but leaves their stamps to `addStamps`. */
export function givenRows(
  entity: MappedEntity,
  scope: ClientScope,
  inputs: readonly unknown[],
  keepStamps: boolean,
): Values[] {
  return validated(entity, scope, inputs, keepStamps, () => []);
}

/** Fills in the stamps that the rows lack, except for a raised version. One that says it is deleted gets a delete's. */
export function addStamps(
  action: 'create' | 'update',
  entity: MappedEntity,
  scope: ClientScope,
  rows: readonly Values[],
): void {
  const stamp = (one: WriteAction, some: readonly Values[]): void => {
    const isLacking = ({ index }: MappedField): boolean => some.some((row) => row[index] === undefined);
    for (const [{ index }, value] of stampsFor(one, entity, scope, isLacking))
      for (const row of some) if (row[index] === undefined && value !== nextVersion) row[index] = value;
  };
  stamp(action, rows);
  const flag = entity.roles.deleted;
  const deleted = flag ? rows.filter((row) => row[flag.index]) : [];
  if (deleted.length > 0) stamp('delete', deleted);
}

/** Whether an upsert writes the value that a row gives for this field over the one that is there. */
export function isOverwritten(field: MappedField, entity: MappedEntity): boolean {
  if (!isStamp(field) || entity.key.includes(field)) return !refusalToUpdate(field, entity);
  return field.definition.updatable !== false;
}

function isStamp({ definition: { role, computed } }: DefinedField): boolean {
  return role !== undefined && role !== 'id' && role !== 'tenant_id' && !computed;
}

function validated(
  entity: MappedEntity,
  scope: ClientScope,
  inputs: readonly unknown[],
  keepStamps: boolean,
  stamps: () => Iterable<[MappedField, Stored]>,
): Values[] {
  const tenant = tenantIn(entity, scope);
  const stamped: Values = entity.fields.map(() => undefined);
  for (const [field, value] of stamps()) stamped[field.index] = value;
  if (tenant) stamped[tenant.field.index] = tenant.value;
  const refusals = entity.fields.map((field) => (keepStamps && isStamp(field) ? undefined : refusalToInsert(field)));
  const uuids = entity.fields.filter((field) => field.definition.generated?.strategy === 'uuid');
  const required = entity.fields.filter(
    (field) => field === entity.roles.tenant_id || (mustBeGiven(field.definition) && !isStamp(field)),
  );

  return inputs.map((input, index) => {
    const row = stamped.slice();
    const issues = fill(row, entity, input, refusals);
    if (
      tenant &&
      row[tenant.field.index] !== tenant.value &&
      String(row[tenant.field.index]) !== String(tenant.value)
    ) {
      issues.push({ field: tenant.field.name, reason: "must be this client's tenant" });
    }
    for (const field of uuids) row[field.index] ??= makeUuidKey(field);
    for (const { index: place, name } of required) {
      if ((row[place] ?? null) !== null || issues.some((issue) => issue.field === name)) continue;
      issues.push({ field: name, reason: 'is required' });
    }
    if (issues.length === 0) return row;
    throw new ValidationError(
      entity.name,
      inputs.length > 1 ? issues.map((issue) => ({ ...issue, row: index })) : issues,
    );
  });
}

/** Validates the changes of an update. */
export function changedValues(entity: MappedEntity, input: unknown): Values {
  const row: Values = entity.fields.map(() => undefined);
  const refusals = entity.fields.map((field) => refusalToUpdate(field, entity));
  const issues = fill(row, entity, input, refusals);
  if (issues.length > 0) throw new ValidationError(entity.name, issues);
  return row;
}

/** The input schemas have no engine, and so no more of a field than this. */
type DefinedField = Pick<MappedField, 'definition'>;

export function refusalToUpdate(
  field: DefinedField,
  entity: { readonly key: readonly DefinedField[] },
): string | undefined {
  const { role, updatable, computed } = field.definition;
  if (computed) return 'is computed by the database';
  if (role === 'tenant_id' || entity.key.includes(field)) return 'cannot be changed';
  if (role) return 'is set by its wire';
  return updatable === false ? 'is not updatable' : undefined;
}

export function refusalToInsert({ definition: { role, insertable, computed } }: DefinedField): string | undefined {
  if (computed) return 'is computed by the database';
  if (role && role !== 'id' && role !== 'tenant_id') return 'is set by its wire';
  // A client that reaches every tenant has no other way to say whose the row is.
  return insertable === false && role !== 'tenant_id' ? 'is not insertable' : undefined;
}

function fill(row: Values, entity: MappedEntity, input: unknown, refusals: readonly (string | undefined)[]): Issue[] {
  if (!isRecord(input)) throw invalid(entity, 'a row', 'must be an object');
  const issues: Issue[] = [];
  for (const name of Object.keys(input)) {
    const value = input[name];
    if (value === undefined) continue;
    try {
      const field = entity.find(name);
      if (!field && entity.definition.transient?.includes(name)) continue;
      if (!field) throw new InvalidValue(refusalOfOther(entity, name));
      const refusal = refusals[field.index];
      if (refusal) throw new InvalidValue(refusal);
      row[field.index] = value instanceof Computed ? value : field.store(value);
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      issues.push({ field: name, ...error.issue });
    }
  }
  return issues;
}

function refusalOfOther(entity: MappedEntity, name: string): string {
  const relation = entity.relation(name);
  if (!relation) return 'is not a field';
  if (relation.many) return 'is a relation, which only create and update write';
  return `is a relation to one row: set ${relation.fields.map((field) => field.name).join(' and ')}`;
}
